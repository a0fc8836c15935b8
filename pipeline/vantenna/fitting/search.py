"""Step 2, fit: from no starting values to the greatest likelihood, and any rivals."""

import math
from collections.abc import Sequence

import numpy as np

from vantenna.core.arrays import wrap_degrees
from vantenna.core.parameter import Values
from vantenna.fitting.fit import Fit, maximise
from vantenna.fitting.goodness import goodness
from vantenna.fitting.problem import Problem
from vantenna.fitting.starts import Ranking, Start, ranked, size_seeds

#: Two fits whose −2 ln L differ by less than this explain the data about equally: odds of 20 to 1.
ABOUT_EQUAL = 6.0
#: The starts that the first search descends from at most, and those of the wider search.
_FIRST_STARTS = 3
_WIDER_STARTS = 10
#: A descent seldom cuts one start's rough cost by this factor more than another's.
_HOPELESS = 2.0
#: Starts that differ by less than this share of each unknown's range lie in one valley.
_SAME_VALLEY = 0.01


def _difference(problem: Problem, one: Values, other: Values) -> list[float]:
    return [
        wrap_degrees(one[name] - other[name])
        if problem.unknowns[name].turns
        else one[name] - other[name]
        for name in problem.free
    ]


def _distinct(starts: Sequence[Start]) -> list[Start]:
    """The best start of each valley, in order."""
    kept: list[Start] = []
    for start in ranked(starts):
        problem = start.problem
        shown = [bool(problem.unknowns[name].parameter.label) for name in problem.free]
        limits = np.where(
            shown, [_SAME_VALLEY * problem.unknowns[n].span for n in problem.free], np.inf
        )
        gaps = (np.abs(_difference(problem, start.values, other.values)) for other in kept)
        if all((gap > limits).any() for gap in gaps):
            kept.append(start)
    return kept


def _hopeful(starts: Sequence[Start]) -> list[Start]:
    return [start for start in starts if start.cost <= _HOPELESS * starts[0].cost + ABOUT_EQUAL]


def first_minima(
    ranking: Ranking, seeds: Sequence[Values], to_beat: float = math.inf
) -> list[Start]:
    """The rough minima downhill of the likeliest few starts and beat a cost, best first."""
    nominal = [ranking.with_mismatch(seed, 0j) for seed in seeds]
    count = _FIRST_STARTS if len(seeds) <= _WIDER_STARTS else 1
    located = ranked([one for seed in nominal for one in ranking.located(seed, count)])
    located = ranked([ranking.losses(one.values)[0] for one in _hopeful(located)[:_FIRST_STARTS]])
    starts = [ranking.terminations(one.values)[0] for one in _hopeful(located)]
    starts = [start for start in _hopeful(ranked(starts)) if start.cost <= _HOPELESS * to_beat]
    minima = [ranking.descended(start.values) for start in starts]
    return ranked([minimum for minimum in minima if minimum.cost <= to_beat])


def _other_angles(ranking: Ranking, best: Values) -> list[Start]:
    """More starts, from scans with the stated resistor and with other reflections and losses."""
    nominal = ranking.with_mismatch(best, 0j)
    located = ranking.located(nominal, _WIDER_STARTS)[: _WIDER_STARTS // 2]
    others = [
        s for seed in ranking.other_currents(nominal) for s in ranking.located(seed, _FIRST_STARTS)
    ]
    starts = [ranking.terminations(start.values)[0] for start in located]
    return starts + _distinct(others)[: _WIDER_STARTS // 2]


def _contest(fit: Fit, minima: Sequence[Start]) -> list[Fit]:
    """The best of a fit and other minima, followed by those that are about as likely."""
    fits = [fit]
    for minimum in minima:
        if all(_is_elsewhere(known, minimum.values) for known in fits):
            trial = Fit(minimum.problem, minimum.values, fit.covariances)
            values, chi_square = trial.objective.descend(minimum.values)
            is_new = all(_is_elsewhere(known, values) for known in fits)
            if is_new and chi_square < fit.chi_square + 2 * ABOUT_EQUAL:
                fits.append(maximise(minimum.problem, values, fit.covariances))
    fits.sort(key=lambda one: one.deviance)
    rivals = [one for one in fits[1:] if one.deviance < fits[0].deviance + ABOUT_EQUAL]
    return [fits[0], *(one for one in rivals if _is_elsewhere(fits[0], one.values))]


def _is_elsewhere(fit: Fit, values: Values) -> bool:
    """Whether these values lie outside the region in which a fit is about as likely."""
    change = fit.jacobian @ _difference(fit.problem, values, fit.values)
    return float(change @ change) > ABOUT_EQUAL


def search(problem: Problem, seed: Values | None = None) -> list[Fit]:
    """Fit a problem.

    Parameters
    ----------
    problem
        What is to be fitted.
    seed
        Values for the unknowns of the range and the antenna's size, if any are known.

    Returns
    -------
    The fit of greatest likelihood, followed by any other maxima that the data do not rule out.
    """
    ranking = Ranking(problem)
    minima = first_minima(ranking, size_seeds(problem) if seed is None else [seed])
    fit = maximise(minima[0].problem, minima[0].values)
    return with_other_maxima(fit, _hopeful(_distinct(minima))[1:])


def with_other_maxima(fit: Fit, minima: Sequence[Start] = ()) -> list[Fit]:
    """As `search`, from a fit and any other rough minima. It looks further if the data are weak."""
    ranking, starts = Ranking(fit.problem), []
    if any(one.may_hide_a_rival or one.systematic for one in goodness(fit)):
        starts += ranking.terminations(fit.values)[:_FIRST_STARTS]
    if any(one.may_hide_a_rival for one in goodness(fit)):
        starts += _other_angles(ranking, fit.values)
    minima = [*minima, *(ranking.descended(start.values) for start in _distinct(starts))]
    return _contest(fit, _hopeful(_distinct(minima)))
