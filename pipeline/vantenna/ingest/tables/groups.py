"""Splitting the rows of a long table into cuts, by frequency, plane, polarisation or section."""

import re
from dataclasses import dataclass, field
from itertools import pairwise, starmap

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.reading import Note
from vantenna.ingest import limits
from vantenna.ingest import vocabulary as words
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Indices, Table, filled_down
from vantenna.ingest.tables import axes, shapes
from vantenna.ingest.tables.roles import Field, Scan
from vantenna.ingest.titles import AXES, meaning
from vantenna.ingest.unit_names import RADIAN

#: A frequency that is read back wanders by less than this fraction.
_FREQUENCY_JITTER = 5e-4
#: How many rows above a break are searched for the same stretch of the axis.
_LOOK_BACK = 50_000


@dataclass(eq=False)
class Key:
    """Something that tells cuts apart: which value each row has, and each value's name."""

    codes: Indices
    names: list[str]
    #: For a second angle, its column and its values in degrees.
    angle: tuple[Field, Floats] | None = None
    #: It tells the two arms apart, which are both fitted.
    arms: bool = False


@dataclass
class Keys:
    """All that splits a scan's rows."""

    named: list[Key] = field(default_factory=list)
    #: Which of `frequencies` each row is at.
    frequency_codes: Indices | None = None
    frequencies: list[float] = field(default_factory=list)
    frequency_guessed: bool = False
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)


def find_keys(table: Table, scan: Scan, hints: Hints) -> Keys:
    """The columns that split a scan. They are taken out of the running for levels."""
    keys = Keys()
    axis = scan.axis.column.values
    for one in scan.having("frequency")[:1]:
        _frequencies(table, scan, one, keys, hints)
    for one in scan.having(*AXES, "category", "unknown", "unrelated", "index", "repeat"):
        column = one.column
        key = None
        if column.textual or (column.codes is not None and column.fault and one.role == "category"):
            key = _text_key(one, axis)
        elif not column.varies or one.role in ("unrelated", "index", "repeat"):
            continue
        elif one.role in AXES and scan.kind == "pattern":
            key = _angle_key(table, scan, one)
        elif (
            np.unique(column.filled[:2000]).size <= column.filled[:2000].size / 3
            or one.role == "category"
        ):
            values, codes = np.unique(filled_down(column.values), return_inverse=True)
            if shapes.revisits(codes, axis, strictly=one.role != "category"):
                key = Key(codes, [f"{one.name} {value:g}" for value in values])
        if key:
            one.role = "index"
            titles = [f"{one.name} {name}" for name in key.names]
            key.arms = len(titles) == 2 and are_arms(scan, titles)
            keys.named.append(key)
            sizes = np.bincount(key.codes)
            if (stray := np.flatnonzero(sizes[key.codes] == 1)).size and sizes.max() > 9:
                text = f"no other row has the same '{one.name}' as {table.places(stray)}."
                scan.notes.append(Note("assumed", text + " Each is a cut of its own.", "warning"))
    return keys


def are_arms(scan: Scan, names: list[str]) -> bool:
    """Whether these name the arms of a current, which are fitted together."""
    return scan.kind == "current" and all(meaning(name).says(words.ARM) for name in names)


def _frequencies(table: Table, scan: Scan, one: Field, keys: Keys, hints: Hints) -> None:
    values = filled_down(axes.finite(table, one))
    if not (values > 0).all():
        row = int(np.argmin(values > 0))
        raise table.error(row, f"a frequency must be positive, not {values[row]:g}.")
    unit, keys.frequency_guessed = axes.frequency_unit(table, one, values.min(), hints, scan.notes)
    distinct, codes = shapes.factorise(values)
    # Close frequencies are jitter unless each has a whole scan of its own.
    close = distinct.size > 1
    close = close and shapes.clusters(np.log(distinct), _FREQUENCY_JITTER)[0].size < distinct.size
    if close and values.size / distinct.size < 0.8 * np.unique(scan.axis.column.filled).size:
        logarithms, codes = shapes.clusters(np.log(values), _FREQUENCY_JITTER)
        if logarithms.size < distinct.size:
            distinct = np.array([float(f"{value:.7g}") for value in np.exp(logarithms)])
            text = "frequencies that differ only by jitter are taken as one."
            scan.notes.append(Note("assumed", text))
    if distinct.size > max(3, values.size / 2):
        raise InputError(
            f"{table.source}: nearly every row has a frequency of its own in '{one.name}', so no "
            "frequency has a whole scan. To ignore that column, give "
            f"{hints.ask('frequency_column', 'none')}."
        )
    keys.frequency_codes = codes
    keys.frequencies = [float(f"{value * unit.factor:.13g}") for value in distinct.tolist()]
    keys.columns["frequency"], keys.units["frequency"] = one.name, unit.name


def _text_key(one: Field, axis: Floats) -> Key | None:
    texts, codes = one.column.texts, one.column.codes
    if codes is None or len(texts) > max(2, codes.size / 2) or one.said.says(words.UNRELATED):
        return None
    if all(_is_repeat(text) for text in texts if text):
        return None
    codes, names = one.column.labels
    declared = one.role == "category" and codes.size >= 3 * len(names)
    if len(names) < 2 or not (declared or shapes.revisits(codes, axis, strictly=False)):
        return None
    return Key(codes, names)


def _is_repeat(text: str) -> bool:
    """Like "run 2" or "CCW"."""
    said = meaning(text).words
    numbered = re.fullmatch(r"(\w+) \d+(?: of \d+)?", said)
    return bool(words.SENSE.fullmatch(said) or (numbered and words.REPEAT.fullmatch(numbered[1])))


def _angle_key(table: Table, scan: Scan, one: Field) -> Key | None:
    values = filled_down(axes.finite(table, one))
    is_angle = one.role == "angle" or one.unit is None
    degrees = np.degrees(values) if one.unit == RADIAN else values
    jitter = shapes.ANGLE_JITTER if is_angle and not table.solver else 0.0
    distinct, codes = shapes.clusters(degrees, jitter)
    if distinct.size > values.size / 2 or (
        not is_angle and not shapes.revisits(codes, scan.axis.column.values, False)
    ):
        text = f"'{one.name}' also varies, from {values.min():g} to {values.max():g}"
        scan.notes.append(Note("skipped", f"{text}, but is not used.", "warning"))
        return None
    if distinct.size == 1:
        return None
    names = [f"{short_name(one)} {round(value, 4) + 0:g}" for value in distinct.tolist()]
    return Key(codes, names, (one, distinct) if is_angle else None)


def short_name(one: Field) -> str:
    """A column's title without its unit."""
    return re.sub(r"\s*[(\[].*|[_ /]+(?:deg|rad|°)\w*$", "", one.name).strip() or one.name


def section_key(table: Table, scan: Scan, keys: Keys) -> Key | None:
    """A key for the sections between comments or empty lines, if they scan the same stretch."""
    if not table.breaks:
        return None
    axis = scan.axis.column.values
    edges = [0, *(item.row for item in table.breaks), axis.size]
    group = combined(keys, axis.size)
    starts, names = [0], [table.preamble[-1] if table.preamble else ""]
    passed_over = []
    for item, end in zip(table.breaks, edges[2:], strict=True):
        before = slice(max(starts[-1], item.row - _LOOK_BACK), item.row)
        own, after = group[min(item.row, axis.size - 1)], slice(item.row, end)
        if any(map(_is_repeat, item.texts)):
            continue
        later = axis[after][group[after] == own]
        if later.size > 2 and shapes.overlap(axis[before][group[before] == own], later):
            starts.append(item.row)
            names.append(item.texts[-1] if item.texts else "")
        elif item.loose and own == group[item.row - 1]:
            raise InputError(
                f"{table.source}, {table.line_word} {item.loose[0]}: '{item.loose[1]:.50}' stands "
                "among the rows of numbers. Correct it or, if it is a comment, start it with #."
            )
        elif item.loose:
            text = f"left out {table.line_word} {item.loose[0]}: '{item.loose[1]:.50}'."
            passed_over.append(Note("skipped", text, "warning"))
    scan.notes += passed_over[:5]
    if len(starts) == 1:
        return None
    if len(set(names)) < len(names) or not all(names):
        names = [f"part {number + 1}" for number in range(len(starts))]
    codes = np.searchsorted(starts, np.arange(axis.size), side="right") - 1
    arms = len(names) == 2 and are_arms(scan, names)
    return Key(codes, [name[:60] for name in names], arms=arms)


def combined(keys: Keys, size: int) -> Indices:
    """A number for each row, shared by the rows of one cut."""
    group = np.zeros(size, dtype=np.intp)
    for key in keys.named:
        group = shapes.factorise(group * len(key.names) + key.codes)[1]
    if keys.frequency_codes is not None:
        if not keys.named:
            return keys.frequency_codes
        group = group * len(keys.frequencies) + keys.frequency_codes
    return group


def split_rows(table: Table, keys: Keys, usable: Indices) -> tuple[Indices, list[slice]]:
    """The rows sorted by cut, and each cut's stretch of them, in the order of the file."""
    if not keys.named and len(keys.frequencies) < 2:
        return usable, [slice(0, usable.size)]
    group = combined(keys, len(table.lines))
    whole = usable.size == group.size
    # numpy sorts small integers by radix, which is several times faster.
    group = (group if whole else group[usable]).astype(np.min_scalar_type(group.max()))
    order = np.argsort(group, kind="stable")
    rows = order if whole else usable[order]
    edges = [0, *(np.flatnonzero(np.diff(group[order])) + 1).tolist(), rows.size]
    if len(edges) > limits.MAX_CUTS + 1:
        raise limits.exceeded(table.source, limits.MAX_CUTS, "cuts")
    return rows, sorted(starmap(slice, pairwise(edges)), key=lambda part: rows[part.start])
