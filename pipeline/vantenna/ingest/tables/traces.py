"""A scan's levels, each with its phase, uncertainty, name and frequency."""

from typing import Any

import numpy as np

from vantenna.core.arrays import Complexes, from_db, to_db
from vantenna.core.errors import InputError
from vantenna.core.reading import Notes
from vantenna.core.units import tidy
from vantenna.ingest import vocabulary as words
from vantenna.ingest.cells import parse_cell
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.tables import axes, shapes
from vantenna.ingest.tables.level_columns import adopt_untitled, best_levels
from vantenna.ingest.tables.levels import Trace, level_trace, sigmas
from vantenna.ingest.tables.roles import Field, NoAxisError, Scan, describe_columns
from vantenna.ingest.titles import Role, subject, without_frequency

#: A column with one of these roles is named in a note if it is not used.
_NOTED: tuple[Role, ...] = ("unknown", "unrelated", "time", "sigma", "phase")


def find_traces(scan: Scan) -> list[Trace]:
    """The levels of a scan."""
    table, hints = scan.table, scan.hints
    adopt_untitled(scan)
    # A hint for another column leaves a reflection with no role, so its title gives it.
    parts = ([x for x in scan.others if r in (x.role, x.said.role)] for r in ("real", "imaginary"))
    for real, imaginary in _partners(*parts).items():
        real.imaginary = imaginary
    reflections = _reflections(scan)
    pairs = [one for one in scan.having("real") if one.imaginary]
    chosen = best_levels(scan, [*scan.having("level"), *pairs])
    if not chosen:
        raise NoAxisError(
            f"{table.source} has no column of levels that can be told from its title. Name one of "
            f"{describe_columns(table)}, like {hints.ask('level_column', 2)}."
        )
    phases = _partners(chosen, scan.having("phase"))
    uncertainties = _partners(chosen, scan.having("sigma"))
    restated = _partners(chosen, [x for x in pairs if x not in chosen and x.said.direction != 0])
    traces = []
    for one in chosen:
        if one.complex is not None:
            traces.append(_from_parts(table, one))
            continue
        traces.append(trace := level_trace(scan, one))
        if phase := phases.get(one):
            trace.phase, trace.units["phase"] = axes.phases(scan, phase, trace.notes)
            trace.columns["phase"] = phase.name
        elif one in restated:
            other = _from_parts(table, restated[one])
            trace.phase, trace.columns["phase"] = other.phase, other.columns["level"]
        if sigma := uncertainties.get(one):
            trace.sigma_db = sigmas(scan, sigma, trace)
            trace.columns["sigma"] = sigma.name
    for trace in traces:
        trace.frequency = trace.level.said.frequency
        trace.name = without_frequency(trace.level.name)
        if hints.leaves_out("phase"):
            trace.phase = None
        if copied := _copies(scan, trace.level):
            trace.notes.warn(copied)
        elif trace.frequency in reflections:
            trace.columns["s11"], trace.s11 = reflections[trace.frequency]
    _numbers_as_frequencies(table, traces, hints)
    _note_unused(scan, traces, {*phases.values(), *uncertainties.values()})
    return traces


def _partners(columns: list[Field], candidates: list[Field]) -> dict[Field, Field]:
    """Each column's candidate: the one on the same subject, or else the one beside it."""
    by_subject: dict[tuple[object, ...], list[Field]] = {}
    for other in candidates:
        by_subject.setdefault(subject(other.column.title), []).append(other)
    found = {}
    for one in columns:
        number = one.column.number
        matches = by_subject.get(subject(one.column.title), [])
        if not matches and len(columns) == len(candidates) == 1:
            # A total has no phase, and S11's is not S21's.
            said = candidates[0].said
            ports = one.said.ports or (said.direction and said.ports)
            fits = not one.said.says(words.TOTAL) and said.ports in (None, ports)
            matches = candidates if fits or candidates[0].hinted else []
        elif not matches:
            general = by_subject.get((), [])
            matches = [other for other in general if 0 < other.column.number - number <= 2]
        if matches:
            found[one] = min(matches, key=lambda other: abs(other.column.number - number - 0.6))
    return found


def _from_parts(table: Table, real: Field) -> Trace:
    """From two columns, or from one of complex numbers."""
    parts = [one for one in (real, real.imaginary) if one]
    gaps = np.isnan(sum(axes.finite(table, one) for one in parts))
    value = np.where(gaps, np.nan, np.asarray(real.complex))
    columns = {"level": " and ".join(one.name for one in parts)}
    units = {"level": "real and imaginary parts"}
    return Trace(real, to_db(value), columns, units, phase=np.angle(value))


def _reflections(scan: Scan) -> dict[float | None, tuple[str, Complexes]]:
    """The turning antenna's reflection and its column's name, by the frequency in that title."""
    told = scan.hints.given.antenna_port
    fields = [x for x in scan.others if x.said.direction == 0]
    ports = sorted({x.said.ports[0] for x in fields if x.said.ports})
    if told and told not in ports and "antenna_port" not in scan.hints.loose:
        raise InputError(f"{scan.table.source} has no S{told}{told}. Leave out --antenna-port.")
    port = told or next(iter(ports), 0)
    fields = [x for x in fields if x.said.ports == (port, port) and not x.column.fault]
    sizes = [x for x in fields if x.said.role == "level"]
    phases = _partners(sizes, [x for x in fields if x.said.role == "phase"])
    found: dict[float | None, tuple[str, Any]] = {}
    for one in [*sizes, *(x for x in fields if x.imaginary)]:
        if (value := one.complex) is None:
            in_db = one.unit.dimension == "db" if one.unit else one.column.filled.min() < 0
            value = np.array(from_db(one.column.values) if in_db else one.column.values, complex)
        if phase := phases.get(one):
            value *= np.exp(1j * axes.phases(scan, phase, Notes())[0])
        found[one.said.frequency] = one.name, value
    if len(ports) > 1 and not told:
        text = (
            f"the antenna that turns is taken to be on port {port}, which matters only to a gain. "
            f"If it is not, give {scan.hints.ask('antenna_port', ports[1])}."
        )
        scan.notes.assume(text, code="antenna_port")
    # An analyser fills a parameter that it did not measure with zeros.
    return {key: (name, x) for key, (name, x) in found.items() if (np.abs(x) > 1e-9).any()}


def _copies(scan: Scan, level: Field) -> str:
    """A warning if a transmission is number for number a reflection; else nothing."""
    ports, values = level.said.ports, level.column.values
    if not (ports and level.said.direction and np.isfinite(values).any() and values.any()):
        return ""
    alike = {
        one.said.ports
        for one in scan.others
        if one.said.ports and one.said.frequency == level.said.frequency
        if np.array_equal(one.column.values, values, equal_nan=True)
    }
    reflections = sorted(port for port, source in alike if port == source)
    if not reflections:
        return ""
    name = f"S{ports[0]}{ports[1]}"
    found = f"{name} is a copy of S{reflections[0]}{reflections[0]}"
    if len(alike) >= 4:
        found = "one trace is in all four slots"
    return (
        f"{found}, as when an analyser saves only the trace on its screen. It is taken for {name}, "
        "and no reflection is read. If the trace was a reflection, measure again."
    )


def _note_unused(scan: Scan, traces: list[Trace], used: set[Field]) -> None:
    phased = any(one.role == "phase" for one in used)
    told = scan.hints.given.phase_column
    wants_phase = scan.kind.needs_phase and not told and all(x.phase is None for x in traces)
    for one in scan.having(*_NOTED, "index", "repeat", "category", "angle"):
        if one in used or (phased and one.role == "phase"):
            continue
        # Whatever its title was taken for, it may be the phase that the scan lacks.
        if wants_phase and one.role != "phase" and shapes.wraps(one.column):
            ask = scan.hints.ask("phase_column", one.column.number)
            scan.notes.skip(f"'{one.name}' is not used. If it is the phase, give {ask}.", "warning")
        elif one.role in _NOTED:
            # An attenuator that is switched during a scan has to be added to the levels.
            attenuator = one.said.says(words.LOSS) and "return" not in one.said.words
            lost_phase = one.role == "phase" and scan.kind.needs_phase
            full = one.column.varies and one.column.filled.size > scan.values.size / 10
            matters = full and (one.role == "unknown" or attenuator or lost_phase)
            scan.notes.skip(f"'{one.name}' is not used.", "warning" if matters else "remark")


def _numbers_as_frequencies(table: Table, traces: list[Trace], hints: Hints) -> None:
    """Read titles like "600", or like "Amp 1.6" where nothing else tells them apart."""
    starts, ends = zip(*(t.level.column.title.rpartition(" ")[::2] for t in traces), strict=True)
    cells = map(parse_cell, ends if len(set(starts)) == 1 else ())
    numbers = [cell.value for cell in cells if cell and not cell.unit and 0 < cell.value < 1e15]
    if len(set(numbers)) < len(traces):
        return
    around = [*table.preamble[-3:], table.columns[0].title]
    about = any(words.FREQUENCY.search(text.lower()) for text in around)
    if starts[0] and not (len(traces) > 1 and hints.given.frequency_unit):
        ask = hints.ask("frequency_unit", "GHz" if min(numbers) < 30 else "MHz")
        text = f"if the numbers in the titles are frequencies, give their unit, like {ask}."
        if len(traces) > 2:
            table.notes.assume(text, code="cut")
    elif about or hints.given.frequency_unit or min(numbers) >= 30:
        for trace, number in zip(traces, numbers, strict=True):
            unit, guessed = axes.frequency_unit(around, None, min(numbers), hints, trace.notes)
            trace.frequency = tidy(number * unit.factor)
            trace.frequency_guessed, trace.name = guessed, ""
