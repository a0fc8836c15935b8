"""The range of each unknown that the data allow: linear where that holds, profiled where not."""

import math
from dataclasses import dataclass, field

import numpy as np

from vantenna.core.arrays import Floats, wrap_degrees
from vantenna.fitting.objective import Objective
from vantenna.fitting.ranking import descend
from vantenna.fitting.search import Solution
from vantenna.uncertainty.covariance import Spread, curvature_covariance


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

    def admit(self, *vectors: Floats) -> None:
        """Widen to hold other readings of the same data."""
        for vector in vectors:
            self.include(vector, vector)
            self.extremes.append(vector)


def _profile_end(solution: Solution, spread: Spread, i: int, side: int) -> Floats:
    """The values at which χ², least over the other unknowns, has risen enough; or the bound."""
    table, best = solution.problem.table, solution.point
    name, rise = table.names[i], math.sqrt(spread.rise(i))
    room = min(
        side * ((table.high if side > 0 else table.low)[i] - best.vector[i]),
        180.0 if math.isinf(table.high[i]) else math.inf,
    )
    inside, inside_height, vector = 0.0, 0.0, best.vector
    outside, outside_height = math.inf, math.inf
    distance = min(0.6 * spread.quantile * math.sqrt(spread.fitted[i, i]), room / 4)
    for _ in range(9):
        if distance <= inside:
            break
        value = best.vector[i] + side * distance
        problem = solution.problem.with_unknown(name, value=value, vary=False)
        objective = Objective(problem, solution.objective.weights)
        # Carry on along the valley in the direction that it has taken so far.
        heading = (
            (vector - best.vector) / inside
            if inside
            else side * spread.fitted[i] / spread.fitted[i, i]
        )
        start = problem.table.clip(vector + heading * (distance - inside))
        point = descend(objective, objective.at(start), 0.1, 12)
        height = math.sqrt(max(point.cost - best.cost, 0.0))
        if abs(height - rise) < 0.04 * rise:
            return point.vector
        if height < rise:
            inside, inside_height, vector = distance, height, point.vector
        else:
            outside, outside_height = distance, min(height, 4 * rise)
        if math.isfinite(outside):
            distance = inside + (outside - inside) * (rise - inside_height) / (
                outside_height - inside_height
            )
        else:
            distance = min(distance * min(rise / max(height, 1e-9), 2.5), room)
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

    turns = [i for i in table.free if math.isinf(table.high[i])]
    own = [
        table.index[name]
        for part in problem.parts
        for name in (part.receiver.scale, part.receiver.floor)
    ]
    own += [table.index[part.turn] for part in problem.currents]
    low, high = intervals.low.copy(), intervals.high.copy()
    for rival in solution.rivals:
        vector = rival.vector.copy()
        vector[turns] = best[turns] + wrap_degrees(vector[turns] - best[turns])
        if np.delete((vector < low) | (vector > high), own).any():
            variance = curvature_covariance(problem, rival).diagonal()
            reach = np.minimum(spread.quantile * np.sqrt(np.maximum(variance, 0.0)), half)
            intervals.include(vector - reach, vector + reach)
            intervals.rivals.append(vector)
    intervals.extremes += intervals.rivals
    intervals.low[table.vary] = table.clip(intervals.low)[table.vary]
    intervals.high[table.vary] = table.clip(intervals.high)[table.vary]
    return intervals
