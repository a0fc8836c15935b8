"""The antenna as a NEC-2 card deck: in free space, with its beam along +x."""

import math
from itertools import pairwise

from vantenna.core.errors import InputError
from vantenna.core.units import format_length
from vantenna.workflows.design.dimensions import Dimensions

# Segment lengths in wavelengths. Long arms and thick wires move from the first to the second.
_USUAL_SEGMENT, _LONGEST_SEGMENT = 1 / 40, 1 / 15
_SEGMENTS_PER_ARM = 200
# NEC-2's thin-wire kernel is good to 1 % on segments of at least this many radii.
_THIN = 8
# A judgement: beyond this a run is slow, and builds with small arrays refuse it.
_MANY_SEGMENTS = 1500


def segment_length(v: Dimensions) -> float:
    """The length of the feed and resistor segments, and nearly that of all others, in metres."""
    usual = _USUAL_SEGMENT * v.wavelength
    wanted = max(usual, v.length / _SEGMENTS_PER_ARM, 1.25 * _THIN * v.wire_radius)
    return min(wanted, _LONGEST_SEGMENT * v.wavelength, v.end_length / 1.5)


def _sections(v: Dimensions) -> list[tuple[float, float, int]]:
    """One arm's three wires (arm, resistor, end section): from, to and number of segments."""
    step = segment_length(v)
    # The arms start where they are the feed gap apart, or else one segment.
    start = (v.feed_gap or step) / (2 * math.sin(v.apex_angle / 2))
    marks = (start, v.arm_length - step / 2, v.arm_length + step / 2, v.length)
    if v.feed_gap and start > v.arm_length / 2:
        raise InputError(
            f"--feed-gap: a gap of {format_length(v.feed_gap)} would take up half of each arm. "
            "Check its unit, or give a wider apex angle."
        )
    if start > v.arm_length / 2:
        raise InputError(
            f"An apex angle of {math.degrees(v.apex_angle):.3g}° leaves the arms too close "
            "together to radiate, or for NEC-2 to solve. Give a wider one."
        )
    return [(near, far, max(round((far - near) / step), 1)) for near, far in pairwise(marks)]


def _thick(v: Dimensions) -> bool:
    return min((far - near) / count for near, far, count in _sections(v)) < _THIN * v.wire_radius


def deck_warnings(v: Dimensions) -> list[str]:
    """Where the deck goes beyond what NEC-2 does well."""
    warnings = []
    if _thick(v):
        warnings.append(
            f"The wire (radius {format_length(v.wire_radius)}) is thick for NEC-2: its segments "
            f"are under {_THIN} radii long. The deck turns on the extended kernel, but take "
            "its currents and impedance as rough."
        )
    if v.feed_gap and v.feed_gap < segment_length(v) / 2:
        warnings.append(
            f"The feed gap, {format_length(v.feed_gap)}, is much shorter than the deck's other "
            "segments, so take NEC-2's input impedance and gain as rough."
        )
    segments = 1 + 2 * sum(count for _, _, count in _sections(v))
    if segments > _MANY_SEGMENTS:
        warnings.append(
            f"The NEC-2 deck has {segments} segments: it will be slow, and some builds of "
            "NEC-2 will refuse it."
        )
    return warnings


def nec_deck(v: Dimensions) -> str:
    """The cards, which ask for the currents and one horizontal cut of 360°."""

    def point(distance: float, side: int) -> str:
        x, y = distance * math.cos(v.apex_angle / 2), distance * math.sin(v.apex_angle / 2)
        x, z = (round(x * part, 12) + 0.0 for part in (math.cos(v.slope), -math.sin(v.slope)))
        return f"{x:.7g} {side * y:.7g} {z:.7g}"

    sections = _sections(v)
    start = sections[0][0]
    source = 1 + int((v.feed_gap or 0.0) / segment_length(v) / 2)
    wires = [(2 * source - 1, point(start, -1), point(start, 1))]
    for side in (1, -1):
        wires += [(count, point(near, side), point(far, side)) for near, far, count in sections]
    cards = [
        "CM Traveling-wave V-antenna, written by vantenna design. Lengths in metres.",
        f"CM Apex angle {math.degrees(v.apex_angle):.2f} deg. The arms, extended, meet at 0 0 0.",
        f"CM Resistors {v.arm_length:.6g} m from there, then {v.end_length:.6g} m to the tips.",
        "CM Wire 1 is the feed. Wires 3 and 6 are the resistors.",
        "CE",
        *(
            f"GW {tag} {count} {first} {last} {v.wire_radius:.5g}"
            for tag, (count, first, last) in enumerate(wires, start=1)
        ),
        "GE 0",
        *(["EK 0"] if _thick(v) else []),
        *(f"LD 4 {tag} 1 1 {v.load.real:.6g} {v.load.imag:.6g}" for tag in (3, 6)),
        f"FR 0 1 0 0 {v.frequency / 1e6:.9g} 0",
        f"EX 0 1 {source} 0 1 0",
        "RP 0 1 360 1000 90 -180 0 1",
        "EN",
    ]
    return "\n".join(cards) + "\n"
