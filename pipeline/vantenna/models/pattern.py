"""The observable of a turntable: the field against angle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes, Floats, wrap
from vantenna.core.parameter import APEX, BORESIGHT, Parameter, Unknown, Values, numbered
from vantenna.models.closed_form import ArmCurrents, ClosedForm
from vantenna.models.geometry import apex_unknown
from vantenna.models.radiation import Sight, radiated
from vantenna.models.seams import AntennaModel, Currents, Signal, Slopes
from vantenna.theory.field import field_waves, v_field
from vantenna.theory.slopes import arm_field_slopes

_BORESIGHT = Parameter(
    BORESIGHT,
    "Boresight",
    "°",
    "Boresight",
    possible=(-720, 720),
    useless_width=30,
    linear_up_to=2.5,
)
PARAMETERS = (_BORESIGHT,)
_DEGREE = math.pi / 180


def pattern_grid(currents: Currents) -> Floats:
    """Whole degrees or parts of them, at least six to the finest ripple of the field."""
    ripples = currents.wavenumber * currents.knots[1] + 10
    return np.linspace(-math.pi, math.pi, 360 * min(math.ceil(ripples / 60), 20) + 1)


@dataclass(frozen=True)
class Turntable:
    """The first, second, … pattern of a fit."""

    number: int

    @property
    def turn(self) -> str:
        return numbered(BORESIGHT, self.number)

    def unknowns(self) -> Sequence[Unknown]:
        return [apex_unknown(), _BORESIGHT.unknown(0.0, number=self.number)]

    def place(self, x: Floats, values: Values) -> Floats:
        return wrap(x - values[self.turn] * _DEGREE)

    def signal(self, currents: Currents, values: Values) -> Signal:
        if isinstance(currents, ArmCurrents):
            return lambda psi: v_field(currents.arm, currents.apex_angle, psi)
        return radiated(currents.elements(), currents.wavenumber, Sight())

    def _from_arms(self, x: Floats, values: Values) -> Floats:
        psi, half = x - values[self.turn] * _DEGREE, values[APEX] * _DEGREE / 2
        return np.concatenate([psi + half, psi - half])

    def slopes(self, antenna: AntennaModel, values: Values, x: Floats) -> Slopes | None:
        if not isinstance(antenna, ClosedForm):
            return None
        arm = antenna.arm(values)
        both = arm_field_slopes(arm, self._from_arms(x, values))
        one, other = both[:, : len(x)], both[:, len(x) :]
        rows = one - other
        slopes = antenna.slopes(arm, values, rows)
        slopes[APEX], slopes[self.turn] = (one[4] + other[4]) * (_DEGREE / 2), rows[4] * -_DEGREE
        return rows[0], slopes

    def waves(self, arm: Arm, values: Values, x: Floats) -> Complexes:
        both = np.array(field_waves(arm, self._from_arms(x, values)))
        return both[:, : len(x)] - both[:, len(x) :]

    def grid(self, currents: Currents) -> Floats:
        return pattern_grid(currents)
