"""Covariance and 95 % intervals, allowing for the model being only approximate."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from vantenna.core.arrays import Floats
from vantenna.fitting.objective import Objective, Point
from vantenna.fitting.problem import Problem
from vantenna.fitting.solution import Solution
from vantenna.models.seams import Tolerance
from vantenna.uncertainty.hidden import hidden_model_error

#: Student's t is taken on no fewer degrees of freedom than this for redundancy's sake, since the
#: redundancy has already widened the covariance.
_LEAST_FREEDOM = 6
#: A prior's standard deviation over the width between the bounds: too wide to narrow an interval.
_PRIOR_WIDTHS = 10


@dataclass(frozen=True, eq=False)
class Spread:
    """The uncertainty about one minimum, in the order of the problem's table."""

    #: What follows from the objective's own curvature; the same with the model's hidden error.
    curvature: Floats
    fitted: Floats
    #: The share of that which is white noise.
    noise: Floats
    #: For each value that was held, how all values move when it goes to the end of its tolerance.
    shifts: Mapping[str, list[Floats]]
    #: Student's t for a 95 % interval.
    quantile: float

    @cached_property
    def tolerances(self) -> dict[str, Floats]:
        """The covariance from each stated tolerance."""
        rows = {key: np.array(shifts) / self.quantile for key, shifts in self.shifts.items()}
        return {key: one.T @ one for key, one in rows.items()}

    @cached_property
    def covariance(self) -> Floats:
        return sum(self.tolerances.values(), self.fitted)

    @cached_property
    def stderr(self) -> Floats:
        return np.sqrt(np.maximum(self.covariance.diagonal(), 0.0))

    def rise(self, i: int) -> float:
        """The rise in χ² that marks the end of unknown i's interval."""
        return self.quantile**2 * self.fitted[i, i] / self.curvature[i, i]

    def budget(self, gradient: Floats, half_width: float) -> dict[str, float]:
        """What a quantity's 95 % half-width is made of; the parts add in quadrature."""
        sources = {"noise": self.noise, **self.tolerances}
        parts = {
            key: self.quantile**2 * max(float(gradient @ one @ gradient), 0.0)
            for key, one in sources.items()
        }
        # A profile or a bound can leave less than the linear parts add up to.
        scale = min(half_width**2 / (sum(parts.values()) + 1e-300), 1.0)
        model = max(half_width**2 - sum(parts.values()), 0.0)
        scaled = {key: math.sqrt(part * scale) for key, part in parts.items()}
        return {"noise": 0.0, "model": math.sqrt(model)} | scaled


def curvature_covariance(problem: Problem, point: Point) -> Floats:
    """The inverse curvature, kept finite by a prior as wide as the bounds or wider."""
    table = problem.table
    prior = (table.inverse_range / _PRIOR_WIDTHS) ** 2
    for part in problem.parts:
        floor = table.index[part.receiver.floor]
        prior[floor] = 12 * table.inverse_range[floor] ** 2  # even between its bounds
    free = np.ix_(table.free, table.free)
    information = (point.jacobian @ point.jacobian.T + np.diag(prior))[free]
    scale = np.outer(*[np.sqrt(information.diagonal())] * 2)
    covariance = np.zeros((len(prior), len(prior)))
    covariance[free] = np.linalg.inv(information / scale + 1e-13 * np.eye(len(scale))) / scale
    return covariance


def _white_share(solution: Solution, curvature: Floats) -> Floats:
    """The covariance that the residual would give if its smooth part were not there."""
    information = np.zeros_like(curvature)
    for channel, weight in zip(solution.point.channels, solution.objective.weights, strict=True):
        z, pull = channel.error * weight.precision, channel.slopes * weight.precision
        smooth = max(float(z[1:] @ z[:-1]), 0.0) / (z @ z + 1e-300) * (weight.redundancy > 1)
        information += pull @ pull.T * (1 - smooth) / weight.redundancy**2
    return curvature @ information @ curvature


def spread(solution: Solution, held: Sequence[Tolerance] = ()) -> Spread:
    """The uncertainty of a solution, with the tolerances of values that were not fitted."""
    problem, point = solution.problem, solution.point
    curvature = curvature_covariance(problem, point)
    shifts: dict[str, list[Floats]] = {}
    if held := [one for one in held if problem.table.holds(one.name)]:
        loose = problem
        for one in held:
            loose = loose.with_unknown(one.name, vary=True)
        slopes = Objective(loose, solution.objective.weights).at(point.vector).jacobian
        for one in held:
            i = problem.table.index[one.name]
            shift = -curvature @ point.jacobian @ slopes[i]
            shift[i] = 1.0
            shifts.setdefault(one.key, []).append(shift * one.half_width)

    counts = [(noise.sampled.sum(), noise.weight.redundancy) for noise in solution.noises]
    fitted = len(problem.table.free)
    independent = sum(count / redundancy for count, redundancy in counts) - fitted
    freedom = min(max(independent, _LEAST_FREEDOM), sum(count for count, _ in counts) - fitted)
    return Spread(
        curvature,
        curvature + hidden_model_error(solution, curvature),
        _white_share(solution, curvature),
        shifts,
        float(stdtrit(max(freedom, 1), 0.975)),
    )
