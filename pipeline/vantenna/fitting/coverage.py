"""How much of the antenna a scan has seen, and how finely."""

import math
from functools import lru_cache

import numpy as np

from vantenna.core.parameter import APEX, Values
from vantenna.fitting.problem import Part, Problem
from vantenna.theory.field import v_field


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
    return min(max((0.8 - seen_share(problem, part, values)) / 0.25, 0.0), 1.0)


def holds_main_lobe(problem: Problem, values: Values) -> bool:
    """Whether every pattern's scan, as these values read it, comes near the antenna's peak."""
    for part in problem.patterns:
        arm, apex = part.antenna.arm(values), math.radians(values[APEX])
        peak = np.abs(v_field(arm, apex, np.linspace(0, math.pi, 91))).max()
        if np.abs(part.wave(values)).max() < 0.7 * peak:
            return False
    return True


def rear_is_drowned(problem: Problem, part: Part, values: Values) -> bool:
    """Whether a pattern has readings behind the antenna, but the floor hides their lobes."""
    rear = np.abs(part.place(values)) > math.radians(100)
    if rear.sum() < 3:
        return False
    if part.series.clipped[rear].mean() > 0.8:
        return True
    floor = math.sqrt(values[part.receiver.floor])
    if floor < 0.01:
        return False
    highest = float(np.abs(part.wave(values)[rear]).max()) * math.exp(values[part.receiver.scale])
    return highest < 1.5 * floor
