"""Quantities that follow from the parameters, and which of them the data determine."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from vantenna.core.arrays import DB_PER_NEPER
from vantenna.core.parameter import ALPHA, APEX, ZC, ZC_REACTANCE, Values
from vantenna.core.result import Estimate
from vantenna.fitting.fit import Fit
from vantenna.fitting.problem import Problem
from vantenna.models import accuracy
from vantenna.models.geometry import WIRE_RADIUS
from vantenna.models.grounding import GROUND_RESISTANCE, TERMINATION
from vantenna.models.traveling_wave import LINE_IMPEDANCE
from vantenna.theory.apex import best_apex_angle, optimum_apex_angle
from vantenna.theory.impedance import nearest_e24, zc_schelkunoff
from vantenna.uncertainty.estimates import is_blind, why_undetermined
from vantenna.uncertainty.intervals import spanning

#: Each quantity, and the parameters that must be known for it to be.
_NEEDS = {
    "alpha_np_per_m": (ALPHA,),
    "alpha_over_beta": (ALPHA,),
    LINE_IMPEDANCE: (ZC,),
    "zc_eq5_ohm": (APEX,),
    "optimum_apex_angle_deg": (),
    "reflection_magnitude": (),
    "reflection_phase_deg": (),
    "best_load_ohm": (ZC, ZC_REACTANCE),
    "best_load_e24_ohm": (ZC, ZC_REACTANCE),
    "reflection_at_best_load": (ZC, ZC_REACTANCE),
    "reflection_at_e24": (ZC, ZC_REACTANCE),
    "best_apex_angle_deg": (ALPHA,),
    "best_apex_gain_db": (APEX, ALPHA),
}
RESISTOR_ADVICE = (
    "best_load_ohm",
    "best_load_e24_ohm",
    "reflection_at_best_load",
    "reflection_at_e24",
)
_ADVICE = (*RESISTOR_ADVICE, "best_apex_angle_deg", "best_apex_gain_db")
#: Intervals so wide are reported as undetermined.
_USELESS_WIDTH = {"reflection_magnitude": 0.6, "reflection_phase_deg": 180.0}
_NOTES = {
    LINE_IMPEDANCE: "Unlike the effective Z_C, it leaves out the end section's radiation, and so "
    "does not change with the resistor.",
}
_OF_END_SECTIONS = ("optimum_apex_angle_deg", "zc_eq5_ohm", LINE_IMPEDANCE)
_NOT_GROUNDED = "Iizuka and King's equations do not cover a V with its resistors to ground."
_OF_FREE_SPACE = ("best_apex_angle_deg", "best_apex_gain_db")
_OVER_SOIL = "Over ground the best angle is not Eq. 21's. `vantenna design --height` finds it."
_NO_ROD = "It needs the rods' resistance. Give the load, or sweep with the resistors shorted."
_WHY_MISSING = {
    LINE_IMPEDANCE: "It needs the resistor's value, and the solver's correction term.",
    "zc_eq5_ohm": "Eq. 5 needs the wire's radius.",
    "optimum_apex_angle_deg": "Eq. 13 is for a traveling wave, and an open end reflects it.",
}


@dataclass(frozen=True)
class Derivation:
    """Gives what follows from any values, with the choices that were made at the fitted ones."""

    #: Whether the resistors are taken to be as stated.
    trust_resistor: bool
    #: The E24 resistor nearest to the best, in ohms; 0 if there is none.
    e24: float

    @classmethod
    def of(cls, fit: Fit, trust_resistor: bool = True) -> "Derivation":
        matching = fit.problem.best_matched(fit.values).antenna.matching(fit.values, trust_resistor)
        return cls(trust_resistor, nearest_e24(matching.best) if matching else 0.0)

    def __call__(self, problem: Problem, values: Values) -> Values:
        """Γ is that of the first dataset. The advice starts from the best matched one."""
        antenna = problem.best_matched(values).antenna
        arm, first = antenna.currents(values).arm, problem.datasets[0].antenna.currents(values).arm
        apex = math.radians(values[APEX])
        best_apex, gain = best_apex_angle(arm, apex)
        found = antenna.implied(values) | {
            "reflection_magnitude": abs(first.reflection),
            "reflection_phase_deg": math.degrees(cmath.phase(first.reflection)),
            "best_apex_angle_deg": math.degrees(best_apex),
            "best_apex_gain_db": 20 * math.log10(gain),
        }
        if arm.end_length:
            wavelengths = arm.wavenumber * arm.length / (2 * math.pi)
            found["optimum_apex_angle_deg"] = math.degrees(optimum_apex_angle(wavelengths))
        if not problem.unknowns[WIRE_RADIUS].assumed:
            found["zc_eq5_ohm"] = zc_schelkunoff(arm.length, values[WIRE_RADIUS], apex)
        if matching := antenna.matching(values, self.trust_resistor):
            found["best_load_ohm"], found["best_load_e24_ohm"] = matching.best, self.e24
            found["reflection_at_best_load"] = abs(matching.reflection(matching.best))
            found["reflection_at_e24"] = abs(matching.reflection(self.e24))
            if matching.line_impedance is not None:
                found[LINE_IMPEDANCE] = matching.line_impedance.real
        return found


def _scaled(estimate: Estimate, factor: float) -> Estimate:
    """The same estimate in another unit."""
    numbers = (estimate.value, estimate.stderr, estimate.low, estimate.high)
    value, stderr, low, high = (None if x is None else x * factor for x in numbers)
    budget = {key: half * factor for key, half in estimate.budget.items()}
    return Estimate(value, stderr, low, high, estimate.status, estimate.note, budget)


def half_impedance(zc: Estimate) -> dict[str, Estimate]:
    """That of one arm against an image plane, which has half of the whole V's voltage."""
    if zc.value is None:
        return {"zc_half_ohm": zc}
    note = "Z_C is that of the whole V, image included: twice that of the arm against the plane."
    return {"zc_half_ohm": replace(_scaled(zc, 0.5), note=note)}


def _physical(name: str, estimate: Estimate) -> Estimate:
    """With the error of predicting another Δ, and within the values that can be."""
    if estimate.value is None or estimate.low is None or estimate.high is None:
        return estimate
    value, (down, up) = estimate.value, accuracy.apex_advice_errors(name, estimate.value)
    low = value - math.hypot(value - estimate.low, down)
    high = value + math.hypot(estimate.high - value, up)
    estimate = replace(estimate, stderr=(high - low) / 4)
    if name.endswith("phase_deg"):
        return estimate
    most = 1.0 if name.startswith("reflection") else math.inf
    return spanning(
        replace(estimate, value=min(value, most)), min(max(low, 0.0), most), min(high, most)
    )


def derived_estimates(
    fit: Fit, estimates: Mapping[str, Estimate], parameters: Mapping[str, Estimate], no_advice: str
) -> dict[str, Estimate]:
    """Every derived quantity of a result.

    Parameters
    ----------
    fit
        The fit to report.
    estimates
        All its quantities, with their intervals.
    parameters
        Its parameters as reported. What rests on an undetermined one is undetermined too.
    no_advice
        The reason for withholding advice; empty if there is none.
    """
    found = {name: _physical(name, one) for name, one in estimates.items() if name in _NEEDS}
    arm = fit.problem.datasets[0].antenna.currents(fit.values).arm
    per_metre = arm.wavenumber / (2 * math.pi * DB_PER_NEPER)
    found["alpha_np_per_m"] = _scaled(parameters[ALPHA], per_metre)
    found["alpha_over_beta"] = _scaled(parameters[ALPHA], per_metre / arm.beta)
    reflection = found["reflection_magnitude"]
    if not reflection.value or reflection.low == 0:
        found["reflection_phase_deg"] = Estimate(note="The reflection is too weak to have a phase.")
    # Γ may come from a Z_C that is undetermined, or be no more than Eq. 21's premise.
    lost = parameters[ZC].value is None and (ZC in fit.problem.unknowns or not reflection.value)

    derived = {}
    for name, needs in _NEEDS.items():
        why = _WHY_MISSING.get(name, "Give the resistor, and use the loaded model.")
        estimate = found.get(name, Estimate(note=why))
        missing = [parameters[need] for need in needs if parameters[need].value is None]
        if no_advice and name in _ADVICE:
            estimate = Estimate(note=no_advice)
        elif missing:
            estimate = Estimate(note=missing[0].note)
        elif (estimate.high or 0) - (estimate.low or 0) > _USELESS_WIDTH.get(name, math.inf):
            estimate = Estimate(note="These data fit too wide a range of reflections.")
        elif name.startswith("reflection") and is_blind(fit, "reflection_magnitude"):
            estimate = Estimate(note=why_undetermined(fit, name))
        elif name.startswith("reflection") and lost:
            estimate = Estimate(note=parameters[ZC].note)
        elif estimate.value is not None and name in _NOTES:
            estimate = replace(estimate, note=_NOTES[name])
        derived[name] = estimate
    if fit.problem.datasets[0].antenna.currents(fit.values).wires.soil:
        derived |= dict.fromkeys(_OF_FREE_SPACE, Estimate(note=_OVER_SOIL))
    if arm.is_grounded:
        derived |= dict.fromkeys(_OF_END_SECTIONS, Estimate(note=_NOT_GROUNDED))
        if parameters[GROUND_RESISTANCE].value is None and derived["best_load_ohm"].value:
            derived |= dict.fromkeys(RESISTOR_ADVICE, Estimate(note=_NO_ROD))
        derived[TERMINATION] = estimates[TERMINATION]
        if is_blind(fit, TERMINATION):
            derived[TERMINATION] = Estimate(note=why_undetermined(fit, TERMINATION))
    return derived
