"""The search for what the range has done. A fault is kept only if it clearly explains it."""

import math

from vantenna.diagnosis.trials import Trial, faults_of, suspects, try_fault, without
from vantenna.fitting.search import freed, solve
from vantenna.fitting.solution import Solution
from vantenna.models.faults.base import Fault
from vantenna.models.geometry import DETUNING, PLAUSIBLE_ARMS, VELOCITY

# These were set on NEC-2 antennas; benchmarks/fit_on_ranges.py checks them on others.
#: A symmetric fault must cut the RMS error that both sides share by this. On ideal ranges a free
#: distance mostly cuts it by under 1.7, and at 2D²/λ by 2.4 or more.
_SYMMETRIC_CUT = 2.0
#: A fault that the model's error could mimic must cut it by this much more.
_FAR_FETCHED = 1.5
#: Of two explanations, one is preferred if it cuts that error by this much more.
_RIVAL_CUT = 1.15
#: A slip in the antenna's size rules a fault out if it leaves under so many times the fault's
#: error. Against true curvature, another size leaves 2.3 times or more. Insulation is so like an
#: elevation that it must do better.
_RIVALS = {DETUNING: 1.7, VELOCITY: 1 / _RIVAL_CUT}
#: The fall in χ² of the difference between the sides that no search finds in noise.
_BEYOND_CHANCE = 24.0
#: With a model whose usual error is under the first, an asymmetry of so many standard deviations
#: is already worth the search for a plain fault.
_EXACT_BELOW, _FAINT_FROM = 0.003, 1.5
#: A wrong fault can make the sides alike and yet spoil them both. So the whole smooth residual
#: must fall too: under the first, over the peak, or to the second part of what it was.
_LEFT = (0.022, 0.5)
#: A plain fault is preferred unless it leaves this many times more than another. The second is
#: added to the share that each leaves, so that two cures tie.
_PLAINER, _NOTHING_LEFT = 2.5, 0.02
#: The shares at which the search stops: for a plain fault, and for any other.
_CURED, _BEYOND_DOUBT = 0.92, 0.96


def _symmetric_fault(fit: Trial) -> Trial | None:
    accuracy = fit.misfit.part.antenna.accuracy
    wanted = min(math.sqrt(fit.misfit.sides.shared) / _SYMMETRIC_CUT, accuracy.worst)
    if wanted < accuracy.usual:
        return None
    trials = []
    for fault in suspects(fit.solution.problem, fit.place, symmetric=True):
        if not (trial := try_fault(fit, fault)):
            continue
        doubt = _FAR_FETCHED if fault.is_far_fetched(trial.solution.values) else 1
        if trial.shared * doubt <= wanted:
            trials.append(trial)
            if trial.shared < wanted / 2:
                break
    best = min(trials, key=lambda trial: trial.shared, default=None)
    for name, most in _RIVALS.items():
        if best and Trial(freed(fit.solution, name), fit.place).shared < most * best.shared:
            return None
    return best


def _is_whole(trial: Trial, before: Trial) -> bool:
    return trial.misfit.systematic < max(_LEFT[0], _LEFT[1] * before.misfit.systematic)


def _asymmetric_fault(fit: Trial) -> Trial | None:
    exact = fit.misfit.part.antenna.accuracy.usual < _EXACT_BELOW
    if not (fit.is_asymmetric or (exact and fit.misfit.sides.significance > _FAINT_FROM)):
        return None
    trials: dict[type[Fault], Trial] = {}
    found = []
    # Each round gives every kind one more fault, while it can have more and they help.
    kinds = suspects(fit.solution.problem, fit.place, symmetric=False)
    growing = {type(fault): fit for fault in kinds if fault.mends or fit.is_asymmetric}
    while growing:
        last, growing = growing, {}
        for kind, before in last.items():
            faults = suspects(before.solution.problem, fit.place, symmetric=False)
            more = next((fault for fault in faults if type(fault) is kind), None)
            if more and (trial := try_fault(before, more)) and trial.gain_over(before) > 0:
                growing |= {kind: trial} if trial.is_asymmetric else {}
                whole = kind.mends or _is_whole(trial, fit)
                if whole and trial.gain_over(trials.get(kind, fit)) > _BEYOND_CHANCE:
                    trials[kind] = trial
                    found.append(trial)
                    if trial.explained(fit) > (_CURED if trial.is_plain else _BEYOND_DOUBT):
                        return trial
    sound = [trial for trial in found if trial.explained(fit) > trial.must_explain]
    return min(
        sound,
        key=lambda one: (
            (1 + _NOTHING_LEFT - one.explained(fit)) / (_PLAINER if one.is_plain else 1)
        ),
        default=None,
    )


def _pruned(fit: Trial) -> Trial:
    """Less any fault that was kept only for mimicking one that has since been found."""
    for fault in faults_of(fit.solution.problem)[:-1]:
        own = fault in fit.misfit.part.effects
        if own and (fault.symmetric or not fit.asymmetric_faults[-1].mends):
            bare = Trial(without(fit.solution, [fault]), fit.place)
            evens_sides = fit.gain_over(bare) > 2 * _BEYOND_CHANCE
            if not evens_sides and bare.shared <= _SYMMETRIC_CUT * fit.shared:
                fit = bare
    return fit


def _faults_in(fit: Trial) -> Trial:
    while better := _symmetric_fault(fit):
        fit = better
    if not (lopsided := _asymmetric_fault(fit)):
        return fit
    # The asymmetry may have hidden a symmetric fault, and may itself have been misread for that.
    if hidden := _symmetric_fault(lopsided):
        found = set(faults_of(lopsided.solution.problem)) - set(faults_of(fit.solution.problem))
        again = _asymmetric_fault(Trial(without(hidden.solution, found), fit.place))
        if again and all(fault.mends for fault in faults_of(again.solution.problem)):
            return again
    return _pruned(lopsided) if _is_whole(lopsided, fit) else fit


def range_could_mimic(solution: Solution, resized: Solution) -> bool:
    """Whether a fault too faint to be confirmed does as well as another size of antenna."""
    if solution.problem.currents:  # no range changes those
        return False
    fit, slip = Trial(solution, 0), Trial(resized, 0)
    trials = (try_fault(fit, fault) for fault in suspects(solution.problem, 0, symmetric=True))
    return any(trial and trial.shared < _RIVAL_CUT * slip.shared for trial in trials)


def find_range_faults(solution: Solution) -> Solution:
    """The solution with every fault that trial fits confirm; the same one if there is none."""
    found, length = solution, solution.problem.electrical_length(solution.values)
    if not PLAUSIBLE_ARMS[0] < length < PLAUSIBLE_ARMS[1]:
        return solution
    for place in range(len(solution.problem.parts)):
        found = _faults_in(Trial(found, place)).solution
    if found is solution:
        return solution
    problem = found.problem
    for unknown in (u for fault in faults_of(problem) for u in fault.unknowns()):
        problem = problem.with_unknown(unknown.name, value=found.values[unknown.name])
    doubtful = any(one.can_hide_misfit for one in found.coverage.values())
    return solve(problem, not doubtful, [found.point.vector])
