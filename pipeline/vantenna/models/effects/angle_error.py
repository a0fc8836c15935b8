"""A turntable that misreads its angle, as with an off-centre gear or encoder."""

import math

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.parameter import Parameter, Values
from vantenna.models.effects.base import Effect
from vantenna.models.radiation import Signal
from vantenna.models.seams import Currents

#: Once and twice a turn. The fourth such term, sin 2ψ, cannot be told from a change of Δ.
_TERMS = [Parameter(f"wobble{term}_deg", bounds=(-8, 8)) for term in ("cos", "cos2", "sin")]


def _shapes(psi: Floats) -> Floats:
    """The error in radians for one degree of each term. It is zero on boresight."""
    return np.radians([np.cos(psi) - 1, np.cos(2 * psi) - 1, np.sin(psi)])


class AngleError(Effect):
    cause = "turntable"
    PARAMETERS = dict.fromkeys(_TERMS, 0.0)

    def apply(self, signal: Signal, currents: Currents, values: Values) -> Signal:
        sizes = np.array(self.own(values))
        return lambda psi: signal(psi + sizes @ _shapes(psi))

    def describe(self, currents: Currents, values: Values) -> str:
        errors = np.array(self.own(values)) @ _shapes(np.linspace(-math.pi, math.pi, 73))
        return (
            "is asymmetric, as if its angles were off by up to "
            f"{math.degrees(np.ptp(errors) / 2):.1f}° round the turn, and was fitted so. Check "
            "that the turntable's gear or encoder, and the V, are centred."
        )
