"""The curves that a set of files holds, named, and each paired with its reference."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.measurement import Current, Measurement
from vantenna.core.result import FitResult, FittedData
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency
from vantenna.ingest.assemble import numbered
from vantenna.workflows.compare.curves import ComparedCurve, Origin, curve_of
from vantenna.workflows.experiment.build import SAME_FREQUENCY

#: Eight to a degree.
_FITTED_POINTS = 2881


@dataclass(frozen=True, eq=False)
class Source:
    """What one file holds: measurements or fits."""

    name: str
    measurements: Sequence[Measurement] = ()
    fits: Sequence[FitResult] = ()


def _same_frequency(one: float | None, other: float | None) -> bool:
    return bool(one and other and math.isclose(one, other, rel_tol=SAME_FREQUENCY))


def told_apart(name: str, items: Sequence[tuple[str, str]]) -> list[str]:
    """A file's name for each of its items, and those of the item's two words that it needs."""
    firsts = Counter(first for first, _ in set(items))
    parts = ((name, one * (len(firsts) > 1), two * (firsts[one] > 1)) for one, two in items)
    return [", ".join(filter(None, each)) for each in parts]


def unique(labels: Sequence[str]) -> list[str]:
    """The labels, with any that repeat numbered."""
    pairs = zip(labels, numbered(labels), strict=True)
    return [f"{label} #{number}" if number else label for label, number in pairs]


def reference_indices(items: Sequence[tuple[int, float | None]]) -> list[int]:
    """For each (source, frequency), the item to set it against; a reference points to itself.

    That is the first item of all, unless the first source shares the frequency with another.
    """
    indices = []
    for _, frequency in items:
        alike = [i for i, (_, other) in enumerate(items) if _same_frequency(frequency, other)]
        sources = {items[i][0] for i in alike}
        indices.append(alike[0] if items[0][0] in sources and len(sources) > 1 else 0)
    return indices


def _fitted(fit: FitResult, data: FittedData) -> Measurement:
    """The fitted curve, finely sampled, only where there were readings to hold it."""
    m = data.measurement
    readings = curve_of(m, fit.source, "readings", 0)
    x = np.linspace(*readings.ends, _FITTED_POINTS)
    x = np.concatenate([x[readings.covers(x)], m.x])
    curve: dict[str, Any] = {m.axis.name: x, "level_db": data.model_level_db(x)}
    return replace(m, **curve, phase=data.model_phase(x), frequency=fit.frequency_hz)


def _in_unit(m: Measurement, unit: str, label: str) -> Measurement:
    if not isinstance(m, Current) or m.position_unit == unit:
        return m
    if m.frequency is None:
        raise InputError(
            f"{label}: its positions are in wavelengths and the others' in metres. "
            "Give --frequency."
        )
    return replace(m, position=m.position * SPEED_OF_LIGHT / m.frequency, position_unit="m")


def position_axis(sources: Sequence[Source]) -> tuple[str, str]:
    """The unit in which all the currents can be placed, and the end that they run from."""
    axes = {
        (m.position_unit, m.origin): source.name
        for source in sources
        for m in (*source.measurements, *(d.measurement for fit in source.fits for d in fit.data))
        if isinstance(m, Current)
    }
    from_tip = [name for (_, origin), name in axes.items() if origin == "tip"]
    if 0 < len(from_tip) < len(axes):
        raise InputError(
            f"{from_tip[0]}: its positions run from the tip and the others' from the apex. Name "
            "it in an experiment file, which gives the arm's length, and compare that."
        )
    in_wavelengths = {unit for unit, _ in axes} == {"wavelength"}
    return "wavelength" if in_wavelengths else "m", "tip" if from_tip else "apex"


def curves_of(sources: Sequence[Source], kind: str, unit: str) -> list[ComparedCurve]:
    """Every curve of a kind, with a current's positions in `unit`."""
    curves = []
    for index, source in enumerate(sources):
        readings = (m for m in source.measurements if m.kind == kind)
        found: dict[Measurement, Origin] = dict.fromkeys(readings, "readings")
        for fit in source.fits:
            fitted = (_fitted(fit, data) for data in fit.data if data.measurement.kind == kind)
            found |= dict.fromkeys(fitted, "poor fit" if fit.verdict == "poor" else "fit")
        words = [(format_frequency(m.frequency) if m.frequency else "", m.label) for m in found]
        for m, label in zip(found, told_apart(source.name, words), strict=True):
            curves.append(curve_of(_in_unit(m, unit, label), label, found[m], index))
    labels = unique([curve.label for curve in curves])
    return [replace(curve, label=label) for curve, label in zip(curves, labels, strict=True)]
