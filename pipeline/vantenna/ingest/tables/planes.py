"""Cuts through a grid of two angles: either way across it, or two half-planes joined."""

import re

import numpy as np

from vantenna.core.arrays import Floats, wrap_degrees
from vantenna.core.errors import InputError
from vantenna.ingest.table import Column, plain_column
from vantenna.ingest.tables.groups import short_name
from vantenna.ingest.tables.roles import Field, Scan
from vantenna.ingest.titles import meaning
from vantenna.ingest.unit_names import DEGREE

_HALVES = re.compile(r"(.*?)(-?\d+(?:\.\d+)?)\s*\+\s*(-?\d+(?:\.\d+)?)")
AZIMUTH = re.compile(r"\b(?:phi|φ|azimuth)\b")
HORIZONTAL = re.compile(r"\be?(?:phi|φ|hor\w*)\b")


def elevation_of(column: Column) -> Floats | None:
    """Degrees above a solver's x-y plane, if the column is its θ or its elevation."""
    said = meaning(column.title)
    if said.unit != DEGREE or said.words not in ("theta", "θ", "elevation"):
        return None
    up = column.values if said.words == "elevation" else 90 - column.values
    return 90 - np.abs(wrap_degrees(up - 90))


def elevations(scan: Scan, level: Field) -> Floats | None:
    """How far each row of a solver's azimuth scan is out of its x-y plane, in radians."""
    if not (scan.kind.on_sphere and scan.table.solver and scan.axis.said.says(AZIMUTH)):
        return None
    columns = [one.column for one in scan.having("angle", "key", "index")]
    if held := re.search(r"theta='?(-?\d+(?:\.\d+)?) ?deg", level.name, re.I):  # as HFSS writes it
        columns = [plain_column("Theta (deg)", 0, np.full(scan.values.size, float(held[1])))]
    found = map(elevation_of, columns)
    return next((np.radians(np.abs(up).round(6)) for up in found if up is not None), None)


def turn_for_cut(scan: Scan) -> None:
    """For a cut like "Theta 90" in a table that sweeps theta, sweep the other angle."""
    others = [one for one in scan.having("angle") if one.column.varies]
    if len(others) != 1 or not scan.kind.on_sphere or scan.axis.hinted:
        return
    own = set(scan.axis.said.words.split()) - set(others[0].said.words.split())
    held = "|".join(map(re.escape, [short_name(scan.axis), *own]))
    if any(re.search(rf"(?:^|, )(?:{held})\W*\d", cut, re.I) for cut in scan.hints.given.cut):
        scan.others[scan.others.index(others[0])] = scan.axis
        scan.axis = others[0]


def join_halves(scan: Scan) -> None:
    """Let theta run on past 180° where two half-planes make one cut.

    That is done if the file has only those two, as CST writes a polar cut, or if a hint asks.
    """
    key = next((key for key in scan.keys if key.angle), None)
    if key is None or key.angle is None:
        return
    second, values = key.angle
    own, other = short_name(scan.axis), short_name(second)
    half_turn = np.nanmin(scan.values) > -1e-6 and np.nanmax(scan.values) < np.pi + 1e-6
    polar = half_turn and bool(re.search("theta|θ", own, re.I))
    asked = next(filter(None, map(_HALVES.fullmatch, scan.hints.given.cut)), None)
    near, far = (float(asked[2]), float(asked[3])) if asked else values[:2]
    halves = [np.flatnonzero(np.abs(values - value) < 0.01) for value in (near, far)]
    opposite = polar and abs(abs(far - near) - 180) < 0.01 and all(half.size for half in halves)
    if asked and not opposite:
        raise InputError(
            f"{scan.table.source}: the cut '{asked[0]}' needs theta from 0° to 180° at two values "
            f"of '{other}' that are in the file and 180° apart."
        )
    if not (opposite and (asked or values.size == 2)):
        text = f'for a cut along {other} instead, give one like --cut "{own} 90"'
        text += f'; to join two half-planes, --cut "{other} 0+180".' if polar else "."
        scan.table.notes.assume(f"each cut runs along {own}; {text}", code="cut")
        return
    front, back = int(halves[0][0]), int(halves[1][0])
    behind = key.codes == back
    key.codes = np.where(behind, front, key.codes)
    key.names[front] = asked[0] if asked else f"{other} {near:g}+{far:g}"
    text = f"{other} {near:g}° and {far:g}° are one cut, whose angle is 360° − {own}"
    scan.notes.assume(f"{text} on the second half.")
    scan.values = np.where(behind, 2 * np.pi - scan.values, scan.values)
