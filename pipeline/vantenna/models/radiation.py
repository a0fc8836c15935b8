"""The field of a wire's elements at the other antenna, which is taken as a point."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from vantenna.core.arrays import Complexes, Floats
from vantenna.models.seams import Elements, Signal

#: Harmonics of the angle kept beyond k times the antenna's radius, where they die away.
_SPARE_HARMONICS = 10


@dataclass(frozen=True)
class Sight:
    """Where the other antenna stands, in metres and radians; the fields of a `Range`."""

    distance: float = math.inf
    pivot: float = 0.0
    elevation: float = 0.0
    height: float | None = None


def _across(k: float, place: Complexes, heading: Complexes, to: complex, span: float) -> Complexes:
    """The horizontal field across the line of sight, of unit elements in the plane of the V.

    Their `place` and `heading` are x + jy, with x along that line. The receiver is at x + jz =
    `to`, and the field is relative to a spherical wave that has gone `span`.
    """
    gap = to.real - place
    r = np.sqrt(gap.real**2 + gap.imag**2 + to.imag**2)
    radial = (heading.real * gap.real + heading.imag * gap.imag) * gap.imag / r**2
    u = 1 / (k * r)
    field = heading.imag - radial - (heading.imag - 3 * radial) * u * (u + 1j)
    return field * np.exp(1j * k * (span - r)) * (span / r)


@lru_cache(maxsize=8)
def _harmonics(k: float, bearing: float, nodes: bytes, sight: Sight) -> Complexes:
    """Each element's field as a Fourier series in the turntable's angle, one to a column."""
    place = np.frombuffer(nodes) * np.exp(1j * bearing) - sight.pivot
    radius = float(np.abs(place).max())
    # Close by, the harmonics fall only as powers of radius over distance.
    closeness = min(radius / sight.distance, 0.9)
    spare = _SPARE_HARMONICS + (k * radius) ** (1 / 3) * 2 + 8 * closeness / (1 - closeness)
    count = 2 * fft.next_fast_len(int(k * radius + spare))
    turn = np.exp(-2j * math.pi / count * np.arange(count))[:, None]
    place, heading = place * turn, np.exp(1j * bearing) * turn
    if math.isinf(sight.distance):
        field = heading.imag * np.exp(1j * k * math.cos(sight.elevation) * place.real)
    else:
        to = sight.distance * complex(math.cos(sight.elevation), math.sin(sight.elevation))
        field = _across(k, place, heading, to, sight.distance)
        if sight.height:
            # At a shallow angle, any ground reflects a horizontal field with its sign reversed.
            field = field - _across(k, place, heading, to + 2j * sight.height, sight.distance)
    return fft.fft(field, axis=0) * (1j * k / count)


@lru_cache(maxsize=8)
def _ripples(angles: bytes, count: int, even: bool) -> Floats:
    """cos mψ or sin mψ, for m from 0 along each row."""
    powers = np.vander(np.exp(1j * np.frombuffer(angles)), count, increasing=True)
    return np.ascontiguousarray(powers.real if even else powers.imag)


def radiated(elements: Elements, wavenumber: float, sight: Sight) -> Signal:
    """The field of a wire and its mirror image against ψ, with its phase referred to the pivot.

    Infinitely far from a pivot at the apex, this is Eq. 21. A fit changes the currents far more
    often than the geometry, and the series costs the same however many readings there are.
    """
    series = _harmonics(wavenumber, elements.bearing, elements.z.tobytes(), sight) @ elements.moment
    half = len(series) // 2
    rising, falling = series[:half], series[-np.arange(half)]
    terms = 2 * (rising + falling) if elements.balanced else 2j * (rising - falling)
    terms[0] /= 2
    parts = terms.reshape(half, -1).view(float)

    def signal(psi: Floats) -> Complexes:
        ripples = _ripples(np.asarray(psi, float).tobytes(), half, elements.balanced)
        return (ripples @ parts).view(complex).reshape(-1, *terms.shape[1:])

    return signal
