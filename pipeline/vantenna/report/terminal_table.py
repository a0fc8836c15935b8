"""The table of a batch or a sweep, laid out for a terminal."""

from collections.abc import Sequence

from vantenna.core.parameter import ALPHA, APEX, ZC
from vantenna.core.text import one_line, shortened
from vantenna.report.batch import Row, Table
from vantenna.report.terminal import Text

_VERDICTS = {"approximate": "approx.", "poor": "POOR"}
#: The most letters of a unit's name: as long as the table has room, and at the least.
_NAME_WIDTHS = (32, 20, 14)


def _grid(
    table: Table, rows: Sequence[Row], names: Sequence[str], columns: Sequence[int]
) -> list[list[str]]:
    """Two lines of headings, and the rows. With one experiment, there are no `names`."""
    cells: dict[tuple[str, str], list[str]] = {}
    if names:
        cells["Unit", ""] = [names[row.number - 1] for row in rows]
    cells["Verdict", ""] = [_VERDICTS.get(row.fit.verdict, row.fit.verdict) for row in rows]
    if table.has_outcomes:
        cells["Limits", ""] = [row.outcome.replace("fail", "FAIL") for row in rows]
    if len({row.frequency for row in table.rows}) > 1:
        cells["Frequency", ""] = [row.frequency for row in rows]
    if names or len({row.resistor for row in table.rows}) > 1:
        cells["R", "(Ω)"] = [row.resistor for row in rows]
    grid = [[*heading, *column] for heading, column in cells.items()]
    for i in columns:
        unusable = "do not use" if i == columns[0] else ""
        values = [row.cells[i] if row.cells else unusable for row in rows]
        grid.append([table.columns[i].symbol, table.columns[i].unit, *values])
    if table.has_causes:
        grid.append(["Causes", "", *(one_line(row.causes) for row in rows)])
    return [list(line) for line in zip(*grid, strict=True)]


def whole_table(text: Text, table: Table, names: Sequence[str] = ()) -> None:
    """Every row and column, as several tables if one would be too wide."""
    short = [shortened(one_line(name), _NAME_WIDTHS[1]) for name in names]
    grid = _grid(table, table.rows, short, range(len(table.columns)))
    text.columns(grid, grid[0].index(table.columns[0].symbol))


def narrow_table(text: Text, table: Table, rows: Sequence[Row], names: Sequence[str] = ()) -> None:
    """One line for each of these rows, with Δ, α, Z_C and as many other values as fit."""
    main = [i for i, column in enumerate(table.columns) if column.name in (APEX, ALPHA, ZC)]
    # The best resistor is the first to go, since the advice gives it.
    others = [i for i in range(len(table.columns)) if i not in main]
    others.sort(key=lambda i: table.columns[i].name == "best_load_ohm")
    layouts: list[list[list[str]]] = []
    for width in _NAME_WIDTHS:
        short = [shortened(one_line(name), width) for name in names]
        if layouts and len(set(short)) < len(short):
            break
        for count in range(len(others), -1, -1):
            grid = _grid(table, rows, short, sorted([*main, *others[:count]]))
            layouts += [grid, [[cell.replace(" ± ", "±") for cell in line] for line in grid]]
    if not text.table(*layouts):
        text.wide_table(layouts[-1])
