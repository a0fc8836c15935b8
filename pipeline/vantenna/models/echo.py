"""One echo: the antenna's own pattern again, turned to the wall's bearing."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Complexes, Floats
from vantenna.core.parameter import Parameter, Unknown, Values, numbered
from vantenna.models.seams import Currents, Observable, Signal

ECHO_LEVEL = "echo_level_db"
ECHO_BEARING = "echo_bearing_deg"
ECHO_PHASE = "echo_phase_deg"
PARAMETERS = (
    Parameter(ECHO_LEVEL, "Echo", "dB", "Echo", (-70, -3), useless_width=20),
    Parameter(ECHO_BEARING, "bearing", "°", "Echo's bearing", useless_width=60, minor=True),
    Parameter(ECHO_PHASE),
)


def with_echo(signal: Signal, factor: complex, bearing: float) -> Signal:
    """A signal referred to the pivot, plus `factor` times itself `bearing` radians further on."""

    def echoed(psi: Floats) -> Complexes:
        both = signal(np.concatenate([psi, psi - bearing]))
        return both[: len(psi)] + factor * both[len(psi) :]

    return echoed


@dataclass(frozen=True)
class Echo:
    """That in the first, second, … pattern. Its bearing is from the direct path."""

    number: int

    def unknowns(self) -> Sequence[Unknown]:
        starts = zip(PARAMETERS, (-25.0, 90.0, 0.0), strict=True)
        return [parameter.unknown(value, number=self.number) for parameter, value in starts]

    def apply(
        self, signal: Signal, currents: Currents, observable: Observable, values: Values
    ) -> Signal:
        level, bearing, phase = (values[numbered(one.name, self.number)] for one in PARAMETERS)
        factor = cmath.exp(complex(level / DB_PER_NEPER, math.radians(phase)))
        return with_echo(signal, factor, math.radians(bearing))
