"""`vantenna capture`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from vantenna.cli.console import print_status, print_warning
from vantenna.cli.options import Flag, argument, command_line, switch, with_flags

#: The operator's word on where the axis stands.
VOUCHING = {
    "at": Flag("X", "Where the axis stands, for a controller that lost its zero."),
    "rezeroed": switch("The restarted controller reads true again."),
}
_FLAGS = {
    "out": Flag("FILE.csv", "The capture, or FILE.s1p for S11. Never overwritten.", Path),
    "resume": switch("Carry on a capture that was cut short."),
    "check": switch("Connect, identify and take one reading; do not move."),
    "plot": switch("Plot the readings as they come."),
    "fit": Flag("EXPERIMENT.toml", "Then fit it, and write FILE-report.", Path),
    "skip_unreadable": switch("Go on past a position that gives no reading."),
}


@with_flags("flags", _FLAGS | VOUCHING)
def capture(
    ctx: typer.Context,
    range_file: Annotated[Path, argument("RANGE.toml", "The instruments and the scan.")],
    flags: dict[str, Any],
) -> None:
    """Step a positioner and read a receiver, or with no positioner sweep S11, into a file."""
    from vantenna.workflows.capture.request import run

    def fitter(experiment: Any, folder: Path) -> Sequence[Any]:
        from vantenna.cli.fitting_run import fit_and_report

        # With --resume the same command fits the finished capture again, and measures nothing.
        command = command_line([*ctx.obj, *["--resume"] * ("resume" not in flags)])
        if Path(flags["out"]).suffix.lower() == ".s1p":  # a sweep cannot be resumed
            command = command_line(ctx.obj)
        return fit_and_report([experiment], out=folder, command=command).fits

    for line in run(range_file, **flags, say=print_status, warn=print_warning, fitter=fitter).check:
        print(line)
