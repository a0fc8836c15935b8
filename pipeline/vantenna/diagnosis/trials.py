"""A fit with one more fault or one less, and the measures by which such fits are compared."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

from vantenna.diagnosis.misfit import Misfit, measure_misfits
from vantenna.diagnosis.scene import scene_of
from vantenna.fitting.problem import OTHER_ANGLES, Problem
from vantenna.fitting.search import rough_minima, settle
from vantenna.fitting.solution import Solution
from vantenna.fitting.starts import starts_about, starts_beside
from vantenna.models.faults.base import Fault
from vantenna.models.registry import FAULTS

#: A true fault promises 0.45 or more of the residual before it is fitted.
_PROMISING = 0.25
#: The same for an asymmetric one, which may be one of several.
_FAINTLY_PROMISING = 0.1
#: From this badness the fit may lie in a wrong minimum, so that a trial needs a fresh search.
_LOST_FROM = 0.7
#: From this one it may not even face the right way.
_ASTRAY_FROM = 2.0
#: The share of the asymmetry that must be explained: by one fault; by a far-fetched one or several.
_EXPLAINED = (0.8, 0.9)
#: The χ² that chance gives each added unknown, with room to spare.
_PER_UNKNOWN = 3


@dataclass(frozen=True, eq=False)
class Trial:
    """A solution, as seen in the pattern at one place among its parts."""

    solution: Solution
    place: int

    @cached_property
    def misfit(self) -> Misfit:
        return measure_misfits(self.solution)[self.place]

    @property
    def shared(self) -> float:
        """The RMS error that both sides share, taken as no less than the model's own."""
        sides = self.misfit.sides
        return max(math.sqrt(sides.shared + sides.doubt), self.misfit.part.antenna.accuracy.usual)

    @property
    def is_asymmetric(self) -> bool:
        return self.misfit.sides.is_asymmetric

    def explained(self, before: "Trial") -> float:
        """The share of an earlier fit's asymmetry that this one is rid of."""
        return 1 - self.misfit.sides.asymmetry**2 / (before.misfit.sides.smooth_odd + 1e-300)

    @property
    def asymmetric_faults(self) -> list[Fault]:
        return [f for f in self.misfit.part.effects if isinstance(f, Fault) and not f.symmetric]

    @property
    def is_plain(self) -> bool:
        """Whether its asymmetry is put down to one ordinary fault with few unknowns."""
        return not self.is_far_fetched and all(fault.mends for fault in self.asymmetric_faults)

    @property
    def is_far_fetched(self) -> bool:
        faults = self.asymmetric_faults
        return len(faults) > 1 or any(f.is_far_fetched(self.solution.values) for f in faults)

    @property
    def must_explain(self) -> float:
        return _EXPLAINED[self.is_far_fetched]

    def gain_over(self, other: "Trial") -> float:
        """The fall in χ² of the difference between the sides, less what new unknowns bring."""
        sides, before = self.misfit.sides, other.misfit.sides
        added = len(self.solution.problem.table.free) - len(other.solution.problem.table.free)
        fall = (before.weighted_odd / (sides.weighted_odd + 1e-300) - 1) * sides.pairs
        return fall - _PER_UNKNOWN * added


def suspects(problem: Problem, place: int, symmetric: bool) -> Iterator[Fault]:
    """The faults that could still be added to a pattern."""
    table = problem.patterns.get(problem.parts[place])
    if table and not table.range.ideal:
        for kind in FAULTS:
            present = [sum(type(e) is kind for e in part.effects) for part in problem.parts]
            fault = kind(table, sum(present) + 1)
            if kind.symmetric == symmetric and present[place] < kind.most:
                yield fault


def with_fault(problem: Problem, fault: Fault) -> Problem:
    """A symmetric fault acts on every pattern of its range, and another on its own alone."""
    number = attrgetter("range_number" if fault.symmetric else "number")
    hit = [p for p, table in problem.patterns.items() if number(table) == number(fault.turntable)]
    return problem.with_parts(
        replace(part, effects=(*part.effects, fault)) if part in hit else part
        for part in problem.parts
    )


def without(solution: Solution, faults: Collection[Fault]) -> Solution:
    """The nearest fit that lacks some of its faults."""
    problem = solution.problem.with_parts(
        replace(part, effects=tuple(effect for effect in part.effects if effect not in faults))
        for part in solution.problem.parts
    )
    return settle(problem, rough_minima(problem, [problem.vector(solution.values)])[0])


def try_fault(fit: Trial, fault: Fault) -> Trial | None:
    """The fit with one more fault; None if that has no promise."""
    solution, lost = fit.solution, fit.misfit.badness > _LOST_FROM
    guesses = fault.guesses(scene_of(solution, fit.misfit.part, fault.symmetric))
    if guesses[0][0] < (_PROMISING * (not lost) if fault.symmetric else _FAINTLY_PROMISING):
        return None
    problem = with_fault(solution.problem, fault)
    starts = [problem.vector(solution.values | guess) for _, guess in guesses]
    if fault.symmetric and lost and fit.misfit.part.termination:
        for _, guess in guesses:
            fresh = starts_about(problem, guess)
            starts += [one for one in fresh if problem.angles_apart(one, starts[0]) > OTHER_ANGLES]
    if not fault.mends and fit.misfit.badness > _ASTRAY_FROM and len(problem.patterns) == 1:
        starts += starts_beside(problem, fit.misfit.part, solution.values)
    minima = [
        point
        for point in rough_minima(problem, starts)
        if all(one.is_plausible(problem.named(point.vector)) for one in faults_of(problem))
    ]
    if not minima:
        return None
    return Trial(settle(problem, min(minima, key=lambda point: point.cost)), fit.place)


def faults_of(problem: Problem) -> list[Fault]:
    """Those that are part of a problem, each once."""
    effects = (effect for part in problem.parts for effect in part.effects)
    return list(dict.fromkeys(effect for effect in effects if isinstance(effect, Fault)))
