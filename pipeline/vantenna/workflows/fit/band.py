"""A whole experiment: a fit for each frequency, and one Δ and one resistor across the band."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.experiment import DataSet, Experiment
from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate, FitResult
from vantenna.core.units import format_frequency
from vantenna.diagnosis.examination import Examination, examine
from vantenna.diagnosis.far_field import far_field_sentence
from vantenna.fitting.settings import check_settings
from vantenna.theory.impedance import least_mismatch, nearest_e24
from vantenna.workflows.fit.one_frequency import Fitted, conclude

#: Looking for the cause of a poor fit costs some fifty fits, and in a sweep it is one cause.
_CAUSES_SOUGHT = 2
#: The χ² for each frequency about the shared Δ, beyond which they disagree on it.
_DISAGREE_FROM = 6.0
#: Below this |sin βh_T| no resistor matches, and such a frequency would rule the compromise.
_ACTS_FROM = 0.5


def _by_frequency(experiment: Experiment) -> list[list[DataSet]]:
    groups: dict[float, list[DataSet]] = {}
    for dataset in experiment.datasets:
        groups.setdefault(dataset.frequency, []).append(dataset)
    return list(groups.values())


def count_fits(experiment: Experiment) -> int:
    """How many times `fit_experiment` will report progress."""
    count = len(_by_frequency(experiment))
    return count * 2 if experiment.settings.shared_apex and count > 1 else count


def _shared_apex(fits: Sequence[Fitted]) -> tuple[Estimate, bool] | None:
    """The apex angle of a band, and whether its frequencies agree on it.

    Noise averages down across the band, as far as its frequencies are independent. The model's
    error and the tolerances are much the same at neighbouring frequencies, and do not.
    """
    usable = [f for f in fits if f.result.verdict != "poor" and f.result.parameters[APEX].stderr]
    if not usable:
        return None
    angles = [fit.result.parameters[APEX] for fit in usable]
    value, stderr = np.array([(one.value, one.stderr) for one in angles]).T
    weight = stderr**-2 / np.sum(stderr**-2)
    mean = float(weight @ value)
    scatter = float(np.sum(((value - mean) / stderr) ** 2)) / max(len(usable) - 1, 1)
    keys = dict.fromkeys(key for one in angles for key in one.budget)
    shares = {key: weight * [one.budget.get(key, 0.0) for one in angles] for key in keys}
    budget = {key: float(share.sum()) for key, share in shares.items()}
    datasets = (d for fit in usable for d in fit.examined.solution.problem.datasets)
    averaged = float(np.linalg.norm(shares["noise"])) / min(d.independence for d in datasets) ** 0.5
    budget["noise"] = noise = min(averaged, budget["noise"])
    budget["model"] = math.hypot(budget["model"], noise * math.sqrt(max(scatter - 1, 0.0)))
    half, note = math.hypot(*budget.values()), f"Shared by {len(usable)} frequencies."
    shared = Estimate(mean, half / 2, mean - half, min(mean + half, 180.0), "fitted", note, budget)
    return shared, scatter < _DISAGREE_FROM


def _band_load(fits: Sequence[Fitted]) -> list[dict[str, Estimate]]:
    """For each fit: the one resistor whose worst mismatch across the band is least."""
    found: list[dict[str, Estimate]] = [{} for _ in fits]
    if len(fits) < 2:
        return found
    solutions = [fit.examined.solution for fit in fits]
    models = [(one.problem.best_matched(one.values).antenna, one.values) for one in solutions]
    matchings = [model.matching(values) for model, values in models]
    mismatches, bests = [], []
    for fit, (model, values), matching in zip(fits, models, matchings, strict=True):
        best = fit.result.derived["best_load_ohm"]
        acts = abs(math.sin(model.arm(values).end_phase)) > _ACTS_FROM
        if best.value and acts and matching:
            mismatches.append(matching.mismatch)
            bests.append(best)
    if len(bests) < 2:
        return found
    ohms = least_mismatch(lambda r: np.max([mismatch(r) for mismatch in mismatches], axis=0))
    spans = np.array([(best.low, best.high, best.value) for best in bests], float)
    ratios = np.nan_to_num(spans[:, :2] / spans[:, 2:], nan=1.0)
    low, high = (ohms * np.median(ratios, axis=0)).tolist()
    note = f"The best compromise over {len(bests)} frequencies."
    e24 = nearest_e24(ohms)
    for names, fit, matching in zip(found, fits, matchings, strict=True):
        names["band_load_ohm"] = Estimate(ohms, (high - low) / 4, low, high, "fitted", note)
        names["band_load_e24_ohm"] = Estimate(e24, status="fixed")
        names["reflection_at_band_load"] = fit.result.derived["reflection_at_e24"]
        if matching and fit.result.derived["best_load_ohm"].value:
            reflection = float(matching.reflections(np.array([e24]))[0])
            names["reflection_at_band_load"] = Estimate(reflection, status="fixed")
    return found


def fit_experiment(
    experiment: Experiment, advance: Callable[[], None] | None = None
) -> list[FitResult]:
    """One fit for each of an experiment's frequencies, calling `advance` after each."""
    settings, groups, warnings = experiment.settings, _by_frequency(experiment), []
    check_settings(settings)

    def fit_each(examinations: Iterable[Examination], apex: Estimate | None) -> list[Fitted]:
        fits: list[Fitted] = []
        try:
            for examined in examinations:
                poor = sum(fit.result.verdict == "poor" for fit in fits)
                fits.append(conclude(experiment, examined, poor < _CAUSES_SOUGHT, apex))
                if advance:
                    advance()
        except InputError as error:
            place = f" at {format_frequency(groups[len(fits)][0].frequency)}" * (len(groups) > 1)
            raise InputError(f"{experiment.source}{place}: {error}") from None
        return fits

    fits = fit_each((examine(experiment.antenna, group, settings) for group in groups), None)
    if distances := [fit.least_distance for fit in fits if fit.least_distance]:
        warnings.append(far_field_sentence(max(distances)))
    if settings.shared_apex and len(groups) > 1 and APEX not in settings.fix:
        if (shared := _shared_apex(fits)) is None:
            warnings.append("No frequency determines the apex angle, so none could be shared.")
        elif shared[1]:
            fits = fit_each([fit.examined for fit in fits], shared[0])
        else:
            warnings.append(
                "The frequencies disagree on the apex angle, so each keeps its own. Check the arm "
                "length, and that the antenna did not move."
            )
    return [
        replace(one, warnings=(*one.warnings, *warnings), derived={**one.derived, **more})
        for one, more in zip((fit.result for fit in fits), _band_load(fits), strict=True)
    ]
