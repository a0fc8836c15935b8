"""A bounded Levenberg-Marquardt descent for the many trial fits before and around lmfit's.

A fit makes tens of short descents, to rank starts, settle weights and trace profiles. Setting
up lmfit for one costs more than the descent itself, so only the final fit goes through it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgesv

from vantenna.core.arrays import Floats
from vantenna.core.parameter import Unknowns
from vantenna.fitting.objective import Objective, Point

#: Marquardt's damping: at the start and after a failed step, and its least and most.
_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-3, 1e-9, 1e6


class Effort(NamedTuple):
    """When a descent stops: once a step would gain under `tolerance` mean square residuals."""

    tolerance: float
    most_steps: int


def _step(table: Unknowns, vector: Floats, gradient: Floats, curvature: Floats) -> Floats:
    """The quadratic's minimum, with unknowns that would cross a bound held on it."""
    step, down, up = np.zeros(len(vector)), table.low - vector, table.high - vector
    # One that is pushed against the bound where it rests is held from the start.
    moving = table.vary & ((down < 0) | (gradient <= 0))
    while moving.any():
        rows = curvature[moving]
        step[moving] = 0.0
        step[moving] = dgesv(rows[:, moving], -gradient[moving] - rows @ step)[2]
        beyond = (step < down) | (step > up)
        if not beyond.any():
            break
        step = np.clip(step, down, up)
        moving &= ~beyond
    return step


def descend(objective: Objective, point: Point, effort: Effort) -> Point:
    """The lowest point that is reached by going downhill."""
    table, damping = objective.problem.table, _DAMPING
    for _ in range(effort.most_steps):
        gradient, curvature = point.jacobian @ point.residual, point.jacobian @ point.jacobian.T
        if not math.isfinite(curvature.trace()):
            break
        # The second term reins in an unknown that has next to no effect here.
        stiffness = curvature.diagonal() + point.cost * 1e-2 * table.inverse_range**2 + 1e-30
        step = _step(table, point.vector, gradient, curvature + np.diag(damping * stiffness))
        gain = -step @ (2 * gradient + curvature @ step)
        if 0 <= gain <= effort.tolerance * point.cost / len(point.residual):
            break
        trial = objective.at(table.clip(point.vector + step))
        if trial.cost < point.cost:
            foreseen = point.cost - trial.cost > gain / 3
            point, damping = trial, max(damping * (0.1 if foreseen else 2), _LEAST_DAMPING)
        elif (damping := max(damping * 10, _DAMPING)) > _MOST_DAMPING:
            break
    return point
