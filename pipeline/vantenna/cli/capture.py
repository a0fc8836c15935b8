"""`vantenna capture`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from vantenna.cli.console import print_status, print_warning
from vantenna.cli.options import command_line, option

At = Annotated[
    str | None, option("X", "Where the axis stands, for a controller that lost its zero.")
]
Rezeroed = Annotated[
    bool, typer.Option("--rezeroed", help="The restarted controller reads true again.")
]


def capture(
    ctx: typer.Context,
    range_file: Annotated[
        Path, typer.Argument(metavar="RANGE.toml", help="The instruments and the scan.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="The capture. Never overwritten.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Carry on a capture that was cut short.")
    ] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Connect, identify and take one reading; do not move.")
    ] = False,
    plot: Annotated[bool, typer.Option("--plot", help="Plot the readings as they come.")] = False,
    fit: Annotated[
        Path | None,
        typer.Option(metavar="EXPERIMENT.toml", help="Then fit it, and write FILE-report."),
    ] = None,
    skip_unreadable: Annotated[
        bool,
        typer.Option("--skip-unreadable", help="Go on past a position that gives no reading."),
    ] = False,
    at: At = None,
    rezeroed: Rezeroed = False,
) -> None:
    """Step a positioner, read a receiver, and write a file that `fit` reads."""
    flags = {name: value for name, value in locals().items() if name != "ctx"}
    from vantenna.workflows.capture.request import run

    def fitter(experiment: Any, folder: Path) -> Sequence[Any]:
        from vantenna.cli.fitting_run import fit_and_report

        # With --resume the same command fits the finished capture again, and measures nothing.
        command = command_line([*ctx.obj, *([] if resume else ["--resume"])])
        return fit_and_report([experiment], out=folder, command=command).fits

    for line in run(**flags, say=print_status, warn=print_warning, fitter=fitter).check:
        print(line)
