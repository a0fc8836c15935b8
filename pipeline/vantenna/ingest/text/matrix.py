"""Matrices whose columns are angles or frequencies, as chambers write them, block after block."""

import re
from dataclasses import dataclass

import numpy as np

from vantenna.ingest import limits
from vantenna.ingest.cells import parse_cell
from vantenna.ingest.hints import Hints
from vantenna.ingest.preamble import says_simulated, stated_frequency
from vantenna.ingest.table import Column, Table
from vantenna.ingest.tables.reshape import melted
from vantenna.ingest.text.grid import Grid
from vantenna.ingest.text.ragged import fitted_titles
from vantenna.ingest.titles import AXES, meaning

#: A row that ends in a name and then only numbers.
_HEADING = re.compile(r"(.{0,6}t)[nd]{2,}_*")
_NAMES = (*AXES, "frequency")


@dataclass(frozen=True)
class _Heading:
    """What stands over a matrix."""

    line: int
    #: The first line of its rows, and which of their cells is the first.
    start: int
    left: int
    down: str
    across: str
    #: Over each column: its angle or frequency, and what it holds.
    places: list[str]
    titles: list[str]


def find_matrices(grid: Grid, hints: Hints) -> list[Table]:
    """Each matrix as a long table. None unless the text names both ways of one."""
    likely = [bool(_HEADING.fullmatch(row.kinds)) for row in grid.kinds]
    if not any(likely):
        return []
    rare = np.bincount(grid.ids) <= limits.MAX_TABLES
    lines = np.flatnonzero((rare & likely)[grid.ids]).tolist()
    if not any(_heading(grid, line) for line in lines[:10]):
        return []
    headings = [heading for line in lines if (heading := _heading(grid, line))]
    tables: list[Table] = []
    end = 0
    # The cells to the left of a matrix: each name, and the value below it that is in force.
    names: dict[int, str] = {}
    values: dict[int, str] = {}
    stops = [*(heading.line for heading in headings[1:]), len(grid.lines)]
    for heading, stop in zip(headings, stops, strict=True):
        for line in range(end, heading.line + 1):
            for place, cell in enumerate(grid.cells(line)[: heading.left]):
                if cell and (place in names or parse_cell(cell)) and cell != names.get(place):
                    values[place] = cell
                elif cell:
                    names[place] = cell
        above = [" ".join(grid.cells(x)).strip() for x in range(end, heading.line)][-500:]
        rows, rest = _rows(grid, heading, stop)
        if not rows:
            continue
        end = rows[-1] + 1
        table = _table(grid, heading, np.array(rows), hints)
        table.preamble = [text for text in above if text]
        table.simulated = says_simulated(table.preamble) or any(t.simulated for t in tables[:1])
        labels = []
        for place, value in sorted(values.items()):
            name, number = names.get(place, ""), parse_cell(value)
            if number and meaning(name).role == "frequency":
                constant = np.full(len(table.lines), number.value)
                table.columns.append(Column(name, 0, constant, number.unit))
            else:
                labels.append(f"{name} {value}".strip() if number else value)
        heading_text = "" if heading.left else "".join(table.preamble[-1:])[:60]
        table.title = ", ".join(labels) or heading_text
        table.frequency = stated_frequency(table.preamble) if not heading.left else None
        if rest:
            text = f"left out lines {rest[0] + 1} to {rest[-1] + 1}, below the matrix."
            table.notes.skip(text, "warning")
        tables.append(table)
    return tables


def _rows(grid: Grid, heading: _Heading, stop: int) -> tuple[list[int], list[int]]:
    """A matrix's lines, damaged ones too, and any lines of numbers between it and the next."""
    written = [line for line in range(heading.start, stop) if grid.row(line).kinds]
    size = next((i for i, line in enumerate(written) if grid.row(line).numbers < 2), len(written))
    return written[:size], [line for line in written[size:] if grid.row(line).numbers > 1]


def _heading(grid: Grid, line: int) -> _Heading | None:
    """A corner like "Phi\\Theta", or a row for the columns' name over a row for the rows'."""
    match = _HEADING.fullmatch(grid.row(line).kinds)
    assert match
    left, cells = len(match[1]) - 1, grid.cells(line)
    places = cells[left + 1 : len(match[0].rstrip("_"))]
    corner = re.split(r"\\|/(?![^(\[]*[)\]])", cells[left])
    if len(corner) == 2 and meaning(corner[0]).role in _NAMES and meaning(corner[1]).role in AXES:
        down, across = map(str.strip, corner)
        if not meaning(across).words:  # "Angle/deg" is a unit
            return None
        over = " ".join(grid.cells(line - 1)).strip() if line else ""
        title = over if meaning(over).role == "level" and meaning(over).unit else "Level"
        title = "Level" if meaning(over).frequency else title
        return _Heading(line, line + 1, left, down, across, places, [title] * len(places))
    below = next((i for i in range(line + 1, len(grid.lines)) if grid.row(i).kinds), None)
    if below is None or meaning(cells[left]).role not in _NAMES:
        return None
    down, *titles = [*grid.cells(below)[left:], *[""] * len(cells)][: len(places) + 1]
    if grid.row(below).numbers or meaning(down).role not in _NAMES:
        return None
    unlike = len({re.sub(r"\d", "", title) for title in titles}) == len(titles)
    if unlike or any(meaning(title).role in _NAMES for title in titles):
        return None  # a setting like "Frequency, 1, 2" over an ordinary header
    if len(set(titles)) == len(titles):  # like "Trace 1", "Trace 2"
        titles = [re.sub(r"\d", "", title) for title in titles]
    first = next((title for title in titles if title), "Level")
    return _Heading(line, below + 1, left, down, cells[left], places, [x or first for x in titles])


def _table(grid: Grid, heading: _Heading, rows: np.ndarray, hints: Hints) -> Table:
    titles = [*[""] * heading.left, heading.down, *heading.titles]
    columns = grid.columns(rows, fitted_titles(grid, rows, titles), hints)
    table = Table(grid.source, columns[heading.left : len(titles)], rows + 1)
    return melted(table, heading.across, heading.places)
