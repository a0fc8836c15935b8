"""Rows with more or fewer cells than the others, where a value could land in the wrong column."""

import re

import numpy as np

from vantenna.core.errors import InputError
from vantenna.ingest.table import Indices
from vantenna.ingest.text.grid import Grid
from vantenna.ingest.text.rows import SPACE, Row

_START_OF_NUMBER = re.compile(r"[-+]?\d*(?:\.\d*)?(?:[eE][-+]?\d*)?")


def cut_short(grid: Grid, lines: Indices) -> bool:
    """Whether the file ends in the middle of the table's last row, as when its writer is killed."""
    if not grid.unterminated or lines[-1] != len(grid.lines) - 1 or lines.size < 3:
        return False
    last = grid.cells(lines[-1])
    before = [grid.cells(line) for line in lines[-21:-1]]
    if len(last) < min(map(len, before)):
        return True
    if any(len(cells) != len(last) for cells in before) or not _START_OF_NUMBER.fullmatch(last[-1]):
        return False
    # Where every row has as many decimals, a last cell with fewer has lost some.
    endings = {
        re.sub(r"\d", "0", cells[-1].partition(".")[2]).replace("-", "+") for cells in before
    }
    own = last[-1].partition(".")[2]
    return len(endings) == 1 and len(own) < len(endings.pop()) and len(before) > 4


def fitted_titles(grid: Grid, lines: Indices, titles: list[str]) -> list[str]:
    """A title, perhaps empty, for each column of these lines."""
    kinds = grid.kinds_in(lines)
    usual = max(kinds, key=kinds.__getitem__)
    usual_width = len(usual.kinds.rstrip("_"))
    if titles and len(titles) == usual_width - 1 and _counts_rows(grid, lines):
        titles = ["index", *titles]  # R writes no title over its row names

    def refuse(row: Row, problem: str) -> InputError:
        line = int(lines[np.argmax(grid.ids[lines] == grid.kinds.index(row))])
        place = f"{grid.source}, line {line + 1}"
        return InputError(f"{place}: '{grid.lines[line].strip():.60}' {problem}")

    expected = len(titles) or usual_width
    for row in kinds:
        extra = row.kinds[expected:]
        if grid.separator == "," and extra[:1] == "n" and not _padded(grid, kinds, lines, titles):
            raise refuse(
                row,
                f"has {len(row.kinds.rstrip('_'))} values, but the table has {expected} columns. "
                "If commas mark decimals or thousands too, save the file with semicolons between "
                "the columns; otherwise give every column a title.",
            )
        shifted = row.numbers != usual.numbers and len(row.kinds) != len(usual.kinds)
        if grid.separator == SPACE and shifted and row.numbers > 1:
            remedy = "Write nan for a missing value."
            if row.numbers > usual.numbers:
                remedy = "If it is a heading, put # before it; if a row, write nan in the others."
            raise refuse(
                row,
                f"has {row.numbers} numbers where most rows have {usual.numbers}, and spaces do "
                f"not show which column each belongs to. {remedy}",
            )
    width = max(len(row.kinds) for row in kinds)
    return (titles + [""] * width)[: max(width, len(titles))]


def _padded(grid: Grid, kinds: dict[Row, int], lines: Indices, titles: list[str]) -> bool:
    """Whether the extra cells are columns without titles, rather than halves of numbers."""
    widths = {len(row.kinds) for row in kinds}
    decimals = any("." in grid.lines[line] for line in lines[:50])
    return len(widths) == 1 and (decimals or not titles)


def _counts_rows(grid: Grid, lines: Indices) -> bool:
    firsts = [grid.cells(line)[0] for line in lines[:20]]
    counted = firsts == [str(i + 1) for i in range(len(firsts))]
    return counted and (grid.separator != "," or any("." in grid.lines[x] for x in lines[:20]))
