"""The `full-wave` antenna model: the current that a method of moments finds on the wires."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER, Complexes, Floats
from vantenna.core.parameter import (
    ALPHA,
    APEX,
    ZC,
    ZC_REACTANCE,
    Parameter,
    Unknown,
    Values,
    numbered,
)
from vantenna.models.full_wave.matching import backward_waves
from vantenna.models.full_wave.solver import Solved, SolvedCurrents, Wires, near
from vantenna.models.full_wave.waves import as_waves
from vantenna.models.geometry import ARM_LENGTH, DETUNING, END_LENGTH, apex_unknown
from vantenna.models.seams import Accuracy, Matching
from vantenna.theory.impedance import least_mismatch, shunted

LOAD = Parameter("load_ohm", "Effective load, each arm", "Ω", "Load", (0, 5000), (0, 1e5),
                 useless_ratio=3, linear_up_to=0.2, relative_to="load_ohm")  # fmt: skip
LOAD_REACTANCE = Parameter(
    "load_reactance_ohm", "reactance", "Ω", "Im load", (-3000, 3000), (-1e5, 1e5), 1000, minor=True
)
PARAMETERS = (LOAD, LOAD_REACTANCE)
#: Ohms below which a load's reactance tells little of its capacitance.
_SMALL_LOAD = 200.0
#: What other feed gaps and meshes in NEC-2 do to Δ, in degrees, and to the load, as a part of it.
_APEX_BIAS, _LOAD_BIAS = 0.07, 0.015
#: A judgement: a smaller fall in the backward wave is not worth a new resistor.
_SLIGHT_WAVE = 0.01
#: Ohms to start from where none are stated: about the best for a wire of radius 0.001 λ.
_USUAL_LOAD = 330.0


@dataclass(frozen=True)
class FullWave:
    """The V with the first, second, … resistor of a fit."""

    wires: Wires
    number: int
    #: The resistor as stated, in ohms, and the capacitance across it, in farads.
    stated: complex | None
    capacitance: float | None
    #: Whether the resistor carries enough current to reveal Z_C.
    reveals_zc: bool
    accuracy = Accuracy(
        usual=0.0018,
        worst=0.01,
        unfitted={"pattern": 0.005, "current": 0.015},
        size=(0.997, 1.003),
        extreme_size=(0.98, 1.02),
        curvature=0.04,
        bend=0.0,
        best_load=0.03,
        load_reach=math.inf,
    )

    @cached_property
    def names(self) -> list[str]:
        return [numbered(parameter.name, self.number) for parameter in PARAMETERS]

    def as_built(self, ohms: Any) -> Any:
        """A resistor's impedance, with the stated capacitance across it."""
        return shunted(ohms, 2 * math.pi * self.wires.frequency * (self.capacitance or 0.0))

    def unknowns(self) -> Sequence[Unknown]:
        start = self.as_built(_USUAL_LOAD if self.stated is None else self.stated)
        load = [
            p.unknown(x, number=self.number)
            for p, x in zip(PARAMETERS, (start.real, start.imag), strict=True)
        ]
        return [apex_unknown(), *load * bool(self.wires.end_length)]

    def _solved(self, values: Values) -> Solved:
        like = self.wires
        wires = Wires(
            like.frequency * values[DETUNING],
            values[ARM_LENGTH],
            values[END_LENGTH],
            like.radius,
            like.height,
        )
        return near(wires, math.radians(values[APEX]), like)

    def load(self, values: Values) -> complex:
        return complex(values.get(self.names[0], 0.0), values.get(self.names[1], 0.0))

    def currents(self, values: Values) -> SolvedCurrents:
        return self._solved(values).currents(self.load(values))

    def arm(self, values: Values) -> Arm:
        return as_waves(self._solved(values), self.load(values))

    def least_errors(self, values: Values) -> Values:
        return {APEX: _APEX_BIAS, self.names[0]: _LOAD_BIAS * abs(self.load(values))}

    def implied(self, values: Values) -> Values:
        """Z_C is the one with which Eq. 2 would reflect the same wave from the fitted load."""
        arm = self.arm(values)
        found = {ALPHA: arm.attenuation * DB_PER_NEPER * 2 * math.pi / arm.wavenumber}
        if self.reveals_zc:
            t, phase = arm.transmission, arm.end_phase
            zc = 2 * self.load(values) * t * math.sin(phase) / (2 + 1j * t * cmath.exp(1j * phase))
            found |= {ZC: zc.real, ZC_REACTANCE: zc.imag}
        return found

    def resistor(self, values: Values) -> float:
        """The fitted load as a resistor with a capacitance across it: that resistor, in ohms."""
        load = self.load(values)
        pure = self.stated and not self.stated.imag
        return abs(load) ** 2 / max(load.real, 1e-3) if pure else load.real

    def _replaced(self, values: Values, ohms: Floats) -> Complexes:
        """Other resistors have the stated capacitance, or else the fitted load's."""
        if self.capacitance is not None:
            return self.as_built(ohms)
        load = self.load(values)
        return shunted(ohms, -load.imag / max(abs(load), _SMALL_LOAD) ** 2)

    def matching(self, values: Values) -> Matching | None:
        """By the backward wave at mid-arm."""
        if not self.reveals_zc:
            return None
        solved, acting = self._solved(values), self.resistor(values)
        ratio = backward_waves(solved)

        def mismatch(ohms: Floats) -> Floats:
            return ratio(self._replaced(values, ohms))

        def reflections(ohms: Floats) -> Floats:
            loads = self._replaced(values, ohms).tolist()
            return np.abs([as_waves(solved, load).reflection for load in loads])

        def drift(best: float) -> float:
            """What makes this resistor act as another may do the same to the next."""
            return min(self.stated.real / max(acting, 1.0), 2.0) - 1 if self.stated else 0.0

        present = float(mismatch(np.array([acting]))[0])
        best = least_mismatch(mismatch)
        return Matching(
            best, mismatch, "the backward wave", present, _SLIGHT_WAVE, reflections, drift
        )

    def gain(self, values: Values, load: complex) -> float:
        return self._solved(values).gain(self.load(values))
