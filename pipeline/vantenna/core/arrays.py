"""Array types, and conversions between field amplitude and decibels."""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
_Angle = TypeVar("_Angle", float, Floats)

DB_PER_NEPER = 20 / float(np.log(10))


def to_db(amplitude: ArrayLike) -> Floats:
    """20 log₁₀ of an amplitude's magnitude; −inf for zero."""
    with np.errstate(divide="ignore"):
        return np.asarray(20 * np.log10(np.abs(amplitude)), dtype=float)


def from_db(level_db: ArrayLike) -> Floats:
    """The amplitude of a level in dB."""
    return np.exp(np.asarray(level_db, dtype=float) / DB_PER_NEPER)


def mean_square(values: Floats) -> float:
    return float(values @ values) / len(values)


def wrap(angle: ArrayLike) -> Floats:
    """Angles in radians, brought into −π to π."""
    return (np.asarray(angle, dtype=float) + np.pi) % (2 * np.pi) - np.pi


def wrap_degrees(angle: _Angle, centre: _Angle | float = 0.0) -> _Angle:
    """Angles in degrees, brought to within half a turn of `centre`."""
    return (angle - centre + 180) % 360 - 180 + centre
