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
_OFFSET = Parameter("phase_offset_deg")


@dataclass(frozen=True)
class Receiver:
    """What took one set of readings."""

    readings: Readings
    #: Counts the data sets of a fit, and those whose phase is fitted, from 1.
    number: int
    phase_number: int
    #: Readings that never dip cannot tell a floor from a slower decay.
    has_floor: bool

    @cached_property
    def scale(self) -> str:
        return numbered(_SCALE.name, self.number)

    @cached_property
    def floor(self) -> str:
        return numbered(_FLOOR.name, self.number)

    @cached_property
    def _offset(self) -> str:
        return numbered(_OFFSET.name, self.phase_number)

    @cached_property
    def names(self) -> set[str]:
        return {unknown.name for unknown in self.unknowns()}

    def unknowns(self) -> Sequence[Unknown]:
        highest = max(percentile(self.readings.amplitude, _FLOOR_LIMIT) ** 2, 1e-6)
        unknowns = [
            _SCALE.unknown(0.0, number=self.number),
            _FLOOR.unknown(NO_FLOOR, self.has_floor, (NO_FLOOR, highest), self.number),
        ]
        if self.readings.phase is not None:
            unknowns.append(_OFFSET.unknown(0.0, number=self.phase_number))
        return unknowns

    def phase_offset(self, values: Values) -> float:
        """What is added to the model's phase, in radians."""
        return 0.0 if self.readings.phase is None else math.radians(values[self._offset])

    def level(self, signal: Complexes, values: Values) -> Floats:
        """The amplitude that it reads, on the scale of the readings."""
        power = signal.real**2 + signal.imag**2
        return np.sqrt(math.exp(2 * values[self.scale]) * power + values[self.floor])

    def calibrate(self, signal: Complexes) -> Values:
        """Starting values for its unknowns, given the signal at each reading."""
        readings = self.readings
        signal, amplitude = signal * ~readings.suspect, readings.amplitude * ~readings.suspect
        size = np.abs(signal)
        start = {self.scale: math.log(size @ amplitude / (size @ size + 1e-300) + 1e-300)}
        if self.has_floor:
            start[self.floor] = (percentile(readings.amplitude, _FLOOR_START) / 2) ** 2
        if readings.phase is not None:
            phasors = amplitude * np.nan_to_num(np.exp(1j * readings.phase))
            start[self._offset] = math.degrees(cmath.phase(np.vdot(signal, phasors)))
        return start
