"""What a finite distance would do to a fit that assumed the far field."""

import math
from dataclasses import dataclass

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate
from vantenna.core.units import format_length
from vantenna.fitting.solution import Solution
from vantenna.models.pattern import DISTANCE, PIVOT
from vantenna.uncertainty.covariance import Spread

#: Arm lengths away, where the field is linear in one over the distance.
_FAR = 1000
#: Standard errors from which a trace of curvature is believed.
_BELIEVED_FROM = 2.5
#: Close in, the model's error grows with the curvature: it goes by this part of it.
_CLOSE_IN = 0.9
#: The part of Δ's half-width that is left over from the model's own error.
_ROOM = 0.7


@dataclass(frozen=True, eq=False)
class Nearness:
    #: Degrees by which Δ is overstated, times the true distance in metres.
    apex_bias: float
    #: The values without the curvature that the residual hints at, if it hints at any.
    unbent: Floats | None

    def least_distance(self, apex: Estimate) -> float | None:
        """Metres below which Δ would leave its interval."""
        if apex.value is None or apex.low is None or apex.high is None:
            return None
        return abs(self.apex_bias) / _ROOM / max(apex.value - apex.low, apex.high - apex.value)


def nearness(solution: Solution, spread: Spread) -> Nearness | None:
    """None unless the far field was assumed."""
    problem, values, point = solution.problem, solution.values, solution.point
    changes, usual = [], math.inf
    for channel, weight in zip(point.channels, solution.objective.weights, strict=True):
        part, change = channel.part, np.zeros_like(channel.level)
        table = problem.patterns.get(part)
        if table and not (
            table.range.distance or table.range.ideal or table.name(DISTANCE) in values
        ):
            far = _FAR * table.reach
            near = {table.name(PIVOT): table.pivot().value, table.name(DISTANCE): far}
            change = (part.level(near | values) - channel.level) * far
            usual = part.antenna.accuracy.curvature / table.textbook_distance(values[APEX])
        changes.append(change * weight.precision / math.sqrt(weight.redundancy))
    if usual == math.inf or not problem.table.varies(APEX):
        return None
    change = np.concatenate(changes)
    shift = spread.curvature @ point.jacobian @ change
    left = change - shift @ point.jacobian
    size = float(left @ left) + 1e-300
    bend = -float(left @ point.residual) / size
    hinted = bend > max(usual, _BELIEVED_FROM / math.sqrt(size))
    unbent = problem.table.clip(point.vector - bend * shift) if hinted else None
    return Nearness(float(shift[problem.table.index[APEX]]), unbent)


def unbent_distances(solution: Solution) -> list[Floats]:
    """The values with each fitted distance cleared of the curvature that the model's error adds."""
    problem, values, found = solution.problem, solution.values, []
    for part, table in problem.patterns.items():
        if problem.table.varies(name := table.name(DISTANCE)):
            usual = max(1 / table.textbook_distance(values[APEX]), _CLOSE_IN / values[name])
            least = 1 / values[name] - part.antenna.accuracy.curvature * usual
            found.append(problem.vector(values | {name: 1 / max(least, 1e-12)}))
    return found


def far_field_sentence(metres: float) -> str:
    return (
        f"The far field was assumed. Below about {format_length(metres, 2)}, the "
        "distance to the other antenna would move Δ beyond its interval: give it with --distance, "
        "or give --distance far."
    )
