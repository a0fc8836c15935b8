"""How much of the antenna a scan has seen, and how finely."""

import math
from functools import lru_cache

import numpy as np

from vantenna.core.parameter import APEX, Values
from vantenna.fitting.problem import Part, Problem
from vantenna.theory.field import v_field

#: Shares of the antenna seen. From the first, NEC-2's residual shows all of the model's error;
#: below the second, a fit can absorb all of it.
WHOLE_FROM, _HIDING_BELOW = 0.8, 0.55
_HALF_POWER = 0.7
#: Radians from boresight at which the lobes of the returning wave begin.
_REAR_FROM = math.radians(100)
#: Rear lobes are lost if this share is clipped, or if they stand under this factor above a floor
#: that is higher than −40 dB.
_MOSTLY, _CLEAR_OF_FLOOR, _HARMLESS_FLOOR = 0.8, 1.5, 0.01


def lobe_width(problem: Problem, part: Part, values: Values) -> float:
    """The narrowest lobe of a pattern, in radians; or a standing wave's period, in metres."""
    if part.series.is_pattern:
        return 1 / max(problem.electrical_length(values), 0.5)
    return problem.wavelength / 2


def is_coarse(problem: Problem, part: Part, values: Values, per_lobe: float = 2.0) -> bool:
    """Whether a scan has fewer than `per_lobe` readings across its narrowest lobe."""
    return part.series.step * per_lobe > lobe_width(problem, part, values)


def seen_share(problem: Problem, part: Part, values: Values) -> float:
    """The share of the arm, or of the angles from front to back on either side, that was seen."""
    series = part.series
    if not series.is_pattern:
        return series.span / (problem.electrical_length(values) * problem.wavelength)
    return _seen_of_turn(part, values[part.turn])


@lru_cache(maxsize=8)
def _seen_of_turn(part: Part, boresight: float) -> float:
    ends = np.concatenate([[0.0], np.sort(np.abs(part.place({part.turn: boresight}))), [math.pi]])
    gaps = ends[1:] - ends[:-1]
    return 1 - float(gaps[gaps > 2 * part.series.step].sum()) / math.pi


def unchecked(problem: Problem, part: Part, values: Values) -> float:
    """From 0 to 1, how freely a fit to this scan can hide the model's error in its parameters."""
    return min(
        max((WHOLE_FROM - seen_share(problem, part, values)) / (WHOLE_FROM - _HIDING_BELOW), 0.0),
        1.0,
    )


def holds_main_lobe(problem: Problem, values: Values) -> bool:
    """Whether every pattern's scan, as these values read it, comes near the antenna's peak."""
    for part in problem.patterns:
        arm, apex = part.antenna.arm(values), math.radians(values[APEX])
        peak = np.abs(v_field(arm, apex, np.linspace(0, math.pi, 91))).max()
        if np.abs(part.wave(values)).max() < _HALF_POWER * peak:
            return False
    return True


def rear_is_drowned(problem: Problem, part: Part, values: Values) -> bool:
    """Whether a pattern has readings behind the antenna, but the floor hides their lobes."""
    rear = np.abs(part.place(values)) > _REAR_FROM
    if rear.sum() < 3:
        return False
    if part.series.clipped[rear].mean() > _MOSTLY:
        return True
    floor = math.sqrt(values[part.receiver.floor])
    if floor < _HARMLESS_FLOOR:
        return False
    highest = float(np.abs(part.wave(values)[rear]).max()) * math.exp(values[part.receiver.scale])
    return highest < _CLEAR_OF_FLOOR * floor
