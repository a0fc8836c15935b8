"""A sweep at every angle, seen against delay: finding the direct path, and keeping only it.

scikit-rf's `time_gate` does not serve: it takes one trace at a time, finds its gate from that
trace alone, and bends a pure delay towards the band's edges. Here all angles go through one
transform, and a pure delay comes out unchanged.
"""

from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arrays import Complexes, Floats, from_db
from vantenna.corrections.sweep_check import NEAREST_ECHO

#: Kaiser's β, as in network analysers: sidelobes 44 dB down.
_BETA = 6.0
#: A lone path is this wide each side through that window, in cells of one over the span.
PULSE = 2.2
#: Each end of the gate falls over this many cells, and is at half height in their middle.
TAPER = 2.0
#: Samples to a cell.
_FINE = 4
#: Noise alone stays within 5 dB of its median; a path stands at least this far above it.
_STANDS_OUT_DB = 10.0
#: With nothing that varies to tell it from a leak, it has to stand this far above.
_STANDS_ALONE_DB = 20.0
#: An earlier path within this of the strongest is the direct one. A V's ringing is 8 dB down.
_RIVAL_DB = 6.0
#: A reference antenna may be this much weaker than a leak: a dipole has 10 dB less gain than a V.
_WEAKER_DB = 20.0
#: NEC-2 V's of up to 4 λ stay above this level until the wave is back from the tips.
_BODY_DB = -25.0
#: Past that, a rise of so much is an echo, unless it stays too weak to move a pattern by 0.5 %.
_RISE_DB, _HARMLESS_DB = 4.0, -35.0
#: In dB for each wavelength of path, an antenna dies away faster than this, and a room slower.
_DECAY_DB = 0.7
#: A V with twice its best resistor rings no louder than this, once it has been that quiet.
_STRAY_DB = -19.0
#: Behind a NEC-2 V, the direct path is up to this much weaker than an echo of the main beam.
_MISSED_DB = 20.0
#: A leak is what the angles share, if it is this many times their spread and this strong. What
#: they share of a NEC-2 V reaches that ratio only 19 dB down.
_SHARED, _SHARED_DB = 2.0, -15.0
#: The most of a wave that is left after one round trip. An open-ended V keeps about half.
_STRONGEST_LOOP = 0.7
#: NEC-2 V's that keep more on each round trip, as open-ended ones do, came out over 1 % wrong.
RINGS_ON = 0.4
#: Judgements: the fewest angles whose power shows the ringing, and enough for a check.
_FEWEST_ANGLES, _SOME_ANGLES = 8, 40
_Delay = TypeVar("_Delay", float, Floats)


def _db(power: Floats) -> Floats:
    return 10 * np.log10(np.maximum(power / max(power.max(), 1e-300), 1e-12))


def _peaks(level_db: Floats, within_db: float) -> np.ndarray:
    summits = (level_db >= np.roll(level_db, 1)) & (level_db >= np.roll(level_db, -1))
    return np.flatnonzero(summits & (level_db >= -within_db))


@dataclass(frozen=True)
class Gate:
    """Delays in seconds. The ends are at half height."""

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
        """The resolution in delay: one over the span."""
        return 1 / float(self.frequency[-1] - self.frequency[0])

    @property
    def period(self) -> float:
        """Delays fold at this: one over the step."""
        return self.cell * (len(self.frequency) - 1)

    @cached_property
    def delay(self) -> Floats:
        from scipy.fft import next_fast_len

        count = next_fast_len(_FINE * len(self.frequency))
        return np.arange(count) * self.period / count

    @cached_property
    def _window(self) -> Floats:
        return np.kaiser(len(self.frequency), _BETA)

    def _transform(self, rows: np.ndarray) -> Complexes:
        return np.fft.ifft(rows * self._window, len(self.delay))

    @cached_property
    def response(self) -> Floats:
        """The magnitude at each angle and delay."""
        return np.abs(self._transform(self.signal))

    @cached_property
    def level_db(self) -> Floats:
        """The power of all angles together at each delay, below its peak."""
        return _db(np.mean(self.response**2, axis=0))

    @cached_property
    def _varying_db(self) -> Floats:
        """The same for the part that changes with angle, which a leak's level does not."""
        return _db(self.response.var(axis=0))

    @cached_property
    def _power(self) -> Floats:
        """At each frequency, the power of what changes with angle."""
        return self.signal.var(axis=0)

    @cached_property
    def varies(self) -> bool:
        """Whether any path changes with angle by more than the noise."""
        return bool(np.median(self._varying_db) < -_STANDS_OUT_DB) and bool(
            self.response.std(axis=0).max() > 1e-3 * self.response.max()
        )

    def index(self, delay: ArrayLike) -> np.ndarray:
        """The samples nearest to delays, which may lie in any fold."""
        return np.rint(np.divide(delay, self.delay[1])).astype(int) % len(self.delay)

    def offset(self, delay: _Delay, origin: float) -> _Delay:
        """Delays less `origin`, the shorter way round the fold."""
        return (delay - origin + self.period / 2) % self.period - self.period / 2

    def direct_path(self, near: float | None = None) -> float | None:
        """The delay of the direct path; None if no path stands out from the noise.

        With `near`, it is the strong path nearest to that delay.
        """
        if near is None and self.varies:
            # Backwards from the strongest, to the last path that is both strong and apart from it.
            places = int(np.argmax(self._varying_db)) - np.arange(len(self.delay) // 4)
            level = self._varying_db[places]
            apart = level - np.minimum.accumulate(level) > _RIVAL_DB
            rivals = [i for i in _peaks(level, _RIVAL_DB) if apart[i]]
            return float(self.delay[places[max(rivals, default=0)]])
        if np.median(self.level_db) > -_STANDS_ALONE_DB:
            return None
        rivals = self.delay[_peaks(self.level_db, 0.0 if near is None else _WEAKER_DB)]
        return float(rivals[np.argmin(np.abs(self.offset(rivals, near or 0.0)))])

    def between(self, start: float, stop: float) -> Gate:
        """The gate with these ends, set on the strongest path between them."""
        after = (self.delay - start) % self.period
        level = self._varying_db if self.varies else self.level_db
        inside = np.flatnonzero(after <= stop - start)
        return Gate(start, start + float(after[inside[np.argmax(level[inside])]]), stop)

    def around(self, direct: float, ringing: float | None, lead: float = 0.0) -> Gate:
        """A gate from the quiet before the direct path to the quiet after it.

        It is open from `lead` before that path until `ringing` after it, where those are known.
        """
        start = direct - max(self._reach(direct, -1, None), lead + TAPER / 2 * self.cell)
        gate = Gate(start, direct, direct + self._reach(direct, 1, ringing))
        if damped := self.round_trip(gate) < RINGS_ON:
            gate = replace(gate, stop=direct + self._reach(direct, 1, ringing, damped))
        # Ringing can hide an echo, so look again without it.
        even = self._evened(gate)
        stop = direct + even._reach(direct, 1, ringing, damped)
        # Closing sooner loses sight of the ringing, so it takes more than an echo's skirt.
        between = np.arange(stop, gate.stop - TAPER / 2 * self.cell, self.delay[1])
        hidden = (even.level_db[self.index(between)] > _BODY_DB).any()
        return replace(gate, stop=stop if hidden else max(stop, gate.stop))

    def _evened(self, gate: Gate) -> "Sweep":
        """The sweep without its ringing. An early leak goes first, or it would start to ring."""
        before = min(gate.start, gate.direct - (PULSE + TAPER / 2) * self.cell)
        rest = self.period - (gate.stop - gate.start)
        leak = self._passed(self.signal.mean(axis=0), before - rest / 3, before)
        return replace(self, signal=(self.signal - leak / self._window) / self._resonance(gate))

    def first_path(self) -> float:
        """The delay of the path after the longest quiet, among all that change with angle."""
        paths = self.delay[_peaks(self._varying_db, _MISSED_DB)]
        return float(paths[np.argmax(np.diff(paths, prepend=paths[-1] - self.period))])

    def leak(self, gate: Gate, turns: float) -> float | None:
        """The delay of a path in a gate that is the same at most angles.

        The scan covers that part of a turn. The narrower it is, the more alike a beam's angles are.
        """
        inside = np.arange(gate.start, gate.stop, self.delay[1])
        rows = self._transform(self.signal[:: len(self.signal) // _SOME_ANGLES + 1])
        rows = rows[:, self.index(inside)]
        shared = np.median(rows.real, axis=0) + 1j * np.median(rows.imag, axis=0)
        spread = np.median(np.abs(rows - shared), axis=0)
        size = np.abs(shared) * (turns * np.abs(shared) > _SHARED * spread)
        least = from_db(_SHARED_DB) * rows.std(axis=0).max()
        return float(inside[np.argmax(size)]) if size.max() > least else None

    def stray(self, gate: Gate) -> float | None:
        """The delay of a strong path that is in a gate, though the response had died before it."""
        inside = np.arange(gate.direct, gate.stop + self.delay[1] / 2, self.delay[1])
        level = self.level_db[self.index(inside)]
        level -= level[0]
        risen = np.where(np.minimum.accumulate(level) < _BODY_DB, level, -np.inf)
        return float(inside[np.argmax(risen)]) if risen.max() > _STRAY_DB else None

    def round_trip(self, gate: Gate) -> float:
        """How much of a wave is left after going once round the antenna."""
        return float(np.median(np.abs(1 - 1 / self._resonance(gate))))

    def cut_db(self, gate: Gate) -> float:
        """The level that the louder end of a gate cuts through, against its direct path's."""
        start, direct, stop = self._evened(gate).level_db[self.index(astuple(gate))]
        return float(max(start, stop) - direct)

    def unsteadiness(self, gate: Gate) -> Floats:
        """At each frequency, the RMS change over the peak as the gate's end moves by half a cell.

        One way cuts off more of the antenna and the other lets in more echo. The lesser change
        undoes what is wrong now, so it estimates the error.
        """
        some = replace(self, signal=self.signal[:: len(self.signal) // (2 * _SOME_ANGLES) + 1])
        stops = gate.stop + np.array([0.0, -0.5, 0.5]) * self.cell
        own, *moved = (np.abs(some.gated(replace(gate, stop=stop))) for stop in stops)
        change = np.sqrt(np.mean((moved - own) ** 2, axis=1)).min(axis=0)
        return change / np.maximum(own.max(axis=0), 1e-300)

    def _reach(self, direct: float, way: int, ringing: float | None, damped: bool = False) -> float:
        """How far the direct path's response lasts, later (1) or earlier (−1).

        A `damped` antenna is quiet a pulse after its ringing, unless an echo has run into that.
        """
        step, centre = float(self.delay[1]), float(self.frequency.mean())
        places = self.index(direct) + way * np.arange(len(self.delay) // 3)
        level = self.level_db.take(places, mode="wrap") - self.level_db[self.index(direct)]
        if ringing is None:
            body = level[: round(max(NEAREST_ECHO / centre, PULSE * self.cell) / step) + 1]
            first = int(np.argmin(np.maximum(body, _BODY_DB)))
            if body[first] > _BODY_DB:
                # Long arms have a dip before the wave that is back from the tips.
                dips = _peaks(body[first] - body, _RISE_DB)
                first = int(dips[dips < len(body) - 1].max(initial=first))
        else:
            first = min(round(ringing / step), len(level) - 1)
        tail = level[first:]
        echo = tail > np.maximum(np.minimum.accumulate(tail) + _RISE_DB, _HARMLESS_DB)
        if echo.any():
            pulse = round(PULSE * self.cell / step)
            merged = damped and tail[:pulse].min() > _BODY_DB
            tail = tail[: min(int(np.argmax(echo)), 2 * pulse // 3 if merged else len(tail))]
        quietest = first + int(np.argmin(tail + _DECAY_DB * centre * step * np.arange(len(tail))))
        return max(quietest * step, PULSE * self.cell, (ringing or 0.0) + TAPER / 4 * self.cell)

    def _passed(self, rows: np.ndarray, start: float, stop: float) -> Complexes:
        """What lies between two delays, still under the window."""
        inside = (stop - start) / 2 - np.abs(self.offset(self.delay, (start + stop) / 2))
        shape = np.sin(np.pi / 2 * np.clip(inside / (TAPER * self.cell) + 0.5, 0, 1)) ** 2
        return np.fft.fft(self._transform(rows) * shape)[..., : len(self.frequency)]

    def _resonance(self, gate: Gate) -> Complexes:
        """The ripple against frequency that all angles share, as far as it starts inside a gate.

        A wave back from the tips reflects at the feed and goes round again, long after any gate
        must close. That multiplies every angle by 1 / (1 − loop). The power then ripples by twice
        the loop's real part, and since the loop is causal, the ripple gives all of it.
        """
        power = self._power
        first, last = TAPER * self.cell, gate.stop - gate.direct
        shows = len(self.signal) >= _FEWEST_ANGLES and power.min() > 0 and self.varies
        if last <= first or not shows:
            return np.ones(len(power), dtype=complex)
        trend = np.polynomial.Polynomial.fit(self.frequency, np.log(power), 2)
        ripple = self._passed(np.log(power) - trend(self.frequency), first, last)
        # At the band's very edges the window leaves too little to divide by.
        loop = ripple / np.maximum(self._window, 0.1)
        return 1 / (1 - loop / np.maximum(np.abs(loop) / _STRONGEST_LOOP, 1))

    def gated(self, gate: Gate) -> Complexes:
        """The readings with only what is in the gate, and the ringing that follows from it."""
        resonance = self._resonance(gate)
        pure = np.exp(-2j * np.pi * (self.frequency - self.frequency[0]) * gate.direct)
        kept = self._passed(self._evened(gate).signal, gate.start, gate.stop)
        return kept * (resonance * pure / self._passed(pure, gate.start, gate.stop))
