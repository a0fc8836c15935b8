"""The range of each unknown that the data allow: linear where that holds, profiled where not."""

import math
from dataclasses import dataclass, field

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.fitting.objective import Objective
from vantenna.fitting.ranking import Effort, descend
from vantenna.fitting.solution import Solution
from vantenna.uncertainty.covariance import Spread, curvature_covariance

# Judgements that trade a profile's precision for time.
#: The first stride over the linear half-width, the most that one may grow by, and the most strides.
_FIRST_STRIDE, _MOST_GROWTH, _MOST_STRIDES = 0.6, 2.5, 9
#: Over the height wanted: the miss that will do, and the most that an overshoot counts for.
_NEAR_ENOUGH, _STEEPEST = 0.04, 4
_DESCENT = Effort(tolerance=0.1, most_steps=12)


@dataclass(eq=False)
class Intervals:
    """Ends of the 95 % intervals, in the order of the problem's table."""

    low: Floats
    high: Floats
    #: Whole sets of values that fit: ends of profiles, and rivals. Derived intervals span them.
    extremes: list[Floats] = field(default_factory=list)
    #: Rival minima that lay outside the best one's intervals.
    rivals: list[Floats] = field(default_factory=list)

    def include(self, low: Floats, high: Floats) -> None:
        self.low, self.high = np.minimum(self.low, low), np.maximum(self.high, high)

    def admit(self, solution: Solution, *others: Floats) -> None:
        """Widen to hold other readings of the same data."""
        for other in others:
            vector = solution.problem.table.beside(other, solution.point.vector)
            self.include(vector, vector)
            self.extremes.append(vector)


def _profile_end(solution: Solution, spread: Spread, i: int, side: int) -> Floats:
    """The values at which χ², least over the other unknowns, has risen enough; or the bound.

    Heights are roots of the rise in χ², and so nearly in proportion to the distance gone.
    """
    table, best = solution.problem.table, solution.point
    bound = (table.high if side > 0 else table.low)[i]
    room = 180.0 if math.isinf(table.high[i]) else side * (bound - best.vector[i])
    wanted, vector = math.sqrt(spread.rise(i)), best.vector
    inside = inside_height = 0.0
    outside = outside_height = math.inf
    distance = min(_FIRST_STRIDE * spread.quantile * math.sqrt(spread.fitted[i, i]), room / 4)
    heading = side * spread.fitted[i] / spread.fitted[i, i]
    for _ in range(_MOST_STRIDES):
        if distance <= inside:
            break
        value = best.vector[i] + side * distance
        problem = solution.problem.with_unknown(table.names[i], value=value, vary=False)
        objective = Objective(problem, solution.objective.weights)
        start = problem.table.clip(vector + heading * (distance - inside))
        point = descend(objective, objective.at(start), _DESCENT)
        height = math.sqrt(max(point.cost - best.cost, 0.0))
        if abs(height - wanted) < _NEAR_ENOUGH * wanted:
            return point.vector
        if height < wanted:
            inside, inside_height, vector = distance, height, point.vector
            # Carry on along the valley in the direction that it has taken so far.
            heading = (vector - best.vector) / inside
        else:
            outside, outside_height = distance, min(height, _STEEPEST * wanted)
        if math.isfinite(outside):
            share = (wanted - inside_height) / (outside_height - inside_height)
            distance = inside + (outside - inside) * share
        else:
            distance = min(distance * min(wanted / max(height, 1e-9), _MOST_GROWTH), room)
    end = vector.copy()
    end[i] = best.vector[i] + side * min(distance, room)
    return end


def _needs_profile(solution: Solution, name: str, half_width: float) -> bool:
    parameter = solution.problem.table[name]
    return half_width > parameter.linear_up_to * solution.values.get(parameter.relative_to, 1.0)


def find_intervals(solution: Solution, spread: Spread, profile: bool | None = None) -> Intervals:
    """Intervals that take in skew, the bounds, and every rival minimum.

    `profile` has every shown parameter traced, or none; by default, those that need it.
    """
    problem, table, best = solution.problem, solution.problem.table, solution.point.vector
    half = spread.quantile * spread.stderr
    own_half = spread.quantile * np.sqrt(np.maximum(spread.fitted.diagonal(), 0.0))
    intervals = Intervals(best - half, best + half)
    for i in table.free if profile is not False else ():
        name = table.names[i]
        if _needs_profile(solution, name, own_half[i]) or (profile and table[name].label):
            ends = [_profile_end(solution, spread, i, side) for side in (-1, 1)]
            held = math.sqrt(max(half[i] ** 2 - own_half[i] ** 2, 0.0))
            down, up = (math.hypot(end[i] - best[i], held) for end in ends)
            intervals.low[i], intervals.high[i] = best[i] - down, best[i] + up
            intervals.extremes += ends

    # Rivals may differ in these without saying anything else of the antenna.
    receivers = (part.receiver for part in problem.parts)
    own = [table.index[name] for one in receivers for name in (one.scale, one.floor)]
    own += [table.index[part.turn] for part in problem.currents]
    low, high = intervals.low.copy(), intervals.high.copy()
    for rival in solution.rivals:
        vector = table.beside(rival.vector, best)
        if np.delete((vector < low) | (vector > high), own).any():
            variance = curvature_covariance(problem, rival).diagonal()
            reach = np.minimum(spread.quantile * np.sqrt(np.maximum(variance, 0.0)), half)
            intervals.include(vector - reach, vector + reach)
            intervals.rivals.append(vector)
    intervals.extremes += intervals.rivals
    intervals.low[table.vary] = table.clip(intervals.low)[table.vary]
    intervals.high[table.vary] = table.clip(intervals.high)[table.vary]
    return intervals
