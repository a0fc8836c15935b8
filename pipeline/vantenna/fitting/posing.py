"""An antenna, its data sets and the user's settings, as a problem to solve."""

import math
from collections.abc import Sequence

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, DataSet, FitSettings
from vantenna.core.measurement import Pattern
from vantenna.core.parameter import BORESIGHT, Unknowns, family
from vantenna.core.range import Range
from vantenna.core.units import SPEED_OF_LIGHT, format_length
from vantenna.fitting.problem import Part, Problem
from vantenna.fitting.series import Series, percentile, prepare
from vantenna.fitting.settings import as_asked
from vantenna.models.closed_form import ClosedForm
from vantenna.models.full_wave.model import FullWave
from vantenna.models.full_wave.solver import Wires, check
from vantenna.models.geometry import ARM_LENGTH, PLAUSIBLE_ARMS, USUAL_APEX, VELOCITY, size_unknowns
from vantenna.models.pattern import DISTANCE, ELEVATION, PIVOT, Turntable, textbook_distance
from vantenna.models.probe import Probe
from vantenna.models.receiver import Receiver
from vantenna.models.seams import AntennaModel, Observable
from vantenna.models.terminations import (
    ZT,
    ZT_REACTANCE,
    FreeReflection,
    KnownLoad,
    Matched,
    Termination,
)
from vantenna.theory.impedance import usual_zc

#: Below this |sin βh_T| the resistor carries too little current to reveal Z_C.
_NULL_BELOW = 0.4
#: Judgements: a scan dips if more than the second share of it is under the first part of its peak.
_DIP, _DIPPING_SHARE = 0.15, 0.1
#: No floor lies above this percentile of the readings.
_HIGHEST_FLOOR = 75
#: Where the search for Z_C departs from: the wire's radius in λ if none is stated; limits in ohms.
_USUAL_RADIUS, _ZC_GUESSES = 1e-3, (300.0, 1100.0)


def at_current_null(end_length: float, frequency: float, velocity_factor: float = 1.0) -> bool:
    """Whether the resistor sits too near a null of the end section's standing wave."""
    end_phase = 2 * math.pi * end_length * frequency / (SPEED_OF_LIGHT * velocity_factor)
    return abs(math.sin(end_phase)) < _NULL_BELOW


def _terminations(
    antenna: Antenna,
    loads: list[complex | None],
    frequency: float,
    end_length: float,
    settings: FitSettings,
) -> list[Termination]:
    """One for each different load."""
    if settings.model == "eq21":
        halves = 2 * end_length * frequency / SPEED_OF_LIGHT
        if halves > 0.5 and abs(halves - round(halves)) < 0.01:
            raise InputError(
                "The eq21 model is infinite when end_length is a multiple of half a wavelength "
                "(Eq. 20 divides by sin βh_T). Use --model loaded."
            )
        return [Matched()] * len(loads)
    at_null = at_current_null(end_length, frequency, settings.fix.get(VELOCITY, 1.0))
    known = [load for load in loads if load is not None]
    several = len(known) > 1 or bool({ZT, ZT_REACTANCE} & {*settings.named})
    radius = antenna.wire_radius and antenna.wire_radius * frequency / SPEED_OF_LIGHT
    guess = min(max(usual_zc(radius or _USUAL_RADIUS), _ZC_GUESSES[0]), _ZC_GUESSES[1])

    def choose(number: int, load: complex | None) -> Termination:
        if not end_length:
            return FreeReflection(number, False, open_end=not any(known))
        if at_null or load is None or (load == 0 and len(known) == 1):
            return FreeReflection(number, at_null)
        return KnownLoad(load, several, guess, number, frequency, antenna.load_capacitance or 0.0)

    return [choose(number, load) for number, load in enumerate(loads, 1)]


def _wires(
    antenna: Antenna,
    dataset: DataSet,
    end_length: float,
    height: float | None,
    settings: FitSettings,
) -> Wires:
    if not antenna.wire_radius:
        raise InputError(
            "The full-wave model needs the wire's radius. Give --wire-radius 0.5mm (in TOML, "
            'wire_radius = "0.5 mm" under [antenna]).'
        )
    if VELOCITY in (*settings.free, *settings.bounds) or settings.fix.get(VELOCITY, 1) != 1:
        raise InputError(
            "The full-wave model is of bare wire, and has no velocity factor. Use --model loaded."
        )
    arm_length = settings.fix.get(ARM_LENGTH, antenna.arm_length)
    wires = Wires(dataset.frequency, arm_length, end_length, antenna.wire_radius, height)
    try:
        check(wires)
    except InputError as error:
        raise InputError(f"{error} Check the units, or use --model loaded.") from None
    return wires


def _models(
    antenna: Antenna, datasets: Sequence[DataSet], end_length: float, settings: FitSettings
) -> list[AntennaModel]:
    """One for each data set."""
    loads, frequency = list(dict.fromkeys(d.load for d in datasets)), datasets[0].frequency
    if settings.model != "full-wave":
        ends = _terminations(antenna, loads, frequency, end_length, settings)
        wavelength = SPEED_OF_LIGHT / frequency
        return [
            ClosedForm(wavelength, antenna.arm_length, ends[loads.index(d.load)]) for d in datasets
        ]
    # A current scan states no range, and is taken to be at the first pattern's height.
    heights = {
        d: d.measurement.range.height for d in datasets if isinstance(d.measurement, Pattern)
    }
    first, acts = next(iter(heights.values()), None), not at_current_null(end_length, frequency)
    return [
        FullWave(
            _wires(antenna, d, end_length, heights.get(d, first), settings),
            loads.index(d.load) + 1,
            d.load,
            antenna.load_capacitance,
            acts,
        )
        for d in datasets
    ]


def _stated_range(stated: Range, settings: FitSettings, reach: float, wavelength: float) -> Range:
    """A pattern's range. Fixing or bounding one of its parameters states that one too."""
    asked = {name: sum(ends) / 2 for name, ends in settings.bounds.items()} | dict(settings.fix)
    lift = math.radians(asked[ELEVATION.name]) if ELEVATION.name in asked else None
    stated = Range(asked.get(DISTANCE.name), asked.get(PIVOT.name), lift).over(stated)
    pivot = reach / 2 if stated.pivot is None else stated.pivot
    if stated.distance and stated.distance <= max(abs(pivot), reach - pivot, 0.6 * reach):
        about = "" if stated.pivot is None else f" about a pivot at {format_length(pivot)}"
        raise InputError(
            f"At a distance of {format_length(stated.distance)}, arms of {format_length(reach)} "
            f"turning{about} would strike the other antenna. Check the units of --distance."
        )
    if stated.near and reach > PLAUSIBLE_ARMS[1] * wavelength:
        raise InputError(
            f"As stated, the arms are {reach / wavelength:.4g} wavelengths long, which no such "
            "antenna is. Check the frequency, the lengths and their units."
        )
    return stated


def _receiver(series: Series, number: int) -> Receiver:
    # A current that never dips cannot tell a floor from a slower decay, and needs none.
    has_floor = series.rules.has_nulls or np.mean(series.y < _DIP) > _DIPPING_SHARE
    return Receiver(number, percentile(series.y, _HIGHEST_FLOOR) if has_floor else None)


def pose(antenna: Antenna, datasets: Sequence[DataSet], settings: FitSettings) -> Problem:
    """The problem of fitting data sets that share a frequency."""
    frequency, h = datasets[0].frequency, antenna.arm_length
    wavelength = SPEED_OF_LIGHT / frequency
    end_length = wavelength / 4 if antenna.end_length is None else antenna.end_length
    reach = h + end_length

    parts: list[Part] = []
    ranges: dict[Range, int] = {}
    models = _models(antenna, datasets, end_length, settings)
    for dataset, model in zip(datasets, models, strict=True):
        series = prepare(dataset)
        number = 1 + sum(part.series.kind == series.kind for part in parts)
        observable: Observable = Probe(number, wavelength, series.phase is not None)
        if isinstance(dataset.measurement, Pattern):
            stated = _stated_range(dataset.measurement.range, settings, reach, wavelength)
            ranges.setdefault(stated, len(ranges) + 1)
            slack = model.accuracy.bend / textbook_distance(reach, USUAL_APEX, wavelength)
            observable = Turntable(number, wavelength, stated, ranges[stated], reach, slack)
        parts.append(Part(series, model, observable, _receiver(series, len(parts) + 1)))

    unknowns = [*(u for part in parts for u in part.unknowns()), *size_unknowns(h, end_length)]
    table = Unknowns(as_asked(unknown, settings) for unknown in dict.fromkeys(unknowns))
    problem = Problem(frequency, tuple(parts), table, settings)
    for name in settings.named:
        if family(name)[0] == BORESIGHT != name and name not in table.index:
            raise InputError(f"There is no {name}: the fit has {len(problem.patterns)} pattern(s).")
    return problem
