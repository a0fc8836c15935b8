"""The report folder."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from vantenna.core.errors import InputError
from vantenna.core.experiment import Experiment
from vantenna.core.result import Results
from vantenna.report.describe import file_prefixes
from vantenna.report.look import Look
from vantenna.storage.document import to_json
from vantenna.storage.folder import OutputFolder
from vantenna.storage.loading import from_json, load_results

RESULT = "result.json"
PAGE = "report.html"


def _holds_same_results(path: Path, document: str) -> bool:
    try:
        return path.is_file() and to_json(load_results(path)) == document
    except InputError:
        return False


def check_report_folder(folder: Path, experiments: Sequence[Experiment] = ()) -> None:
    """Before fitting, raise `InputError` if a file is in the way of these experiments' report."""
    names = [RESULT, PAGE]
    prefixes = file_prefixes([experiment.source for experiment in experiments])
    for prefix, experiment in zip(prefixes, experiments, strict=True):
        swept = len({one.frequency for one in experiment.datasets}) > 1
        kinds = sorted({one.measurement.kind for one in experiment.datasets})
        # The names that depend on how the fits turn out are checked when they are written.
        for stem in ["sweep"] if swept else kinds:
            names += [f"{prefix}{stem}.{suffix}" for suffix in ("png", "pdf", "svg")]
    inputs = (one.measurement for experiment in experiments for one in experiment.datasets)
    OutputFolder(folder, "report", names, inputs=inputs)


def write_report(
    results: Results, folder: str | os.PathLike[str], look: Look | None = None
) -> Path:
    """Write result.json, report.html, the figures and their CSV files, and return the page.

    An earlier report in the folder is replaced. If any other file is in the way, this raises
    `InputError` and writes nothing.
    """
    folder, look = Path(folder), look or Look()
    inputs = (one.measurement for fit in results.fits for one in fit.data)
    output = OutputFolder(folder, "report", inputs=inputs)
    from vantenna.report.drawing import draw_all
    from vantenna.report.page import render_page

    document = to_json(results)
    # Drawing from the stored numbers makes a later redraw the same to the last digit.
    stored = from_json(document, RESULT)
    files = {RESULT: f"{document}\n".encode("ascii")}
    with tempfile.TemporaryDirectory() as scratch:
        drawn = draw_all(stored, Path(scratch), look)
        files[PAGE] = render_page(stored, drawn, look).encode("utf-8")
        files |= {path.name: path.read_bytes() for path in sorted(Path(scratch).iterdir())}

    present = folder / RESULT
    differs = present.is_file() and present.read_bytes() != files[RESULT]
    if differs and _holds_same_results(present, document):
        # It may have keys from a later release, or the user's own, which a rewrite would lose.
        del files[RESULT]
        spared = {RESULT}
    else:
        spared = set()
    output.write(files, spared=spared)
    return folder / PAGE
