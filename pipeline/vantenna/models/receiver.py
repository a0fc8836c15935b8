"""The last two effects on every signal: an unknown scale, and a noise floor added in power."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.parameter import Parameter, Unknown, Values, numbered

#: The least floor power: −120 dB keeps the amplitude smooth through an exact null.
NO_FLOOR = 1e-12
_SCALE = Parameter("scale_np", bounds=(-30, 30))
_FLOOR = Parameter("floor_power")


@dataclass(frozen=True)
class Receiver:
    """That of the first, second, … data set, whose readings are scaled to a peak near 1."""

    number: int
    #: The highest amplitude that the floor can have; None if the readings need no floor.
    highest_floor: float | None

    @cached_property
    def scale(self) -> str:
        return numbered(_SCALE.name, self.number)

    @cached_property
    def floor(self) -> str:
        return numbered(_FLOOR.name, self.number)

    def unknowns(self) -> Sequence[Unknown]:
        bounds = NO_FLOOR, max((self.highest_floor or 0.0) ** 2, 1e-6)
        return [
            _SCALE.unknown(0.0, number=self.number),
            _FLOOR.unknown(NO_FLOOR, self.highest_floor is not None, bounds, self.number),
        ]

    def read(self, power: Floats, values: Values) -> tuple[Floats, Floats]:
        """The amplitude read for a signal's power, and its slope by half that power."""
        gain = math.exp(2 * values[self.scale])
        level = np.sqrt(gain * power + values[self.floor])
        return level, gain / level
