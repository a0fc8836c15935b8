"""Quantities that follow from the parameters, each with its own interval."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER
from vantenna.core.parameter import ALPHA, APEX, ZC, ZC_REACTANCE, Values
from vantenna.core.result import Estimate
from vantenna.fitting.problem import Part, Problem
from vantenna.fitting.solution import Solution
from vantenna.models.geometry import ARM_LENGTH
from vantenna.models.terminations import KnownLoad, Matched
from vantenna.theory.apex import best_apex_angle, optimum_apex_angle
from vantenna.theory.impedance import nearest_e24, zc_schelkunoff
from vantenna.uncertainty.allowances import with_allowances
from vantenna.uncertainty.covariance import Spread
from vantenna.uncertainty.intervals import Intervals
from vantenna.uncertainty.propagation import propagate

#: Each quantity, and the parameters that must be known for it to be.
_NEEDS = {
    "alpha_np_per_m": (ALPHA,),
    "alpha_over_beta": (ALPHA,),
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
_ADVICE = tuple(name for name in _NEEDS if "best" in name or "e24" in name)
_USELESS_WIDTH = {"reflection_magnitude": 0.6, "reflection_phase_deg": 180.0}


def _quantities(
    problem: Problem, part: Part, radius: float | None, e24: float, values: Values
) -> Values:
    """Γ is that of the first data set. Advice starts from `part`."""
    arm = part.antenna.arm(values)
    first = arm if part is problem.parts[0] else problem.arm(values)
    apex = math.radians(values.get(APEX, problem.settings.fix.get(APEX, 90.0)))
    best_apex, gain = best_apex_angle(arm, apex)
    found = part.antenna.implied(values) | {
        "optimum_apex_angle_deg": math.degrees(optimum_apex_angle(arm.length / problem.wavelength)),
        "reflection_magnitude": abs(first.reflection),
        "reflection_phase_deg": math.degrees(cmath.phase(first.reflection)),
        "best_apex_angle_deg": math.degrees(best_apex),
        "best_apex_gain_db": 20 * math.log10(gain),
    }
    if radius:
        found["zc_eq5_ohm"] = zc_schelkunoff(values[ARM_LENGTH], radius, apex)
    if matching := part.antenna.matching(values):
        found["best_load_ohm"] = matching.best
        at_best, at_e24 = matching.reflections(np.array([matching.best, e24])).tolist()
        found |= {"reflection_at_best_load": at_best, "reflection_at_e24": at_e24}
    return found


def follow(
    solution: Solution, spread: Spread, intervals: Intervals, wire_radius: float | None
) -> dict[str, Estimate]:
    """All that follows from the unknowns, before asking whether the data determine it."""
    problem, part = solution.problem, solution.problem.best_matched(solution.values)
    matching = part.antenna.matching(solution.values)
    e24 = nearest_e24(matching.best) if matching else 0.0
    quantities = partial(_quantities, problem, part, wire_radius, e24)
    found = propagate(quantities, solution, spread, intervals)
    if matching:
        found["best_load_e24_ohm"] = Estimate(e24, status="fixed")
    return with_allowances(part.antenna, solution.values, found)


def _scaled(estimate: Estimate, factor: float) -> Estimate:
    """The same estimate in another unit."""
    numbers = (estimate.value, estimate.stderr, estimate.low, estimate.high)
    value, stderr, low, high = (None if x is None else x * factor for x in numbers)
    budget = {key: half * factor for key, half in estimate.budget.items()}
    return Estimate(value, stderr, low, high, estimate.status, estimate.note, budget)


def derive(
    solution: Solution,
    followed: Mapping[str, Estimate],
    parameters: Mapping[str, Estimate],
    no_advice: str,
) -> dict[str, Estimate]:
    """Every derived quantity. `no_advice` is the reason for withholding advice, if there is one."""
    problem, found = solution.problem, dict(followed)
    per_metre = 1 / (DB_PER_NEPER * problem.wavelength)
    found["alpha_np_per_m"] = _scaled(parameters[ALPHA], per_metre)
    beta = problem.arm(solution.values).beta
    found["alpha_over_beta"] = _scaled(parameters[ALPHA], per_metre / beta)
    reflection = found["reflection_magnitude"]
    if (reflection.high or 0) > 1 >= (reflection.value or 0):
        found["reflection_magnitude"] = replace(reflection, high=1.0)
    if not reflection.value or reflection.low == 0:
        found["reflection_phase_deg"] = Estimate(note="The reflection is too weak to have a phase.")
    found.setdefault("zc_eq5_ohm", Estimate(note="Eq. 5 needs the wire's radius."))

    derived = {}
    for name, needs in _NEEDS.items():
        estimate = found.get(name, Estimate(note="Give the resistor, and use the loaded model."))
        missing = [parameters[need] for need in needs if parameters[need].value is None]
        if no_advice and name in _ADVICE:
            estimate = Estimate(note=no_advice)
        elif missing:
            estimate = Estimate(note=missing[0].note)
        elif (estimate.high or 0) - (estimate.low or 0) > _USELESS_WIDTH.get(name, math.inf):
            estimate = Estimate(note="These data fit too wide a range of reflections.")
        elif name.startswith("reflection") and _reflection_is_lost(problem, parameters):
            estimate = Estimate(note=parameters[ZC].note)
        derived[name] = estimate
    return derived


def _reflection_is_lost(problem: Problem, parameters: Mapping[str, Estimate]) -> bool:
    """Whether Γ comes from a Z_C that is undetermined, or is merely the `eq21` model's premise."""
    tied = isinstance(problem.parts[0].termination, KnownLoad | Matched)
    return tied and parameters[ZC].value is None
