"""Finding the direct path in a sweep's power delay profile, and the gate's ends on either side.

Delays are in seconds. *Ringing* is the antenna's own response after the direct path: the wave
takes 2(h + h_T)/c to return from the tips.
"""

from dataclasses import replace

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.corrections.delays import PULSE_HALF_WIDTH_CELLS, TAPER_CELLS, Gate, Sweep
from vantenna.corrections.sweep_check import NEAREST_ECHO_WAVELENGTHS

#: The least height above the median, in dB, of a path that does not vary with angle; a judgement.
_FIXED_PATH_THRESHOLD_DB = 20.0
#: An earlier path within this many dB of the strongest is the direct one. A V's ringing is 8 dB
#: down.
_EARLIER_PATH_WITHIN_DB = 6.0
#: A reference antenna's path may be this many dB below a leak: a dipole has 10 dB less than a V.
_REFERENCE_PATH_WITHIN_DB = 20.0
#: Behind a NEC-2 V, the direct path is up to this many dB below an echo of the main beam.
_BACK_LOBE_PATH_WITHIN_DB = 20.0
#: In dB relative to the direct path: NEC-2 V's of up to 4 λ stay above this while they ring.
RINGING_FLOOR_DB = -25.0
#: After the ringing, a rise of this many dB in the profile is an echo; a judgement.
_ECHO_RISE_DB = 4.0
#: In dB relative to the direct path: a weaker echo moves a pattern by under 0.5 %.
_NEGLIGIBLE_ECHO_DB = -35.0
#: An antenna's response decays faster than this, and a room's more slowly; a judgement.
_DECAY_DB_PER_WAVELENGTH = 0.7
#: NEC-2 V's with a higher loop gain, as open-ended ones have, came out over 1 % wrong when gated.
MAX_GATED_LOOP_GAIN = 0.4

_EARLIER = -1
_LATER = 1


def _peaks(level_db: Floats, within_db: float) -> np.ndarray:
    """The indices of the local maxima that are no more than `within_db` below 0 dB."""
    is_maximum = (level_db >= np.roll(level_db, 1)) & (level_db >= np.roll(level_db, -1))
    return np.flatnonzero(is_maximum & (level_db >= -within_db))


def find_direct_path(sweep: Sweep, near: float | None = None) -> float | None:
    """The delay of the direct path; None if no path stands out from the noise.

    With `near`, it is the strong path nearest to that delay.
    """
    if near is None and sweep.varies_with_angle:
        # Search back from the strongest path, for a quarter of a period. The earliest strong peak
        # wins, if a dip separates it from the strongest.
        places = int(np.argmax(sweep.varying_profile_db)) - np.arange(len(sweep.delay) // 4)
        level = sweep.varying_profile_db[places]
        separated = level - np.minimum.accumulate(level) > _EARLIER_PATH_WITHIN_DB
        earlier = [i for i in _peaks(level, _EARLIER_PATH_WITHIN_DB) if separated[i]]
        return float(sweep.delay[places[max(earlier, default=0)]])
    if np.median(sweep.profile_db) > -_FIXED_PATH_THRESHOLD_DB:
        return None
    within_db = 0.0 if near is None else _REFERENCE_PATH_WITHIN_DB
    candidates = sweep.delay[_peaks(sweep.profile_db, within_db)]
    return float(candidates[np.argmin(np.abs(sweep.offset(candidates, near or 0.0)))])


def first_arrival(sweep: Sweep) -> float:
    """The delay of the first path that varies with angle, even if it is weak.

    Delays are known only modulo the period, so this is the path after the longest gap.
    """
    paths = sweep.delay[_peaks(sweep.varying_profile_db, _BACK_LOBE_PATH_WITHIN_DB)]
    return float(paths[np.argmax(np.diff(paths, prepend=paths[-1] - sweep.period))])


def gate_between(sweep: Sweep, start: float, stop: float) -> Gate:
    """The gate with these ends, whose direct path is the strongest one between them."""
    after_start = (sweep.delay - start) % sweep.period
    level = sweep.varying_profile_db if sweep.varies_with_angle else sweep.profile_db
    inside = np.flatnonzero(after_start <= stop - start)
    return Gate(start, start + float(after_start[inside[np.argmax(level[inside])]]), stop)


def automatic_gate(sweep: Sweep, direct: float, ringing: float | None, lead: float) -> Gate:
    """A gate from the profile's minimum before the direct path to its minimum after it.

    Parameters
    ----------
    sweep : Sweep
        The readings at every angle and frequency.
    direct : float
        The direct path's delay, in seconds.
    ringing : float or None
        The gate stays open for at least this many seconds after the direct path, if known.
    lead : float
        The gate is fully open at least this many seconds before the direct path.
    """
    half_taper = TAPER_CELLS / 2 * sweep.cell
    start = direct - max(_response_duration(sweep, direct, _EARLIER, None), lead + half_taper)
    gate = Gate(start, direct, direct + _response_duration(sweep, direct, _LATER, ringing))
    damped = sweep.loop_gain(gate) < MAX_GATED_LOOP_GAIN
    if damped:
        stop = direct + _response_duration(sweep, direct, _LATER, ringing, damped)
        gate = replace(gate, stop=stop)
    # Ringing can hide an echo, so find the end again with the ringing divided out.
    plain = sweep.without_ringing(gate)
    stop = direct + _response_duration(plain, direct, _LATER, ringing, damped)
    # A shorter gate estimates the loop gain less well. So it is shortened only if a strong echo
    # lies between the two ends, and not merely the edge of one.
    between = np.arange(stop, gate.stop - half_taper, sweep.delay_step)
    hidden_echo = (plain.profile_db[sweep.index(between)] > RINGING_FLOOR_DB).any()
    return replace(gate, stop=stop if hidden_echo else max(stop, gate.stop))


def _response_duration(
    sweep: Sweep, direct: float, direction: int, ringing: float | None, damped: bool = False
) -> float:
    """How long the antenna's own response lasts, `_EARLIER` or `_LATER` than the direct path.

    It ends at the profile's minimum between the ringing and the first echo. A `damped` antenna
    falls silent within one pulse of its ringing; if it does not, an echo overlaps the ringing.
    """
    step, centre_hz = sweep.delay_step, float(sweep.frequency.mean())
    pulse = PULSE_HALF_WIDTH_CELLS * sweep.cell
    places = sweep.index(direct) + direction * np.arange(len(sweep.delay) // 3)
    level = sweep.profile_db.take(places, mode="wrap") - sweep.profile_db[sweep.index(direct)]
    if ringing is None:
        echo_free = max(NEAREST_ECHO_WAVELENGTHS / centre_hz, pulse)
        ringing_end = _end_of_ringing(level[: round(echo_free / step) + 1])
    else:
        ringing_end = min(round(ringing / step), len(level) - 1)

    tail = level[ringing_end:]
    is_echo = tail > np.maximum(np.minimum.accumulate(tail) + _ECHO_RISE_DB, _NEGLIGIBLE_ECHO_DB)
    if is_echo.any():
        length, pulse_samples = int(np.argmax(is_echo)), round(pulse / step)
        if damped and tail[:pulse_samples].min() > RINGING_FLOOR_DB:
            length = min(length, 2 * pulse_samples // 3)
        tail = tail[:length]
    # With this slope added, the minimum is where the antenna's fast decay gives way to the room's.
    tilted = tail + _DECAY_DB_PER_WAVELENGTH * centre_hz * step * np.arange(len(tail))
    minimum = ringing_end + int(np.argmin(tilted))
    return max(minimum * step, pulse, (ringing or 0.0) + TAPER_CELLS / 4 * sweep.cell)


def _end_of_ringing(level_db: Floats) -> int:
    """For an antenna of unknown length, the sample of the profile at which its ringing ends."""
    lowest = int(np.argmin(np.maximum(level_db, RINGING_FLOOR_DB)))
    if level_db[lowest] <= RINGING_FLOOR_DB:
        return lowest
    # Long arms have a dip before the wave returns from the tips, so take the last deep dip.
    dips = _peaks(level_db[lowest] - level_db, _ECHO_RISE_DB)
    return int(dips[dips < len(level_db) - 1].max(initial=lowest))
