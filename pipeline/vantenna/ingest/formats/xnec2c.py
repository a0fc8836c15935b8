"""The CSV files that xnec2c saves of its patterns and currents."""

import re

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.reading import Cut
from vantenna.ingest import limits
from vantenna.ingest.formats.base import File, Format
from vantenna.ingest.formats.far_field import directions, field_table, linear_parts
from vantenna.ingest.formats.solution import Currents, Solution, solution_cuts
from vantenna.ingest.formats.wires import Wires
from vantenna.ingest.table import Indices, Table


def _titles(names: str) -> str:
    """A pattern for a line that has all these titles, in any order."""
    return "^" + "".join(rf"(?=.*\b{name}\b)" for name in names.replace("_", ".").split())


_PATTERN = "mhz theta phi gain_vert gain_horiz gain_total"
_CURRENT = "mhz current_real current_imag x1 y1 z1 x2 y2 z2"


def _by_frequency(file: File, names: str) -> list[tuple[float, Floats, Indices]]:
    """The named columns after the first, which is the frequency."""
    heading = next(file.find(_titles(names)))[0]
    titles = re.sub(r"\b(gain|current|charge) ", r"\1_", file.lines[heading]).split()
    if lost := set(names.split()) - set(titles):
        raise file.error(heading, f"no column is titled '{min(lost)}', as xnec2c writes it.")
    lines = np.array([i for i in range(heading + 1, len(file.lines)) if file.lines[i]], np.intp)
    rows = file.rows(lines, len(titles))[:, [titles.index(name) for name in names.split()]]
    edges = np.flatnonzero(np.diff(rows[:, 0])) + 1
    limits.check(file.name, edges.size, limits.MAX_TABLES, "tables")
    return [
        (file.hertz(own[0], part[0, 0], 1e6), part[:, 1:], own)
        for part, own in zip(np.split(rows, edges), np.split(lines, edges), strict=True)
        if own.size
    ]


def _patterns(file: File) -> list[Table]:
    tables = []
    for hertz, rows, lines in _by_frequency(file, _PATTERN):
        axes, parts = directions(*rows[:, :2].T.round(6)), linear_parts(rows[:, 2:4])
        tables.append(field_table(file, lines, axes, parts, rows[:, 4], frequency=hertz))
    return tables


def _currents(file: File) -> list[Cut]:
    solutions = []
    for hertz, rows, _ in _by_frequency(file, _CURRENT):
        wires = Wires.between(rows[:, 2:5], rows[:, 5:])
        currents = Currents(np.arange(len(rows)), wires.centres, rows[:, 0] + 1j * rows[:, 1])
        solutions.append(Solution(hertz, wires, currents=currents))
    return solution_cuts(file, solutions)


PATTERN = Format("xnec2c pattern", _titles(_PATTERN), _patterns)
CURRENT = Format("xnec2c currents", _titles(_CURRENT), _currents)
