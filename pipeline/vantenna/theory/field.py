"""The far field in the plane of the V: Eqs. 12 and 17 to 21, in closed form."""

import cmath

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes

# Below this |qL|, (e^{qL} − 1)/q loses more digits to cancellation than its series does.
_SERIES_BELOW = 1e-3


def field_waves(arm: Arm, theta: ArrayLike) -> Complexes:
    """The fields of the outgoing (Eq. 12), returning and end (Eq. 18) waves, before Γ and T.

    Each is jk sin θ ∫ I(z) e^{jkz cos θ} dz, with θ signed and measured from the arm. The end wave
    is two exponentials, so there are four integrands, each ∝ e^{qz} with known end values.
    """
    theta = np.asarray(theta, dtype=float)
    h, end_length, gamma, j_beta = arm.length, arm.end_length, arm.gamma, 1j * arm.beta
    along = 1j * arm.wavenumber * np.cos(theta.ravel())
    decay, turn = cmath.exp(-gamma * h), cmath.exp(j_beta * end_length)
    lengths = np.array([[h], [h], [end_length], [end_length]])
    q = along + np.array([[-gamma], [gamma], [-j_beta], [j_beta]])
    first = np.array([[1.0], [decay**2], [turn], [1 / turn]])
    at_load, at_tip = decay * np.exp(along * h), np.exp(along * end_length)

    x = q * lengths
    small = np.abs(x) <= _SERIES_BELOW
    integrals = (np.array([at_load, at_load, at_tip, at_tip]) - first) / (q + small)
    if small.any():
        x = x[small]
        integrals[small] = (first * lengths * small)[small] * (
            1 + x * (1 / 2 + x * (1 / 6 + x / 24))
        )
    waves = np.array([integrals[0], -integrals[1], (integrals[2] - integrals[3]) * at_load / 2j])
    return waves.reshape(3, *theta.shape) * (1j * arm.wavenumber * np.sin(theta))


def arm_field(arm: Arm, theta: ArrayLike) -> Complexes:
    """Eq. 20: M(θ), the field of one arm at θ radians from it."""
    outgoing, returning, end = field_waves(arm, theta)
    return outgoing + arm.reflection * returning + arm.transmission * end


def v_field(arm: Arm, apex_angle: float, psi: ArrayLike) -> Complexes:
    """Eq. 21: F(ψ), the field of the V at ψ radians from boresight."""
    psi = np.asarray(psi, dtype=float)
    both = arm_field(arm, np.stack([psi + apex_angle / 2, psi - apex_angle / 2]))
    return both[0] - both[1]
