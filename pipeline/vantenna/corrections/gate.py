"""Time gating: the patterns of one sweep, without the room's echoes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from functools import reduce
from itertools import groupby

import numpy as np

from vantenna.core.arrays import Floats, from_db, to_db
from vantenna.core.errors import InputError
from vantenna.core.measurement import Correction, DelayMap, Measurement, Pattern
from vantenna.core.units import SPEED_OF_LIGHT, format_length
from vantenna.corrections.delays import PULSE, RINGS_ON, TAPER, Gate, Sweep
from vantenna.corrections.sweep_check import band_text, gating_problems, rounded_frequency
from vantenna.ingest.arms import subset

#: Within this part of the span from either end, the window is under 0.2 and errors triple.
#: A short gate has wider edges, but the middle fifth of the band is never marked.
_EDGE, _WIDEST_EDGE = 0.15, 0.4
#: With more signal at an end of the gate, most NEC-2 patterns came out over 0.5 % wrong.
_CUT_THROUGH_DB = -22.0
#: Below this `unsteadiness`, NEC-2 V's of known length, 1.5 to 4 λ, came out within 1.1 %.
_UNSTEADY = 0.006
#: A scan over more of a turn cannot miss the main beam, so no echo outweighs its direct path.
_WHOLE_TURN = 0.9
#: The stored map's most rows and columns, and its depth in dB; by eye.
_MAP_ANGLES, _MAP_DELAYS, _MAP_DEPTH = 72, 200, 60.0
_REMEDY = "A wider sweep helps, as does moving the nearest reflector away."
_GIVE_LENGTH = "For a V, give the arm length. "
_DELAY_KEYS = ("start_ns", "direct_ns", "stop_ns")


@dataclass(frozen=True)
class GateRequest:
    """What the user asks of the gate, in seconds. With neither a span nor ends, it is automatic."""

    span: float | None = None
    ends: tuple[float, float] | None = None
    #: The antenna's 2(h + h_T)/c, if it is known.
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


def doubtful_bands(patterns: Sequence[Pattern], arm: float | None) -> str:
    """A warning that names the frequencies whose gated patterns are in doubt; else empty."""
    doubtful = {p.frequency for p in patterns if gate_mark(p) == "doubtful"}
    runs = groupby(sorted({p.frequency for p in patterns if p.frequency}), doubtful.__contains__)
    if not (bands := [band_text(np.array([*run])) for marked, run in runs if marked]):
        return ""
    return (
        f"at {', '.join(bands)}, the gated pattern changes with where the gate ends, so it may be "
        f"wrong by 1 % of its peak or more. {'' if arm else _GIVE_LENGTH}{_REMEDY}"
    )


def cuts_ringing(pattern: Pattern, arm: float | None) -> str:
    """A warning if a pattern's gate closed before a V of that h + h_T had rung out; else empty."""
    gate, ringing = gate_of(pattern), 2 * (arm or 0.0) / SPEED_OF_LIGHT
    if not gate or gate.stop - gate.direct >= ringing:
        return ""
    return (
        f"the gate closes {_ns(gate.stop - gate.direct)} after the direct path, but this V rings "
        f"for {_ns(ringing)}. That cuts off the reflected wave and falsifies Z_C. Gate the "
        "original file with auto and the arm length, or with a later end."
    )


def _ns(seconds: float) -> str:
    return f"{seconds * 1e9:z.{1 if abs(seconds) >= 1e-8 else 2}f} ns"


def _on_shared_angles(patterns: list[Pattern], warnings: list[str]) -> list[Pattern]:
    """The patterns with the same angles in the same order."""
    if all(np.array_equal(pattern.angle, patterns[0].angle) for pattern in patterns):
        return patterns

    def names(angle: Floats) -> np.ndarray:
        """Each angle, with how often it has come before as the imaginary part."""
        order = np.argsort(angle, kind="stable")
        repeat = np.arange(len(angle)) - np.searchsorted(angle[order], angle[order])
        return angle.round(9) + 1j * repeat[np.argsort(order)]

    named = [names(pattern.angle) for pattern in patterns]
    shared, most = reduce(np.intersect1d, named), max(map(len, named))
    if len(shared) < most / 2:
        raise InputError(
            "Most angles lack some of the frequencies. Take a whole sweep at each angle, with "
            "the turntable still."
        )
    if len(shared) < most:
        warnings.append(f"left out {most - len(shared)} angle(s) whose sweep has gaps.")
    return [
        subset(pattern, np.intersect1d(own, shared, return_indices=True)[1])
        for pattern, own in zip(patterns, named, strict=True)
    ]


def _direct_path(sweep: Sweep, request: GateRequest, pattern: Pattern) -> float:
    direct = sweep.direct_path(request.like.direct if request.like else None)
    if direct is None:
        raise InputError(
            "No path stands out from the noise. Check the cables and that the level is S21, or "
            'give the ends of the gate, like "88 ns:95 ns".'
        )
    # Whole folds change nothing, but no path is shorter than the distance.
    middle = (pattern.range.near or 0.0) / SPEED_OF_LIGHT + 0.4 * sweep.period
    return middle + sweep.offset(direct, middle)


def _placed(sweep: Sweep, request: GateRequest, pattern: Pattern) -> Gate:
    width = request.span or (request.ends and request.ends[1] - request.ends[0])
    if width and width < TAPER * sweep.cell:
        raise InputError(
            f"A gate of {_ns(width)} is narrower than this sweep resolves. Give at least "
            f"{_ns(2 * PULSE * sweep.cell)}, or sweep at least "
            f"{rounded_frequency(2 * PULSE / width, up=True)}."
        )
    ringing = request.ringing or 0.0
    # An automatic gate has to find quiet beyond the ringing, and looks for a third of the fold.
    needed = width + TAPER * sweep.cell if width else 3 * ringing
    if needed > sweep.period:
        what = f"a gate of {_ns(width)}" if width else f"ringing of {_ns(ringing)}"
        raise InputError(
            f"The step is too coarse for {what}, since delays fold at {_ns(sweep.period)}. "
            f"Sweep in steps of at most {rounded_frequency(1 / needed, up=False)}."
        )
    if request.ends:
        return sweep.between(*request.ends)
    direct = _direct_path(sweep, request, pattern)
    if like := request.like:
        return Gate(like.start + direct - like.direct, direct, like.stop + direct - like.direct)
    if request.span:
        return Gate(direct - request.span / 2, direct, direct + request.span / 2)
    # Turned away, an apex behind the axis comes nearer by twice the pivot.
    lead = 2 * abs(pattern.range.pivot or 0.0) / SPEED_OF_LIGHT
    return sweep.around(direct, request.ringing, lead)


def _path_doubts(sweep: Sweep, gate: Gate, angle: Floats) -> Iterator[str]:
    """Why what is in the gate may not be the direct path, or not only that."""
    if not sweep.varies:
        yield "no path changes with angle, so the one in the gate may be a leak."
        return
    bearings = np.sort(angle / math.tau % 1)
    turns = 1 - np.diff(bearings, append=bearings[0] + 1).max()
    if (leak := sweep.leak(gate, turns)) is not None:
        yield (
            f"a path in the gate, at {_ns(leak)}, is the same at most angles. If that is a leak "
            "between the cables, the pattern is wrong: sweep with another step, so that the leak "
            "folds elsewhere, or lengthen a cable."
        )
    ahead = (gate.direct - sweep.first_path()) % sweep.period
    if turns < _WHOLE_TURN and PULSE * sweep.cell < ahead < sweep.period - gate.stop + gate.start:
        yield (
            f"a weaker path comes at {_ns(gate.direct - ahead)}, before the one taken as direct. "
            "If the scan misses the main beam, the gate is on an echo: scan through the beam, or "
            "give the gate's ends."
        )


def _doubts(sweep: Sweep, gate: Gate, request: GateRequest, angle: Floats) -> list[str]:
    """What the user should check about where the gate lies."""
    if request.like:
        return []
    found = sweep.direct_path()
    if found is not None and (found - gate.start) % sweep.period > gate.stop - gate.start:
        found = gate.direct + sweep.offset(found, gate.direct)
        return [f"the gate misses what auto takes for the direct path, at {_ns(found)}."]
    doubts = list(_path_doubts(sweep, gate, angle))
    left = sweep.cut_db(gate)
    if left > _CUT_THROUGH_DB:
        doubts.append(
            f"at one end of the gate the signal is only {-left:z.0f} dB down, so echoes and the "
            "antenna's own response are not well parted. "
            f"{'' if request.ringing else _GIVE_LENGTH}{_REMEDY}"
        )
    elif (stray := sweep.stray(gate)) is not None:
        doubts.append(f"what looks like an echo, at {_ns(stray)}, is inside the gate and stays in.")
    if (kept := sweep.round_trip(gate)) > RINGS_ON:
        doubts.append(
            f"the antenna rings on past the gate, keeping {100 * kept:.0f} % of its wave on each "
            "round trip, so the gated pattern may be wrong by some per cent of its peak."
        )
    return doubts


def _delay_map(sweep: Sweep, gate: Gate, angle: Floats) -> DelayMap:
    """The delays from the gate out to every strong path, each cell with its highest level."""
    step, width = float(sweep.delay[1]), gate.stop - gate.start
    strong = sweep.offset(sweep.delay[sweep.level_db > -20], gate.direct + sweep.period / 6)
    strong += gate.direct + sweep.period / 6
    first = min(gate.start, strong.min()) - width / 2
    last = min(max(gate.stop + 2 * width, strong.max() + width / 2), first + sweep.period)
    places = np.arange(round(first / step), round(last / step))
    across, down = math.ceil(len(places) / _MAP_DELAYS), math.ceil(len(angle) / _MAP_ANGLES)
    rows = np.argsort(angle, kind="stable")[::down]
    cells = places[: len(places) // across * across].reshape(-1, across)
    level = to_db(sweep.response[rows].take(cells, axis=1, mode="wrap").max(axis=2))
    level = np.maximum(level - level.max(), -_MAP_DEPTH).round()
    return DelayMap(angle[rows], cells.mean(axis=1) * step, level)


def gate_sweep(
    patterns: Sequence[Pattern], request: GateRequest, warnings: list[str]
) -> list[Pattern]:
    """The patterns of one sweep, gated, in the order given. Raises `InputError` if it cannot be."""
    if problems := sweep_problems(patterns):
        raise InputError(" ".join(problems))
    order = np.argsort([pattern.frequency or 0.0 for pattern in patterns])
    rising = _on_shared_angles([patterns[i] for i in order], warnings)
    hertz = np.array([pattern.frequency for pattern in rising])
    level, phase = (np.array([getattr(p, key) for p in rising]).T for key in ("level_db", "phase"))
    top = float(level.max())
    if not math.isfinite(top):
        raise InputError("Every reading is zero.")
    sweep = Sweep(hertz, np.ascontiguousarray(from_db(level - top) * np.exp(1j * phase)))
    gate = _placed(sweep, request, rising[0])
    warnings += _doubts(sweep, gate, request, rising[0].angle)
    signal = np.ascontiguousarray(sweep.gated(gate).T)

    width = gate.stop - gate.start
    # A gate averages over one over its width in frequency, and needs that much on each side.
    margin = min(max(_EDGE / sweep.cell, 1 / width), _WIDEST_EDGE / sweep.cell)
    edge = np.minimum(hertz - hertz[0], hertz[-1] - hertz) < margin * (1 - 1e-9)
    # The error ripples over half of that, and not quite in step with its estimate.
    nearby = np.ones(2 * round(sweep.period / width / 4) + 1)
    unsteady = ~edge & (sweep.unsteadiness(gate) > _UNSTEADY)
    doubtful = ~edge & (np.convolve(unsteady, nearby, "same") > 0)
    text = (
        f"Gated in time from {_ns(gate.start)} to {_ns(gate.stop)}"
        f"{'' if request.span or request.ends else ', set automatically'}, with the direct path "
        f"at {_ns(gate.direct)}. Echoes that travel less than "
        f"{format_length((gate.stop - gate.direct) * SPEED_OF_LIGHT, 2)} further "
        f"stay in. Frequencies outside {band_text(hertz[~edge])} are marked as the band's edge."
    )
    details = {key: round(t * 1e9, 4) for key, t in zip(_DELAY_KEYS, astuple(gate), strict=True)}
    details["independence"] = round(width / sweep.period, 6)
    picture = _delay_map(sweep, gate, rising[0].angle)
    gated = []
    for i, (pattern, row) in enumerate(zip(rising, signal, strict=True)):
        marks = {"edge": bool(edge[i]), "doubtful": bool(doubtful[i])}
        done = Correction("gate", text, details | marks, picture, pattern.level_db)
        # The scatter that the file states is that of the ungated readings.
        pattern = replace(pattern, level_db=to_db(row) + top, phase=np.angle(row), sigma_db=None)
        gated.append(replace(pattern, corrections=(*pattern.corrections, done)))
    return [gated[i] for i in np.argsort(order)]
