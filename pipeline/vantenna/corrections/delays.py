"""A sweep at every angle, transformed to delay, and the time gate applied to it.

scikit-rf's `time_gate` does not serve: it takes one trace at a time, finds its gate from that
trace alone, and bends a pure delay towards the band's edges. Here all angles go through one
transform, and a pure delay comes out unchanged.

A *cell* is the resolution in delay: one over the sweep's span. The *loop gain* is the complex
factor by which a wave is multiplied on one round trip from the feed to the tips and back.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arrays import Complexes, Floats

#: The Kaiser window's β, as in network analysers: sidelobes 44 dB down.
_KAISER_BETA = 6.0
#: Half the width of a single path's main lobe through that window, in cells.
PULSE_HALF_WIDTH_CELLS = 2.2
#: The width of the raised-cosine taper at each end of the gate, in cells; a judgement.
TAPER_CELLS = 2.0
#: The least zero padding, in delay samples per cell; a judgement.
_OVERSAMPLING = 4
#: The least height of a path above the median level, in dB. Noise alone stays within 5 dB.
_DETECTION_THRESHOLD_DB = 10.0
#: A spread over the angles below this fraction of the peak is only rounding; a judgement.
_LEAST_ANGULAR_SPREAD = 1e-3
#: The limit on the estimated loop gain's magnitude. That of an open-ended V is about 0.5.
_MAX_LOOP_GAIN = 0.7
#: The fewest angles whose summed power gives the loop gain; a judgement.
_FEWEST_ANGLES_FOR_LOOP_GAIN = 8
#: The least value of the window, whose peak is 1, that is divided out; a judgement.
_LEAST_WINDOW = 0.1

_Delay = TypeVar("_Delay", float, Floats)


def _below_peak_db(power: Floats) -> Floats:
    return 10 * np.log10(np.maximum(power / max(power.max(), 1e-300), 1e-12))


@dataclass(frozen=True)
class Gate:
    """The delays, in seconds, of a gate's half-height ends and of the direct path within it."""

    start: float
    direct: float
    stop: float


@dataclass(frozen=True, eq=False)
class Sweep:
    """Complex readings, a row for each angle, at evenly rising frequencies (Hz)."""

    frequency: Floats
    signal: Complexes

    @property
    def cell(self) -> float:
        """The resolution in delay, in seconds: one over the span."""
        return 1 / float(self.frequency[-1] - self.frequency[0])

    @property
    def period(self) -> float:
        """The alias-free range of delay, in seconds: one over the frequency step."""
        return self.cell * (len(self.frequency) - 1)

    @cached_property
    def delay(self) -> Floats:
        """The delay of each sample of the impulse response, in seconds, over one period."""
        from scipy.fft import next_fast_len

        count = next_fast_len(_OVERSAMPLING * len(self.frequency))
        return np.arange(count) * self.period / count

    @property
    def delay_step(self) -> float:
        """The interval between those samples, in seconds."""
        return float(self.delay[1])

    @cached_property
    def _window(self) -> Floats:
        return np.kaiser(len(self.frequency), _KAISER_BETA)

    def impulse_response(self, rows: np.ndarray) -> Complexes:
        """Rows against frequency, windowed and transformed to `delay`."""
        return np.fft.ifft(rows * self._window, len(self.delay))

    @cached_property
    def magnitude(self) -> Floats:
        """The impulse response's magnitude at each angle and delay."""
        return np.abs(self.impulse_response(self.signal))

    @cached_property
    def profile_db(self) -> Floats:
        """The power delay profile: the mean power of all angles, in dB relative to its peak."""
        return _below_peak_db(np.mean(self.magnitude**2, axis=0))

    @cached_property
    def varying_profile_db(self) -> Floats:
        """The same for the magnitude's variance over angle, which leaves out a cable leak."""
        return _below_peak_db(self.magnitude.var(axis=0))

    @cached_property
    def _varying_power(self) -> Floats:
        """At each frequency, the signal's variance over angle."""
        return self.signal.var(axis=0)

    @cached_property
    def varies_with_angle(self) -> bool:
        """Whether any path changes with angle by more than the noise."""
        above_noise = np.median(self.varying_profile_db) < -_DETECTION_THRESHOLD_DB
        spread = self.magnitude.std(axis=0).max()
        return bool(above_noise and spread > _LEAST_ANGULAR_SPREAD * self.magnitude.max())

    def index(self, delay: ArrayLike) -> np.ndarray:
        """The samples nearest to delays in seconds, which may lie in any period."""
        return np.rint(np.divide(delay, self.delay_step)).astype(int) % len(self.delay)

    def offset(self, delay: _Delay, origin: float) -> _Delay:
        """Delays less `origin`, wrapped to within half a period of zero."""
        return (delay - origin + self.period / 2) % self.period - self.period / 2

    def loop_gain(self, gate: Gate) -> float:
        """The loop gain's magnitude, as the median over frequency."""
        return float(np.median(np.abs(1 - 1 / self._resonance(gate))))

    def without_ringing(self, gate: Gate) -> "Sweep":
        """The sweep with the antenna's repeated round trips divided out.

        A leak ahead of the gate is subtracted first, since the division would smear it into the
        gate. It is taken as the mean over angle, in the last third of the delays outside the gate.
        """
        clearance = (PULSE_HALF_WIDTH_CELLS + TAPER_CELLS / 2) * self.cell
        leak_stop = min(gate.start, gate.direct - clearance)
        outside = self.period - (gate.stop - gate.start)
        leak = self._select_delays(self.signal.mean(axis=0), leak_stop - outside / 3, leak_stop)
        return replace(self, signal=(self.signal - leak / self._window) / self._resonance(gate))

    def gated(self, gate: Gate) -> Complexes:
        """The readings with only what is in the gate, and the ringing that follows from it."""
        kept = self._select_delays(self.without_ringing(gate).signal, gate.start, gate.stop)
        # Dividing by what the window and gate do to a pure delay restores the direct path exactly.
        pure = np.exp(-2j * np.pi * (self.frequency - self.frequency[0]) * gate.direct)
        pure_gated = self._select_delays(pure, gate.start, gate.stop)
        return kept * (self._resonance(gate) * pure / pure_gated)

    def _select_delays(self, rows: np.ndarray, start: float, stop: float) -> Complexes:
        """The part of each row between two delays, against frequency and still windowed."""
        inside = (stop - start) / 2 - np.abs(self.offset(self.delay, (start + stop) / 2))
        shape = np.sin(np.pi / 2 * np.clip(inside / (TAPER_CELLS * self.cell) + 0.5, 0, 1)) ** 2
        return np.fft.fft(self.impulse_response(rows) * shape)[..., : len(self.frequency)]

    def _resonance(self, gate: Gate) -> Complexes:
        """1 / (1 − loop gain) at each frequency, for a round trip that ends inside the gate.

        A wave back from the tips reflects at the feed and goes round again, long after any gate
        must close. That multiplies every angle by this factor. The logarithm of the power then
        ripples by twice the loop gain's real part. Since the loop is causal, the ripple's positive
        delays (its cepstrum) give the complex loop gain.
        """
        power = self._varying_power
        first, last = TAPER_CELLS * self.cell, gate.stop - gate.direct
        enough_angles = len(self.signal) >= _FEWEST_ANGLES_FOR_LOOP_GAIN
        if last <= first or not (enough_angles and power.min() > 0 and self.varies_with_angle):
            return np.ones(len(power), dtype=complex)
        trend = np.polynomial.Polynomial.fit(self.frequency, np.log(power), 2)
        ripple = self._select_delays(np.log(power) - trend(self.frequency), first, last)
        loop = ripple / np.maximum(self._window, _LEAST_WINDOW)
        return 1 / (1 - loop / np.maximum(np.abs(loop) / _MAX_LOOP_GAIN, 1))
