"""The search among explanations.

Candidates are added one at a time, and any that has become needless is then dropped. The score
test spares the fitting of those that show no promise. Where that leaves the fit in doubt, Δ and the
boresight are searched afresh, and a room's echoes are sought all at once.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from vantenna.diagnosis.candidates import Candidate, RangeEffect, range_effects
from vantenna.diagnosis.explanation import Explanation, best_plausible, threshold
from vantenna.diagnosis.linearised import LinearisedFit
from vantenna.diagnosis.rooms import in_a_room
from vantenna.diagnosis.slips import slips
from vantenna.fitting.fit import maximise
from vantenna.fitting.goodness import goodness, is_poor
from vantenna.fitting.search import ABOUT_EQUAL, first_minima
from vantenna.fitting.starts import Ranking, Start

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

    @property
    def least_promise(self) -> float:
        """The fall that the score test must foresee. It is exact where the residual is noise."""
        if self.parent.has_structure:
            return _PROMISING * self.threshold
        return self.threshold - ABOUT_EQUAL


def _score(explanation: Explanation) -> float:
    return explanation.score


class Stepwise:
    """The explanations that have been fitted so far, from a first one."""

    def __init__(self, first: Explanation) -> None:
        self.first = first
        self.tried = {frozenset(first.candidates): first}

    @property
    def best(self) -> Explanation:
        return min(self.tried.values(), key=_score)

    def _keep(self, found: Explanation) -> Explanation:
        key = frozenset(found.candidates)
        if key not in self.tried or found.score < self.tried[key].score:
            self.tried[key] = found
        return self.tried[key]

    def _trials(self, parent: Explanation) -> Iterator[_Trial]:
        """One for each candidate that would add something to the parent."""
        problem, known = parent.fit.problem, parent.candidates
        # The range is laid out for the stated size, so it means nothing if that is impossible.
        effects = () if parent.plain.has_impossible_size else range_effects(problem, known)
        for candidate in (*effects, *slips(problem, known)):
            # A search of many places is slow, and finds nothing in a residual that is noise.
            if candidate.trials > 1 and not parent.has_structure:
                continue
            linear = LinearisedFit(parent.fit, candidate.apply(problem), candidate.index)
            trial = _Trial(parent, candidate, linear)
            if trial.added or not candidate.frees_unknowns:
                yield trial

    def _fit(self, trial: _Trial, minima: Sequence[Start]) -> list[Explanation]:
        """The explanation that these rough minima lead to, unless it is to be refused."""
        parent, candidate = trial.parent, trial.candidate
        found = best_plausible(
            minima, parent.plain, parent.thresholds | {candidate: trial.threshold}
        )
        if found is None:
            return []
        # A slip, or an effect that is only named, must at least halve a large residual.
        is_strict = candidate in found.uncorrected or not isinstance(candidate, RangeEffect)
        if is_strict and found.is_doubtful and found.misfit > parent.misfit / 2:
            return []
        return [self._keep(found)]

    def _extend(self, parent: Explanation) -> list[Explanation]:
        """Fit each candidate that the score test finds promising, together with the parent's."""
        screened = [
            (trial, trial.candidate.starts(trial.linear))
            for trial in self._trials(parent)
            if frozenset((*parent.candidates, trial.candidate)) not in self.tried
        ]
        excesses = [fall - trial.added for trial, starts in screened for fall, _ in starts]
        enough = _AS_PROMISING * max(filter(math.isfinite, excesses), default=0.0)
        found = []
        for trial, starts in screened:
            larger, least = trial.linear.larger, max(trial.least_promise, enough + trial.added)
            near = [
                larger.complete(trial.linear.values | one) for fall, one in starts if fall >= least
            ]
            found += self._fit(trial, list(map(Ranking(larger).descended, near)))
        return found

    def _restart(self) -> list[Explanation]:
        """Fit each candidate alone from a new search: the plain fit may be in a wrong valley."""
        found, plain = [], self.first.fit
        to_beat = math.inf
        if not plain.problem.has_impossible_size:
            to_beat = Ranking(plain.problem).rated(plain.values).cost
        for trial in self._trials(self.first):
            if seeds := trial.candidate.restarts(trial.linear):
                minima = first_minima(Ranking(trial.linear.larger), seeds, to_beat)
                found += self._fit(trial, minima)
        return found

    def without(self, parent: Explanation, dropped: Iterable[Candidate]) -> Explanation:
        """The parent, fitted again without some of its candidates."""
        problem, values, thresholds = parent.without(dropped)
        plain = self.tried.get(frozenset())
        # A plain fit in doubt may be in a wrong valley, which the candidates only led out of.
        if plain and not thresholds and not plain.is_doubtful:
            return plain
        ranking = Ranking(problem)
        start = ranking.descended(ranking.rated(values).values)
        return self._keep(
            Explanation(maximise(start.problem, start.values), parent.plain, thresholds)
        )

    def _is_worth_extending(self, one: Explanation, before: float) -> bool:
        """The best so far is. While that leaves structure, so is one that came halfway."""
        if one.misfit > _HOPELESS:
            return False
        shortfall = one.thresholds[one.candidates[-1]] / 2
        return one is self.best or (one.score < before + shortfall and self.best.has_structure)

    def _pruned(self, found: Explanation) -> Explanation:
        """The same explanation, without any candidates that have become needless."""
        if implausible := [one for one in found.candidates if not one.is_plausible(found.fit)]:
            found = self.without(found, implausible)
        while not is_poor(found.fit):
            smaller = (self.without(found, [one]) for one in found.doubted)
            if (best := min([found, *smaller], key=_score)) is found:
                break
            found = best
        return found

    def _seek_rooms(self, parent: Explanation) -> None:
        """Seek all the echoes of each dataset at once, and again while that brings a gain."""
        before = math.inf
        while parent.score < before - ABOUT_EQUAL:
            before = parent.score
            for index, judged in enumerate(goodness(self.best.fit)):
                may_have_echoes = judged.is_asymmetric or judged.may_hide_structure
                if (
                    may_have_echoes
                    and judged.misfit < _HOPELESS
                    and (room := in_a_room(parent, index))
                ):
                    room = self._keep(room) if room.is_doubtful else self._pruned(self._keep(room))
                    parent = min(parent, room, key=_score)
            if parent is not self.best:
                return

    def _leading(self, found: Iterable[Explanation], before: float) -> list[Explanation]:
        """Those to extend next. `before` is the best score with one candidate fewer."""
        leading = sorted(dict.fromkeys(found), key=_score)[:_BEAM]
        return [one for one in leading if self._is_worth_extending(one, before)]

    def _grown(self, beam: Sequence[Explanation]) -> list[Explanation]:
        """The leading explanations that have one candidate more than these."""
        larger = [one for parent in beam for one in self._extend(parent)]
        return self._leading(larger, beam[0].score) if beam else []

    def run(self, may_restart: bool) -> None:
        """Add candidates while that helps, and then drop those that have become needless."""
        singles = self._extend(self.first)
        may_be_lost = self.first.is_doubtful and not self.best.is_complete
        if may_restart and (may_be_lost or self.best.fit.problem.has_impossible_size):
            singles += self._restart()
        beam = self._grown(self._leading(singles, self.first.score))
        if self.best.is_doubtful:
            so_far = self.best
            for parent in (self.first, *sorted(dict.fromkeys(singles), key=_score)):
                if not parent.repeated:
                    self._seek_rooms(parent)
            beam = beam if self.best is so_far else [self.best]
        while beam and len(beam[0].candidates) < _MOST_CANDIDATES:
            beam = self._grown(beam)
        is_sparse = any(one.may_hide_structure for one in goodness(self.best.fit))
        if may_restart and (self.best.repeated or is_sparse):
            self._seek_rooms(self.best)
        self._pruned(self.best)
