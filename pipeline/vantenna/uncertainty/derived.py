"""Quantities that follow from the parameters, each with its own interval."""

import cmath
import math
from collections.abc import Callable, Mapping

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Floats, wrap_degrees
from vantenna.core.parameter import ALPHA, APEX, ZC, ZC_REACTANCE, Values
from vantenna.core.result import Estimate
from vantenna.fitting.problem import Problem
from vantenna.fitting.search import Solution
from vantenna.models.geometry import ARM_LENGTH
from vantenna.models.terminations import FreeReflection, impedances
from vantenna.theory.apex import best_apex_angle, optimum_apex_angle
from vantenna.theory.current import termination
from vantenna.theory.impedance import best_load, nearest_e24, zc_schelkunoff
from vantenna.uncertainty.allowances import with_allowances
from vantenna.uncertainty.covariance import Spread
from vantenna.uncertainty.intervals import Intervals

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


def _quantities(problem: Problem, values: Values, radius: float | None, e24: float) -> Values:
    arm = problem.arm(values)
    found = {
        "optimum_apex_angle_deg": math.degrees(optimum_apex_angle(arm.length / problem.wavelength)),
        "reflection_magnitude": abs(arm.reflection),
        "reflection_phase_deg": math.degrees(cmath.phase(arm.reflection)),
    }
    apex = math.radians(values.get(APEX, 90.0))
    best_apex, gain = best_apex_angle(arm, apex)
    found |= {
        "best_apex_angle_deg": math.degrees(best_apex),
        "best_apex_gain_db": 20 * math.log10(gain),
    }
    if radius:
        found["zc_eq5_ohm"] = zc_schelkunoff(values[ARM_LENGTH], radius, apex)
    if ZC in problem.table.index:
        zc, end = impedances(values)
        found["best_load_ohm"] = load = best_load(arm.end_phase, zc, end)
        for name, resistor in (("reflection_at_best_load", load), ("reflection_at_e24", e24)):
            found[name] = abs(termination(arm.end_phase, zc, 2 * resistor + end)[0])
    return found


def _axes(problem: Problem, spread: Spread) -> Floats:
    """Steps to the edge of the 95 % ellipsoid along its axes, for what the antenna itself sets."""
    table, stderr = problem.table, spread.stderr
    own = {
        name
        for part in problem.parts
        for name in (part.receiver.scale, part.receiver.floor, part.turn)
    }
    shared = [i for i, name in enumerate(table.names) if stderr[i] > 0 and name not in own]
    axes = np.zeros((len(shared), len(stderr)))
    if shared:
        scale = stderr[shared]
        size, direction = np.linalg.eigh(
            spread.covariance[np.ix_(shared, shared)] / np.outer(scale, scale)
        )
        axes[:, shared] = (direction * np.sqrt(np.maximum(size, 0))).T * scale * spread.quantile
    return axes


def _with_intervals(
    evaluate: Callable[[Floats], Values], solution: Solution, spread: Spread, intervals: Intervals
) -> dict[str, Estimate]:
    """Follow each axis of the ellipsoid both ways, so that an interval can be skewed."""
    table, best = solution.problem.table, solution.point.vector
    centre = evaluate(best)
    names, middle = list(centre), np.array(list(centre.values()))
    phase = names.index("reflection_phase_deg")

    def change(vector: Floats) -> Floats:
        moved = np.array(list(evaluate(vector).values())) - middle
        moved[phase] = wrap_degrees(moved[phase])
        return moved

    below, above = np.zeros(len(names)), np.zeros(len(names))
    lowest = np.where(table.vary, intervals.low, best - spread.quantile * spread.stderr)
    highest = np.where(table.vary, intervals.high, best + spread.quantile * spread.stderr)
    for axis in _axes(solution.problem, spread):
        both = [change(np.clip(best + side * axis, lowest, highest)) for side in (1, -1)]
        below += np.minimum(np.minimum(*both), 0) ** 2
        above += np.maximum(np.maximum(*both), 0) ** 2
    below, above = np.sqrt(below), np.sqrt(above)
    for moved in map(change, intervals.extremes):
        below, above = np.maximum(below, -moved), np.maximum(above, moved)

    estimates = {}
    for name, value, down, up in zip(
        names, middle.tolist(), below.tolist(), above.tolist(), strict=True
    ):
        low = value - down if name == "reflection_phase_deg" else max(value - down, 0.0)
        stderr = (down + up) / (2 * spread.quantile)
        fixed = Estimate(value, status="fixed")
        estimates[name] = Estimate(value, stderr, low, value + up, "fitted") if stderr else fixed
    return estimates


def _scaled(estimate: Estimate, factor: float) -> Estimate:
    """The same estimate in another unit."""
    numbers = (estimate.value, estimate.stderr, estimate.low, estimate.high)
    value, stderr, low, high = (None if x is None else x * factor for x in numbers)
    return Estimate(value, stderr, low, high, estimate.status, estimate.note)


def derive(
    solution: Solution,
    spread: Spread,
    intervals: Intervals,
    parameters: Mapping[str, Estimate],
    wire_radius: float | None,
    poor: bool,
) -> dict[str, Estimate]:
    """Every derived quantity. A poor fit gives no advice."""
    problem = solution.problem
    stated = {name: e.value for name, e in parameters.items() if e.value is not None}
    best = _quantities(problem, stated | solution.values, wire_radius, 0.0).get(
        "best_load_ohm", 0.0
    )
    e24 = nearest_e24(best) if best >= 1 else 0.0

    def evaluate(vector: Floats) -> Values:
        return _quantities(problem, stated | problem.named(vector), wire_radius, e24)

    found = with_allowances(problem, _with_intervals(evaluate, solution, spread, intervals))
    per_metre = 1 / (DB_PER_NEPER * problem.wavelength)
    beta = problem.arm(solution.values).beta
    found["alpha_np_per_m"] = _scaled(parameters[ALPHA], per_metre)
    found["alpha_over_beta"] = _scaled(parameters[ALPHA], per_metre / beta)
    if "best_load_ohm" in found:
        found["best_load_e24_ohm"] = Estimate(e24, status="fixed")
    reflection = found["reflection_magnitude"]
    if not reflection.value or reflection.low == 0:
        found["reflection_phase_deg"] = Estimate(note="The reflection is too weak to have a phase.")

    derived = {}
    for name, needs in _NEEDS.items():
        estimate = found.get(name, Estimate(note="Give the resistor, and use the loaded model."))
        missing = [parameters[need] for need in needs if parameters[need].value is None]
        if poor and name in _ADVICE:
            estimate = Estimate(note="A poor fit supports no advice.")
        elif missing:
            estimate = Estimate(note=missing[0].note)
        elif name == "zc_eq5_ohm" and not wire_radius:
            estimate = Estimate(note="Eq. 5 needs the wire's radius.")
        elif (estimate.high or 0) - (estimate.low or 0) > _USELESS_WIDTH.get(name, math.inf):
            estimate = Estimate(note="These data fit too wide a range of reflections.")
        elif name.startswith("reflection") and _reflection_is_lost(problem, parameters):
            estimate = Estimate(note=parameters[ZC].note)
        derived[name] = estimate
    return derived


def _reflection_is_lost(problem: Problem, parameters: Mapping[str, Estimate]) -> bool:
    """Whether Γ comes from a Z_C that is undetermined, or is merely the `eq21` model's premise."""
    free = isinstance(problem.parts[0].termination, FreeReflection)
    return not free and parameters[ZC].value is None
