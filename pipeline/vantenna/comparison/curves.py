"""Patterns, currents and fitted curves in one form that can be interpolated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from vantenna.arrays import Flags, Floats, from_db, wrap
from vantenna.errors import InputError
from vantenna.measurement import Current, Measurement, Pattern
from vantenna.result import FitResult, FittedData
from vantenna.units import SPEED_OF_LIGHT, format_frequency

Origin = Literal["readings", "fit", "poor fit"]

_FITTED_POINTS = 2881
# A step is a gap, not to be interpolated across, if it is longer than this many usual steps
# and also than this part of the circle or of the scan.
_GAP_STEPS, _GAP_PART = 3, 1 / 20


@dataclass(frozen=True, eq=False)
class Source:
    """What one file holds: measurements or fits."""

    name: str
    measurements: Sequence[Measurement] = ()
    fits: Sequence[FitResult] = ()


@dataclass(frozen=True, eq=False)
class Curve:
    """Sorted readings with repeats averaged. Angles in radians; a pattern's go round."""

    label: str
    kind: Literal["pattern", "current"]
    origin: Origin
    #: The readings, or those fitted, come from a solver or a simulator.
    simulated: bool
    frequency: float | None
    x: Floats
    #: Over the curve's own peak, whose level in the file is `peak_db`.
    amplitude: Floats
    peak_db: float
    #: Currents only; unwrapped.
    phase: Floats | None = None
    #: Patterns only: the file counts from −180° to 180°, rather than from 0° to 360°.
    signed: bool = True

    @property
    def step(self) -> float:
        """The usual distance between readings."""
        return float(np.median(np.diff(self.x)))

    @property
    def remarks(self) -> list[str]:
        """What to say beside the label, unless these are plain readings."""
        return ["simulated"] * self.simulated + [self.origin] * (self.origin != "readings")

    @property
    def peak_x(self) -> float:
        return float(self.x[np.argmax(self.amplitude)])

    def in_degrees(self, angle: ArrayLike) -> Floats:
        """Angles as this pattern's file would count them."""
        lowest = -180 if self.signed else 0
        return (np.degrees(angle).round(6) - lowest) % 360 + lowest

    def _unrolled(self, x: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """`x`, the readings' places and their amplitudes; a pattern's over three turns."""
        if self.kind == "current":
            return np.asarray(x, dtype=float), self.x, self.amplitude
        turns = np.concatenate([self.x + turn for turn in (-math.tau, 0, math.tau)])
        return wrap(x), turns, np.tile(self.amplitude, 3)

    def covers(self, x: ArrayLike) -> Flags:
        """Whether each x is at a reading, or between two with no gap."""
        x, known, _ = self._unrolled(x)
        after = np.clip(np.searchsorted(known, x), 1, len(known) - 1)
        behind, ahead = x - known[after - 1], known[after] - x
        span = math.tau if self.kind == "pattern" else np.ptp(self.x)
        longest = max(_GAP_STEPS * self.step, _GAP_PART * span) * (1 + 1e-6)
        between = (behind >= 0) & (ahead >= 0) & (behind + ahead <= longest)
        return between | (np.minimum(np.abs(behind), np.abs(ahead)) < 1e-6 * self.step)

    def amplitude_at(self, x: ArrayLike) -> Floats:
        """The amplitude, by an interpolation that never overshoots; NaN where not covered."""
        covered = self.covers(x)
        x, known, amplitude = self._unrolled(x)
        return np.where(covered, np.maximum(PchipInterpolator(known, amplitude)(x), 0), np.nan)

    def phase_at(self, x: Floats) -> Floats:
        """The phase in radians; NaN if the curve has none."""
        return np.full(len(x), np.nan) if self.phase is None else np.interp(x, self.x, self.phase)


def same_frequency(one: float | None, other: float | None) -> bool:
    """Equal to 0.01 %, since solvers round the frequency that they print."""
    return one is not None and other is not None and math.isclose(one, other, rel_tol=1e-4)


def unique(labels: Sequence[str]) -> list[str]:
    """The labels, with any that repeat numbered."""
    return [
        label if labels.count(label) == 1 else f"{label} #{labels[: i + 1].count(label)}"
        for i, label in enumerate(labels)
    ]


def _curve(label: str, origin: Origin, m: Measurement) -> Curve:
    places = wrap(m.angle + 1e-10) if isinstance(m, Pattern) else m.position
    x, which = np.unique(places.round(9), return_inverse=True)
    if len(x) < 3 or not np.isfinite(m.level_db).any():
        raise InputError(f"{label}: a comparison needs readings above zero at 3 or more places.")
    top = float(m.level_db.max())
    readings = from_db(m.level_db - top)
    amplitude = np.sqrt(np.bincount(which, readings**2) / np.bincount(which))
    phase = None
    if isinstance(m, Current) and m.phase is not None:
        known = np.isfinite(m.phase)
        sums = np.zeros(len(x), dtype=complex)
        np.add.at(sums, which[known], np.exp(1j * m.phase[known]))
        if (has := sums != 0).any():
            phase = np.interp(x, x[has], np.unwrap(np.angle(sums[has])))
    peak = float(amplitude.max())
    peak_db = top + 20 * math.log10(peak)
    signed = not isinstance(m, Pattern) or bool(m.angle.min() < 0)
    return Curve(
        label, m.kind, origin, m.simulated, m.frequency, x, amplitude / peak, peak_db, phase, signed
    )


def _fitted(fit: FitResult, data: FittedData) -> Measurement:
    """The fitted curve, finely sampled, only where there were readings to hold it."""
    m = data.measurement
    readings = _curve(fit.source, "readings", m)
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


def _on_one_axis(currents: list[tuple[str, Origin, Current]]) -> tuple[list[Curve], str, str]:
    """The currents' curves in one unit from one end of the arm, with that unit and that end."""
    if len({m.origin for *_, m in currents}) > 1:
        label = next(label for label, _, m in currents if m.origin == "tip")
        raise InputError(
            f"{label}: its positions run from the tip and the others' from the apex. Name it in "
            "an experiment file, which gives the arm's length, and compare that."
        )
    unit = "wavelength" if all(m.position_unit != "m" for *_, m in currents) else "m"
    curves = []
    for label, origin, m in currents:
        if m.position_unit != unit:
            if m.frequency is None:
                raise InputError(
                    f"{label}: its positions are in wavelengths and the others' in metres. "
                    "Give --frequency."
                )
            m = replace(m, position=m.position * SPEED_OF_LIGHT / m.frequency)
        curves.append(_curve(label, origin, m))
    return curves, unit, currents[0][2].origin


def curves_of(sources: Sequence[Source]) -> tuple[list[Curve], list[Curve], str, str]:
    """Every pattern, every current, and the unit and origin of the currents' positions."""
    entries: list[tuple[str, Origin, Measurement]] = []
    for source in sources:
        found: list[tuple[Origin, Measurement]] = [("readings", m) for m in source.measurements]
        found += [
            ("poor fit" if fit.verdict == "poor" else "fit", _fitted(fit, data))
            for fit in source.fits
            for data in fit.data
        ]
        labels = _labels(source.name, [m for _, m in found])
        entries += [(label, *item) for label, item in zip(labels, found, strict=True)]
    patterns = [_curve(label, origin, m) for label, origin, m in entries if isinstance(m, Pattern)]
    scans = [(label, origin, m) for label, origin, m in entries if isinstance(m, Current)]
    currents, unit, end = _on_one_axis(scans) if scans else ([], "m", "apex")
    for curves in (patterns, currents):
        labels = unique([curve.label for curve in curves])
        curves[:] = [replace(c, label=label) for c, label in zip(curves, labels, strict=True)]
    return patterns, currents, unit, end
