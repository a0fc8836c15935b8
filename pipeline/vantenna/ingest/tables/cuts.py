"""The cuts in a table."""

from functools import partial
from typing import Any

import numpy as np

from vantenna.core.arrays import Flags, Floats
from vantenna.core.errors import InputError
from vantenna.core.range import Range
from vantenna.core.reading import Cut, Note
from vantenna.ingest.hints import Hints
from vantenna.ingest.preamble import says_simulated, stated_frequency
from vantenna.ingest.table import Table, joined
from vantenna.ingest.tables import axes, groups
from vantenna.ingest.tables.levels import Trace
from vantenna.ingest.tables.planes import HORIZONTAL, elevations, join_halves, turn_for_cut
from vantenna.ingest.tables.repeats import disagreement, group_repeats
from vantenna.ingest.tables.reshape import long_form
from vantenna.ingest.tables.roles import Scan
from vantenna.ingest.tables.scans import find_scans
from vantenna.ingest.tables.traces import find_traces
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
    scans = find_scans(long_form(table), hints)
    names = [groups.short_name(scan.axis) for scan in scans]
    cuts = []
    for scan, name in zip(scans, names, strict=True):
        own = sum(other.kind is scan.kind for other in scans) > 1
        prefix = name if own and names.count(name) == 1 else ""
        cuts += _scan_cuts(scan, prefix, by_level=own and not prefix)
    return cuts


def _scan_cuts(scan: Scan, prefix: str, by_level: bool) -> list[Cut]:
    table, hints = scan.table, scan.hints
    turn_for_cut(scan)
    axes.read_axis(scan)
    groups.find_keys(scan)
    repeats = group_repeats(find_traces(scan))
    groups.add_section_key(scan)
    join_halves(scan)
    frequency = table.frequency or frequency_in(table.title) or stated_frequency(table.preamble)
    if hints.leaves_out("frequency"):
        frequency = None

    firsts = [traces[0] for traces in repeats]
    # Titles that differ only in their frequencies need no name.
    named = len({x.name for x in firsts}) > 1 or len({x.frequency for x in firsts}) < len(firsts)
    both_arms = len(firsts) <= 2 and groups.are_arms(scan, [x.level.name for x in firsts])
    checked = scan.kind.has_nulls and not (table.solver or hints.given.level_unit)
    cuts = []
    for first, traces in zip(firsts, repeats, strict=True):
        name = without_frequency(first.level.name) if by_level else first.name * named
        own = _trace_cuts(scan, traces, frequency, prefix, (" ".join(name.split()), both_arms))
        cuts += _the_right_way_up(own, hints) if checked and len(repeats) < 50 else own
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


def _usable(scan: Scan, trace: Trace) -> Flags:
    """The rows with a reading. Any others are noted, and a phase with too many gaps is dropped."""
    no_axis, no_level = np.isnan(scan.values), np.isnan(trace.level_db)
    usable = ~(no_axis | no_level)
    needed = scan.kind.needs_phase
    gaps = [(no_axis & ~no_level, scan.axis.name), (no_level & ~no_axis, trace.level.name)]
    if trace.phase is not None and usable.any():
        name = trace.columns.get("phase", "phase")
        no_phase = usable & np.isnan(trace.phase)
        flat = needed and np.ptp(trace.phase[usable]) == 0
        if flat or no_phase.sum() > (usable.sum() / 4 if needed else 0):
            trace.phase = None
            trace.columns.pop("phase", None)
            text = f"'{name}' is not used, because it {'never changes' if flat else 'has gaps'}."
            trace.notes.skip(text, "warning" if needed else "remark")
        else:
            usable &= ~no_phase
            gaps.append((no_phase, name))
    for gap, name in gaps:
        if gap.any():
            rows = np.flatnonzero(gap)
            text = f"left out {rows.size} row{'s' * (rows.size > 1)} with no reading in '{name}'"
            trace.notes.skip(f"{text} ({scan.table.places(rows)}).", "warning")
    if empty := np.count_nonzero(no_axis & no_level):
        text = f"rows empty in both '{scan.axis.name}' and '{trace.level.name}': {empty}."
        trace.notes.skip(text)
    return usable


def _trace_cuts(
    scan: Scan, traces: list[Trace], frequency: float | None, prefix: str, suffix: tuple[str, bool]
) -> list[Cut]:
    """The cuts of one trace, or of several that repeat each other.

    `suffix` ends their labels, and says whether it only names an arm.
    """
    table, first, role = scan.table, traces[0], scan.kind.axis
    usable = [_usable(scan, trace) for trace in traces]
    anywhere = np.flatnonzero(np.logical_or.reduce(usable))
    if not anywhere.size:
        return []
    notes = tuple(dict.fromkeys([*scan.notes, *(note for t in traces for note in t.notes)]))
    columns = {role: scan.axis.name, **first.columns, **scan.columns}
    columns["level"] = ", ".join(trace.columns["level"] for trace in traces)
    units = {role: scan.unit, **first.units, **scan.units}
    guessed = scan.frequency_guessed or first.frequency_guessed
    make_cut = partial(Cut, columns=columns, units=units, frequency_guessed=guessed)
    simulated = table.simulated or says_simulated([first.level.name])
    measure = partial(scan.kind.measurement, files=table.files, simulated=simulated, **scan.details)

    elevation = elevations(scan, first.level)
    rows, parts = groups.split_rows(scan, anywhere)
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
        own: dict[str, Any] = {key: _joined(x, present, part) for key, x in arrays.items()}
        hertz = (key.hertz[key.codes[row]] for key in scan.keys if key.hertz)
        own["frequency"] = next(hertz, first.frequency or frequency)
        labels = [*((key.names[key.codes[row]], key.arms) for key in scan.keys), suffix]
        own["label"] = joined(prefix, *(text for text, _ in labels))
        name = joined(prefix, *(text for text, is_arm in labels if not is_arm))
        # A sweep's frequencies share their layout, so its first few cuts speak for the rest.
        doubt = disagreement(own[role], own["level_db"]) if len(cuts) < 8 and not present else None
        if elevation is not None and elevation[row] > 0:
            own["range"] = Range(table.distance, elevation=float(elevation[row]))
            doubt = doubt if first.level.said.says(HORIZONTAL) else _NOT_HORIZONTAL
        cut = make_cut(measurement=measure(**own), name=name, notes=notes)
        cuts.append(cut.noting(doubt) if doubt else cut)
    return cuts


def _joined(repeats: list[Floats], present: list[Flags], part: slice) -> Floats:
    """One cut's stretch of a column, or of each repeat's column in turn without its gaps."""
    if not present:
        return repeats[0][part]
    return np.concatenate([a[part][flags[part]] for a, flags in zip(repeats, present, strict=True)])
