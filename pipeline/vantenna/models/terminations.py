"""The ways in which parameters set Eq. 2's Γ, by what the data can determine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from vantenna.core.parameter import ZC, ZC_REACTANCE, Parameter, Unknown, Values, numbered
from vantenna.theory.bilinear import Bilinear
from vantenna.theory.impedance import reflection_law, shunted

ZT = "zt_ohm"
ZT_REACTANCE = "zt_reactance_ohm"
LOAD = "load_ohm"
_ANY = (-1e5, 1e5)
_LINE = (
    Parameter(ZC, "Impedance Z_C, real part", "Ω", "Re Z_C", (30, 4000), (1, 1e5),
              useless_ratio=2.5, linear_up_to=0.15, relative_to=ZC),
    Parameter(ZC_REACTANCE, "reactance", "Ω", "Im Z_C", (-2000, 2000), _ANY,
              useless_width=1.5, linear_up_to=0.15, relative_to=ZC, minor=True),
)  # fmt: skip
_END = (
    Parameter(ZT, "End section Z_T, real part", "Ω", "Re Z_T", (-500, 1500), _ANY, 1000),
    Parameter(ZT_REACTANCE, "reactance", "Ω", "Im Z_T", (-1500, 1500), _ANY, 1000, minor=True),
)
_LOAD = (
    Parameter(LOAD, "Effective load, each arm", "Ω", "Load", (0, 5000), (0, 1e5),
              useless_ratio=3, linear_up_to=0.2, relative_to=LOAD),
    Parameter("load_reactance_ohm", "reactance", "Ω", "Im load", (-3000, 3000), _ANY, 1000,
              minor=True),
)  # fmt: skip
_WAVES = (
    Parameter("reflection_real", bounds=(-1.1, 1.1), linear_up_to=0.1),
    Parameter("reflection_imag", bounds=(-1.1, 1.1), linear_up_to=0.1),
    Parameter("transmission_real", bounds=(-4, 4)),
    Parameter("transmission_imag", bounds=(-4, 4)),
)
PARAMETERS = (*_LINE, *_END, *_LOAD)
#: A resistor over its stated value, and the capacitance across it: held, but for their tolerances.
_LOAD_SCALE = Parameter("load_scale", bounds=(0, 2))
_CAPACITANCE = Parameter("capacitance_pf", bounds=(0, 1e6))
#: Z_C's bounds reach this factor either side of the resistor, so that even a part that is quite
#: another than stated can be fitted, and then named.
_ZC_REACH = 30.0


@dataclass(frozen=True)
class Resistor:
    """The part in each arm, as stated."""

    #: In ohms, and its ± as a share of that. None if it is not stated.
    ohms: complex | None
    tolerance: float | None
    #: Across it, and the ± of that, in farads.
    capacitance: float
    capacitance_tolerance: float
    frequency: float
    #: Counts the different resistors of a fit, from 1.
    number: int

    def unknowns(self) -> list[Unknown]:
        scale = _LOAD_SCALE.unknown(1.0, vary=False, number=self.number)
        capacitance = _CAPACITANCE.unknown(self.capacitance * 1e12, vary=False)
        return [
            scale.stated("load", self.tolerance),
            capacitance.stated("load_capacitance", self.capacitance_tolerance * 1e12),
        ]

    def as_built(self, values: Values) -> Bilinear:
        """The impedance of such a part against its resistance."""
        return shunted(2e-12 * math.pi * self.frequency * values[_CAPACITANCE.name])

    def impedance(self, values: Values) -> complex:
        """In ohms; zero if it is not stated."""
        scale = values[numbered(_LOAD_SCALE.name, self.number)]
        return self.as_built(values)((self.ohms or 0) * scale)


@dataclass(frozen=True)
class End:
    """What the theory expects of an arm's end."""

    #: βh_T, rad.
    phase: float
    #: Γ against the impedance in each arm: the solver's, or else Eq. 2's for a usual wire.
    law: Bilinear

    def transmission(self, reflection: complex) -> complex:
        """Eq. 2's T, from the current being continuous through the resistor."""
        sine = math.sin(self.phase)
        return (1 - reflection) / sine if abs(sine) > 1e-9 else 0j

    @property
    def line_impedance(self) -> complex:
        """Z_C with the end section's own impedance taken out, in ohms."""
        return self.law.zero - self.law.pole

    @property
    def impedance(self) -> complex:
        """Z_T, which the end sections add to the two resistors by radiating, in ohms."""
        return 1j * self.line_impedance / math.tan(self.phase) - self.law.zero - self.law.pole

    def effective_zc(self, reflection: complex, load: complex, zt: complex = 0j) -> complex:
        """The Z_C with which Eq. 2 reflects so much from this load, in ohms."""
        stub = -1j / math.tan(self.phase)
        return (2 * load + zt) / ((1 + reflection) / (1 - reflection) - stub)


class Termination(Protocol):
    def unknowns(self) -> Sequence[Unknown]:
        """The parameters that it needs."""

    def waves(self, values: Values, end: End) -> tuple[complex, complex]:
        """Γ and T."""

    def start(self, values: Values, end: End, reflection: complex) -> Values:
        """The values of its parameters that give this Γ."""


def _complex(values: Values, names: Sequence[str]) -> complex:
    return complex(values[names[0]], values[names[1]])


def _parts(names: Sequence[str], number: complex) -> Values:
    return {names[0]: number.real, names[1]: number.imag}


@dataclass(frozen=True)
class Matched:
    """Eq. 21 as printed: no reflection."""

    def unknowns(self) -> Sequence[Unknown]:
        return ()

    def waves(self, values: Values, end: End) -> tuple[complex, complex]:
        return 0j, end.transmission(0j)

    def start(self, values: Values, end: End, reflection: complex) -> Values:
        return {}


@dataclass(frozen=True)
class KnownLoad:
    """A known resistor, which reveals Z_C. Several resistors reveal Z_T too."""

    resistor: Resistor
    with_end_impedance: bool
    #: The least and the greatest resistor of the fit, in ohms.
    extremes: tuple[float, float]

    def unknowns(self) -> Sequence[Unknown]:
        (low, high), (least, most) = _LINE[0].bounds, self.extremes
        low, high = min(low, max(least / _ZC_REACH, 1.0)), max(high, most * _ZC_REACH)
        unknowns = [
            _LINE[0].unknown(600.0, bounds=(low, high)),
            _LINE[1].unknown(0.0, bounds=(-high / 2, high / 2)),
        ]
        if self.with_end_impedance:
            unknowns += [parameter.unknown(0.0) for parameter in _END]
        return unknowns

    def law(self, values: Values, end: End) -> Bilinear:
        """Γ against the impedance in each arm, by the fitted Z_C."""
        zc = _complex(values, (ZC, ZC_REACTANCE))
        if not self.with_end_impedance:
            return reflection_law(end.phase, zc)
        # Eq. 2 reflects all of the wave from an open circuit. A real wire's end radiates a little.
        law = reflection_law(end.phase, zc, _complex(values, (ZT, ZT_REACTANCE)))
        return Bilinear.scaling(end.law.at_infinity).after(law)

    def waves(self, values: Values, end: End) -> tuple[complex, complex]:
        reflection = self.law(values, end)(self.resistor.impedance(values))
        return reflection, end.transmission(reflection)

    def start(self, values: Values, end: End, reflection: complex) -> Values:
        load = self.resistor.impedance(values)
        if not self.with_end_impedance:
            return _parts((ZC, ZC_REACTANCE), end.effective_zc(reflection, load))
        zc = end.effective_zc(reflection / end.law.at_infinity, load, end.impedance)
        return _parts((ZC, ZC_REACTANCE), zc) | _parts((ZT, ZT_REACTANCE), end.impedance)


@dataclass(frozen=True)
class FittedLoad:
    """The impedance that the solver needs in each arm, as the parameter in place of Z_C."""

    #: Counts the different resistors of a fit, from 1.
    number: int

    @cached_property
    def names(self) -> list[str]:
        return [numbered(parameter.name, self.number) for parameter in _LOAD]

    def unknowns(self) -> Sequence[Unknown]:
        return [parameter.unknown(0.0, number=self.number) for parameter in _LOAD]

    def waves(self, values: Values, end: End) -> tuple[complex, complex]:
        reflection = end.law(_complex(values, self.names))
        return reflection, end.transmission(reflection)

    def start(self, values: Values, end: End, reflection: complex) -> Values:
        return _parts(self.names, end.law.inverse(reflection))


@dataclass(frozen=True)
class FreeReflection:
    """Γ itself, where no resistor ties it to Z_C."""

    #: Counts the different resistors of a fit, from 1.
    number: int
    #: Near a current null, the closed form's Γ no longer sets T, so that is free as well.
    with_transmission: bool = False
    #: A wire that simply ends, and so reflects nearly all of the wave.
    open_end: bool = False

    @cached_property
    def names(self) -> list[str]:
        return [numbered(parameter.name, self.number) for parameter in _WAVES]

    def unknowns(self) -> Sequence[Unknown]:
        if self.open_end:
            real = _WAVES[0].unknown(0.9, bounds=(0.3, 1.1), number=self.number)
            return [real, _WAVES[1].unknown(0.0, bounds=(-0.8, 0.8), number=self.number)]
        parameters = _WAVES if self.with_transmission else _WAVES[:2]
        return [parameter.unknown(0.0, number=self.number) for parameter in parameters]

    def waves(self, values: Values, end: End) -> tuple[complex, complex]:
        reflection = _complex(values, self.names)
        if self.with_transmission:
            return reflection, _complex(values, self.names[2:])
        return reflection, end.transmission(reflection)

    def start(self, values: Values, end: End, reflection: complex) -> Values:
        start = _parts(self.names, reflection)
        if self.with_transmission:
            start |= _parts(self.names[2:], end.transmission(reflection))
        return start
