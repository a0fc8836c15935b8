"""Eq. 2 fitted to a solved current, which is what α and Z_C mean in the full-wave model."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from vantenna.core.arm import Arm
from vantenna.models.full_wave.solver import Solved

#: Wavelengths from the apex that a probe cannot reach, and in which the feed shapes the current.
_FEED_REGION = 0.06


@lru_cache(maxsize=16)
def as_waves(solved: Solved, load: complex) -> Arm:
    """The damped outgoing and returning waves nearest to the current between feed and resistor."""
    wires = solved.wires
    k, h = wires.wavenumber, wires.arm_length
    z = np.linspace(min(_FEED_REGION * wires.wavelength, h / 4), h, 12 + math.ceil(2 * k * h))
    current, alpha = solved.currents(load).along(z), 0.2 / h
    amplitudes = np.zeros(2, dtype=complex)
    # Gauss-Newton on α, with the two amplitudes solved out.
    for _ in range(5):
        paths = np.array([z, 2 * h - z])
        waves = np.exp(-complex(alpha, k) * paths)
        inverse = np.linalg.solve(waves.conj() @ waves.T, waves.conj())
        amplitudes = inverse @ current
        slope = -amplitudes @ (paths * waves)
        slope -= (inverse @ slope) @ waves
        step = np.vdot(slope, current - amplitudes @ waves).real / np.vdot(slope, slope).real
        alpha = min(max(alpha + float(step), 0.0), 3 / h)
    arm = Arm(k, h, wires.end_length, alpha, 1.0, complex(-amplitudes[1] / amplitudes[0]))
    if not wires.end_length:
        return arm
    # The current is continuous through the resistor.
    return replace(arm, transmission=(1 - arm.reflection) / (math.sin(arm.end_phase) or 1.0))
