"""Trial fits for a slip in the antenna's size, the frequency or the unit of the levels."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, DataSet
from vantenna.core.parameter import ALPHA
from vantenna.core.units import format_frequency, format_length
from vantenna.diagnosis.findings import Finding
from vantenna.diagnosis.misfit import worst_badness
from vantenna.diagnosis.range_faults import range_could_mimic
from vantenna.fitting.objective import Objective
from vantenna.fitting.posing import pose
from vantenna.fitting.problem import Problem
from vantenna.fitting.search import freed, solve
from vantenna.fitting.solution import Solution
from vantenna.fitting.starts import best_guesses, settle_phase_signs
from vantenna.models.geometry import ARM_LENGTH, DETUNING, VELOCITY
from vantenna.models.seams import Accuracy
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


#: A slip explains a poor fit if mending it leaves under this badness, and this part of what was.
MENDED = 0.7
#: Standard errors by which the data must prefer another size: before it is fitted, and after.
_DETUNED_FROM = (2.0, 4.5)
#: The first step falls short on long arms, whose cost is far from a parabola. So a size is fitted
#: if that step is over the span of the model's own sizes divided by this.
_SHORT_STEP = 3.5
#: A ratio within this part of a slip in units is put down to it; one between these, to an arm that
#: was measured to its tip or together with the other.
_UNIT_WITHIN, _OVERSTATED_ARM = 0.04, (0.45, 0.95)
#: Wavelengths outside which a stated end section, and a stated arm, are surely in a wrong unit.
_LIKELY_END, _LIKELY_ARM = (0.03, 2.0), (0.1, 100.0)
#: A velocity factor below the first must cut the symmetric residual by the second. On bare wire
#: NEC-2 gives 0.98 or more.
_SLOW_BELOW, _SLOWED_CUT = 0.972, 2.5
#: Loss per wavelength and along the whole arm, in dB, past which a long arm mimics a small antenna.
_MOST_LOSS = (2.5, 12.0)


@dataclass(frozen=True)
class Detuning:
    """A change in the antenna's electrical size that the data clearly prefer."""

    factor: float
    #: The fitted values with it, at the stated frequency.
    vector: Floats
    #: More than the model's error and the stated tolerances can account for.
    is_slip: bool

    def finding(self, problem: Problem) -> Finding | None:
        size = describe_size(problem, self.factor)
        sentence = (
            f"The data fit clearly better with {size}. If the wire is insulated, free the velocity "
            "factor."
        )
        return Finding("dimensions", sentence) if self.is_slip else None


def _is_slip(antenna: Antenna, accuracy: Accuracy, factor: float) -> bool:
    slack = antenna.tolerances.get("arm_length", 0.0) / antenna.arm_length
    return not accuracy.extreme_size[0] - slack < factor < accuracy.extreme_size[1] + slack


def find_detuning(antenna: Antenna, solution: Solution) -> Detuning | None:
    """A frequency or length slightly wrong can fit passably, with Δ and Z_C shifted to hide it."""
    table, accuracy = solution.problem.table, solution.problem.parts[0].antenna.accuracy
    if table.varies(ARM_LENGTH) or table.varies(VELOCITY):
        return None
    # Another size leaves a smooth residual, unless the steps are too coarse to show one.
    rough = all(noise.weight.redundancy == 1 for noise in solution.noises)
    if rough and not any(one.can_hide_misfit for one in solution.coverage.values()):
        return None
    problem, i = solution.problem.with_unknown(DETUNING, vary=True), table.index[DETUNING]
    point = Objective(problem, solution.objective.weights).at(solution.point.vector)
    covariance = curvature_covariance(problem, point)
    step = float(covariance[i] @ point.jacobian @ point.residual)
    low, high = accuracy.size
    if abs(step) < (high - low) / _SHORT_STEP or step**2 < _DETUNED_FROM[0] ** 2 * covariance[i, i]:
        return None
    trial = freed(solution, DETUNING)
    factor = trial.values[DETUNING]
    if low < factor < high or abs(factor - 1) < _DETUNED_FROM[1] * spread(trial).stderr[i]:
        return None
    is_slip = _is_slip(antenna, accuracy, factor) and not range_could_mimic(solution, trial)
    return Detuning(factor, table.clip(trial.point.vector), is_slip)


def find_slowing(solution: Solution) -> Finding | None:
    """Insulation slows the wave on the wire, and leaves a misfit that no other size removes."""
    settings, usual = solution.problem.settings, solution.problem.parts[0].antenna.accuracy.usual

    def shared(one: Solution) -> float:
        return math.sqrt(max(sides.shared for sides in one.sides.values()))

    if VELOCITY in (*settings.named, *settings.free) or shared(solution) < _SLOWED_CUT * usual:
        return None
    trial = freed(solution, VELOCITY)
    if trial.values[VELOCITY] > _SLOW_BELOW or shared(solution) < _SLOWED_CUT * shared(trial):
        return None
    if range_could_mimic(solution, trial):
        return None
    return Finding(
        "dimensions",
        f"The data fit clearly better with a velocity factor of {trial.values[VELOCITY]:.2f}, as "
        "on insulated wire. Use --model loaded with --free velocity_factor.",
    )


def _unit_slip(ratio: float) -> str:
    for factor, slip in _UNIT_SLIPS.items():
        if abs(abs(math.log(ratio)) - math.log(factor)) < _UNIT_WITHIN:
            return f" (a factor of {factor:g}: a slip such as {slip}?)"
    overstated = _OVERSTATED_ARM[0] < ratio < _OVERSTATED_ARM[1]
    return " (arm_length is one arm, from the apex to its resistor)" if overstated else ""


def _arm_text(stated: float, factor: float) -> str:
    return f"an arm length of about {format_length(stated * factor, 3)}{_unit_slip(factor)}"


def _frequency_text(stated: float, factor: float) -> str:
    return f"a frequency of about {format_frequency(stated * factor, 3)}"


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
        with suppress(InputError):  # a size that the model or the range cannot have
            problem = settle_phase_signs(posed(factor))
            neutral = problem.named(problem.table.neutral)
            scored.append((best_guesses(problem, neutral)[0].misfit, factor))
    for _, factor in sorted(scored)[:2]:
        rough = solve(posed(factor), quick=True)
        refined = freed(rough, refine)
        yield factor * refined.values[refine] / rough.values[refine], refined


def _raised(dataset: DataSet, power: float) -> DataSet:
    level = dataset.measurement.level_db
    level = np.where(np.isfinite(level), level * power, level)
    return replace(dataset, measurement=replace(dataset.measurement, level_db=level))


def _other_levels(antenna: Antenna, problem: Problem) -> Iterator[tuple[Finding, Solution]]:
    datasets = problem.datasets
    for power, slip in _LEVEL_SLIPS.items():
        for kind in dict.fromkeys(dataset.measurement.kind for dataset in datasets):
            changed = [_raised(d, power) if d.measurement.kind == kind else d for d in datasets]
            with suppress(InputError):  # the changed levels are no longer a signal
                trial = solve(pose(antenna, changed, problem.settings), quick=True)
                yield Finding("levels", f"In the {kind}, {slip}"), trial


def _other_sizes(antenna: Antenna, problem: Problem) -> Iterator[tuple[Finding, Solution]]:
    datasets, settings = problem.datasets, problem.settings
    stated_arm = antenna.arm_length / problem.wavelength

    def retuned(factor: float) -> Problem:
        others = [replace(d, frequency=d.frequency * factor) for d in datasets]
        return pose(antenna, others, settings)

    def resized(factor: float) -> Problem:
        end = antenna.end_length
        if end and not _LIKELY_END[0] < end / problem.wavelength < _LIKELY_END[1]:
            end *= factor  # in the same wrong unit as the arm
        return pose(Antenna(antenna.arm_length * factor, end), datasets, settings)

    # A pattern shows only the electrical length; a current scan also shows the wavelength.
    for posed, refine in ((retuned, DETUNING), (resized, ARM_LENGTH)):
        for factor, solution in _best_size(posed, stated_arm, refine):
            if not problem.currents:
                text = describe_size(problem, factor)
            elif refine == DETUNING:
                text = _frequency_text(problem.frequency, factor)
            else:
                text = _arm_text(antenna.arm_length, factor)
            arms = f"The data fit arms of {stated_arm * factor:.2f} λ, not {stated_arm:.4g} λ"
            if _is_slip(antenna, problem.parts[0].antenna.accuracy, factor):
                yield Finding("dimensions", f"{arms}: {text}."), solution


def likely_slip(antenna: Antenna, solution: Solution) -> Finding | None:
    """The slip that explains a poor fit best, if any explains it well. The user's settings hold."""
    problem, best, found = solution.problem, MENDED * min(worst_badness(solution), 1.0), None
    if not _LIKELY_ARM[0] < antenna.arm_length / problem.wavelength < _LIKELY_ARM[1]:
        best = MENDED
    for finding, trial in chain(_other_levels(antenna, problem), _other_sizes(antenna, problem)):
        alpha, length = trial.values[ALPHA], trial.problem.electrical_length(trial.values)
        lossy = alpha >= _MOST_LOSS[0] or alpha * length >= _MOST_LOSS[1]
        if (badness := worst_badness(trial)) < best and not lossy:
            best, found = badness, finding
    return found
