"""Step 3, select: the effects and slips that pass one likelihood-ratio test.

An explanation is a set of candidates, fitted. Its score is −2 ln L plus, for each candidate, the
fall in −2 ln L that noise would give it once in a thousand times. The explanation with the least
score is chosen, by adding candidates one at a time and then dropping any that became needless.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from scipy.special import chdtri

from vantenna.diagnosis.candidates import Candidate, Finding, range_effects
from vantenna.diagnosis.linearised import LinearisedFit
from vantenna.diagnosis.slips import slips
from vantenna.fitting.fit import Fit, maximise
from vantenna.fitting.goodness import goodness, is_poor
from vantenna.fitting.search import ABOUT_EQUAL, first_minima, with_other_maxima
from vantenna.fitting.starts import Ranking, Start, ranked
from vantenna.models.traveling_wave import DETUNING

#: The chance that noise alone passes the test, for each candidate.
_FALSE_ALARM = 0.001
#: A candidate is fitted if the score test foresees this share of its threshold,
_PROMISING = 0.35
#: and a start is used if it foresees this share of what the best start of any candidate does.
_AS_PROMISING = 0.5
#: The explanations of each size that are extended. With one, the first step could not be undone.
_BEAM = 2
#: The most candidates in one explanation.
_MOST_CANDIDATES = 7


def threshold(added: int, trials: int = 1) -> float:
    """The fall in −2 ln L that so many added parameters must bring, if sought in so many places."""
    return float(chdtri(max(added, 1), _FALSE_ALARM / trials))


@dataclass(frozen=True, eq=False)
class Explanation:
    """A fit with some candidates, and the sum of their thresholds."""

    candidates: tuple[Candidate, ...]
    fit: Fit
    penalty: float
    #: The fit with none.
    plain: Fit

    @cached_property
    def score(self) -> float:
        impossible = self.fit.problem.unknowns[DETUNING].assumed
        if impossible or not all(one.is_plausible(self.fit) for one in self.candidates):
            return math.inf
        changed = sum(one.change_of_variable(self.fit, self.plain) for one in self.candidates)
        return self.fit.deviance + changed + self.penalty

    @property
    def is_doubtful(self) -> bool:
        return math.isinf(self.score) or any(one.is_doubtful for one in goodness(self.fit))

    @cached_property
    def findings(self) -> dict[Candidate, Finding]:
        return {one: found for one in self.candidates if (found := one.finding(self.fit))}


@dataclass(frozen=True, eq=False)
class Selection:
    """The outcome of the test."""

    #: The fit to report: it has the chosen candidates that correct it, and no others.
    fit: Fit
    #: Those candidates.
    corrections: tuple[Candidate, ...] = ()
    findings: tuple[Finding, ...] = ()
    #: Other maxima of the same likelihood, and other explanations, that do about as well. The
    #: intervals must cover both.
    maxima: tuple[Fit, ...] = ()
    rivals: tuple[Fit, ...] = ()


@dataclass(frozen=True, eq=False)
class _Trial:
    """One more candidate, about to be tried on an explanation."""

    parent: Explanation
    candidate: Candidate
    linear: LinearisedFit
    threshold: float

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        return (*self.parent.candidates, self.candidate)


class _Search:
    """The explanations that have been fitted so far."""

    def __init__(self, plain: Fit) -> None:
        self.plain = Explanation((), plain, 0.0, plain)
        self.tried: dict[frozenset[Candidate], Explanation] = {frozenset(): self.plain}

    @property
    def best(self) -> Explanation:
        return min(self.tried.values(), key=lambda one: one.score)

    def _keep(self, candidates: tuple[Candidate, ...], fit: Fit, penalty: float) -> Explanation:
        key, found = frozenset(candidates), Explanation(candidates, fit, penalty, self.plain.fit)
        if key not in self.tried or found.score < self.tried[key].score:
            self.tried[key] = found
        return self.tried[key]

    def _candidates(self, parent: Explanation) -> Iterator[_Trial]:
        """Each candidate that would add something to the parent."""
        problem, known = parent.fit.problem, parent.candidates
        for candidate in (*range_effects(problem, known), *slips(problem, known)):
            larger = candidate.apply(problem)
            added = len(set(larger.free) - set(problem.free))
            if candidate not in known and (added or not candidate.frees_unknowns):
                linear = LinearisedFit(parent.fit, larger, candidate.index)
                yield _Trial(parent, candidate, linear, threshold(added, candidate.trials))

    def _fit(self, trial: _Trial, minima: Sequence[Start]) -> list[Explanation]:
        """The explanation at the best of these rough minima that is plausible, if any is."""
        for start in ranked(minima):
            rough = Fit(start.problem, start.values, ())
            if all(one.is_plausible(rough) for one in trial.candidates):
                fit = maximise(start.problem, start.values)
                return [self._keep(trial.candidates, fit, trial.parent.penalty + trial.threshold)]
        return []

    def extend(self, parent: Explanation) -> list[Explanation]:
        """Fit each candidate that the score test finds promising, together with the parent's."""
        has_structure = any(one.systematic or one.is_doubtful for one in goodness(parent.fit))
        screened = [
            (trial, trial.candidate.starts(trial.linear))
            for trial in self._candidates(parent)
            if frozenset(trial.candidates) not in self.tried
            # A search of many places is slow, and finds nothing in a residual that is noise.
            if trial.candidate.trials == 1 or has_structure
        ]
        shares = [fall / trial.threshold for trial, starts in screened for fall, _ in starts]
        enough = max(_PROMISING, _AS_PROMISING * max(filter(math.isfinite, shares), default=0.0))
        found = []
        for trial, starts in screened:
            larger, known = trial.linear.larger, trial.linear.values
            near = [values for fall, values in starts if fall >= enough * trial.threshold]
            ranking = Ranking(larger)
            found += self._fit(
                trial, [ranking.descended(larger.complete(known | one)) for one in near]
            )
        return found

    def restart(self) -> list[Explanation]:
        """Fit each candidate alone from a new search: the plain fit may be in a wrong valley."""
        found, plain = [], self.plain.fit
        to_beat = Ranking(plain.problem).rated(plain.values).cost
        for trial in self._candidates(self.plain):
            if seeds := trial.candidate.restarts(trial.linear):
                minima = first_minima(Ranking(trial.linear.larger), seeds)
                found += self._fit(trial, [one for one in minima if one.cost < to_beat])
        return found

    def without(self, parent: Explanation, dropped: Iterable[Candidate]) -> Explanation:
        """The parent less some of its candidates."""
        kept, values = list(parent.candidates), parent.fit.values
        for gone in sorted(dropped, key=parent.candidates.index, reverse=True):
            kept.remove(gone)
            for i, one in enumerate(kept):
                kept[i], values = one.after_dropping(gone, values)
        if not kept or (values is parent.fit.values and frozenset(kept) in self.tried):
            return self.tried[frozenset(kept)]
        problem, penalty = self.plain.fit.problem, 0.0
        for one in kept:
            smaller, problem = problem, one.apply(problem)
            penalty += threshold(len(problem.free) - len(smaller.free), one.trials)
        ranking = Ranking(problem)
        start = ranking.descended(ranking.rated(values).values)
        return self._keep(tuple(kept), maximise(start.problem, start.values), penalty)

    def run(self) -> None:
        """Add candidates while that helps, and then drop those that have become needless."""
        beam = [self.plain]
        for size in range(_MOST_CANDIDATES):
            before = min((one.score for one in beam), default=0.0)
            larger = [one for parent in beam for one in self.extend(parent)]
            if size == 0 and self.best.is_doubtful:
                larger += self.restart()
            leading = sorted(set(larger), key=lambda one: one.score)[:_BEAM]
            beam = [one for one in leading if _is_worth_extending(one, before, self.best)]
        best = None
        while best is not self.best:
            best = self.best
            for one in best.candidates[:-1]:
                self.without(best, [one])


def _is_worth_extending(one: Explanation, before: float, best: Explanation) -> bool:
    """The best so far is. While even that leaves structure, so is one that came halfway."""
    if one is best or not math.isfinite(one.score):
        return math.isfinite(one.score)
    unexplained = any(each.systematic for each in goodness(best.fit))
    return unexplained and one.score < before + one.penalty / len(one.candidates) / 2


def _alternative(finding: Finding) -> Finding:
    return replace(finding, sentence=f"Or, about as likely: {finding.sentence}", fatal=False)


def select(maxima: Sequence[Fit]) -> Selection:
    """Choose the effects and slips that the data show.

    Parameters
    ----------
    maxima
        The fit of the antenna and its range as they are stated, followed by any other maxima.

    Returns
    -------
    The fit to report, what was found, and the rival fits. Nothing is found unless the best
    explanation leaves a fit that is not poor: a wrong one can always take up part of a residual.
    """
    search = _Search(maxima[0])
    search.run()
    best = search.best
    if is_poor(best.fit):
        return Selection(maxima[0], maxima=tuple(maxima[1:]))
    close = [one for one in search.tried.values() if one.score < best.score + ABOUT_EQUAL]
    findings = list(best.findings.values())
    for rival in sorted(close, key=lambda one: one.score):
        # One that only adds to the best has failed the test. One that replaces part of it has not.
        if findings and not set(best.candidates) <= set(rival.candidates):
            named = {finding.cause for finding in findings}
            findings += [_alternative(f) for f in rival.findings.values() if f.cause not in named]
    uncorrected = [one for one, finding in best.findings.items() if not finding.corrected]
    reported = search.without(best, uncorrected) if uncorrected else best
    rivals = tuple(one.fit for one in close if one is not reported)
    fit, *others = with_other_maxima(reported.fit) if reported.candidates else maxima
    return Selection(fit, reported.candidates, tuple(findings), tuple(others), rivals)
