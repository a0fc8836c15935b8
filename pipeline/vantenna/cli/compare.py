"""`vantenna compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from vantenna.cli.console import print_status, print_warning
from vantenna.cli.corrections import with_correction_flags
from vantenna.cli.hints import with_reading_flags
from vantenna.cli.options import option


@with_reading_flags
@with_correction_flags
def compare(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Data files, NEC-2 output, experiments or results. The first is the reference.",
        ),
    ],
    frequency: Annotated[str | None, option("F", "Compare only what is at this frequency.")] = None,
    no_align: Annotated[
        bool, typer.Option("--no-align", help="Keep each file's own angles and phases.")
    ] = False,
    no_normalise: Annotated[
        bool, typer.Option("--no-normalise", help="Keep each file's own levels.")
    ] = False,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the figures and tables.")
    ] = Path("vantenna-comparison"),
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no files.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
    *,
    hints: dict[str, Any],
    corrections: dict[str, Any],
) -> None:
    """Overlay measurements, NEC-2 runs and fits."""
    from vantenna.workflows import compare as workflow

    found = workflow.compare(
        *files,
        frequency=frequency,
        no_align=no_align,
        no_normalise=no_normalise,
        out=None if no_report else out,
        **hints,
        **corrections,
    )
    print(found.to_json() if as_json else found, flush=True)
    for warning in found.warnings:
        print_warning(warning)
    if not no_report:
        print_status(f"Wrote the figures and tables to {out}")
