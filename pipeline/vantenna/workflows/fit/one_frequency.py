"""One fit: the data sets of one frequency, from the search to the verdict."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Flags, wrap_degrees
from vantenna.core.errors import InputError
from vantenna.core.experiment import DataSet, Experiment, FitSettings
from vantenna.core.measurement import Pattern
from vantenna.core.parameter import ALPHA, APEX, BORESIGHT, family
from vantenna.core.result import Estimate, FitResult, FittedData
from vantenna.diagnosis.advice import advise
from vantenna.diagnosis.agreement import find_disagreement
from vantenna.diagnosis.causes import find_detuning, likely_cause
from vantenna.diagnosis.cautions import cautions
from vantenna.diagnosis.misfit import Misfit, measure_misfits
from vantenna.diagnosis.verdict import judge
from vantenna.fitting.least_squares import polish, profile_intervals
from vantenna.fitting.posing import pose
from vantenna.fitting.problem import Problem
from vantenna.fitting.search import Solution, solve
from vantenna.models.geometry import END_LENGTH
from vantenna.models.receiver import NO_FLOOR
from vantenna.uncertainty.band import sampled_curve
from vantenna.uncertainty.covariance import Spread, spread
from vantenna.uncertainty.derived import derive
from vantenna.uncertainty.estimates import correlations, estimate_parameters, reported_names
from vantenna.uncertainty.intervals import Intervals, find_intervals


def _check_boresights(problem: Problem, settings: FitSettings) -> None:
    for name in (*settings.fix, *settings.bounds):
        if family(name)[0] == BORESIGHT != name and name not in problem.table.index:
            raise InputError(f"There is no {name}: the fit has {len(problem.patterns)} pattern(s).")


def _in_files_angles(solution: Solution) -> Solution:
    """The same solution, with each free boresight on the turn that its file uses."""
    table, vector = solution.problem.table, solution.point.vector.copy()
    for part in solution.problem.parts:
        i, measurement = table.index[part.turn], part.series.dataset.measurement
        if isinstance(measurement, Pattern) and math.isinf(table.low[i]):
            centre = math.degrees(measurement.angle.min() + measurement.angle.max()) / 2
            vector[i] = wrap_degrees(vector[i], centre)
    return replace(solution, point=replace(solution.point, vector=vector))


def _profile(
    solution: Solution, about: Spread, intervals: Intervals, settings: FitSettings
) -> list[str]:
    """Put lmfit's profile intervals in place, and warn of those that it could not trace."""
    table = solution.problem.table
    names = [name for name in reported_names(solution.problem, settings) if table.varies(name)]
    traced = profile_intervals(
        solution, about.stderr, {n: about.rise(table.index[n]) for n in names}
    )
    for name, (low, high) in traced.items():
        i = table.index[name]
        if intervals.rivals:  # a profile stops at the first ridge, and would lose them
            low, high = min(low, intervals.low[i]), max(high, intervals.high[i])
        intervals.low[i], intervals.high[i] = low, high
    return [
        f"lmfit could not trace the profile of {name} to both ends, so it has the default interval."
        for name in names
        if name not in traced
    ]


def _fitted_data(solution: Solution, about: Spread, misfit: Misfit) -> FittedData:
    part, series, values = misfit.part, misfit.part.series, solution.values

    def in_files_order(flags: Flags) -> Flags:
        return flags[np.argsort(series.order)]

    systematic = misfit.systematic if misfit.is_systematic else 0.0
    floor, turn = values[part.receiver.floor], math.radians(values[part.turn])
    return FittedData(
        measurement=series.dataset.measurement,
        load=series.dataset.load,
        arm=part.antenna.arm(values),
        scale_db=series.reference_db + values[part.receiver.scale] * DB_PER_NEPER,
        floor_db=series.reference_db + 10 * math.log10(floor)
        if floor > 2 * NO_FLOOR
        else -math.inf,
        set_aside=in_files_order(misfit.set_aside),
        clipped=in_files_order(series.clipped & ~misfit.set_aside),
        residual_rms=misfit.rms,
        systematic_rms=systematic,
        curve=sampled_curve(solution, about, part, systematic),
        apex_angle=math.radians(values[APEX]) if series.is_pattern else 0.0,
        boresight=turn if series.is_pattern else 0.0,
        phase_offset=0.0 if series.is_pattern else turn,
        phase_sign=part.phase_sign,
    )


def fit_frequency(
    experiment: Experiment,
    datasets: Sequence[DataSet],
    shared_apex: Estimate | None = None,
    seek_cause: bool = True,
) -> FitResult:
    """Fit an experiment's data sets at one frequency.

    `shared_apex` is an apex angle found across the band, whose uncertainty is carried through.
    """
    antenna, settings, held = experiment.antenna, experiment.settings, {}
    problem = pose(antenna, datasets, settings)
    _check_boresights(problem, settings)
    if shared_apex and shared_apex.value and problem.patterns:
        problem = problem.with_unknown(APEX, value=shared_apex.value, vary=False)
        held = {APEX: shared_apex.stderr or 0.0}
    solution, minimizer_result = polish(_in_files_angles(solve(problem)))
    misfits, about = measure_misfits(solution), spread(solution, held)
    fits = all(misfit.badness < 1.5 for misfit in misfits)
    intervals = find_intervals(solution, about, profile=fits)

    warnings = list(experiment.warnings)
    if antenna.end_length is None:
        warnings.append(
            "The end length was assumed to be a quarter wavelength at the frequency fitted. Z_C "
            "and the best resistor depend on it: give end_length if it is not."
        )
    if settings.profile and fits:
        warnings += _profile(solution, about, intervals, settings)
    if disagreement := find_disagreement(antenna, datasets, settings, solution):
        warnings.append(disagreement.sentence)
        intervals.admit(*disagreement.sides)
    if detuning := find_detuning(solution) if fits else None:
        intervals.admit(detuning.vector)

    def find_cause() -> str | None:
        cause = likely_cause(antenna, datasets, solution) if seek_cause else None
        return cause or (disagreement.sentence if disagreement else None)

    least_alpha = float(intervals.low[problem.table.index[ALPHA]])
    judgement = judge(solution, misfits, least_alpha, settings, detuning, find_cause)
    poor = judgement.verdict == "poor"
    parameters = estimate_parameters(solution, about, intervals, settings, poor)
    if shared_apex:
        parameters[APEX] = shared_apex
    derived = derive(solution, about, intervals, parameters, antenna.wire_radius, poor)
    warnings += cautions(solution, misfits, intervals, parameters, settings, detuning, poor)
    return FitResult(
        source=experiment.source,
        frequency_hz=problem.frequency,
        model=settings.model,
        verdict=judgement.verdict,
        verdict_reason=judgement.reason,
        parameters=parameters,
        derived=derived,
        correlations=correlations(problem, about, parameters),
        advice=() if poor else advise(solution, parameters, derived),
        warnings=tuple(dict.fromkeys(warnings)),
        antenna=replace(antenna, end_length=solution.values[END_LENGTH]),
        end_length_assumed=antenna.end_length is None,
        settings=settings,
        data=tuple(_fitted_data(solution, about, misfit) for misfit in misfits),
        lmfit=minimizer_result,
        about=experiment.about,
    )
