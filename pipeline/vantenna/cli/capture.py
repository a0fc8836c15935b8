"""`vantenna capture`."""

from pathlib import Path
from typing import Annotated

import typer

from vantenna.cli.console import print_status, print_warning
from vantenna.cli.options import command_line
from vantenna.core.errors import InputError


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
    rezeroed: Annotated[
        bool,
        typer.Option(
            "--rezeroed", help="With --resume: the restarted positioner reads true again."
        ),
    ] = False,
) -> None:
    """Step a positioner, read a receiver, and write a file that `fit` reads."""
    from vantenna.workflows.capture.range_file import load_range
    from vantenna.workflows.capture.session import run_capture, run_check
    from vantenna.workflows.capture.then_fit import PendingFit

    range_ = load_range(range_file)
    if check:
        if fit:
            PendingFit(fit, range_, out or Path("capture.csv"), print_warning)
        print("\n".join(run_check(range_, print_status, print_warning)))
        return
    if out is None:
        raise InputError("Give --out FILE.csv to capture, or --check to try the instruments.")
    if rezeroed and not resume:
        raise InputError("--rezeroed is for carrying a capture on. Add --resume.")
    pending = PendingFit(fit, range_, out, print_warning) if fit else None
    run_capture(
        range_,
        out,
        print_status,
        print_warning,
        resume=resume,
        rezeroed=rezeroed,
        skip_unreadable=skip_unreadable,
        plot=plot,
    )
    if pending:
        from vantenna.cli.fitting_run import fit_and_report

        # With --resume the same command fits the finished capture again, and measures nothing.
        command = command_line([*ctx.obj, *([] if resume else ["--resume"])])
        fit_and_report(
            [pending.experiment()], out=out.with_name(f"{out.stem}-report"), command=command
        )
