"""A turntable that misreads its angle, as with an off-centre gear or encoder."""

import math

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.parameter import Parameter, Values
from vantenna.models.faults.base import Fault, Guess, Scene
from vantenna.models.seams import Currents, Observable, Signal

#: Once and twice a turn. An error that is odd about boresight keeps the pattern symmetric.
_TERMS = [Parameter(f"wobble{n}_deg", bounds=(-8, 8)) for n in ("cos", "cos2", "sin")]


def _shapes(psi: Floats) -> Floats:
    return np.radians([np.cos(psi) - 1, np.cos(2 * psi) - 1, np.sin(psi)])


class Wobble(Fault):
    cause = "turntable"
    symmetric = False
    PARAMETERS = dict.fromkeys(_TERMS, 0.0)

    def apply(
        self, signal: Signal, currents: Currents, observable: Observable, values: Values
    ) -> Signal:
        sizes = np.array(self.own(values))
        return lambda psi: signal(psi + sizes @ _shapes(psi))

    def guesses(self, scene: Scene) -> list[Guess]:
        signal = self.turntable.signal(scene.currents, scene.values)
        slope = (np.abs(signal(scene.psi + 1e-5)) ** 2 - np.abs(signal(scene.psi)) ** 2) / 1e-5
        share, sizes = scene.explains((slope * _shapes(scene.psi))[None])
        return [(float(share[0]), dict(zip(self.names, sizes[0].tolist(), strict=True)))]

    def describe(self, values: Values) -> str:
        sizes = np.array(self.own(values))
        error = math.degrees(np.ptp(sizes @ _shapes(np.linspace(-math.pi, math.pi, 73))) / 2)
        return (
            f"is asymmetric, as if its angles were off by up to {error:.1f}° round the turn, and "
            "was fitted so. Check that the turntable's gear or encoder, and the V, are centred."
        )
