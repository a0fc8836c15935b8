"""Trial fits for what the range may have done. A fault is kept only if it clearly explains it."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from vantenna.diagnosis.misfit import Misfit, measure_misfits
from vantenna.diagnosis.scene import scene_of
from vantenna.fitting.problem import Problem
from vantenna.fitting.search import Solution, freed, rough_minima, settle, solve
from vantenna.fitting.starts import starts_about
from vantenna.models.faults.base import Fault
from vantenna.models.geometry import DETUNING, PLAUSIBLE_ARMS, VELOCITY
from vantenna.models.pattern import Turntable
from vantenna.models.registry import FAULTS

# These were set on NEC-2 antennas; benchmarks/fit_on_ranges.py checks them on others.
#: A symmetric fault must cut the RMS error that both sides share by this. On ideal ranges a free
#: distance cuts it by up to 1.7, and at 2D²/λ by 2.4 or more.
_SYMMETRIC_CUT = 2.0
#: Of two explanations, one is preferred if it cuts that error by this much more.
_RIVAL_CUT = 1.15
#: A true fault promises 0.45 or more of the residual before it is fitted.
_PROMISING = 0.25
#: The same for an asymmetric one, which may be one of several.
_FAINTLY_PROMISING = 0.1
#: The fall in χ² of that difference which no search finds in noise, for a fault of few unknowns.
_BEYOND_CHANCE = 24.0
#: With a model whose usual error is under the first, an asymmetry of so many standard deviations
#: is already worth the search for a plain fault.
_EXACT_BELOW, _FAINT_FROM = 0.003, 1.5
#: The share of the asymmetry that must be explained: by a far-fetched fault or several, by one with
#: many unknowns, and by a plain one.
_EXPLAINED = (0.9, 0.8, 0.65)
#: A plain fault is preferred unless it leaves this many times more than another.
_PLAINER = 4.0
#: The shares at which the search stops: for a plain fault, and for any other.
_CURED, _BEYOND_DOUBT = 0.85, 0.96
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
        return max(math.sqrt(sides.shared + sides.doubt), self.misfit.part.antenna.accuracy.usual)

    @property
    def is_asymmetric(self) -> bool:
        return self.misfit.sides.is_asymmetric

    def explained(self, before: "_Fit") -> float:
        """The share of an earlier fit's asymmetry that this one is rid of."""
        return (
            1
            - self.misfit.sides.smooth_odd
            / (before.misfit.sides.smooth_odd + 1e-300)
            * self.is_asymmetric
        )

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
        return _EXPLAINED[self.is_plain + (not self.is_far_fetched)]

    def gain_over(self, other: "_Fit") -> float:
        """The fall in χ² of the difference between the sides, less what new unknowns bring."""
        sides, before = self.misfit.sides, other.misfit.sides
        added = len(self.solution.problem.table.free) - len(other.solution.problem.table.free)
        return (before.weighted_odd / (sides.weighted_odd + 1e-300) - 1) * sides.pairs - 3 * added


def _suspects(problem: Problem, place: int, symmetric: bool) -> Iterator[Fault]:
    """The faults that could still be added to a pattern."""
    table = problem.parts[place].observable
    if isinstance(table, Turntable) and not table.range.ideal:
        for kind in FAULTS:
            present = [sum(type(e) is kind for e in part.effects) for part in problem.parts]
            fault = kind(table, problem.wavelength, sum(present) + 1)
            if kind.symmetric == symmetric and present[place] < kind.most:
                yield fault


def with_fault(problem: Problem, fault: Fault) -> Problem:
    """A symmetric fault acts on every pattern of its range, and another on its own alone."""

    def acts_on(table: object) -> bool:
        key = "range_number" if fault.symmetric else "number"
        return isinstance(table, Turntable) and getattr(table, key) == getattr(fault.turntable, key)

    return problem.with_parts(
        replace(part, effects=(*part.effects, fault)) if acts_on(part.observable) else part
        for part in problem.parts
    )


def without(solution: Solution, faults: Collection[Fault]) -> Solution:
    """The nearest fit that lacks some of its faults."""
    problem = solution.problem.with_parts(
        replace(part, effects=tuple(effect for effect in part.effects if effect not in faults))
        for part in solution.problem.parts
    )
    return settle(problem, rough_minima(problem, [problem.vector(solution.values)])[0])


def _trial(fit: _Fit, fault: Fault) -> _Fit | None:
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
            starts += [one for one in fresh if problem.angles_apart(one, starts[0]) > 3]
    minima = [
        point
        for point in rough_minima(problem, starts)
        if all(one.is_plausible(problem.named(point.vector)) for one in faults_of(problem))
    ]
    if not minima:
        return None
    return _Fit(settle(problem, min(minima, key=lambda point: point.cost)), fit.place)


def _symmetric_fault(fit: _Fit) -> _Fit | None:
    accuracy = fit.misfit.part.antenna.accuracy
    wanted = min(math.sqrt(fit.misfit.sides.shared) / _SYMMETRIC_CUT, accuracy.worst)
    if wanted < accuracy.usual:
        return None
    trials = []
    for fault in _suspects(fit.solution.problem, fit.place, symmetric=True):
        if (trial := _trial(fit, fault)) and trial.shared <= wanted:
            trials.append(trial)
            if trial.shared < wanted / 2:
                break
    best = min(trials, key=lambda trial: trial.shared, default=None)
    # A slip in the antenna's size is the plainer explanation, where it does better.
    for name in (DETUNING, VELOCITY):
        if best and _RIVAL_CUT * _Fit(freed(fit.solution, name), fit.place).shared < best.shared:
            return None
    return best


def _asymmetric_fault(fit: _Fit) -> _Fit | None:
    exact = fit.misfit.part.antenna.accuracy.usual < _EXACT_BELOW
    if not (fit.is_asymmetric or (exact and fit.misfit.sides.significance > _FAINT_FROM)):
        return None
    trials: dict[type[Fault], _Fit] = {}
    found = []
    # Each round gives every kind one more fault, while it can have more and they help.
    suspects = _suspects(fit.solution.problem, fit.place, symmetric=False)
    growing = {type(fault): fit for fault in suspects if fault.mends or fit.is_asymmetric}
    while growing:
        last, growing = growing, {}
        for kind, before in last.items():
            more = [
                f for f in _suspects(before.solution.problem, fit.place, False) if type(f) is kind
            ]
            if more and (trial := _trial(before, more[0])) and trial.gain_over(before) > 0:
                growing |= {kind: trial} if trial.is_asymmetric else {}
                if trial.gain_over(trials.get(kind, fit)) > _BEYOND_CHANCE:
                    trials[kind] = trial
                    found.append(trial)
                    if trial.explained(fit) > (_CURED if trial.is_plain else _BEYOND_DOUBT):
                        return trial
    sound = [trial for trial in found if trial.explained(fit) > trial.must_explain]
    return min(
        sound,
        key=lambda one: (1.02 - one.explained(fit)) / (_PLAINER if one.is_plain else 1),
        default=None,
    )


def _pruned(fit: _Fit) -> _Fit:
    """Less any fault that was kept only for mimicking one that has since been found."""
    if all(fault.mends for fault in fit.asymmetric_faults):
        return fit
    for fault in [fault for fault in faults_of(fit.solution.problem) if fault.mends]:
        if fault in fit.misfit.part.effects:
            bare = _Fit(without(fit.solution, [fault]), fit.place)
            needed = (
                fit.gain_over(bare) > 2 * _BEYOND_CHANCE
                or bare.shared > _SYMMETRIC_CUT * fit.shared
            )
            fit = fit if needed else bare
    return fit


def _faults_in(fit: _Fit) -> _Fit:
    while better := _symmetric_fault(fit):
        fit = better
    if not (lopsided := _asymmetric_fault(fit)):
        return fit
    # The asymmetry may have hidden a symmetric fault, and may itself have been misread for that.
    if hidden := _symmetric_fault(lopsided):
        found = set(faults_of(lopsided.solution.problem)) - set(faults_of(fit.solution.problem))
        again = _asymmetric_fault(_Fit(without(hidden.solution, found), fit.place))
        if again and all(fault.mends for fault in faults_of(again.solution.problem)):
            return again
    return _pruned(lopsided)


def range_could_mimic(solution: Solution, resized: Solution) -> bool:
    """Whether a fault too faint to be confirmed does as well as another size of antenna."""
    if solution.problem.currents:  # no range changes those
        return False
    fit, slip = _Fit(solution, 0), _Fit(resized, 0)
    trials = (_trial(fit, fault) for fault in _suspects(solution.problem, 0, symmetric=True))
    return any(trial and trial.shared < _RIVAL_CUT * slip.shared for trial in trials)


def faults_of(problem: Problem) -> list[Fault]:
    """Those that are part of a problem, each once."""
    effects = (effect for part in problem.parts for effect in part.effects)
    return list(dict.fromkeys(effect for effect in effects if isinstance(effect, Fault)))


def find_range_faults(solution: Solution) -> Solution:
    """The solution with every fault that trial fits confirm; the same one if there is none."""
    found = solution
    if (
        not PLAUSIBLE_ARMS[0]
        < solution.problem.electrical_length(solution.values)
        < PLAUSIBLE_ARMS[1]
    ):
        return solution
    for place in range(len(solution.problem.parts)):
        found = _faults_in(_Fit(found, place)).solution
    if found is solution:
        return solution
    problem = found.problem
    for unknown in (u for fault in faults_of(problem) for u in fault.unknowns()):
        problem = problem.with_unknown(unknown.name, value=found.values[unknown.name])
    return solve(problem, starts=[found.point.vector])
