"""Patterns, currents and fitted curves in one form that can be interpolated."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from vantenna.core.arrays import Flags, Floats, from_db, wrap, wrap_degrees
from vantenna.core.errors import InputError
from vantenna.core.measurement import Measurement
from vantenna.corrections.gate import gate_mark

Origin = Literal["readings", "fit", "poor fit"]

# A step is a gap, not to be interpolated across, if it is longer than this many usual steps
# and also than this part of the circle or of the scan. Both are judgements.
_GAP_STEPS, _GAP_PART = 3, 1 / 20
_DONE = {"gate": "gated", "drift": "drift removed", "gain": "dBi"}


@dataclass(frozen=True, eq=False)
class ComparedCurve:
    """Sorted readings with repeats averaged. Angles in radians; a pattern's go round."""

    label: str
    origin: Origin
    #: Its place among the sources compared.
    source: int
    measurement: Measurement
    x: Floats
    #: Over the curve's own peak, whose level in the file is `peak_db`.
    amplitude: Floats
    peak_db: float
    #: Currents only; unwrapped.
    phase: Floats | None

    @property
    def turns(self) -> bool:
        return self.measurement.axis.turns

    @property
    def ends(self) -> tuple[float, float]:
        """Of the scan; or of the circle, which a file counts from −180° or from 0°."""
        if not self.turns:
            return self.x[0], self.x[-1]
        return (-math.pi, math.pi) if self.measurement.x.min() < 0 else (0.0, math.tau)

    @property
    def step(self) -> float:
        """The usual distance between readings."""
        return float(np.median(np.diff(self.x)))

    @property
    def remarks(self) -> list[str]:
        """What to say beside the label, unless these are plain readings."""
        done = [_DONE.get(one.name, one.name) for one in self.measurement.corrections]
        done += filter(None, [gate_mark(self.measurement)])
        fitted = [self.origin] * (self.origin != "readings")
        return ["simulated"] * self.measurement.simulated + done + fitted

    @property
    def peak_x(self) -> float:
        return float(self.x[np.argmax(self.amplitude)])

    def shown(self, x: ArrayLike) -> Floats:
        """Places in the user's unit, as this curve's file would count them."""
        shown, middle = map(self.measurement.axis.shown, (x, np.mean(self.ends)))
        return wrap_degrees(shown.round(6), middle) if self.turns else shown

    def _unrolled(self, x: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """`x`, the readings' places and their amplitudes; a pattern's over three turns."""
        if not self.turns:
            return np.asarray(x, dtype=float), self.x, self.amplitude
        turns = np.concatenate([self.x + turn for turn in (-math.tau, 0, math.tau)])
        return wrap(x), turns, np.tile(self.amplitude, 3)

    def covers(self, x: ArrayLike) -> Flags:
        """Whether each x is at a reading, or between two with no gap."""
        x, known, _ = self._unrolled(x)
        after = np.clip(np.searchsorted(known, x), 1, len(known) - 1)
        behind, ahead = x - known[after - 1], known[after] - x
        longest = max(_GAP_STEPS * self.step, _GAP_PART * np.ptp(self.ends)) * (1 + 1e-6)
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


def curve_of(m: Measurement, label: str, origin: Origin, source: int) -> ComparedCurve:
    """A measurement's readings as a curve."""
    places = wrap(m.x + 1e-10) if m.axis.turns else m.x
    x, which = np.unique(places.round(9), return_inverse=True)
    if len(x) < 3 or not np.isfinite(m.level_db).any():
        raise InputError(f"{label}: a comparison needs readings above zero at 3 or more places.")
    top = float(m.level_db.max())
    readings = from_db(m.level_db - top)
    amplitude = np.sqrt(np.bincount(which, readings**2) / np.bincount(which))
    phase = None
    if m.phase is not None and not m.axis.turns:
        known = np.isfinite(m.phase)
        sums = np.zeros(len(x), dtype=complex)
        np.add.at(sums, which[known], np.exp(1j * m.phase[known]))
        if (has := sums != 0).any():
            phase = np.interp(x, x[has], np.unwrap(np.angle(sums[has])))
    peak = float(amplitude.max())
    peak_db = top + 20 * math.log10(peak)
    return ComparedCurve(label, origin, source, m, x, amplitude / peak, peak_db, phase)
