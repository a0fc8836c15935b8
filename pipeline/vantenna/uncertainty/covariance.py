"""Covariance and 95 % intervals, allowing for the model being only approximate."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from vantenna.core.arrays import Floats
from vantenna.fitting.coverage import unchecked
from vantenna.fitting.objective import Objective, Point
from vantenna.fitting.problem import Problem
from vantenna.fitting.search import Solution

#: The RMS error of the model against NEC-2, over the peak, before a fit has absorbed any of it.
_MODEL_ERROR = {"pattern": 0.025, "current": 0.05}


@dataclass(frozen=True, eq=False)
class Spread:
    """The uncertainty about one minimum, in the order of the problem's table."""

    covariance: Floats
    #: The part that follows from the objective's own curvature.
    curvature_variance: Floats
    #: Student's t for a 95 % interval.
    quantile: float

    @property
    def stderr(self) -> Floats:
        return np.sqrt(np.maximum(self.covariance.diagonal(), 0.0))

    def rise(self, i: int) -> float:
        """The rise in χ² that marks the end of unknown i's interval."""
        return self.quantile**2 * self.covariance[i, i] / self.curvature_variance[i]


def curvature_covariance(problem: Problem, point: Point) -> Floats:
    """The inverse curvature, kept finite by a prior as wide as the bounds or wider."""
    table = problem.table
    prior = 0.01 * table.inverse_range**2
    for part in problem.parts:
        prior[table.index[part.receiver.floor]] *= 1200
    free = np.ix_(table.free, table.free)
    information = (point.jacobian @ point.jacobian.T + np.diag(prior))[free]
    scale = np.outer(*[np.sqrt(information.diagonal())] * 2)
    covariance = np.zeros((len(prior), len(prior)))
    covariance[free] = np.linalg.inv(information / scale + 1e-13 * np.eye(len(scale))) / scale
    return covariance


def _hidden_model_error(solution: Solution, covariance: Floats) -> Floats:
    """The covariance from smooth errors that a partial scan cannot show in its residual.

    Ripples of every width down to a lobe's are put in, and followed through to the unknowns.
    """
    problem, values, total = solution.problem, solution.values, np.zeros_like(covariance)
    length = min(problem.electrical_length(values), 50.0)
    for channel, weight in zip(solution.point.channels, solution.objective.weights, strict=True):
        part, series = channel.part, channel.part.series
        if not (share := unchecked(problem, part, values)):
            continue
        if series.is_pattern:
            x, count = part.place(values), int(2 * math.pi * length) + 3
        else:
            x, count = math.pi * series.x / (length * problem.wavelength), int(2 * length) + 3
        size = share * _MODEL_ERROR[series.dataset.measurement.kind] * math.sqrt(2 / count)
        ripples = size * np.cos(np.outer(x, np.arange(count)))
        if channel.is_phase:
            ripples /= np.maximum(channel.level, 0.05)[:, None]
        shifts = covariance @ (channel.slopes * weight.precision**2 / weight.redundancy) @ ripples
        total += shifts @ shifts.T
    return total


def spread(solution: Solution, held: Mapping[str, float] | None = None) -> Spread:
    """The uncertainty of a solution. `held` gives the standard errors of values fixed elsewhere."""
    problem, point = solution.problem, solution.point
    curvature = curvature_covariance(problem, point)
    covariance = curvature + _hidden_model_error(solution, curvature)
    for name, stderr in (held or {}).items():
        i, freed = problem.table.index[name], problem.with_unknown(name, vary=True)
        slope = Objective(freed, solution.objective.weights).at(point.vector).jacobian[i]
        shift = -curvature @ point.jacobian @ slope
        shift[i] = 1.0
        covariance += np.outer(shift, shift) * stderr**2

    counts = [(noise.sampled.sum(), noise.weight.redundancy) for noise in solution.noises]
    fitted = len(problem.table.free)
    independent = max(sum(count / redundancy for count, redundancy in counts) - fitted, 6)
    freedom = max(min(independent, sum(count for count, _ in counts) - fitted), 1)
    return Spread(covariance, curvature.diagonal(), float(stdtrit(freedom, 0.975)))
