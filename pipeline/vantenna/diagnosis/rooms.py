"""Explanations with several echoes at once, where one at a time would not find them."""

from collections.abc import Sequence

from vantenna.core.parameter import ALPHA
from vantenna.diagnosis.candidates import Candidate, RangeEffect, range_effects
from vantenna.diagnosis.explanation import Explanation, with_candidates
from vantenna.fitting.fit import maximise
from vantenna.fitting.problem import Problem
from vantenna.fitting.starts import Ranking, ranked, rough_weights
from vantenna.models.effects.echo import Echo
from vantenna.models.room import search_room

#: The readings that a pattern needs for each echo that is sought in it.
_READINGS_PER_ECHO = 15
#: The likeliest rooms, from which a descent is made.
_ROOMS = 2


def _echoes(problem: Problem, present: Sequence[Candidate], index: int) -> list[Echo]:
    """As many more echoes as one dataset can have, and has the readings for."""
    found: list[Echo] = []
    for _ in range(max(problem.datasets[index].readings.distinct // _READINGS_PER_ECHO, 1)):
        possible = range_effects(problem, [*present, *(RangeEffect(one, index) for one in found)])
        found += [
            one.effect for one in possible if isinstance(one.effect, Echo) and one.index == index
        ]
    return found


def in_a_room(parent: Explanation, index: int) -> Explanation | None:
    """An explanation like another, with all the echoes of one dataset sought afresh.

    Parameters
    ----------
    parent
        Its other candidates are kept.
    index
        Which dataset. There is no result unless it is of levels that can have echoes.
    """
    own = [one for one in parent.repeated if one.index == index]
    problem, values, others = parent.without(own)
    echoes, dataset = _echoes(problem, list(others), index), problem.datasets[index]
    if not echoes or dataset.channels > 1 or parent.plain.has_impossible_size:
        return None
    # Echoes that are not fitted bend α and Γ most of all, so those start again as usual.
    guess = Ranking(problem).with_mismatch(values | {ALPHA: problem.unknowns[ALPHA].value}, 0j)
    free = [name for name in problem.free if name in dataset.names - dataset.receiver.names]
    problem = problem.refreshed(guess)
    rooms = search_room(problem.datasets[index], guess, free, echoes, rough_weights(dataset))
    if not rooms:
        return None
    larger, added = with_candidates(problem, [RangeEffect(one, index) for one in echoes])
    ranking, thresholds, starts = Ranking(larger), others | added, []
    for room in rooms[:_ROOMS]:
        values = dict(room.values)
        for echo, numbers in zip(echoes, room.echoes, strict=True):
            values |= dict(zip(echo.names, numbers, strict=True))
        starts.append(ranking.descended(ranking.rated(values).values))
    best = ranked(starts)[0]
    return Explanation(maximise(best.problem, best.values), parent.plain, thresholds)
