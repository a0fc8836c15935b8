"""The sweeps of S11 in a table: one that runs along frequency, or a scan that has S11 beside it."""

import re
from dataclasses import dataclass, replace

import numpy as np

from vantenna.core.arrays import Floats, from_db, to_db
from vantenna.core.errors import InputError
from vantenna.core.measurement import USUAL_REFERENCE_OHM, Reflection
from vantenna.core.reading import Cut, Note, Notes
from vantenna.core.reflection_figures import impedance, reflection_of
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Indices, Table, filled_down
from vantenna.ingest.tables import axes, shapes
from vantenna.ingest.tables.kinds import REFLECTION
from vantenna.ingest.tables.roles import Field, Scan, fields_of
from vantenna.ingest.tables.s11_columns import (
    Quantity,
    gives_s11,
    port_of,
    quantity_of,
    read_s11,
    s11_columns,
)
from vantenna.ingest.titles import AXES

_STATED_OHMS = re.compile(
    r"\b(?:z[0o]|(?:reference|system|port) impedance)(?:\W+ohms?)?\W+(\d{1,5}(?:\.\d+)?)", re.I
)
#: A judgement, in dB: a calibrated analyser shows a passive load no farther above 0 dB than this.
_ABOVE_UNITY_DB = 0.5
#: A judgement: turning an antenna in a room moves its S11 by less than this, as an RMS.
_TURNING_RMS = 0.1
#: A judgement: over this many frequencies, a V's reactance takes both signs.
_ENOUGH_FOR_SIGNS = 20


@dataclass
class S11Table:
    """A table with a frequency and S11 in each row."""

    scan: Scan
    columns: dict[Quantity, list[Field]]
    port: int | None
    #: Its frequencies come again at each of several angles or positions.
    is_scan: bool

    @property
    def has_transmission(self) -> bool:
        """Whether it has S21 or the like too, and so may be one angle of a pattern."""
        return any(quantity_of(one) == "transmission" for one in self.scan.others)


def find_s11(table: Table, hints: Hints) -> S11Table | None:
    """The table as S11 against frequency; None if its titles do not show it to have that."""
    table = replace(table, notes=Notes(table.notes))
    # The hints for a scan's own columns say nothing of its S11.
    own = hints.given.model_copy(update={"angle_column": None, "position_column": None})
    fields = fields_of(table, hints := replace(hints, given=own))
    frequency = next((one for one in fields if one.role == "frequency"), None)
    if frequency is None or not frequency.column.filled.size:
        return None
    others = [one for one in fields if one is not frequency]
    port, ports = port_of(others, table.source, hints)
    columns = s11_columns(others, port, hints)
    if not gives_s11(columns):
        return None
    notes = Notes()
    if len(ports) > 1 and not hints.given.antenna_port:
        other = hints.ask("antenna_port", ports[1])
        notes.warn(f"the antenna is taken to be on port {port}. If it is not, give {other}.")
    # With a frequency to each row, "Theta" and "Z" are the impedance's, and no axes.
    hertz = frequency.column.filled
    repeated = shapes.factorise(hertz)[0].size <= max(3, hertz.size / 2)
    turned = any(x.role in AXES and x.column.varies and not quantity_of(x) for x in others)
    scan = Scan(table, hints, REFLECTION, frequency, others, notes)
    return S11Table(scan, columns, port, repeated and turned)


def s11_cuts(found: S11Table) -> list[Cut]:
    """A cut for each sweep. That of a scan is the mean over its angles or positions."""
    scan, table = found.scan, found.scan.table
    hertz, unit = _frequencies(scan, filled=found.is_scan)
    ohms = _reference_ohms(found)
    s11 = read_s11(scan, found.columns, ohms)
    phase = None if scan.hints.leaves_out("phase") else s11.phase
    usable = (hertz > 0) & (s11.level_db < np.inf) & (True if phase is None else np.isfinite(phase))
    if not np.isfinite(s11.level_db[usable]).any():
        raise InputError(f"{table.source}: no row has both a frequency and a measured S11.")
    if (lost := np.flatnonzero(~usable)).size:
        text = f"left out the rows with no frequency above zero or no S11 ({table.places(lost)})."
        scan.notes.skip(text, "warning")
    _note_copy(found)

    cuts = []
    for label, rows in _sweeps(scan, np.flatnonzero(usable)):
        if np.ptp(ohms[rows]):
            raise InputError(f"{table.source}: the reference impedance changes within a sweep.")
        sweep = Reflection(
            frequencies=hertz[rows],
            level_db=s11.level_db[rows],
            phase=None if phase is None else phase[rows],
            reference_ohm=float(ohms[rows[0]]),
            label=label,
            files=table.files,
            simulated=table.simulated,
        )
        notes = Notes([*table.notes, *scan.notes])
        sweep = _mean(sweep, notes) if found.is_scan else sweep
        sweep = _referred(sweep, scan.hints, table.source, notes)
        _note_doubts(sweep, scan.hints, notes)
        columns, units = {"frequency": scan.axis.name, **s11.columns}, {"frequency": unit}
        units |= s11.units
        cuts.append(
            Cut(measurement=sweep, name=label, columns=columns, units=units, notes=tuple(notes))
        )
    return cuts


def _frequencies(scan: Scan, filled: bool) -> tuple[Floats, str]:
    """In Hz, and the file's unit. A scan may write each frequency only on its first row."""
    values, notes = axes.finite(scan.table, scan.axis), Notes()
    lowest = float(values[values > 0].min(initial=np.inf))
    unit, guessed = axes.frequency_unit(scan.table.preamble, scan.axis, lowest, scan.hints, notes)
    # No stated frequency can settle the unit of a whole sweep, as it does a pattern's.
    scan.notes += [Note(n.topic, n.text, "question" if guessed else n.weight) for n in notes]
    return (filled_down(values) if filled else values) * unit.factor, unit.name


def _reference_ohms(found: S11Table) -> Floats:
    """The reference impedance of each row: the file's, or else the hints', or else the usual."""
    table, hints = found.scan.table, found.scan.hints
    written = {float(x) for line in table.preamble for x in _STATED_OHMS.findall(line)}
    if table.reference_ohm:
        ohms = np.full(len(table.lines), table.reference_ohm[(found.port or 1) - 1])
    elif "reference" in found.columns:
        ohms = filled_down(axes.finite(table, found.columns["reference"][0]))
    elif len(written) == 1:
        ohms = np.full(len(table.lines), written.pop())
    else:
        ohms = np.full(len(table.lines), hints.given.reference_impedance or USUAL_REFERENCE_OHM)
        other = hints.ask("reference_impedance", 75)
        found.scan.notes.assume(f"S11 is referred to {ohms[0]:g} Ω. Give another like {other}.")
    if not (np.isfinite(ohms) & (ohms > 0)).all():
        raise InputError(
            f"{table.source}: its S11 is not referred to one fixed resistance. Renormalise it, to "
            "50 Ω or any other, and save it again."
        )
    return ohms


def _sweeps(scan: Scan, rows: Indices) -> list[tuple[str, Indices]]:
    """The rows under each name, where a column of text tells sweeps of one band apart."""
    for one in scan.having("category", "unknown"):
        if one.column.textual and 1 < len(one.column.texts) <= rows.size / 2:
            codes, names = one.column.labels
            parts = [(name, rows[codes[rows] == code]) for code, name in enumerate(names)]
            return [(name, own) for name, own in parts if own.size]
    return [("", rows)]


def _mean(readings: Reflection, notes: Notes) -> Reflection:
    """At each frequency, over a scan. The room's echoes change with angle, and so average out."""
    hertz, codes = shapes.factorise(readings.frequencies)
    values = from_db(readings.level_db) if readings.phase is None else readings.coefficient
    sums = np.bincount(codes, values.real) + 1j * np.bincount(codes, values.imag)
    mean = sums / np.bincount(codes)
    spread = float(np.sqrt(np.mean(np.abs(values - mean[codes]) ** 2)))
    text = f"S11 is the mean over the scan, about which it varies by {spread:.2g} (RMS)."
    if spread > _TURNING_RMS:
        notes.ask(f"{text} That is too much for one antenna: give one sweep's file by itself.")
    else:
        notes.assume(text)
    phase = None if readings.phase is None else np.angle(mean)
    return replace(readings, frequencies=hertz, level_db=to_db(mean), phase=phase)


def _referred(sweep: Reflection, hints: Hints, source: str, notes: Notes) -> Reflection:
    """The sweep referred to the impedance that the hints give, if they give one."""
    own, wanted = sweep.reference_ohm, hints.given.reference_impedance
    if not wanted or wanted == own:
        return sweep
    if sweep.phase is None:
        raise InputError(
            f"{source} is referred to {own:g} Ω, and without the phase that cannot be changed. "
            "Leave out --reference-impedance (in TOML, reference_impedance)."
        )
    notes.assume(f"S11 is renormalised from the file's {own:g} Ω to {wanted:g} Ω.")
    s11 = reflection_of(impedance(sweep.coefficient, own), wanted)
    s11 = np.where(np.isnan(s11), 1, s11)  # an open circuit is one against any reference
    return replace(sweep, level_db=to_db(s11), phase=np.angle(s11), reference_ohm=wanted)


def _note_copy(found: S11Table) -> None:
    own = found.columns.get("size", []) + found.columns.get("real", [])
    for other in found.columns.get("transmission", []):
        if any(np.array_equal(other.column.values, one.column.values) for one in own):
            found.scan.notes.warn(
                f"S11 is a copy of '{other.name}', as when an analyser saves "
                "only the trace on its screen. Check that the trace was the reflection."
            )
            return


def _note_doubts(sweep: Reflection, hints: Hints, notes: Notes) -> None:
    """What no passive antenna would show."""
    if np.median(sweep.level_db) > _ABOVE_UNITY_DB:
        notes.ask(
            "|S11| is mostly above 1, which no antenna's is. If the levels are return loss, give "
            f"{hints.ask('level_unit', 'attenuation')}; otherwise calibrate and sweep again."
        )
    elif (highest := sweep.level_db.max()) > _ABOVE_UNITY_DB:
        notes.warn(f"|S11| reaches {highest:+.1f} dB, which no antenna's does. Calibrate again.")
    enough = sweep.x.size >= _ENOUGH_FOR_SIGNS
    if enough and sweep.phase is not None and (np.sin(sweep.phase) > -1e-9).all():
        notes.warn(
            "the reactance is never negative. If the analyser does not measure its sign, give "
            f"{hints.ask('phase_column', 'none')}."
        )
