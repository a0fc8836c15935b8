"""`vantenna report`."""

from pathlib import Path
from typing import Annotated, Any

from vantenna.cli.console import print_status
from vantenna.cli.options import Verbose, argument, option, with_look_flags

_RESULT = "A result.json, its folder, or the saved output of 'vantenna fit --json'."
_OUT = "Where to write. Default: the folder of a result.json, or NAME-report beside a NAME.json."


@with_look_flags
def report(
    result: Annotated[Path, argument("RESULT", _RESULT)],
    look: dict[str, Any],
    out: Annotated[Path | None, option("DIR", _OUT)] = None,
    verbose: Verbose = False,
) -> None:
    """Redraw a report from its result.json, without fitting again."""
    from vantenna.report import print_summary, write_report
    from vantenna.report.look import Look
    from vantenna.storage.document import RESULT, load_results

    style = Look(**look)
    path = result / RESULT if result.is_dir() else result
    results = load_results(path)
    if out is None:
        out = path.parent if path.name == RESULT else path.with_name(f"{path.stem}-report")
    page = write_report(results, out, style)
    print_summary(results, verbose=verbose)
    print_status(f"Report: {page}")
