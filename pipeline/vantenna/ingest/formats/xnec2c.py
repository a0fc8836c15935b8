"""The CSV files that xnec2c saves of its patterns and currents."""

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.reading import Cut
from vantenna.ingest.formats.base import File, Format
from vantenna.ingest.formats.far_field import Part, directions, field_table
from vantenna.ingest.formats.solution import Currents, Solution, solution_cuts
from vantenna.ingest.formats.wires import Wires
from vantenna.ingest.table import Indices, Table

_PATTERN = "mhz phi theta gain_total gain_horiz gain_vert gain_rhcp gain_lhcp"
_CURRENT = r"mhz seg tag current_real current_imag current_mag (?:charge_\w+ ){3}x1 y1 z1 x2 y2 z2"


def _by_frequency(file: File, titles: str, width: int) -> list[tuple[float, Floats, Indices]]:
    heading = next(file.find(titles))[0]
    lines = np.array([i for i in range(heading + 1, len(file.lines)) if file.lines[i]], np.intp)
    rows = file.rows(lines, width)
    edges = np.flatnonzero(np.diff(rows[:, 0])) + 1
    return [
        (file.hertz(own[0], part[0, 0], 1e6), part, own)
        for part, own in zip(np.split(rows, edges), np.split(lines, edges), strict=True)
        if own.size
    ]


def _patterns(file: File) -> list[Table]:
    tables = []
    for hertz, rows, lines in _by_frequency(file, _PATTERN, 8):
        phi, theta, total, horizontal, vertical = rows[:, 1:6].T
        parts: dict[str, Part] = {"Vertical": (vertical, None), "Horizontal": (horizontal, None)}
        axes = directions(theta.round(6), phi.round(6))
        tables.append(field_table(file, lines, axes, parts, total, frequency=hertz))
    return tables


def _currents(file: File) -> list[Cut]:
    solutions = []
    for hertz, rows, _ in _by_frequency(file, _CURRENT, 15):
        wires = Wires.between(rows[:, 9:12], rows[:, 12:])
        currents = Currents(np.arange(len(rows)), wires.centres, rows[:, 3] + 1j * rows[:, 4])
        solutions.append(Solution(hertz, wires, currents=currents))
    return solution_cuts(file, solutions)


PATTERN = Format("xnec2c pattern", f"^{_PATTERN}$", _patterns)
CURRENT = Format("xnec2c currents", f"^{_CURRENT}$", _currents)
