"""The model of the current, as far as a sweep of S11 shows it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import ALPHA, ZC, ZC_REACTANCE, Unknown, Values
from vantenna.models.grounding import GROUND_RESISTANCE, TERMINATION, ToGround
from vantenna.models.terminations import LOAD, End
from vantenna.models.traveling_wave import LINE_IMPEDANCE, TravelingWave
from vantenna.theory.bilinear import Bilinear
from vantenna.theory.impedance import shunted

#: The 95 % half-width of the bias that the feed leaves in impedances, as a share of them: with two
#: loads, and with one. benchmarks/fit_s11.py checks them.
_ERROR_WITH_TWO = 0.025
_ERROR_WITH_ONE = 0.045
#: The same in ohms, for a ground rod behind a general feed: see benchmarks/fit_outdoors.py.
_LOOSE_ROD_ERROR = 30.0


@dataclass(frozen=True)
class Shorted:
    """A clip lead in place of the resistor. It reflects as the solver says, whatever Z_C is."""

    def unknowns(self) -> Sequence[Unknown]:
        return ()

    def waves(self, values: Values, end: End) -> tuple[complex, complex]:
        reflection = end.law(0j)
        return reflection, end.transmission(reflection)

    def start(self, values: Values, end: End, reflection: complex) -> Values:
        return {}


@dataclass(frozen=True)
class SweptWave(TravelingWave):
    """Loss in the wire looks like loss in the feed, so α varies only if other data show it."""

    #: Whether no sweep with another load shares its feed.
    is_alone: bool = False
    #: Whether it has ground rods, and is seen through a feed of unknown loss.
    has_loose_rods: bool = False

    def unknowns(self) -> Sequence[Unknown]:
        return [
            replace(one, value=0.0, vary=False, assumed=True) if one.name == ALPHA else one
            for one in super().unknowns()
        ]

    def load(self, values: Values, hertz: Floats) -> Complexes:
        """In ohms in each arm: that of a part which gives the fitted Γ at the stated frequency."""
        acting = self._acting_load(values) if self.geometry.wires(values).end_length else 0j
        return np.asarray(self.detuned(values, hertz)(acting))

    def detuned(self, values: Values, hertz: Any) -> Bilinear:
        """A part's impedance at other frequencies, against that at the stated one."""
        susceptance = self.resistor.as_built(values).c.imag
        part = shunted(susceptance * (hertz / self.frequency - 1))
        if not isinstance(self.termination, ToGround):
            return part
        with_rod = partial(self.termination.with_rod, values, self._end(values))
        return with_rod(hertz / self.frequency).after(part).after(with_rod().inverse)

    def known_errors(self, quantities: Values) -> Mapping[str, float]:
        errors = dict(super().known_errors(quantities))
        share = _ERROR_WITH_ONE if self.is_alone else _ERROR_WITH_TWO
        for name in (ZC, LINE_IMPEDANCE, "best_load_ohm", LOAD):
            errors[name] = math.hypot(errors.get(name, 0.0), share * quantities.get(name, 0.0))
        reflections = [name for name in errors if name.startswith("reflection")]
        errors |= {name: math.hypot(errors[name], share / 2) for name in reflections}
        for name in (GROUND_RESISTANCE, TERMINATION) if self.has_loose_rods else ():
            errors[name] = math.hypot(errors[name], _LOOSE_ROD_ERROR)
        return errors | {ZC_REACTANCE: errors[ZC]}


def has_second_load(waves: Iterable[TravelingWave]) -> bool:
    """Whether there are two parts whose ratio is known: both are stated, or one is a short."""
    loads = {wave.resistor.ohms for wave in waves}
    return len(loads if 0 in loads else loads - {None}) > 1
