"""Eq. 20 together with its derivatives, sharing every exponential. This is the fit's inner loop."""

import cmath

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes, Floats
from vantenna.theory.current import current_waves

# A trace of loss, as a fraction of β, steps round the removable singularities without a branch.
_TRACE = 1e-7


def arm_field_slopes(arm: Arm, theta: Floats) -> Complexes:
    """Five rows: M(θ), then its derivatives by α (Np/m), Γ, T and θ (rad)."""
    h, end_length, reflection = arm.length, arm.end_length, arm.reflection
    gamma = complex(max(arm.attenuation, _TRACE * arm.beta), arm.beta)
    beta = arm.beta * complex(1, _TRACE)
    sine, cosine = cmath.sin(beta * end_length), cmath.cos(beta * end_length)
    jk, decay = 1j * arm.wavenumber, cmath.exp(-gamma * h)
    along, across = jk * np.cos(theta), jk * np.sin(theta)
    at_load, at_tip = np.exp(along * h - gamma * h), beta * np.exp(along * end_length)

    # Each wave's ∫ I e^{jkz cos θ} dz, and its moment, the same with a factor z.
    over_out, over_back = np.reciprocal(along - gamma), np.reciprocal(along + gamma)
    over_end = np.reciprocal(along * along + beta**2)
    load_moment = h * at_load
    outgoing = (at_load - 1) * over_out
    outgoing_moment = (load_moment - outgoing) * over_out
    returning = (decay**2 - at_load) * over_back
    returning_moment = (load_moment + returning) * over_back * -reflection
    stub = (at_tip - beta * cosine - sine * along) * over_end
    stub_moment = (end_length * at_tip - sine - 2 * along * stub) * over_end
    end = at_load * stub

    reflected, transmitted = reflection * returning, arm.transmission * end
    total = outgoing + reflected + transmitted
    shared = outgoing_moment + h * transmitted
    moment = shared + returning_moment + arm.transmission * at_load * stub_moment
    by_alpha = returning_moment - 2 * h * reflected - shared
    rows = np.array([total, by_alpha, returning, end, moment])
    rows *= across
    rows[4] = along * total - across * rows[4]
    return rows


def arm_current_slopes(arm: Arm, z: Floats) -> Complexes:
    """Four rows: I(z), then its derivatives by α (Np/m), Γ and T."""
    outgoing, returning, end = current_waves(arm, z)
    reflected, transmitted = arm.reflection * returning, arm.transmission * end
    by_alpha = -z * outgoing - (2 * arm.length - z) * reflected - arm.length * transmitted
    return np.array([outgoing + reflected + transmitted, by_alpha, returning, end])
