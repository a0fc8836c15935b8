"""Watching that a move keeps between its start and its target, and inside the limits."""

import math
from collections.abc import Sequence

from vantenna_instruments.positioners.arrival import Stuck
from vantenna_instruments.settings import Unit

#: In degrees or millimetres, what a sound axis may do: take up its backlash as it starts, coast
#: past its target, and flicker in its last digit at a limit.
_BACKLASH, _COAST, _FLICKER = 3.0, 15.0, 1.0
#: Degrees between two readings, beyond which the way that it turned cannot be told.
_TOO_FAST = 45.0


class Astray(Stuck):
    """The axis is going where it should not."""


class Course:
    """Follows one move by the distance covered, since a readout may wrap at 360°.

    `origins` are the places that its first reading may stand for, a whole turn apart.
    """

    def __init__(
        self,
        reading: float,
        origins: Sequence[float],
        target: float,
        limits: tuple[float, float],
        unit: Unit,
        tolerance: float,
    ) -> None:
        self._reading, self._origins, self._target = reading, origins, target
        self._limits, self._unit, self._tolerance = limits, unit, tolerance
        self._doubted = False
        self.covered = 0.0

    def holds(self, reading: float) -> bool:
        """Take the next reading. One stray reading may be garbled; at the second, raise Astray."""
        step, self._reading = reading - self._reading, reading
        turns: tuple[int, ...] = (0,)
        if self._unit == "deg":
            step = math.remainder(step, 360)
            if abs(step) > _TOO_FAST or abs(reading - self._target) <= self._tolerance:
                turns = (0, -360, 360)
        self.covered += step
        for turn in turns:
            if not all(self._fault(origin, self.covered + turn) for origin in self._origins):
                self.covered += turn
                self._doubted = False
                return True
        if self._doubted:
            raise Astray(self._fault(self._origins[0], self.covered), reading)
        self._doubted = True
        return False

    def _fault(self, origin: float, covered: float) -> str:
        way, (low, high) = self._target - origin, self._limits
        margin = max(self._tolerance, _FLICKER)
        # An axis that is found outside the limits may come back in.
        if not min(low, origin) - margin <= origin + covered <= max(high, origin) + margin:
            return "left its limits"
        ahead = covered if way >= 0 else -covered
        if ahead < -_BACKLASH - self._tolerance:
            return "went the wrong way"
        return "ran away" if ahead > abs(way) + _COAST + self._tolerance else ""
