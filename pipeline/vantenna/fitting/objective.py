"""A problem's χ² under given covariances, and the descent to its minimum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import lmfit
import numpy as np
from scipy.optimize import least_squares

from vantenna.core.arrays import Floats
from vantenna.core.parameter import Values
from vantenna.fitting.problem import Problem

#: A residual, or a matrix of them in columns, to the same in standard deviations.
Whitener = Callable[[Floats], Floats]

#: A descent stops when a step lowers χ² by less than this. The next would gain far less.
_CONVERGED = 0.1
#: The most steps of one descent.
_MOST_STEPS = 40


def _options(chi_square: float) -> dict[str, Any]:
    """For scipy's trust-region method, from a start that has this χ²."""
    tolerance = _CONVERGED / max(chi_square, 1.0)
    return {"x_scale": "jac", "ftol": max(tolerance, 1e-12), "xtol": 1e-12, "max_nfev": _MOST_STEPS}


@dataclass(frozen=True, eq=False)
class Objective:
    """Whitened residuals: those of each dataset in turn, and then one for each prior."""

    problem: Problem
    whiteners: Sequence[Whitener]
    priors: dict[str, tuple[float, float]]

    def whiten(self, residuals: Sequence[Floats]) -> Floats:
        """Each dataset's residual, or matrix of them, whitened and joined."""
        pairs = zip(self.whiteners, residuals, strict=True)
        return np.concatenate([whiten(residual) for whiten, residual in pairs])

    def residual(self, values: Values) -> Floats:
        priors = [(values[name] - mean) / width for name, (mean, width) in self.priors.items()]
        return np.append(self.whiten(self.problem.residuals(values)), priors)

    @cached_property
    def prior_jacobian(self) -> Floats:
        rows = np.zeros((len(self.priors), len(self.problem.free)))
        for row, (name, (_, width)) in zip(rows, self.priors.items(), strict=True):
            row[self.problem.free.index(name)] = 1 / width
        return rows

    def jacobian(self, values: Values) -> Floats:
        return np.vstack([self.whiten(self.problem.jacobians(values)), self.prior_jacobian])

    def chi_square(self, values: Values) -> float:
        residual = self.residual(values)
        return float(residual @ residual)

    def descend(self, start: Values, **options: Any) -> tuple[Values, float]:
        """The nearest minimum and its cost, by scipy. This ranks starts and traces profiles.

        `options` go to `scipy.optimize.least_squares`.
        """
        names, unknowns = self.problem.free, self.problem.unknowns

        def named(vector: Floats) -> Values:
            return start | dict(zip(names, vector.tolist(), strict=True))

        found = least_squares(
            lambda vector: self.residual(named(vector)),
            [start[name] for name in names],
            lambda vector: self.jacobian(named(vector)),
            ([unknowns[name].low for name in names], [unknowns[name].high for name in names]),
            **(_options(self.chi_square(start)) | options),
        )
        return named(found.x), 2 * found.cost

    def minimise(self, start: Values) -> tuple[Values, Any]:
        """The nearest minimum by lmfit, and lmfit's own result."""
        names, unknowns = self.problem.free, self.problem.unknowns

        def named(parameters: lmfit.Parameters) -> Values:
            return start | {name: float(parameters[name].value) for name in names}

        parameters = lmfit.Parameters()
        parameters.add_many(
            *((n, start[n], True, unknowns[n].low, unknowns[n].high) for n in names)
        )
        minimizer = lmfit.Minimizer(
            lambda p: self.residual(named(p)), parameters, scale_covar=False
        )
        # lmfit's own standard errors may be of an unknown that has no effect here.
        with np.errstate(invalid="ignore", divide="ignore"):
            result = minimizer.least_squares(
                jac=lambda p, **_: self.jacobian(named(p)), **_options(self.chi_square(start))
            )
        return named(result.params), result
