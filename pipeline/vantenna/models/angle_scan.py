"""Every apex angle and boresight at once.

The likelihood has many maxima in Δ and boresight. On an even grid of angles, Eq. 21's pattern at
every Δ is one arm's pattern less a shifted copy, and one FFT correlates every rotation of it with
the readings. benchmarks/fit_accuracy.py counts how often that leads to the true Δ.
"""

import math

import numpy as np
from scipy import fft

from vantenna.core.arm import Arm
from vantenna.core.arrays import Floats, wrap_degrees
from vantenna.core.parameter import Unknown
from vantenna.models.readings import Readings, percentile
from vantenna.theory.field import arm_field

#: Radians from which a cut holds several lobes and reaches the receiver's floor somewhere.
_WIDE_CUT = 2.2
#: The percentile of such a cut's readings that stands for its floor.
_FLOOR_PERCENT = 10
#: Cells round the turn for each wavelength of arm: about five to a lobe.
_CELLS_PER_WAVELENGTH = 30
_FEWEST_CELLS = 96
_MOST_CELLS = 1024
#: A stretch of the model with under this share of the most power is too faint to be matched.
_FAINT = 1e-4


def _misfit_map(arm: Arm, readings: Readings, shifts: Floats, cells: int) -> Floats:
    """1 − r² between the readings and Eq. 21, for each Δ/2 and each rotation, both in cells.

    Square roots of the amplitudes are compared, so that the sidelobes count.
    """
    cell, is_wide = 2 * math.pi / cells, readings.span > _WIDE_CUT
    grid = np.arange(cells) * cell
    if len(shifts) > 2:
        twice = np.tile(arm_field(arm, grid).astype(np.complex64), 2)
        turned, whole = np.lib.stride_tricks.sliding_window_view(twice, cells), shifts.astype(int)
        model = np.abs(turned[whole] - turned[cells - whole])
    else:
        half = shifts[:, None] * cell
        model = np.abs(arm_field(arm, grid + half) - arm_field(arm, grid - half))
    amplitude, x = readings.amplitude[~readings.suspect], readings.x[~readings.suspect]
    root = np.sqrt(amplitude)
    if is_wide:
        floor = np.float32(percentile(amplitude, _FLOOR_PERCENT))
        model = np.maximum(model, floor * model.max(axis=1, keepdims=True))
        # In a narrow cut, taking out the mean would let any lobe match any other.
        root = root - root.mean()
    spectra = fft.rfft(np.array([np.sqrt(model), model])).conj()

    # Each reading is shared between the two cells beside it.
    below, fraction = np.divmod(x / cell, 1.0)
    beside = np.concatenate([below, below + 1]).astype(int) % cells
    share = np.concatenate([1 - fraction, fraction])
    binned = [np.bincount(beside, weight, cells) for weight in (share, share * np.tile(root, 2))]
    count, total = fft.rfft(binned).astype(spectra.dtype)
    sums, squares = fft.irfft(spectra * count, cells)
    covariance = np.maximum(fft.irfft(spectra[0] * total, cells), 0)
    variance = squares - sums**2 / len(root) if is_wide else squares
    variance = np.maximum(variance, _FAINT * squares.max())
    return 1 - covariance**2 / (variance * (root @ root) + 1e-30)


def _local_minima(misfit: Floats, count: int) -> list[tuple[int, int]]:
    """The lowest local minima of a map whose second axis goes round."""
    padded = np.concatenate([misfit[:1], misfit, misfit[-1:]])
    least = np.minimum(np.minimum(padded[:-2], padded[2:]), misfit)
    padded = np.concatenate([least[:, -1:], least, least[:, :1]], axis=1)
    least = np.minimum(np.minimum(padded[:, :-2], padded[:, 2:]), least)
    rows, columns = np.nonzero((misfit <= least) & np.isfinite(misfit))
    return [(rows[i], columns[i]) for i in np.argsort(misfit[rows, columns])[:count]]


def _parabolic_offset(misfit: Floats, i: int) -> float:
    """The cells from a minimum at `i` to that of the parabola through it and its neighbours."""
    before, at, after = misfit.take([i - 1, i, i + 1], mode="wrap").tolist()
    curvature = before - 2 * at + after
    return (before - after) / (2 * curvature) if 0 < curvature < math.inf else 0.0


def _ends(unknown: Unknown) -> tuple[float, float]:
    return (unknown.low, unknown.high) if unknown.vary else (unknown.value, unknown.value)


def scan_angles(
    arm: Arm, readings: Readings, apex: Unknown, boresight: Unknown, count: int
) -> list[tuple[float, float]]:
    """The likeliest pairs of Δ and boresight within their bounds, in degrees; the best first."""
    wavelengths = arm.wavenumber * (arm.length + arm.end_length) / (2 * math.pi)
    cells = max(_CELLS_PER_WAVELENGTH * wavelengths, _FEWEST_CELLS)
    if readings.span < _WIDE_CUT:
        cells *= 2  # no other lobes vouch for a near miss
    cells = fft.next_fast_len(int(min(cells, _MOST_CELLS)), real=True)
    low, high = (end * cells / 720 for end in _ends(apex))
    shifts = np.arange(math.ceil(low), math.floor(high) + 1, dtype=float)
    if len(shifts) <= 2:
        shifts = np.unique([low, high])
    misfit, turns = _misfit_map(arm, readings, shifts, cells), np.arange(cells) * 360 / cells

    low, high = _ends(boresight)
    if high - low >= 360:
        # On the same turn as the file's own angles.
        angle = readings.source.measurement.x
        centre = math.degrees(angle.min() + angle.max()) / 2
    else:
        centre = (low + high) / 2
        misfit[:, np.abs(wrap_degrees(turns - centre)) > (high - low) / 2 + 360 / cells] = np.inf
    found = []
    for row, column in _local_minima(misfit, count):
        shift = shifts[row] + (
            _parabolic_offset(misfit[:, column], row) if 0 < row < len(shifts) - 1 else 0
        )
        turn = float(column + _parabolic_offset(misfit[row], column)) * 360 / cells
        found.append((float(shift) * 720 / cells, wrap_degrees(turn, centre)))
    return found
