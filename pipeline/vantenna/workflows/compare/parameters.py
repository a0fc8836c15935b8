"""Fitted parameters side by side, and whether their 95 % intervals overlap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from vantenna.core.result import Estimate, FitResult
from vantenna.core.units import format_frequency
from vantenna.workflows.compare.sources import Source, reference_indices, told_apart, unique

_DERIVED = ("best_load_ohm", "reflection_magnitude", "gain_dbi")


@dataclass(frozen=True, eq=False)
class ComparedFit:
    """One fit's column of the table."""

    label: str
    fit: FitResult
    estimates: Mapping[str, Estimate]
    #: The label of the fit that it is set against; None for such a fit itself.
    reference: str | None
    #: Whether each interval overlaps the reference's; None where that says nothing.
    agrees: Mapping[str, bool | None]


def _estimates(fit: FitResult) -> dict[str, Estimate]:
    derived = () if fit.verdict == "poor" else _DERIVED
    return {**fit.parameters} | {name: fit.derived[name] for name in derived if name in fit.derived}


def _interval(estimate: Estimate) -> tuple[float, float] | None:
    if estimate.low is not None and estimate.high is not None:
        return estimate.low, estimate.high
    if estimate.status == "fixed" and estimate.value is not None:
        return estimate.value, estimate.value
    return None


def _overlap(name: str, one: Estimate, other: Estimate) -> bool | None:
    a, b = _interval(one), _interval(other)
    if a is None or b is None or one.status == other.status == "fixed":
        return None
    turns = round((sum(a) - sum(b)) / 720) if name.endswith("_deg") else 0
    return a[0] <= b[1] + 360 * turns and b[0] + 360 * turns <= a[1]


def compare_fits(sources: Sequence[Source]) -> tuple[ComparedFit, ...]:
    """Every fit in the sources against its reference. A poor fit is not judged."""
    fits = [fit for source in sources for fit in source.fits]
    labels: list[str] = []
    for source in sources:
        words = [(fit.source, format_frequency(fit.frequency_hz)) for fit in source.fits]
        labels += told_apart(source.name, words)
    labels = unique(labels)
    places = [(i, fit.frequency_hz) for i, source in enumerate(sources) for fit in source.fits]
    compared = []
    for i, j in enumerate(reference_indices(places)):
        ours, theirs = _estimates(fits[i]), _estimates(fits[j])
        judged = i != j and "poor" not in (fits[i].verdict, fits[j].verdict)
        agrees = {
            name: _overlap(name, estimate, theirs.get(name, Estimate())) if judged else None
            for name, estimate in ours.items()
        }
        reference = labels[j] if i != j else None
        compared.append(ComparedFit(labels[i], fits[i], ours, reference, agrees))
    return tuple(compared)
