"""Why a fit is poor: which one slip in the description or the units would make it fit."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, DataSet, FitSettings
from vantenna.core.parameter import ALPHA
from vantenna.core.units import format_frequency, format_length
from vantenna.diagnosis.misfit import worst_badness
from vantenna.fitting.objective import Objective
from vantenna.fitting.posing import pose
from vantenna.fitting.problem import Problem
from vantenna.fitting.search import Solution, settle, solve
from vantenna.fitting.starts import best_guesses, settle_phase_signs
from vantenna.models.geometry import ARM_LENGTH, DETUNING, VELOCITY
from vantenna.uncertainty.covariance import curvature_covariance, spread

#: Arm lengths to try, in wavelengths, close enough that a descent bridges the gaps.
_TRIAL_ARMS = np.concatenate([np.arange(0.7, 5, 0.15), np.geomspace(5, 16, 32)])
_UNIT_SLIPS = {
    1000: "mm for m",
    100: "cm for m",
    10: "mm for cm",
    25.4: "mm for inches",
    2.54: "cm for inches",
    39.37: "inches for m",
    3.281: "feet for m",
}
_LEVEL_SLIPS = {
    0.5: "the levels fit if their dB are halved: were powers read as amplitudes?",
    2.0: "the levels fit if their dB are doubled: were amplitudes read as powers?",
    -1.0: "the levels fit with their sign reversed: are they attenuations?",
}


@dataclass(frozen=True)
class Detuning:
    """A change in the antenna's electrical size that the data clearly prefer."""

    factor: float
    #: The fitted values with it, at the stated frequency.
    vector: Floats


def _freed(solution: Solution, name: str, reach: float) -> Solution:
    value = solution.values[name]
    problem = solution.problem.with_unknown(name, vary=True, low=value / reach, high=value * reach)
    objective = Objective(problem, solution.objective.weights)
    return settle(problem, objective.at(solution.point.vector))


def find_detuning(solution: Solution) -> Detuning | None:
    """A frequency or length slightly wrong can fit passably, with Δ and Z_C shifted to hide it."""
    table = solution.problem.table
    if table.varies(ARM_LENGTH) or table.varies(VELOCITY):
        return None
    problem = solution.problem.with_unknown(DETUNING, vary=True, low=0.7, high=1.4)
    i = table.index[DETUNING]
    point = Objective(problem, solution.objective.weights).at(solution.point.vector)
    covariance = curvature_covariance(problem, point)
    step = float(covariance[i] @ point.jacobian @ point.residual)
    if abs(step) < 0.01 or step**2 < 4 * covariance[i, i]:
        return None
    freed = _freed(solution, DETUNING, 1.4)
    factor = freed.values[DETUNING]
    if 0.988 < factor < 1.022 or abs(factor - 1) < 4.5 * spread(freed).stderr[i]:
        return None
    return Detuning(factor, table.clip(freed.point.vector))


def _unit_slip(ratio: float) -> str:
    for factor, slip in _UNIT_SLIPS.items():
        if abs(abs(math.log(ratio)) - math.log(factor)) < 0.04:
            return f" (a factor of {factor:g}: a slip such as {slip}?)"
    return " (arm_length is one arm, from the apex to its resistor)" if 0.45 < ratio < 0.95 else ""


def _arm_text(stated: float, factor: float) -> str:
    length = float(f"{stated * factor:.3g}")
    return f"an arm length of about {format_length(length)}{_unit_slip(factor)}"


def _frequency_text(stated: float, factor: float) -> str:
    return f"a frequency of about {format_frequency(float(f'{stated * factor:.3g}'))}"


def describe_size(problem: Problem, factor: float) -> str:
    """The two readings of an antenna that is electrically `factor` times its stated size."""
    arm_length = problem.named(problem.table.neutral)[ARM_LENGTH]
    return f"{_arm_text(arm_length, factor)}, or {_frequency_text(problem.frequency, factor)}"


def _best_size(
    posed: Callable[[float], Problem], stated_arm: float, refine: str
) -> Iterator[tuple[float, Solution]]:
    """Fits at the two likeliest factors on the arm's electrical length."""
    scored = []
    for factor in (_TRIAL_ARMS / stated_arm).tolist():
        problem = settle_phase_signs(posed(factor))
        scored.append(
            (best_guesses(problem, problem.named(problem.table.neutral))[0].misfit, factor)
        )
    for _, factor in sorted(scored)[:2]:
        rough = solve(posed(factor), quick=True)
        refined = _freed(rough, refine, 1.12)
        yield factor * refined.values[refine] / rough.values[refine], refined


def _raised(dataset: DataSet, power: float) -> DataSet:
    level = dataset.measurement.level_db
    level = np.where(np.isfinite(level), level * power, level)
    return replace(dataset, measurement=replace(dataset.measurement, level_db=level))


def _explanations(
    antenna: Antenna, datasets: Sequence[DataSet], problem: Problem
) -> Iterator[tuple[str, Solution]]:
    settings, stated_arm = FitSettings(), antenna.arm_length / problem.wavelength
    for power, slip in _LEVEL_SLIPS.items():
        for kind in dict.fromkeys(dataset.measurement.kind for dataset in datasets):
            changed = [_raised(d, power) if d.measurement.kind == kind else d for d in datasets]
            yield f"In the {kind}, {slip}", solve(pose(antenna, changed, settings), quick=True)

    def retuned(factor: float) -> Problem:
        return pose(
            antenna, [replace(d, frequency=d.frequency * factor) for d in datasets], settings
        )

    def resized(factor: float) -> Problem:
        end = antenna.end_length
        if end and not 0.03 < end / problem.wavelength < 2:
            end *= factor  # in the same wrong unit as the arm
        return pose(Antenna(antenna.arm_length * factor, end), datasets, settings)

    # A pattern shows only the electrical length; a current scan also shows the wavelength.
    for posed, refine in ((retuned, DETUNING), (resized, ARM_LENGTH)):
        for factor, solution in _best_size(posed, stated_arm, refine):
            arm = stated_arm * factor
            if not problem.currents:
                text = describe_size(problem, factor)
            elif refine == DETUNING:
                text = _frequency_text(problem.frequency, factor)
            else:
                text = _arm_text(antenna.arm_length, factor)
            yield (
                f"The data fit arms of {arm:.2f} λ, not {stated_arm:.4g} λ: {text}.",
                solution,
            )


def likely_cause(antenna: Antenna, datasets: Sequence[DataSet], solution: Solution) -> str | None:
    """A sentence on the slip that explains the data best, if any explains them well."""
    best, sentence = min(0.7, 0.7 * worst_badness(solution)), None
    if not 0.1 < antenna.arm_length / solution.problem.wavelength < 100:
        best = 0.7
    try:
        for text, trial in _explanations(antenna, datasets, solution.problem):
            # A long, lossy arm can mimic many a small antenna.
            alpha, length = trial.values[ALPHA], trial.problem.electrical_length(trial.values)
            if (badness := worst_badness(trial)) < best and alpha < 2.5 and alpha * length < 12:
                best, sentence = badness, text
    except InputError:  # the changed levels are no longer a signal
        pass
    return sentence
