"""Intervals to reported parameters: which the data determine, and what to measure for the rest."""

from collections.abc import Mapping

import numpy as np

from vantenna.core.parameter import (
    ALPHA,
    ALWAYS_REPORTED,
    APEX,
    BORESIGHT,
    ZC,
    ZC_REACTANCE,
    Parameter,
    Values,
    family,
)
from vantenna.core.result import Estimate
from vantenna.fitting.coverage import (
    WHOLE_FROM,
    holds_main_lobe,
    rear_is_drowned,
)
from vantenna.fitting.problem import Problem
from vantenna.fitting.solution import Solution
from vantenna.models.geometry import END_LENGTH, FREEABLE
from vantenna.models.registry import DECLARED
from vantenna.models.terminations import ZT, ZT_REACTANCE, FreeReflection
from vantenna.uncertainty.covariance import Spread
from vantenna.uncertainty.intervals import Intervals

#: Cuts that together see less than this share of the angles are narrow.
_NARROW_BELOW = 0.25
#: Standard errors within which lmfit, which cannot quite reach a bound, is taken to be on it.
_ON_BOUND = 1e-3


def reported_names(problem: Problem) -> list[str]:
    """The parameters of the result, in its order."""
    table, fixed = problem.table, problem.settings.fix
    shown = [name for name in table.names if table[name].label]
    shown = [n for n in shown if n not in FREEABLE or table.varies(n) or n in fixed]
    return list(dict.fromkeys([*ALWAYS_REPORTED, *(p.turn for p in problem.patterns), *shown]))


def _why_absent(problem: Problem, values: Values, name: str) -> str:
    """Why a parameter has no bearing on these data at all."""
    if name in (APEX, BORESIGHT):
        return "A current scan shows neither Δ nor the boresight. Measure an E-plane pattern."
    if not values[END_LENGTH]:
        return "With no end section, no resistor acts, and the reflection does not depend on Z_C."
    if problem.settings.model == "eq21":
        return "Eq. 21 as printed has no Z_C in it. Use the loaded model, and give the resistor."
    termination = problem.parts[0].termination
    if termination is None or (isinstance(termination, FreeReflection) and termination.at_null):
        return (
            "The resistor sits near a current null, where it hardly acts. Measure with an end "
            "section near a quarter wavelength long."
        )
    if any(part.series.dataset.load == 0 for part in problem.parts):
        return "With no resistor in the arms, the reflection does not depend on Z_C. Add one."
    return "Without the resistor's value only the reflection Γ can be found. Give the load."


def next_measurement(solution: Solution, name: str) -> str:
    """What would pin down a parameter that these data leave loose."""
    problem, values = solution.problem, solution.values
    angular = family(name)[0] in (APEX, BORESIGHT)
    parts = list(problem.patterns if angular else problem.parts)
    other = "" if angular or problem.currents else ", or scan the current along an arm"
    if all(solution.coverage[part].seen < WHOLE_FROM for part in parts):
        return f"{parts[0].series.rules.whole_scan}{other}."
    if any(solution.coverage[part].is_coarse for part in parts):
        return "Measure in finer steps."
    if any(rear_is_drowned(part, values) for part in problem.patterns):
        return f"Lift the rear lobes above the noise floor with more power or averaging{other}."
    if name in (ZT, ZT_REACTANCE):
        return "Measure with resistors that differ more, by a factor of three or so."
    return f"Measure again with less noise{other}."


def _is_useless(parameter: Parameter, low: float, high: float, values: Values) -> bool:
    unit = values.get(parameter.relative_to, 1.0)
    too_wide = high - low > parameter.useless_width * unit
    return too_wide or high / parameter.useless_ratio > max(low, 0)


def _too_narrow(solution: Solution, name: str) -> bool:
    """Whether the data are only narrow cuts, which some extreme reflection can always mimic.

    They say nothing of Z_C, and if they miss the main lobe, nothing at all.
    """
    if solution.problem.currents or sum(c.seen for c in solution.coverage.values()) > _NARROW_BELOW:
        return False
    return name == ZC or not holds_main_lobe(solution.problem, solution.values)


def _if_useless(
    solution: Solution, parameter: Parameter, name: str, low: float, high: float, values: Values
) -> Estimate | None:
    """An undetermined estimate, if this interval says nothing."""
    if _is_useless(parameter, low, high, values) or _too_narrow(solution, name):
        return Estimate(note=f"These data fit too wide a range. {next_measurement(solution, name)}")
    return None


def _bound_note(solution: Solution, name: str, side: str, bound: float) -> str:
    if name == APEX and bound == 180:
        return "The arms are in line, as a dipole's are."
    note = f"It rests on its {side} bound, {bound:g}: the data would take it further."
    if name == ALPHA and bound == 0:
        remedy = next_measurement(solution, name)
        return f"{note} Take the interval's upper end as a limit. {remedy}"
    return f"{note} Check the bound, and the antenna's stated dimensions."


def _estimate(solution: Solution, spread: Spread, intervals: Intervals, name: str) -> Estimate:
    table = solution.problem.table
    i, value = table.index[name], solution.values[name]
    low, high = float(intervals.low[i]), float(intervals.high[i])
    if useless := _if_useless(solution, table[name], name, low, high, solution.values):
        return useless
    budget = spread.budget(np.eye(len(table.names))[i], (high - low) / 2)
    # Where a profile or a rival has reshaped the interval, the standard error follows it.
    reshaped = (high - low) / (2 * spread.quantile)
    least, most = table.bounds(name)
    stderr = max(float(spread.stderr[i]), reshaped) if low <= least or high >= most else reshaped
    for side, bound in (("lower", least), ("upper", most)):
        if abs(value - bound) <= _ON_BOUND * stderr:
            note = _bound_note(solution, name, side, bound)
            low, high = min(low, bound), max(high, bound)
            return Estimate(bound, stderr, low, high, "at_bound", note, budget)
    return Estimate(value, stderr, low, high, "fitted", budget=budget)


def estimate_parameters(
    solution: Solution, spread: Spread, intervals: Intervals, implied: Mapping[str, Estimate]
) -> dict[str, Estimate]:
    """Every reported parameter, with its status. `implied` has any that the model derives."""
    problem, values, estimates = solution.problem, solution.values, {}
    for name in reported_names(problem):
        if name in implied:
            one, centre = implied[name], {n: e.value or 0.0 for n, e in implied.items()}
            ends = one.low or 0.0, one.high or 0.0
            estimates[name] = _if_useless(solution, DECLARED[name], name, *ends, centre) or one
        elif problem.table.varies(name) and (problem.patterns or name != APEX):
            estimates[name] = _estimate(solution, spread, intervals, name)
        elif name in problem.settings.fix or problem.table.holds(name):
            held = problem.settings.fix.get(name, values.get(name))
            estimates[name] = Estimate(held, status="fixed")
        else:
            estimates[name] = Estimate(note=_why_absent(problem, values, name))
    # Half of a complex number is not known while the other half runs free.
    if estimates[ZC].value is None and estimates[ZC_REACTANCE].status != "fixed":
        estimates[ZC_REACTANCE] = estimates[ZC]
    return estimates


def correlations(
    problem: Problem, spread: Spread, estimates: Mapping[str, Estimate]
) -> dict[str, dict[str, float]]:
    """Correlation coefficients between the parameters that were fitted."""
    fitted = {
        name: problem.table.index[name]
        for name, estimate in estimates.items()
        if estimate.stderr is not None and name in problem.table.index
    }
    stderr = spread.stderr + 1e-300
    return {
        a: {b: float(spread.covariance[i, j] / stderr[i] / stderr[j]) for b, j in fitted.items()}
        for a, i in fitted.items()
    }
