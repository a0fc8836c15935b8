"""`vantenna inspect`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from vantenna.cli.console import print_error, print_status, print_warning
from vantenna.cli.hints import with_reading_flags
from vantenna.core.errors import InputError

_PLOT_TYPES = (".png", ".pdf", ".svg")


@with_reading_flags
def inspect(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="Data files, folders or patterns like 'scan/*.s2p'.",
            show_default=False,
        ),
    ],
    hints: dict[str, Any],
    as_json: Annotated[bool, typer.Option("--json", help="Print only JSON.")] = False,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE.png", help="Plot what was read, as PNG, PDF or SVG."),
    ] = None,
    frequency: Annotated[
        str | None, typer.Option(metavar="F", help="Show only this frequency, such as 600MHz.")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(metavar="pattern|current", help="What the files hold, if they do not say."),
    ] = None,
) -> None:
    """Show how files are read, and each pattern's peak, beamwidth, nulls and sidelobes."""
    from vantenna.core.units import parse_frequency
    from vantenna.ingest import read_each
    from vantenna.workflows.inspect.document import inspection_document
    from vantenna.workflows.inspect.text import inspection_text

    if plot and plot.suffix.lower() not in _PLOT_TYPES:
        raise InputError(f"--plot: '{plot}' should end in {', '.join(_PLOT_TYPES)}.")
    hertz = None if frequency in (None, "all") else parse_frequency(frequency, "--frequency")
    results = read_each(files, hints | {"kind": kind}, frequency=hertz)
    readings = [result for result in results if not isinstance(result, InputError)]
    errors = list(dict.fromkeys(str(r) for r in results if isinstance(r, InputError)))

    if as_json and readings:
        document = inspection_document(readings, errors)
        print(json.dumps(document, indent=2, allow_nan=False))
        for warning in document["warnings"]:
            print_warning(warning)
    elif readings:
        print("\n\n".join(map(inspection_text, readings)))
    if plot and readings:
        from vantenna.workflows.inspect.figures import save_inspection_plot

        plot.parent.mkdir(parents=True, exist_ok=True)
        save_inspection_plot(readings, plot)
        print_status(f"Wrote {plot}")
    for error in errors:
        print_error(error)
    if errors:
        raise typer.Exit(2)
