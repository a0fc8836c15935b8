"""The report folder."""

import os
import tempfile
from pathlib import Path

from vantenna.core.errors import InputError
from vantenna.core.result import Results
from vantenna.storage.document import to_json
from vantenna.storage.folder import check_folder, replace_report
from vantenna.storage.loading import from_json, load_results

RESULT = "result.json"
PAGE = "report.html"


def _holds_same_results(path: Path, document: str) -> bool:
    try:
        return path.is_file() and to_json(load_results(path)) == document
    except InputError:
        return False


def write_report(results: Results, folder: str | os.PathLike[str], *, linear: bool = False) -> Path:
    """Write result.json, report.html, the figures and their CSV files, and return the page.

    An earlier report in the folder is replaced. If any other file is in the way, this raises
    `InputError` and writes nothing. With `linear`, polar plots show field instead of dB.
    """
    folder = Path(folder)
    check_folder(folder)
    from vantenna.report.drawing import draw_all
    from vantenna.report.page import render_page

    document = to_json(results)
    # Drawing from the stored numbers makes a later redraw the same to the last digit.
    stored = from_json(document, RESULT)
    files = {RESULT: f"{document}\n".encode("ascii")}
    with tempfile.TemporaryDirectory() as scratch:
        drawn = draw_all(stored, Path(scratch), linear=linear)
        files[PAGE] = render_page(stored, drawn, linear=linear).encode("utf-8")
        files |= {path.name: path.read_bytes() for path in sorted(Path(scratch).iterdir())}

    present = folder / RESULT
    differs = present.is_file() and present.read_bytes() != files[RESULT]
    if differs and _holds_same_results(present, document):
        # It may have keys from a later release, or the user's own, which a rewrite would lose.
        del files[RESULT]
        spared = {RESULT}
    else:
        spared = set()
    data = (one for fit in stored.fits for one in fit.data)
    measurements = {file.sha256 for one in data for file in one.measurement.files}
    replace_report(folder, files, measurements=measurements, spared=spared)
    return folder / PAGE
