"""The `loaded` and `eq21` antenna models: the current of Eq. 2."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import roots_legendre

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER, Complexes, Floats
from vantenna.core.parameter import ALPHA, APEX, Parameter, Unknown, Values
from vantenna.models.geometry import ARM_LENGTH, DETUNING, END_LENGTH, VELOCITY, end_phase
from vantenna.models.seams import Accuracy, Elements, Matching
from vantenna.models.terminations import KnownLoad, Termination, impedances
from vantenna.theory.current import arm_current
from vantenna.theory.gain import gain, loss_resistance, radiation_resistance
from vantenna.theory.impedance import best_load, shunted

ATTENUATION = Parameter(
    ALPHA, "Attenuation α", "dB/λ", "α", (0, 8), (0, 100), useless_width=4, linear_up_to=1.5
)
PARAMETERS = (ATTENUATION,)
#: Gauss-Legendre nodes to a wavelength of wire, which sum the field to a part in 10⁵.
_NODES = 6
#: Degrees that hold NEC-2's Δ for arms of one wavelength. It falls as the root of their length.
_APEX_BIAS = 0.6
_ACCURACY = Accuracy(
    usual=0.007,
    worst=0.03,
    unfitted={"pattern": 0.025, "current": 0.05},
    size=(0.988, 1.022),
    extreme_size=(0.972, 1.045),
    curvature=0.42,
    bend=0.12,
    best_load=0.12,
    load_reach=1.5,
)
#: A standing wave has deep nulls, which the model follows less well.
_OPEN_ACCURACY = replace(_ACCURACY, usual=0.012)
#: With one resistor, Z_T is lumped into Z_C. On NEC-2 antennas, that draws the best load towards
#: the present one by up to this power of their ratio.
_LOAD_DRIFT = 0.25
#: A judgement: a smaller fall in |Γ| is not worth a new resistor.
_SLIGHT_REFLECTION = 0.02


@cache
def _gauss(count: int) -> tuple[Floats, Floats]:
    nodes, weights = roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def quadrature(start: float, end: float, wavenumber: float) -> tuple[Floats, Floats]:
    """Nodes and weights, in metres, for the field of the wire between two points."""
    nodes, weights = _gauss(4 + round(_NODES * (end - start) * wavenumber / (2 * math.pi)))
    return start + nodes * (end - start), weights * (end - start)


@dataclass(frozen=True)
class ArmCurrents:
    """Eq. 2's current on a V whose apex angle is given in radians."""

    arm: Arm
    apex_angle: float = math.nan

    @property
    def wavenumber(self) -> float:
        return self.arm.wavenumber

    @property
    def knots(self) -> tuple[float, float]:
        return self.arm.length, self.arm.length + self.arm.end_length

    def along(self, z: Floats) -> Complexes:
        return arm_current(self.arm, z)

    def elements(self) -> Elements:
        load, tip = self.knots
        pieces = quadrature(0, load, self.arm.beta), quadrature(load, tip, self.arm.beta)
        z, weights = np.concatenate(pieces, axis=1)
        return Elements(self.apex_angle / 2, z, self.along(z) * weights)


@dataclass(frozen=True)
class ClosedForm:
    """A damped outgoing wave, and what the termination makes of it. Lengths are in metres."""

    wavelength: float
    arm_length: float
    termination: Termination

    @property
    def accuracy(self) -> Accuracy:
        return _OPEN_ACCURACY if getattr(self.termination, "open_end", False) else _ACCURACY

    def unknowns(self) -> Sequence[Unknown]:
        # Radiation takes about 2 dB from the wave along the whole arm.
        usual = min(max(2 * self.wavelength / self.arm_length, 0.1), 1.2)
        return [ATTENUATION.unknown(usual), *self.termination.unknowns()]

    def arm(self, values: Values) -> Arm:
        wavelength, velocity = self.wavelength / values[DETUNING], values[VELOCITY]
        k, alpha = 2 * math.pi / wavelength, values[ALPHA] / DB_PER_NEPER / wavelength
        waves = self.termination.waves(values, end_phase(values, self.wavelength))
        return Arm(k, values[ARM_LENGTH], values[END_LENGTH], alpha, velocity, *waves)

    def currents(self, values: Values) -> ArmCurrents:
        return ArmCurrents(self.arm(values), math.radians(values.get(APEX, math.nan)))

    def least_errors(self, values: Values) -> Values:
        return {APEX: _APEX_BIAS * min(self.wavelength / values[ARM_LENGTH], 1.0) ** 0.5}

    def implied(self, values: Values) -> Values:
        return {}

    def matching(self, values: Values) -> Matching | None:
        """By |Γ|, where a known resistor has revealed Z_C."""
        known, phase = self.termination, end_phase(values, self.wavelength)
        if not isinstance(known, KnownLoad):
            return None
        zc, end = impedances(values)
        stub, susceptance = end - 1j * zc / math.tan(phase), known.susceptance(values)

        def reflection(ohms: Floats) -> Floats:
            series = 2 * shunted(ohms, susceptance) + stub
            return np.abs((series - zc) / (series + zc))

        def drift(best: float) -> float:
            lumped = known.load.real and not known.with_end_impedance
            return (best / known.load.real) ** _LOAD_DRIFT / 2 - 0.5 if lumped else 0.0

        present = abs(known.waves(values, phase)[0])
        best = best_load(phase, zc, end, susceptance)
        return Matching(best, reflection, "|Γ|", present, _SLIGHT_REFLECTION, reflection, drift)

    def gain(self, values: Values, load: complex) -> float:
        arm, apex = self.arm(values), math.radians(values[APEX])
        return gain(arm, apex, radiation_resistance(arm, apex) + loss_resistance(arm, load))

    def slopes(self, arm: Arm, values: Values, rows: Complexes) -> dict[str, Complexes]:
        """Slopes by this model's unknowns, from rows 1 to 3, which are by α, Γ and T."""
        slopes = {ALPHA: rows[1] * (arm.wavenumber / (2 * math.pi * DB_PER_NEPER))}
        for name, by_gamma, by_t in self.termination.slopes(values, arm.end_phase):
            slopes[name] = by_gamma * rows[2] + by_t * rows[3]
        return slopes
