"""Z_C of the straight dipole, Δ = 180°, by two other authors: Eqs. 6 to 8."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.special import hankel1

from vantenna.theory.impedance import FREE_SPACE_IMPEDANCE

# Past this t, H₀(βa sech t) is its small-argument form to machine precision.
_TAIL_FROM = 20.0


def zc_hallen(electrical_radius: float) -> float:
    """Eq. 6: Hallén's Z_C in ohms, for a wire of βa radians and any length.

    With u = sech t the integral is ∫ dt / |H₀(βa sech t)|² from 0 to ∞. That falls only as
    1/t², so its tail, where |H₀(x)|² = 1 + (2/π)² (ln(x/2) + 0.577…)², is taken in closed form.
    """
    body, _ = quad(lambda t: abs(hankel1(0, electrical_radius / math.cosh(t))) ** -2, 0, _TAIL_FROM)
    logarithm = _TAIL_FROM - math.log(electrical_radius) - np.euler_gamma
    tail = math.pi / 2 * math.atan(math.pi / (2 * logarithm))
    return 1 / (2 * math.pi / FREE_SPACE_IMPEDANCE * 2 / math.pi**2 * (body + tail))


def thickness_parameter(arm_length: float, wire_radius: float) -> float:
    """Eq. 8: Ω = 2 ln(2h/a)."""
    return 2 * math.log(2 * arm_length / wire_radius)


def zc_altshuler(arm_length: float, wire_radius: float) -> float:
    """Eqs. 7 and 8: Altshuler's Z_C in ohms, with Ψ = Ω − 2."""
    return FREE_SPACE_IMPEDANCE / (2 * math.pi) * (thickness_parameter(arm_length, wire_radius) - 2)
