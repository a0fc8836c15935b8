"""The characteristic impedance and the resistor that matches it: Eqs. 4 and 5."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from vantenna.core.arrays import Floats

#: ζ₀ = √(μ₀/ε₀), in ohms.
FREE_SPACE_IMPEDANCE = 376.730313
#: The resistors searched, in ohms. An answer at either end means that none matches.
LOADS = (10.0, 10_000.0)

_STEPS = np.linspace(0, 1, 301)
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30,
        33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91, 100)  # fmt: skip


def zc_schelkunoff(arm_length: float, wire_radius: float, apex_angle: float) -> float:
    """Eq. 5: Z_C of the tapered two-wire line at the resistor, in ohms."""
    spacing = 2 * arm_length * math.sin(apex_angle / 2)
    return FREE_SPACE_IMPEDANCE / math.pi * math.log(spacing / wire_radius)


def usual_zc(radius_wavelengths: float) -> float:
    """The effective Z_C in ohms of a wire with a quarter-wave end: a rule drawn from NEC-2."""
    return -120 * math.log(radius_wavelengths) - 170


def matching_load(zc: float) -> float:
    """Eq. 4: the resistor in each arm that gives Eq. 3's pure traveling wave, in ohms."""
    return zc / 2


def best_load(
    end_phase: float, zc: complex, end_impedance: complex = 0j, susceptance: float = 0.0
) -> float:
    """The resistor among `LOADS` that minimises |Γ|, in ohms, with ωC siemens across it.

    This is Eq. 4 for any βh_T, complex Z_C and Z_T. Γ is in proportion to (R + a)/(R + b), so
    |Γ|² is stationary at the roots of a quadratic.
    """
    stub = end_impedance - 1j * zc / math.tan(end_phase)
    a, b = (z / (2 + 1j * susceptance * z) for z in (stub - zc, stub + zc))
    square, linear = b.real - a.real, abs(b) ** 2 - abs(a) ** 2
    constant = a.real * abs(b) ** 2 - b.real * abs(a) ** 2
    root = math.sqrt(max(linear**2 - 4 * square * constant, 0.0))
    valley = min(max((root - linear) / (2 * square or 1e-300), LOADS[0]), LOADS[1])
    return min((valley, *LOADS), key=lambda ohms: abs((ohms + a) / (ohms + b)))


def least_mismatch(mismatch: Callable[[Floats], Floats]) -> float:
    """The resistor among `LOADS` that minimises a function with one valley, in ohms."""
    low, high = map(math.log, LOADS)
    for _ in range(2):
        grid = low + (high - low) * _STEPS
        values = mismatch(np.exp(grid))
        best = min(max(int(values.argmin()), 1), len(grid) - 2)
        low, high = grid[best - 1], grid[best + 1]
    return math.exp(grid[values.argmin()])


def shunted(resistor: Any, susceptance: float) -> Any:
    """The impedance of a resistor, or of each in an array, with ωC siemens across it, in ohms."""
    return resistor / (1 + 1j * susceptance * resistor)


def nearest_e24(resistance: float) -> float:
    """The E24 resistor nearest in ratio to a positive resistance, in ohms."""
    decade = 10.0 ** (math.floor(math.log10(resistance)) - 1)
    return float(f"{min(_E24, key=lambda e: abs(math.log(e * decade / resistance))) * decade:.2g}")
