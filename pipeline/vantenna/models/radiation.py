"""The horizontal field of a V's elements at the other antenna, as the turntable goes round."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.soil import Soil
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.models.ground import image_factors
from vantenna.models.wires import Elements, gauss_legendre

#: What a receiver would read against its argument: radians from boresight, or metres of arm.
Signal = Callable[[Floats], Complexes]

#: Harmonics of the angle kept beyond k times the antenna's radius, where they die away.
_SPARE_HARMONICS = 4
#: An evenly lit aperture's width in wavelengths, times its half-power beamwidth in radians.
_APERTURE_BEAMWIDTH = 0.886
#: Radians. Along the ground the far field vanishes, but its shape has a limit.
_LEAST_ELEVATION = 1e-4


@dataclass(frozen=True)
class Sight:
    """Where the other antenna stands, in metres and radians; the fields of a `Range`."""

    distance: float = math.inf
    pivot: float = 0.0
    elevation: float = 0.0
    height: float | None = None
    #: None for an antenna so small that it reads the field at a point.
    beamwidth: float | None = None
    soil: Soil | None = None


def _near_field(
    k: float, place: Floats, vector: Floats, receiver: Floats, span: float
) -> Complexes:
    """The y component of the elements' field at a point, with every near-field term.

    `place` and `vector` have x, y and z along their first axis. The field is relative to that of
    a spherical wave that has gone `span` metres.
    """
    gap = receiver[:, None, None] - place
    r = np.sqrt((gap * gap).sum(axis=0))
    radial = (vector * gap).sum(axis=0) * gap[1] / r**2
    u = 1 / (k * r)
    field = vector[1] - radial - (vector[1] - 3 * radial) * u * (u + 1j)
    return field * np.exp(1j * k * (span - r)) * (span / r)


def _image_factor(k: float, sight: Sight, sine: float) -> complex:
    """A horizontal ray off the ground, over one off metal, given its elevation's sine."""
    return complex(image_factors(sight.soil, k * SPEED_OF_LIGHT / (2 * math.pi), sine)[0])


def _received(k: float, place: Floats, vector: Floats, sight: Sight, radius: float) -> Complexes:
    """What the other antenna reads of elements within `radius` metres of the pivot.

    It averages the field across an evenly lit aperture that has its beamwidth.
    """
    width, count = 0.0, 1
    if sight.beamwidth:
        width = _APERTURE_BEAMWIDTH * 2 * math.pi / (k * sight.beamwidth)
        count = 3 + int(k * width * min((radius + width / 2) / sight.distance, 1.0) / 2)
    ahead, up = (sight.distance * f(sight.elevation) for f in (math.cos, math.sin))
    field = np.zeros(place.shape[1:], dtype=complex)
    for across, weight in zip(*gauss_legendre(count), strict=True):
        receiver = np.array([ahead, width * (across - 0.5), up])
        field += weight * _near_field(k, place, vector, receiver, sight.distance)
        if sight.height:
            receiver[2] = -up - 2 * sight.height
            image = _image_factor(k, sight, -receiver[2] / math.hypot(ahead, receiver[2]))
            field -= weight * image * _near_field(k, place, vector, receiver, sight.distance)
    return field


def reference_response(wavenumber: float, sight: Sight) -> float:
    """What the other antenna reads of a small antenna on the pivot, over its far field."""
    across = np.array([0.0, 1.0, 0.0]).reshape(3, 1, 1)
    return float(np.abs(_received(wavenumber, 0 * across, across, sight, 0.0))[0, 0])


def _ground_weights(k: float, z: Floats, sight: Sight) -> Complexes:
    """What the ray off the ground does to the far field of elements z metres above the apex.

    On a level V it only scales the pattern, so the weights are given an RMS of 1.
    """
    up = max(math.sin(sight.elevation), _LEAST_ELEVATION)
    weights = 1 - _image_factor(k, sight, up) * np.exp(-2j * k * up * (z + (sight.height or 0.0)))
    return np.asarray(weights / np.sqrt(np.mean(np.abs(weights) ** 2)))


def _turned(points: Floats, turn: Complexes) -> Floats:
    """Points in rows, at each turn of the table: an array of axis by turn by point."""
    flat = (points[:, 0] + 1j * points[:, 1]) * turn[:, None]
    turned = np.empty((3, *flat.shape))
    turned[0], turned[1], turned[2] = flat.real, flat.imag, points[:, 2]
    return turned


@lru_cache(maxsize=32)
def _turns(count: int) -> tuple[Complexes, Complexes]:
    """e^(−jψ) at 2 × `count` even steps round the table; and 1 or j for odd or even harmonics."""
    return np.exp(-1j * math.pi / count * np.arange(2 * count)), np.resize([1j, 1], count)


def _far_series(
    k: float, place: Floats, vector: Floats, sight: Sight, count: int, balanced: bool
) -> Complexes:
    """As `_near_series`, infinitely far away.

    Half a turn on, an element's field is the negative of its conjugate. So its real part has only
    odd harmonics and its imaginary part only even ones, and their sum, which is real, has both.
    """
    turn, parity = _turns(count)
    cosine_and_sine = turn.view(float).reshape(-1, 2)
    level, up = k * math.cos(sight.elevation), k * math.sin(sight.elevation)
    phase = cosine_and_sine @ (place[:, :2] * (level, -level)).T
    across = cosine_and_sine @ vector[:, 1::-1].T
    spectrum = np.fft.rfft(across * np.sin(phase + math.pi / 4), axis=0)[:count]
    weights = 2 * math.sqrt(2) * np.exp(1j * up * place[:, 2])
    if sight.height and np.ptp(place[:, 2]):
        weights *= _ground_weights(k, place[:, 2], sight)
    return np.outer(parity, weights) * (spectrum.real if balanced else -spectrum.imag)


def _near_series(
    k: float, place: Floats, vector: Floats, sight: Sight, count: int, balanced: bool
) -> Complexes:
    """The discrete Fourier transform over ψ of the field of each element and its mirror image."""
    turn, radius = _turns(count)[0], float(np.hypot(place[:, 0], place[:, 1]).max())
    field = _received(k, _turned(place, turn), _turned(vector, turn), sight, radius)
    spectrum = fft.fft(field, axis=0)
    rising, falling = spectrum[:count], spectrum[-np.arange(count)]
    return rising + falling if balanced else 1j * (rising - falling)


@lru_cache(maxsize=16)
def _harmonics(pieces: Elements, k: float, sight: Sight, balanced: bool) -> Complexes:
    """The field of each element and its mirror image as a Fourier series in ψ, one to a column."""
    from_pivot = pieces.place - (sight.pivot, 0.0, 0.0)
    radius = float(np.hypot(from_pivot[:, 0], from_pivot[:, 1]).max())
    # Close by, the harmonics fall only as powers of radius over distance.
    closeness = min(radius / sight.distance, 0.9)
    spare = _SPARE_HARMONICS + 3 * (k * radius) ** (1 / 3) + 8 * closeness / (1 - closeness)
    count = fft.next_fast_len(int(k * radius + spare))
    series = _far_series if math.isinf(sight.distance) else _near_series
    terms = series(k, from_pivot, pieces.vector, sight, count, balanced) * (1j * k / count)
    terms[0] /= 2
    return terms


@lru_cache(maxsize=24)
def _sinusoids(angles: bytes, count: int, cosines: bool) -> Floats:
    """cos mψ or sin mψ, with m from 0 down the rows."""
    turn = np.exp(1j * np.frombuffer(angles))
    powers = np.empty((count, len(turn)), dtype=complex)
    powers[0], done = 1, 1
    while done < count:
        more = powers[done : 2 * done]
        np.multiply(powers[: len(more)], turn, out=more)
        turn, done = turn * turn, 2 * done
    return np.ascontiguousarray(powers.real if cosines else powers.imag)


def sinusoids(angles: Floats, count: int, cosines: bool) -> Floats:
    """cos mψ or sin mψ at each angle in radians, for m = 0 to `count` − 1 along each row."""
    return _sinusoids(np.asarray(angles, dtype=float).tobytes(), count, cosines).T


def radiated(
    pieces: Elements, current: Complexes, wavenumber: float, sight: Sight, balanced: bool = True
) -> Signal:
    """The field against ψ, with its phase referred to the pivot.

    Infinitely far from a pivot at the apex, this is Eq. 21. A fit changes the current far more
    often than the geometry, so the geometry's part is kept as a Fourier series.

    Parameters
    ----------
    pieces
        The elements of one arm.
    current
        The outward current in each. Several currents go in columns, and so then do their fields.
    wavenumber
        k in free space, rad/m.
    sight
        Where the field is received.
    balanced
        Whether the other arm's current flows inward, as it does with a balanced feed.
    """
    terms = _harmonics(pieces, wavenumber, sight, balanced) @ current
    parts = terms.reshape(len(terms), -1).view(float)

    def signal(psi: Floats) -> Complexes:
        field = sinusoids(psi, len(terms), balanced) @ parts
        return field.view(complex).reshape(-1, *terms.shape[1:])

    return signal
