"""The gain of a solved V over ground, in any direction of the sky."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arrays import Floats
from vantenna.models.full_wave.solver import Solved
from vantenna.models.ground import image_factors
from vantenna.models.wires import elements
from vantenna.theory.impedance import FREE_SPACE_IMPEDANCE

#: Radians at which the beam is sought, ahead of the V: every half degree, and then between them.
_ELEVATIONS = np.radians(np.arange(0.5, 90.1, 0.5))


def sky_gain(solved: Solved, load: complex, elevation: ArrayLike, azimuth: ArrayLike) -> Floats:
    """Over an isotropic source, with both polarisations and the ray off the ground.

    Parameters
    ----------
    solved
        A V that has a height.
    load
        The impedance in each arm, in ohms.
    elevation, azimuth
        Radians above the horizon, and from boresight. They are broadcast together.
    """
    wires, k = solved.wires, solved.wavenumber
    up, around = np.broadcast_arrays(np.atleast_1d(elevation), azimuth)
    outward = np.column_stack([np.cos(around), np.sin(around), np.zeros(len(around))])
    zenith, sine, cosine = np.array([0.0, 0.0, 1.0]), np.sin(up)[:, None], np.cos(up)[:, None]
    ray = cosine * outward + sine * zenith
    polarisations = np.cross(zenith, outward), sine * outward - cosine * zenith

    pieces, mirror = elements(wires, k), np.array([1, -1, 1])
    current = solved.current(load, pieces.z) / solved.current(load, [0.0])[0]
    place = np.vstack([pieces.place, pieces.place * mirror]) + (wires.height or 0.0) * zenith
    moment = np.vstack([pieces.vector, -pieces.vector * mirror]) * np.tile(current, 2)[:, None]
    under = np.array([1, 1, -1])
    direct = np.exp(1j * k * ray @ place.T) @ moment
    image = np.exp(1j * k * ray @ (place * under).T) @ (-moment * under)
    factors = image_factors(wires.soil, solved.frequency, sine)
    power = sum(
        np.abs(((direct + factor * image) * unit).sum(axis=1)) ** 2
        for factor, unit in zip(factors, polarisations, strict=True)
    )
    resistance = solved.input_impedance(load).real
    return np.asarray(FREE_SPACE_IMPEDANCE * k**2 * power / (4 * math.pi * resistance))


@dataclass(frozen=True)
class Beam:
    """The highest lobe in the upright plane through boresight."""

    #: Radians above the horizon.
    takeoff_angle: float
    #: Over an isotropic source: ahead, and behind at the same elevation.
    gain: float
    back_gain: float


def beam(solved: Solved, load: complex) -> Beam:
    """The beam of a V over ground, with this impedance in each arm, in ohms."""
    coarse = _ELEVATIONS[sky_gain(solved, load, _ELEVATIONS, 0.0).argmax()]
    fine = np.minimum(coarse + _ELEVATIONS[0] * np.linspace(-1, 1, 21), math.pi / 2)
    takeoff = float(fine[sky_gain(solved, load, fine, 0.0).argmax()])
    return Beam(takeoff, *sky_gain(solved, load, takeoff, [0.0, math.pi]).tolist())
