"""Warnings: what was assumed, what was left out, and where the data are weak."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from vantenna.core.parameter import ALPHA, APEX, ZC
from vantenna.core.result import Estimate, note_warning
from vantenna.diagnosis.examination import Examination
from vantenna.diagnosis.misfit import OVER_STATED, Misfit
from vantenna.diagnosis.slips import describe_size
from vantenna.fitting.coverage import rear_is_drowned
from vantenna.fitting.problem import OTHER_ANGLES
from vantenna.fitting.solution import Solution
from vantenna.models.geometry import ARM_LENGTH, VELOCITY
from vantenna.models.terminations import ZT
from vantenna.uncertainty.estimates import next_measurement
from vantenna.uncertainty.intervals import Intervals

#: The smooth difference between a pattern's sides, halved and over the peak, that is clear.
_LOPSIDED_FROM = 0.008
#: A scan that sees less than this share of the antenna is worth a warning.
_PARTIAL_BELOW = 0.6
#: Degrees of Δ from which a V is a dipole.
_STRAIGHT_FROM = 165.0
#: The parameters whose absence is worth one.
_MAIN = (APEX, ALPHA, ZC, ZT, ARM_LENGTH, VELOCITY)


def _readings(misfit: Misfit, explained: bool) -> Iterator[str]:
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
    has_phase = series.dataset.measurement.phase is not None
    if has_phase and series.rules.uses_phase and series.phase is None:
        yield f"The phase of {name} never changes, so only its magnitude was fitted."
    # Where a fit has failed outright, it has not found the axis of symmetry.
    has_axis = misfit.badness < 1 or misfit.is_lopsided
    if not explained and has_axis and (asymmetry := misfit.sides.asymmetry) > _LOPSIDED_FROM:
        yield (
            f"The two sides of {name} differ: it is asymmetric by {200 * asymmetry:.0f} % of the "
            "peak (RMS). Check the balun, the arms, the resistors and the range."
        )
    if (misfit.over_stated or 0) > OVER_STATED and not misfit.systematic > misfit.rms / 2:
        yield (
            f"The readings of {name} scatter {misfit.over_stated:.1f} times more than its stated "
            "uncertainties. The intervals follow the scatter."
        )


def _coverage(solution: Solution) -> Iterator[str]:
    problem, values = solution.problem, solution.values
    for part in problem.parts:
        series, seen = part.series, solution.coverage[part].seen
        if seen < _PARTIAL_BELOW:
            span = series.dataset.measurement.axis.shown(series.span)
            yield series.rules.partial_scan.format(name=series.name, span=span, percent=100 * seen)
        if part in problem.patterns and rear_is_drowned(part, values):
            yield (
                f"The rear lobes of {series.name} are below the noise floor, and Z_C is read "
                "mostly from them. Raise the power or average more, or scan the current."
            )


def _rivals(solution: Solution, intervals: Intervals) -> Iterator[str]:
    problem, values = solution.problem, solution.values
    best = solution.point.vector
    turned = [v for v in intervals.rivals if problem.angles_apart(v, best) > OTHER_ANGLES]
    if turned:
        name, rival = next(iter(problem.patterns)).turn, problem.named(turned[0])
        first, second = (f"Δ = {v[APEX]:.0f}° facing {v[name] % 360:.0f}°" for v in (values, rival))
        remedy = next_measurement(solution, APEX)
        if min(values[APEX], rival[APEX]) > _STRAIGHT_FROM:
            remedy = "That is as it should be for a straight wire, which has no front."
        yield (
            f"Two minima fit equally well: {first}, and {second}. {remedy} If you know roughly "
            f"which way the antenna faced, bound {name}."
        )
    elif intervals.rivals:
        yield (
            "Two minima with different reflections fit equally well, and the intervals span both. "
            + next_measurement(solution, ZC)
        )


def _parameters(solution: Solution, parameters: Mapping[str, Estimate]) -> Iterator[str]:
    for name, estimate in parameters.items():
        said = note_warning(name, estimate)
        if said and (estimate.status == "at_bound" or name in _MAIN):
            yield said
    for name in solution.problem.settings.named:
        if name not in solution.problem.table.index:
            yield f"{name} has no bearing on these data, so fixing or bounding it changed nothing."


def _range(solution: Solution, misfits: Sequence[Misfit], causes: Collection[str]) -> Iterator[str]:
    echoing = "echo" in causes or any(misfit.sides.asymmetry > _LOPSIDED_FROM for misfit in misfits)
    if echoing and any(dataset.could_gate for dataset in solution.problem.datasets):
        yield "The file holds a sweep, so echoes can be cut out in time: add --gate auto."
    ranges = [table.range for table in solution.problem.patterns.values()]
    if "ground" in causes or any(stated.elevation or stated.height for stated in ranges):
        yield "Over ground, α and Z_C include the ground's effect, and hold for this height only."
    unsaid = any(stated.height and stated.elevation is None for stated in ranges)
    if unsaid and "ground" not in causes:
        yield "The cut was taken to lie in the plane of the V. If it lies above, give --elevation."


def cautions(
    examined: Examination,
    misfits: Sequence[Misfit],
    intervals: Intervals,
    parameters: Mapping[str, Estimate],
    poor: bool,
) -> list[str]:
    """Warnings about one fit. Those that rest on the fitted values are left out of a poor one."""
    solution, causes = examined.solution, {finding.cause for finding in examined.findings}
    found = [said for misfit in misfits for said in _readings(misfit, "imbalance" in causes)]
    found += _range(solution, misfits, causes)
    if poor:
        return found
    if examined.detuning:
        size = describe_size(solution.problem, examined.detuning.factor)
        found.append(
            f"The data fit somewhat better with {size}. The intervals allow for it; check both."
        )
    return [
        *found,
        *_coverage(solution),
        *_rivals(solution, intervals),
        *_parameters(solution, parameters),
    ]
