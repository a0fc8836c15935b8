"""The rotation, and the phase reference, that lay one curve on another."""

import math

import numpy as np

from vantenna.core.arrays import Floats, wrap
from vantenna.workflows.compare.curves import ComparedCurve

_GRID = np.linspace(0, math.tau, 7200, endpoint=False)
#: A pattern with two like beams matches at two rotations. One of over 90° has to match this much
#: better, which is a judgement.
_FAR_TURN = 0.2


def _correlation(one: Floats, other: Floats) -> Floats:
    return np.fft.irfft(np.fft.rfft(one) * np.fft.rfft(other).conj(), len(one))


def best_rotation(reference: ComparedCurve, curve: ComparedCurve) -> float:
    """The angle to add to a pattern's own, in radians and to 0.05°, to match the reference best.

    The match is least squares in amplitude, each over its peak, with at least half of the
    shorter cut overlapping.
    """
    a, b = reference.amplitude_at(_GRID), curve.amplitude_at(_GRID)
    has_a, has_b = np.isfinite(a) * 1.0, np.isfinite(b) * 1.0
    a, b = np.nan_to_num(a), np.nan_to_num(b)
    power_a, power_b = _correlation(a**2, has_b), _correlation(has_a, b**2)
    product, overlap = _correlation(a, b), _correlation(has_a, has_b)
    usable = (overlap >= min(has_a.sum(), has_b.sum()) / 2) & (np.minimum(power_a, power_b) > 1e-9)
    if not usable.any():
        return 0.0
    power_a, power_b, product = power_a[usable], power_b[usable], product[usable]
    rotations = wrap(_GRID[usable])
    misfit = np.maximum(1 - 2 * product / (power_a + power_b), 1e-12)
    misfit *= 1 + _FAR_TURN * (np.abs(rotations) > math.pi / 2)
    best = np.argmin(misfit + 1e-13 * np.abs(rotations))
    # A cut that misses the main beam has the wrong peak, so judge it by its shape alone.
    likeness = product**2 / (power_a * power_b)
    if usable[0] and likeness[0] >= likeness[best]:
        return 0.0
    return float(rotations[best])


def phase_alignment(reference: Floats, phase: Floats, weight: Floats) -> tuple[int, float]:
    """The sign and offset that bring a phase onto the reference's, as sign × phase + offset.

    The sign is −1 only if the two run opposite ways along the arm and then agree better.
    """
    same, opposite = (np.sum(weight * np.exp(1j * (reference - s * phase))) for s in (1, -1))
    if (reference[-1] - reference[0]) * (phase[-1] - phase[0]) < 0 and abs(opposite) > abs(same):
        return -1, float(np.angle(opposite))
    return 1, float(np.angle(same))
