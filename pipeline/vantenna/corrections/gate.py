"""Time gating: the patterns of one sweep, without the room's echoes."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import reduce
from itertools import groupby

import numpy as np

from vantenna.core.arrays import Floats, from_db, to_db
from vantenna.core.errors import InputError
from vantenna.core.measurement import Correction, DelayMap, Measurement, Pattern
from vantenna.core.units import SPEED_OF_LIGHT, format_length
from vantenna.corrections.delays import PULSE_HALF_WIDTH_CELLS, TAPER_CELLS, Gate, Sweep
from vantenna.corrections.gate_checks import (
    nanoseconds_text,
    placement_warnings,
    sensitivity_to_gate_end,
    separation_remedy,
)
from vantenna.corrections.gate_placement import automatic_gate, find_direct_path, gate_between
from vantenna.corrections.sweep_check import band_text, gating_problems, rounded_frequency
from vantenna.ingest.arms import subset

#: Within this fraction of the span from either end, the window is under 0.2 and errors triple.
_EDGE_FRACTION = 0.15
#: A short gate has wider edges, up to this fraction: the middle fifth of the band is never marked.
_MAX_EDGE_FRACTION = 0.4
#: As a fraction of the pattern's peak. Where `sensitivity_to_gate_end` was lower, NEC-2 V's of
#: known length, 1.5 to 4 λ, came out within 1.1 %.
_MAX_SENSITIVITY = 0.006
#: Delays are reported in the period that starts this fraction of one before distance/c, which
#: allows for an overstated distance; a judgement.
_EARLY_DELAY_FRACTION = 0.1
#: The most angles in the stored map of level against angle and delay; by eye.
_MAP_ANGLES = 72
#: The most delays in that map; by eye.
_MAP_DELAYS = 200
#: The map's dynamic range, in dB; by eye.
_MAP_DEPTH_DB = 60.0
#: The map's delays take in every path above this level, in dB relative to the strongest; by eye.
_MAP_PATHS_ABOVE_DB = -20.0
_DELAY_KEYS = ("start_ns", "direct_ns", "stop_ns")


@dataclass(frozen=True)
class GateRequest:
    """What the user asks of the gate, in seconds. With neither a span nor ends, it is automatic."""

    span: float | None = None
    ends: tuple[float, float] | None = None
    #: The time for a wave to reach the tips and return, 2(h + h_T)/c, if it is known.
    ringing: float | None = None
    #: For a reference antenna: the V's gate, which is moved onto the nearest strong path.
    like: Gate | None = None


def sweep_problems(patterns: Sequence[Pattern]) -> list[str]:
    """Why the patterns of one cut, at its several frequencies, cannot be gated."""
    if any(pattern.correction("gate") for pattern in patterns):
        return ["It has been gated already. Leave out --gate, or give the original file."]
    hertz = np.array([pattern.frequency for pattern in patterns if pattern.frequency])
    if 1 < len(np.unique(hertz)) < len(patterns):
        return ["Its frequencies repeat. Choose one sweep with --cut."]
    has_phase = all(pattern.phase is not None for pattern in patterns)
    return gating_problems(hertz, has_phase, patterns[0].range.distance)


def gate_of(measurement: Measurement) -> Gate | None:
    """The gate that a measurement has been through, if any."""
    details = gate.details if (gate := measurement.correction("gate")) else {}
    delays = [float(details[key]) * 1e-9 for key in _DELAY_KEYS if key in details]
    return Gate(*delays) if len(delays) == len(_DELAY_KEYS) else None


def gate_mark(measurement: Measurement) -> str:
    """Why a gated pattern is not to be trusted, "edge" or "doubtful"; else empty."""
    details = gate.details if (gate := measurement.correction("gate")) else {}
    return next((mark for mark in ("edge", "doubtful") if details.get(mark)), "")


def doubtful_bands_warning(patterns: Sequence[Pattern], arm: float | None) -> str:
    """A warning that names the frequencies whose gated patterns are in doubt; else empty."""
    doubtful = {p.frequency for p in patterns if gate_mark(p) == "doubtful"}
    runs = groupby(sorted({p.frequency for p in patterns if p.frequency}), doubtful.__contains__)
    if not (bands := [band_text(np.array([*run])) for marked, run in runs if marked]):
        return ""
    return (
        f"at {', '.join(bands)}, the gated pattern changes with where the gate ends, so it may be "
        f"wrong by 1 % of its peak or more. {separation_remedy(bool(arm))}"
    )


def short_gate_warning(pattern: Pattern, arm: float | None) -> str:
    """A warning if a pattern's gate closed before a V of that h + h_T had rung out; else empty."""
    gate, ringing = gate_of(pattern), 2 * (arm or 0.0) / SPEED_OF_LIGHT
    if not gate or gate.stop - gate.direct >= ringing:
        return ""
    return (
        f"the gate closes {nanoseconds_text(gate.stop - gate.direct)} after the direct path, but "
        f"this V rings for {nanoseconds_text(ringing)}. That cuts off the reflected wave and "
        "falsifies Z_C. Gate the original file with auto and the arm length, or with a later end."
    )


def _on_shared_angles(patterns: list[Pattern], warnings: list[str]) -> list[Pattern]:
    """The patterns with the same angles in the same order."""
    if all(np.array_equal(pattern.angle, patterns[0].angle) for pattern in patterns):
        return patterns

    def unique_keys(angle: Floats) -> np.ndarray:
        """A key for each reading: its angle, plus j times the earlier readings at that angle."""
        order = np.argsort(angle, kind="stable")
        repeat = np.arange(len(angle)) - np.searchsorted(angle[order], angle[order])
        return angle.round(9) + 1j * repeat[np.argsort(order)]

    keys = [unique_keys(pattern.angle) for pattern in patterns]
    shared, most = reduce(np.intersect1d, keys), max(map(len, keys))
    if len(shared) < most / 2:
        raise InputError(
            "Most angles lack some of the frequencies. Take a whole sweep at each angle, with "
            "the turntable still."
        )
    if len(shared) < most:
        warnings.append(f"left out {most - len(shared)} angle(s) whose sweep has gaps.")
    return [
        subset(pattern, np.intersect1d(own, shared, return_indices=True)[1])
        for pattern, own in zip(patterns, keys, strict=True)
    ]


def _direct_path(sweep: Sweep, request: GateRequest, pattern: Pattern) -> float:
    direct = find_direct_path(sweep, request.like.direct if request.like else None)
    if direct is None:
        raise InputError(
            "No path stands out from the noise. Check the cables and that the level is S21, or "
            'give the ends of the gate, like "88 ns:95 ns".'
        )
    # A delay is known only modulo the period. Choose the least that the distance allows.
    shortest = (pattern.range.near or 0.0) / SPEED_OF_LIGHT
    middle = shortest + (0.5 - _EARLY_DELAY_FRACTION) * sweep.period
    return middle + sweep.offset(direct, middle)


def _requested_gate(sweep: Sweep, request: GateRequest, pattern: Pattern) -> Gate:
    """The gate that was asked for. Raises `InputError` if the sweep cannot support it."""
    pulse_cells = 2 * PULSE_HALF_WIDTH_CELLS
    width = request.span or (request.ends and request.ends[1] - request.ends[0])
    if width and width < TAPER_CELLS * sweep.cell:
        raise InputError(
            f"A gate of {nanoseconds_text(width)} is narrower than this sweep resolves. Give at "
            f"least {nanoseconds_text(pulse_cells * sweep.cell)}, or sweep at least "
            f"{rounded_frequency(pulse_cells / width, up=True)}."
        )
    ringing = request.ringing or 0.0
    # An automatic gate's end is sought within a third of a period, which must hold the ringing.
    needed = width + TAPER_CELLS * sweep.cell if width else 3 * ringing
    if needed > sweep.period:
        what = f"{'a gate' if width else 'ringing'} of {nanoseconds_text(width or ringing)}"
        raise InputError(
            f"The step is too coarse for {what}, since delays fold at "
            f"{nanoseconds_text(sweep.period)}. Sweep in steps of at most "
            f"{rounded_frequency(1 / needed, up=False)}."
        )
    if request.ends:
        return gate_between(sweep, *request.ends)
    direct = _direct_path(sweep, request, pattern)
    if like := request.like:
        return Gate(like.start + direct - like.direct, direct, like.stop + direct - like.direct)
    if request.span:
        return Gate(direct - request.span / 2, direct, direct + request.span / 2)
    # Over half a turn, the apex's distance from the other antenna changes by twice the pivot.
    lead = 2 * abs(pattern.range.pivot or 0.0) / SPEED_OF_LIGHT
    return automatic_gate(sweep, direct, request.ringing, lead)


def _delay_map(sweep: Sweep, gate: Gate, angle: Floats) -> DelayMap:
    """Level against angle and delay, over the gate and every strong path, reduced by peak hold."""
    step, width = sweep.delay_step, gate.stop - gate.start
    # Echoes come late, so show a third of the period before the direct path and two thirds after.
    middle = gate.direct + sweep.period / 6
    strong = middle + sweep.offset(sweep.delay[sweep.profile_db > _MAP_PATHS_ABOVE_DB], middle)
    first = min(gate.start, strong.min()) - width / 2
    last = min(max(gate.stop + 2 * width, strong.max() + width / 2), first + sweep.period)
    places = np.arange(round(first / step), round(last / step))
    per_bin = math.ceil(len(places) / _MAP_DELAYS)
    rows = np.argsort(angle, kind="stable")[:: math.ceil(len(angle) / _MAP_ANGLES)]
    bins = places[: len(places) // per_bin * per_bin].reshape(-1, per_bin)
    level = to_db(sweep.magnitude[rows].take(bins, axis=1, mode="wrap").max(axis=2))
    level = np.maximum(level - level.max(), -_MAP_DEPTH_DB).round()
    return DelayMap(angle[rows], bins.mean(axis=1) * step, level)


def _unreliable_frequencies(sweep: Sweep, gate: Gate) -> tuple[np.ndarray, np.ndarray]:
    """Flags for the frequencies at the band's edges, and for the others that are doubtful."""
    hertz, width = sweep.frequency, gate.stop - gate.start
    # Gating smooths over 1/width in frequency, so it needs that much of the band on each side.
    margin = min(max(_EDGE_FRACTION / sweep.cell, 1 / width), _MAX_EDGE_FRACTION / sweep.cell)
    edge = np.minimum(hertz - hertz[0], hertz[-1] - hertz) < margin * (1 - 1e-9)
    sensitive = ~edge & (sensitivity_to_gate_end(sweep, gate) > _MAX_SENSITIVITY)
    # The error ripples with frequency, a little out of step with its estimate, so the neighbours
    # within 1/(4 width) are flagged too.
    neighbourhood = np.ones(2 * round(sweep.period / width / 4) + 1)
    return edge, ~edge & (np.convolve(sensitive, neighbourhood, "same") > 0)


def gate_sweep(
    patterns: Sequence[Pattern], request: GateRequest, warnings: list[str]
) -> list[Pattern]:
    """Remove a room's echoes from a sweep by their delay.

    Parameters
    ----------
    patterns : sequence of Pattern
        One cut, with phase, at each of its evenly spaced frequencies.
    request : GateRequest
        The gate's span or ends in seconds, or neither for an automatic gate.
    warnings : list of str
        Whatever the user should check is appended to this.

    Returns
    -------
    list of Pattern
        The gated patterns in the order given, each with a record of the correction.

    Raises
    ------
    InputError
        If the sweep cannot be gated, with the reason and a sweep that could be.
    """
    if problems := sweep_problems(patterns):
        raise InputError(" ".join(problems))
    order = np.argsort([pattern.frequency or 0.0 for pattern in patterns])
    rising = _on_shared_angles([patterns[i] for i in order], warnings)
    hertz = np.array([pattern.frequency for pattern in rising])
    level, phase = (np.array([getattr(p, key) for p in rising]).T for key in ("level_db", "phase"))
    peak_db = float(level.max())
    if not math.isfinite(peak_db):
        raise InputError("Every reading is zero.")
    sweep = Sweep(hertz, np.ascontiguousarray(from_db(level - peak_db) * np.exp(1j * phase)))
    gate = _requested_gate(sweep, request, rising[0])
    if not request.like:
        warnings += placement_warnings(sweep, gate, rising[0].angle, bool(request.ringing))
    signal = np.ascontiguousarray(sweep.gated(gate).T)

    edge, doubtful = _unreliable_frequencies(sweep, gate)
    text = (
        f"Gated in time from {nanoseconds_text(gate.start)} to {nanoseconds_text(gate.stop)}"
        f"{'' if request.span or request.ends else ', set automatically'}, with the direct path "
        f"at {nanoseconds_text(gate.direct)}. Echoes that travel less than "
        f"{format_length((gate.stop - gate.direct) * SPEED_OF_LIGHT, 2)} further "
        f"stay in. Frequencies outside {band_text(hertz[~edge])} are marked as the band's edge."
    )
    details = {key: round(t * 1e9, 4) for key, t in zip(_DELAY_KEYS, astuple(gate), strict=True)}
    # Gating correlates neighbouring frequencies: only this fraction of them is independent.
    details["independence"] = round((gate.stop - gate.start) / sweep.period, 6)
    delay_map = _delay_map(sweep, gate, rising[0].angle)
    gated = []
    for i, (pattern, row) in enumerate(zip(rising, signal, strict=True)):
        marks = {"edge": bool(edge[i]), "doubtful": bool(doubtful[i])}
        correction = Correction("gate", text, details | marks, delay_map, pattern.level_db)
        # The scatter that the file states is that of the ungated readings.
        pattern = replace(
            pattern, level_db=to_db(row) + peak_db, phase=np.angle(row), sigma_db=None
        )
        gated.append(replace(pattern, corrections=(*pattern.corrections, correction)))
    return [gated[i] for i in np.argsort(order)]
