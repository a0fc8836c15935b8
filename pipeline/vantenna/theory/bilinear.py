"""Bilinear (Möbius) maps. In a linear network, every wave ratio is one of any single impedance."""

import math
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Bilinear:
    """The map Z -> (aZ + b) / (cZ + d), of an impedance in ohms or of an array of them."""

    a: complex
    b: complex
    c: complex
    d: complex

    @classmethod
    def scaling(cls, factor: complex) -> "Bilinear":
        return cls(factor, 0, 0, 1)

    def __call__(self, impedance: Any) -> Any:
        return (self.a * impedance + self.b) / (self.c * impedance + self.d)

    def after(self, first: "Bilinear") -> "Bilinear":
        """The map that applies `first`, and then this one."""
        return Bilinear(
            self.a * first.a + self.b * first.c,
            self.a * first.b + self.b * first.d,
            self.c * first.a + self.d * first.c,
            self.c * first.b + self.d * first.d,
        )

    @property
    def inverse(self) -> "Bilinear":
        return Bilinear(self.d, -self.b, -self.c, self.a)

    @property
    def zero(self) -> complex:
        return -self.b / self.a

    @property
    def pole(self) -> complex:
        return -self.d / self.c

    @property
    def at_infinity(self) -> complex:
        return self.a / self.c

    def least_between(self, low: float, high: float) -> float:
        """The real argument from `low` to `high` at which the map's magnitude is least.

        The squared magnitude is a ratio of quadratics, stationary at the roots of a quadratic.
        """
        zero, pole = self.zero, self.pole
        square, linear = zero.real - pole.real, abs(pole) ** 2 - abs(zero) ** 2
        constant = pole.real * abs(zero) ** 2 - zero.real * abs(pole) ** 2
        root = math.sqrt(max(linear**2 - 4 * square * constant, 0.0))
        valley = min(max((root - linear) / (2 * square or 1e-300), low), high)
        return min((valley, low, high), key=lambda x: abs(self(x)))
