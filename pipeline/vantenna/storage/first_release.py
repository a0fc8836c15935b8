"""Recognising what the first release wrote with no list of its files.

Its `design`, `compare`, `inspect --plot` and `simulate --out` could be run twice in one place.
With no list, nothing shows whether such a file was edited since, so a copy is always kept.
"""

import hashlib
import json
import re
import struct
from collections.abc import Callable
from pathlib import Path

_DESIGN_FIGURES = ("predicted-pattern", "design-curves", "single-arm-field")
_DESIGN_FILES = {
    *(f"{stem}.{suffix}" for stem in _DESIGN_FIGURES for suffix in ("png", "pdf")),
    "predicted-pattern.csv",
    "design.json",
}
_COMPARED = ("compared-patterns", "compared-currents")
_COMPARISON_FILES = {
    *(f"{stem}.{suffix}" for stem in _COMPARED for suffix in ("png", "pdf", "csv")),
    "pattern-differences.csv",
    "current-differences.csv",
    "compared-parameters.csv",
    "comparison.json",
}
_DESIGN_TEXT_NAME = re.compile(r"(experiment|simulated)(-\d+)?\.toml|antenna(-\d+)?\.nec")
_DESIGN_CHECKSUM = re.compile(rb"(?:#|CM) vantenna design (\w{12})")
_RANGE_FILE_START = b"# A simulated range. Its addresses last as long as the simulator runs."

_MATPLOTLIB_SIGNATURE = re.compile(rb"Matplotlib v[^,]{1,40}, https://matplotlib\.org")
_PDF_OR_SVG_WIDTH = re.compile(rb'(?:/MediaBox \[ 0 0 |<svg [^>]*?width=")(\d+)')
#: The first release's plot, in inches and in dots per inch.
_PLOT_WIDTH_IN = 9.0
_PLOT_DPI = 200
#: Cropping the plot to its content changes its width by less than this, in inches; measured.
_PLOT_WIDTH_TOLERANCE_IN = 0.5
_POINTS_PER_INCH = 72


def _is_our_document(path: Path, key: str) -> bool:
    try:
        document = json.loads(path.read_bytes())
        return bool(document["format"] == 1 and key in document)
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return False


def _is_from_design(path: Path) -> bool:
    if _DESIGN_TEXT_NAME.fullmatch(path.name):
        # These are meant to be edited. Their first line has the checksum of the rest as written.
        first, _, rest = path.read_bytes().replace(b"\r\n", b"\n").partition(b"\n")
        checksum = _DESIGN_CHECKSUM.fullmatch(first)
        return bool(checksum and hashlib.sha256(rest).hexdigest().encode().startswith(checksum[1]))
    document = path.with_name("design.json")
    return path.name in _DESIGN_FILES and _is_our_document(document, "tip_spacing_m")


def _is_from_compare(path: Path) -> bool:
    document = path.with_name("comparison.json")
    return path.name in _COMPARISON_FILES and _is_our_document(document, "normalised")


def _is_from_inspect(path: Path) -> bool:
    """The plot does not name vantenna, so it is known as Matplotlib's and by its width."""
    content = path.read_bytes()
    if not _MATPLOTLIB_SIGNATURE.search(content):
        return False
    if content.startswith(b"\x89PNG"):
        width_in = struct.unpack_from(">I", content, 16)[0] / _PLOT_DPI
    elif points := _PDF_OR_SVG_WIDTH.search(content):
        width_in = float(points[1]) / _POINTS_PER_INCH
    else:
        return False
    return bool(abs(width_in - _PLOT_WIDTH_IN) < _PLOT_WIDTH_TOLERANCE_IN)


def _is_from_simulate(path: Path) -> bool:
    return path.read_bytes().startswith(_RANGE_FILE_START)


_RECOGNISERS: dict[str, Callable[[Path], bool]] = {
    "design": _is_from_design,
    "comparison": _is_from_compare,
    "plot": _is_from_inspect,
    "range file": _is_from_simulate,
}


def is_from_first_release(path: Path, what: str) -> bool:
    """Whether a file is the first release's output of this kind, such as "design"."""
    recognises = _RECOGNISERS.get(what)
    return bool(recognises and path.is_file() and not path.is_symlink() and recognises(path))
