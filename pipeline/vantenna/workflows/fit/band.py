"""Whole experiments: a fit for each frequency, one Δ across a band, several as one antenna."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, DataSet, Experiment
from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate, FitResult
from vantenna.core.units import format_frequency, format_length
from vantenna.fitting.settings import check_settings
from vantenna.workflows.fit.one_frequency import fit_frequency

#: Looking for the cause of a poor fit costs some fifty fits, and in a sweep it is one cause.
_CAUSES_SOUGHT = 2


def _by_frequency(experiment: Experiment) -> list[list[DataSet]]:
    groups: dict[float, list[DataSet]] = {}
    for dataset in experiment.datasets:
        groups.setdefault(dataset.frequency, []).append(dataset)
    return list(groups.values())


def count_fits(experiment: Experiment) -> int:
    """How many times `fit_experiment` will report progress."""
    count = len(_by_frequency(experiment))
    return count * 2 if experiment.settings.shared_apex and count > 1 else count


def _shared_apex(fits: Sequence[FitResult]) -> tuple[Estimate, bool] | None:
    """The apex angle of a band, and whether its frequencies agree on it.

    Noise averages down across the band. The model's error is much the same at neighbouring
    frequencies, so where it shows, the uncertainty does not shrink.
    """
    usable = [f for f in fits if f.verdict != "poor" and f.parameters[APEX].stderr]
    if not usable:
        return None
    value, stderr = np.array(
        [(f.parameters[APEX].value, f.parameters[APEX].stderr) for f in usable]
    ).T
    weight = stderr**-2 / np.sum(stderr**-2)
    mean = float(weight @ value)
    scatter = float(np.sum(((value - mean) / stderr) ** 2)) / max(len(usable) - 1, 1)
    # Error that shows through the noise at some frequencies is there at the others too.
    smooth = np.mean([f.verdict == "approximate" for f in usable]) > 0.03
    shares = weight * stderr * math.sqrt(max(scatter, 1.0))
    total = float(shares.sum() if smooth else np.linalg.norm(shares))
    estimate = Estimate(mean, total, mean - 2 * total, mean + 2 * total, "fitted")
    return replace(estimate, note=f"Shared by {len(usable)} frequencies."), scatter < 6


def fit_experiment(
    experiment: Experiment, advance: Callable[[], None] | None = None
) -> list[FitResult]:
    """One fit for each of an experiment's frequencies, calling `advance` after each."""
    check_settings(experiment.settings)
    groups = _by_frequency(experiment)

    def fit_each(apex: Estimate | None) -> list[FitResult]:
        fits: list[FitResult] = []
        poor = 0
        for group in groups:
            try:
                fits.append(fit_frequency(experiment, group, apex, poor < _CAUSES_SOUGHT))
            except InputError as error:
                place = f" at {format_frequency(group[0].frequency)}" if len(groups) > 1 else ""
                raise InputError(f"{experiment.source}{place}: {error}") from None
            poor += fits[-1].verdict == "poor"
            if advance:
                advance()
        return fits

    fits = fit_each(None)
    if not experiment.settings.shared_apex or len(groups) == 1 or APEX in experiment.settings.fix:
        return fits
    shared = _shared_apex(fits)
    if shared is None:
        warning = "No frequency determines the apex angle, so none could be shared."
    elif not shared[1]:
        warning = (
            "The frequencies disagree on the apex angle, so each keeps its own. Check the arm "
            "length, and that the antenna did not move."
        )
    else:
        return fit_each(shared[0])
    return [replace(fit, warnings=(*fit.warnings, warning)) for fit in fits]


def _same_antenna(one: Experiment, other: Experiment) -> None:
    for key in ("arm_length", "end_length"):
        a, b = getattr(one.antenna, key), getattr(other.antenna, key)
        if a != b and (a is None or b is None or not math.isclose(a, b, rel_tol=2e-3)):
            said = ["not given" if x is None else format_length(x) for x in (a, b)]
            raise InputError(
                f"A joint fit needs one antenna, but {key} is {said[0]} in {one.source} and "
                f"{said[1]} in {other.source}. Make them agree, or fit them apart."
            )
    if one.settings != other.settings:
        raise InputError(
            f"A joint fit needs one [fit] table, but {one.source} and {other.source} differ in "
            "theirs. Make them agree."
        )


def join(experiments: Sequence[Experiment]) -> Experiment:
    """Experiments on one antenna, usually with different resistors, as one experiment."""
    first = experiments[0]
    for other in experiments[1:]:
        _same_antenna(first, other)
    radius = next((e.antenna.wire_radius for e in experiments if e.antenna.wire_radius), None)
    return Experiment(
        source=" + ".join(experiment.source for experiment in experiments),
        antenna=Antenna(first.antenna.arm_length, first.antenna.end_length, radius),
        datasets=tuple(dataset for experiment in experiments for dataset in experiment.datasets),
        settings=first.settings,
        about=first.about,
        warnings=tuple(dict.fromkeys(w for experiment in experiments for w in experiment.warnings)),
    )
