"""The printed output of MININEC and pymininec, and the pattern table of MMANA-GAL."""

import numpy as np

from vantenna.core.arrays import Floats, to_db
from vantenna.core.errors import InputError
from vantenna.core.reading import Cut
from vantenna.ingest.formats.base import NUMBER, ROW, File, Format
from vantenna.ingest.formats.far_field import directions, field_table, held, linear_parts
from vantenna.ingest.formats.solution import Currents, Solution, solution_cuts
from vantenna.ingest.formats.wires import Wires
from vantenna.ingest.table import Table

_LINE = (
    rf"^frequency ?\(mhz\): ?(?P<frequency>{NUMBER})|^environment.*: ?(?P<environment>[-+]?\d)"
    r"|(?P<wire>^x y z radius connection segments)|^wire no\. ?(?P<pulses>\d{1,5}) coordinates"
    rf"|^pulse no\. resistance reactance: ?(?P<load>\d{{1,6}} {NUMBER} {NUMBER})"
    r"|(?P<loads>^number of loads)|(?P<source>\* source data \*)"
    r"|(?P<currents>\* current data \*)|(?P<pattern>^zenith\S* azimuth\S* )"
)
#: Each wire is cut into this many segments, which serve only to find the V.
_PIECES = 4


def _read(file: File) -> list[Cut]:
    solutions = [Solution()]
    ends: list[Floats] = []
    pulses: dict[int, tuple[int, Floats]] = {}  # each one's wire and place
    loads: dict[int, complex] = {}
    for line, match in file.find(_LINE):
        kind, now = match.lastgroup, solutions[-1]
        if kind in ("frequency", "source"):
            solutions.append(now := now.anew())
        if kind == "frequency":
            now.frequency = file.hertz(line, match[kind], 1e6)
        elif kind == "environment":
            now.ground = int(match[kind]) != 1
            ends, pulses, loads = [], {}, {}
        elif kind == "wire":
            first, second = file.rows([line + 1], 4), file.rows([line + 2], 6)
            ends.append(np.linspace(first[0, :3], second[0, :3], _PIECES + 1))
        elif kind == "pulses" and int(match[kind]) <= len(ends):
            rows = file.rows(file.under(line, 2), 7)
            pulses |= {int(row[6]): (int(match[kind]) - 1, row[:3]) for row in rows}
        elif kind == "loads":
            loads = {}
        elif kind == "load":
            pulse, resistance, reactance = map(float, match[kind].split())
            loads[int(pulse)] = loads.get(int(pulse), 0) + complex(resistance, reactance)
        elif kind == "source" and ends:
            points = np.array(ends)
            now.wires = Wires.between(points[:, :-1].reshape(-1, 3), points[:, 1:].reshape(-1, 3))
            wires = [pulses[pulse][0] for pulse in loads if pulse in pulses]
            lumped = len(set(wires)) == len(loads)
            now.loads = {pulses[p][0] * _PIECES: z for p, z in loads.items()} if lumped else {}
        elif kind == "currents":
            now.currents = _currents(file, line, pulses)
        elif kind == "pattern" and (table := _pattern(file, line)):
            # The same directions may be printed once as gains and once as fields.
            size = len(table.lines)
            if not any((t.title, len(t.lines)) == (table.title, size) for t in now.patterns):
                now.patterns.append(table)
    if cuts := solution_cuts(file, solutions):
        return cuts
    raise InputError(f"{file.name} is MININEC output with no pattern in it. Ask for a far field.")


def _currents(file: File, heading: int, pulses: dict[int, tuple[int, Floats]]) -> Currents | None:
    """The numbered pulses. Rows marked E and J are the ends and junctions of wires."""
    lines = []
    for line in range(heading + 1, len(file.lines)):
        if file.lines[line].startswith(("*", "frequency")):
            break
        if ROW.match(file.lines[line]):
            lines.append(line)
        elif file.lines[line].startswith("j "):
            file.notes.skip("the currents at junctions of wires are not used.")
    rows = np.array([row for row in file.rows(lines, 5) if int(row[0]) in pulses])
    if not rows.size:
        return None
    wires, points = zip(*(pulses[int(pulse)] for pulse in rows[:, 0]), strict=True)
    return Currents(np.array(wires) * _PIECES, np.array(points), rows[:, 1] + 1j * rows[:, 2])


def _pattern(file: File, heading: int) -> Table | None:
    names = file.lines[heading].split()[2:]
    lines = file.under(heading, 3)
    fields = names == ["e(theta)", "e(phi)"]
    if not lines.size or not (fields or {"ver", "hor"} <= {name[:3] for name in names}):
        return None
    rows = file.rows(lines, 6 if fields else 2 + len(names))
    axes = directions(rows[:, 0], rows[:, 1])
    if fields:
        parts = linear_parts(to_db(rows[:, [2, 4]]), rows[:, [3, 5]])
        return field_table(file, lines, axes, parts, quantity="field (dB)", title=held(axes))
    gains = {name[:3]: column for name, column in zip(names, rows[:, 2:].T, strict=True)}
    parts = linear_parts(np.column_stack([gains["ver"], gains["hor"]]))
    return field_table(file, lines, axes, parts, gains.get("tot"), title=held(axes))


OUTPUT = Format(
    "MININEC output",
    r"^mini-?nec$|^mini-numerical electro|^zenith\S* azimuth\S* vert\S* hor\S* total\S*$",
    _read,
)
