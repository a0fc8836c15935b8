"""The report folder."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from vantenna.core.errors import InputError
from vantenna.core.experiment import Experiment
from vantenna.core.result import Results
from vantenna.report.describe import file_prefixes
from vantenna.report.latex import table_text
from vantenna.report.look import Look
from vantenna.report.records import main_quantities
from vantenna.report.sweep import by_experiment
from vantenna.storage.csv_text import write_csv
from vantenna.storage.document import RESULT, from_json, load_results, to_json
from vantenna.storage.folder import OutputFolder

PAGE = "report.html"
_SUMMARY = "summary.csv"
_LATEX = "table.tex"


def _says_the_same(path: Path, document: str) -> bool:
    """Whether a file has these results in other words: with a later release's keys, say."""
    with suppress(InputError):
        if path.is_file() and path.read_bytes() != f"{document}\n".encode("ascii"):
            return to_json(load_results(path)) == document
    return False


def check_report_folder(folder: Path, experiments: Sequence[Experiment] = ()) -> None:
    """Before fitting, raise `InputError` if a file is in the way of these experiments' report."""
    names = [RESULT, PAGE, _SUMMARY, _LATEX]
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
    """Write result.json, report.html, the tables and the figures, and return the page.

    An earlier report in the folder is replaced. If any other file is in the way, this raises
    `InputError` and writes nothing.
    """
    folder, look = Path(folder), look or Look()
    inputs = (one for fit in results.fits for one in fit.measurements)
    output = OutputFolder(folder, "report", inputs=inputs)
    from vantenna.report.drawing import draw_all
    from vantenna.report.page import render_page

    document = to_json(results)
    # Drawing from the stored numbers makes a later redraw the same to the last digit.
    stored = from_json(document, RESULT)
    spared = [RESULT] if _says_the_same(folder / RESULT, document) else []
    with output.writing(spared=spared) as scratch:
        page = render_page(stored, draw_all(stored, scratch, look), look)
        (scratch / PAGE).write_bytes(page.encode("utf-8"))
        write_csv(scratch / _SUMMARY, *main_quantities(stored.fits))
        (scratch / _LATEX).write_bytes(table_text(by_experiment(stored.fits)).encode("ascii"))
        if not spared:
            (scratch / RESULT).write_bytes(f"{document}\n".encode("ascii"))
    return folder / PAGE
