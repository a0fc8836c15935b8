"""Columns that repeat one cut, which are one measurement rather than a choice."""

import re

import numpy as np

from vantenna.core.arrays import Floats, from_db
from vantenna.core.reading import Note
from vantenna.ingest import vocabulary as words
from vantenna.ingest.tables.levels import Trace

#: A judgement: repeats differ in amplitude by less than this share, and different cuts by more.
_ALIKE = 0.25
_GENERIC = (words.AMPLITUDE, words.POWER, words.GAIN, words.LEVEL, words.VALUE)


def group_repeats(traces: list[Trace]) -> list[list[Trace]]:
    """The traces, with those that repeat each other together."""
    groups: dict[object, list[Trace]] = {}
    for trace in traces:
        groups.setdefault(_identity(trace) if len(traces) > 1 else trace, []).append(trace)
    result = []
    for first, *others in groups.values():
        group = [first, *others]
        alike = all(_agree(first.level_db, other.level_db) for other in others)
        if others and (alike or all(x.level.said.says(words.REPEAT, words.SENSE) for x in group)):
            text = f"the {len(group)} columns from '{first.level.name}' on are read as repeats of "
            text += "one cut." if alike else "one cut, though they differ widely."
            first.notes.assume(text, "remark" if alike else "warning")
            result.append(group)
        else:
            result += [[trace] for trace in group]
    return result


def _identity(trace: Trace) -> object:
    """What is left of a title without its repeat number; the trace itself if it has none."""
    said = trace.level.said
    if not trace.level.column.title or re.search(r"=|\d[.,]\d", trace.name):
        return trace
    repeat = rf"(?:{words.REPEAT.pattern}) (?:\d+|[a-z]\b)|{words.SENSE.pattern}"
    rest = re.sub(repeat, "", said.words).split()
    if rest == said.words.split():
        # "level 2" is a repeat; "antenna 2" and "level 45" are something else.
        rest = [word for word in rest if not re.fullmatch(r"0?\d|1\d", word)]
        if not all(any(known.search(word) for known in _GENERIC) for word in rest):
            return trace
    return tuple(rest), said.ports, trace.frequency, trace.level.unit


def _agree(one_db: Floats, other_db: Floats) -> bool:
    both = ~np.isnan(one_db) & ~np.isnan(other_db)
    if not np.isfinite(one_db[both]).any():
        return True
    top = max(one_db[both].max(), other_db[both].max())
    one, other = from_db(one_db[both] - top), from_db(other_db[both] - top)
    return bool(np.linalg.norm(one - other) <= _ALIKE * np.linalg.norm(one))


def disagreement(axis: Floats, level_db: Floats) -> Note | None:
    """A warning if a scan goes round again and finds something else: two cuts run together."""
    if (axis[1:] > axis[:-1]).all():
        return None
    order = np.argsort(axis, kind="stable")
    again = np.flatnonzero(np.diff(axis[order]) == 0)
    level = level_db[order]
    if again.size < max(5, axis.size / 4) or _agree(level[again], level[again + 1]):
        return None
    text = (
        "readings at the same place differ widely. They are fitted as repeats; if they are "
        "different cuts, add a column that tells them apart."
    )
    return Note("assumed", text, "warning")
