"""Deciding what each column of a table is."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.reading import Note
from vantenna.ingest import vocabulary as words
from vantenna.ingest.choose import listed, pick
from vantenna.ingest.hints import Hints, Kind
from vantenna.ingest.table import Column, Table
from vantenna.ingest.tables import shapes
from vantenna.ingest.titles import AXES, Meaning, Role, meaning
from vantenna.ingest.unit_names import LEVELS, Unit, find_unit

_HINTED: dict[str, Role] = {
    "angle_column": "angle",
    "position_column": "position",
    "level_column": "level",
    "phase_column": "phase",
    "sigma_column": "sigma",
    "frequency_column": "frequency",
}
_BY_DIMENSION: dict[str, Role] = {
    "angle": "angle",
    "length": "position",
    "wavelength": "position",
    "frequency": "frequency",
    "time": "time",
    **dict.fromkeys(LEVELS, "level"),
}
_OF_EITHER_KIND = re.compile(r"\bpos(?:i\w+)?\b|pozyc|позиц|положен|位置")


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

    @property
    def name(self) -> str:
        return self.column.name


@dataclass
class Scan:
    """One axis of a table, and the columns that go with it."""

    kind: Kind
    axis: Field
    others: list[Field]
    notes: list[Note] = field(default_factory=list)

    def having(self, *roles: Role) -> list[Field]:
        """The other columns with one of these roles."""
        return [other for other in self.others if other.role in roles]


def find_scans(table: Table, hints: Hints) -> list[Scan]:
    """The scans in a table: one, or several side by side."""
    fields = _fields(table)
    _apply_hints(table, fields, hints)
    empty = [f for f in fields if not (f.column.textual or f.column.filled.size or f.hinted)]
    for one in [one for one in empty if one.role in (*AXES, "level", "phase", "frequency")][:5]:
        table.notes.append(Note("skipped", f"'{one.name}' is empty.", "warning"))
    fields = [one for one in fields if one not in empty] if empty else fields
    return [_scan(table, part, hints) for part in _side_by_side(fields)]


def _fields(table: Table) -> list[Field]:
    fields: list[Field] = []
    for column in table.columns:
        if not column.title and not column.textual and (label := _label_in(fields)):
            column = replace(column, title=label)
        said = meaning(column.title)
        if column.textual and _lend_units(table, column, said, fields):
            continue
        role, unit = said.role, column.unit or said.unit
        if column.unit and role in ("unknown", "position"):
            role = _BY_DIMENSION[column.unit.dimension]
        if column.textual and role in (*AXES, "level", "phase", "frequency") and _is_label(column):
            role = "category"  # such as "Direction: CW" or "Pattern: E-plane"
        if said.words == "f" and not unit and column.varies and not _is_sweep(column):
            role = "unknown"  # F is also the usual letter for a pattern
        fields.append(Field(column, said, role, unit))
    return fields


def _label_in(fields: list[Field]) -> str:
    """The title that every row repeats before a number, as in "Angle: 10 RSSI: -42"."""
    before = fields[-1].column if fields else None
    if before and before.textual and not before.title and len(before.texts) == 1:
        label = before.texts[0].rstrip(":= ")
        return label if meaning(label).role in (*AXES, "level", "phase", "frequency") else ""
    return ""


def _is_sweep(column: Column) -> bool:
    values = column.filled
    return bool(values.min() > 0 and np.unique(values).size <= values.size / 3)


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
            raise table.error(
                int(np.argmax(column.codes == code)),
                f"the unit changes from {first.name} to {unit.name}. Use one unit throughout.",
            )
    factors = np.array([(unit or first).factor / first.factor for unit in units])
    owner.column = replace(owner.column, values=owner.column.values * factors[column.codes])
    owner.unit = first
    if owner.role in ("unknown", "position"):
        owner.role = role
    return True


def _apply_hints(table: Table, fields: list[Field], hints: Hints) -> None:
    titles = [column.name for column in table.columns]
    for key, role in _HINTED.items():
        value = getattr(hints.given, key)
        if not value or (key, hints.given.kind) in (
            ("angle_column", "current"),
            ("position_column", "pattern"),
        ):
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
                raise NoAxisError(
                    f"{table.source}: {problem} '{wanted}' (--{key.replace('_', '-')}, or {key} "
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


def _side_by_side(fields: list[Field]) -> list[list[Field]]:
    """Split "angle, level, angle, level" into a part for each angle."""
    axes = [i for i, f in enumerate(fields) if f.role in AXES and f.column.varies]
    levels = [i for i, f in enumerate(fields) if f.role in ("level", "real")]
    if len(axes) < 2 or not levels or any(fields[i].hinted for i in axes):
        return [fields]
    if levels[0] < axes[0] and levels[-1] < axes[-1]:
        ends = [a + 1 for a, b in pairwise(axes) if any(a < i < b for i in levels)]
        return [fields[a:b] for a, b in zip([0, *ends], [*ends, len(fields)], strict=True)]
    starts = [b for a, b in pairwise(axes) if any(a < i < b for i in levels) and levels[-1] > b]
    shared = fields[: axes[0]]
    bounds = zip([axes[0], *starts], [*starts, len(fields)], strict=True)
    return [shared + fields[a:b] for a, b in bounds]


def _scan(table: Table, fields: list[Field], hints: Hints) -> Scan:
    notes: list[Note] = []
    for one in fields:
        if one.role == "unknown" and not one.column.textual:
            if shapes.is_clock(one.column):
                one.role = "time"
            elif shapes.is_hertz(one.column) and not any(f.role == "frequency" for f in fields):
                one.role = "frequency"
    axis = _titled_axis(table, fields, hints, notes)
    axis = axis or _untitled_axis(table, fields, hints, notes)
    table.numbers(axis.column)
    others = [one for one in fields if one is not axis]
    return Scan(_kind(axis, others, hints, notes), axis, others, notes)


def _titled_axis(
    table: Table, fields: list[Field], hints: Hints, notes: list[Note]
) -> Field | None:
    axes = [one for one in fields if one.role in AXES]
    varying = [one for one in axes if one.column.varies or one.column.textual]
    angles = [one for one in varying if one.role == "angle"]
    positions = [one for one in varying if one.role == "position"]
    kind = hints.given.kind
    if angles and positions and kind is None:
        is_current = varying[0].role == "position" and positions[0].unit is not None
        kind = "current" if is_current else "pattern"
    candidates = (positions or angles) if kind == "current" else (angles or positions)
    hinted = [one for one in axes if one.hinted]
    if not (hinted or candidates):
        if axes and not any(one.role == "unknown" and one.column.varies for one in fields):
            raise NoAxisError(
                f"{table.source}: '{axes[0].name}' is the same in every row, so this is not a "
                "scan. If there is one file for each angle, give their folder."
            )
        return None

    # A scan's own axis changes fastest; the actual angle beats the commanded one.
    axis = (hinted or candidates)[0]
    if len(candidates) > 1 and not hinted:
        axis = max(candidates[:10], key=lambda one: shapes.changes(one.column))
    twins = [one for one in candidates[:10] if one is axis or _same_scan(one, axis)]
    if len(twins) > 1:
        if not hinted:
            axis = max(twins, key=_actualness)
        told = hinted or len({_actualness(one)[:2] for one in twins}) > 1
        told = told or len({one.said.words for one in twins}) == 1
        for one in twins:
            if one is not axis:
                one.role = "index"
                key = f"{axis.role}_column"
                text = (
                    f"used '{axis.name}' rather than '{one.name}'; to swap, give "
                    f"{hints.ask(key, one.name)}."
                )
                notes.append(Note("assumed", text, "remark" if told else "warning"))
    rivals = [one for one in positions if one is not axis and one.role == "position"]
    if axis.role == "position" and rivals and not hinted:
        text = (
            f"both '{axis.name}' and '{rivals[0].name}' vary. Name the one that is the distance "
            f"along the arm, like {hints.ask('position_column', axis.name)}."
        )
        notes.append(Note("assumed", text, "question"))
    return axis


def _same_scan(one: Field, other: Field) -> bool:
    """Whether two axes are one: in two units, or as commanded and as reached."""
    if one.unit and other.unit and one.unit != other.unit and one.said.words == other.said.words:
        return True
    for commanded, actual in ((one, other), (other, one)):
        if commanded.said.says(words.COMMANDED) and not actual.said.says(words.COMMANDED):
            rest = set(words.COMMANDED.sub("", commanded.said.words).split())
            if rest <= set(actual.said.words.split()):
                return True
    period = 360.0 if one.role == "angle" else None
    return shapes.tracks(other.column.values, one.column.values, period)


def _actualness(one: Field) -> tuple[bool, bool, int]:
    actual, commanded = one.said.says(words.ACTUAL), one.said.says(words.COMMANDED)
    return actual, not commanded, np.unique(shapes.sampled(one.column.filled)).size


def _untitled_axis(table: Table, fields: list[Field], hints: Hints, notes: list[Note]) -> Field:
    """The column that looks like a scan, among those whose titles say nothing."""
    numeric = [one for one in fields if not one.column.textual and one.column.varies]
    unknown = [one for one in numeric if one.role == "unknown"]
    key = "position_column" if hints.given.kind == "current" else "angle_column"
    first = numeric[0] if len(numeric) > 1 else None
    if first and not unknown and first.role == "level" and not first.unit:
        # A title line like "Pattern, E-plane" has been taken for the header.
        unknown = [first] if shapes.scan_likeness(first.column) == 2 else []
    has_level = any(one.role in ("level", "real") for one in numeric)
    swept = next((one for one in numeric if one.role in ("time", "frequency", "index")), None)
    swept = swept or next((one for one in fields if one.role == "frequency" and not unknown), None)
    if swept and swept in numeric[:1]:
        # Beside a time or a frequency, only an even scan is more than another level.
        enough = [one for one in unknown if shapes.scan_likeness(one.column) == 2]
        unknown = unknown if enough else []
    if len(unknown) < 2 - has_level:
        what = "position" if hints.given.kind == "current" else "angle"
        if swept and swept.role == "time":
            remedy = (
                "Its levels run against time: add a column of angles from the turntable's start "
                "and rate."
            )
        elif swept and swept.role == "frequency":
            raise SweepError(
                f"{table.source} has no {what} in it, only levels against frequency. If there is "
                f"one such file for each {what}, with the {what} in its name, give their folder "
                "or a pattern like 'scan/*.csv'."
            )
        else:
            remedy = (
                f"If one of its columns ({describe_columns(table)}) is, give {hints.ask(key, 1)}."
            )
        raise NoAxisError(f"{table.source} has no {what} in it. {remedy}")

    likeness = {one: shapes.scan_likeness(one.column) for one in unknown[:12]}
    scans = [one for one in likeness if likeness[one]] or unknown[:1]
    if len(scans) > 1 and len(unknown) > 2 - has_level and shapes.is_counter(scans[0].column):
        scans.pop(0).role = "index"
    if len(unknown) > 2:
        even = [one for one in scans if likeness[one] == 2] or scans
        axis = max(even, key=_extent)
    else:
        axis = scans[0]
    plain = axis is numeric[0] and len(numeric) == 2 and likeness[axis] > 0
    plain = plain and axis.role == "unknown"
    text = (
        f"took {axis.name!r} for the {key.removesuffix('_column')}; if it is not, give it like "
        f"{hints.ask(key, axis.column.number)}."
    )
    notes.append(Note("assumed", text, "remark" if plain else "warning"))
    return axis


def _extent(one: Field) -> tuple[int, bool]:
    """Of two even columns, the scan has more steps, or else spans a fair part of a turn."""
    return np.unique(one.column.filled).size, bool(np.ptp(one.column.filled) >= 90)


def _kind(axis: Field, others: list[Field], hints: Hints, notes: list[Note]) -> Kind:
    given = hints.given
    if axis.role == "angle" or (axis.unit and axis.unit.dimension == "angle"):
        return "pattern"
    if axis.role == "position" and (
        axis.unit or axis.hinted or not axis.said.says(_OF_EITHER_KIND)
    ):
        return "current"
    if given.kind:
        return given.kind
    if bool(given.angle_unit) != bool(given.position_unit or given.origin):
        return "pattern" if given.angle_unit else "current"
    of_current = any("curr" in one.said.words for one in others)
    whole_turn = 340 <= np.ptp(axis.column.filled) <= 361
    kind: Kind = (
        "current" if of_current or (axis.role == "position" and not whole_turn) else "pattern"
    )
    notes.append(Note("assumed", f"the file does not say what it holds; read as a {kind}."))
    return kind
