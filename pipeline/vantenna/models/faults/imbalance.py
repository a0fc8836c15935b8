"""Current that flows the same way on both arms, and on the outside of the feed line."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import product

import numpy as np

from vantenna.core.parameter import Parameter, Values
from vantenna.models.closed_form import quadrature
from vantenna.models.faults.base import Fault, Guess, Scene
from vantenna.models.radiation import Sight, radiated
from vantenna.models.seams import Currents, Elements, Observable, Signal

#: Each is a complex factor on one shape of current, over the balanced current at the feed.
_SHAPES = ("common", "tilted", "returning", "ending", "leaving", "coming")
_FACTORS = [Parameter(f"{s}_{part}", bounds=(-3, 3)) for s in _SHAPES for part in ("real", "imag")]
#: How much of the feed line radiates, and how much of that runs straight back and not down.
_LINE = Parameter("line_wavelengths", bounds=(0.2, 5))
_LEVEL = Parameter("line_cosine", bounds=(0.1, 1))
#: The lines that are tried: of many lengths, level and drooping at 45°.
_LINES = list(product(np.arange(0.5, 4, 0.35).tolist(), (1.0, 0.7)))


@lru_cache(maxsize=4)
def _on_arms(currents: Currents, sight: Sight) -> Signal:
    """The fields of four currents that flow the same way on both arms.

    They are the arms' own, the same growing to the tip, a wave from unequal resistors, and what a
    longer arm adds at its end.
    """
    arm, k, (load, tip) = currents.elements(), currents.wavenumber, currents.knots
    stub = np.clip(np.sin(k * (tip - arm.z)) / (math.sin(k * (tip - load)) or 1.0), -2, 2)
    wave = np.where(arm.z < load, np.exp(1j * k * (arm.z - load)), stub)
    end = (arm.z > min(load, tip - 1 / k)) * np.cos(k * (tip - arm.z))
    pieces = np.abs(arm.moment / currents.along(arm.z) * currents.along(np.zeros(1)))
    shapes = np.column_stack([arm.moment, arm.moment * arm.z / tip, wave * pieces, end * pieces])
    return radiated(replace(arm, moment=shapes, balanced=False), k, sight)


@lru_cache(maxsize=4)
def _on_line(k: float, wavelengths: float, cosine: float, sight: Sight) -> Signal:
    """The fields of a wave each way on the feed line. Only its level part shows in this cut."""
    z, pieces = np.array(quadrature(0, 1, 6 * math.pi)) * wavelengths * 2 * math.pi / k
    shapes = pieces[:, None] * np.exp(1j * np.outer(z, [-k, k]))
    return radiated(Elements(math.pi, z * cosine, shapes * cosine, False), k, sight)


class Imbalance(Fault):
    cause = "imbalance"
    symmetric = False
    mends = False
    PARAMETERS = dict.fromkeys(_FACTORS, 0.0) | {_LINE: 1.0, _LEVEL: 1.0}

    def apply(
        self, signal: Signal, currents: Currents, observable: Observable, values: Values
    ) -> Signal:
        *parts, length, cosine = self.own(values)
        sight, mix = self.turntable.sight(values), np.array(parts).view(complex)
        arms, line = _on_arms(currents, sight), _on_line(currents.wavenumber, length, cosine, sight)
        return lambda psi: signal(psi) + arms(psi) @ mix[:-2] + line(psi) @ mix[-2:]

    def guesses(self, scene: Scene) -> list[Guess]:
        """The best level line and the best drooping one, with the factors solved out."""
        sight, k = self.turntable.sight(scene.values), scene.currents.wavenumber
        arms = _on_arms(scene.currents, sight)(scene.psi)
        lines = (_on_line(k, *line, sight)(scene.psi) for line in _LINES)
        fields = np.array([np.hstack([arms, line]) for line in lines])
        crossed = 2 * fields.conj() * scene.wave[:, None]
        share, factors = scene.explains(crossed.view(float).swapaxes(1, 2))
        best = [2 * int(share[droop::2].argmax()) + droop for droop in (0, 1)]
        best.sort(key=lambda i: -share[i])
        starts = {i: [*factors[i].tolist(), *_LINES[i]] for i in best}
        return [(float(share[i]), dict(zip(self.names, starts[i], strict=True))) for i in best]

    def describe(self, values: Values) -> str:
        return (
            "is asymmetric, as from current on the feed line or from unequal arms. Use a balun at "
            "the feed, and check that the two arms and their resistors are alike. A mount "
            "off the turntable's axis, or drift, can look the same."
        )
