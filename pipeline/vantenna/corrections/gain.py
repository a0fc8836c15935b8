"""Gain by substitution: a pattern in dBi, from a known antenna measured in its place."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Floats, wrap
from vantenna.core.errors import InputError
from vantenna.core.measurement import Correction, Pattern
from vantenna.core.units import FREQUENCY_ROUNDING, SPEED_OF_LIGHT, format_length
from vantenna.corrections.sweep_check import band_text

#: Makers quote 0.3 to 0.5 dB for a standard-gain horn.
USUAL_TOLERANCE_DB = 0.5
#: This near its top, a parabola in dB follows a dipole's or a horn's beam to 0.01 dB.
_TOP_DB = 1.5
#: A range's own response is not to be interpolated over more than this part of the frequency.
_WIDEST_GAP = 0.05
#: Two antennas' reflections that agree this closely are one: that of the antenna left in place.
_SAME_REFLECTION = 0.01
#: A V's largest dimension over h + h_T, at the widest usual apex angle of 90°.
_SIZE = math.sqrt(2)


@dataclass(frozen=True, eq=False)
class KnownGain:
    """The reference antenna's gain: one number, or a table against rising frequencies (Hz)."""

    dbi: Floats
    frequency: Floats | None = None
    tolerance_db: float | None = None
    #: It has the reference's own mismatch in it already.
    realised: bool = False


def _peak(pattern: Pattern) -> tuple[float, float]:
    """The level at the top of the beam, and its standard error.

    The highest reading would be too high by the noise, so a parabola is fitted round it.
    """
    turn = wrap(pattern.angle - pattern.angle[np.argmax(pattern.level_db)])
    low = pattern.level_db < pattern.level_db.max() - 2 * _TOP_DB
    left, right = (np.min(way * turn[low & (way * turn > 0)], initial=4.0) for way in (-1, 1))
    beam = (-left < turn) & (turn < right) & ~low
    x, y = turn[beam], pattern.level_db[beam]
    if len(np.unique(x)) < 5:
        return float(y[x == 0].mean()), 0.0
    # Chosen by a first curve, since choosing by the readings would favour those that noise raised.
    rough = np.polyval(np.polyfit(x, y, 2), x)
    if len(np.unique(x[top := rough > rough.max() - _TOP_DB])) >= 5:
        x, y = x[top], y[top]
    curve = np.polyval(np.polyfit(x, y, 2), x)
    return float(curve.max()), 1.5 * math.sqrt(np.sum((y - curve) ** 2) / (len(x) - 3) / len(x))


def _reflection(pattern: Pattern) -> complex:
    """S11 over the scan; NaN unless the file has one that a passive antenna could."""
    s11 = np.empty(0) if pattern.s11 is None else pattern.s11[np.isfinite(pattern.s11)]
    if not len(s11) or not (size := float(np.abs(s11).mean())) < 1:
        return complex(math.nan)
    return complex(size * np.exp(1j * np.angle(s11.sum())))


def _at(hertz: float | None, known: Floats | None, values: np.ndarray, gap: float) -> complex:
    """A value between those known, never beyond them nor across a wider gap; else NaN."""
    if known is None or (hertz is None and len(known) == 1):
        return complex(values[0])
    if hertz is None:
        raise InputError("The pattern states no frequency. Give it with --frequency.")
    after = int(np.searchsorted(known, hertz))
    if 0 < after < len(known) and known[after] - known[after - 1] <= gap * hertz:
        return complex(np.interp(hertz, known, values))
    nearest = np.argmin(np.abs(known - hertz))
    return complex(
        values[nearest] if abs(known[nearest] / hertz - 1) <= FREQUENCY_ROUNDING else math.nan
    )


def _mismatch(own: complex, other: complex, gain: KnownGain) -> tuple[float, bool, str]:
    """What to add in dB, whether the result is still a realised gain, and that in words."""
    if abs(own - other) < _SAME_REFLECTION:
        return 0.0, True, "S11 is the same in both files, so it is not taken out."
    ours, theirs = (-10 * math.log10(1 - abs(s11) ** 2) for s11 in (own, other))
    if gain.realised:
        return float(np.nansum([ours])), math.isnan(ours), "The reference's is realised gain."
    reference = (
        "The reference is taken to be matched, or its gain to be realised gain."
        if math.isnan(theirs)
        else "The reference's mismatch is taken out by its S11."
    )
    return float(np.nansum([ours, -theirs])), math.isnan(ours), reference


def _with_gain(
    pattern: Pattern, offset: float, noise: float, s11: complex, gain: KnownGain, arm: float | None
) -> Pattern:
    mismatch, realised, reference = _mismatch(_reflection(pattern), s11, gain)
    offset += mismatch
    tolerance = USUAL_TOLERANCE_DB if gain.tolerance_db is None else gain.tolerance_db
    # The V radiates from somewhere along its arms, and not from where the reference stood.
    spreading = DB_PER_NEPER * (arm or 0.0) / 2 / (pattern.range.distance or math.inf)
    kind = (
        "This is realised gain: the V's mismatch is in it."
        if realised
        else "This is gain, not realised gain: the V's mismatch is taken out by its S11."
    )
    stated = "an assumed" if gain.tolerance_db is None else "the stated"
    text = (
        f"In dBi by substitution, with {stated} ±{tolerance:g} dB on the reference's gain. "
        f"{kind} {reference}"
    )
    details = {
        "uncertainty_db": round(math.hypot(tolerance, 2 * noise, spreading), 4),
        "realised": realised,
        "offset_db": round(offset, 4),
        "mismatch_db": round(mismatch, 4),
    }
    earlier = (
        one if one.before_db is None else replace(one, before_db=one.before_db + offset)
        for one in pattern.corrections
    )
    return replace(
        pattern,
        level_db=pattern.level_db + offset,
        corrections=(*earlier, Correction("gain", text, details)),
    )


def in_dbi(
    patterns: Sequence[Pattern],
    reference: Sequence[Pattern],
    gain: KnownGain,
    arm: float | None,
    warnings: list[str],
) -> list[Pattern | None]:
    """Each pattern in dBi, or None where the reference does not reach its frequency.

    `reference` has one pattern for each frequency. `arm` is h + h_T in metres, if known.
    """
    if any(pattern.correction("gain") for pattern in (*patterns, *reference)):
        raise InputError("It is in dBi already. Leave out --reference, or give the original file.")
    wanted = {pattern.frequency for pattern in patterns}
    reference = sorted(reference, key=lambda one: one.frequency or 0.0)
    measured = np.array([one.frequency for one in reference]) if reference[0].frequency else None
    if measured is None and len(wanted) > 1:
        raise InputError("The reference states no frequency. Choose one with --frequency.")
    if gain.frequency is None and len(wanted) > 1:
        warnings.append("one reference gain is used at every frequency. A table would be truer.")
    if not all(np.isfinite(one.level_db.max()) for one in reference):
        raise InputError("The reference has no signal.")
    level, noise = np.array([_peak(one) for one in reference]).T
    s11 = np.array([_reflection(one) for one in reference])

    found: list[Pattern | None] = []
    for pattern in patterns:
        hertz = pattern.frequency
        top, error, size, turned = (
            _at(hertz, measured, values, _WIDEST_GAP) for values in (level, noise, abs(s11), s11)
        )
        offset = (_at(hertz, gain.frequency, gain.dbi, math.inf) - top).real
        theirs = size * np.exp(1j * np.angle(turned))
        known = math.isfinite(offset)
        found.append(_with_gain(pattern, offset, error.real, theirs, gain, arm) if known else None)
    if lost := [p.frequency for p, new in zip(patterns, found, strict=True) if new is None]:
        reach = [
            f"{name} {band_text(hertz)}"
            for name, hertz in (("was measured at", measured), ("has its gain at", gain.frequency))
            if hertz is not None
        ]
        reason = (
            f"reference {' and '.join(reach)}. It is never extrapolated, nor are its readings "
            f"interpolated over more than {100 * _WIDEST_GAP:g} %."
        )
        if len(lost) == len(found):
            raise InputError(f"There is no gain at {band_text(np.array(lost))}: the {reason}")
        warnings.append(f"left out {len(lost)} of {len(found)} frequencies: the {reason}")
    return found


def too_near(patterns: Sequence[Pattern], arm: float | None) -> str:
    """A warning if patterns in dBi were, or may have been, measured too close; else empty."""
    distance = patterns[0].range.distance
    hertz = max(pattern.frequency or 0.0 for pattern in patterns)
    if patterns[0].range.far:
        return ""
    if not (arm and hertz):
        return "give --arm-length and --distance to check that the range is long enough for a gain."
    far = 2 * (_SIZE * arm) ** 2 * hertz / SPEED_OF_LIGHT
    needed = f"about {format_length(far, 2)} (2D²/λ)"
    if distance is None:
        return f"the gain holds only if the antennas were {needed} or more apart. Give --distance."
    if distance >= far:
        return ""
    return (
        f"the distance of {format_length(distance)} is too short for a gain: this V needs "
        f"{needed}. The gain may be off by more than its interval."
    )
