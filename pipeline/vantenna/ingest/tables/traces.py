"""A scan's levels, each with its phase, uncertainty, name and frequency."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vantenna.core.arrays import Complexes, Floats, from_db, to_db
from vantenna.core.errors import InputError
from vantenna.core.reading import Note
from vantenna.ingest import vocabulary as words
from vantenna.ingest.cells import parse_cell
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.tables import axes
from vantenna.ingest.tables.level_columns import adopt_untitled, best_levels
from vantenna.ingest.tables.levels import levels, sigmas
from vantenna.ingest.tables.partners import direction, partners
from vantenna.ingest.tables.roles import Field, NoAxisError, Scan, describe_columns
from vantenna.ingest.titles import without_frequency

_PARTS = ("real", "imaginary")


@dataclass(eq=False)
class Trace:
    """One level for each row of a table; NaN where there is no reading."""

    level: Field
    level_db: Floats
    phase: Floats | None = None
    sigma_db: Floats | None = None
    s11: Complexes | None = None
    name: str = ""
    frequency: float | None = None
    frequency_guessed: bool = False
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def find_traces(table: Table, scan: Scan, hints: Hints) -> list[Trace]:
    """The levels of a scan."""
    adopt_untitled(scan, hints)
    # A hint for another column leaves a reflection with no role, so its title gives it.
    parts = [[x for x in scan.others if role in (x.role, x.said.role)] for role in _PARTS]
    for real, imaginary in partners(*parts).items():
        real.imaginary = imaginary
    reflections = _reflections(table, scan, hints)
    pairs = [one for one in scan.having("real") if one.imaginary]
    chosen = best_levels(scan, [*scan.having("level"), *pairs], hints)
    if not chosen:
        raise NoAxisError(
            f"{table.source} has no column of levels that can be told from its title. Name one of "
            f"{describe_columns(table)}, like {hints.ask('level_column', 2)}."
        )
    phases = partners(chosen, scan.having("phase"))
    uncertainties = partners(chosen, scan.having("sigma"))
    restated = partners(chosen, [one for one in pairs if one not in chosen and direction(one) != 0])
    traces, is_current = [], scan.kind == "current"
    for one in chosen:
        if one.complex is not None:
            traces.append(_from_parts(table, one))
            continue
        trace = Trace(one, one.column.values, columns={"level": one.name})
        read = levels(table, one, scan.kind, hints, trace.notes)
        trace.level_db, trace.units["level"] = read.db, read.unit
        if phase := phases.get(one):
            trace.phase, unit = axes.phases(table, phase, is_current, hints, trace.notes)
            trace.columns["phase"], trace.units["phase"] = phase.name, unit
        elif one in restated:
            other = _from_parts(table, restated[one])
            trace.phase, trace.columns["phase"] = other.phase, other.columns["level"]
        if sigma := uncertainties.get(one):
            trace.sigma_db = sigmas(table, sigma, one, read, hints)
            trace.columns["sigma"] = sigma.name
        traces.append(trace)
    for trace in traces:
        if (hints.given.phase_column or "").lower() == "none":
            trace.phase = None
        if trace.level.said.frequency in reflections:
            trace.columns["s11"], trace.s11 = reflections[trace.level.said.frequency]
    _name(table, traces, hints)
    _note_unused(table, scan, {*phases.values(), *uncertainties.values()})
    return traces


def _from_parts(table: Table, real: Field) -> Trace:
    """From two columns, or from one of complex numbers."""
    parts = [one for one in (real, real.imaginary) if one]
    gaps = np.isnan(sum(axes.finite(table, one) for one in parts))
    value = np.where(gaps, np.nan, np.asarray(real.complex))
    columns = {"level": " and ".join(one.name for one in parts)}
    units = {"level": "real and imaginary parts"}
    return Trace(real, to_db(value), np.angle(value), columns=columns, units=units)


def _reflections(
    table: Table, scan: Scan, hints: Hints
) -> dict[float | None, tuple[str, Complexes]]:
    """The turning antenna's reflection and its column's name, by the frequency in that title."""
    told = hints.given.antenna_port
    fields = [x for x in scan.others if direction(x) == 0]
    ports = sorted({x.said.ports[0] for x in fields if x.said.ports})
    if told and told not in ports and "antenna_port" not in hints.loose:
        raise InputError(f"{table.source} has no S{told}{told}. Leave out --antenna-port.")
    port = told or next(iter(ports), 0)
    fields = [x for x in fields if x.said.ports == (port, port) and not x.column.fault]
    sizes = [x for x in fields if x.said.role == "level"]
    phases = partners(sizes, [x for x in fields if x.said.role == "phase"])
    found: dict[float | None, tuple[str, Any]] = {}
    for one in [*sizes, *(x for x in fields if x.imaginary)]:
        if (value := one.complex) is None:
            in_db = one.unit.dimension == "db" if one.unit else one.column.filled.min() < 0
            value = np.array(from_db(one.column.values) if in_db else one.column.values, complex)
        if phase := phases.get(one):
            value *= np.exp(1j * axes.phases(table, phase, False, hints, [])[0])
        found[one.said.frequency] = one.name, value
    if len(ports) > 1 and not told:
        text = (
            f"the antenna that turns is taken to be on port {port}, which matters only to a gain. "
            f"If it is not, give {hints.ask('antenna_port', ports[1])}."
        )
        scan.notes.append(Note("assumed", text, code="antenna_port"))
    # An analyser fills a parameter that it did not measure with zeros.
    return {key: (name, x) for key, (name, x) in found.items() if (np.abs(x) > 1e-9).any()}


def _note_unused(table: Table, scan: Scan, used: set[Field]) -> None:
    phased = any(one.role == "phase" for one in used)
    for one in scan.having("unknown", "unrelated", "time", "sigma", "phase"):
        if one in used or (phased and one.role == "phase"):
            continue
        # An attenuator that is switched during a scan has to be added to the levels.
        attenuator = one.said.says(words.LOSS) and "return" not in one.said.words
        lost_phase = one.role == "phase" and scan.kind == "current"
        full = one.column.varies and one.column.filled.size > len(table.lines) / 10
        matters = full and (one.role == "unknown" or attenuator or lost_phase)
        text = f"'{one.name}' is not used."
        scan.notes.append(Note("skipped", text, "warning" if matters else "remark"))


def _name(table: Table, traces: list[Trace], hints: Hints) -> None:
    """Give each trace the frequency in its title, and the name that tells it from the others."""
    for trace in traces:
        trace.frequency = trace.level.said.frequency
        trace.name = without_frequency(trace.level.name)
    # Titles like "600", or like "Amp 1.6" where nothing else tells them apart.
    starts, ends = zip(*(t.level.column.title.rpartition(" ")[::2] for t in traces), strict=True)
    cells = map(parse_cell, ends if len(set(starts)) == 1 else ())
    numbers = [cell.value for cell in cells if cell and not cell.unit and 0 < cell.value < 1e15]
    if len(set(numbers)) == len(traces):
        around = [*table.preamble[-3:], table.columns[0].title]
        about = any(words.FREQUENCY.search(text.lower()) for text in around)
        if starts[0] and not (len(traces) > 1 and hints.given.frequency_unit):
            ask = hints.ask("frequency_unit", "GHz" if min(numbers) < 30 else "MHz")
            text = f"if the numbers in the titles are frequencies, give their unit, like {ask}."
            table.notes += [Note("assumed", text, code="cut")] * (len(traces) > 2)
        elif about or hints.given.frequency_unit or min(numbers) >= 30:
            notes: list[Note] = []
            context = replace(table, preamble=around)
            unit, guessed = axes.frequency_unit(context, None, min(numbers), hints, notes)
            for trace, number in zip(traces, numbers, strict=True):
                trace.frequency = float(f"{number * unit.factor:.13g}")
                trace.frequency_guessed, trace.name = guessed, ""
                trace.notes += notes
    one_name = len({trace.name for trace in traces}) == 1
    if one_name and len({trace.frequency for trace in traces}) == len(traces):
        for trace in traces:
            trace.name = ""
