"""The far field in the plane of the V: Eqs. 12 and 17 to 21, in closed form."""

import cmath

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes

# Below this |qL|, (e^{qL} − 1)/q loses more digits to cancellation than its series does.
_SERIES_BELOW = 1e-3


def _integral(q: Complexes, length: float, at_start: ArrayLike, at_end: ArrayLike) -> Complexes:
    """∫ f dz over `length`, for an f ∝ e^{qz} whose end values are known. Exact at q = 0."""
    rise = np.subtract(at_end, at_start)
    small = np.abs(q) * length <= _SERIES_BELOW
    if not small.any():
        return rise / q
    x = q * length
    series = np.multiply(at_start, length) * (1 + x * (1 / 2 + x * (1 / 6 + x / 24)))
    return np.where(small, series, rise / np.where(small, 1, q))


def field_waves(arm: Arm, theta: ArrayLike) -> tuple[Complexes, Complexes, Complexes]:
    """The fields of the outgoing (Eq. 12), returning and end (Eq. 18) waves, before Γ and T.

    Each is jk sin θ ∫ I(z) e^{jkz cos θ} dz, with θ signed and measured from the arm.
    """
    theta = np.asarray(theta, dtype=float)
    h, end_length, gamma, j_beta = arm.length, arm.end_length, arm.gamma, 1j * arm.beta
    along = 1j * arm.wavenumber * np.cos(theta)
    across = 1j * arm.wavenumber * np.sin(theta)
    decay, turn = cmath.exp(-gamma * h), cmath.exp(j_beta * end_length)
    at_load, at_tip = decay * np.exp(along * h), np.exp(along * end_length)

    outgoing = _integral(along - gamma, h, 1.0, at_load)
    returning = -_integral(along + gamma, h, decay**2, at_load)
    end = _integral(along - j_beta, end_length, turn, at_tip)
    end = (end - _integral(along + j_beta, end_length, 1 / turn, at_tip)) * at_load / 2j
    return across * outgoing, across * returning, across * end


def arm_field(arm: Arm, theta: ArrayLike) -> Complexes:
    """Eq. 20: M(θ), the field of one arm at θ radians from it."""
    outgoing, returning, end = field_waves(arm, theta)
    return outgoing + arm.reflection * returning + arm.transmission * end


def v_field(arm: Arm, apex_angle: float, psi: ArrayLike) -> Complexes:
    """Eq. 21: F(ψ), the field of the V at ψ radians from boresight."""
    psi = np.asarray(psi, dtype=float)
    both = arm_field(arm, np.stack([psi + apex_angle / 2, psi - apex_angle / 2]))
    return both[0] - both[1]
