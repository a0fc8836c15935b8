"""Watching that a move keeps between its start and its target, and inside the limits."""

from dataclasses import dataclass

from vantenna_instruments.positioners.arrival import Stuck
from vantenna_instruments.settings import Unit, difference

#: In degrees or millimetres, what a sound axis may do: take up its backlash as it starts, coast
#: past its target, and flicker in its last digit at a limit.
_BACKLASH, _COAST, _FLICKER = 3.0, 15.0, 1.0
#: Degrees between two readings, beyond which the way that it turned cannot be told.
_TOO_FAST = 45.0


class Astray(Stuck):
    """The axis is going where it should not."""


@dataclass
class Course:
    """Follows one move by the distance covered, since a readout may wrap at 360°."""

    reading: float
    #: The places that its first reading may stand for, a whole turn apart. The likeliest is first.
    origins: list[float]
    target: float
    limits: tuple[float, float]
    unit: Unit
    tolerance: float
    covered: float = 0.0
    _doubted: bool = False

    def holds(self, reading: float) -> bool:
        """Take the next reading. One stray reading may be garbled; at the second, raise Astray."""
        step = difference(reading, self.reading, self.unit)
        self.reading = reading
        may_have_wrapped = abs(step) > _TOO_FAST or abs(reading - self.target) <= self.tolerance
        turns = (0, -360, 360) if self.unit == "deg" and may_have_wrapped else (0,)
        self.covered += step
        for turn in turns:
            if not all(self._fault(origin, self.covered + turn) for origin in self.origins):
                self.covered += turn
                self._doubted = False
                return True
        if self._doubted:
            raise Astray(self._fault(self.origins[0], self.covered), reading)
        self._doubted = True
        return False

    def _fault(self, origin: float, covered: float) -> str:
        way, (low, high) = self.target - origin, self.limits
        margin = max(self.tolerance, _FLICKER)
        # An axis that is found outside the limits may come back in.
        if not min(low, origin) - margin <= origin + covered <= max(high, origin) + margin:
            return "left its limits"
        ahead = covered if way >= 0 else -covered
        if ahead < -_BACKLASH - self.tolerance:
            return "went the wrong way"
        return "ran away" if ahead > abs(way) + _COAST + self.tolerance else ""
