"""The curves that a set of files holds, named, and each paired with its reference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.measurement import Current, Measurement, Pattern
from vantenna.core.result import FitResult, FittedData
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency
from vantenna.workflows.compare.curves import Curve, Origin, curve_of

_FITTED_POINTS = 2881


@dataclass(frozen=True, eq=False)
class Source:
    """What one file holds: measurements or fits."""

    name: str
    measurements: Sequence[Measurement] = ()
    fits: Sequence[FitResult] = ()


def _same_frequency(one: float | None, other: float | None) -> bool:
    """Equal to 0.01 %, since solvers round the frequency that they print."""
    return one is not None and other is not None and math.isclose(one, other, rel_tol=1e-4)


def unique(labels: Sequence[str]) -> list[str]:
    """The labels, with any that repeat numbered."""
    return [
        label if labels.count(label) == 1 else f"{label} #{labels[: i + 1].count(label)}"
        for i, label in enumerate(labels)
    ]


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
    readings = curve_of(m, fit.source)
    ends = (-math.pi, math.pi) if isinstance(m, Pattern) else readings.x[[0, -1]]
    x = np.linspace(ends[0], ends[1], _FITTED_POINTS)
    x = np.concatenate([x[readings.covers(x)], readings.x])
    m = replace(m, level_db=data.model_level_db(x), phase=None, frequency=fit.frequency_hz)
    if isinstance(m, Pattern):
        return replace(m, angle=x if readings.signed else x % math.tau)
    return replace(m, position=x, phase=data.model_phase(x))


def _labels(name: str, measurements: Sequence[Measurement]) -> list[str]:
    """The file's name, and whatever tells its curves of one kind apart."""
    labels = []
    for m in measurements:
        alike = [other for other in measurements if other.kind == m.kind]
        parts = [name]
        if m.frequency and any(other.frequency != m.frequency for other in alike):
            parts.append(format_frequency(m.frequency))
        if m.label and any(o.label != m.label and o.frequency == m.frequency for o in alike):
            parts.append(m.label)
        labels.append(", ".join(parts))
    return labels


def _in_metres(m: Current, label: str) -> Current:
    if m.position_unit == "m":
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


def curves_of(sources: Sequence[Source], unit: str) -> tuple[list[Curve], list[Curve]]:
    """Every pattern, and every current with its positions in `unit`."""
    curves: dict[str, list[Curve]] = {"pattern": [], "current": []}
    for index, source in enumerate(sources):
        found: list[tuple[Origin, Measurement]] = [("readings", m) for m in source.measurements]
        found += [
            ("poor fit" if fit.verdict == "poor" else "fit", _fitted(fit, data))
            for fit in source.fits
            for data in fit.data
        ]
        labels = _labels(source.name, [m for _, m in found])
        for label, (origin, m) in zip(labels, found, strict=True):
            placed = _in_metres(m, label) if isinstance(m, Current) and unit == "m" else m
            curves[m.kind].append(curve_of(placed, label, origin, index))
    for alike in curves.values():
        labels = unique([curve.label for curve in alike])
        alike[:] = [replace(c, label=label) for c, label in zip(alike, labels, strict=True)]
    return curves["pattern"], curves["current"]
