"""The reported minimum, by lmfit's Levenberg-Marquardt."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import Any

import lmfit
import numpy as np

from vantenna.core.arrays import Flags, Floats
from vantenna.core.result import Estimate
from vantenna.fitting.objective import Objective, Point
from vantenna.fitting.solution import Solution

#: With a χ² near the number of readings, these leave a value within a tenth of its standard error.
_STOPS: dict[str, Any] = {"ftol": 3e-5, "xtol": 1e-6, "max_nfev": 60}
#: The χ² above a known point at which a descent has not reached the minimum.
_STALLED_FROM = 0.03


class _Bridge:
    """An objective as the two functions that lmfit calls, evaluated once for both."""

    def __init__(self, objective: Objective, start: Point, moving: Flags) -> None:
        self._objective, self._last, self._moving = objective, start, moving
        self._names = list(compress(objective.problem.table.names, moving))

    def point(self, parameters: lmfit.Parameters) -> Point:
        vector = self._last.vector.copy()
        vector[self._moving] = [parameters[name].value for name in self._names]
        # lmfit's transform for bounds returns a value with its last digits changed.
        if (np.abs(vector - self._last.vector) > 1e-12 * np.abs(vector) + 1e-15).any():
            self._last = self._objective.at(vector)
        return self._last

    def residual(self, parameters: lmfit.Parameters) -> Floats:
        return self.point(parameters).residual.copy()

    def jacobian(self, parameters: lmfit.Parameters) -> Floats:
        return self.point(parameters).jacobian[self._moving]


class _Minimizer(lmfit.Minimizer):
    def _calculate_uncertainties_correlations(self) -> None:
        """lmfit's own take the model as exact. `with_errors` puts ours in their place."""


class _Result(lmfit.minimizer.MinimizerResult):
    @cached_property
    def uvars(self) -> Any:
        """Made on first use, since they take a tenth as long as the whole fit."""
        return self.params.create_uvars(covar=self.covar)


def _minimise(objective: Objective, start: Point) -> tuple[Point, Any]:
    """The minimum that lmfit reaches from a start, and lmfit's own result."""
    table = objective.problem.table
    shown = np.array([bool(unknown.parameter.label) for unknown in table.unknowns])
    # An unknown on its bound, such as a floor of nothing, stalls lmfit's steps for all the others.
    moving = table.vary & (shown | ~table.on_bounds(start.vector))
    bridge = _Bridge(objective, start, moving)
    # A list, because lmfit would copy a Parameters, and each one builds an interpreter.
    parameters = [
        lmfit.Parameter(u.name, value, moves, *((u.low, u.high) if moves else ()))
        for u, value, moves in zip(
            table.unknowns, start.vector.tolist(), moving.tolist(), strict=True
        )
        if moves or u.parameter.label
    ]
    options = {"Dfun": bridge.jacobian, "col_deriv": True, **_STOPS}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of its standard errors, which are replaced by ours
        result = _Minimizer(bridge.residual, parameters, **options).leastsq()
    return bridge.point(result.params), result


def finished(solution: Solution) -> Solution:
    """The solution as lmfit leaves it, with each free angle on the turn that its file uses."""
    if solution.lmfit is not None:
        return solution
    objective, ranked, start = solution.objective, solution.point, solution.start
    table, middles = solution.problem.table, np.zeros(len(ranked.vector))
    for part in solution.problem.patterns:
        x = part.series.dataset.measurement.x
        middles[table.index[part.turn]] = math.degrees(x.min() + x.max()) / 2
    turns = table.beside(ranked.vector, middles) - ranked.vector
    # lmfit can neither leave a bound nor quite reach one. Should it stall on the way all the same,
    # it goes on from the point that won the ranking.
    edge = table.on_bounds(start.vector) | table.on_bounds(ranked.vector)
    first = np.where(edge, ranked.vector, start.vector)
    known = start.channels if np.array_equal(first, start.vector) else None
    for vector, channels in ((first, known), (ranked.vector, ranked.channels)):
        point, result = _minimise(objective, objective.at(vector + turns, channels))
        if point.cost < ranked.cost + _STALLED_FROM:
            break
    return replace(solution, point=point, lmfit=result)


def with_errors(
    result: Any, names: list[str], covariance: Floats, shown: Mapping[str, Estimate]
) -> None:
    """Put our uncertainties into lmfit's result, which takes the model as exact."""
    rows = [names.index(name) for name in result.var_names]
    covariance = covariance[np.ix_(rows, rows)]
    own = np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
    correlation = covariance / np.outer(own, own)
    for i, name in enumerate(result.var_names):
        parameter = result.params[name]
        parameter.stderr = own[i] = (shown[name].stderr if name in shown else None) or float(own[i])
        parameter.correl = {
            n: float(r) for n, r in zip(result.var_names, correlation[i], strict=True) if n != name
        }
    result.covar, result.errorbars = correlation * np.outer(own, own), True
    result.__class__ = _Result
