"""The last effects on every signal: a scale, a noise floor added in power, and a phase offset."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import Parameter, Unknown, Values, numbered
from vantenna.models.readings import Readings, percentile

#: The least floor power: −120 dB keeps the amplitude smooth through an exact null.
NO_FLOOR = 1e-12
#: A floor starts at half the amplitude of this percentile of the readings,
_FLOOR_START = 5
#: and lies no higher than this one.
_FLOOR_LIMIT = 75

_SCALE = Parameter("scale_np", bounds=(-30, 30))
_FLOOR = Parameter("floor_power")


@dataclass(frozen=True)
class Receiver:
    """What took one set of readings."""

    readings: Readings
    #: Counts the datasets of a fit, from 1.
    number: int
    #: Readings that never dip cannot tell a floor from a slower decay.
    has_floor: bool
    #: The name of its phase offset, which is an unknown if the readings have a phase.
    offset: str = ""

    @cached_property
    def scale(self) -> str:
        return numbered(_SCALE.name, self.number)

    @cached_property
    def floor(self) -> str:
        return numbered(_FLOOR.name, self.number)

    @property
    def _fits_floor(self) -> bool:
        """Noise adds its power to a level, but nothing to the mean of a complex reading."""
        return self.has_floor and self.readings.phase is None

    @cached_property
    def names(self) -> set[str]:
        return {unknown.name for unknown in self.unknowns()}

    def unknowns(self) -> Sequence[Unknown]:
        highest = max(percentile(self.readings.amplitude, _FLOOR_LIMIT) ** 2, 1e-6)
        unknowns = [
            _SCALE.unknown(0.0, number=self.number),
            _FLOOR.unknown(NO_FLOOR, self._fits_floor, (NO_FLOOR, highest), self.number),
        ]
        if self.readings.phase is not None:
            unknowns.append(Parameter(self.offset).unknown(0.0))
        return unknowns

    def phase_offset(self, values: Values) -> float:
        """What is added to the model's phase, in radians."""
        return 0.0 if self.readings.phase is None else math.radians(values[self.offset])

    def level(self, signal: Complexes, values: Values) -> Floats:
        """The amplitude that it reads, on the scale of the readings."""
        power = signal.real**2 + signal.imag**2
        return np.sqrt(math.exp(2 * values[self.scale]) * power + values[self.floor])

    def calibrate(self, signal: Complexes, values: Values) -> Values:
        """Starting values for its unknowns, given the signal at each reading. A floor is kept."""
        readings = self.readings
        signal, amplitude = signal * ~readings.suspect, readings.amplitude * ~readings.suspect
        size = np.abs(signal)
        start = {self.scale: math.log(size @ amplitude / (size @ size + 1e-300) + 1e-300)}
        if self._fits_floor and values[self.floor] <= NO_FLOOR:
            start[self.floor] = (percentile(readings.amplitude, _FLOOR_START) / 2) ** 2
        if readings.phase is not None:
            start[self.offset] = math.degrees(cmath.phase(np.vdot(signal, readings.phasors)))
        return start
