"""How to measure a designed antenna. benchmarks/design_plan.py tries the plan on NEC-2."""

import math
from dataclasses import dataclass

from vantenna.core.units import SPEED_OF_LIGHT, significant, two_figures
from vantenna.workflows.design.band import Band
from vantenna.workflows.design.dimensions import Dimensions

#: A stated distance is fitted well from this share of 2D²/λ.
_NEAREST = 0.35
#: However small the V, the other antenna stands this many times D away, to pass for a point.
_CLEAR, _LEAST_CLEAR = 3.0, 1.5
#: Readings to the narrowest lobe, which is λ/(h + h_T) rad wide.
_READINGS_PER_LOBE = 4
#: Steps, in degrees, that divide a turn. Over 5°, a turn has too few readings to judge a fit by.
_ANGLE_STEPS = (5.0, 4.0, 3.0, 2.0, 1.5, 1.0, 0.5, 0.25, 0.1)
#: In wavelengths: ten readings to each ripple of the standing wave.
_PROBE_STEP = 1 / 20
#: A sweep of S11 reaches this share of the frequency either side, or else across the band.
_SWEEP_REACH = 0.5
#: Readings to each period of the ripple that the resistors' echo makes in it.
_READINGS_PER_RIPPLE = 10


@dataclass(frozen=True)
class MeasuringPlan:
    """Named as in the design's JSON. Lengths are rounded for a tape measure."""

    #: From the turntable's axis to the other antenna.
    distance_m: float
    least_distance_m: float
    #: From the apex forward to that axis.
    pivot_m: float
    angle_step_deg: float
    probe_step_m: float


@dataclass(frozen=True)
class SweepPlan:
    """For an antenna that no turntable could carry. Named as in the design's JSON."""

    sweep_start_hz: float
    sweep_stop_hz: float
    sweep_points: int


def sweep_plan(v: Dimensions, band: Band | None = None) -> SweepPlan:
    """A sweep of S11 about the design's frequency that also covers its band."""
    hertz = [v.frequency * (1 - _SWEEP_REACH), v.frequency * (1 + _SWEEP_REACH)]
    hertz += [one.frequency for one in band.solved] if band else []
    start, stop = two_figures(min(hertz), up=False), two_figures(max(hertz), up=True)
    ripples = (stop - start) * 2 * v.length / SPEED_OF_LIGHT
    return SweepPlan(start, stop, 1 + 100 * math.ceil(ripples * _READINGS_PER_RIPPLE / 100))


def measuring_plan(v: Dimensions, band: Band | None = None) -> MeasuringPlan:
    """A plan that serves the design's frequency, and the top of its band."""
    wavelength = min(v.wavelength, SPEED_OF_LIGHT / band.solved[-1].frequency if band else math.inf)
    size = v.wires.size
    textbook = 2 * size**2 / wavelength
    widest = math.degrees(wavelength / v.length) / _READINGS_PER_LOBE
    # Halfway to the tips the wires balance, and the pattern is nearest its far-field shape.
    pivot = round(v.wires.corners[-1][0] / 2, 9)
    return MeasuringPlan(
        two_figures(max(textbook, _CLEAR * size), up=True),
        two_figures(max(_NEAREST * textbook, _LEAST_CLEAR * size), up=True),
        significant(pivot, 2),
        next(step for step in _ANGLE_STEPS if step <= widest),
        two_figures(_PROBE_STEP * wavelength, up=False),
    )
