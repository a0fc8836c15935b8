"""The tables in a text."""

from itertools import zip_longest

from vantenna.core.reading import Notes
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.text.grid import Grid, make_grid
from vantenna.ingest.text.layout import find_tables
from vantenna.ingest.text.matrix import find_matrices
from vantenna.ingest.text.one_column import one_column
from vantenna.ingest.text.rows import SEPARATORS
from vantenna.ingest.titles import meaning, names_an_axis


def read_tables(
    text: str, source: str, hints: Hints, notes: Notes, separator: str | None = None
) -> tuple[list[Table], str]:
    """The tables and the name of their separator. What lies outside them is noted."""
    if hints.angles and (column := one_column(text, source, hints)):
        return [column], "line"
    grid = make_grid(text, source, separator)
    name = SEPARATORS[grid.separator]
    if matrices := find_matrices(grid, hints):
        return matrices, name
    if not (rows := _sideways(grid)):
        return find_tables(grid, hints, notes), name
    upright = "".join("\t".join(row) + "\n" for row in zip_longest(*rows, fillvalue=""))
    tables = find_tables(make_grid(upright, source, "\t"), hints, notes)
    for table in tables:
        table.line_word = "column"
        table.preamble = [grid.lines[i] for i in range(len(grid.lines)) if grid.row(i).numbers < 2]
    notes.assume("the table runs sideways, a row for each quantity.")
    return tables, name


def _sideways(grid: Grid) -> list[list[str]] | None:
    """The rows of a table whose angles or positions run along its first row."""
    if max(row.numbers for row in grid.kinds) < 4 or len(grid.lines) > 5000:
        return None
    lines = [line for line in range(len(grid.lines)) if grid.row(line).numbers > 3]
    kinds = [grid.row(line).kinds for line in lines]
    if len(lines) < 2:
        return None
    first = grid.cells(lines[0])[0]
    if kinds[0][0] == "t":
        labels = (grid.cells(line)[0] for line in lines[1:])
        sideways = names_an_axis(first) and all(
            row[0] == "t" or meaning(label).frequency
            for row, label in zip(kinds[1:], labels, strict=True)
        )
    else:
        wordless = not any("t" in row.kinds for row in grid.kinds)
        sideways = wordless and len(lines) <= 3 and len(kinds[0]) >= 12
    return [grid.cells(line) for line in lines] if sideways else None
