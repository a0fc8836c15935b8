"""Deciding from a run of position readings that an axis has arrived, or never will."""

from typing import NamedTuple

from vantenna_instruments.settings import Unit, difference

#: In degrees or millimetres: the last digit of a readout, and the least that counts as progress.
_EXACT, _PROGRESS = 0.0051, 0.05
#: Seconds: for a readout that has stopped changing, for one that only flickers, for a whole move.
_QUIET, _WATCH, _LONGEST_MOVE = 0.25, 1.0, 900.0


class Status(NamedTuple):
    position: float
    #: None if the controller does not say.
    moving: bool | None = None


class Stuck(Exception):
    """The axis will not arrive. The message is what it did."""

    def __init__(self, what: str, position: float) -> None:
        super().__init__(what)
        self.position = position


class Arrival:
    """Follows one move. The axis has stalled if it covers no new ground for `patience` seconds."""

    def __init__(
        self, target: float, unit: Unit, tolerance: float, patience: float, careful: bool = False
    ) -> None:
        self._target, self._unit, self._tolerance = target, unit, tolerance + 1e-9
        self._patience, self._careful = patience, careful
        self._seen: list[tuple[float, float]] = []
        self._low = self._high = self._progressed = self._changed = self._away = 0.0
        #: The flicker of the readout, if the move ended without its standing still.
        self.jitter = 0.0

    def reached(self, status: Status, now: float) -> bool:
        """Take the next reading. Raises Stuck when it is time to give up."""
        position = status.position
        if not self._seen:
            self._low = self._high = position
            self._progressed = self._changed = self._away = now
        elif position != self._seen[-1][1]:
            self._changed = now
        self._seen.append((now, position))
        if not self._low - _PROGRESS < position < self._high + _PROGRESS:
            self._low, self._high = min(self._low, position), max(self._high, position)
            self._progressed = now

        near = abs(difference(position, self._target, self._unit)) <= self._tolerance
        if status.moving or not near:
            self._away = now
        elif self._at_rest(status, now):
            return True

        if now - self._seen[0][0] > _LONGEST_MOVE:
            raise Stuck(f"had moved for {_LONGEST_MOVE:g} s and was still", position)
        grace = 3 * _WATCH if near else 0.0
        if now - self._progressed > self._patience + grace:
            raise Stuck("did not come to rest" if near else "stalled", position)
        return False

    def _at_rest(self, status: Status, now: float) -> bool:
        miss = abs(status.position - self._target)
        if not self._careful:
            stopped = status.moving is False and self._high > self._low
            if miss <= _EXACT or stopped:
                return True
        # A whole turn from its target, it may have wrapped, or may not have set off yet.
        quiet = _WATCH if self._careful or miss > self._tolerance else _QUIET
        if now - self._changed >= quiet:
            return True
        return now - self._away >= 2 * _WATCH and self._only_flickers(now)

    def _only_flickers(self, now: float) -> bool:
        """Whether the last two spells of readings look alike: no creep, and no swing dying away."""
        last = self._seen[-1][1]
        spells: tuple[list[float], list[float]] = ([], [])
        for time, position in self._seen:
            if now - time < 2 * _WATCH:
                spells[now - time < _WATCH].append(difference(position, last, self._unit))
        earlier, later = spells
        if not earlier:
            return False
        spread = max(later) - min(later)
        creep = abs(sum(later) / len(later) - sum(earlier) / len(earlier))
        if creep > spread / 3 or spread < 0.8 * (max(earlier) - min(earlier)):
            return False
        self.jitter = spread
        return True
