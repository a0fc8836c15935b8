"""The scans in a table, and whether each is a pattern or a current."""

import re
from itertools import pairwise

from vantenna.core.reading import Note
from vantenna.ingest.hints import Hints, Kind
from vantenna.ingest.table import Table
from vantenna.ingest.tables import shapes
from vantenna.ingest.tables.roles import Field, Scan, fields_of
from vantenna.ingest.tables.scan_axis import titled_axis, untitled_axis
from vantenna.ingest.titles import AXES

_OF_EITHER_KIND = re.compile(r"\bpos(?:i\w+)?\b|pozyc|позиц|положен|位置")


def find_scans(table: Table, hints: Hints) -> list[Scan]:
    """The scans in a table: one, or several side by side."""
    return [_scan(table, part, hints) for part in _side_by_side(fields_of(table, hints))]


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
    axis = titled_axis(table, fields, hints, notes)
    axis = axis or untitled_axis(table, fields, hints, notes)
    table.numbers(axis.column)
    others = [one for one in fields if one is not axis]
    return Scan(_kind(axis, others, hints, notes), axis, others, notes)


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
    low, high = axis.column.filled.min(), axis.column.filled.max()
    whole_turn = 340 <= high - low <= 361 or -low == high == 90
    kind: Kind = (
        "current" if of_current or (axis.role == "position" and not whole_turn) else "pattern"
    )
    notes.append(Note("assumed", f"the file does not say what it holds; read as a {kind}."))
    return kind
