"""Intervals for any function of the unknowns."""

from collections.abc import Callable

import numpy as np

from vantenna.core.arrays import Floats, wrap_degrees
from vantenna.core.parameter import ZC_REACTANCE, Values
from vantenna.core.result import Estimate
from vantenna.fitting.problem import Problem
from vantenna.fitting.solution import Solution
from vantenna.models.geometry import SHAPE
from vantenna.uncertainty.covariance import Spread
from vantenna.uncertainty.intervals import Intervals


def _axes(problem: Problem, spread: Spread) -> tuple[Floats, Floats]:
    """Steps to the edge of the 95 % ellipsoid along its axes, for what the antenna itself sets.

    The second array turns the changes along those steps into a gradient.
    """
    table, stderr = problem.table, spread.stderr
    of_antenna = {u.name for part in problem.parts for u in part.antenna.unknowns()} | set(SHAPE)
    shared = [i for i, name in enumerate(table.names) if stderr[i] > 0 and name in of_antenna]
    scale = stderr[shared]
    correlation = spread.covariance[np.ix_(shared, shared)] / np.outer(scale, scale)
    size, direction = np.linalg.eigh(correlation)
    size, direction = np.sqrt(size[size > 1e-12]) * spread.quantile, direction[:, size > 1e-12]
    axes, inverse = np.zeros((2, len(size), len(stderr)))
    axes[:, shared], inverse[:, shared] = (direction * size).T * scale, (direction / size).T / scale
    return axes, inverse


def propagate(
    evaluate: Callable[[Values], Values], solution: Solution, spread: Spread, intervals: Intervals
) -> dict[str, Estimate]:
    """Follow each axis of the ellipsoid both ways, so that an interval can be skewed."""
    problem, best = solution.problem, solution.point.vector
    centre = evaluate(solution.values)
    middle = np.array(list(centre.values()))
    phases = np.array([name.endswith("phase_deg") for name in centre])
    axes, inverse = _axes(problem, spread)
    edges = np.clip(best + np.concatenate([axes, -axes]), intervals.low, intervals.high)
    found = [list(evaluate(problem.named(one)).values()) for one in (*edges, *intervals.extremes)]
    moved = np.reshape(found, (-1, len(middle))) - middle
    moved[:, phases] = wrap_degrees(moved[:, phases])
    ahead, back, extreme = np.split(moved, [len(axes), len(edges)])

    def reach(side: int) -> list[float]:
        """The axes add in quadrature, and each extreme counts alone."""
        along = np.maximum(np.maximum(side * ahead, side * back), 0)
        furthest = (side * extreme).max(axis=0, initial=0.0)
        return np.maximum(np.linalg.norm(along, axis=0), furthest).tolist()

    estimates, gradients = {}, (ahead - back).T / 2 @ inverse
    for i, (name, down, up) in enumerate(zip(centre, reach(-1), reach(1), strict=True)):
        value, signed = centre[name], phases[i] or name == ZC_REACTANCE
        if down + up:
            low, high = value - down if signed else max(value - down, 0.0), value + up
            budget = spread.budget(gradients[i], (high - low) / 2)
            stderr = (down + up) / (2 * spread.quantile)
            estimates[name] = Estimate(value, stderr, low, high, "fitted", budget=budget)
        else:
            estimates[name] = Estimate(value, status="fixed")
    return estimates
