"""A maximum of the likelihood, over the unknowns and the covariances together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.parameter import Values
from vantenna.fitting.covariance import Covariance, learn
from vantenna.fitting.objective import Objective
from vantenna.fitting.problem import Problem
from vantenna.models.dataset import Dataset
from vantenna.models.seams import Survey

#: The rounds end when lmfit lowers χ² by less than this. The next would gain under a tenth of it.
_SETTLED = 8.0
_MOST_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class Fit:
    """Fitted values, with the covariance that was learnt for each dataset."""

    problem: Problem
    values: Values
    covariances: Sequence[Covariance]
    #: lmfit's own result, if these values are its work.
    lmfit: Any = None

    @cached_property
    def objective(self) -> Objective:
        whiteners = [covariance.whiten for covariance in self.covariances]
        return Objective(self.problem, whiteners, self.problem.priors(self.values))

    @cached_property
    def residuals(self) -> list[Floats]:
        """Model less reading, for each dataset."""
        return self.problem.residuals(self.values)

    @cached_property
    def whitened(self) -> Floats:
        return self.objective.residual(self.values)

    @cached_property
    def jacobian(self) -> Floats:
        """Of the whitened residual, with a column for each free unknown."""
        known = getattr(self.lmfit, "jac", None)
        return self.objective.jacobian(self.values) if known is None else known

    @property
    def chi_square(self) -> float:
        return float(self.whitened @ self.whitened)

    @cached_property
    def deviance(self) -> float:
        """−2 ln L, less a constant."""
        return self.chi_square + sum(covariance.normalisation for covariance in self.covariances)

    @cached_property
    def parameter_covariance(self) -> Floats:
        """Of the free unknowns. One that has no effect is left as wide as its bounds."""
        spans = np.array([self.problem.unknowns[name].span for name in self.problem.free])
        curvature = self.jacobian.T @ self.jacobian + np.diag(spans**-2.0)
        scale = np.outer(*[curvature.diagonal() ** -0.5] * 2)
        return np.linalg.inv(curvature * scale + 1e-12 * np.eye(len(spans))) * scale

    @cached_property
    def surveys(self) -> list[Survey]:
        return [dataset.survey(self.values) for dataset in self.problem.datasets]

    def each(self) -> list[tuple[Dataset, Covariance, Floats]]:
        """Each dataset with its covariance and its residual."""
        return list(zip(self.problem.datasets, self.covariances, self.residuals, strict=True))


def maximise(problem: Problem, start: Values, earlier: Sequence[Covariance] = ()) -> Fit:
    """The nearest maximum of the likelihood.

    Each round solves for the correction term, learns the covariances, and lets lmfit fit.

    Parameters
    ----------
    problem
        What is to be fitted.
    start
        Values in the valley of that maximum.
    earlier
        Covariances of the same datasets, from which the learning starts.
    """
    values = problem.complete(start)
    for _ in range(_MOST_ROUNDS):
        problem = problem.refreshed(values)
        pairs = zip_longest(problem.datasets, earlier)
        earlier = [learn(dataset, values, covariance) for dataset, covariance in pairs]
        before = Fit(problem, values, earlier)
        values, result = before.objective.minimise(values)
        fit = Fit(problem, values, earlier, result)
        if before.chi_square - fit.chi_square < _SETTLED:
            break
    return fit
