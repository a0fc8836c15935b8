"""How much of the antenna a scan has seen, and how finely."""

import math
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Coverage:
    #: The share of the antenna that a scan has seen, and its readings across the narrowest lobe.
    seen: float
    per_lobe: float

    @property
    def is_coarse(self) -> bool:
        """Nyquist's limit."""
        return self.per_lobe < 2

    @property
    def unchecked(self) -> float:
        """From 0 to 1, how freely a fit can hide the model's error in its parameters."""
        return min(max((WHOLE_FROM - self.seen) / (WHOLE_FROM - _HIDING_BELOW), 0.0), 1.0)

    @property
    def can_hide_misfit(self) -> bool:
        return self.is_coarse or self.unchecked > 0


def coverage(part: Part, values: Values) -> Coverage:
    x, step, observable = part.series.x, part.series.step, part.observable
    seen = observable.seen_share(x, step, values)
    return Coverage(seen, observable.lobe_width(values) / (step + 1e-300))


def holds_main_lobe(problem: Problem, values: Values) -> bool:
    """Whether every pattern's scan, as these values read it, comes near the antenna's peak."""
    for part in problem.patterns:
        arm, apex = part.antenna.arm(values), math.radians(values[APEX])
        peak = np.abs(v_field(arm, apex, np.linspace(0, math.pi, 91))).max()
        if np.abs(part.wave(values)).max() < _HALF_POWER * peak:
            return False
    return True


def rear_is_drowned(part: Part, values: Values) -> bool:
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
