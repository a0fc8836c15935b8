"""Intervals to reported parameters: which the data determine, and what to measure for the rest."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from vantenna.core.parameter import (
    ALPHA,
    ALWAYS_REPORTED,
    APEX,
    BORESIGHT,
    ZC,
    ZC_REACTANCE,
    family,
)
from vantenna.core.result import Estimate
from vantenna.fitting.fit import Fit
from vantenna.fitting.goodness import goodness
from vantenna.fitting.settings import FREEABLE
from vantenna.models.registry import DECLARED
from vantenna.models.terminations import ZT, ZT_REACTANCE

#: A value within this share of its interval's width from a bound is on it. The fit stays inside.
_ON_BOUND = 0.02
_AS_STATED = "As stated, since these data do not show Δ."
_NO_ALPHA = (
    "In these data, loss along the arms looks like loss in the feed. Measure a pattern, or scan "
    "the current along an arm."
)


def _reported_names(fit: Fit) -> list[str]:
    """The parameters of the result, in its order."""
    problem = fit.problem
    shown = [name for name, unknown in problem.unknowns.items() if unknown.parameter.label]
    moved = {*problem.free, *problem.settings.fix}
    shown = [name for name in shown if name not in FREEABLE or name in moved]
    boresights = [name for name in shown if family(name)[0] == BORESIGHT]
    return list(dict.fromkeys([*ALWAYS_REPORTED, *boresights, *shown]))


def next_measurement(fit: Fit, name: str) -> str:
    """What would pin down a parameter that these data leave loose."""
    judged = [one for one in goodness(fit) if family(name)[0] not in one.survey.cannot_show]
    judged = judged or goodness(fit)
    has_current = any(APEX in survey.cannot_show for survey in fit.surveys)
    other = "" if has_current or name not in (ALPHA, ZC) else ", or scan the current along an arm"
    if all(one.survey.remedy for one in judged):
        return f"{judged[0].survey.remedy}{other}."
    if any(one.is_coarse for one in judged):
        return "Measure in finer steps."
    if name == ZC and judged[0].survey.remedy_for_zc:
        return f"{judged[0].survey.remedy_for_zc}."
    if name in (ZT, ZT_REACTANCE):
        return "Measure with resistors that differ more, by a factor of three or so."
    return f"Measure again with less noise{other}."


def is_blind(fit: Fit, name: str) -> bool:
    """Whether none of the data show enough of a quantity, however narrow its interval is."""
    return all(family(name)[0] in (*one.too_narrow_for, *one.cannot_show) for one in fit.surveys)


def _is_useless(fit: Fit, name: str, estimates: Mapping[str, Estimate]) -> bool:
    unknown, low, high = fit.problem.unknowns.get(name), estimates[name].low, estimates[name].high
    parameter = unknown.parameter if unknown else DECLARED[name]
    unit = estimates[parameter.relative_to].value if parameter.relative_to else 1.0
    if low is None or high is None or high - low > parameter.useless_width * (unit or 0.0):
        return True
    return is_blind(fit, name) or high / parameter.useless_ratio > max(low, 0)


def why_undetermined(fit: Fit, name: str) -> str:
    """The note on a quantity that these data leave loose."""
    return f"These data fit too wide a range. {next_measurement(fit, name)}"


def _bound_note(fit: Fit, name: str, side: str, bound: float) -> str:
    if name == APEX and bound == 180:
        return "The arms are in line, as a dipole's are."
    note = f"It rests on its {side} bound, {bound:g}: the data would take it further."
    if name == ALPHA and bound == 0:
        return f"{note} Take the interval's upper end as a limit. {next_measurement(fit, name)}"
    return f"{note} Check the bound, and the antenna's stated dimensions."


def _with_status(fit: Fit, name: str, estimates: Mapping[str, Estimate]) -> Estimate:
    unknown, estimate = fit.problem.unknowns.get(name), estimates.get(name)
    if name in fit.problem.settings.fix:
        return Estimate(fit.problem.settings.fix[name], status="fixed")
    if name in (APEX, BORESIGHT) and (unknown is None or unknown.assumed):
        return Estimate(
            note="These data show neither Δ nor the boresight. Measure an E-plane pattern."
        )
    if name == ALPHA and unknown and unknown.assumed and not unknown.vary:
        return Estimate(note=_NO_ALPHA)
    if estimate is None or estimate.value is None:
        return Estimate(note=fit.problem.datasets[0].antenna.why_no_zc(fit.values))
    if estimate.status == "fixed":
        return replace(estimate, note=_AS_STATED) if name == APEX else estimate
    if _is_useless(fit, name, estimates):
        return Estimate(note=why_undetermined(fit, name))
    for side, bound in (("lower", unknown.low), ("upper", unknown.high)) if unknown else ():
        if abs(estimate.value - bound) < _ON_BOUND * 4 * (estimate.stderr or 0.0):
            note = _bound_note(fit, name, side, bound)
            return replace(estimate, value=bound, status="at_bound", note=note)
    return estimate


def parameter_estimates(fit: Fit, estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
    """Every reported parameter with its status, from the intervals of all a fit's quantities."""
    parameters = {name: _with_status(fit, name, estimates) for name in _reported_names(fit)}
    # Half of a complex number is not known while the other half runs free.
    if parameters[ZC].value is None and parameters[ZC_REACTANCE].status != "fixed":
        parameters[ZC_REACTANCE] = parameters[ZC]
    return parameters


def correlation_matrix(fit: Fit) -> dict[str, dict[str, float]]:
    """Correlation coefficients between the free unknowns."""
    covariance, names = fit.parameter_covariance, fit.problem.free
    stderr = np.sqrt(covariance.diagonal())
    rows = (covariance / np.outer(stderr, stderr)).tolist()
    return {name: dict(zip(names, row, strict=True)) for name, row in zip(names, rows, strict=True)}


def correlations(fit: Fit, parameters: Mapping[str, Estimate]) -> dict[str, dict[str, float]]:
    """The same between the reported parameters that have intervals."""
    matrix = correlation_matrix(fit)
    names = [name for name, one in parameters.items() if one.stderr is not None and name in matrix]
    return {a: {b: matrix[a][b] for b in names} for a in names}
