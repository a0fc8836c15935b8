"""`vantenna design`."""

import json
import re
from pathlib import Path
from typing import Annotated

import typer

from vantenna.cli.console import print_status, print_warning
from vantenna.cli.options import make_out_folder, option
from vantenna.core.errors import InputError
from vantenna.core.units import (
    SPEED_OF_LIGHT,
    parse_frequency,
    parse_impedance,
    parse_length,
    parse_quantity,
)

_ALPHA = re.compile(
    r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(?:(db|np)\s*/\s*(m|λ|lambda|wavelength))?\s*"
)


def _attenuation(text: str, frequency: float) -> float:
    """--alpha, in Np/m."""
    from vantenna.core.arrays import DB_PER_NEPER

    match = _ALPHA.fullmatch(text.lower())
    if match is None:
        raise InputError(
            f"--alpha: cannot read '{text}'. Write it like '0.6 dB/lambda', '1.2 dB/m' or "
            "'0.14 Np/m'. A bare number is in dB per wavelength."
        )
    nepers = float(match[1]) / (1 if match[2] == "np" else DB_PER_NEPER)
    return nepers if match[3] == "m" else nepers * frequency / SPEED_OF_LIGHT


def design(
    frequency: Annotated[str, option("F", "Such as 600MHz.")],
    arm_length: Annotated[
        str, option("L", "From where the arms, extended, meet to the resistor: 1m or 2lambda.")
    ],
    wire_radius: Annotated[str, option("A", "Half the wire's diameter: 0.5mm.")],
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
        str | None, option("LOSS", "Attenuation: 0.6dB/lambda. Default: as NEC-2 suggests.")
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the figures, deck and experiment.")
    ] = Path("vantenna-design"),
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no files.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
) -> None:
    """Design an antenna: angle, resistor, gain and NEC-2 deck."""
    from vantenna.workflows.design import design_antenna, design_numbers, write_design_files
    from vantenna.workflows.design.text import design_text

    hertz = parse_frequency(frequency, "--frequency")
    plan = design_antenna(
        hertz,
        parse_length(arm_length, "--arm-length", hertz),
        parse_length(wire_radius, "--wire-radius", hertz),
        end_length=None if end_length is None else parse_length(end_length, "--end-length", hertz),
        apex_angle=(
            None if apex_angle is None else parse_quantity(apex_angle, "angle", "--apex-angle")
        ),
        load=None if load is None else parse_impedance(load, "--load"),
        attenuation=None if alpha is None else _attenuation(alpha, hertz),
    )
    numbers, warnings = design_numbers(plan), list(plan.warnings)
    document: dict[str, object] = {"format": 1, **numbers, "files": {}, "warnings": warnings}

    def as_text() -> str:
        return json.dumps(document, indent=2, allow_nan=False)

    if not no_report:
        from vantenna.workflows.design.figures import save_design_figures

        make_out_folder(out)
        files = write_design_files(plan.dimensions, out)
        warnings += files.warnings
        document["files"] = {
            name: str(getattr(files, name)) for name in ("experiment", "deck", "nec_experiment")
        }
        save_design_figures(plan, out)
        (out / "design.json").write_text(as_text() + "\n", encoding="utf-8")

    print(as_text() if as_json else design_text(numbers), flush=True)
    for warning in warnings:
        print_warning(warning)
    if not no_report:
        print_status(f"Wrote the figures, {files.deck.name} and {files.experiment.name} to {out}")
