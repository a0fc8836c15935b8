"""What each file named in a comparison holds."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from vantenna import ingest
from vantenna.core.errors import InputError
from vantenna.core.reading import Reading
from vantenna.core.result import FitResult
from vantenna.core.units import FREQUENCY_ROUNDING, format_frequency
from vantenna.corrections.gate import sweep_problems
from vantenna.storage import load_results
from vantenna.workflows.compare.sources import Source
from vantenna.workflows.experiment.corrected import corrected, narrowed, scans, without_edges
from vantenna.workflows.experiment.plan import FilePlan, plan_of
from vantenna.workflows.experiment.request import requested_experiment


def _data(reading: Reading, plan: FilePlan, chosen: bool, warnings: list[str]) -> Source:
    if not chosen and any(c.preferred and c.measurement.kind == "pattern" for c in reading.cuts):
        took = "took the plane of the V. For all, give --cut all."
        reading = narrowed(reading, lambda c: c.preferred or c.measurement.kind != "pattern", took)
    reading = without_edges(corrected(reading, plan), plan)
    warnings += reading.warnings
    found = reading.measurements
    if plan.hints.given.ignore_file_frequency and len({m.frequency for m in found}) == 1:
        found = tuple(replace(m, frequency=plan.frequency) for m in found)
    return Source(reading.source, found)


def _why_not_gated(reading: Reading) -> str:
    return next((problem for scan in scans(reading)[:1] for problem in sweep_problems(scan)), "")


def _why_no_gain(reading: Reading) -> str:
    cut = reading.cuts[0]
    said = f"{cut.columns.get('level')} {cut.units.get('level')}".lower()
    in_dbi = cut.measurement.correction("gain") or "dbi" in said or "gain" in said
    return "It holds gains already." if in_dbi else ""


def _plans(readings: list[Reading], plan: FilePlan, warnings: list[str]) -> list[FilePlan]:
    """Each file's plan, without a correction that suits another file but not this one.

    A room's sweep is usually set against a chamber's or a solver's finished pattern.
    """
    plans = [plan] * len(readings)
    for asked, keys, why_not in (
        (plan.gate, ("gate",), _why_not_gated),
        (plan.keys.reference is not None, ("reference", "reference_gain"), _why_no_gain),
    ):
        # One that suits no file stays, and is refused with the reason.
        if not asked or all(reasons := [why_not(reading) for reading in readings]):
            continue
        for i, reason in enumerate(reasons):
            if reason:
                plans[i] = replace(plan, keys=plans[i].keys.model_copy(update=dict.fromkeys(keys)))
                warnings.append(f"{readings[i].source} is compared without --{keys[0]}. {reason}")
    return plans


def _at(frequency: float, source: Source) -> Source:
    """What a result or an experiment holds at one frequency."""
    stated = {m.frequency for m in source.measurements} | {fit.frequency_hz for fit in source.fits}
    nearest = min(filter(None, stated), key=lambda f: abs(f - frequency))
    if not math.isclose(nearest, frequency, rel_tol=FREQUENCY_ROUNDING):
        raise InputError(
            f"{source.name} has nothing at {format_frequency(frequency)}; its nearest is "
            f"{format_frequency(nearest)}. Change --frequency, or leave it out to compare all."
        )
    return Source(
        source.name,
        [m for m in source.measurements if m.frequency == nearest],
        [fit for fit in source.fits if fit.frequency_hz == nearest],
    )


def _finished(item: Any, name: str, plan: FilePlan, warnings: list[str]) -> Source | None:
    """A fit, a result (or its folder) or an experiment; None for data that are still to be read."""
    fits = list(item) if isinstance(item, list | tuple) else [item]
    if fits and all(isinstance(fit, FitResult) for fit in fits):
        return Source(f"fit of {fits[0].source}", fits=fits)
    if not isinstance(item, str | os.PathLike):
        return None
    path = Path(item)
    stored = path / "result.json" if os.path.isfile(path / "result.json") else path
    if stored.suffix.lower() == ".json":
        results = load_results(stored)
        if not results.fits:
            raise InputError(f"{stored} holds no fit. Leave it out, or run 'vantenna fit' again.")
        warnings += [f"{stored}: {f.source} was not fitted." for f in results.failures]
        return Source(name, fits=results.fits)
    if path.suffix.lower() != ".toml":
        return None
    given = dict(plan.keys)
    experiment = requested_experiment(path, name, given)
    warnings += experiment.warnings
    return Source(
        name, [replace(d.measurement, frequency=d.frequency) for d in experiment.datasets]
    )


def load_sources(items: list[Any], keys: Mapping[str, Any], warnings: list[str]) -> list[Source]:
    """A source for each item, read and corrected as `keys` ask."""
    plan, hints = plan_of(keys)
    sources = [_finished(item, str(item), plan, warnings) for item in items]
    if plan.frequency:
        sources = [source and _at(plan.frequency, source) for source in sources]
    readings = [
        item if isinstance(item, Reading) else ingest.read(item, hints)
        for item, source in zip(items, sources, strict=True)
        if source is None
    ]
    chosen = bool(hints.get("cut") or hints.get("pattern", {}).get("cut"))
    plans = _plans(readings, plan, warnings)
    data = (_data(r, own, chosen, warnings) for r, own in zip(readings, plans, strict=True))
    return [source or next(data) for source in sources]
