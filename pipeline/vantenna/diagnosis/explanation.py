"""The one likelihood-ratio test, as a score by which sets of candidates are compared."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from vantenna.core.parameter import Values
from vantenna.diagnosis.candidates import Candidate, Finding
from vantenna.fitting.fit import Fit, maximise
from vantenna.fitting.goodness import goodness
from vantenna.fitting.problem import Problem
from vantenna.fitting.starts import Start, ranked

#: The chance that noise alone passes the test, for each candidate.
_FALSE_ALARM = 0.001
#: The factor on a threshold beside a smooth residual, a room of several echoes, or a fault that is
#: only named. Each is described only roughly, and any candidate can take up some of it.
_WHILE_UNEXPLAINED = 3.0
#: A candidate is beyond doubt if the Wald test gives so many times its threshold.
_SURELY_NEEDED = 15.0


def critical_fall(added: int, trials: int = 1) -> float:
    """The fall in −2 ln L that noise seldom gives so many added unknowns, in so many trials."""
    return float(chdtri(max(added, 1), _FALSE_ALARM / trials))


def threshold(smaller: Problem, larger: Problem, trials: int = 1) -> float:
    """The fall in −2 ln L that the larger problem must bring, if it is sought in so many places.

    It is `critical_fall` with Bartlett's correction for few readings.
    """
    added = max(len(larger.free) - len(smaller.free), 1)
    readings = sum(int(dataset.usable.sum()) for dataset in larger.datasets)
    freedom = readings - len(larger.free) + added / 2 - 2 * len(larger.datasets)
    return critical_fall(added, trials) * readings / max(freedom, 1)


def with_candidates(
    problem: Problem, candidates: Iterable[Candidate]
) -> tuple[Problem, dict[Candidate, float]]:
    """The problem with these candidates added in turn, and the threshold of each."""
    thresholds = {}
    for candidate in candidates:
        smaller, problem = problem, candidate.apply(problem)
        thresholds[candidate] = threshold(smaller, problem, candidate.trials)
    return problem, thresholds


@dataclass(frozen=True, eq=False)
class Explanation:
    """A fit with some candidates."""

    fit: Fit
    #: The problem with none.
    plain: Problem
    #: Each candidate with its threshold, in the order in which they were added.
    thresholds: dict[Candidate, float]

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        return tuple(self.thresholds)

    @property
    def repeated(self) -> list[Candidate]:
        """The candidates of which there can be several, as of echoes."""
        return [one for one in self.candidates if one.repeats]

    @property
    def misfit(self) -> float:
        """The worst dataset's residual, over the one that makes a fit poor."""
        return max(one.misfit for one in goodness(self.fit))

    @property
    def is_doubtful(self) -> bool:
        return any(one.is_doubtful for one in goodness(self.fit))

    @property
    def is_complete(self) -> bool:
        """Whether it leaves no residual to speak of."""
        return not self.is_doubtful and all(one.is_negligible for one in goodness(self.fit))

    @property
    def has_structure(self) -> bool:
        """Whether the residual is more than noise."""
        return self.is_doubtful or any(one.systematic for one in goodness(self.fit))

    @cached_property
    def score(self) -> float:
        """−2 ln L plus every threshold, so that a candidate lowers it only by passing the test."""
        if self.fit.problem.has_impossible_size:
            return math.inf
        if not all(one.is_plausible(self.fit) for one in self.candidates):
            return math.inf
        score = self.fit.deviance
        is_well_modelled = self.is_complete and len(self.repeated) < 2
        for candidate, needed in self.thresholds.items():
            is_beside_named_fault = any(one != candidate for one in self.uncorrected)
            # One of several echoes is expected to leave a residual.
            if candidate.repeats or (is_well_modelled and not is_beside_named_fault):
                score += needed
            else:
                score += needed * _WHILE_UNEXPLAINED
            score += candidate.change_of_variable(self.fit, self.plain)
        return score

    @cached_property
    def findings(self) -> dict[Candidate, Finding]:
        return {one: one.finding(self.fit) for one in self.candidates}

    def _is_surely_needed(self, candidate: Candidate) -> bool:
        """By the Wald test: the rise in χ² without it, once the other unknowns have adapted."""
        problem, _ = with_candidates(self.plain, (x for x in self.candidates if x != candidate))
        fit, values = self.fit, problem.complete(self.fit.values)
        smaller = fit.objective.whiten(problem.refreshed(values).residuals(values))
        columns = [i for i, name in enumerate(fit.problem.free) if name in problem.free]
        jacobian, whitened = fit.jacobian[: len(smaller), columns], fit.whitened[: len(smaller)]
        left = smaller - jacobian @ np.linalg.lstsq(jacobian, smaller)[0]
        rise = float(left @ left - whitened @ whitened)
        return rise > _SURELY_NEEDED * self.thresholds[candidate]

    @cached_property
    def doubted(self) -> list[Candidate]:
        """The candidates that it might do without."""
        return [
            one
            for one in self.candidates
            if one in self.uncorrected or not self._is_surely_needed(one)
        ]

    def without(
        self, dropped: Iterable[Candidate]
    ) -> tuple[Problem, Values, dict[Candidate, float]]:
        """Its problem, values and thresholds without some of its candidates."""
        kept, values = list(self.candidates), self.fit.values
        for gone in sorted(dropped, key=self.candidates.index, reverse=True):
            kept.remove(gone)
            for i, one in enumerate(kept):
                kept[i], values = one.after_dropping(gone, values)
        problem, thresholds = with_candidates(self.plain, kept)
        return problem, problem.complete(values), thresholds

    @property
    def uncorrected(self) -> list[Candidate]:
        """The candidates that are named, but left out of the reported fit."""
        return [one for one, finding in self.findings.items() if not finding.corrected]


def best_plausible(
    minima: Sequence[Start], plain: Problem, thresholds: dict[Candidate, float]
) -> Explanation | None:
    """The explanation at the best of these rough minima that is plausible, if there is one."""
    for start in ranked(minima):
        if all(one.is_plausible(Fit(start.problem, start.values, ())) for one in thresholds):
            return Explanation(maximise(start.problem, start.values), plain, thresholds)
    return None
