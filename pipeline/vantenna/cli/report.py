"""`vantenna report`."""

from pathlib import Path
from typing import Annotated

import typer

from vantenna.cli.console import print_status
from vantenna.cli.options import Arrl, Column, Linear


def report(
    result: Annotated[
        Path,
        typer.Argument(
            metavar="RESULT",
            help="A result.json, its folder, or the saved output of 'vantenna fit --json'.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where to write. Default: the folder of a result.json, "
            "or NAME-report beside any other NAME.json.",
        ),
    ] = None,
    linear: Linear = False,
    arrl: Arrl = False,
    column: Column = False,
) -> None:
    """Redraw a report from its result.json, without fitting again."""
    from vantenna.report import print_summary, write_report
    from vantenna.report.look import Look
    from vantenna.report.writer import RESULT
    from vantenna.storage import load_results

    look = Look(linear, arrl, column)
    path = result / RESULT if result.is_dir() else result
    results = load_results(path)
    if out is None:
        out = path.parent if path.name == RESULT else path.with_name(f"{path.stem}-report")
    print_summary(results)
    print_status(f"\nReport: {write_report(results, out, look)}")
