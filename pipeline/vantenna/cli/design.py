"""`vantenna design`."""

import json
import time
from pathlib import Path
from typing import Annotated

import typer

from vantenna.cli.console import print_status, print_warning
from vantenna.cli.options import option

#: Seconds of silence after which the command says what it is doing.
_PATIENCE = 1.0


def design(
    *,
    frequency: Annotated[
        str | None, option("F", "Such as 600MHz. Default: the middle of --band.")
    ] = None,
    arm_length: Annotated[
        str, option("L", "From where the arms, extended, meet to the resistor: 1m or 2lambda.")
    ],
    wire_radius: Annotated[str, option("A", "Half the wire's diameter: 0.5mm.")],
    band: Annotated[
        str | None, option("LOW:HIGH", "Solve across a band too: 450MHz:750MHz.")
    ] = None,
    end_length: Annotated[
        str | None, option("L", "From the resistor to the tip. Default: a quarter wavelength.")
    ] = None,
    apex_angle: Annotated[
        str | None, option("ANGLE", "Between the arms: 72deg. Default: the optimum of Eq. 13.")
    ] = None,
    load: Annotated[
        str | None, option("R", "Each arm's resistor: 330ohm. Default: the one suggested.")
    ] = None,
    alpha: Annotated[
        str | None, option("LOSS", "Predict from Eq. 2, with this attenuation: 0.6dB/lambda.")
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the figures, deck and experiment.")
    ] = Path("vantenna-design"),
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no files.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
) -> None:
    """Design an antenna and plan its measurement."""
    last_word = time.monotonic()

    def progress(step: str) -> None:
        nonlocal last_word
        if time.monotonic() - last_word > _PATIENCE:
            print_status(f"{step}...")
            last_word = time.monotonic()

    from vantenna.workflows import design as workflow

    result = workflow.design(
        frequency,
        arm_length=arm_length,
        wire_radius=wire_radius,
        end_length=end_length,
        apex_angle=apex_angle,
        load=load,
        alpha=alpha,
        band=band,
        out=None if no_report else out,
        progress=progress,
    )
    print(json.dumps(result.to_dict(), indent=2) if as_json else result, flush=True)
    for warning in result.warnings:
        print_warning(warning)
    if not no_report:
        deck, experiment = (Path(result.files[key]).name for key in ("deck", "experiment"))
        print_status(f"Wrote the figures, {deck} and {experiment} to {out}")
