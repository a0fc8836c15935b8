"""Warnings: what was assumed, what was left out, and where the data are weak."""

import math
from collections.abc import Iterator, Mapping, Sequence

from vantenna.core.experiment import FitSettings
from vantenna.core.parameter import ALPHA, APEX, ZC
from vantenna.core.result import Estimate
from vantenna.core.units import format_length
from vantenna.diagnosis.causes import Detuning, describe_size
from vantenna.diagnosis.misfit import Misfit
from vantenna.fitting.coverage import is_coarse, lobe_width, rear_is_drowned, seen_share
from vantenna.fitting.search import Solution
from vantenna.models.geometry import ARM_LENGTH, VELOCITY
from vantenna.models.terminations import ZT
from vantenna.uncertainty.estimates import next_measurement
from vantenna.uncertainty.intervals import Intervals

#: The smooth difference between a pattern's sides, halved and over the peak, that is clear.
_LOPSIDED_FROM = 0.008
#: Below this |sin βh_T|, NEC-2 shows Z_C straying from its quarter-wave value by over 15 %.
_OFF_QUARTER_BELOW = 0.75
_SYMBOLS = {
    APEX: "Δ",
    ALPHA: "α",
    ZC: "Z_C",
    ZT: "Z_T",
    ARM_LENGTH: "The arm length",
    VELOCITY: "The velocity factor",
}


def _readings(misfit: Misfit) -> Iterator[str]:
    series = misfit.part.series
    name, total = series.name, len(series.x)
    if outliers := int((misfit.set_aside & ~series.saturated).sum()):
        yield f"Set aside {outliers} of the {total} readings of {name} as dropouts or spikes."
    if saturated := int(series.saturated.sum()):
        yield (
            f"Set aside {saturated} readings of {name} that are stuck at its highest level. "
            "The receiver may be overloaded: lower the power."
        )
    if clipped := int((series.clipped & ~misfit.set_aside).sum()):
        yield (
            f"{clipped} of the {total} readings of {name} are clipped at its lowest level, and "
            "count only as upper limits."
        )
    if misfit.part.phase_sign < 0:
        yield (
            f"The phase of {name} rises along the arm, so its sign convention is the reverse of "
            "e^{+jωt}. It was fitted with the sign reversed."
        )
    if (
        not series.is_pattern
        and series.phase is None
        and series.dataset.measurement.phase is not None
    ):
        yield f"The phase of {name} never changes, so only its magnitude was fitted."
    # Where a fit has failed outright, it has not found the axis of symmetry.
    if misfit.asymmetry > _LOPSIDED_FROM and (misfit.badness < 1 or misfit.is_lopsided):
        yield (
            f"The two sides of {name} differ: it is asymmetric by {200 * misfit.asymmetry:.0f} % "
            "of the peak (RMS). Check the balun, the arms, the resistors and the range."
        )
    if (misfit.over_stated or 0) > 2 and not misfit.systematic > misfit.rms / 2:
        yield (
            f"The readings of {name} scatter {misfit.over_stated:.1f} times more than its stated "
            "uncertainties. The intervals follow the scatter."
        )


def _coverage(solution: Solution) -> Iterator[str]:
    problem, values = solution.problem, solution.values
    for part in problem.parts:
        series, seen = part.series, seen_share(problem, part, values)
        step = lobe_width(problem, part, values) / 4
        if series.is_pattern and seen < 0.6:
            yield (
                f"Only {math.degrees(series.span):.0f}° of {series.name} was measured. Measure "
                "all the way round: Z_C and α show in the side and rear lobes."
            )
        elif seen < 0.6:
            yield (
                f"Only {100 * seen:.0f} % of the arm is covered by {series.name}, and the current "
                "falls fastest near the feed. Scan the whole arm."
            )
        if is_coarse(problem, part, values):
            size = (lambda x: f"{math.degrees(x):.2g}°") if series.is_pattern else format_length
            yield (
                f"The steps of {series.name}, {size(series.step)}, are too coarse for its "
                f"{'lobes' if series.is_pattern else 'standing wave'}. Measure every {size(step)} "
                "or finer."
            )
        if series.is_pattern and rear_is_drowned(problem, part, values):
            yield (
                f"The rear lobes of {series.name} are below the noise floor, and Z_C is read "
                "mostly from them. Raise the power or average more, or scan the current."
            )


def _rivals(solution: Solution, intervals: Intervals) -> Iterator[str]:
    problem, values = solution.problem, solution.values
    others = [problem.named(vector) for vector in intervals.rivals]
    turned = [
        problem.named(v)
        for v in intervals.rivals
        if problem.angles_apart(v, solution.point.vector) > 3
    ]
    if turned:
        name = problem.patterns[0].turn
        first, second = (
            f"Δ = {v[APEX]:.0f}° facing {v[name] % 360:.0f}°" for v in (values, turned[0])
        )
        remedy = next_measurement(solution, APEX)
        yield (
            f"Two minima fit equally well: {first}, and {second}. {remedy} If you know roughly "
            f"which way the antenna faced, bound {name}."
        )
    elif others:
        yield (
            "Two minima with different reflections fit equally well, and the intervals span both. "
            + next_measurement(solution, ZC)
        )


def _parameters(
    solution: Solution, parameters: Mapping[str, Estimate], settings: FitSettings
) -> Iterator[str]:
    problem = solution.problem
    for name, estimate in parameters.items():
        if estimate.status == "at_bound":
            yield f"{_SYMBOLS.get(name, name)} is at a bound. {estimate.note}"
        elif estimate.value is None and name in _SYMBOLS:
            yield f"{_SYMBOLS[name]} is undetermined. {estimate.note}"
    for name in (*settings.fix, *settings.bounds):
        if name not in problem.table.index:
            yield f"{name} has no bearing on these data, so fixing or bounding it changed nothing."
    arm = problem.arm(solution.values)
    if parameters[ZC].status == "fitted" and abs(math.sin(arm.end_phase)) < _OFF_QUARTER_BELOW:
        yield (
            f"The end section is {arm.end_phase / (2 * math.pi):.2f} λ long, far from a quarter "
            "wavelength. Z_C then takes up the end section's own radiation and holds for this "
            "length only. For a firmer Z_C, measure with a quarter-wave end."
        )


def cautions(
    solution: Solution,
    misfits: Sequence[Misfit],
    intervals: Intervals,
    parameters: Mapping[str, Estimate],
    settings: FitSettings,
    detuning: Detuning | None,
    poor: bool,
) -> list[str]:
    """Warnings about one fit. Those that rest on the fitted values are left out of a poor one."""
    found = [sentence for misfit in misfits for sentence in _readings(misfit)]
    if poor:
        return found
    if detuning:
        size = describe_size(solution.problem, detuning.factor)
        found.append(
            f"The data fit somewhat better with {size}. The intervals allow for it; check both."
        )
    found += _coverage(solution)
    found += _rivals(solution, intervals)
    return [*found, *_parameters(solution, parameters, settings)]
