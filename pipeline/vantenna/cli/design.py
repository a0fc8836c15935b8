"""`vantenna design`."""

import json
import time
from pathlib import Path
from typing import Annotated, Any

from vantenna.cli.console import print_status, print_warning
from vantenna.cli.options import Flag, Json, NoReport, help_groups, option, with_flags

#: Seconds of silence after which the command says what it is doing.
_PATIENCE = 1.0
_FLAGS = {
    "frequency": Flag("F", "Such as 600MHz. Default: the middle of --band."),
    "band": Flag("LOW:HIGH", "Solve across a band too: 450MHz:750MHz."),
    "end_length": Flag("L", "From the resistor to the tip. Default: a quarter wavelength."),
    "apex_angle": Flag(
        "ANGLE", "Between the arms: 72deg. Default: Eq. 13's, or the best outdoors."
    ),
    "feed_gap": Flag("L", "Between the arms at the feed. Default: lambda/40."),
    "slope": Flag("ANGLE", "Of the V's plane, tips down: 10deg."),
    "height": Flag("L", "Of the apex above ground: 12m. Default: free space."),
    "tip_height": Flag("L", "Of the tips above ground, in place of --slope: 1.5m."),
    "soil": Flag("NAME", "average (the default), good, poor, perfect, or '13, 5 mS/m'."),
    "termination": Flag("NAME", "end-section (the default), or ground: resistors to rods."),
    "ground_resistance": Flag("R", "Of each ground rod: 60ohm. Default: none."),
    "load": Flag("R", "Each arm's resistor: 330ohm. Default: the one suggested."),
    "alpha": Flag("LOSS", "Predict from Eq. 2, with this attenuation: 0.6dB/lambda."),
}


@help_groups(
    {
        "To start with": "frequency arm_length wire_radius help",
        "Outdoors": "height tip_height soil termination ground_resistance",
        "Output": "out no_report as_json",
    },
    rest="More of the antenna",
)
@with_flags("flags", _FLAGS)
def design(
    flags: dict[str, Any],
    arm_length: Annotated[str, option("L", "Apex (where the arms would meet) to resistor: 1m.")],
    wire_radius: Annotated[str, option("A", "Half the wire's diameter: 0.5mm.")],
    out: Annotated[Path, option("DIR", "The folder to write.")] = Path("vantenna-design"),
    no_report: NoReport = False,
    as_json: Json = False,
) -> None:
    """Design an antenna and plan its measurement."""
    last_word = time.monotonic()

    def progress(step: str) -> None:
        nonlocal last_word
        if time.monotonic() - last_word > _PATIENCE:
            print_status(f"{step}...")
            last_word = time.monotonic()

    from vantenna.workflows import design as workflow

    flags |= {"arm_length": arm_length, "wire_radius": wire_radius}
    result = workflow.design(**flags, out=None if no_report else out, progress=progress)
    print(json.dumps(result.to_dict(), indent=2) if as_json else result, flush=True)
    for warning in result.warnings:
        print_warning(warning)
    if not no_report:
        deck, experiment = (Path(result.files[key]).name for key in ("deck", "experiment"))
        print_status(f"Wrote the figures, {deck} and {experiment} to {out}")
