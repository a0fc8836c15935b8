"""The final fit, and on request its profile-likelihood intervals, through lmfit."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import lmfit
import numpy as np
from scipy.special import erf

from vantenna.core.arrays import Floats
from vantenna.fitting.objective import Point
from vantenna.fitting.search import Solution


class _Bridge:
    """An objective as the two functions that lmfit calls, evaluated once for both."""

    def __init__(self, solution: Solution) -> None:
        self._objective, self._names = solution.objective, solution.problem.table.names
        self._last = solution.point

    def point(self, parameters: lmfit.Parameters) -> Point:
        vector = np.array([parameters[name].value for name in self._names])
        # lmfit's transform for bounds returns a value with its last digits changed.
        if (np.abs(vector - self._last.vector) > 1e-12 * np.abs(vector) + 1e-15).any():
            self._last = self._objective.at(vector)
        return self._last

    def residual(self, parameters: lmfit.Parameters) -> Floats:
        return self.point(parameters).residual.copy()

    def jacobian(self, parameters: lmfit.Parameters) -> Floats:
        return self.point(parameters).jacobian[[parameters[name].vary for name in self._names]]


def _minimizer(solution: Solution) -> tuple[Any, _Bridge]:
    # A list, because lmfit would copy a Parameters, and each one builds an interpreter.
    parameters, bridge = [], _Bridge(solution)
    for unknown, value in zip(solution.problem.table.unknowns, solution.point.vector, strict=True):
        bounds = {"min": unknown.low, "max": unknown.high} if unknown.vary else {}
        parameters.append(lmfit.Parameter(unknown.name, float(value), unknown.vary, **bounds))
    options = {"Dfun": bridge.jacobian, "col_deriv": True, "ftol": 1e-5, "xtol": 1e-6}
    return lmfit.Minimizer(bridge.residual, parameters, max_nfev=200, **options), bridge


def polish(solution: Solution) -> tuple[Solution, Any]:
    """The solution as lmfit's Levenberg-Marquardt leaves it, and lmfit's own result."""
    minimizer, bridge = _minimizer(solution)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of its standard errors, which are not the ones reported
        result = minimizer.leastsq()
    point = bridge.point(result.params)
    return (
        replace(solution, point=point) if point.cost <= solution.point.cost else solution
    ), result


def profile_intervals(
    solution: Solution, stderr: Floats, rises: Mapping[str, float]
) -> dict[str, tuple[float, float]]:
    """lmfit's 95 % profile intervals. A name that it cannot trace to both ends is left out."""
    table, found = solution.problem.table, {}
    for name, rise in rises.items():

        def probability(best: Any, trial: Any, rise: float = rise) -> float:
            sigmas = 1.959964 * math.sqrt(max(trial.chisqr - best.chisqr, 0.0) / rise)
            return float(erf(sigmas / math.sqrt(2)))

        minimizer, _ = _minimizer(solution)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that a bound was reached: the end is then infinite
            result = minimizer.leastsq()
            for i in table.free:
                result.params[table.names[i]].stderr = float(stderr[i])
            try:
                traced = lmfit.conf_interval(
                    minimizer, result, [name], sigmas=[0.95], prob_func=probability, maxiter=40
                )
            except (lmfit.minimizer.MinimizerException, ValueError, RuntimeError):
                continue
        low, high = float(traced[name][0][1]), float(traced[name][-1][1])
        if math.isfinite(low) and math.isfinite(high):
            found[name] = (low, high)
    return found
