"""The figures of merit of any pattern cut: peak, beamwidth, nulls, sidelobes, front-to-back."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arrays import Floats, from_db, to_db, wrap

__all__ = ["PatternFigures", "pattern_figures"]

_TURN = 2 * np.pi
_HALF_POWER = 0.5**0.5
#: A dip counts as a null once the pattern has risen again by this factor (0.5 dB), and by so
#: many times its noise.
_RISE, _SIGMAS = 1.06, 4


@dataclass(frozen=True)
class PatternFigures:
    """Radians and dB. A figure that the cut cannot tell is None."""

    #: The highest reading, in the cut's own angles.
    peak_angle: float | None = None
    peak_level_db: float | None = None
    #: Between the half-power points.
    beamwidth: float | None = None
    #: Below and above the peak's angle. They run on from it, so they may pass the cut's seam.
    first_nulls: tuple[float | None, float | None] = (None, None)
    #: The highest lobe beyond the first nulls, back lobe included, relative to the main lobe.
    sidelobe_level_db: float | None = None
    #: The main lobe over the level 180° from its middle.
    front_to_back_db: float | None = None


@dataclass(frozen=True)
class _Side:
    """What lies on one side of the main lobe, as distances from its top."""

    half_power: float | None = None
    null: float | None = None
    sidelobe: float | None = None


def pattern_figures(angle: ArrayLike, level_db: ArrayLike) -> PatternFigures:
    """The figures of a cut with angles in radians, in any order, with or without repeats."""
    angles, levels = np.asarray(angle, dtype=float), np.asarray(level_db, dtype=float)
    usable = np.isfinite(angles) & (levels < np.inf)
    angles, levels = angles[usable], levels[usable]
    if not np.isfinite(levels).any():
        return PatternFigures()
    best = int(np.argmax(levels))
    peak_angle, peak_level = float(angles[best]), float(levels[best])
    offset, amplitude = _merged(wrap(angles - peak_angle), from_db(levels - peak_level))
    if offset.size < 5:
        return PatternFigures(peak_angle, peak_level)

    offset, amplitude, closed = _unrolled(offset, amplitude)
    widest_step = _widest_step(np.diff(offset))
    amplitude, noise = _smoothed(amplitude, closed)
    top = int(np.argmax(amplitude))
    summit, height = float(offset[top]), float(amplitude[top])
    if closed:
        # A whole turn on each side of the top.
        offset = np.concatenate([offset[top:] - _TURN, offset, offset[: top + 1] + _TURN])
        amplitude = np.concatenate([amplitude[top:], amplitude, amplitude[: top + 1]])
        top = offset.size // 2
    left = _walk(summit - offset[top::-1], amplitude[top::-1], noise, widest_step, closed)
    right = _walk(offset[top:] - summit, amplitude[top:], noise, widest_step, closed)

    beamwidth, middle = None, summit
    if left.half_power is not None and right.half_power is not None:
        beamwidth = left.half_power + right.half_power
        middle += (right.half_power - left.half_power) / 2
    lobes = [side.sidelobe for side in (left, right) if side.sidelobe is not None]
    back = _level_behind(middle, offset, amplitude, widest_step)
    return PatternFigures(
        peak_angle=peak_angle,
        peak_level_db=peak_level,
        beamwidth=beamwidth,
        first_nulls=(
            None if left.null is None else peak_angle + summit - left.null,
            None if right.null is None else peak_angle + summit + right.null,
        ),
        sidelobe_level_db=float(to_db(max(lobes) / height)) if lobes else None,
        front_to_back_db=float(to_db(height / back)) if back else None,
    )


def _merged(offset: Floats, amplitude: Floats) -> tuple[Floats, Floats]:
    """Sorted distinct angles, with the readings at each averaged in power."""
    ticks = 3_600_000
    tick = (np.rint(offset / _TURN * ticks).astype(np.int64) + ticks // 2) % ticks - ticks // 2
    distinct, which = np.unique(tick, return_inverse=True)
    power = np.bincount(which, amplitude**2) / np.bincount(which)
    return distinct.astype(float) * (_TURN / ticks), np.sqrt(power)


def _widest_step(steps: Floats) -> float:
    """The widest step that is still part of the scan, rather than a hole in it."""
    return max(2.5 * float(np.quantile(steps, 0.9, method="lower")), np.radians(10))


def _unrolled(offset: Floats, amplitude: Floats) -> tuple[Floats, Floats, bool]:
    """The cut opened at its widest gap, and whether that gap is small enough to close."""
    steps = np.diff(offset, append=offset[0] + _TURN)
    seam = int(np.argmax(steps)) + 1
    closed = bool(steps[seam - 1] <= _widest_step(np.delete(steps, seam - 1)))
    rolled = np.concatenate([offset[seam:] - _TURN, offset[:seam]])
    if rolled[-1] < 0:
        rolled = rolled + _TURN
    return rolled, np.roll(amplitude, -seam), closed


def _scatter(values: Floats) -> float:
    """The noise of a smooth curve, from its fourth differences."""
    return float(np.median(np.abs(np.diff(values, 4)))) / (0.6745 * 70**0.5)


def _smoothed(amplitude: Floats, closed: bool) -> tuple[Floats, tuple[float, float]]:
    """The pattern with its noise evened out, and the noise left: (absolute, relative)."""
    lobe = amplitude[amplitude > 0.5 * amplitude.max()]
    if lobe.size < 12:
        return amplitude, (0.0, 0.0)
    floor, relative = _scatter(amplitude), _scatter(np.log(lobe))
    half = min(lobe.size // 8, amplitude.size // 40)
    if relative < 0.003 or half < 2:
        return amplitude, (floor, relative)
    # A running parabola (Savitzky and Golay) keeps the height of the lobes.
    window = np.linalg.pinv(np.vander(np.arange(-half, half + 1.0), 3))[-1]
    padded = np.pad(amplitude, half, mode="wrap" if closed else "edge")
    smooth = np.convolve(padded, window, mode="valid")
    gain = float(np.linalg.norm(window))
    return np.maximum(smooth, amplitude.min()), (floor * gain, relative * gain)


def _walk(
    distance: Floats,
    amplitude: Floats,
    noise: tuple[float, float],
    widest_step: float,
    closed: bool,
) -> _Side:
    """Walk away from the top of the main lobe, which is the first point."""
    holes = np.flatnonzero(np.diff(distance) > widest_step)
    reach = int(holes[0]) + 1 if holes.size else distance.size
    threshold = amplitude[0] * _HALF_POWER
    below = np.flatnonzero(amplitude[:reach] < threshold)
    if not below.size:
        return _Side()
    edge = int(below[0])
    half_power = float(
        np.interp(threshold, amplitude[[edge, edge - 1]], distance[[edge, edge - 1]])
    )

    def risen(curve: Floats) -> int | None:
        lowest = np.minimum.accumulate(curve)
        # Both figures of noise are taken from the same scatter, so they do not add.
        scatter = np.maximum(noise[0], noise[1] * lowest)
        rises = np.flatnonzero(curve > lowest * _RISE + _SIGMAS * scatter)
        return int(rises[0]) if rises.size else None

    rise = risen(amplitude[edge:reach])
    if rise is None:
        return _Side(half_power)
    valley = amplitude[edge : edge + rise]
    bottom = edge + np.flatnonzero(valley == valley.min())
    null = float(distance[bottom[0]] + distance[bottom[-1]]) / 2

    # The far end may be the flank of a lobe whose top is not in view, or the main lobe again.
    beyond = amplitude[edge + rise - 1 :][::-1]
    if closed:
        beyond = beyond[int(np.argmax(beyond < threshold)) :]
    start = risen(beyond)
    return _Side(half_power, null, None if start is None else float(beyond[start:].max()))


def _level_behind(
    middle: float, offset: Floats, amplitude: Floats, widest_step: float
) -> float | None:
    for behind in (middle + np.pi, middle - np.pi):
        if offset[0] - 1e-5 <= behind <= offset[-1] + 1e-5:
            after = int(np.clip(np.searchsorted(offset, behind), 1, offset.size - 1))
            if offset[after] - offset[after - 1] <= widest_step:
                return float(np.interp(behind, offset, amplitude))
    return None
