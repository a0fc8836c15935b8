"""The ways in which parameters set an arm's Γ and T, by what the data can determine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from vantenna.core.parameter import ZC, ZC_REACTANCE, ZT, ZT_REACTANCE, Unknown
from vantenna.theory.current import termination

Values = dict[str, float]
#: A parameter's name, and the derivatives of Γ and T by it.
Slope = tuple[str, complex, complex]


class Termination(Protocol):
    def unknowns(self, zc_guess: float) -> Sequence[Unknown]:
        """The parameters that it needs. Terminations share those of the same name."""

    def waves(self, values: Values, end_phase: float) -> tuple[complex, complex]:
        """Γ and T."""

    def slopes(self, values: Values, end_phase: float) -> Sequence[Slope]:
        """Their derivatives."""

    def trial(self, mismatch: complex, end_phase: float, zc_guess: float) -> Values:
        """Values for the start search, spread by `mismatch`, which lies in the unit disc."""


def impedances(values: Values) -> tuple[complex, complex]:
    """Z_C and Z_T, in ohms. Z_T is zero where it is not a parameter."""
    end = complex(values.get(ZT, 0.0), values.get(ZT_REACTANCE, 0.0))
    return complex(values[ZC], values[ZC_REACTANCE]), end


def _complex_slopes(real: str, imaginary: str, by_gamma: complex, by_t: complex) -> list[Slope]:
    return [(real, by_gamma, by_t), (imaginary, 1j * by_gamma, 1j * by_t)]


@dataclass(frozen=True)
class Matched:
    """The `eq21` model, which has no unknowns here."""

    def unknowns(self, zc_guess: float) -> Sequence[Unknown]:
        return ()

    def waves(self, values: Values, end_phase: float) -> tuple[complex, complex]:
        return 0j, complex(1 / math.sin(end_phase) if end_phase else 0.0)

    def slopes(self, values: Values, end_phase: float) -> Sequence[Slope]:
        return ()

    def trial(self, mismatch: complex, end_phase: float, zc_guess: float) -> Values:
        return {}


@dataclass(frozen=True)
class KnownLoad:
    """Eq. 2 with a known resistor, which reveals Z_C; several resistors reveal Z_T too."""

    load: complex
    with_end_impedance: bool

    def unknowns(self, zc_guess: float) -> Sequence[Unknown]:
        line = [Unknown(ZC, zc_guess, 30.0, 4000.0), Unknown(ZC_REACTANCE, 0.0, -2000.0, 2000.0)]
        end = [Unknown(ZT, 0.0, 0.0, 1500.0), Unknown(ZT_REACTANCE, 0.0, -1500.0, 1500.0)]
        return line + end if self.with_end_impedance else line

    def _line_and_series(self, values: Values) -> tuple[complex, complex]:
        zc, end = impedances(values)
        return zc, 2 * self.load + end

    def waves(self, values: Values, end_phase: float) -> tuple[complex, complex]:
        return termination(end_phase, *self._line_and_series(values))

    def slopes(self, values: Values, end_phase: float) -> Sequence[Slope]:
        zc, series = self._line_and_series(values)
        s = math.sin(end_phase)
        by_end = -s * termination(end_phase, zc, series)[1] ** 2 / (2 * zc)
        by_zc = -by_end * series / zc
        slopes = _complex_slopes(ZC, ZC_REACTANCE, -s * by_zc, by_zc)
        if self.with_end_impedance:
            slopes += _complex_slopes(ZT, ZT_REACTANCE, -s * by_end, by_end)
        return slopes

    def trial(self, mismatch: complex, end_phase: float, zc_guess: float) -> Values:
        zc = zc_guess * (1 - mismatch) / (1 + mismatch)
        return {ZC: zc.real, ZC_REACTANCE: zc.imag}


@dataclass(frozen=True)
class FreeReflection:
    """Γ itself, where no resistor ties it to Z_C.

    With the resistor near a current null, Γ no longer sets T, so T is free as well.
    """

    tag: str
    at_null: bool

    def _names(self) -> list[str]:
        waves = ("reflection", "transmission") if self.at_null else ("reflection",)
        return [f"{wave}{self.tag}_{part}" for wave in waves for part in ("real", "imag")]

    def unknowns(self, zc_guess: float) -> Sequence[Unknown]:
        limits = (1.1, 1.1, 4.0, 4.0)
        return [Unknown(n, 0.0, -top, top) for n, top in zip(self._names(), limits, strict=False)]

    def waves(self, values: Values, end_phase: float) -> tuple[complex, complex]:
        parts = [values[name] for name in self._names()]
        reflection = complex(*parts[:2])
        if self.at_null:
            return reflection, complex(*parts[2:])
        return reflection, (1 - reflection) / math.sin(end_phase)

    def slopes(self, values: Values, end_phase: float) -> Sequence[Slope]:
        names = self._names()
        if not self.at_null:
            return _complex_slopes(names[0], names[1], 1, -1 / math.sin(end_phase))
        return _complex_slopes(names[0], names[1], 1, 0) + _complex_slopes(names[2], names[3], 0, 1)

    def trial(self, mismatch: complex, end_phase: float, zc_guess: float) -> Values:
        wide = mismatch * 1.4  # out to a short or an open circuit
        gamma, t = termination(end_phase, 1 - wide, 1 + wide)
        return dict(zip(self._names(), (gamma.real, gamma.imag, t.real, t.imag), strict=False))
