"""What NEC-2 leads us to expect of a V before it is measured.

The constants are ours, not the report's: they summarise the `loaded` model fitted to NEC-2's
currents on lossless wire in free space. benchmarks/design_rules.py checks them.
"""

import math

from vantenna.theory.dipole import zc_hallen

#: The arm lengths and wire radii, in wavelengths, and apex angles over Eq. 13's, checked.
CHECKED_ARMS = (1.0, 10.0)
CHECKED_RADII = (1e-6, 5e-3)
CHECKED_APEX = (0.5, 1.3)

_ABOVE_HALLEN = 55 - 130j
_LOSS_DB_OHMS = 1250


def expected_zc(radius_wavelengths: float) -> complex:
    """The effective Z_C in ohms. Like Eq. 6, and unlike Eq. 5, it hardly depends on h or Δ."""
    return zc_hallen(2 * math.pi * radius_wavelengths) + _ABOVE_HALLEN


def expected_alpha(arm_wavelengths: float, zc: complex) -> float:
    """The effective α in dB/λ. The loss along the whole arm hardly depends on its length."""
    return _LOSS_DB_OHMS / zc.real / arm_wavelengths
