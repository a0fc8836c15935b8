"""One fit: from an examined solution to the result, with its intervals and verdict."""

import math
from dataclasses import dataclass, replace

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Flags
from vantenna.core.experiment import Experiment
from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate, FitResult, FittedData
from vantenna.diagnosis.advice import advise
from vantenna.diagnosis.causes import diagnose
from vantenna.diagnosis.cautions import cautions
from vantenna.diagnosis.examination import HOPELESS_FROM, Examination
from vantenna.diagnosis.far_field import nearness
from vantenna.diagnosis.load import load_cautions
from vantenna.diagnosis.misfit import Misfit, measure_misfits
from vantenna.diagnosis.stated import absurdities
from vantenna.diagnosis.verdict import judge
from vantenna.fitting.least_squares import finished, with_errors
from vantenna.fitting.search import solve
from vantenna.fitting.solution import Solution
from vantenna.models.geometry import END_LENGTH
from vantenna.models.receiver import NO_FLOOR
from vantenna.models.seams import Tolerance
from vantenna.uncertainty.band import sampled_curve
from vantenna.uncertainty.covariance import Spread, spread
from vantenna.uncertainty.derived import derive, follow
from vantenna.uncertainty.estimates import correlations, estimate_parameters
from vantenna.uncertainty.gain import gains
from vantenna.uncertainty.intervals import find_intervals
from vantenna.uncertainty.tolerances import stated_tolerances

_ASSUMED_END = (
    "The end length was assumed to be a quarter wavelength at the frequency fitted. Z_C and the "
    "best resistor depend on it: give end_length if it is not."
)


@dataclass(frozen=True, eq=False)
class Fitted:
    """A result, with what a band of them needs besides."""

    result: FitResult
    examined: Examination
    #: Metres below which the assumed far field would put Δ outside its interval.
    least_distance: float | None


def _fitted_data(solution: Solution, about: Spread, misfit: Misfit) -> FittedData:
    part, series, values = misfit.part, misfit.part.series, solution.values

    def in_files_order(flags: Flags) -> Flags:
        return flags[np.argsort(series.order)]

    systematic = misfit.systematic if misfit.is_systematic else 0.0
    floor, origin = values[part.receiver.floor], part.observable.origin(values)
    floor_db = 10 * math.log10(floor) if floor > 2 * NO_FLOOR else -math.inf
    return FittedData(
        measurement=series.dataset.measurement,
        load=series.dataset.load,
        arm=part.antenna.arm(values),
        scale_db=series.reference_db + values[part.receiver.scale] * DB_PER_NEPER,
        floor_db=series.reference_db + floor_db,
        set_aside=in_files_order(misfit.set_aside),
        clipped=in_files_order(series.clipped & ~misfit.set_aside),
        residual_rms=misfit.rms,
        systematic_rms=systematic,
        curve=sampled_curve(solution, about, part, systematic),
        apex_angle=math.radians(values[APEX]) if part in solution.problem.patterns else 0.0,
        boresight=origin,
        phase_offset=math.radians(values[part.turn]) - origin,
        phase_sign=part.phase_sign,
    )


def _with_apex(examined: Examination, apex: Estimate) -> Examination:
    """Refitted with an apex angle that was found elsewhere."""
    solution = examined.solution
    problem = solution.problem.with_unknown(APEX, value=apex.value or 0.0, vary=False)
    starts = [problem.table.clip(point.vector) for point in (solution.point, *solution.rivals)]
    return replace(examined, solution=solve(problem, True, starts))


def conclude(
    experiment: Experiment,
    examined: Examination,
    seek_slip: bool,
    shared_apex: Estimate | None = None,
) -> Fitted:
    """The result of an examination. `shared_apex` is that of the band, with its uncertainty."""
    antenna, settings = experiment.antenna, experiment.settings
    held = stated_tolerances(antenna, examined.solution.problem)
    if shared_apex and examined.solution.problem.patterns:
        examined = _with_apex(examined, shared_apex)
        held.append(Tolerance("shared_apex", APEX, 2 * (shared_apex.stderr or 0.0)))
    solution = finished(examined.solution)
    problem, examined = solution.problem, replace(examined, solution=solution)
    misfits, about = measure_misfits(solution), spread(solution, held)
    hopeful = all(misfit.badness < HOPELESS_FROM for misfit in misfits)
    intervals = find_intervals(solution, about, hopeful and (settings.profile or None))
    diagnosis = diagnose(antenna, examined, misfits, intervals, seek_slip)
    intervals.admit(solution, *diagnosis.other_readings)
    near = nearness(solution, about) if diagnosis.fault is None else None
    if near and near.unbent is not None:
        intervals.admit(solution, near.unbent)

    poor = diagnosis.fault is not None
    followed = follow(solution, about, intervals, antenna.wire_radius)
    parameters = estimate_parameters(solution, about, intervals, followed)
    if shared_apex:
        parameters[APEX] = shared_apex
    parameters = diagnosis.vetted(parameters)
    derived = derive(solution, followed, parameters, diagnosis.no_advice)
    derived |= gains(solution, poor, parameters[APEX].value is not None)
    verdict, reason = judge(diagnosis, misfits, parameters)
    with_errors(solution.lmfit, problem.table.names, about.covariance, parameters)

    warnings = [*experiment.warnings, *[_ASSUMED_END] * (antenna.end_length is None)]
    warnings += [*diagnosis.warnings, *absurdities(antenna, solution)]
    warnings += cautions(examined, misfits, intervals, parameters, poor)
    warnings += [] if poor else load_cautions(antenna, solution, parameters)
    advice = () if diagnosis.no_advice else advise(antenna, solution, misfits, parameters, derived)
    result = FitResult(
        source=experiment.source,
        frequency_hz=problem.frequency,
        model=settings.model,
        verdict=verdict,
        verdict_reason=reason,
        parameters=parameters,
        derived=derived,
        correlations=correlations(problem, about, parameters),
        advice=advice,
        warnings=tuple(dict.fromkeys(warnings)),
        antenna=replace(antenna, end_length=solution.values[END_LENGTH]),
        end_length_assumed=antenna.end_length is None,
        settings=settings,
        data=tuple(_fitted_data(solution, about, misfit) for misfit in misfits),
        lmfit=solution.lmfit,
        causes=diagnosis.causes,
        about=experiment.about,
    )
    return Fitted(result, examined, near.least_distance(parameters[APEX]) if near else None)
