"""`vantenna inspect`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from vantenna.cli.console import print_error, print_status, print_warning
from vantenna.cli.corrections import with_correction_flags
from vantenna.cli.hints import with_reading_flags
from vantenna.cli.options import Json, argument, option


@with_reading_flags
@with_correction_flags
def inspect(
    files: Annotated[list[str], argument("FILE...", "Files, folders or patterns: 'scan/*.s2p'.")],
    hints: dict[str, Any],
    corrections: dict[str, Any],
    as_json: Json = False,
    plot: Annotated[Path | None, option("FILE.png", "Plot what was read: PNG, PDF or SVG.")] = None,
    frequency: Annotated[str | None, option("F", "Show only this one, such as 600MHz.")] = None,
    kind: Annotated[str | None, option("pattern|current|s11", "If the files do not say.")] = None,
    swr: Annotated[float, option("LIMIT", "Give the bands where the SWR is under this.")] = 2.0,
) -> None:
    """Show how files are read, each pattern's beamwidth and sidelobes, and S11's SWR."""
    from vantenna.workflows.inspect import inspect_files
    from vantenna.workflows.inspect.document import inspection_document
    from vantenna.workflows.inspect.text import inspection_text

    keys = hints | corrections | {"kind": kind, "frequency": frequency}
    readings, errors = inspect_files(files, keys, plot, swr)
    if as_json and readings:
        document = inspection_document(readings, errors, swr)
        print(json.dumps(document, indent=2, allow_nan=False))
        for warning in document["warnings"]:
            print_warning(warning)
    elif readings:
        print("\n\n".join(inspection_text(reading, swr) for reading in readings))
    if plot and readings:
        print_status(f"Wrote {plot}")
    for error in errors:
        print_error(error)
    if errors:
        raise typer.Exit(2)
