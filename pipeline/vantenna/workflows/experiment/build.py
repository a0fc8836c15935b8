"""An experiment from its table of keys, whether a TOML file, flags or Python gave them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, DataSet, Experiment, FitSettings
from vantenna.core.measurement import Current, Measurement
from vantenna.core.units import format_frequency, parse_frequency, parse_impedance, parse_length
from vantenna.ingest.arms import on_the_arm
from vantenna.ingest.choose import at_frequency, chosen_cuts
from vantenna.ingest.hints import KINDS, SCOPED, HintKeys, Hints, Kind, split_scopes
from vantenna.ingest.schema import checked
from vantenna.ingest.sources import read_source
from vantenna.workflows.experiment.keys import AntennaKeys, EntryKeys, ExperimentKeys

#: Files' frequencies this close, relatively, are one frequency written with different digits.
_SAME_FREQUENCY = 1e-4


@dataclass(frozen=True)
class _Entry:
    """What one `[[pattern]]` or `[[current]]` turned out to hold."""

    source: str
    measurements: list[Measurement]
    load: complex | None
    hints: Hints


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
    frequency = _frequency(keys.frequency, _blame(source, "frequency"))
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
                stated = _frequency(entry.frequency, f"{where}: frequency")
            own_load = load if entry.load is None else _load(entry.load, f"{where}: load")
            reading = read_source(_located(entry.file, Path(folder), where), hints)
            cuts = at_frequency(reading, chosen_cuts(reading, hints), stated, hints, warnings)
            used = replace(reading, cuts=tuple(cuts))
            for note in used.all_notes:
                if note.weight == "question":
                    raise InputError(f"{reading.source}: {note.text}")
            warnings += used.warnings
            entries.append(
                _Entry(reading.source, _labelled(used.measurements, entry.label), own_load, hints)
            )

    placed = _with_frequencies(entries, warnings)
    distinct = {hertz for _, _, hertz in placed}
    antenna = _antenna(
        keys.antenna, frequency or (min(distinct) if len(distinct) == 1 else None), source
    )
    datasets: list[DataSet] = []
    for found, measurement, hertz in placed:
        parts: list[Measurement] = [measurement]
        if isinstance(measurement, Current):
            parts = [*on_the_arm(measurement, antenna, hertz, found.source, found.hints, warnings)]
        datasets += [DataSet(part, hertz, found.load) for part in parts]
    settings = FitSettings(**dict(keys.fit))
    return Experiment(source, antenna, tuple(datasets), settings, tuple(dict.fromkeys(warnings)))


def _blame(source: str, key: str) -> str:
    return f"{source}: {key} (--{key.replace('_', '-')})"


def _frequency(text: object, name: str) -> float | None:
    if text is None or str(text).strip().lower() == "all":
        return None
    # "1.001 GHz" and "1001 MHz" have to give the same float.
    return float(f"{parse_frequency(text, name):.13g}")


def _load(text: object, name: str) -> complex | None:
    return None if text is None else parse_impedance(text, name)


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


def _located(file: Any, folder: Path, where: str) -> Any:
    if isinstance(file, list | tuple):
        return [_located(item, folder, where) for item in file]
    if isinstance(file, bool | int | float | Mapping) or (
        isinstance(file, str) and not file.strip()
    ):
        raise InputError(f"{where}: file should be a file name in quotes, not {file!r:.60}.")
    if not isinstance(file, str | os.PathLike):
        return file
    name = os.path.expanduser(file)
    if not os.path.exists(folder / name):
        name = name.strip().replace("\\", "/")
    return folder / name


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
    lengths = {}
    for key in ("arm_length", "end_length", "wire_radius"):
        if (text := getattr(keys, key)) is not None:
            lengths[key] = parse_length(text, _blame(source, key), frequency)
            if lengths[key] <= 0:
                raise InputError(f"{_blame(source, key)}: a length must be positive, not '{text}'.")
    if lengths.get("wire_radius", 0) >= lengths["arm_length"] / 4:
        raise InputError(
            f"{_blame(source, 'wire_radius')}: '{keys.wire_radius}' is no thin wire beside an arm "
            f"of '{keys.arm_length}'. Check the units of both."
        )
    return Antenna(lengths["arm_length"], lengths.get("end_length"), lengths.get("wire_radius"))
