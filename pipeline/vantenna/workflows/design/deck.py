"""The antenna as a NEC-2 card deck: with its beam along +x, and any ground at z = 0."""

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
# Wavelengths of height under which nec2c's soil can fail, as benchmarks/design_outdoors.py shows.
_LOW = 0.1


def segment_length(v: Dimensions) -> float:
    """The length of the feed and resistor segments, and nearly that of all others, in metres."""
    usual = _USUAL_SEGMENT * v.wavelength
    wanted = max(usual, v.length / _SEGMENTS_PER_ARM, 1.25 * _THIN * v.wire_radius)
    return min(wanted, _LONGEST_SEGMENT * v.wavelength, (v.end_length or math.inf) / 1.5)


def _sections(v: Dimensions) -> list[tuple[float, float, int]]:
    """One arm's wires (arm, and any resistor and end section): from, to and number of segments."""
    step = segment_length(v)
    # The arms start where they are the feed gap apart, or else one segment.
    start = (v.feed_gap or step) / (2 * math.sin(v.apex_angle / 2))
    resistor = [] if v.is_grounded else [v.arm_length - step / 2, v.arm_length + step / 2]
    marks = (start, *resistor, v.length)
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
    if v.touches_soil:
        warnings.append(
            "NEC-2 cannot be trusted with a wire that touches real soil. The deck finds the "
            "currents over perfect ground, and uses the soil only for the ray off it, so take its "
            "gain and impedance as rough."
        )
    elif v.soil and not v.soil.is_perfect and v.wires.clearance < _LOW * v.wavelength:
        warnings.append(
            f"With wire under {_LOW} λ above real soil, NEC-2 can fail. Do not trust a run of the "
            "deck whose input resistance is negative, or far from the one given here."
        )
    segments = 1 + 2 * sum(count for _, _, count in _sections(v))
    if segments > _MANY_SEGMENTS:
        warnings.append(
            f"The NEC-2 deck has {segments} segments: it will be slow, and some builds of "
            "NEC-2 will refuse it."
        )
    return warnings


def _ground_cards(v: Dimensions) -> list[str]:
    if not (v.height and v.soil):
        return []
    constants = f"{v.soil.permittivity:.6g} {v.soil.conductivity:.6g}"
    if v.touches_soil:
        # A second medium that begins at the origin, which only the far field sees.
        return ["GN 1", f"GD 0 0 0 0 {constants} 0 0"]
    return ["GN 1" if v.soil.is_perfect else f"GN 2 0 0 0 {constants}"]


def _comments(v: Dimensions) -> list[str]:
    lines = [
        "Traveling-wave V-antenna, written by vantenna design. Lengths in metres.",
        f"Apex angle {math.degrees(v.apex_angle):.2f} deg. The arms, extended, meet at "
        f"0 0 {v.height or 0:.6g}.",
    ]
    if v.is_grounded:
        lines.append("Wire 1 is the feed. Wires 3 and 5 run down the posts to ground.")
        lines.append(f"Each load is the resistor and a rod of {v.ground_resistance:.6g} ohm.")
    else:
        lines.append(
            f"Resistors {v.arm_length:.6g} m from there, then {v.end_length:.6g} m to the tips."
        )
        lines.append("Wire 1 is the feed. Wires 3 and 6 are the resistors.")
    if v.touches_soil:
        lines.append("NEC-2 cannot be trusted with a wire that touches real soil. The currents")
        lines.append("are for perfect ground, and only the reflected ray meets the soil.")
    return [f"CM {line}" for line in lines]


def nec_deck(v: Dimensions, elevation: float = 0.0) -> str:
    """The cards, which ask for the currents and a cut of 360° at an elevation in radians.

    Over ground they also ask for the elevation cut through boresight.
    """
    tip, step = v.wires.tip, segment_length(v)

    def point(distance: float, side: int, on_ground: bool = False) -> str:
        x, y, z = (round(part * distance / v.length, 12) + 0.0 for part in tip)
        return f"{x:.7g} {side * y:.7g} {0 if on_ground else z + (v.height or 0.0):.7g}"

    sections = _sections(v)
    start = sections[0][0]
    source = 1 + int((v.feed_gap or 0.0) / step / 2)
    wires, loads = [(2 * source - 1, point(start, -1), point(start, 1))], []
    for side in (1, -1):
        tag, middle = len(wires) + 2, 1
        wires += [(count, point(near, side), point(far, side)) for near, far, count in sections]
        if v.is_grounded:
            middle += int(v.wires.end_length / step)
            wires.append((2 * middle - 1, point(v.length, side), point(v.length, side, True)))
        loads.append(f"LD 4 {tag} {middle} {middle} {v.termination.real:.6g} {v.load.imag:.6g}")
    mode = 3 if v.touches_soil else 0
    cards = [
        *_comments(v),
        "CE",
        *(
            f"GW {tag} {count} {first} {last} {v.wire_radius:.5g}"
            for tag, (count, first, last) in enumerate(wires, start=1)
        ),
        "GE 1" if v.height else "GE 0",
        *(["EK 0"] if _thick(v) else []),
        *_ground_cards(v),
        *loads,
        f"FR 0 1 0 0 {v.frequency / 1e6:.9g} 0",
        f"EX 0 1 {source} 0 1 0",
        f"RP {mode} 1 360 1000 {90 - math.degrees(elevation):.4g} -180 0 1",
        *([f"RP {mode} 181 1 1000 -90 0 1 0"] if v.height else []),
        "EN",
    ]
    return "\n".join(cards) + "\n"
