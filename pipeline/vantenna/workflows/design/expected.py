"""The effective Z_C and α of a V before it is measured, for Eq. 2.

The constants are ours: they summarise the `loaded` model fitted to NEC-2's currents on lossless
wire in free space. benchmarks/design_rules.py checks them.
"""

import math

from vantenna.theory.dipole import zc_hallen

_ABOVE_HALLEN = 55 - 130j
_LOSS_DB_OHMS = 1250


def expected_zc(radius_wavelengths: float) -> complex:
    """The effective Z_C in ohms. Like Eq. 6, and unlike Eq. 5, it hardly depends on h or Δ."""
    return zc_hallen(2 * math.pi * radius_wavelengths) + _ABOVE_HALLEN


def expected_alpha(arm_wavelengths: float, zc: complex) -> float:
    """The effective α in dB/λ. The loss along the whole arm hardly depends on its length."""
    return _LOSS_DB_OHMS / zc.real / arm_wavelengths
