"""Profile-likelihood intervals, for unknowns in which χ² is not a parabola."""

import math

from vantenna.core.parameter import Values
from vantenna.fitting.fit import Fit
from vantenna.fitting.objective import Objective

#: The first stride, over the linear half-width.
_FIRST_STRIDE = 0.6
#: The factor by which a stride may grow at most.
_MOST_GROWTH = 2.5
_MOST_STRIDES = 9
#: The root of the rise in χ² need be met only to this share.
_NEAR_ENOUGH = 0.04


def profile_end(fit: Fit, name: str, half_width: float) -> Values:
    """The values at one end of an unknown's interval, or at its bound.

    Parameters
    ----------
    fit
        The fit, whose covariances are kept.
    name
        The unknown.
    half_width
        That of its linear interval; negative for the lower end. χ², least over the other unknowns,
        must rise by as much as a parabola would over this distance.
    """
    problem, column = fit.problem, fit.problem.free.index(name)
    unknown, best, side = problem.unknowns[name], fit.values[name], math.copysign(1, half_width)
    room = 180.0 if unknown.turns else abs((unknown.high if side > 0 else unknown.low) - best)
    # Heights are roots of the rise in χ², and so nearly in proportion to the distance gone.
    wanted = abs(half_width) / math.sqrt(fit.parameter_covariance[column, column])
    values, inside, inside_height = fit.values, 0.0, 0.0
    outside = outside_height = math.inf
    distance = min(_FIRST_STRIDE * abs(half_width), room / 4)
    for _ in range(_MOST_STRIDES):
        if distance <= inside:
            break
        held = problem.holding(name, best + side * distance)
        priors = {n: prior for n, prior in fit.objective.priors.items() if n != name}
        found, _ = Objective(held, fit.objective.whiteners, priors).descend(held.complete(values))
        height = math.sqrt(max(fit.objective.chi_square(found) - fit.chi_square, 0.0))
        if abs(height - wanted) < _NEAR_ENOUGH * wanted:
            return found
        if height < wanted:
            values, inside, inside_height = found, distance, height
        else:
            outside, outside_height = distance, min(height, _MOST_GROWTH * wanted)
        if math.isfinite(outside):
            share = (wanted - inside_height) / (outside_height - inside_height)
            distance = inside + (outside - inside) * share
        else:
            distance = min(distance * min(wanted / max(height, 1e-9), _MOST_GROWTH), room)
    return values | {name: best + side * distance}
