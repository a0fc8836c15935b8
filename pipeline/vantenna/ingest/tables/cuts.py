"""The cuts in a table."""

from typing import Any

import numpy as np

from vantenna.core.arrays import Flags, Floats
from vantenna.core.errors import InputError
from vantenna.core.measurement import Current, Pattern
from vantenna.core.range import Range
from vantenna.core.reading import Cut, Note
from vantenna.ingest.hints import Hints
from vantenna.ingest.preamble import says_simulated, stated_frequency
from vantenna.ingest.table import Table
from vantenna.ingest.tables import axes
from vantenna.ingest.tables.groups import (
    Keys,
    are_arms,
    find_keys,
    section_key,
    short_name,
    split_rows,
)
from vantenna.ingest.tables.planes import HORIZONTAL, elevations, join_halves, turn_for_cut
from vantenna.ingest.tables.repeats import disagreement, group_repeats
from vantenna.ingest.tables.reshape import long_form
from vantenna.ingest.tables.roles import Scan
from vantenna.ingest.tables.scans import find_scans
from vantenna.ingest.tables.traces import Trace, find_traces
from vantenna.ingest.tables.upside_down import looks_upside_down
from vantenna.ingest.titles import frequency_in, without_frequency

_READINGS = ("level_db", "phase", "sigma_db", "s11")
_NOT_HORIZONTAL = Note(
    "assumed",
    "off the plane of the V the fit describes only the horizontal (φ) component, and this level "
    "is not that one.",
    "remark",
    "not_horizontal",
)


def table_cuts(table: Table, hints: Hints) -> list[Cut]:
    """The cuts in a table."""
    table = long_form(table)
    scans = find_scans(table, hints)
    names = [short_name(scan.axis) for scan in scans]
    cuts = []
    for scan, name in zip(scans, names, strict=True):
        own = sum(other.kind == scan.kind for other in scans) > 1
        prefix = name if own and names.count(name) == 1 else ""
        cuts += _scan_cuts(table, scan, prefix, own and not prefix, hints)
    return cuts


def _scan_cuts(table: Table, scan: Scan, prefix: str, by_level: bool, hints: Hints) -> list[Cut]:
    turn_for_cut(scan, hints)
    axes.read_axis(table, scan, hints)
    keys = find_keys(table, scan, hints)
    groups = group_repeats(find_traces(table, scan, hints))
    if section := section_key(table, scan, keys):
        keys.named.append(section)
    if scan.kind == "pattern":
        scan.values = join_halves(table, scan, keys, scan.values, hints)
    frequency = table.frequency or frequency_in(table.title) or stated_frequency(table.preamble)
    if (hints.given.frequency_column or "").lower() == "none":
        frequency = None

    names = [group[0].name for group in groups]
    several = len(set(names)) > 1 or len({group[0].frequency for group in groups}) < len(groups)
    both_arms = len(groups) <= 2 and are_arms(scan, [group[0].level.name for group in groups])
    cuts = []
    for group, name in zip(groups, names, strict=True):
        if by_level:
            name = without_frequency(group[0].level.name)
        elif not several:
            name = ""
        own = _group_cuts(table, scan, keys, group, frequency, (prefix, name), both_arms)
        checked = scan.kind == "pattern" and not (table.solver or hints.given.level_unit)
        cuts += _the_right_way_up(own, hints) if checked and len(groups) < 50 else own
    if not cuts:
        raise InputError(f"{table.source}: no row has both '{scan.axis.name}' and a level.")
    return cuts


def _the_right_way_up(cuts: list[Cut], hints: Hints) -> list[Cut]:
    """The cuts of one column, with a question if most of those tried look like attenuations."""
    in_db = [cut for cut in cuts[:: len(cuts) // 7 + 1] if cut.units["level"].startswith("dB")]
    upside_down = [looks_upside_down(cut.measurement.x, cut.measurement.level_db) for cut in in_db]
    if 2 * sum(upside_down) <= len(upside_down):
        return cuts
    text = (
        f"'{cuts[0].columns['level']}' looks upside down, with sharp peaks over a broad bowl. If "
        f"a larger number is a weaker signal, give {hints.ask('level_unit', 'attenuation')}; if "
        f"it is a stronger one, {hints.ask('level_unit', 'db')}."
    )
    return [cut.noting(Note("assumed", text, "question")) for cut in cuts]


def _usable(table: Table, scan: Scan, trace: Trace) -> Flags:
    """The rows with a reading. Any others are noted, and a phase with too many gaps is dropped."""
    no_axis, no_level = np.isnan(scan.values), np.isnan(trace.level_db)
    usable, is_current = ~(no_axis | no_level), scan.kind == "current"
    gaps = [(no_axis & ~no_level, scan.axis.name), (no_level & ~no_axis, trace.level.name)]
    if trace.phase is not None and usable.any():
        name = trace.columns.get("phase", "phase")
        no_phase = usable & np.isnan(trace.phase)
        flat = is_current and np.ptp(trace.phase[usable]) == 0
        if flat or no_phase.sum() > (usable.sum() / 4 if is_current else 0):
            trace.phase = None
            trace.columns.pop("phase", None)
            text = f"'{name}' is not used, because it {'never changes' if flat else 'has gaps'}."
            trace.notes.append(Note("skipped", text, "warning" if is_current else "remark"))
        else:
            usable &= ~no_phase
            gaps.append((no_phase, name))
    for gap, name in gaps:
        if gap.any():
            rows = np.flatnonzero(gap)
            text = f"left out {rows.size} row{'s' * (rows.size > 1)} with no reading in '{name}'"
            trace.notes.append(Note("skipped", f"{text} ({table.places(rows)}).", "warning"))
    if empty := np.count_nonzero(no_axis & no_level):
        text = f"rows empty in both '{scan.axis.name}' and '{trace.level.name}': {empty}."
        trace.notes.append(Note("skipped", text))
    return usable


def _group_cuts(
    table: Table,
    scan: Scan,
    keys: Keys,
    traces: list[Trace],
    frequency: float | None,
    names: tuple[str, str],
    both_arms: bool,
) -> list[Cut]:
    """The cuts of one column of levels, or of several that repeat each other."""
    first, role = traces[0], "angle" if scan.kind == "pattern" else "position"
    usable = [_usable(table, scan, trace) for trace in traces]
    anywhere = np.flatnonzero(np.logical_or.reduce(usable))
    if not anywhere.size:
        return []
    notes = tuple(dict.fromkeys([*scan.notes, *(note for t in traces for note in t.notes)]))
    columns = {role: scan.axis.name, **first.columns, **keys.columns}
    columns["level"] = ", ".join(trace.columns["level"] for trace in traces)
    units = {role: scan.unit, **first.units, **keys.units}
    simulated = table.simulated or says_simulated([first.level.name])
    origin: dict[str, Any] = {"files": table.files, "simulated": simulated}
    build = Pattern if scan.kind == "pattern" else Current

    elevation = elevations(table, scan, first.level) if scan.kind == "pattern" else None
    rows, parts = split_rows(table, keys, anywhere)
    by_trace = {key: [getattr(trace, key) for trace in traces] for key in _READINGS}
    arrays = {
        key: [values[rows] for values in each]
        for key, each in {role: [scan.values] * len(traces), **by_trace}.items()
        if all(values is not None for values in each)
    }
    present = [flags[rows] for flags in usable] if len(traces) > 1 else []

    cuts: list[Cut] = []
    for part in parts:
        row = rows[part.start]
        hertz = first.frequency or frequency
        if keys.frequency_codes is not None:
            hertz = keys.frequencies[keys.frequency_codes[row]]
        if keys.named or not cuts:
            by_key = [(key.names[key.codes[row]], key.arms) for key in keys.named]
            labels = [(names[0], False), *by_key, (" ".join(names[1].split()), both_arms)]
            label = ", ".join(text for text, _ in labels if text)
            name = ", ".join(text for text, is_arm in labels if text and not is_arm)
        readings: dict[str, Any] = {key: _joined(x, present, part) for key, x in arrays.items()}
        doubt = None
        # A sweep's frequencies share their layout, so its first few cuts speak for the rest.
        if len(cuts) < 8 and len(traces) == 1:
            doubt = disagreement(readings[role], readings["level_db"])
        details = scan.details
        if elevation is not None and elevation[row] > 0:
            details = {"range": Range(table.distance, elevation=float(elevation[row]))}
            doubt = doubt if first.level.said.says(HORIZONTAL) else _NOT_HORIZONTAL
        cuts.append(
            Cut(
                measurement=build(**readings, **details, frequency=hertz, label=label, **origin),
                name=name,
                columns=columns,
                units=units,
                notes=(*notes, doubt) if doubt else notes,
                frequency_guessed=keys.frequency_guessed or first.frequency_guessed,
            )
        )
    return cuts


def _joined(repeats: list[Floats], present: list[Flags], part: slice) -> Floats:
    """One cut's stretch of a column, or of each repeat's column in turn without its gaps."""
    if not present:
        return repeats[0][part]
    return np.concatenate([a[part][flags[part]] for a, flags in zip(repeats, present, strict=True)])
