"""A bounded Levenberg-Marquardt descent for the many trial fits before and around lmfit's.

A fit makes tens of short descents, to rank starts, settle weights and trace profiles. Setting
up lmfit for one costs more than the descent itself, so only the final fit goes through it.
"""

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.parameter import Unknowns
from vantenna.fitting.objective import Objective, Point


def _step(table: Unknowns, vector: Floats, gradient: Floats, curvature: Floats) -> Floats:
    """The quadratic's minimum, with unknowns that would cross a bound held on it."""
    step, moving = np.zeros(len(vector)), table.vary.copy()
    # One that is pushed against the bound where it rests is held from the start.
    moving &= ~((vector <= table.low) & (gradient > 0))
    while moving.any():
        rows = curvature[moving]
        step[moving] = 0.0
        step[moving] = np.linalg.solve(rows[:, moving], -gradient[moving] - rows @ step)
        allowed = table.clip(vector + step) - vector
        beyond = moving & (np.abs(allowed - step) > 1e-9 * np.abs(step) + 1e-12 * np.abs(vector))
        if not beyond.any():
            break
        step[beyond] = allowed[beyond]
        moving &= ~beyond
    return step


def descend(objective: Objective, point: Point, tolerance: float, most_steps: int = 40) -> Point:
    """Go downhill until a step would gain under `tolerance` times the mean square residual."""
    table, damping = objective.problem.table, 1e-3
    for _ in range(most_steps):
        gradient, curvature = point.jacobian @ point.residual, point.jacobian @ point.jacobian.T
        if not np.isfinite(curvature).all():
            break
        # The second term reins in an unknown that has next to no effect here.
        stiffness = curvature.diagonal() + point.cost * 1e-2 * table.inverse_range**2 + 1e-30
        step = _step(table, point.vector, gradient, curvature + np.diag(damping * stiffness))
        gain = -step @ (2 * gradient + curvature @ step)
        if 0 <= gain <= tolerance * point.cost / len(point.residual):
            break
        trial = objective.at(table.clip(point.vector + step))
        if trial.cost < point.cost:
            damping = max(damping * (0.1 if point.cost - trial.cost > gain / 3 else 2), 1e-9)
            point = trial
        elif (damping := max(damping * 10, 1e-3)) > 1e6:
            break
    return point
