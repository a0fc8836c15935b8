"""From no starting values to the best minimum, its weights, and any rivals."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vantenna.core.arrays import Floats, mean_square
from vantenna.core.parameter import Values
from vantenna.fitting.coverage import holds_main_lobe
from vantenna.fitting.noise import Noise, learn_noise, rough_weight
from vantenna.fitting.objective import Objective, Point, Weight, compare
from vantenna.fitting.problem import Part, Problem
from vantenna.fitting.ranking import Effort, descend
from vantenna.fitting.sides import opposites
from vantenna.fitting.solution import Solution
from vantenna.fitting.starts import (
    first_starts,
    rank_terminations,
    settle_phase_signs,
    starts_about,
    wider_starts,
)
from vantenna.models.pattern import DISTANCE

#: Another minimum within this χ² of the best fits as well as it does.
_RIVAL_WITHIN = 9.0
#: The search needs no more readings than this from one scan. The fit then takes them all.
_MOST_SEARCHED = 1000
#: What is left of the model's error, over the peak, once a fit to a partial scan has absorbed most.
_HIDDEN_MISFIT = 0.007
# On simulated antennas within all of these limits, the first search found the right angles.
#: Readings to a lobe, the share of them kept, |Γ|, and the floor over the peak.
_PLAIN_STEPS, _PLAIN_KEPT, _PLAIN_REFLECTION, _PLAIN_FLOOR = 2.5, 0.7, 0.6, 0.1
#: Beyond them, so many more starts are made, each this far in Γ from the others.
_OTHER_TERMINATIONS, _UNLIKE_FROM = 6, 0.3
#: Standard deviations of smoothness that white noise stays under five times in six.
_WHITE_BELOW = 1.4
#: Minima nearer than this, in degrees and in Γ, lie in one valley.
_SAME_ANGLE, _SAME_REFLECTION = 0.5, 0.04
#: Changes of χ² that no interval notices: by new weights, and between two minima.
_SETTLED, _TIED = 0.3, 0.5
#: A descent seldom cuts a ranked start's cost by more than this factor.
_MOST_DESCENT = 3.0
#: Standard deviations beyond which a reading counts less and less while starts are ranked.
_SOFTEN_FROM = 3.0
# Judgements that trade the search's thoroughness for time.
#: Descents: to rank starts, to weigh a challenger, and to settle the weights.
_ROUGH, _CHALLENGING, _SETTLING = Effort(2.0, 25), Effort(0.05, 25), Effort(0.02, 40)
#: Rounds of learning weights, and of the best minimum changing under them.
_MOST_LEARNING, _MOST_UPSETS = 8, 3
#: The χ² that a challenger may have beyond what a descent is expected to remove.
_SPARE_COST = 60
#: The wider search's minimum replaces the first one's below this part of its cost.
_BETTER_BELOW = 0.98
#: The share of the misfit seen that the true minimum may have in addition.
_SEEN_SHARE = 0.5


def _with_opposites(weight: Weight, part: Part, values: Values) -> Weight:
    if all(effect.symmetric for effect in part.effects):
        return weight
    opposite, counts = opposites(part.place(values), part.series.step), weight.precision > 0
    return replace(
        weight, opposite=np.where(counts & counts[opposite], opposite, np.arange(len(counts)))
    )


def _learn(problem: Problem, point: Point, last: list[Noise] | None) -> list[Noise]:
    values, noises = problem.named(point.vector), []
    fitted = len(problem.table.free) / len(point.channels)
    for i, channel in enumerate(point.channels):
        part, series = channel.part, channel.part.series
        per_lobe = part.observable.lobe_width(values) * len(series.x) / series.span
        noise = learn_noise(channel, part.psi(values), per_lobe, fitted, last[i] if last else None)
        # Scans of one kind share the model's error, so repeating one does not average it away.
        alike = sum(other.series.kind == series.kind for other in problem.parts)
        weight = Weight(noise.weight.precision, 1 + alike * (noise.weight.redundancy - 1))
        noises.append(replace(noise, weight=_with_opposites(weight, part, values)))
    return noises


def settle(problem: Problem, point: Point) -> Solution:
    """Learn the weights and descend, in turn, until neither changes the other."""
    noises, start = None, point
    for _ in range(_MOST_LEARNING):
        noises = _learn(problem, point, noises)
        objective = Objective(problem, [noise.weight for noise in noises])
        before = objective.at(point.vector, point.channels)
        point = descend(objective, before, _SETTLING)
        if before.cost - point.cost < _SETTLED:
            break
    assert noises is not None
    return Solution(objective, point, noises, start)


def freed(solution: Solution, name: str) -> Solution:
    """The nearest minimum once one more unknown varies."""
    problem = solution.problem.with_unknown(name, vary=True)
    return settle(problem, Objective(problem, solution.objective.weights).at(solution.point.vector))


def rough_minima(problem: Problem, starts: Sequence[Floats]) -> list[Point]:
    channels, values = compare(problem, starts[0]), problem.named(starts[0])
    weights = [_with_opposites(rough_weight(one), one.part, values) for one in channels]
    objective = Objective(problem, weights, soften=_SOFTEN_FROM)
    points = [objective.at(starts[0], channels), *map(objective.at, starts[1:])]
    return [descend(objective, point, _ROUGH) for point in points]


def _is_plain(solution: Solution) -> bool:
    """Whether the data are full, fine and well fitted enough to have just one good minimum."""
    values = solution.values
    for channel, noise in solution.channels():
        part, error = channel.part, channel.distance[noise.sampled]
        if (
            solution.coverage[part].unchecked > 0
            or solution.coverage[part].per_lobe < _PLAIN_STEPS
            or noise.sampled.mean() < _PLAIN_KEPT
            or abs(part.antenna.arm(values).reflection) > _PLAIN_REFLECTION
            or values[part.receiver.floor] > _PLAIN_FLOOR**2
            or math.sqrt(mean_square(error)) > part.series.rules.plain_residual
        ):
            return False
    return True


def _other_terminations(solution: Solution, count: int) -> list[Floats]:
    """Starts at the solution's angles, with terminations unlike its own."""
    problem, values = solution.problem, solution.values
    part = problem.parts[0]
    taken = [part.antenna.arm(values).reflection]
    starts: list[Floats] = []
    for start in rank_terminations(problem, values):
        reflection = part.antenna.arm(start.values).reflection
        if len(starts) < count and min(abs(reflection - other) for other in taken) > _UNLIKE_FROM:
            taken.append(reflection)
            starts.append(problem.vector(start.values))
    return starts


def _distinct(problem: Problem, points: list[Point], known: Point) -> list[Point]:
    """One point from each valley, leaving out the valley of `known`."""
    part, kept = problem.parts[0], [known]

    def alike(one: Point, other: Point) -> bool:
        a, b = problem.named(one.vector), problem.named(other.vector)
        return (
            problem.angles_apart(one.vector, other.vector) < _SAME_ANGLE
            and abs(part.antenna.arm(a).reflection - part.antenna.arm(b).reflection)
            < _SAME_REFLECTION
        )

    for point in sorted(points, key=lambda point: point.cost):
        if not any(alike(point, other) for other in kept):
            kept.append(point)
    return kept[1:]


def _rival_margin(solution: Solution) -> float:
    """How far above the best χ² another minimum may lie and still be the true one.

    The model is not exact, so the true minimum need not be the lowest. To the margin for noise
    is added part of the misfit that is seen, and a guess at what a partial scan hides.
    """
    margin = _RIVAL_WITHIN
    for channel, weight in zip(solution.point.channels, solution.objective.weights, strict=True):
        seen = _SEEN_SHARE * len(channel.error) * (1 - 1 / weight.redundancy)
        hidden = (_HIDDEN_MISFIT * solution.coverage[channel.part].unchecked) ** 2
        margin += (seen + hidden * float(weight.precision**2 @ channel.level)) / weight.redundancy
    return margin


def _contest(solution: Solution, challengers: list[Point]) -> Solution:
    """The best of a solution and its challengers under learnt weights, with its rivals."""
    for _ in range(_MOST_UPSETS):
        objective, best = solution.objective, solution.point
        points = [objective.at(point.vector, point.channels) for point in challengers]
        reach = _MOST_DESCENT * (best.cost + _rival_margin(solution)) + _SPARE_COST
        hopeful = [point for point in points if point.cost < reach]
        others = [descend(objective, point, _CHALLENGING) for point in hopeful]
        winner = min(others, key=lambda point: point.cost, default=best)
        if winner.cost > best.cost - _TIED:
            break
        challengers = [best, *(point for point in others if point is not winner)]
        solution = settle(solution.problem, winner)
    else:
        objective, best = solution.objective, solution.point
        others = [objective.at(point.vector, point.channels) for point in challengers]
    limit = best.cost + _rival_margin(solution)
    rivals = [point for point in others if point.cost < limit]
    start = solution.start
    # Of minima that tie, show one in which the user scanned the main lobe, not a minor one.
    if rivals and not holds_main_lobe(solution.problem, solution.values):
        ties = [point for point in rivals if point.cost < best.cost + _RIVAL_WITHIN / 2]
        for point in sorted(ties, key=lambda point: point.cost):
            if holds_main_lobe(solution.problem, solution.problem.named(point.vector)):
                best, rivals = point, [best, *(other for other in rivals if other is not point)]
                start = best
                break
    return Solution(objective, best, solution.noises, start, tuple(rivals))


def _search(problem: Problem, quick: bool, starts: Sequence[Floats]) -> Solution:
    """Descend from the likeliest starts, and search harder if the data are not plain."""
    if not starts:
        problem = settle_phase_signs(problem)
        starts = first_starts(problem)
    minima = rough_minima(problem, starts)
    best = min(minima, key=lambda point: point.cost)
    solution = settle(problem, best)
    # The wider search scans the closed form, and serves no other model.
    closed = problem.parts[0].termination is not None
    plain = quick or not closed or _is_plain(solution)
    if not plain:
        near = DISTANCE.name in problem.table.index
        starts = starts_about(problem, {}) if near else []
        minima += rough_minima(problem, [*starts, *wider_starts(problem)])
        better = min(minima, key=lambda point: point.cost)
        if better.cost < _BETTER_BELOW * best.cost:
            best, solution = better, settle(problem, better)
    # A wrong valley of the reflection leaves a trace of smoothness in the residual.
    white = plain and all(noise.smoothness.significance < _WHITE_BELOW for noise in solution.noises)
    count = 1 if plain else _OTHER_TERMINATIONS
    if closed and not white and (starts := _other_terminations(solution, count)):
        minima += rough_minima(problem, starts)
    reach = _MOST_DESCENT * best.cost + _RIVAL_WITHIN
    others = [point for point in minima if point is not best and point.cost < reach]
    return _contest(solution, _distinct(problem, others, best))


def solve(problem: Problem, quick: bool = False, starts: Sequence[Floats] = ()) -> Solution:
    """The best minimum. `quick` leaves out the harder search, for fits that serve a diagnosis."""
    if all(len(part.series.x) <= _MOST_SEARCHED for part in problem.parts):
        return _search(problem, quick, starts)
    thinned = [replace(part, series=part.series.thinned(_MOST_SEARCHED)) for part in problem.parts]
    found = _search(replace(problem, parts=tuple(thinned)), quick, starts)
    problem = problem.signed_as(found.problem)
    starts = [point.vector for point in (found.point, *found.rivals)]
    best, *others = rough_minima(problem, starts)
    return _contest(settle(problem, best), others)
