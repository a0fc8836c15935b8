"""The apex angle that lays the two arms' major lobes on each other: Eqs. 13 and 14."""

import math
from functools import lru_cache

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import Floats
from vantenna.theory.field import arm_field


def _first_lobe(arm: Arm, points: int) -> Floats:
    """Angles from the wire out to the traveling wave's first null, or to broadside."""
    null = math.acos(max(1 - 2 * math.pi / (arm.wavenumber * arm.length), 0.0))
    return np.arange(points, dtype=np.float64) * (null / (points - 1))


def _summit(theta: Floats, level: Floats) -> tuple[float, float]:
    """The highest point of a smooth curve, by a parabola through the three highest samples."""
    i = int(np.argmax(level))
    if i in (0, len(theta) - 1):
        return float(theta[i]), float(level[i])
    left, middle, right = level[i - 1 : i + 2]
    shift = (left - right) / (2 * (left - 2 * middle + right))
    angle = theta[i] + shift * (theta[1] - theta[0])
    return float(angle), float(middle - (left - right) * shift / 4)


@lru_cache(maxsize=256)
def major_lobe_angle(arm_wavelengths: float) -> float:
    """θ_m in radians: the direction of Eq. 12's major lobe, for an arm of h/λ wavelengths."""
    arm = Arm(2 * math.pi, arm_wavelengths, 0.0)
    theta = _first_lobe(arm, 401)
    return _summit(theta, np.abs(arm_field(arm, theta)))[0]


def optimum_apex_angle(arm_wavelengths: float) -> float:
    """Eq. 13: Δ = 2θ_m, in radians."""
    return 2 * major_lobe_angle(arm_wavelengths)


def beam_width_eq14(arm_wavelengths: float) -> float:
    """Eq. 14: D = θ_m, between first minima at the optimum apex angle, in radians."""
    return major_lobe_angle(arm_wavelengths)


def best_apex_angle(arm: Arm, apex_angle: float) -> tuple[float, float]:
    """Eq. 13 for the arm's whole current: the best Δ, and its boresight field over `apex_angle`'s.

    On boresight Eq. 21 is 2M(Δ/2). The current is taken not to change with Δ.
    """
    theta = _first_lobe(arm, 49)
    level = np.abs(arm_field(arm, np.append(theta, apex_angle / 2)))
    angle, peak = _summit(theta, level[:-1])
    return 2 * angle, max(peak / max(float(level[-1]), 1e-12), 1.0)
