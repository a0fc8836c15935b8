"""The scans in a table: the column that each sweeps, and whether it is a pattern or a current."""

import re
from itertools import pairwise

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.reading import Notes
from vantenna.ingest import vocabulary as words
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.tables import shapes
from vantenna.ingest.tables.kinds import BY_NAME, CURRENT, PATTERN, ScanKind
from vantenna.ingest.tables.roles import (
    Field,
    NoAxisError,
    Scan,
    SweepError,
    describe_columns,
    fields_of,
)
from vantenna.ingest.titles import AXES, Role

#: Fewer angles than this are too few for a pattern: a turn in steps of over 30°.
_COARSE = 12
_OF_EITHER_KIND = re.compile(r"\bpos(?:i\w+)?\b|pozyc|позиц|положен|位置")


def find_scans(table: Table, hints: Hints) -> list[Scan]:
    """The scans in a table: one, or several side by side."""
    if not (hints.given.angle_column or hints.given.position_column):
        _refuse_catalogue(table)
    return [_scan(table, part, hints) for part in _side_by_side(fields_of(table, hints))]


def _refuse_catalogue(table: Table) -> None:
    """A planning tool lists an antenna to a row, whose tilts and gains would pass for a scan."""
    for column in table.columns:
        if column.textual and any(map(shapes.is_packed_pattern, column.texts[:3])):
            raise InputError(
                f"{table.source}: each cell of '{column.name}' holds a whole pattern, so its rows "
                "are antennas and not readings. Export one pattern with an angle and a level to a "
                "row, or as MSI Planet or NSMA."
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
    notes = Notes()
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
    return Scan(table, hints, _kind(axis, others, hints, notes), axis, others, notes)


def _kind(axis: Field, others: list[Field], hints: Hints, notes: Notes) -> ScanKind:
    given = hints.given
    if axis.role == "angle" or (axis.unit and axis.unit.dimension == "angle"):
        return PATTERN
    is_position = axis.role == "position"
    if is_position and (axis.unit or axis.hinted or not axis.said.says(_OF_EITHER_KIND)):
        return CURRENT
    if given.kind:
        return BY_NAME[given.kind]
    if bool(given.angle_unit) != bool(given.position_unit or given.origin):
        return PATTERN if given.angle_unit else CURRENT
    of_current = any("curr" in one.said.words for one in others)
    low, high = axis.column.filled.min(), axis.column.filled.max()
    whole_turn = 340 <= high - low <= 361 or -low == high == 90
    kind = CURRENT if of_current or (is_position and not whole_turn) else PATTERN
    notes.assume(f"the file does not say what it holds; read as a {kind.measurement.kind}.")
    return kind


def _titled_axis(table: Table, fields: list[Field], hints: Hints, notes: Notes) -> Field | None:
    """The scanned one of the columns that are titled as angles or positions."""
    axes = [one for one in fields if one.role in AXES]
    varying = [one for one in axes if one.column.varies or one.column.textual]
    # With both angles and positions, the hint decides, or else a position with a unit comes first.
    role = "position" if varying and varying[0].role == "position" and varying[0].unit else "angle"
    role = BY_NAME[hints.given.kind].axis if hints.given.kind else role
    candidates = [one for one in varying if one.role == role] or varying
    hinted = [one for one in axes if one.hinted]
    if not (hinted or candidates):
        if axes and not any(one.role == "unknown" and one.column.varies for one in fields):
            raise NoAxisError(
                f"{table.source}: '{axes[0].name}' is the same in every row, so this is not a "
                "scan. If there is one file for each angle, give their folder."
            )
        return None

    # Of those that sweep, the scan's own changes fastest; the actual angle beats the commanded one.
    axis = (hinted or candidates)[0]
    if len(candidates) > 1 and not hinted:
        axis = max(_fine(candidates[:10]), key=lambda one: shapes.changes(one.column))
    twins = [one for one in candidates[:10] if one is axis or _same_scan(one, axis)]
    if len(twins) > 1:
        if not hinted:
            axis = max(twins, key=_actualness)
        told = hinted or len({_actualness(one)[:2] for one in twins}) > 1
        told = told or len({one.said.words for one in twins}) == 1
        for one in [one for one in twins if one is not axis]:
            one.role = "index"
            swap = hints.ask(f"{axis.role}_column", one.name)
            text = f"used '{axis.name}' rather than '{one.name}'; to swap, give {swap}."
            notes.assume(text, "remark" if told else "warning")
    rivals = [one for one in varying if one is not axis and one.role == "position"]
    if axis.role == "position" and rivals and not hinted:
        notes.ask(
            f"both '{axis.name}' and '{rivals[0].name}' vary. Name the one that is the distance "
            f"along the arm, like {hints.ask('position_column', axis.name)}."
        )
    return axis


def _fine(fields: list[Field]) -> list[Field]:
    """Those that could be the scan: beside a finely stepped one, a coarse one separates cuts."""
    counts = [shapes.stops(one.column.filled) for one in fields]
    least = max(min(max(counts) / 4, _COARSE), shapes.FEW_ANGLES)
    return [one for one, count in zip(fields, counts, strict=True) if count >= least] or fields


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


def _untitled_axis(table: Table, fields: list[Field], hints: Hints, notes: Notes) -> Field:
    """The column that looks like a scan, among those whose titles say nothing."""
    numeric = [one for one in fields if not one.column.textual and one.column.varies]
    # Titles like "Step" and "Scan" name a positioner's axes if they do not count by ones.
    striding = [x for x in numeric if x.role in ("index", "repeat") and shapes.strides(x.column)]
    for one in striding if len(striding) > 1 else ():
        one.role = "unknown"
    unknown = [one for one in numeric if one.role == "unknown"]
    what = BY_NAME[hints.given.kind or "pattern"].axis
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
        raise _no_axis(table, what, swept.role if swept else None, hints)

    likeness = {one: shapes.scan_likeness(one.column) for one in unknown[:12]}
    scans = [one for one in likeness if likeness[one]]
    scans = scans or [one for one in likeness if shapes.is_spread(one.column)][:1] or unknown[:1]
    counter = shapes.is_counter(scans[0].column) and len(unknown) > 2 - has_level
    rivals = (
        x for x in scans[1:] if likeness[x] == 2 or _extent(x)[2] or x.column.filled.min() >= 0
    )
    if counter and any(shapes.sweeps(one.column.filled) for one in rivals):
        scans.pop(0).role = "index"
    scans = _fine(scans)
    axis = max(scans, key=lambda one: (likeness[one], _extent(one) if len(numeric) > 2 else 0))
    plain = axis is numeric[0] and len(numeric) == 2 and likeness[axis] > 0
    plain = plain and axis.role == "unknown"
    confirm = hints.ask(f"{what}_column", axis.column.number)
    if len(numeric) == 2 and axis is not scans[0]:
        text = f"either column could be the {what}, though only {axis.name!r} steps evenly."
        notes.ask(f"{text} If it is, give {confirm}.")
    else:
        text = f"took {axis.name!r} for the {what}; if it is not, give it like {confirm}."
        notes.assume(text, "remark" if plain else "warning")
    return axis


def _no_axis(table: Table, what: str, swept: Role | None, hints: Hints) -> NoAxisError:
    problem = f"{table.source} has no {what} in it"
    if swept == "frequency":
        return SweepError(
            f"{problem}, only levels against frequency. If there is one such file for each {what}, "
            f"with the {what} in its name, give their folder or a pattern like 'scan/*.csv'."
            + (
                " If they are S11, give the file with --s11 (in TOML, under [[s11]])."
                if hints.given.kind
                else " If they are S11, give --kind s11."
            )
        )
    if swept == "time":
        return NoAxisError(
            f"{problem}. Its levels run against time: add a column of angles from the turntable's "
            f"start and rate.{hints.for_levels_alone()}"
        )
    problem += f". If one of its columns ({describe_columns(table)}) is"
    problem += f", give {hints.ask(f'{what}_column', 1)}."
    return NoAxisError(problem + hints.for_levels_alone())


def _extent(one: Field) -> tuple[bool, int, bool]:
    """Of two even columns, the scan starts near zero, changes faster, or else reaches farther."""
    values = one.column.filled
    span = float(np.ptp(values))
    return bool(span >= 30 and np.abs(values).min() <= 90), shapes.changes(one.column), span >= 90
