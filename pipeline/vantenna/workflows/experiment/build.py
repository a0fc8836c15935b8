"""An experiment from its table of keys, whether a TOML file, flags or Python gave them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.experiment import About, Antenna, DataSet, Experiment, FitSettings
from vantenna.core.measurement import Current, Measurement
from vantenna.core.units import (
    format_frequency,
    parse_impedance,
    parse_length,
    parse_quantity,
    with_tolerance,
)
from vantenna.ingest.arms import on_the_arm
from vantenna.ingest.choose import chosen_cuts
from vantenna.ingest.hints import KINDS, SCOPED, HintKeys, Hints, Kind, split_scopes
from vantenna.ingest.schema import checked
from vantenna.ingest.sources import read_source
from vantenna.workflows.experiment.corrected import (
    Plan,
    corrected,
    could_gate,
    one_frequency,
    without_edges,
)
from vantenna.workflows.experiment.keys import (
    AntennaKeys,
    CorrectionKeys,
    EntryKeys,
    ExperimentKeys,
    located,
    refuse_guesses,
)

#: Files' frequencies this close, relatively, are one frequency written with different digits.
_SAME_FREQUENCY = 1e-4
#: Ohms, and the ± as a part of them.
_Load = tuple[complex | None, float | None]


@dataclass(frozen=True)
class _Entry:
    """What one `[[pattern]]` or `[[current]]` turned out to hold."""

    source: str
    measurements: list[Measurement]
    load: _Load
    hints: Hints
    could_gate: bool


def build_experiment(table: Mapping[str, Any], *, source: str, folder: Path) -> Experiment:
    """Check a table shaped like an experiment file, and read the data that it names.

    `source` names the experiment in messages and results. Paths are relative to `folder`.
    """
    keys = checked(ExperimentKeys, table, source)
    if not (keys.pattern or keys.current):
        raise InputError(
            f"{source}: there is no data to fit. Give --pattern FILE or --current FILE "
            '(in TOML, a [[pattern]] or [[current]] table with file = "...").'
        )
    if keys.antenna.arm_length is None:
        raise InputError(
            f"{source}: the arm length, from the apex to the resistor, is missing. "
            'Give --arm-length 1m (in TOML, arm_length = "1 m" under [antenna]).'
        )
    frequency = one_frequency(keys.frequency, _blame(source, "frequency"))
    load = _load(keys.antenna.load, _blame(source, "load"))

    warnings: list[str] = []
    entries = []
    scopes = split_scopes(keys.hints, source)
    for kind in KINDS:
        for number, entry in enumerate(getattr(keys, kind), 1):
            where = f"{source}: {kind} no. {number}"
            hints = _hints(entry, kind, scopes, bool(keys.pattern and keys.current), where)
            stated = frequency
            if entry.frequency is not None:
                stated = one_frequency(entry.frequency, f"{where}: frequency")
            own_load = load if entry.load is None else _load(entry.load, f"{where}: load")
            reading = read_source(located(entry.file, Path(folder), where), hints)
            reading = replace(reading, cuts=tuple(chosen_cuts(reading, hints)))
            plan = Plan(
                keys=_corrections(entry, keys.corrections, kind, bool(keys.pattern), where),
                hints=hints,
                frequency=stated,
                ranges=(keys.range, entry.range, entry),
                arm_length=keys.antenna.arm_length,
                end_length=keys.antenna.end_length,
                design_frequency=frequency,
                folder=Path(folder),
            )
            used = without_edges(corrected(reading, plan, warnings), plan)
            refuse_guesses(used)
            warnings += used.warnings
            labelled = _labelled(used.measurements, entry.label)
            entries.append(_Entry(reading.source, labelled, own_load, hints, could_gate(reading)))

    placed = _with_frequencies(entries, warnings)
    distinct = {hertz for _, _, hertz in placed}
    frequency = frequency or (min(distinct) if len(distinct) == 1 else None)
    antenna = _antenna(keys.antenna, frequency, source)
    datasets: list[DataSet] = []
    for found, measurement, hertz in placed:
        parts: list[Measurement] = [measurement]
        if isinstance(measurement, Current):
            parts = [*on_the_arm(measurement, antenna, hertz, found.source, found.hints, warnings)]
        ohms, tolerance = found.load
        gate = measurement.correction("gate")
        share = float(gate.details.get("independence", 1.0)) if gate else 1.0
        datasets += [
            DataSet(
                part,
                hertz,
                part.load if ohms is None else ohms,
                tolerance,
                independence=share,
                could_gate=found.could_gate and not gate,
            )
            for part in parts
        ]
    settings, about = FitSettings(**dict(keys.fit)), About(keys.title, str(keys.date), keys.notes)
    unique = tuple(dict.fromkeys(warnings))
    return Experiment(source, antenna, tuple(datasets), settings, unique, about)


def _corrections(
    entry: EntryKeys, common: CorrectionKeys, kind: Kind, any_pattern: bool, where: str
) -> CorrectionKeys:
    """An entry's corrections, under those for every entry. Of these, a current takes only drift."""
    given = {key: getattr(entry, key) for key in CorrectionKeys.model_fields}
    for key, value in common:
        if value is not None and (kind == "pattern" or key == "drift" or not any_pattern):
            given[key] = value
    return checked(CorrectionKeys, given, where)


def _blame(source: str, key: str) -> str:
    return f"{source}: {key} (--{key.replace('_', '-')})"


def _load(text: object, name: str) -> _Load:
    if text is None:
        return None, None
    ohms, tolerance = with_tolerance(text, partial(parse_impedance, name=name), name)
    return ohms, None if tolerance is None or not ohms else tolerance / abs(ohms)


def _hints(
    entry: EntryKeys, kind: Kind, scopes: dict[str, dict[str, Any]], both: bool, where: str
) -> Hints:
    own = {key: getattr(entry, key) for key in entry.model_fields_set if key in _HINT_KEYS}
    own |= split_scopes(entry.hints, where)[""]
    loose = (scopes[""].keys() & SCOPED) - scopes[kind].keys() if both else set()
    # A loose hint does not displace what the entry says of its own file.
    common = {key: value for key, value in scopes[""].items() if key not in loose & own.keys()}
    given = checked(HintKeys, own | common | scopes[kind] | {"kind": kind}, where)
    return Hints(given, frozenset(loose - own.keys()), scoped=both)


_HINT_KEYS = frozenset(HintKeys.model_fields)


def _labelled(measurements: tuple[Measurement, ...], label: str | None) -> list[Measurement]:
    if label is None:
        return list(measurements)
    several = len({measurement.label for measurement in measurements}) > 1
    return [replace(m, label=f"{label}, {m.label}" if several else label) for m in measurements]


def _with_frequencies(
    entries: list[_Entry], warnings: list[str]
) -> list[tuple[_Entry, Measurement, float]]:
    """Each measurement with its frequency; the identical float where entries mean the same one."""
    known: set[float] = set()
    same: dict[float, float] = {}
    for entry in entries:
        own = {m.frequency for m in entry.measurements if m.frequency} - same.keys()
        free = known - {m.frequency for m in entry.measurements}
        for hertz in sorted(own):
            nearest = min(free, key=lambda other: abs(other - hertz), default=0.0)
            same[hertz] = nearest if abs(nearest / hertz - 1) < _SAME_FREQUENCY else hertz
            free.discard(same[hertz])
        known = set(same.values())

    placed = []
    for entry in entries:
        for measurement in entry.measurements:
            if measurement.frequency:
                placed.append((entry, measurement, same[measurement.frequency]))
                continue
            if len(known) != 1:
                raise InputError(
                    f"{entry.source} does not say at what frequency it was measured. "
                    'Give it like --frequency 600MHz (in TOML, frequency = "600 MHz").'
                )
            placed.append((entry, measurement, min(known)))
            warnings.append(
                f"{entry.source} gives no frequency, so that of the other data, "
                f"{format_frequency(min(known))}, is used."
            )
    return placed


def _antenna(keys: AntennaKeys, frequency: float | None, source: str) -> Antenna:
    lengths, tolerances = {}, {}
    for key in ("arm_length", "end_length", "wire_radius", "load_capacitance"):
        if (text := getattr(keys, key)) is None:
            continue
        name = _blame(source, key)
        parse = partial(parse_length, name=name, frequency=frequency)
        if key == "load_capacitance":
            parse = partial(parse_quantity, kind="capacitance", name=name)
        lengths[key], tolerance = with_tolerance(text, parse, name)
        if lengths[key] < 0 or (lengths[key] == 0 and key in ("arm_length", "wire_radius")):
            raise InputError(f"{name}: it must be positive, not '{text}'.")
        if tolerance is not None:
            if tolerance > lengths[key] and key != "load_capacitance":
                raise InputError(f"{name}: the tolerance in '{text}' exceeds the length itself.")
            tolerances[key] = tolerance
    if lengths.get("wire_radius", 0) >= lengths["arm_length"] / 4:
        raise InputError(
            f"{_blame(source, 'wire_radius')}: '{keys.wire_radius}' is no thin wire beside an arm "
            f"of '{keys.arm_length}'. Check the units of both."
        )
    return Antenna(**lengths, tolerances=tolerances)
