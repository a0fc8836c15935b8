"""Current that flows the same way on both arms, and on the outside of the feed line."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Self

import numpy as np

from vantenna.core.parameter import APEX, Parameter, Unknown, Values
from vantenna.models.effects.base import Effect, Linearised, Start
from vantenna.models.radiation import Sight, Signal, radiated
from vantenna.models.seams import Currents, Observable
from vantenna.models.traveling_wave import DETUNING
from vantenna.models.wires import Elements, Wires, elements
from vantenna.theory.apex import optimum_apex_angle

#: Each is a complex factor on one shape of current, over the balanced current at the feed.
_SHAPES = ("common", "tilted", "returning", "ending", "leaving", "coming")
_FACTORS = [Parameter(f"{s}_{part}", bounds=(-3, 3)) for s in _SHAPES for part in ("real", "imag")]
#: How much of the feed line radiates, and how much of that runs straight back and not down.
_LINE = Parameter("line_wavelengths", bounds=(0.2, 5))
_LEVEL = Parameter("line_cosine", bounds=(0.1, 1))
_SIZE = Parameter(DETUNING, bounds=(0.95, 1.05))
#: The lines that are tried: of many lengths, level and drooping at 45°.
_LINES = list(product(np.arange(0.5, 4, 0.35).tolist(), (1.0, 0.7)))
#: Elements on a line of unit length, enough for the longest.
_UNIT_LINE = elements(Wires(((0, 0, 0), (-1, 0, 0)), (0, 1), 1, 0), 2 * math.pi * _LINE.bounds[1])


@lru_cache(maxsize=4)
def _on_arms(currents: Currents, sight: Sight) -> Signal:
    """The fields of four currents that flow the same way on both arms.

    They are the arms' own, the same growing to the tip, a wave from unequal resistors, and what a
    longer arm adds at its end.
    """
    k, load, tip = currents.arm.wavenumber, currents.wires.arm_length, currents.wires.length
    pieces = elements(currents.wires, k)
    z, own = pieces.z, currents.along(pieces.z)
    stub = np.clip(np.sin(k * (tip - z)) / (math.sin(k * (tip - load)) or 1.0), -2, 2)
    returning = np.where(z < load, np.exp(1j * k * (z - load)), stub)
    ending = (z > min(load, tip - 1 / k)) * np.cos(k * (tip - z))
    shapes = np.column_stack([own, own * z / tip, returning, ending])
    return radiated(pieces, shapes, k, sight, balanced=False)


@lru_cache(maxsize=4)
def _on_line(k: float, wavelengths: float, cosine: float, sight: Sight) -> Signal:
    """The fields of a wave each way on the feed line. Only its level part shows in this cut."""
    length = wavelengths * 2 * math.pi / k
    z, across = _UNIT_LINE.z * length, length * cosine
    pieces = Elements(z, _UNIT_LINE.place * across, _UNIT_LINE.vector * across)
    return radiated(pieces, np.exp(1j * np.outer(z, [-k, k])), k, sight, balanced=False)


class Imbalance(Effect):
    cause = "imbalance"
    corrects = False
    trials = len(_LINES)
    PARAMETERS = dict.fromkeys(_FACTORS, 0.0) | {_LINE: 1.0, _LEVEL: 1.0}

    @classmethod
    def on(cls, observable: Observable, number: int) -> Self | None:
        """An arm's image is always its equal, and the plane hides the feed line."""
        effect = super().on(observable, number)
        return None if effect and effect.turntable.has_image_plane else effect

    def unknowns(self) -> Sequence[Unknown]:
        """One longer arm, or current on the feed line, also changes the V's apparent size."""
        return [*super().unknowns(), _SIZE.unknown(1.0)]

    def apply(self, signal: Signal, currents: Currents, values: Values) -> Signal:
        *parts, length, cosine = self.own(values)
        sight, factors = self.turntable.sight(currents, values), np.array(parts).view(complex)
        arms = _on_arms(currents, sight)
        line = _on_line(currents.arm.wavenumber, length, cosine, sight)
        added = self.turntable.placed(
            lambda psi: arms(psi) @ factors[:-2] + line(psi) @ factors[-2:], currents, values
        )
        return lambda psi: signal(psi) + added(psi)

    def starts(self, fit: Linearised) -> list[Start]:
        """The best level line and the best drooping one, with the factors solved out."""
        sight, k = self.turntable.sight(fit.currents, fit.values), fit.currents.arm.wavenumber
        arms = _on_arms(fit.currents, sight)(fit.psi).T
        fields = np.array([[*arms, *_on_line(k, *line, sight)(fit.psi).T] for line in _LINES])
        terms = np.stack([fields, 1j * fields], axis=2).reshape(len(_LINES), len(_FACTORS), -1)
        falls, factors = fit.regress_signals(terms)
        best = [2 * int(falls[droop::2].argmax()) + droop for droop in (0, 1)]
        starts = [
            (
                float(falls[i]),
                dict(zip(self.names, [*factors[i].tolist(), *_LINES[i]], strict=True)),
            )
            for i in sorted(best, key=lambda i: -falls[i])
        ]
        if fit.may_be_in_wrong_minimum:
            # One arm's lobes may have been taken for the whole V's: try either along boresight.
            apex = math.degrees(optimum_apex_angle(k * fit.currents.arm.length / (2 * math.pi)))
            name = self.turntable.boresight
            for side in (-0.5, 0.5):
                starts.append((starts[0][0], {APEX: apex, name: fit.values[name] + side * apex}))
        return starts

    def describe(self, currents: Currents, values: Values) -> str:
        return (
            "is asymmetric, as from current on the feed line or from unequal arms. Use a balun at "
            "the feed, and check that the two arms and their resistors are alike. A mount "
            "off the turntable's axis, or drift, can look the same."
        )
