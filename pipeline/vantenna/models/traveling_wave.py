"""The model of the current: Eq. 2, with or without its correction term."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER
from vantenna.core.errors import InputError
from vantenna.core.parameter import ALPHA, ZC, ZC_REACTANCE, Parameter, Unknown, Values
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.models.accuracy import (
    AS_PRINTED,
    CLOSED_FORM,
    CORRECTED,
    END_IMPEDANCE_SPREAD,
    Accuracy,
    closed_form_errors,
    corrected_errors,
)
from vantenna.models.correction import CorrectionTerm, correction_term
from vantenna.models.full_wave.matching import backward_law
from vantenna.models.full_wave.solver import Solved, solve
from vantenna.models.geometry import ARM_LENGTH, HEIGHT, WIRE_RADIUS
from vantenna.models.grounding import GROUND_RESISTANCE, TERMINATION, ToGround, grounding_errors
from vantenna.models.seams import Current, Currents, Geometry, Matching
from vantenna.models.terminations import (
    ZT,
    ZT_REACTANCE,
    End,
    FittedLoad,
    KnownLoad,
    Matched,
    Resistor,
    Termination,
)
from vantenna.models.wires import Wires
from vantenna.theory.bilinear import Bilinear
from vantenna.theory.impedance import reflection_law, usual_zc

VELOCITY = "velocity_factor"
#: The true frequency over the stated one.
DETUNING = "detuning"
#: The resistance that the solver needs in each arm to reflect as the data do, over the stated one.
ACTING_SHARE = "acting_share"
LINE_IMPEDANCE = "line_impedance_ohm"

_ALPHA = Parameter(
    ALPHA, "Attenuation α", "dB/λ", "α", (0, 8), (0, 100), useless_width=4, linear_up_to=1.5
)
_VELOCITY = Parameter(
    VELOCITY, "Velocity factor", "", "v/c", (0.6, 1.1), (0.1, 2), useless_ratio=1.4
)
_DETUNING = Parameter(DETUNING, bounds=(0.7, 1.4))
PARAMETERS = (_ALPHA, _VELOCITY)

#: Below this |sin βh_T| the resistor carries too little current to reveal Z_C, as NEC-2 shows.
_NULL_BELOW = 0.4
#: dB that radiation takes from the wave along the whole arm, on NEC-2 antennas of any length.
_RADIATION_DB = 2.0
#: The Γ of a wire that simply ends, on NEC-2 antennas.
_OPEN_END = 0.9
#: Ohms in each radian of wire, beyond which the wave is gone before the solver has much to add.
_MOST_RESISTANCE = 50.0
#: A solve serves wires whose electrical lengths differ from its own by up to this many radians,
_SAME_LENGTH = 0.1
#: whose Δ, radius and height differ by up to this share,
_SAME_SHAPE = 0.02
#: and whose own series impedance differs by up to this many ohms in each radian.
_SAME_LOADING = 6.0


def resistor_acts(end_phase: float) -> bool:
    """Whether the resistor carries enough current to reveal Z_C, given βh_T in radians."""
    return abs(math.sin(end_phase)) >= _NULL_BELOW


def _usual_alpha(arms: float) -> float:
    """What radiation takes from a bare arm of so many wavelengths, in dB/λ."""
    return _RADIATION_DB / min(max(arms, 1.5), 20)


def _serves(solved: Solved, wires: Wires, wavenumber: float, loading: complex) -> bool:
    """Whether a solve is near enough to these wires to give their correction term."""

    def lengths(one: Wires, k: float) -> list[float]:
        return [k * one.arm_length, k * one.end_length, k * one.feed_end]

    def shape(one: Wires) -> list[float]:
        return [one.tip[1] / one.length, one.radius, one.height or 0.0]

    both = zip(lengths(wires, wavenumber), lengths(solved.wires, solved.wavenumber), strict=True)
    alike = zip(shape(wires), shape(solved.wires), strict=True)
    return (
        all(abs(a - b) <= _SAME_LENGTH for a, b in both)
        and all(math.isclose(a, b, rel_tol=_SAME_SHAPE) for a, b in alike)
        and abs(loading - solved.loading) <= _SAME_LOADING * wavenumber
        and bool(loading.imag) == bool(solved.loading.imag)
    )


@dataclass(frozen=True)
class TravelingWave:
    """A damped outgoing wave, and what the termination makes of it."""

    geometry: Geometry
    #: As stated, in hertz.
    frequency: float
    resistor: Resistor
    termination: Termination
    #: Whether the correction term is wanted, and that term once `refreshed` has solved for it.
    corrected: bool
    correction: CorrectionTerm | None = None

    @property
    def accuracy(self) -> Accuracy:
        if self.correction:
            return CORRECTED
        return AS_PRINTED if isinstance(self.termination, Matched) else CLOSED_FORM

    def unknowns(self) -> Sequence[Unknown]:
        return self._unknowns

    @cached_property
    def _unknowns(self) -> Sequence[Unknown]:
        sizes = self.geometry.unknowns()
        h = next(unknown.value for unknown in sizes if unknown.name == ARM_LENGTH)
        return [
            *sizes,
            _ALPHA.unknown(_usual_alpha(h * self.frequency / SPEED_OF_LIGHT)),
            *self.termination.unknowns(),
            *self.resistor.unknowns(),
            _VELOCITY.unknown(1.0, vary=False),
            _DETUNING.unknown(1.0, vary=False),
        ]

    def _wavenumber(self, values: Values) -> float:
        return 2 * math.pi * self.frequency * values[DETUNING] / SPEED_OF_LIGHT

    def _end(self, values: Values) -> End:
        k = self._wavenumber(values)
        phase = self.geometry.wires(values).end_phase(k / values[VELOCITY])
        if self.correction:
            return End(phase, self.correction.law)
        if not phase:
            return End(phase, Bilinear(0, _OPEN_END, 0, 1))
        line = usual_zc(values[WIRE_RADIUS] * k / (2 * math.pi))
        return End(phase, reflection_law(phase, line))

    def currents(self, values: Values) -> Currents:
        k = self._wavenumber(values)
        reflection, transmission = self.termination.waves(values, self._end(values))
        if self.correction:
            transmission = self.correction.transmission(reflection)
        alpha = values[ALPHA] / DB_PER_NEPER * k / (2 * math.pi)
        wires = self.geometry.wires(values)
        lengths, waves = (wires.arm_length, wires.end_length), (reflection, transmission)
        arm = Arm(k, *lengths, alpha, values[VELOCITY], *waves, wires.is_grounded)
        return Currents(wires, arm, self.correction)

    def _loading(self, values: Values) -> complex:
        """The series impedance, in ohms a metre, that gives the solver's wire about this α and v.

        It follows from the telegrapher's equations for one arm, with half of the line's impedance.
        """
        k = self._wavenumber(values)
        arm_ohms = usual_zc(values[WIRE_RADIUS] * k / (2 * math.pi)) / 2
        arm, per_metre = self.currents(values).arm, k / (2 * math.pi)
        resistance, alpha = 0.0, _usual_alpha(arm.length * per_metre) * per_metre / DB_PER_NEPER
        if self.correction:
            resistance, alpha = self.correction.solved.loading.real, self.correction.gamma.real
        resistance += 2 * arm_ohms * (arm.attenuation - alpha)
        reactance = arm_ohms * k * max(values[VELOCITY] ** -2 - 1, 0.0)
        return complex(min(max(resistance, 0.0), _MOST_RESISTANCE * k), reactance)

    def refreshed(
        self, values: Values, reflection: complex, exactly: bool = False
    ) -> "TravelingWave":
        if not self.corrected:
            return self
        wires, k, speed = self.geometry.wires(values), self._wavenumber(values), values[VELOCITY]
        loading = self._loading(values)
        known = self.correction.solved if self.correction and not exactly else None
        try:
            if known and _serves(known, wires, k, loading):
                solved = known
            else:
                solved = solve(wires, self.frequency * values[DETUNING], loading=loading)
        except InputError:  # a trial size beyond the solver's limits
            return replace(self, correction=None)
        return replace(self, correction=correction_term(solved, reflection, k / speed))

    def following(self, other: Current) -> "TravelingWave":
        if isinstance(other, TravelingWave) and self.corrected:
            return replace(self, correction=other.correction)
        return self

    def start(self, values: Values, mismatch: complex) -> Values:
        end = self._end(values)
        if not end.phase:
            return self.termination.start(values, end, end.law(0) + mismatch / 2)
        usual = usual_zc(values[WIRE_RADIUS] * self._wavenumber(values) / (2 * math.pi)) / 2
        load = self.resistor.impedance(values)
        if not (ZT in values or usual / 4 < abs(load) < usual * 4):
            load = usual  # the resistor is not stated, or may not be as stated
        return self.termination.start(values, end, end.law(load * (1 + mismatch) / (1 - mismatch)))

    def priors(self, values: Values) -> Mapping[str, tuple[float, float]]:
        if not (self.correction and ZT in values):
            return {}
        zt, width = self._end(values).impedance, END_IMPEDANCE_SPREAD
        return {ZT: (zt.real, width.real), ZT_REACTANCE: (zt.imag, width.imag)}

    def _acting_load(self, values: Values) -> complex:
        """The impedance that the theory needs in each arm to reflect the fitted Γ, in ohms."""
        end = self._end(values)
        return end.law.inverse(self.termination.waves(values, end)[0])

    def _reveals_zc(self, values: Values) -> bool:
        tied = isinstance(self.termination, KnownLoad | FittedLoad | ToGround)
        return tied and resistor_acts(self._end(values).phase)

    def implied(self, values: Values) -> Values:
        if not self._reveals_zc(values):
            return {}
        end, stated = self._end(values), self.resistor.impedance(values)
        found: Values = {}
        if isinstance(ground := self.termination, ToGround):
            total = ground.part(values) + values[GROUND_RESISTANCE]
            zc = end.effective_zc(ground.waves(values, end)[0], total)
            found = {ZC: zc.real, ZC_REACTANCE: zc.imag, TERMINATION: total.real}
            return found | {ACTING_SHARE: ground.share(values)} if stated else found
        if isinstance(self.termination, FittedLoad):
            reflection = self.termination.waves(values, end)[0]
            zc = end.effective_zc(reflection, stated or self._acting_load(values))
            found |= {ZC: zc.real, ZC_REACTANCE: zc.imag}
        if stated.real > 0:
            # A capacitance across a resistor lowers its series resistance, but not its magnitude
            # as much. The magnitude is also what a wrong part changes.
            found[ACTING_SHARE] = abs(self._acting_load(values) / stated)
        return found

    def matching(self, values: Values, trust_resistor: bool = True) -> Matching | None:
        if not self._reveals_zc(values):
            return None
        end, as_built = self._end(values), self.resistor.as_built(values)
        known = self.termination if isinstance(self.termination, KnownLoad) else None
        if self.correction is None:
            if not (known and trust_resistor):
                return None
            law = known.law(values, end).after(as_built)
            return Matching(law, law, "|Γ|")
        # `acting` is the load that the solver needs to do what a given part does on this antenna.
        stated, line = self.resistor.impedance(values), None
        if isinstance(ground := self.termination, ToGround):
            part = ground.share(values) if trust_resistor and stated else 1.0
            acting, line = ground.with_rod(values, end).after(Bilinear.scaling(part)), None
        elif not trust_resistor or not (stated or known):
            acting = Bilinear.scaling(1)
        elif known and known.with_end_impedance:
            law = known.law(values, end)
            acting, line = end.law.inverse.after(law), law.zero - law.pole
        else:
            share = self._acting_load(values) / stated
            acting, line = Bilinear.scaling(share), end.line_impedance / share
        acting = acting.after(as_built)
        backward = backward_law(self.correction.solved, self.correction.gamma.imag).after(acting)
        return Matching(end.law.after(acting), backward, "the backward wave", line)

    def why_no_zc(self, values: Values) -> str:
        if not self.geometry.wires(values).end_length:
            return (
                "With no end section, no resistor acts, and the reflection does not depend on Z_C."
            )
        if isinstance(self.termination, Matched):
            return (
                "Eq. 21 as printed has no Z_C in it. Use the loaded model, and give the resistor."
            )
        if not resistor_acts(self._end(values).phase):
            return (
                "The resistor sits near a current null, where it hardly acts. Measure with an end "
                "section near a quarter wavelength long."
            )
        if self.resistor.ohms == 0:
            return "With no resistor in the arms, the reflection does not depend on Z_C. Add one."
        return "Without the resistor's value only the reflection Γ can be found. Give the load."

    def known_errors(self, quantities: Values) -> Mapping[str, float]:
        if self.correction is None:
            arms = quantities[ARM_LENGTH] * self.frequency / SPEED_OF_LIGHT
            errors = closed_form_errors(quantities, arms, self.resistor.ohms)
            return {name: error * self.accuracy.leniency**2 for name, error in errors.items()}
        assumed = {unknown.name for unknown in self.geometry.unknowns() if unknown.assumed}
        wires = self.geometry.wires(quantities)
        if wires.height is None and quantities.get("elevation_deg"):
            assumed.add(HEIGHT)  # such a cut is made over ground, which changes the current
        errors = corrected_errors(quantities, assumed)
        if wires.is_grounded:
            return grounding_errors(errors, quantities, wires, self._wavenumber(quantities))
        return errors
