"""`vantenna compare`."""

from pathlib import Path
from typing import Annotated, Any

from vantenna.cli.console import print_status, print_warning
from vantenna.cli.corrections import with_correction_flags
from vantenna.cli.hints import with_reading_flags
from vantenna.cli.options import Flag, Json, NoReport, argument, option, switch, with_flags

_FILES = "Data files, NEC-2 output, experiments or results. The first is the reference."
_FLAGS = {
    "frequency": Flag("F", "Compare only what is at this frequency."),
    "no_align": switch("Keep each file's own angles and phases."),
    "no_normalise": switch("Keep each file's own levels."),
}


@with_reading_flags
@with_correction_flags
@with_flags("flags", _FLAGS)
def compare(
    files: Annotated[list[Path], argument("FILE...", _FILES)],
    flags: dict[str, Any],
    hints: dict[str, Any],
    corrections: dict[str, Any],
    out: Annotated[Path, option("DIR", "The folder to write.")] = Path("vantenna-comparison"),
    no_report: NoReport = False,
    as_json: Json = False,
) -> None:
    """Overlay measurements, NEC-2 runs and fits."""
    from vantenna.workflows import compare as workflow

    found = workflow.compare(*files, out=None if no_report else out, **flags | hints | corrections)
    print(found.to_json() if as_json else found, flush=True)
    for warning in found.warnings:
        print_warning(warning)
    if not no_report:
        print_status(f"Wrote the figures and tables to {out}")
