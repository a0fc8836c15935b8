"""Signs that a time gate has failed: a leak or an echo inside it, or the antenna cut short."""

import math
from collections.abc import Iterator
from dataclasses import astuple, replace

import numpy as np

from vantenna.core.arrays import Floats, from_db
from vantenna.corrections.delays import PULSE_HALF_WIDTH_CELLS, Gate, Sweep
from vantenna.corrections.gate_placement import (
    MAX_GATED_LOOP_GAIN,
    RINGING_FLOOR_DB,
    find_direct_path,
    first_arrival,
)

#: In dB relative to the direct path. With more signal at an end of the gate, most NEC-2 patterns
#: came out over 0.5 % wrong.
_MAX_LEVEL_AT_END_DB = -22.0
#: In dB relative to the direct path. Once below `RINGING_FLOOR_DB`, a V with twice its best
#: resistor does not rise above this again.
_MAX_LATE_RINGING_DB = -19.0
#: A leak's median over angle is at least this many times its median absolute deviation. A NEC-2
#: V's own response reaches that ratio only where it is 19 dB down.
_LEAK_TO_SPREAD_RATIO = 2.0
#: The weakest leak that is reported, in dB relative to the antenna's path; above those 19 dB.
_WEAKEST_LEAK_DB = -15.0
#: A scan over this fraction of a turn cannot miss the main beam; a judgement.
_WHOLE_TURN_FRACTION = 0.9
#: For speed, the leak is sought in at most this many angles; a judgement.
_ANGLES_FOR_LEAK = 40
#: For speed, the gate's sensitivity is found from at most this many angles; a judgement.
_ANGLES_FOR_SENSITIVITY = 80


def nanoseconds_text(seconds: float) -> str:
    """A delay as in "93.5 ns"."""
    return f"{seconds * 1e9:z.{1 if abs(seconds) >= 1e-8 else 2}f} ns"


def separation_remedy(arm_known: bool) -> str:
    """What to do when the antenna's response and the echoes overlap."""
    remedy = "A wider sweep helps, as does moving the nearest reflector away."
    return remedy if arm_known else f"For a V, give the arm length. {remedy}"


def sensitivity_to_gate_end(sweep: Sweep, gate: Gate) -> Floats:
    """At each frequency, the pattern's RMS change, over its peak, as the end moves half a cell.

    One way cuts off more of the antenna's response and the other lets in more echo. The lesser
    of the two changes is returned, as an estimate of the gate's error.
    """
    thinned = replace(sweep, signal=_thinned(sweep, _ANGLES_FOR_SENSITIVITY))
    stops = gate.stop + np.array([0.0, -0.5, 0.5]) * sweep.cell
    unmoved, *moved = (np.abs(thinned.gated(replace(gate, stop=stop))) for stop in stops)
    change = np.sqrt(np.mean((moved - unmoved) ** 2, axis=1)).min(axis=0)
    return change / np.maximum(unmoved.max(axis=0), 1e-300)


def _thinned(sweep: Sweep, most_angles: int) -> np.ndarray:
    return sweep.signal[:: len(sweep.signal) // most_angles + 1]


def _leak_in_gate(sweep: Sweep, gate: Gate, turn_fraction: float) -> float | None:
    """The delay of a path in the gate that is the same at most angles, if there is one.

    The scan covers `turn_fraction` of a turn. The antenna's own path varies little over a narrow
    scan, so a leak must then be steadier in proportion.
    """
    delays = np.arange(gate.start, gate.stop, sweep.delay_step)
    response = sweep.impulse_response(_thinned(sweep, _ANGLES_FOR_LEAK))[:, sweep.index(delays)]
    median = np.median(response.real, axis=0) + 1j * np.median(response.imag, axis=0)
    deviation = np.median(np.abs(response - median), axis=0)
    is_steady = turn_fraction * np.abs(median) > _LEAK_TO_SPREAD_RATIO * deviation
    leak = np.where(is_steady, np.abs(median), 0.0)
    weakest = from_db(_WEAKEST_LEAK_DB) * response.std(axis=0).max()
    return float(delays[np.argmax(leak)]) if leak.max() > weakest else None


def _echo_in_gate(sweep: Sweep, gate: Gate) -> float | None:
    """The delay of a strong path in the gate that comes after the ringing has died, if any."""
    delays = np.arange(gate.direct, gate.stop + sweep.delay_step / 2, sweep.delay_step)
    level = sweep.profile_db[sweep.index(delays)]
    level -= level[0]
    late = np.where(np.minimum.accumulate(level) < RINGING_FLOOR_DB, level, -np.inf)
    return float(delays[np.argmax(late)]) if late.max() > _MAX_LATE_RINGING_DB else None


def _level_at_ends_db(sweep: Sweep, gate: Gate) -> float:
    """The higher of the profile's levels at the gate's two ends, relative to the direct path."""
    start, direct, stop = sweep.without_ringing(gate).profile_db[sweep.index(astuple(gate))]
    return float(max(start, stop) - direct)


def _wrong_path_warnings(sweep: Sweep, gate: Gate, angle: Floats) -> Iterator[str]:
    """Why what is in the gate may not be the direct path, or not only that."""
    if not sweep.varies_with_angle:
        yield "no path changes with angle, so the one in the gate may be a leak."
        return
    turns = np.sort(angle / math.tau % 1)
    turn_fraction = 1 - np.diff(turns, append=turns[0] + 1).max()
    if (leak := _leak_in_gate(sweep, gate, turn_fraction)) is not None:
        yield (
            f"a path in the gate, at {nanoseconds_text(leak)}, is the same at most angles. If that "
            "is a leak between the cables, the pattern is wrong: sweep with another step, so that "
            "the leak folds elsewhere, or lengthen a cable."
        )
    ahead = (gate.direct - first_arrival(sweep)) % sweep.period
    separate = PULSE_HALF_WIDTH_CELLS * sweep.cell < ahead < sweep.period - gate.stop + gate.start
    if separate and turn_fraction < _WHOLE_TURN_FRACTION:
        yield (
            f"a weaker path comes at {nanoseconds_text(gate.direct - ahead)}, before the one taken "
            "as direct. If the scan misses the main beam, the gate is on an echo: scan through "
            "the beam, or give the gate's ends."
        )


def placement_warnings(sweep: Sweep, gate: Gate, angle: Floats, arm_known: bool) -> list[str]:
    """What the user should check about where the gate lies. `angle` is the scan's, in radians."""
    direct = find_direct_path(sweep)
    if direct is not None and (direct - gate.start) % sweep.period > gate.stop - gate.start:
        missed = nanoseconds_text(gate.direct + sweep.offset(direct, gate.direct))
        return [f"the gate misses what auto takes for the direct path, at {missed}."]
    warnings = list(_wrong_path_warnings(sweep, gate, angle))
    level_db = _level_at_ends_db(sweep, gate)
    if level_db > _MAX_LEVEL_AT_END_DB:
        warnings.append(
            f"at one end of the gate the signal is only {-level_db:z.0f} dB down, so echoes and "
            f"the antenna's own response are not well parted. {separation_remedy(arm_known)}"
        )
    elif (echo := _echo_in_gate(sweep, gate)) is not None:
        warnings.append(
            f"what looks like an echo, at {nanoseconds_text(echo)}, is inside the gate and "
            "stays in."
        )
    if (loop_gain := sweep.loop_gain(gate)) > MAX_GATED_LOOP_GAIN:
        warnings.append(
            f"the antenna rings on past the gate, keeping {100 * loop_gain:.0f} % of its wave on "
            "each round trip, so the gated pattern may be wrong by some per cent of its peak."
        )
    return warnings
