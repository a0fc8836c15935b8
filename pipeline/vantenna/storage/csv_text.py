"""CSV files whose text stays text in a spreadsheet."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from numbers import Real
from pathlib import Path

from vantenna.core.text import one_line

# Spreadsheets set to a decimal comma split at semicolons, so a cell can start after one too.
_FORMULA_START = re.compile(r"""(^|;)(?=[\s"]*[=+\-@＝＋－＠])""")


@lru_cache
def text_cell(text: str) -> str:
    """Text on one line, with an apostrophe before whatever a spreadsheet would run as a formula."""
    return _FORMULA_START.sub(r"\1'", one_line(text))


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float | Real):
        number = float(value)
        return "" if math.isnan(number) else f"{number + 0:.12g}"
    return text_cell(str(value))


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table in UTF-8. Numbers stay numbers, None and NaN are blank, the rest is text."""
    # Excel reads a file with no byte-order mark in the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(text_cell, header))
        writer.writerows(map(_cell, row) for row in rows)
