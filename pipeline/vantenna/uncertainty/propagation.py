"""Intervals for any function of the unknowns."""

from collections.abc import Callable

import numpy as np

from vantenna.core.arrays import Floats, wrap_degrees
from vantenna.core.parameter import Values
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
    size, direction = np.linalg.eigh(
        spread.covariance[np.ix_(shared, shared)] / np.outer(scale, scale)
    )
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
    names, middle = list(centre), np.array(list(centre.values()))
    phases = np.array([name.endswith("phase_deg") for name in names])

    def change(vector: Floats) -> Floats:
        moved = np.array(list(evaluate(problem.named(vector)).values())) - middle
        return np.where(phases, wrap_degrees(moved), moved)

    axes, inverse = _axes(problem, spread)
    both = np.array(
        [
            [change(np.clip(best + side * axis, intervals.low, intervals.high)) for side in (1, -1)]
            for axis in axes
        ]
    ).reshape(len(axes), 2, len(names))
    below = np.linalg.norm(np.minimum(both.min(axis=1), 0), axis=0)
    above = np.linalg.norm(np.maximum(both.max(axis=1), 0), axis=0)
    for moved in map(change, intervals.extremes):
        below, above = np.maximum(below, -moved), np.maximum(above, moved)
    gradients = (both[:, 0] - both[:, 1]).T / 2 @ inverse

    estimates = {}
    for i, (name, value) in enumerate(centre.items()):
        down, up = float(below[i]), float(above[i])
        low = value - down if phases[i] or "reactance" in name else max(value - down, 0.0)
        half = (value + up - low) / 2
        estimates[name] = (
            Estimate(
                value,
                (down + up) / (2 * spread.quantile),
                low,
                value + up,
                "fitted",
                "",
                spread.budget(gradients[i], half),
            )
            if down + up
            else Estimate(value, status="fixed")
        )
    return estimates
