"""The ways in which parameters set an arm's Γ and T, by what the data can determine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from vantenna.core.parameter import ZC, ZC_REACTANCE, Parameter, Unknown, Values, numbered
from vantenna.theory.current import termination
from vantenna.theory.impedance import shunted

ZT = "zt_ohm"
ZT_REACTANCE = "zt_reactance_ohm"
_ANY = (-1e5, 1e5)
_LINE = (
    Parameter(ZC, "Impedance Z_C, real part", "Ω", "Re Z_C", (30, 4000), (1, 1e5),
              useless_ratio=2.5, linear_up_to=0.15, relative_to=ZC),
    Parameter(ZC_REACTANCE, "reactance", "Ω", "Im Z_C", (-2000, 2000), _ANY,
              useless_width=1.5, linear_up_to=0.15, relative_to=ZC, minor=True),
)  # fmt: skip
_END = (
    Parameter(ZT, "End section Z_T, real part", "Ω", "Re Z_T", (0, 1500), (0, 1e5), 1000),
    Parameter(ZT_REACTANCE, "reactance", "Ω", "Im Z_T", (-1500, 1500), _ANY, 1000, minor=True),
)
_WAVES = (
    Parameter("reflection_real", bounds=(-1.1, 1.1), linear_up_to=0.1),
    Parameter("reflection_imag", bounds=(-1.1, 1.1), linear_up_to=0.1),
    Parameter("transmission_real", bounds=(-4, 4)),
    Parameter("transmission_imag", bounds=(-4, 4)),
)
PARAMETERS = (*_LINE, *_END)
#: A resistor over its stated value, and the capacitance across it: held, but for their tolerances.
LOAD_SCALE = Parameter("load_scale", bounds=(0, 2))
CAPACITANCE = Parameter("capacitance_pf", bounds=(0, 10))

#: A parameter's name, and the derivatives of Γ and T by it.
Slope = tuple[str, complex, complex]


class Termination(Protocol):
    def unknowns(self) -> Sequence[Unknown]:
        """The parameters that it needs. Terminations share those of the same name."""

    def waves(self, values: Values, end_phase: float) -> tuple[complex, complex]:
        """Γ and T."""

    def slopes(self, values: Values, end_phase: float) -> Sequence[Slope]:
        """Their derivatives."""

    def trial(self, mismatch: complex, end_phase: float) -> Values:
        """Values for the start search, spread by `mismatch`, which lies in the unit disc."""


def impedances(values: Values) -> tuple[complex, complex]:
    """Z_C and Z_T, in ohms. Z_T is zero where it is not a parameter."""
    end = complex(values.get(ZT, 0.0), values.get(ZT_REACTANCE, 0.0))
    return complex(values[ZC], values[ZC_REACTANCE]), end


def _over_sine(end_phase: float) -> float:
    return 1 / math.sin(end_phase) if end_phase else 0.0


def _complex_slopes(real: str, imaginary: str, by_gamma: complex, by_t: complex) -> list[Slope]:
    return [(real, by_gamma, by_t), (imaginary, 1j * by_gamma, 1j * by_t)]


@dataclass(frozen=True)
class Matched:
    """The `eq21` model, which has no unknowns here."""

    def unknowns(self) -> Sequence[Unknown]:
        return ()

    def waves(self, values: Values, end_phase: float) -> tuple[complex, complex]:
        return 0j, complex(_over_sine(end_phase))

    def slopes(self, values: Values, end_phase: float) -> Sequence[Slope]:
        return ()

    def trial(self, mismatch: complex, end_phase: float) -> Values:
        return {}


@dataclass(frozen=True)
class KnownLoad:
    """Eq. 2 with a known resistor, which reveals Z_C; several resistors reveal Z_T too."""

    load: complex
    with_end_impedance: bool
    #: The Z_C from which the search departs.
    zc_guess: float
    #: Counts the different resistors of a fit, from 1.
    number: int
    frequency: float
    capacitance: float

    @cached_property
    def scale(self) -> str:
        return numbered(LOAD_SCALE.name, self.number)

    def susceptance(self, values: Values) -> float:
        return 2e-12 * math.pi * self.frequency * values[CAPACITANCE.name]

    def unknowns(self) -> Sequence[Unknown]:
        line = [_LINE[0].unknown(self.zc_guess), _LINE[1].unknown(0.0)]
        end = [parameter.unknown(0.0) for parameter in _END]
        held = [
            LOAD_SCALE.unknown(1.0, False, number=self.number),
            CAPACITANCE.unknown(self.capacitance * 1e12, False),
        ]
        return line + end * self.with_end_impedance + held

    def _line_and_series(self, values: Values) -> tuple[complex, complex]:
        zc, end = impedances(values)
        return zc, 2 * shunted(self.load * values[self.scale], self.susceptance(values)) + end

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

    def trial(self, mismatch: complex, end_phase: float) -> Values:
        zc = self.zc_guess * (1 - mismatch) / (1 + mismatch)
        return {ZC: zc.real, ZC_REACTANCE: zc.imag}


@dataclass(frozen=True)
class FreeReflection:
    """Γ itself, where no resistor ties it to Z_C.

    With the resistor near a current null, Γ no longer sets T, so T is free as well.
    """

    number: int
    at_null: bool
    #: A wire that simply ends, and so reflects nearly all of the wave with its sign reversed.
    open_end: bool = False

    def _names(self) -> list[str]:
        return [numbered(one.name, self.number) for one in _WAVES[: 4 if self.at_null else 2]]

    def unknowns(self) -> Sequence[Unknown]:
        if self.open_end:
            real = _WAVES[0].unknown(0.9, True, (0.3, 1.1), self.number)
            return [real, _WAVES[1].unknown(0.0, True, (-0.8, 0.8), self.number)]
        return [one.unknown(0.0, number=self.number) for one in _WAVES[: len(self._names())]]

    def waves(self, values: Values, end_phase: float) -> tuple[complex, complex]:
        parts = [values[name] for name in self._names()]
        reflection = complex(*parts[:2])
        if self.at_null:
            return reflection, complex(*parts[2:])
        return reflection, (1 - reflection) * _over_sine(end_phase)

    def slopes(self, values: Values, end_phase: float) -> Sequence[Slope]:
        names = self._names()
        if not self.at_null:
            return _complex_slopes(names[0], names[1], 1, -_over_sine(end_phase))
        return _complex_slopes(names[0], names[1], 1, 0) + _complex_slopes(names[2], names[3], 0, 1)

    def trial(self, mismatch: complex, end_phase: float) -> Values:
        wide = mismatch * 1.4  # out to a short or an open circuit
        gamma, t = termination(end_phase, 1 - wide, 1 + wide)
        if not end_phase:
            gamma = 0.85 + mismatch if self.open_end else 2 * mismatch
        return dict(zip(self._names(), (gamma.real, gamma.imag, t.real, t.imag), strict=False))
