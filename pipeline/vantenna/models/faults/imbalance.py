"""Current that flows the same way on both arms, and on the outside of the feed line."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import Parameter, Unknown, Values, numbered
from vantenna.models.closed_form import quadrature
from vantenna.models.faults.base import Fault, Guess, Scene
from vantenna.models.radiation import radiated
from vantenna.models.seams import Currents, Elements, Observable, Signal

#: Each is a complex factor on one shape of current, over the balanced current at the feed.
_SHAPES = ("common", "tilted", "returning", "shield", "shieldback")
_FACTORS = [
    Parameter(f"{shape}_{part}", bounds=(-3, 3)) for shape in _SHAPES for part in ("real", "imag")
]
#: How much of the feed line radiates, straight back from the apex.
_LINE = Parameter("shield_wavelengths", bounds=(0.2, 5))


class Imbalance(Fault):
    cause = "imbalance"
    symmetric = False
    mends = False

    def _names(self) -> list[str]:
        return [numbered(parameter.name, self.number) for parameter in (*_FACTORS, _LINE)]

    def unknowns(self) -> Sequence[Unknown]:
        factors = [parameter.unknown(0.0, number=self.number) for parameter in _FACTORS]
        return [*factors, _LINE.unknown(1.0, number=self.number)]

    def _shapes(self, currents: Currents, line: float) -> list[tuple[Elements, Complexes]]:
        """The arm and the feed line, each with its shapes of current in rows."""
        arm, k, (load, tip) = currents.elements(), currents.wavenumber, currents.knots
        z, length = quadrature(0, 1, k * self.wavelength * 3)
        feed = abs(currents.along(np.zeros(1))[0]) or 1.0
        pieces = np.abs(arm.moment / currents.along(arm.z))
        stub = np.sin(k * (tip - arm.z)) / (math.sin(k * (tip - load)) or 1.0)
        back = (
            feed
            * pieces
            * np.where(arm.z < load, np.exp(1j * k * (arm.z - load)), np.clip(stub, -2, 2))
        )
        on_arm = np.array([arm.moment, arm.moment * arm.z / tip, back])
        z, length = z * line * self.wavelength, length * line * self.wavelength
        on_line = feed * length * np.exp(np.outer([-1j, 1j], k * z))
        return [
            (replace(arm, balanced=False), on_arm),
            (Elements(math.pi, z, on_line[0], False), on_line),
        ]

    def _fields(
        self, currents: Currents, values: Values, line: float, mix: Complexes
    ) -> list[Signal]:
        sight, (arm, feed_line) = self.turntable.sight(values), self._shapes(currents, line)
        return [
            radiated(replace(wire, moment=factors @ shapes), currents.wavenumber, sight)
            for (wire, shapes), factors in ((arm, mix[:3]), (feed_line, mix[3:]))
        ]

    def apply(
        self, signal: Signal, currents: Currents, observable: Observable, values: Values
    ) -> Signal:
        *parts, line = (values[name] for name in self._names())
        arm, feed_line = self._fields(currents, values, line, np.array(parts).view(complex))

        def unbalanced(psi: Floats) -> Complexes:
            return signal(psi) + arm(psi) + feed_line(psi)

        return unbalanced

    def guesses(self, scene: Scene) -> list[Guess]:
        lines, each = np.arange(0.4, 4, 0.3), np.eye(len(_SHAPES), dtype=complex)
        on_arm = [
            self._fields(scene.currents, scene.values, 1.0, mix)[0](scene.psi) for mix in each[:3]
        ]
        terms = np.array(
            [
                on_arm
                + [
                    self._fields(scene.currents, scene.values, line, mix)[1](scene.psi)
                    for mix in each[3:]
                ]
                for line in lines
            ]
        )
        crossed = np.ascontiguousarray((2 * terms.conj() * scene.wave).swapaxes(1, 2))
        share, factors = scene.explains(crossed.view(float).swapaxes(1, 2))
        return [
            (
                float(share[i]),
                dict(zip(self._names(), [*factors[i].tolist(), float(lines[i])], strict=True)),
            )
            for i in np.argsort(-share)[:2]
        ]

    def describe(self, values: Values) -> str:
        return (
            "is lopsided, as from current on the feed line or from unequal arms. Use a balun at "
            "the feed, and check that the two arms and their resistors are alike."
        )
