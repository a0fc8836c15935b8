"""A whole experiment: a fit for each frequency, and one Δ and one resistor across the band."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.experiment import DataSet, Experiment
from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate, FitResult
from vantenna.core.units import format_frequency
from vantenna.diagnosis.far_field import far_field_sentence
from vantenna.fitting.settings import check_settings
from vantenna.models.assembly import Assembly
from vantenna.models.s11.band import BandPoint
from vantenna.theory.impedance import least_mismatch, nearest_e24
from vantenna.workflows.fit.one_frequency import Fitted, fit_one_frequency, with_shared_apex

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

    Δ is the only unknown that the frequencies share. So the product of their likelihoods peaks at
    the weighted mean of their own values, which is the result of one fit to them all.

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
    datasets = (d for fit in usable for d in fit.assembly.sources)
    averaged = float(np.linalg.norm(shares["noise"])) / min(d.independence for d in datasets) ** 0.5
    budget["noise"] = noise = min(averaged, budget["noise"])
    budget["model"] = math.hypot(budget["model"], noise * math.sqrt(max(scatter - 1, 0.0)))
    half, note = math.hypot(*budget.values()), f"Shared by {len(usable)} frequencies."
    shared = Estimate(mean, half / 2, mean - half, min(mean + half, 180.0), "fitted", note, budget)
    return shared, scatter < _DISAGREE_FROM


def _band_load(fits: Sequence[Fitted]) -> list[dict[str, Estimate]]:
    """For each fit: the one resistor whose worst mismatch across the band is least."""
    found: list[dict[str, Estimate]] = [{} for _ in fits]
    points, bests = [], []
    for fit in fits:
        best = fit.result.derived["best_load_ohm"]
        if best.value and fit.matching:
            end_phase = fit.result.data[0].arm.end_phase
            own = BandPoint(fit.result.frequency_hz, end_phase, fit.matching.mismatch)
            acting = [one for one in (own, *fit.band) if abs(math.sin(one.end_phase)) > _ACTS_FROM]
            points += acting
            bests += [best] if acting else []
    if len(points) < 2:
        return found
    ohms = least_mismatch(lambda r: np.max([np.abs(one.mismatch(r)) for one in points], axis=0))
    spans = np.array([(best.low, best.high, best.value) for best in bests], float)
    ratios = np.nan_to_num(spans[:, :2] / spans[:, 2:], nan=1.0)
    low, high = (ohms * np.median(ratios, axis=0)).tolist()
    note = f"The best compromise over {len(bests)} frequencies."
    if any(fit.band for fit in fits):
        ends = (format_frequency(end(one.frequency for one in points), 3) for end in (min, max))
        note = f"The best compromise from {' to '.join(ends)}."
    e24 = nearest_e24(ohms)
    for names, fit in zip(found, fits, strict=True):
        names["band_load_ohm"] = Estimate(ohms, (high - low) / 4, low, high, "fitted", note)
        names["band_load_e24_ohm"] = Estimate(e24, status="fixed")
        names["reflection_at_band_load"] = fit.result.derived["reflection_at_e24"]
        if fit.matching and fit.result.derived["best_load_ohm"].value:
            reflection = abs(fit.matching.reflection(e24))
            names["reflection_at_band_load"] = Estimate(reflection, status="fixed")
    return found


def _band_advice(derived: Mapping[str, Estimate]) -> list[str]:
    """For one fit whose data span a band. The report advises on a band of several fits."""
    if not (band := derived.get("band_load_ohm")):
        return []
    ohms = derived["band_load_e24_ohm"].value
    return [f"{band.note.removesuffix('.')} is {ohms:g} Ω, should you use the whole band."]


def fit_experiment(
    experiment: Experiment, advance: Callable[[], None] = lambda: None
) -> list[FitResult]:
    """One fit for each of an experiment's frequencies, calling `advance` after each."""
    settings, groups, warnings = experiment.settings, _by_frequency(experiment), []
    check_settings(settings)
    fits: list[Fitted] = []
    for group in groups:
        try:
            assembly = Assembly(experiment.antenna, group, settings)
            fits.append(fit_one_frequency(experiment, assembly, fits[-1] if fits else None))
        except InputError as error:
            place = f" at {format_frequency(group[0].frequency)}" if len(groups) > 1 else ""
            raise InputError(f"{experiment.source}{place}: {error}") from None
        advance()
    if distances := [fit.least_distance for fit in fits if fit.least_distance]:
        warnings.append(far_field_sentence(max(distances)))
    if settings.shared_apex and len(groups) > 1 and APEX not in settings.fix:
        if (shared := _shared_apex(fits)) is None:
            warnings.append("No frequency determines the apex angle, so none could be shared.")
        elif shared[1]:
            for i, fit in enumerate(fits):
                fits[i] = with_shared_apex(experiment, fit, shared[0])
                advance()
        else:
            warnings.append(
                "The frequencies disagree on the apex angle, so each keeps its own. Check the arm "
                "length, and that the antenna did not move."
            )
    return [
        replace(
            fit.result,
            warnings=(*fit.result.warnings, *warnings),
            derived={**fit.result.derived, **more},
            advice=(*fit.result.advice, *(_band_advice(more) if len(fits) == 1 else ())),
        )
        for fit, more in zip(fits, _band_load(fits), strict=True)
    ]
