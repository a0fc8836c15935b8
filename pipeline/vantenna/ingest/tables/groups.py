"""Splitting the rows of a long table into cuts, by frequency, plane, polarisation or section."""

import re
from itertools import pairwise, starmap

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.reading import Notes
from vantenna.core.units import tidy
from vantenna.ingest import limits
from vantenna.ingest import vocabulary as words
from vantenna.ingest.table import Indices, filled_down
from vantenna.ingest.tables import axes, shapes
from vantenna.ingest.tables.roles import Field, Key, Scan
from vantenna.ingest.titles import AXES, meaning
from vantenna.ingest.unit_names import RADIAN

#: A frequency that is read back wanders by less than this fraction.
_FREQUENCY_JITTER = 5e-4
#: How many rows above a break are searched for the same stretch of the axis.
_LOOK_BACK = 50_000


def find_keys(scan: Scan) -> None:
    """Give a scan the columns that split it. They are taken out of the running for levels."""
    axis = scan.axis.column.values
    scan.keys += [_frequency_key(scan, one) for one in scan.having("frequency")[:1]]
    for one in scan.having(*AXES, "category", "unknown", "unrelated", "index", "repeat"):
        column = one.column
        key = None
        if column.textual or (column.codes is not None and column.fault and one.role == "category"):
            key = _text_key(one, axis)
        elif not column.varies or one.role in ("unrelated", "index", "repeat"):
            continue
        elif one.role in AXES and scan.kind.on_sphere:
            key = _angle_key(scan, one)
        elif one.role == "category" or shapes.takes_few_values(column.filled[:2000]):
            values, codes = shapes.factorise(filled_down(column.values))
            if shapes.revisits(codes, axis, strictly=one.role != "category"):
                key = Key(codes, [f"{one.name} {value:g}" for value in values])
        if key:
            one.role = "key"
            titles = [f"{one.name} {name}" for name in key.names]
            key.arms = len(titles) == 2 and are_arms(scan, titles)
            scan.keys.append(key)
            sizes = np.bincount(key.codes)
            if (stray := np.flatnonzero(sizes[key.codes] == 1)).size and sizes.max() > 9:
                text = f"no other row has the same '{one.name}' as {scan.table.places(stray)}."
                scan.notes.warn(text + " Each is a cut of its own.")


def are_arms(scan: Scan, names: list[str]) -> bool:
    """Whether these name the arms of a current, which are fitted together."""
    return scan.kind.has_arms and all(meaning(name).says(words.ARM) for name in names)


def _frequency_key(scan: Scan, one: Field) -> Key:
    table, hints = scan.table, scan.hints
    values = filled_down(axes.finite(table, one))
    if (wrong := ~(values > 0)).any():
        raise table.error(wrong, f"a frequency must be positive, not {values[wrong][0]:g}.")
    unit, guessed = axes.frequency_unit(table.preamble, one, values.min(), hints, scan.notes)
    distinct, codes = shapes.factorise(values)
    # Close frequencies are jitter unless each has a whole scan of its own.
    close = distinct.size > 1
    close = close and shapes.clusters(np.log(distinct), _FREQUENCY_JITTER)[0].size < distinct.size
    if close and values.size / distinct.size < 0.8 * np.unique(scan.axis.column.filled).size:
        logarithms, codes = shapes.clusters(np.log(values), _FREQUENCY_JITTER)
        if logarithms.size < distinct.size:
            distinct = np.array([float(f"{value:.7g}") for value in np.exp(logarithms)])
            scan.notes.assume("frequencies that differ only by jitter are taken as one.")
    if distinct.size > max(3, values.size / 2):
        raise InputError(
            f"{table.source}: nearly every row has a frequency of its own in '{one.name}', so no "
            "frequency has a whole scan. To ignore that column, give "
            f"{hints.ask('frequency_column', 'none')}."
        )
    scan.columns["frequency"], scan.units["frequency"] = one.name, unit.name
    scan.frequency_guessed = guessed
    hertz = [tidy(value * unit.factor) for value in distinct.tolist()]
    return Key(codes, [""] * len(hertz), hertz=hertz)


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


def _angle_key(scan: Scan, one: Field) -> Key | None:
    values = filled_down(axes.finite(scan.table, one))
    is_angle = one.role == "angle" or one.unit is None
    degrees = np.degrees(values) if one.unit == RADIAN else values
    jitter = shapes.ANGLE_JITTER if is_angle and not scan.table.solver else 0.0
    distinct, codes = shapes.clusters(degrees, jitter)
    if distinct.size > values.size / 2 or (
        not is_angle and not shapes.revisits(codes, scan.axis.column.values, False)
    ):
        text = f"'{one.name}' also varies, from {values.min():g} to {values.max():g}"
        scan.notes.skip(f"{text}, but is not used.", "warning")
        return None
    if distinct.size == 1:
        return None
    names = [f"{short_name(one)} {round(value, 4) + 0:g}" for value in distinct.tolist()]
    return Key(codes, names, (one, distinct) if is_angle else None)


def short_name(one: Field) -> str:
    """A column's title without its unit."""
    return re.sub(r"\s*[(\[].*|[_ /]+(?:deg|rad|°)\w*$", "", one.name).strip() or one.name


def add_section_key(scan: Scan) -> None:
    """Split by the sections between comments or empty lines, if they scan the same stretch."""
    table, axis = scan.table, scan.axis.column.values
    if not table.breaks:
        return
    edges = [0, *(item.row for item in table.breaks), axis.size]
    group = _combined(scan)
    starts, names = [0], [table.preamble[-1] if table.preamble else ""]
    passed_over = Notes()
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
            passed_over.skip(text, "warning")
    scan.notes += passed_over[:5]
    if len(starts) == 1:
        return
    if len(set(names)) < len(names) or not all(names):
        names = [f"part {number + 1}" for number in range(len(starts))]
    codes = np.searchsorted(starts, np.arange(axis.size), side="right") - 1
    arms = len(names) == 2 and are_arms(scan, names)
    scan.keys.append(Key(codes, [name[:60] for name in names], arms=arms))


def _combined(scan: Scan) -> Indices:
    """A number for each row, shared by the rows of one cut."""
    group = scan.keys[0].codes if scan.keys else np.zeros(scan.values.size, dtype=np.intp)
    for key in scan.keys[1:]:
        group = shapes.factorise(group * len(key.names) + key.codes)[1]
    return group


def split_rows(scan: Scan, usable: Indices) -> tuple[Indices, list[slice]]:
    """The rows sorted by cut, and each cut's stretch of them, in the order of the file."""
    if all(len(key.names) < 2 for key in scan.keys):
        return usable, [slice(0, usable.size)]
    group = _combined(scan)
    whole = usable.size == group.size
    # numpy sorts small integers by radix, which is several times faster.
    group = (group if whole else group[usable]).astype(np.min_scalar_type(group.max()))
    order = np.argsort(group, kind="stable")
    rows = order if whole else usable[order]
    edges = [0, *(np.flatnonzero(np.diff(group[order])) + 1).tolist(), rows.size]
    limits.check(scan.table.source, len(edges) - 1, limits.MAX_CUTS, "cuts")
    return rows, sorted(starmap(slice, pairwise(edges)), key=lambda part: rows[part.start])
