"""The width of the main beam in the plane of the V: Eq. 14, and as Eq. 21 gives it."""

import math

import numpy as np

from vantenna.core.arm import Arm
from vantenna.theory.apex import major_lobe_angle
from vantenna.theory.field import v_field

_PSI = np.radians(np.linspace(0, 180, 18001))


def beam_width_eq14(arm_wavelengths: float) -> float:
    """Eq. 14: D = θ_m, between first minima at the optimum apex angle, in radians."""
    return major_lobe_angle(arm_wavelengths)


def beam_widths(arm: Arm, apex_angle: float) -> tuple[float, float] | None:
    """Eq. 21's full beam width in radians, to 0.02°: at half power, and between first minima.

    The minima are the first beyond the half-power points, so a ripple on the beam is not one.
    None if there is no single beam on boresight.
    """
    level = np.abs(v_field(arm, apex_angle, _PSI))
    half_power = level.max() / math.sqrt(2)
    edge = int(np.argmax(level < half_power))
    if edge == 0 or np.argmax(level) > edge:
        return None
    rising = np.append(np.diff(level[edge:]) > 0, True)
    return 2 * float(_PSI[edge]), 2 * float(_PSI[edge + np.argmax(rising)])
