"""An antenna, its data sets and the user's settings, as a problem to solve."""

import math
from collections.abc import Sequence

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, DataSet, FitSettings
from vantenna.core.measurement import Pattern
from vantenna.core.parameter import Unknowns
from vantenna.core.range import Range
from vantenna.core.units import SPEED_OF_LIGHT, format_length
from vantenna.fitting.problem import Part, Problem
from vantenna.fitting.series import Series, percentile, prepare
from vantenna.fitting.settings import as_asked
from vantenna.models.closed_form import ClosedForm
from vantenna.models.geometry import VELOCITY, size_unknowns
from vantenna.models.pattern import DISTANCE, ELEVATION, PIVOT, Turntable
from vantenna.models.probe import Probe
from vantenna.models.receiver import Receiver
from vantenna.models.seams import Observable
from vantenna.models.terminations import (
    ZT,
    ZT_REACTANCE,
    FreeReflection,
    KnownLoad,
    Matched,
    Termination,
)
from vantenna.theory.impedance import zc_schelkunoff

#: Below this |sin βh_T| the resistor carries too little current to reveal Z_C.
_NULL_BELOW = 0.4


def at_current_null(end_length: float, frequency: float, velocity_factor: float = 1.0) -> bool:
    """Whether the resistor sits too near a null of the end section's standing wave."""
    end_phase = 2 * math.pi * end_length * frequency / (SPEED_OF_LIGHT * velocity_factor)
    return abs(math.sin(end_phase)) < _NULL_BELOW


def _usual_zc(antenna: Antenna) -> float:
    """NEC-2's Z_C is about 0.7 of Eq. 5's, and 650 Ω for common wires."""
    if not antenna.wire_radius:
        return 650.0
    return min(
        max(0.7 * zc_schelkunoff(antenna.arm_length, antenna.wire_radius, 1.2), 300.0), 1100.0
    )


def _terminations(
    antenna: Antenna, datasets: Sequence[DataSet], end_length: float, settings: FitSettings
) -> list[Termination]:
    at_null = at_current_null(end_length, datasets[0].frequency, settings.fix.get(VELOCITY, 1.0))
    if settings.model == "eq21":
        halves = 2 * end_length * datasets[0].frequency / SPEED_OF_LIGHT
        if halves > 0.5 and abs(halves - round(halves)) < 0.01:
            raise InputError(
                "The eq21 model is infinite when end_length is a multiple of half a wavelength "
                "(Eq. 20 divides by sin βh_T). Use --model loaded."
            )
        return [Matched()] * len(datasets)
    loads = list(dict.fromkeys(dataset.load for dataset in datasets))
    known = [load for load in loads if load is not None]
    asked = {ZT, ZT_REACTANCE} & {*settings.fix, *settings.bounds}
    several = len(known) > 1 or bool(asked)

    def choose(load: complex | None) -> Termination:
        if at_null or load is None or (load == 0 and len(known) == 1):
            return FreeReflection(loads.index(load) + 1, at_null)
        return KnownLoad(load, several, _usual_zc(antenna))

    return [choose(dataset.load) for dataset in datasets]


def _stated_range(stated: Range, settings: FitSettings, reach: float) -> Range:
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
    return stated


def _receiver(series: Series, number: int) -> Receiver:
    # A current that never dips cannot tell a floor from a slower decay, and needs none.
    has_floor = series.is_pattern or np.mean(series.y < 0.15) > 0.1
    return Receiver(number, percentile(series.y, 75) if has_floor else None)


def pose(antenna: Antenna, datasets: Sequence[DataSet], settings: FitSettings) -> Problem:
    """The problem of fitting data sets that share a frequency."""
    frequency, h = datasets[0].frequency, antenna.arm_length
    wavelength = SPEED_OF_LIGHT / frequency
    end_length = wavelength / 4 if antenna.end_length is None else antenna.end_length

    parts: list[Part] = []
    ranges: dict[Range, int] = {}
    terminations = _terminations(antenna, datasets, end_length, settings)
    for dataset, termination in zip(datasets, terminations, strict=True):
        series = prepare(dataset)
        number = 1 + sum(part.series.is_pattern == series.is_pattern for part in parts)
        observable: Observable = Probe(number, series.phase is not None)
        if isinstance(dataset.measurement, Pattern):
            stated = _stated_range(dataset.measurement.range, settings, h + end_length)
            ranges.setdefault(stated, len(ranges) + 1)
            observable = Turntable(number, stated, ranges[stated], h + end_length)
        model = ClosedForm(wavelength, h, termination)
        parts.append(Part(series, model, observable, _receiver(series, len(parts) + 1)))

    unknowns = [*(u for part in parts for u in part.unknowns()), *size_unknowns(h, end_length)]
    table = Unknowns(as_asked(unknown, settings) for unknown in dict.fromkeys(unknowns))
    return Problem(frequency, tuple(parts), table, settings)
