"""Deciding what each column of a table is."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.errors import InputError
from vantenna.core.reading import Notes
from vantenna.ingest import vocabulary as words
from vantenna.ingest.choose import listed, pick
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Column, Indices, Table
from vantenna.ingest.tables import shapes
from vantenna.ingest.tables.kinds import BY_NAME, ScanKind
from vantenna.ingest.titles import AXES, Meaning, Role, meaning, without_last_word
from vantenna.ingest.unit_names import LEVELS, Unit, find_unit

_HINTED: tuple[Role, ...] = ("angle", "position", "level", "phase", "sigma", "frequency")
_MEASURED: tuple[Role, ...] = (*AXES, "level", "phase", "frequency")
_BY_DIMENSION: dict[str, Role] = {
    "angle": "angle",
    "length": "position",
    "wavelength": "position",
    "frequency": "frequency",
    "time": "time",
    **dict.fromkeys(LEVELS, "level"),
}


class NoAxisError(InputError):
    """A table has neither angles nor positions."""


class SweepError(NoAxisError):
    """A table is a frequency sweep, which may be one angle of a set of files."""


@dataclass(eq=False)
class Field:
    """A column, with what it is taken to be."""

    column: Column
    said: Meaning
    role: Role
    unit: Unit | None
    #: A hint named it.
    hinted: bool = False
    #: It is the level only for want of a better one.
    guessed: bool = False
    #: For a real part.
    imaginary: "Field | None" = None

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def complex(self) -> Complexes | None:
        """Its numbers, if they have imaginary parts."""
        part = self.imaginary.column.values if self.imaginary else self.column.imaginary
        return None if part is None else self.column.values + 1j * part


@dataclass(eq=False)
class Key:
    """Something that tells cuts apart: which value each row has, and each value's name."""

    codes: Indices
    names: list[str]
    #: For a second angle, its column and its values in degrees.
    angle: tuple[Field, Floats] | None = None
    #: For the frequency, its values.
    hertz: list[float] | None = None
    #: It tells the two arms apart, which are both fitted.
    arms: bool = False


@dataclass
class Scan:
    """One axis of a table, the columns that go with it, and what is found out about them."""

    table: Table
    hints: Hints
    kind: ScanKind
    axis: Field
    others: list[Field]
    notes: Notes
    #: From `read_axis`: in radians, metres or wavelengths; the file's unit; a measurement's fields.
    values: Floats = field(init=False)
    unit: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    #: From `find_keys`: all that splits its rows, and the column and unit of any frequencies.
    keys: list[Key] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    frequency_guessed: bool = False

    def having(self, *roles: Role) -> list[Field]:
        """The other columns with one of these roles."""
        return [other for other in self.others if other.role in roles]


def fields_of(table: Table, hints: Hints) -> list[Field]:
    """The columns that hold anything, each with the role that its title or a hint gives it."""
    fields = _fields(table)
    _apply_hints(table, fields, hints)
    empty = [f for f in fields if not (f.column.textual or f.column.filled.size or f.hinted)]
    for one in [one for one in empty if one.role in _MEASURED][:5]:
        table.notes.skip(f"'{one.name}' is empty.", "warning")
    return [one for one in fields if one not in empty] if empty else fields


def _fields(table: Table) -> list[Field]:
    fields: list[Field] = []
    ellipse = any(re.search("axial|sense|ellip", c.title, re.I) for c in table.columns[:50])
    for column in table.columns:
        if not column.title and not column.textual and (label := _label_in(fields)):
            column = replace(column, title=label)
        said = _meaning(column)
        if column.textual and _lend_units(table, column, said, fields):
            continue
        role, unit = said.role, column.unit or said.unit
        if column.unit and role in ("unknown", "position"):
            role = _BY_DIMENSION[column.unit.dimension]
        if column.imaginary is not None and role == "unknown":
            role = "level"
        if column.textual and role in _MEASURED and _is_label(column):
            role = "category"  # such as "Direction: CW" or "Pattern: E-plane"
        if said.words == "f" and not unit and column.varies and not _is_sweep(column):
            role = "unknown"  # F is also the usual letter for a pattern
        if "tilt" in said.words and (ellipse or shapes.wanders(column)):
            role = "unrelated"  # the polarisation's, not a positioner's
        fields.append(Field(column, said, role, unit))
    return fields


def _meaning(column: Column) -> Meaning:
    """What the title says, unless the values show that its last word is no unit."""
    said, level = meaning(column.title), without_last_word(column.title)
    if level is None or said.role == "level" or not column.varies:
        return said
    values = column.filled
    like_phase = said.role == "phase" and -7 < values.min() < 0 < values.max() < 7
    like_phase |= said.role == "phase" and 0 <= values.min() < 3.2 < 5.5 < values.max() < 6.3
    if like_phase and not level.says(words.POWER):
        return said
    return said if said.role != "phase" and shapes.scan_likeness(column) == 2 else level


def _label_in(fields: list[Field]) -> str:
    """The title that every row repeats before a number, as in "Angle: 10 RSSI: -42"."""
    before = fields[-1].column if fields else None
    if before and before.textual and not before.title and len(before.texts) == 1:
        label = before.texts[0].rstrip(":= ")
        return label if meaning(label).role in _MEASURED else ""
    return ""


def _is_sweep(column: Column) -> bool:
    return bool(column.filled.min() > 0) and shapes.takes_few_values(column.filled)


def _is_label(column: Column) -> bool:
    return not column.filled.size and len(column.texts) <= max(2, column.values.size // 3)


def _lend_units(table: Table, column: Column, said: Meaning, fields: list[Field]) -> bool:
    """If a column holds units, give them to the column of numbers that they belong to."""
    if len(column.texts) > 12 or column.codes is None or said.role == "category":
        return False
    units = [find_unit(text) for text in column.texts]
    first = next((unit for unit in units if unit), None)
    if not (first and fields) or any(t and not u for t, u in zip(column.texts, units, strict=True)):
        return False
    role = _BY_DIMENSION[first.dimension]
    own_words = set(said.words.split())
    owner = next((f for f in fields if own_words & set(f.said.words.split())), fields[-1])
    if owner.role not in (role, "unknown", "position", "phase", "sigma"):
        owner = next((f for f in reversed(fields) if f.role == role), owner)
    if owner.column.textual or (len(first.name) == 1 and owner.unit and not said.says(words.UNIT)):
        return False
    for code, unit in enumerate(units):
        if unit and unit.base != first.base:
            problem = f"the unit changes from {first.name} to {unit.name}. Use one unit throughout."
            raise table.error(column.codes == code, problem)
    factors = np.array([(unit or first).factor / first.factor for unit in units])
    owner.column = replace(owner.column, values=owner.column.values * factors[column.codes])
    owner.unit = first
    if owner.role in ("unknown", "position"):
        owner.role = role
    return True


def _apply_hints(table: Table, fields: list[Field], hints: Hints) -> None:
    titles = [column.name for column in table.columns]
    kind = hints.given.kind
    for role in _HINTED:
        value = getattr(hints.given, key := f"{role}_column")
        if not value or (kind and role in AXES and role != BY_NAME[kind].axis):
            continue
        chosen: list[int] = []
        for wanted in [value] if isinstance(value, str) else value:
            if wanted.lower() == "none" and role in ("phase", "sigma", "frequency"):
                continue
            found = pick(wanted, titles)
            if len(found) > 1 and role == "level":
                levels = {f.column.number - 1 for f in fields if f.role == "level"}
                found = [place for place in found if place in levels] or found
            if not found and key in hints.loose:
                break
            if not found or (len(found) > 1 and role != "level"):
                problem = "several columns match" if found else "there is no column"
                # In a set of sweeps, the hint may name a number in the files' names.
                sweep = role in AXES and any(one.role == "frequency" for one in fields)
                sweep &= not any(one.role in AXES for one in fields)
                raise (SweepError if sweep else NoAxisError)(
                    f"{table.source}: {problem} '{wanted}' (--{role}-column, or {key} "
                    f"in TOML). Give the title or number of one of: {describe_columns(table)}."
                )
            chosen += [table.columns[place].number for place in found]
        else:
            for one in fields:
                if one.column.number in chosen:
                    # Naming a real part names the pair.
                    one.role = "real" if (role, one.role) == ("level", "real") else role
                    one.hinted = True
                elif one.role == role and role not in AXES:
                    one.role = "unrelated"


def describe_columns(table: Table) -> str:
    """The columns as a user can name them."""
    return listed(
        [f"{c.number} '{c.title:.40}'" if c.title else str(c.number) for c in table.columns]
    )
