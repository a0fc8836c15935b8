"""Which column is scanned: the one that sweeps within a cut."""

import numpy as np

from vantenna.core.reading import Note
from vantenna.ingest import vocabulary as words
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.tables import shapes
from vantenna.ingest.tables.roles import Field, NoAxisError, SweepError, describe_columns
from vantenna.ingest.titles import AXES

#: Fewer angles than this are too few for a pattern: a turn in steps of over 30°.
_COARSE = 12


def titled_axis(table: Table, fields: list[Field], hints: Hints, notes: list[Note]) -> Field | None:
    """The scanned one of the columns that are titled as angles or positions."""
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


def untitled_axis(table: Table, fields: list[Field], hints: Hints, notes: list[Note]) -> Field:
    """The column that looks like a scan, among those whose titles say nothing."""
    numeric = [one for one in fields if not one.column.textual and one.column.varies]
    # Titles like "Step" and "Scan" name a positioner's axes if they do not count by ones.
    striding = [x for x in numeric if x.role in ("index", "repeat") and shapes.strides(x.column)]
    for one in striding if len(striding) > 1 else ():
        one.role = "unknown"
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
    if len(numeric) == 2 and axis is not scans[0]:
        text = (
            f"either column could be the {key.removesuffix('_column')}, though only "
            f"{axis.name!r} steps evenly. If it is, give {hints.ask(key, axis.column.number)}."
        )
        notes.append(Note("assumed", text, "question"))
        return axis
    text = (
        f"took {axis.name!r} for the {key.removesuffix('_column')}; if it is not, give it like "
        f"{hints.ask(key, axis.column.number)}."
    )
    notes.append(Note("assumed", text, "remark" if plain else "warning"))
    return axis


def _extent(one: Field) -> tuple[bool, int, bool]:
    """Of two even columns, the scan starts near zero, changes faster, or else reaches farther."""
    values = one.column.filled
    span = float(np.ptp(values))
    return bool(span >= 30 and np.abs(values).min() <= 90), shapes.changes(one.column), span >= 90
