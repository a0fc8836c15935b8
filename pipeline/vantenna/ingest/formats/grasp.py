"""GRASP's spherical cuts (.cut): each is a line of text, a line of seven numbers, and its rows."""

import re
from itertools import pairwise, takewhile
from typing import Any

import numpy as np

from vantenna.core.arrays import Floats, to_db
from vantenna.core.errors import InputError
from vantenna.ingest.formats.base import NUMBER, File, Format, refused
from vantenna.ingest.formats.far_field import LINEAR, complex_parts, directions, field_table, held
from vantenna.ingest.preamble import says_simulated
from vantenna.ingest.table import Indices, Table
from vantenna.ingest.titles import frequency_in

_CUT = rf"^{NUMBER} {NUMBER} \d+ {NUMBER} -?\d [12] [23]$"
#: By ICOMP. Codes 5 to 8 are ratios of these, and 9 is the total beside a ratio.
_NAMES = {1: LINEAR, 2: ("Right", "Left"), 3: ("Co", "Cross"), 4: ("Major", "Minor"), 9: LINEAR}


def _read(file: File) -> list[Table]:
    """A table for each set of cuts. The format names no frequency; a new one repeats the cuts."""
    sets: dict[tuple[Any, ...], list[tuple[Indices, Floats, Floats, Floats]]] = {}
    seen: dict[tuple[object, ...], int] = {}
    end = 0
    for line, _ in file.find(_CUT):
        if sum(map(bool, file.lines[end:line])) > 1 and end:
            raise file.error(end, "the cut above has more rows than it promises.")
        first, step, count, constant, code, conical, width = file.rows([line], 7)[0]
        if abs(code) not in _NAMES:
            raise InputError(
                f"{file.name} is a GRASP cut of polarisation ratios, not of the field. Export it "
                "with a linear or theta_phi polarisation."
            )
        rows, lines = file.block(line + 1, count, 2 * int(width))
        end = lines[-1] + 1
        swept, fixed = first + step * np.arange(len(rows)), np.full(len(rows), constant)
        kind = (frequency_in(file.lines[line - 1]), abs(int(code)), conical, width)
        seen[*kind, constant] = turn = seen.get((*kind, constant), 0) + 1
        theta, phi = (fixed, swept) if conical == 2 else (swept, fixed)
        sets.setdefault((*kind, turn), []).append((lines, rows, theta.round(8), phi.round(8)))
    if any(file.lines[end:]):
        raise file.error(end, "what follows the last cut is not one. Export the file again.")

    tables = []
    simulated = "field data in cuts" in file.head[:200] or says_simulated(file.lines[:1])
    for (frequency, code, _, width, turn), cuts in sets.items():
        lines, rows, theta, phi = map(np.concatenate, zip(*cuts, strict=True))
        axes, parts = directions(theta, phi), complex_parts(rows[:, :4], _NAMES[code])
        total = to_db(np.hypot(rows[:, 0], rows[:, 1])) if code == 9 else None
        title = f"set {turn}" if max(seen.values()) > 1 else held(axes)
        about: dict[str, Any] = {"frequency": frequency, "title": title, "simulated": simulated}
        table = field_table(file, lines, axes, {} if code == 9 else parts, total, **about)
        if width == 3:
            table.distance = None
            text = "this is a near field, and the file says neither how near nor on what surface."
            table.notes.warn(text + " It is read as a sphere.")
        tables.append(table)
    return tables


def _resembles_cuts(file: File) -> bool:
    """Whether an early line gives a start, a step and the count of the complex rows under it."""
    for line, (text, row) in enumerate(pairwise(file.head.split("\n")[:20])):
        match = re.fullmatch(rf"{NUMBER} {NUMBER} (\d{{2,6}})(?: {NUMBER}){{2,5}}", text)
        width = len(row.split())
        if match and width in (4, 6) and width != len(text.split()):
            under = (len(row.split()) == width for row in file.lines[line + 1 :])
            if sum(takewhile(bool, under)) == int(match[1]):
                return True
    return False


CUT = Format("GRASP cut", rf"\A(?:.*\n){{0,2}}{_CUT}\n{NUMBER}(?: {NUMBER}){{3,5}}$", _read)
GRID = refused(r"^\+\+\+\+$\n1$", "a GRASP grid. Export spherical cuts (.cut) instead.")
LOOKALIKE = refused(
    _resembles_cuts,
    "like a GRASP cut, but its cuts do not each start with one line of text and GRASP's seven "
    "numbers (V_INI V_INC V_NUM C ICOMP ICUT NCOMP), so the kind of cut and its polarisations are "
    "unknown. Export it as a standard .cut, or as columns of angle and level.",
)
