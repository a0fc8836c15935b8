"""The current on one arm: Eqs. 2, 3, 15 and 16."""

import cmath
import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes


def matched(arm: Arm) -> Arm:
    """The `eq21` model, Eqs. 3 and 20: no reflection, and T = 1 / sin βh_T."""
    transmission = 1 / math.sin(arm.end_phase) if arm.end_length else 0.0
    return replace(arm, reflection=0j, transmission=complex(transmission))


def termination(end_phase: float, zc: complex, series: complex) -> tuple[complex, complex]:
    """Eq. 2's Γ and T for a line of impedance `zc` with `series` = 2R + Z_T in it, in ohms."""
    s, c = math.sin(end_phase), math.cos(end_phase)
    transmission = 2 * zc / ((series + zc) * s - 1j * zc * c)
    return 1 - transmission * s, transmission


def loaded(arm: Arm, zc: complex, load: complex, end_impedance: complex = 0j) -> Arm:
    """The `loaded` model: Eq. 2's current, with `load` ohms in each arm."""
    reflection, transmission = termination(arm.end_phase, zc, 2 * load + end_impedance)
    return replace(arm, reflection=reflection, transmission=transmission)


def current_waves(arm: Arm, z: ArrayLike) -> tuple[Complexes, Complexes, Complexes]:
    """The outgoing (Eq. 15), returning and end (Eq. 16) waves at z metres, before Γ and T."""
    z = np.asarray(z, dtype=float)
    h, inside = arm.length, z <= arm.length
    near = np.minimum(z, h)
    outgoing = np.exp(-arm.gamma * near) * inside
    returning = -np.exp(-arm.gamma * (2 * h - near)) * inside
    to_tip = np.maximum(h + arm.end_length - z, 0.0)
    end = cmath.exp(-arm.gamma * h) * np.sin(arm.beta * to_tip) * ~inside
    return outgoing, returning, end


def arm_current(arm: Arm, z: ArrayLike) -> Complexes:
    """I(z), at z metres from the apex."""
    outgoing, returning, end = current_waves(arm, z)
    return outgoing + arm.reflection * returning + arm.transmission * end
