"""One fit, in five steps: pose, fit, select, intervals, conclude."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER
from vantenna.core.experiment import Experiment
from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate, FitResult, FittedData
from vantenna.diagnosis.agreement import find_disagreement, is_better_apart
from vantenna.diagnosis.closed_form import select_with_correction
from vantenna.diagnosis.conclusion import conclude
from vantenna.diagnosis.far_field import least_distance
from vantenna.diagnosis.neighbour import continued
from vantenna.diagnosis.phase import select_with_phase
from vantenna.diagnosis.selection import Selection
from vantenna.fitting.fit import Fit, maximise
from vantenna.fitting.goodness import Goodness, goodness, is_poor
from vantenna.fitting.problem import pose
from vantenna.fitting.search import search
from vantenna.models.assembly import Assembly
from vantenna.models.geometry import END_LENGTH
from vantenna.models.receiver import NO_FLOOR
from vantenna.models.s11.band import BandPoint, band_points, curve_with
from vantenna.models.seams import Matching
from vantenna.uncertainty.band import sampled_curve
from vantenna.uncertainty.derived import Derivation
from vantenna.uncertainty.estimates import correlations
from vantenna.uncertainty.intervals import find_intervals
from vantenna.workflows.fit.lmfit_result import lmfit_result


@dataclass(frozen=True, eq=False)
class Fitted:
    """A result, with what a band of them needs besides."""

    result: FitResult
    assembly: Assembly
    selection: Selection
    matching: Matching | None
    #: Metres below which the assumed far field would put Δ outside its interval.
    least_distance: float | None
    #: What other resistors would do at other frequencies, if the data span a band.
    band: Sequence[BandPoint] = ()


def fit_one_frequency(
    experiment: Experiment, assembly: Assembly, neighbour: Fitted | None = None
) -> Fitted:
    """Fit the measurements that an experiment has at one frequency.

    Parameters
    ----------
    experiment
        It gives the result its source, its title and the readers' warnings.
    assembly
        The antenna, those measurements and the settings.
    neighbour
        The fit at the frequency before, in a sweep. Starting from it spares most of the search.
    """
    problem = pose(assembly).thinned()
    selection = (
        continued(problem, neighbour.selection) if neighbour and assembly.corrected else None
    )
    if selection is None:
        maxima = search(problem)
        selection = (
            select_with_phase(maxima)
            if assembly.corrected
            else select_with_correction(assembly, maxima)
        )
        if selection.corrections and is_better_apart(maxima[0], selection.fit):
            selection = Selection(maxima[0], maxima=tuple(maxima[1:]))
    selection = _checked_for_agreement(_on_all_readings(selection))
    return _reported(experiment, assembly, selection)


def _reported(experiment: Experiment, assembly: Assembly, selection: Selection) -> Fitted:
    """The last two steps: the intervals and the conclusion."""
    fit, settings = selection.fit, assembly.settings
    profile = False if is_poor(fit) else settings.profile or None
    rivals = (*selection.maxima, *selection.rivals)
    estimates = find_intervals(fit, rivals, Derivation.of(fit), profile)
    conclusion = conclude(assembly, selection, estimates)
    antenna = fit.problem.best_matched(fit.values).antenna
    matching = antenna.matching(fit.values, conclusion.trust_resistor)
    data = [_fitted_data(fit, judged) for judged in goodness(fit)]
    band: Sequence[BandPoint] = ()
    if matching and (advised := conclusion.derived["best_load_e24_ohm"].value):
        band = band_points(fit.problem.datasets, fit.values, matching)
        curves = (curve_with(one, fit.values, matching, advised) for one in fit.problem.datasets)
        data = [replace(one, advised=curve) for one, curve in zip(data, curves, strict=True)]
    result = FitResult(
        source=experiment.source,
        frequency_hz=assembly.sources[0].frequency,
        model=settings.model,
        verdict=conclusion.verdict,
        verdict_reason=conclusion.verdict_reason,
        parameters=conclusion.parameters,
        derived=conclusion.derived,
        correlations=correlations(fit, conclusion.parameters),
        advice=conclusion.advice,
        warnings=tuple(dict.fromkeys([*experiment.warnings, *conclusion.warnings])),
        antenna=replace(assembly.antenna, end_length=fit.values[END_LENGTH]),
        end_length_assumed=assembly.antenna.end_length is None,
        settings=settings,
        data=tuple(data),
        lmfit=lmfit_result(fit, estimates),
        causes=conclusion.causes,
        is_corrected=assembly.corrected,
        about=experiment.about,
    )
    nearest = None if result.verdict == "poor" else least_distance(fit, result.parameters[APEX])
    return Fitted(result, assembly, selection, matching, nearest, band)


def with_shared_apex(experiment: Experiment, fitted: Fitted, apex: Estimate) -> Fitted:
    """Refitted with Δ held at the band's. That Δ's half-width enters the budget as a tolerance."""
    fit = fitted.selection.fit
    if APEX not in fit.problem.free:
        return fitted
    shared = replace(fit.problem.unknowns[APEX], value=apex.value or 0.0, vary=False)
    problem = fit.problem.with_unknown(shared.stated("shared_apex", 2 * (apex.stderr or 0.0)))
    selection = replace(fitted.selection, fit=maximise(problem, fit.values, fit.covariances))
    again = _reported(experiment, fitted.assembly, selection)
    return replace(
        again, result=replace(again.result, parameters={**again.result.parameters, APEX: apex})
    )


def _on_all_readings(selection: Selection) -> Selection:
    """Refit with every reading, where the search and the test used a thinned copy of a scan."""
    fit = selection.fit
    if all(dataset.readings.thinned_from is None for dataset in fit.problem.datasets):
        return selection
    whole = (one.with_readings(one.readings.whole()) for one in fit.problem.datasets)
    return replace(selection, fit=maximise(fit.problem.with_datasets(whole), fit.values))


def _checked_for_agreement(selection: Selection) -> Selection:
    has_known_fault = any(finding.spoils_fit for finding in selection.findings)
    if has_known_fault or not (found := find_disagreement(selection.fit)):
        return selection
    findings, rivals = (*selection.findings, found.finding), (*selection.rivals, *found.fits)
    return replace(selection, findings=findings, rivals=rivals)


def _fitted_data(fit: Fit, judged: Goodness) -> FittedData:
    dataset, values = judged.dataset, fit.values
    readings, receiver = dataset.readings, dataset.receiver
    in_files_order = np.argsort(readings.order)
    floor = values[receiver.floor]
    floor_db = 10 * math.log10(floor) if floor > 1e4 * NO_FLOOR else -math.inf
    return FittedData(
        measurement=readings.source.measurement,
        load=readings.source.load,
        arm=dataset.antenna.currents(values).arm,
        scale_db=readings.reference_db + values[receiver.scale] * DB_PER_NEPER,
        floor_db=readings.reference_db + floor_db,
        set_aside=judged.set_aside[in_files_order],
        clipped=(readings.clipped & ~judged.set_aside)[in_files_order],
        residual_rms=judged.rms,
        systematic_rms=judged.systematic,
        curve=sampled_curve(fit, dataset, judged.systematic),
        apex_angle=math.radians(values[APEX]),
        boresight=-float(dataset.observable.argument(np.zeros(1), values)[0]),
        phase_offset=receiver.phase_offset(values),
        phase_sign=readings.phase_sign,
        phase_used=readings.phase is not None,
    )
