"""Trial fits for what the range may have done. A fault is kept only if it clearly explains it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from vantenna.diagnosis.misfit import Misfit, measure_misfits
from vantenna.diagnosis.scene import scene_of
from vantenna.fitting.problem import Problem
from vantenna.fitting.search import Solution, freed, rough_minima, settle, solve
from vantenna.fitting.starts import starts_about
from vantenna.models.faults.base import Fault
from vantenna.models.geometry import DETUNING, VELOCITY
from vantenna.models.pattern import Turntable
from vantenna.models.registry import FAULTS

# These were set on NEC-2 antennas; benchmarks/fit_on_ranges.py checks them on others.
#: A symmetric fault must cut the RMS error that both sides share by this. On ideal ranges a free
#: distance cuts it by up to 1.7, and at 2D²/λ by 2.4 or more.
_SYMMETRIC_CUT = 2.0
#: A true fault promises 0.45 or more of the residual before it is fitted.
_PROMISING = 0.25
#: Standard deviations of smoothness from which a difference between the sides is looked into.
_ASYMMETRIC_FROM = 3.0
#: The RMS difference, over the peak, that is only the rounding of a file's numbers.
_LEAST_ASYMMETRY = 0.001
#: The fall in χ² of that difference which no search finds in noise, for a fault of few unknowns.
_BEYOND_CHANCE = 30.0
#: The share of the difference beyond noise that an asymmetric fault must explain.
_EXPLAINED = 0.7
#: From this badness the fit may lie in a wrong minimum, so that a trial needs a fresh search.
_LOST_FROM = 0.7


@dataclass(frozen=True, eq=False)
class _Fit:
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
        return max(math.sqrt(sides.shared + sides.doubt), self.misfit.part.antenna.error)

    @property
    def is_asymmetric(self) -> bool:
        sides = self.misfit.sides
        return sides.significance > _ASYMMETRIC_FROM and sides.odd > _LEAST_ASYMMETRY**2

    def gain_over(self, other: "_Fit") -> float:
        """The fall in χ² of the difference between the sides, less what new unknowns bring."""
        sides = self.misfit.sides
        added = len(self.solution.problem.table.free) - len(other.solution.problem.table.free)
        return (other.misfit.sides.odd / (sides.odd + 1e-300) - 1) * sides.pairs - 3 * added


def _suspects(problem: Problem, place: int, symmetric: bool) -> Iterator[Fault]:
    """The faults that could still be added to a pattern."""
    table = problem.parts[place].observable
    if isinstance(table, Turntable) and not table.range.ideal:
        for kind in FAULTS:
            present = [sum(type(e) is kind for e in part.effects) for part in problem.parts]
            fault = kind(table, problem.wavelength, sum(present) + 1)
            if kind.symmetric == symmetric and present[place] < kind.most and fault.is_possible:
                yield fault


def with_fault(problem: Problem, fault: Fault) -> Problem:
    """A symmetric fault acts on every pattern of its range, and another on its own alone."""

    def acts_on(table: object) -> bool:
        if fault.symmetric and isinstance(table, Turntable):
            return table.range_number == fault.turntable.range_number
        return table == fault.turntable

    return problem.with_parts(
        replace(part, effects=(*part.effects, fault)) if acts_on(part.observable) else part
        for part in problem.parts
    )


def _trial(fit: _Fit, fault: Fault) -> _Fit | None:
    """The fit with one more fault; None if that has no promise."""
    solution, lost = fit.solution, fit.misfit.badness > _LOST_FROM
    guesses = fault.guesses(scene_of(solution, fit.misfit.part))
    if fault.symmetric and not lost and guesses[0][0] < _PROMISING:
        return None
    problem = with_fault(solution.problem, fault)
    starts = [problem.vector(solution.values | guess) for _, guess in guesses]
    if fault.symmetric and lost:
        fresh = [start for _, guess in guesses for start in starts_about(problem, guess)]
        starts += [start for start in fresh if problem.angles_apart(start, starts[0]) > 3]
    best = min(rough_minima(problem, starts), key=lambda point: point.cost)
    return _Fit(settle(problem, best), fit.place)


def _symmetric_fault(fit: _Fit) -> _Fit | None:
    wanted = math.sqrt(fit.misfit.sides.shared) / _SYMMETRIC_CUT
    if wanted < fit.misfit.part.antenna.error:
        return None
    trials = []
    for fault in _suspects(fit.solution.problem, fit.place, symmetric=True):
        if (trial := _trial(fit, fault)) and trial.shared <= wanted:
            trials.append(trial)
            if trial.shared < wanted / 2:
                break
    best = min(trials, key=lambda trial: trial.shared, default=None)
    # A slip in the antenna's size is the plainer explanation, where it does as well.
    for name in (DETUNING, VELOCITY):
        if best and _Fit(freed(fit.solution, name), fit.place).shared < 1.1 * best.shared:
            return None
    return best


def _asymmetric_fault(fit: _Fit) -> _Fit | None:
    if not fit.is_asymmetric:
        return None
    trials = {}
    for fault in _suspects(fit.solution.problem, fit.place, symmetric=False):
        if (trial := _trial(fit, fault)) and trial.gain_over(fit) > _BEYOND_CHANCE:
            if not trial.is_asymmetric:
                return trial
            trials[type(fault)] = trial
    for kind, trial in trials.items():
        while trial.is_asymmetric and (
            more := [
                f for f in _suspects(trial.solution.problem, fit.place, False) if type(f) is kind
            ]
        ):
            further = _trial(trial, more[0])
            if not further or further.gain_over(trial) < _BEYOND_CHANCE:
                break
            trials[kind] = trial = further
    best = max(trials.values(), key=lambda trial: trial.gain_over(fit), default=None)
    if best and best.misfit.sides.smooth_odd < (1 - _EXPLAINED) * fit.misfit.sides.smooth_odd:
        return best
    return None


def faults_of(problem: Problem) -> list[Fault]:
    """Those that are part of a problem, each once."""
    effects = (effect for part in problem.parts for effect in part.effects)
    return list(dict.fromkeys(effect for effect in effects if isinstance(effect, Fault)))


def find_range_faults(solution: Solution) -> Solution:
    """The solution with every fault that trial fits confirm; the same one if there is none."""
    found = solution
    for place in range(len(solution.problem.parts)):
        fit, untried = _Fit(found, place), [_symmetric_fault, _asymmetric_fault]
        # One kind of fault can hide the other, so each gets a new turn once the other is found.
        while untried:
            seek = untried.pop(0)
            if better := seek(fit):
                fit = better
                untried = [_symmetric_fault] + [_asymmetric_fault] * (seek is _symmetric_fault)
        found = fit.solution
    if found is solution:
        return solution
    return solve(found.problem, quick=True, starts=[found.point.vector])
