"""`vantenna export`."""

from pathlib import Path
from typing import Annotated, Any

from vantenna.cli.console import print_status, print_warning
from vantenna.cli.corrections import with_correction_flags
from vantenna.cli.hints import with_reading_flags
from vantenna.cli.options import argument, option


@with_reading_flags
@with_correction_flags
def export(
    files: Annotated[list[str], argument("FILE...", "A file, or the folder or files of one scan.")],
    out: Annotated[Path, option("FILE.csv", "The file to write. S11 may go to an .s1p.")],
    hints: dict[str, Any],
    corrections: dict[str, Any],
    frequency: Annotated[str | None, option("F", "Write only this one, or state it.")] = None,
    kind: Annotated[str | None, option("pattern|current|s11", "Which to write.")] = None,
) -> None:
    """Write a file, corrected, as one tidy CSV."""
    from vantenna.workflows.export import export as write

    keys = hints | corrections | {"frequency": frequency, "kind": kind}
    reading = write(files, out, keys)
    for text in dict.fromkeys(c.text for m in reading.measurements for c in m.corrections):
        print_status(text)
    for warning in reading.warnings:
        print_warning(warning)
    print_status(f"Wrote {out}")
