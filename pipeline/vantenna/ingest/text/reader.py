"""The tables in a text."""

from vantenna.core.reading import Note
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.text.grid import Grid, make_grid
from vantenna.ingest.text.layout import find_tables
from vantenna.ingest.text.matrix import find_matrices
from vantenna.ingest.text.separator import SEPARATORS
from vantenna.ingest.titles import meaning, names_an_axis


def read_tables(
    text: str, source: str, hints: Hints, separator: str | None = None
) -> tuple[list[Table], list[Note], str]:
    """The tables, notes on what lies outside them, and the name of the separator."""
    grid = make_grid(text, source, separator)
    name = SEPARATORS[grid.separator]
    if matrices := find_matrices(grid, hints):
        return matrices, [], name
    rows = _sideways(grid)
    if rows is None:
        return *find_tables(grid, hints), name
    width = max(map(len, rows))
    turned = zip(*(row + [""] * (width - len(row)) for row in rows), strict=True)
    upright = "".join("\t".join(row) + "\n" for row in turned)
    tables, notes = find_tables(make_grid(upright, source, "\t"), hints)
    for table in tables:
        table.line_word = "column"
        table.preamble = [grid.lines[i] for i in range(len(grid.lines)) if grid.row(i).numbers < 2]
    notes.append(Note("assumed", "the table runs sideways, a row for each quantity."))
    return tables, notes, name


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
        sideways = (
            len(lines) <= 3 and len(kinds[0]) >= 12 and not any("t" in r.kinds for r in grid.kinds)
        )
    return [grid.cells(line) for line in lines] if sideways else None
