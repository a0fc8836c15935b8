"""The units of angles, positions, phases and frequencies."""

import re
from collections.abc import Sequence

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.range import Range
from vantenna.core.reading import Notes
from vantenna.ingest.hints import Hints
from vantenna.ingest.preamble import stated_unit, unit_in
from vantenna.ingest.schema import blame
from vantenna.ingest.table import Table
from vantenna.ingest.tables.kinds import CURRENT, PATTERN
from vantenna.ingest.tables.roles import Field, Scan
from vantenna.ingest.unit_names import DEGREE, RADIAN, UNITS, Dimension, Unit, find_unit

_EXAMPLES = {
    "angle": "deg or rad",
    "length": "mm, cm, m, in or lambda",
    "frequency": "Hz, MHz or GHz",
}
_TIP = re.compile(r"\b(?:tip|end|ende|punta|extremite|extremo|конца)\b")
_APEX = re.compile(r"apex|feed|vertex|cent(?:er|re)|origin|source|speis|scheitel|sommet|верш")
_FROM = re.compile(r"\b(?:from|to|vom|von|ab|depuis|desde|от)\b|resistor|load|spitze")
_FROM_TIP = re.compile(r"\bfrom (?:the )?(?:tip|open end)\b(?! to tip)", re.I)
#: In metres, a judgement: positions beyond it are likelier to be in mm.
_LONGEST_ARM = 30
_TURN = 2 * np.pi


def read_axis(scan: Scan) -> None:
    """Give a scan its angles or positions."""
    values, unit = {PATTERN: _angles, CURRENT: _positions}[scan.kind](scan)
    scan.values = values * unit.factor
    scan.unit = unit.name


def _known_unit(
    field: Field | None, key: str, hints: Hints, notes: Notes, *dimensions: Dimension
) -> Unit | None:
    """The unit that a hint or the file gives."""
    stated = field.unit if field and field.unit and field.unit.dimension in dimensions else None
    word = getattr(hints.given, key)
    if word is None or (stated and key in hints.loose):
        return stated
    unit = find_unit(word)
    if unit is None or unit.dimension not in dimensions:
        raise InputError(
            f"{blame('', key)}: '{word}' is not a unit of {dimensions[0]}. "
            f"Use {_EXAMPLES[dimensions[0]]}."
        )
    if field and stated and stated != unit:
        text = f"'{field.name}' is read in {unit.name} as told, though the file says {stated.name}."
        notes.warn(text)
    return unit


def finite(table: Table, field: Field) -> Floats:
    """A column's numbers, with NaN for an instrument's marks for no reading."""
    values = table.numbers(field.column)
    wild = np.abs(values) > 1e30
    if wild.any():
        if np.isinf(values).any():
            raise table.error(np.isinf(values), f"'{field.name}' is infinite.")
        return np.where(wild, np.nan, values)  # SCPI writes 9.91e37
    return values


def _without_markers(values: Floats) -> Floats:
    """With NaN for marks like 999, unless other angles are as large."""
    size = np.abs(values)
    large = size > 900
    if large.any() and np.isin(size[large], (999, 999.9, 999.99, 9999)).all():
        return np.where(large, np.nan, values)
    return values


def _angles(scan: Scan) -> tuple[Floats, Unit]:
    table, field, hints, notes = scan.table, scan.axis, scan.hints, scan.notes
    scan.details["range"] = Range(distance=table.distance)
    values = _without_markers(finite(table, field))
    known = values[~np.isnan(values)]
    reach = float(np.abs(known).max(initial=0))
    unit = _known_unit(field, "angle_unit", hints, notes, "angle")
    unit = unit or stated_unit(table.preamble, "angle")
    like_radians = 1 < reach < _TURN + 0.2 and known.size > 7 and bool((known % 0.25 != 0).any())
    if unit is None:
        unit = RADIAN if like_radians else DEGREE
        other = "deg" if like_radians else "rad"
        text = f"'{field.name}' has no unit; read in {unit.name}."
        if doubtful := reach < 2 * _TURN + 0.2 and known.size > 7:
            text += f" If that is wrong, give {hints.ask('angle_unit', other)}."
        notes.assume(text, "warning" if doubtful else "remark")
    elif unit == DEGREE and like_radians and not hints.given.angle_unit:
        text = f"the angles reach only {reach:.3g}°. If they are radians, give "
        notes.warn(f"{text}{hints.ask('angle_unit', 'rad')}.")
    turns = float(np.ptp(known)) * unit.factor / _TURN if known.size else 0.0
    if (turns > 3.1 or (turns < 1 / 360 and known.size > 7)) and not hints.given.angle_unit:
        row = int(np.nanargmax(np.abs(values)))
        notes.ask(
            f"'{field.name}' spans {turns:.3g} turns ({values[row]:g} {unit.name} on "
            f"{table.places(np.array([row]))}). Correct it if it holds motor steps or a slip, name "
            f"the right column, or confirm its unit, like {hints.ask('angle_unit', 'deg')}."
        )
    return values, unit


def _positions(scan: Scan) -> tuple[Floats, Unit]:
    values = finite(scan.table, scan.axis)
    unit = _known_unit(scan.axis, "position_unit", scan.hints, scan.notes, "length", "wavelength")
    unit = unit or stated_unit(scan.table.preamble, "length", "wavelength")
    if unit is None:
        unit = UNITS["mm" if np.nanmax(np.abs(values), initial=0) > _LONGEST_ARM else "m"]
        scan.notes.ask(
            f"the positions in '{scan.axis.name}' have no unit. They may be in {unit.name}: confirm"
            f" with {scan.hints.ask('position_unit', unit.name)}, or give mm, cm, m, in or lambda."
        )
    scan.details["position_unit"] = "wavelength" if unit.dimension == "wavelength" else "m"
    scan.details["origin"] = scan.hints.given.origin or _origin(scan)
    return values, unit


def _origin(scan: Scan) -> str:
    said, apex = scan.axis.said, scan.hints.ask("origin", "apex")
    if said.says(_APEX):
        return "apex"
    if said.says(_TIP):
        return "tip"
    if said.says(_FROM):
        scan.notes.ask(
            f"cannot tell where '{scan.axis.name}' is measured from. Give {apex} or tip; convert "
            "distances from the resistor first."
        )
    elif any(_FROM_TIP.search(x) and re.search("posi|dist", x, re.I) for x in scan.table.preamble):
        text = f"positions are from the tip, as the text above the table says; if not, give {apex}."
        scan.notes.warn(text)
        return "tip"
    return "apex"


def phases(scan: Scan, field: Field, notes: Notes) -> tuple[Floats, str]:
    """Phases in radians, and the file's unit."""
    values = _without_markers(finite(scan.table, field))
    unit = _known_unit(field, "phase_unit", scan.hints, notes, "angle")
    if unit is None:
        known = values[~np.isnan(values)]
        reach = np.abs(known).max(initial=0)
        unit = RADIAN if reach < _TURN + 0.05 else DEGREE
        text = f"'{field.name}' has no unit; read in {unit.name}."
        if doubtful := scan.kind.needs_phase and unit == DEGREE and np.ptp(known) < 120:
            text += f" Confirm with {scan.hints.ask('phase_unit', 'deg')}, or give rad."
        notes.assume(text, "question" if doubtful else "remark")
    return values * unit.factor, unit.name


def frequency_unit(
    around: Sequence[str], field: Field | None, lowest: float, hints: Hints, notes: Notes
) -> tuple[Unit, bool]:
    """The unit of the file's frequencies, perhaps from the text `around`, and if it is a guess."""
    unit = _known_unit(field, "frequency_unit", hints, notes, "frequency")
    if unit is None and lowest < 1e6:
        unit = unit_in((x for x in around if not re.search(r"\d", x)), "frequency")
    if unit:
        return unit, False
    name = "Hz" if lowest >= 1e6 else "kHz" if lowest >= 1e5 else "MHz" if lowest >= 30 else "GHz"
    text = f"the frequencies have no unit; read in {name}."
    if name == "Hz":
        notes.assume(text)
    else:
        text += f" If that is wrong, give it like {hints.ask('frequency_unit', name)}."
        notes.assume(text, "warning", "frequency_unit")
    return UNITS[name.lower()], name != "Hz"
