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

#: The reference gain's tolerance if none is stated. Makers quote 0.3 to 0.5 dB for a horn.
USUAL_TOLERANCE_DB = 0.5
#: Within this many dB of the peak, a parabola in dB follows a dipole's or a horn's beam to 0.01 dB.
_PARABOLA_DEPTH_DB = 1.5
#: The fewest angles for fitting that parabola: two more than its coefficients.
_FEWEST_PARABOLA_ANGLES = 5
#: A parabola's standard error at the middle of evenly spaced readings, over that of their mean:
#: √(9/4), from least squares.
_VERTEX_ERROR_FACTOR = 1.5
#: The reference's readings are interpolated over at most this fraction of the frequency, since a
#: range's response ripples; a judgement.
_MAX_GAP_FRACTION = 0.05
#: If two files' complex S11 differ by less, it is that of the antenna that stayed in place; a
#: judgement.
_SAME_S11_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class KnownGain:
    """The reference antenna's gain: one number, or a table against rising frequencies (Hz)."""

    dbi: Floats
    frequency: Floats | None = None
    tolerance_db: float | None = None
    #: It is realised gain, which includes the reference's own mismatch loss.
    realised: bool = False


def _peak_level(pattern: Pattern) -> tuple[float, float]:
    """The level at the peak of the beam and its standard error, both in dB.

    Noise would bias the highest reading upwards, so a parabola is fitted around it.
    """
    off_peak = wrap(pattern.angle - pattern.angle[np.argmax(pattern.level_db)])
    low = pattern.level_db < pattern.level_db.max() - 2 * _PARABOLA_DEPTH_DB
    left, right = (
        np.min(side * off_peak[low & (side * off_peak > 0)], initial=np.inf) for side in (-1, 1)
    )
    in_beam = (-left < off_peak) & (off_peak < right) & ~low
    x, y = off_peak[in_beam], pattern.level_db[in_beam]
    if len(np.unique(x)) < _FEWEST_PARABOLA_ANGLES:
        return float(y[x == 0].mean()), 0.0
    # A first parabola selects the angles. Selecting by the readings would favour those that noise
    # has raised.
    first = np.polyval(np.polyfit(x, y, 2), x)
    near_peak = first > first.max() - _PARABOLA_DEPTH_DB
    if len(np.unique(x[near_peak])) >= _FEWEST_PARABOLA_ANGLES:
        x, y = x[near_peak], y[near_peak]
    curve = np.polyval(np.polyfit(x, y, 2), x)
    error_of_mean = math.sqrt(np.sum((y - curve) ** 2) / (len(x) - 3) / len(x))
    return float(curve.max()), _VERTEX_ERROR_FACTOR * error_of_mean


def _mean_s11(pattern: Pattern) -> complex:
    """S11 averaged over the scan; NaN if the file has none, or its magnitude is not below 1."""
    s11 = np.empty(0) if pattern.s11 is None else pattern.s11[np.isfinite(pattern.s11)]
    if not len(s11) or not (size := float(np.abs(s11).mean())) < 1:
        return complex(math.nan)
    return complex(size * np.exp(1j * np.angle(s11.sum())))


def _interpolated(
    hertz: float | None, known: Floats | None, values: np.ndarray, gap: float
) -> complex:
    """Linear interpolation of `values` at the `known` frequencies.

    It is NaN outside them, and between two that are further apart than `gap` times the frequency.
    """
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


def _mismatch(v_s11: complex, reference_s11: complex, gain: KnownGain) -> tuple[float, bool, str]:
    """The mismatch correction in dB, whether the result is realised gain, and a sentence on it."""
    if abs(v_s11 - reference_s11) < _SAME_S11_TOLERANCE:
        return 0.0, True, "S11 is the same in both files, so it is not taken out."
    # Each mismatch loss is NaN if that S11 is unknown, and then counts as zero.
    v_loss, reference_loss = (-10 * math.log10(1 - abs(s11) ** 2) for s11 in (v_s11, reference_s11))
    if gain.realised:
        return float(np.nansum([v_loss])), math.isnan(v_loss), "The reference's is realised gain."
    reference = (
        "The reference is taken to be matched, or its gain to be realised gain."
        if math.isnan(reference_loss)
        else "The reference's mismatch is taken out by its S11."
    )
    return float(np.nansum([v_loss, -reference_loss])), math.isnan(v_loss), reference


def _with_gain(
    pattern: Pattern, offset: float, noise: float, s11: complex, gain: KnownGain, arm: float | None
) -> Pattern:
    """The pattern raised by `offset` ± `noise` dB, and for mismatch. `s11` is the reference's."""
    mismatch, realised, reference = _mismatch(_mean_s11(pattern), s11, gain)
    offset += mismatch
    tolerance = USUAL_TOLERANCE_DB if gain.tolerance_db is None else gain.tolerance_db
    # The V's phase centre may be half an arm from the reference's, which changes the path loss.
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
        "spreading_db": round(spreading, 4),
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
    """Convert patterns to dBi by the gain-transfer (substitution) method.

    Parameters
    ----------
    patterns : sequence of Pattern
        The V's readings, one pattern for each frequency.
    reference : sequence of Pattern
        The reference antenna's readings in the V's place, one pattern for each frequency.
    gain : KnownGain
        The reference antenna's gain, in dBi.
    arm : float or None
        h + h_T in metres, if known.
    warnings : list of str
        Whatever the user should check is appended to this.

    Returns
    -------
    list of Pattern or None
        Each pattern in dBi, or None where the reference does not cover its frequency.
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
    level, noise = np.array([_peak_level(one) for one in reference]).T
    s11 = np.array([_mean_s11(one) for one in reference])

    found: list[Pattern | None] = []
    for pattern in patterns:
        hertz = pattern.frequency
        peak_db, peak_error_db, s11_magnitude, s11_complex = (
            _interpolated(hertz, measured, values, _MAX_GAP_FRACTION)
            for values in (level, noise, abs(s11), s11)
        )
        offset = (_interpolated(hertz, gain.frequency, gain.dbi, math.inf) - peak_db).real
        # A cable turns S11 quickly with frequency, so its magnitude is interpolated separately.
        reference_s11 = s11_magnitude * np.exp(1j * np.angle(s11_complex))
        if math.isfinite(offset):
            found.append(_with_gain(pattern, offset, peak_error_db.real, reference_s11, gain, arm))
        else:
            found.append(None)
    if uncovered := [p.frequency for p, new in zip(patterns, found, strict=True) if new is None]:
        coverage = [
            f"{name} {band_text(hertz)}"
            for name, hertz in (("was measured at", measured), ("has its gain at", gain.frequency))
            if hertz is not None
        ]
        reason = (
            f"reference {' and '.join(coverage)}. It is never extrapolated, nor are its readings "
            f"interpolated over more than {100 * _MAX_GAP_FRACTION:g} %."
        )
        if len(uncovered) == len(found):
            raise InputError(f"There is no gain at {band_text(np.array(uncovered))}: the {reason}")
        warnings.append(f"left out {len(uncovered)} of {len(found)} frequencies: the {reason}")
    return found


def short_range_warning(patterns: Sequence[Pattern], size: float | None) -> str:
    """A warning if patterns in dBi were, or may have been, measured too close; else empty.

    `size` is D, the V's largest dimension in metres, if it is known.
    """
    distance = patterns[0].range.distance
    hertz = max(pattern.frequency or 0.0 for pattern in patterns)
    if patterns[0].range.far:
        return ""
    if not (size and hertz):
        return "give --arm-length and --distance to check that the range is long enough for a gain."
    far_field = 2 * size**2 * hertz / SPEED_OF_LIGHT
    needed = f"about {format_length(far_field, 2)} (2D²/λ)"
    if distance is None:
        return f"the gain holds only if the antennas were {needed} or more apart. Give --distance."
    if distance >= far_field:
        return ""
    return (
        f"the distance of {format_length(distance)} is too short for a gain: this V needs "
        f"{needed}. A fit that is not poor corrects its gain to the far field; the levels stay as "
        "they were read."
    )
