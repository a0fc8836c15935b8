"""Step 3, select: the effects and slips that pass the likelihood-ratio test.

Candidates are added one at a time, and any that has become needless is then dropped. The score
test spares the fitting of those that show no promise.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vantenna.core.parameter import Values
from vantenna.diagnosis.candidates import Candidate, Finding, RangeEffect, range_effects
from vantenna.diagnosis.explanation import Explanation, threshold, with_candidates
from vantenna.diagnosis.linearised import LinearisedFit
from vantenna.diagnosis.slips import slips
from vantenna.fitting.fit import Fit, maximise
from vantenna.fitting.goodness import is_poor
from vantenna.fitting.problem import Problem
from vantenna.fitting.search import ABOUT_EQUAL, first_minima, with_other_maxima
from vantenna.fitting.starts import Ranking, Start, ranked

#: A start is fitted if the score test foresees this share of its candidate's threshold,
_PROMISING = 0.35
#: and this share of what the best start of any candidate foresees beyond chance.
_AS_PROMISING = 0.5
#: The explanations of each size that are extended. With one, the first step could not be undone.
_BEAM = 2
#: The most candidates in one explanation.
_MOST_CANDIDATES = 10
#: An explanation is given up if it leaves this many times the residual that makes a fit poor.
_HOPELESS = 3.0
#: A candidate is kept with no trial of dropping it, if the Wald test gives so many thresholds.
_SURELY_NEEDED = 5.0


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
    #: True if echoes were found, but not all of them.
    is_partial: bool = False


@dataclass(frozen=True, eq=False)
class _Trial:
    """One more candidate, about to be tried on an explanation."""

    parent: Explanation
    candidate: Candidate
    linear: LinearisedFit

    @property
    def added(self) -> int:
        return len(self.linear.larger.free) - len(self.parent.fit.problem.free)

    @cached_property
    def threshold(self) -> float:
        return threshold(self.parent.fit.problem, self.linear.larger, self.candidate.trials)


class _Search:
    """The explanations that have been fitted so far."""

    def __init__(self, first: Explanation) -> None:
        self.first = first
        self.tried = {frozenset(first.candidates): first}

    @property
    def best(self) -> Explanation:
        return min(self.tried.values(), key=lambda one: one.score)

    def _keep(self, found: Explanation) -> Explanation:
        key = frozenset(found.candidates)
        if key not in self.tried or found.score < self.tried[key].score:
            self.tried[key] = found
        return self.tried[key]

    def _trials(self, parent: Explanation) -> Iterator[_Trial]:
        """One for each candidate that would add something to the parent."""
        problem, known = parent.fit.problem, parent.candidates
        # The range is laid out for the stated size, so it means nothing if that is impossible.
        effects = range_effects(problem, known) if math.isfinite(self.first.score) else ()
        for candidate in (*effects, *slips(problem, known)):
            linear = LinearisedFit(parent.fit, candidate.apply(problem), candidate.index)
            trial = _Trial(parent, candidate, linear)
            if candidate not in known and (trial.added or not candidate.frees_unknowns):
                yield trial

    def _fit(self, trial: _Trial, minima: Sequence[Start]) -> list[Explanation]:
        """The explanation at the best of these rough minima that is plausible, if there is one."""
        parent = trial.parent
        thresholds = parent.thresholds | {trial.candidate: trial.threshold}
        for start in ranked(minima):
            if all(one.is_plausible(Fit(start.problem, start.values, ())) for one in thresholds):
                found = Explanation(maximise(start.problem, start.values), parent.plain, thresholds)
                # A slip, or an effect that is only named, must at least halve a large residual.
                is_strict = trial.candidate in found.uncorrected or not isinstance(
                    trial.candidate, RangeEffect
                )
                if is_strict and found.is_doubtful and found.misfit > parent.misfit / 2:
                    return []
                return [self._keep(found)]
        return []

    def _extend(self, parent: Explanation) -> list[Explanation]:
        """Fit each candidate that the score test finds promising, together with the parent's."""
        screened = [
            (trial, trial.candidate.starts(trial.linear))
            for trial in self._trials(parent)
            if frozenset((*parent.candidates, trial.candidate)) not in self.tried
            # A search of many places is slow, and finds nothing in a residual that is noise.
            if trial.candidate.trials == 1 or parent.has_structure
        ]
        excesses = [fall - trial.added for trial, starts in screened for fall, _ in starts]
        enough = _AS_PROMISING * max(filter(math.isfinite, excesses), default=0.0)
        found = []
        for trial, starts in screened:
            larger, least = (
                trial.linear.larger,
                max(_PROMISING * trial.threshold, enough + trial.added),
            )
            near = [
                larger.complete(trial.linear.values | one) for fall, one in starts if fall >= least
            ]
            found += self._fit(trial, list(map(Ranking(larger).descended, near)))
        return found

    def _restart(self) -> list[Explanation]:
        """Fit each candidate alone from a new search: the plain fit may be in a wrong valley."""
        found, plain = [], self.first.fit
        to_beat = Ranking(plain.problem).rated(plain.values).cost
        for trial in self._trials(self.first):
            if seeds := trial.candidate.restarts(trial.linear):
                is_posed = math.isfinite(self.first.score)
                ranking = Ranking(trial.linear.larger)
                found += self._fit(
                    trial, first_minima(ranking, seeds, to_beat if is_posed else math.inf)
                )
        return found

    def _less(
        self, parent: Explanation, dropped: Iterable[Candidate]
    ) -> tuple[Problem, Values, dict[Candidate, float]]:
        """The parent's problem, values and thresholds without some of its candidates."""
        kept, values = list(parent.candidates), parent.fit.values
        for gone in sorted(dropped, key=parent.candidates.index, reverse=True):
            kept.remove(gone)
            for i, one in enumerate(kept):
                kept[i], values = one.after_dropping(gone, values)
        problem, thresholds = with_candidates(parent.plain, kept)
        return problem, problem.complete(values), thresholds

    def without(self, parent: Explanation, dropped: Iterable[Candidate]) -> Explanation:
        """The parent, fitted again without some of its candidates."""
        problem, values, thresholds = self._less(parent, dropped)
        if not thresholds and frozenset() in self.tried:
            return self.tried[frozenset()]
        ranking = Ranking(problem)
        start = ranking.descended(ranking.rated(values).values)
        return self._keep(
            Explanation(maximise(start.problem, start.values), parent.plain, thresholds)
        )

    def _is_surely_needed(self, parent: Explanation, candidate: Candidate) -> bool:
        """By the Wald test: the rise in χ² without it, once the other unknowns have adapted."""
        problem, values, _ = self._less(parent, [candidate])
        smaller = Fit(problem.refreshed(values), values, parent.fit.covariances)
        left = (
            smaller.whitened
            - smaller.jacobian @ np.linalg.lstsq(smaller.jacobian, smaller.whitened)[0]
        )
        return (
            float(left @ left) - parent.fit.chi_square
            > _SURELY_NEEDED * parent.thresholds[candidate]
        )

    def _is_worth_extending(self, one: Explanation, before: float) -> bool:
        """The best so far is. While that leaves structure, so is one that came halfway."""
        if math.isinf(one.score) or one.misfit > _HOPELESS:
            return False
        # Each of several echoes hides the others, and alone may gain little.
        last = one.candidates[-1]
        shortfall = one.thresholds[last] * (1.0 if last.repeats and one.is_doubtful else 0.5)
        return one is self.best or (one.score < before + shortfall and self.best.has_structure)

    def run(self, may_restart: bool) -> None:
        """Add candidates while that helps, and then drop those that have become needless."""
        beam = [self.first]
        while beam and len(beam[0].candidates) < _MOST_CANDIDATES:
            larger = [one for parent in beam for one in self._extend(parent)]
            may_be_in_wrong_minimum = self.best.is_doubtful or math.isinf(self.best.score)
            if may_restart and may_be_in_wrong_minimum and beam[0] is self.first:
                larger += self._restart()
            before = beam[0].score
            leading = sorted(dict.fromkeys(larger), key=lambda one: one.score)[:_BEAM]
            beam = [one for one in leading if self._is_worth_extending(one, before)]
        best = None
        while best is not self.best and not is_poor(self.best.fit):
            best = self.best
            for one in best.candidates:
                if frozenset(best.candidates) - {one} in self.tried:
                    continue
                if one in best.uncorrected or not self._is_surely_needed(best, one):
                    self.without(best, [one])


def _findings(best: Explanation, close: Iterable[Explanation]) -> tuple[Finding, ...]:
    """Those of the best explanation, and the other causes of any that does about as well."""
    findings = list(best.findings.values())
    named_any = any(finding.cause for finding in findings)
    for rival in sorted(close, key=lambda one: one.score):
        # One that only adds to the best has failed the test. One that replaces part of it has not.
        if named_any and not set(best.candidates) <= set(rival.candidates):
            named = {finding.cause for finding in findings}
            findings += [
                replace(one, sentence=f"Or, about as likely: {one.sentence}", fatal=False)
                for one in rival.findings.values()
                if one.cause and one.cause not in named
            ]
    return tuple(findings)


def _outcome(search: _Search) -> Selection:
    best = search.best
    close = [one for one in search.tried.values() if one.score < best.score + ABOUT_EQUAL]
    reported = search.without(best, best.uncorrected) if best.uncorrected else best
    rivals = [one.fit for one in close if one is not reported]
    repeated = [one for one in best.candidates if one.repeats]
    if len(repeated) > 1 and not best.is_complete:
        # Several wrong echoes can take up most of a residual, and bend the antenna to suit.
        rivals.append(search.without(best, repeated).fit)
    is_partial = bool(repeated) and best.is_doubtful
    findings = _findings(best, close)
    return Selection(reported.fit, reported.candidates, findings, (), tuple(rivals), is_partial)


def select(maxima: Sequence[Fit], may_restart: bool = True) -> Selection:
    """Choose the effects and slips that the data show.

    Parameters
    ----------
    maxima
        The fit of the antenna and its range as they are stated, followed by any other maxima.
    may_restart
        False if Δ and the boresight are known to be about right.

    Returns
    -------
    The fit to report, what was found, and the rival fits. Nothing is found unless the best
    explanation leaves a fit that is not poor: a wrong one can always take up part of a residual.
    """
    search = _Search(Explanation(maxima[0], maxima[0].problem, {}))
    search.run(may_restart)
    if is_poor(search.best.fit):
        return Selection(maxima[0], maxima=tuple(maxima[1:]))
    selection = _outcome(search)
    fit, *others = with_other_maxima(selection.fit) if selection.corrections else maxima
    return replace(selection, fit=fit, maxima=tuple(others))


def select_from(first: Explanation) -> Selection:
    """As `select`, from an explanation that already leaves next to no residual."""
    search = _Search(first)
    search.run(may_restart=False)
    return _outcome(search)
