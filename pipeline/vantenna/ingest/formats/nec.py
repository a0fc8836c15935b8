"""The output of NEC-2 (nec2c, nec2++, 4nec2, the original) or NEC-5, or just its pattern rows."""

import re

import numpy as np

from vantenna.core.arrays import Floats, to_db
from vantenna.core.errors import InputError
from vantenna.core.reading import Cut
from vantenna.core.soil import SOILS, Soil
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.ingest.formats.base import NUMBER, ROW, File, Format, refused
from vantenna.ingest.formats.far_field import directions, field_table, held, linear_parts
from vantenna.ingest.formats.solution import Currents, Solution, s11_sweeps, solution_cuts
from vantenna.ingest.formats.wires import Wires
from vantenna.ingest.table import Indices, Table

_PATTERN_ROW = rf"^(?:{NUMBER} ){{7}}(?:linear|left|right)(?: {NUMBER}){{4}}$"
_LINE = (
    r"- (?P<segments>segmentation data) -|- (?P<currents>currents and location|wire currents) -"
    r"|- (?P<loading>structure impedance loading) -|- (?P<source>antenna input parameters) -"
    r"|(?P<pattern>^theta phi (?:vert|major))|(?P<scattered>^plane wave|- cross section -)"
    r"|(?P<ground>^(?:perfect|finite) ground|^radial wire ground)|(?P<free>^free space$)"
    rf"|^relative dielectric const\.? ?[=:] ?(?P<permittivity>{NUMBER})"
    rf"|^frequency ?[=:] ?(?P<frequency>{NUMBER}) mhz"
    rf"|data card n[o0][.:] ?\d+ ld (?P<card>-?\d(?: \d{{1,6}}){{3}}(?:(?: |(?=-)){NUMBER}){{3}})"
    r"|- (?P<near>near electric fields|radiated fields near ground) -"
    rf"|(?P<row>{_PATTERN_ROW})"
)
#: Neighbours' centres are a segment apart to within this part, unless the wire bends by over 7°.
_IN_LINE = 2e-3
_LOAD_TYPE = re.compile(r"(?:series|parallel|impedance|wire|meter\))$")


def _read(file: File) -> list[Cut]:
    solutions = [Solution()]
    cards: list[list[float]] = []
    tags = np.empty(0)
    lit = left_out = False  # by a plane wave
    end = 0
    for line, match in file.find(_LINE):
        kind, now = match.lastgroup, solutions[-1]
        if line < end:
            continue
        anew = kind in ("segments", "frequency", "loading", "source", "scattered")
        if anew or (kind == "currents" and now.currents):
            solutions.append(now := now.anew())
        if kind == "frequency":
            now.frequency = file.hertz(line, match[kind], 1e6)
        elif kind == "card":
            cards.append([float(number) for number in re.findall(NUMBER, match[kind])])
        elif kind == "loading":
            # The table says how many loads are in force, and the last cards what they are.
            count = _count_loads(file.lines, line)
            active = cards[-count:] if 0 < count <= len(cards) and now.frequency else []
            now.loads = _loads(active, tags, now.frequency or 0.0)
        elif kind == "near":
            file.notes.skip("the tables of near fields are not used.")
        elif kind in ("ground", "free"):
            now.ground = kind == "ground"
            now.soil = SOILS["perfect"] if match[kind].startswith("perfect") else None
        elif kind == "permittivity":
            siemens = re.search(
                rf"conductivity ?[=:] ?({NUMBER})", " ".join(file.lines[line : line + 2])
            )
            now.soil = Soil(float(match[kind]), float(siemens[1])) if siemens else None
        elif kind in ("scattered", "source"):
            lit = kind == "scattered"
            now.impedance = None if lit else _input_impedance(file, line)
        elif (lines := _rows(file, line, kind == "row")).size:
            end = lines[-1] + 1
            if kind == "segments":
                rows = file.rows(lines, 12)
                now.wires, tags = _wires(rows), rows[:, 11]
            elif lit:
                left_out = True
            elif kind == "currents":
                rows = file.rows(lines, 10)
                segments, amperes = rows[:, 0].astype(np.intp) - 1, rows[:, 6] + 1j * rows[:, 7]
                if not tags.size and now.frequency:
                    now.wires = _wires_of_currents(rows, SPEED_OF_LIGHT / now.frequency)
                    segments = np.arange(len(rows))
                now.currents = Currents(segments, rows[:, 2:5], amperes, "wavelength")
            else:
                now.patterns.append(_pattern(file, lines))
    cuts = solution_cuts(file, solutions) + s11_sweeps(file, solutions)
    if left_out and not cuts:
        raise InputError(
            f"{file.name} is NEC output for an incident plane wave, so it holds a scattering "
            "cross section, not the antenna's pattern. Feed the antenna with an EX 0 card."
        )
    if not cuts:
        raise InputError(
            f"{file.name} is NEC output with no radiation pattern or currents in it. "
            "Add an RP card to the deck, and check that the run ended without an error."
        )
    if left_out:
        file.notes.skip("left out the runs with a plane wave.", "warning")
    return cuts


def _rows(file: File, line: int, is_row: bool) -> Indices:
    """The table under a heading, or around a row. A row with no field names no sense."""
    while is_row and line >= 0 and ROW.match(file.lines[line]):
        line -= 1
    return file.under(line)


def _input_impedance(file: File, heading: int) -> complex | None:
    """In ohms, if there is just one source. A row ends with impedance, admittance and power."""
    rows = file.under(heading, reach=5)
    numbers = re.findall(NUMBER, file.lines[rows[0]]) if rows.size == 1 else []
    ohms = complex(float(numbers[-5]), float(numbers[-4])) if len(numbers) >= 11 else np.nan
    return ohms if np.isfinite(ohms) and ohms.real >= 0 else None


def _wires(rows: Floats) -> Wires:
    up, around = np.radians(rows[:, 5:7].T)
    unit = np.column_stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
    return Wires(rows[:, 1:4], unit, rows[:, 4])


def _wires_of_currents(rows: Floats, wavelength: float) -> Wires:
    """For an output with no table of segments, such as NEC-5's.

    A segment points along the step to its neighbour in the same straight wire. One that has no
    such neighbour has no known direction, and so is on neither arm.
    """
    tags, centres, lengths = rows[:, 1], rows[:, 2:5], rows[:, 5]
    steps = np.diff(centres, axis=0)
    apart = np.linalg.norm(steps, axis=1)
    in_line = np.isclose(apart, (lengths[:-1] + lengths[1:]) / 2, rtol=_IN_LINE) & (apart > 0)
    first = np.flatnonzero(in_line & (tags[:-1] == tags[1:]))
    unit = np.zeros_like(centres)
    unit[first] = unit[first + 1] = steps[first] / apart[first, None]
    return Wires(centres * wavelength, unit, lengths * wavelength)


def _count_loads(lines: list[str], heading: int) -> int:
    count = 0
    for line in range(heading + 1, len(lines)):
        if "- " in lines[line] or (line > heading + 12 + 2 * count):
            break
        count += _LOAD_TYPE.search(lines[line]) is not None
    return count


def _loads(cards: list[list[float]], tags: Floats, frequency: float) -> dict[int, complex]:
    """The lumped loads of LD cards, by segment. Those on one segment add."""
    ohms: dict[int, complex] = {}
    jw = 2j * np.pi * frequency
    for kind, tag, first, last, r, second, c in cards:
        if kind == 4:
            value = complex(r, second)
        elif kind == 0:
            value = r + jw * second + (1 / (jw * c) if c else 0)
        elif kind == 1:
            siemens = (1 / r if r else 0) + (1 / (jw * second) if second else 0) + jw * c
            value = 1 / siemens if siemens else 0
        else:
            continue
        segments = np.flatnonzero((tags == tag) | (tag == 0))
        for segment in segments[int(first) - 1 : int(last or first)] if first else segments:
            ohms[int(segment)] = ohms.get(int(segment), 0) + value
    return ohms


def _pattern(file: File, lines: Indices) -> Table:
    rows = file.rows(lines, 11)
    total, fields = rows[:, 4], rows[:, [7, 9]]
    if np.median(np.abs(total - rows[:, 2:4].max(axis=1) - 1.5)) > 1.6:
        raise file.error(lines[0], "the columns are not in NEC's order. Give NEC's own output.")
    # The two gains printed may be along the axes of the ellipse instead; the fields never are.
    shares = total[:, None] + to_db(fields / np.hypot(*fields.T)[:, None])
    gains = np.where(np.abs(shares - rows[:, 2:4]) > 0.05, shares, rows[:, 2:4])
    axes, parts = directions(rows[:, 0], rows[:, 1]), linear_parts(gains, rows[:, [8, 10]])
    return field_table(file, lines, axes, parts, total, title=held(axes))


OUTPUT = Format(
    "NEC-2 output",
    r"^(?![#!%/]).{0,40}(?:numerical electromagnetics code|- structure specification -)"
    rf"|^theta phi (?:vert|major)\S* (?:hor|minor)\S* total axial|{_PATTERN_ROW}",
    _read,
)
NEC5 = Format("NEC-5 output", r"^(?![#!%/]).{0,40}numerical electromagnetics code \(nec-5\)", _read)
DECK = refused(
    r"^gw ?\d+ \d+ \S+ \S+ \S+|^cm\b.*\n(?:.*\n){0,200}?ce\b.*\n(?:sy|g[wahx]) ",
    "NEC's input deck. Run NEC on it, and give the output.",
)
