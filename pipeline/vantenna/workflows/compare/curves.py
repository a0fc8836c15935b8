"""Patterns, currents and fitted curves in one form that can be interpolated."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from vantenna.core.arrays import Flags, Floats, from_db, wrap
from vantenna.core.errors import InputError
from vantenna.core.measurement import Correction, Current, Measurement, Pattern, SourceFile

Origin = Literal["readings", "fit", "poor fit"]

# A step is a gap, not to be interpolated across, if it is longer than this many usual steps
# and also than this part of the circle or of the scan.
_GAP_STEPS, _GAP_PART = 3, 1 / 20
_DONE = {"gate": "gated", "drift": "drift removed", "gain": "dBi"}


@dataclass(frozen=True, eq=False)
class Curve:
    """Sorted readings with repeats averaged. Angles in radians; a pattern's go round."""

    label: str
    kind: Literal["pattern", "current"]
    origin: Origin
    #: The readings, or those fitted, come from a solver or a simulator.
    simulated: bool
    #: Its place among the sources compared, and the data files behind it.
    source: int
    files: tuple[SourceFile, ...]
    frequency: float | None
    x: Floats
    #: Over the curve's own peak, whose level in the file is `peak_db`.
    amplitude: Floats
    peak_db: float
    #: Currents only; unwrapped.
    phase: Floats | None = None
    #: Patterns only: the file counts from −180° to 180°, rather than from 0° to 360°.
    signed: bool = True
    corrections: tuple[Correction, ...] = ()

    @property
    def step(self) -> float:
        """The usual distance between readings."""
        return float(np.median(np.diff(self.x)))

    @property
    def remarks(self) -> list[str]:
        """What to say beside the label, unless these are plain readings."""
        done = [_DONE.get(one.name, one.name) for one in self.corrections]
        return ["simulated"] * self.simulated + done + [self.origin] * (self.origin != "readings")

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


def curve_of(m: Measurement, label: str, origin: Origin = "readings", source: int = 0) -> Curve:
    """A measurement's readings as a curve."""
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
    return Curve(
        label=label,
        kind=m.kind,
        origin=origin,
        simulated=m.simulated,
        source=source,
        files=m.files,
        frequency=m.frequency,
        x=x,
        amplitude=amplitude / peak,
        peak_db=top + 20 * math.log10(peak),
        phase=phase,
        signed=not isinstance(m, Pattern) or bool(m.angle.min() < 0),
        corrections=m.corrections,
    )
