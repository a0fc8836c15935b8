"""An experiment from its table of keys, whether a TOML file, flags or Python gave them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.experiment import About, Antenna, DataSet, Experiment, FitSettings
from vantenna.core.measurement import Current, Measurement, Pattern
from vantenna.core.units import (
    FREQUENCY_ROUNDING,
    format_frequency,
    parse_impedance,
    with_tolerance,
)
from vantenna.ingest.arms import on_the_arm
from vantenna.ingest.choose import chosen_cuts
from vantenna.ingest.hints import KINDS, SCOPED, HintKeys, Hints, Kind, split_scopes
from vantenna.ingest.range_keys import parse_range
from vantenna.ingest.schema import blame, checked
from vantenna.ingest.sources import read_reflection, read_source
from vantenna.workflows.experiment.corrected import corrected, could_gate, without_edges
from vantenna.workflows.experiment.image_plane import above_the_plane
from vantenna.workflows.experiment.keys import (
    CorrectionKeys,
    EntryKeys,
    ExperimentKeys,
    located,
    refuse_guesses,
)
from vantenna.workflows.experiment.plan import FilePlan, one_frequency
from vantenna.workflows.experiment.site import on_its_site, refuse_impossible_site
from vantenna.workflows.experiment.sizes import refuse_absurd
from vantenna.workflows.requirements import read_requirements

#: Files' frequencies this close, relatively, are one frequency written with different digits.
SAME_FREQUENCY = 1e-4
#: Ohms, and the ± as a part of them.
_Load = tuple[complex | None, float | None]
_HINT_KEYS = frozenset(HintKeys.model_fields)


@dataclass(frozen=True)
class _Entry:
    """What one `[[pattern]]`, `[[current]]` or `[[s11]]` turned out to hold."""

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
    kinds = [kind for kind in KINDS if getattr(keys, kind)]
    if not kinds:
        raise InputError(
            f"{source}: there is no data to fit. Give --pattern FILE, --current FILE or --s11 FILE "
            '(in TOML, a [[pattern]], [[current]] or [[s11]] table with file = "...").'
        )
    if keys.antenna.arm_length is None:
        raise InputError(
            f"{source}: the arm length, from the apex to the resistor, is missing. "
            'Give --arm-length 1m (in TOML, arm_length = "1 m" under [antenna]).'
        )
    frequency = one_frequency(keys.frequency, blame(source, "frequency"))
    load = _load(keys.antenna.load, blame(source, "load"))
    requirements = read_requirements(keys.require, blame(source, "require"))

    warnings: list[str] = []
    entries, sweeps = [], []
    unranged: list[EntryKeys] = []
    scopes = split_scopes(keys.hints, source)
    for kind in KINDS:
        for number, entry in enumerate(getattr(keys, kind), 1):
            where = f"{source}: {kind} no. {number}"
            hints = _hints(entry, kind, scopes, len(kinds) > 1, where)
            stated = frequency
            if entry.frequency is not None:
                stated = one_frequency(entry.frequency, f"{where}: frequency")
            own_load = load if entry.load is None else _load(entry.load, f"{where}: load")
            if kind != "pattern":
                unranged.append(entry)
            if kind == "s11":
                _refuse_corrections(entry, None if keys.pattern or keys.current else keys, where)
                sweep = read_reflection(located(entry.file, folder, where), hints, warnings)
                labelled = _labelled((replace(sweep, frequency=stated),), entry.label)
                sweeps.append(_Entry(where, labelled, own_load, hints, could_gate=False))
                continue
            reading = read_source(located(entry.file, folder, where), hints)
            reading = replace(reading, cuts=tuple(chosen_cuts(reading, hints)))
            plan = FilePlan(
                keys=_overridden(entry, kind, keys),
                hints=hints,
                frequency=stated,
                ranges=(keys.range, entry.range, entry),
                antenna=keys.antenna,
                design_frequency=frequency,
                folder=folder,
            )
            used = without_edges(corrected(reading, plan, warnings), plan)
            refuse_guesses(used)
            warnings += used.warnings
            labelled = _labelled(used.measurements, entry.label)
            gateable = not plan.gate and could_gate(reading)
            entries.append(_Entry(reading.source, labelled, own_load, hints, gateable))

    placed = _with_frequencies(entries, warnings)
    placed += _placed_sweeps(sweeps, {hertz for _, _, hertz in placed}, warnings)
    distinct = {hertz for _, _, hertz in placed}
    frequency = frequency or (min(distinct) if len(distinct) == 1 else None)
    antenna = _with_shape(keys.antenna.antenna(frequency, source), entries)
    sites = [one for entry in unranged for one in (keys.range, entry.range, entry)]
    antenna = on_its_site(antenna, [parse_range(one, source, frequency) for one in sites])
    datasets: list[DataSet] = []
    for found, measurement, hertz in placed:
        parts: list[Measurement] = [measurement]
        if isinstance(measurement, Current):
            parts = [*on_the_arm(measurement, antenna, hertz, found.source, found.hints, warnings)]
        elif isinstance(measurement, Pattern) and antenna.image_plane and _is_fitted(measurement):
            parts = [above_the_plane(measurement, found.source, warnings)]
        ohms, tolerance = found.load
        gate = measurement.correction("gate")
        share = float(gate.details.get("independence", 1.0)) if gate else 1.0
        for part in parts:
            own = part.load if ohms is None else ohms
            datasets.append(DataSet(part, hertz, own, tolerance, share, found.could_gate))
    refuse_absurd(antenna, datasets, source)
    fitted, others = _fitted_and_others(datasets, source, warnings)
    refuse_impossible_site(antenna, fitted, source)
    settings = FitSettings(**dict(keys.fit))
    about = About(keys.title, str(keys.date), keys.notes)
    unique = tuple(dict.fromkeys(warnings))
    return Experiment(source, antenna, fitted, settings, unique, about, requirements, others)


def _with_shape(antenna: Antenna, entries: list[_Entry]) -> Antenna:
    """What is not stated of the shape is as the first solver's file that has it says."""
    shapes = [m.shape for entry in entries for m in entry.measurements]
    read: dict[str, Any] = {key: x for shape in reversed(shapes) for key, x in shape.items()}
    if antenna.tip_height:
        read.pop("slope", None)
    return replace(antenna, **{key: x for key, x in read.items() if getattr(antenna, key) is None})


def _is_fitted(measurement: Measurement) -> bool:
    return not isinstance(measurement, Pattern) or measurement.range.plane in (None, "E")


def _fitted_and_others(
    datasets: list[DataSet], source: str, warnings: list[str]
) -> tuple[tuple[DataSet, ...], tuple[DataSet, ...]]:
    """The data to fit, and the cuts that are only shown beside them."""
    fitted, others = [], []
    for dataset in datasets:
        if not _is_fitted(m := dataset.measurement):
            others.append(dataset)
        elif isinstance(m, Pattern) and m.range.plane:
            # Saying that a cut is the E-plane one does not make its range another.
            unsaid = replace(m, range=replace(m.range, plane=None))
            fitted.append(replace(dataset, measurement=unsaid))
        else:
            fitted.append(dataset)
    if not fitted:
        raise InputError(
            f"{source}: nothing is left to fit: H-plane and cross-polar cuts are only shown. "
            'Add the E-plane cut as a [[pattern]] of its own, or correct plane to "E".'
        )
    if alone := {one.frequency for one in others} - {one.frequency for one in fitted}:
        more = f" and {len(alone) - 1} more frequencies" if len(alone) > 1 else ""
        warnings.append(
            f"An H-plane or cross-polar cut at {format_frequency(min(alone))}{more} is not shown, "
            "since nothing is fitted there."
        )
    return tuple(fitted), tuple(others)


def _overridden(entry: EntryKeys, kind: Kind, keys: ExperimentKeys) -> EntryKeys:
    """An entry under the corrections for all. Beside a pattern, a current takes only drift."""
    common = {key: value for key, value in keys.corrections if value is not None}
    if kind == "current" and keys.pattern:
        common = {key: common[key] for key in common.keys() & {"drift"}}
    return entry.model_copy(update=common) if common else entry


def _refuse_corrections(entry: EntryKeys, keys: ExperimentKeys | None, where: str) -> None:
    """Those of a sweep's own entry, and any for all the data in `keys`, would do nothing."""
    for key in CorrectionKeys.model_fields:
        if getattr(entry, key) or (keys and getattr(keys.corrections, key)):
            raise InputError(f"{where}: {key} does not apply to S11. Remove it.")


def _placed_sweeps(
    sweeps: list[_Entry], others: set[float], warnings: list[str]
) -> list[tuple[_Entry, Measurement, float]]:
    """Each sweep with the frequency that it is fitted at: the other data's, if that is meant."""
    placed = []
    for entry in sweeps:
        (sweep,) = entry.measurements
        band = sweeps[0].measurements[0].x
        wanted = sweep.frequency or float(band.min() + band.max()) / 2
        hertz = min(others, key=lambda other: abs(other - wanted), default=wanted)
        if not sweep.frequency:
            which = "that of the other data" if others else "the middle of the sweep"
            warnings.append(
                f"No frequency is stated for the S11, so it is fitted at {which}, "
                f"{format_frequency(hertz)}. Give another with --frequency."
            )
        elif abs(hertz / wanted - 1) > FREQUENCY_ROUNDING:
            hertz = wanted
        placed.append((entry, replace(sweep, frequency=hertz), hertz))
    return placed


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
            same[hertz] = nearest if abs(nearest / hertz - 1) < SAME_FREQUENCY else hertz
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
