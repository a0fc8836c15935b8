"""The reported minimum, by lmfit's Levenberg-Marquardt."""

import warnings
from collections.abc import Mapping
from typing import Any

import lmfit
import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.result import Estimate
from vantenna.fitting.objective import Objective, Point


class _Bridge:
    """An objective as the two functions that lmfit calls, evaluated once for both."""

    def __init__(self, objective: Objective, start: Point) -> None:
        self._objective, self._table, self._last = objective, objective.problem.table, start

    def point(self, parameters: lmfit.Parameters) -> Point:
        vector = self._last.vector.copy()
        vector[self._table.free] = [
            parameters[self._table.names[i]].value for i in self._table.free
        ]
        # lmfit's transform for bounds returns a value with its last digits changed.
        if (np.abs(vector - self._last.vector) > 1e-12 * np.abs(vector) + 1e-15).any():
            self._last = self._objective.at(vector)
        return self._last

    def residual(self, parameters: lmfit.Parameters) -> Floats:
        return self.point(parameters).residual.copy()

    def jacobian(self, parameters: lmfit.Parameters) -> Floats:
        return self.point(parameters).jacobian[self._table.free]


def minimise(objective: Objective, start: Floats) -> tuple[Point, Any]:
    """The minimum that lmfit reaches from a start, and lmfit's own result."""
    bridge, table = _Bridge(objective, objective.at(start)), objective.problem.table
    # A list, because lmfit would copy a Parameters, and each one builds an interpreter.
    parameters = [
        lmfit.Parameter(u.name, value, True, u.low, u.high)
        if u.vary
        else lmfit.Parameter(u.name, value, False)
        for u, value in zip(table.unknowns, start.tolist(), strict=True)
        if u.vary or u.parameter.label
    ]
    options = {"Dfun": bridge.jacobian, "col_deriv": True, "ftol": 1e-5, "xtol": 1e-6}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of its standard errors, which are replaced by ours
        result = lmfit.Minimizer(bridge.residual, parameters, max_nfev=60, **options).leastsq()
    return bridge.point(result.params), result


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
    result.uvars = None
