"""How much of the antenna a scan has seen, and how finely."""

import math

import numpy as np

from vantenna.core.arrays import Floats, wrap
from vantenna.core.parameter import APEX
from vantenna.fitting.problem import Part, Problem
from vantenna.models.terminations import Values
from vantenna.theory.field import v_field


def from_boresight(part: Part, values: Values) -> Floats:
    """ψ of each reading of a pattern, between −π and π."""
    return wrap(part.series.x - math.radians(values[part.turn]))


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
    gaps = np.diff(np.sort(np.abs(from_boresight(part, values))), prepend=0.0, append=math.pi)
    return 1 - float(gaps[gaps > 2 * series.step].sum()) / math.pi


def unchecked(problem: Problem, part: Part, values: Values) -> float:
    """From 0 to 1, how freely a fit to this scan can hide the model's error in its parameters."""
    return min(max((0.8 - seen_share(problem, part, values)) / 0.25, 0.0), 1.0)


def holds_main_lobe(problem: Problem, values: Values) -> bool:
    """Whether every pattern's scan, as these values read it, comes near the antenna's peak."""
    for part in problem.patterns:
        arm, apex = problem.arm(part, values), math.radians(values[APEX])
        peak = np.abs(v_field(arm, apex, np.linspace(0, math.pi, 91))).max()
        if np.abs(problem.wave(part, values)).max() < 0.7 * peak:
            return False
    return True


def rear_is_drowned(problem: Problem, part: Part, values: Values) -> bool:
    """Whether a pattern has readings behind the antenna, but the floor hides their lobes."""
    rear = np.abs(from_boresight(part, values)) > math.radians(100)
    if rear.sum() < 3:
        return False
    if part.series.clipped[rear].mean() > 0.8:
        return True
    floor = math.sqrt(values[part.floor])
    if floor < 0.01:
        return False
    highest = float(np.abs(problem.wave(part, values)[rear]).max()) * math.exp(values[part.scale])
    return highest < 1.5 * floor
