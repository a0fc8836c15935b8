"""Power gain on boresight: Eqs. 22 to 25. Gains are ratios, not decibels."""

import math

import numpy as np

from vantenna.core.arm import Arm
from vantenna.theory.current import arm_current
from vantenna.theory.field import arm_field, v_field
from vantenna.theory.impedance import FREE_SPACE_IMPEDANCE

#: The radiation resistance of a thin half-wave dipole, in ohms.
DIPOLE_RESISTANCE = 73.08


def dipole_gain(resistance: float = DIPOLE_RESISTANCE) -> float:
    """Eq. 25: the gain of a half-wave dipole whose input resistance is given in ohms."""
    return FREE_SPACE_IMPEDANCE / math.pi / resistance


def gain_factor_as_printed(arm_wavelengths: float, apex_angle: float) -> float:
    """Eq. 24 over Eq. 25 at equal resistances, as it is printed: one factor short."""
    sine, versine = math.sin(apex_angle / 2), 1 - math.cos(apex_angle / 2)
    lag = 2 * math.pi * arm_wavelengths * versine
    return sine / versine * ((1 - math.cos(lag)) ** 2 + math.sin(lag) ** 2)


def gain_factor(arm_wavelengths: float, apex_angle: float) -> float:
    """Eq. 24 over Eq. 25 at equal resistances, as Eqs. 12 and 21 to 23 give it."""
    missing = math.sin(apex_angle / 2) / (1 - math.cos(apex_angle / 2))
    return missing * gain_factor_as_printed(arm_wavelengths, apex_angle)


def gain(arm: Arm, apex_angle: float, resistance: float) -> float:
    """Eqs. 21 to 23: the gain of a V that takes the power ½ I₀² × `resistance` (ohms).

    I₀ is the outgoing wave at the apex. With `radiation_resistance` this is the directivity.
    """
    field = float(np.abs(v_field(arm, apex_angle, 0.0)))
    return FREE_SPACE_IMPEDANCE / (4 * math.pi) * field**2 / resistance


def radiation_resistance(arm: Arm, apex_angle: float) -> float:
    """Eq. 22's Rᵉ in ohms: Eq. 23 integrated over the sphere, over ½ I₀²."""
    count = 2 * math.ceil(arm.wavenumber * (arm.length + arm.end_length)) + 24
    # Polar angles are taken from one arm. The V's plane is a mirror, so half a turn is enough.
    cos_1, weights = np.polynomial.legendre.leggauss(count)
    cos_1, sin_1 = cos_1[:, None], np.sqrt(1 - cos_1[:, None] ** 2)
    around = np.cos((np.arange(count) + 0.5) * math.pi / count)
    cos_2 = cos_1 * math.cos(apex_angle) + sin_1 * math.sin(apex_angle) * around
    theta_2 = np.arccos(np.clip(cos_2, -1 + 1e-15, 1 - 1e-15))

    one, other = arm_field(arm, np.arccos(cos_1)), arm_field(arm, theta_2)
    # Each arm's field lies along its own θ; this is the cosine between the two.
    parallel = (math.cos(apex_angle) - cos_1 * cos_2) / (sin_1 * np.sin(theta_2))
    power = np.abs(one) ** 2 + np.abs(other) ** 2 - 2 * parallel * (one * other.conj()).real
    sphere = 2 * math.pi * float(weights @ power.mean(axis=1))
    return FREE_SPACE_IMPEDANCE / (4 * math.pi) ** 2 * sphere


def loss_resistance(arm: Arm, load: complex) -> float:
    """The power in the two resistors of `load` ohms, over ½ I₀², in ohms."""
    return 2 * load.real * float(np.abs(arm_current(arm, arm.length))) ** 2
