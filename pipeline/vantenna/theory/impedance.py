"""The characteristic impedance and the resistor that matches it: Eqs. 4 and 5."""

import math
from collections.abc import Callable

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.theory.bilinear import Bilinear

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
    return max(-120 * math.log(radius_wavelengths) - 170, 200.0)


def matching_load(zc: float) -> float:
    """Eq. 4: the resistor in each arm that gives Eq. 3's pure traveling wave, in ohms."""
    return zc / 2


def reflection_law(end_phase: float, zc: complex, end_impedance: complex = 0j) -> Bilinear:
    """Eq. 2's Γ against the impedance in each arm, for βh_T in radians and Z_C and Z_T in ohms."""
    sine, stub = math.sin(end_phase), -1j * zc * math.cos(end_phase)
    return Bilinear(
        2 * sine, (end_impedance - zc) * sine + stub, 2 * sine, (end_impedance + zc) * sine + stub
    )


def shunted(susceptance: float) -> Bilinear:
    """A resistor's impedance against its resistance, with ωC siemens across it."""
    return Bilinear(1, 0, 1j * susceptance, 1)


def best_load(end_phase: float, zc: complex) -> float:
    """Eq. 4 for any βh_T and complex Z_C: the resistor with the least |Γ|, in ohms."""
    return reflection_law(end_phase, zc).least_between(*LOADS)


def least_mismatch(mismatch: Callable[[Floats], Floats]) -> float:
    """The resistor among `LOADS` that minimises a function with one valley, in ohms."""
    low, high = map(math.log, LOADS)
    for _ in range(2):
        grid = low + (high - low) * _STEPS
        values = mismatch(np.exp(grid))
        best = min(max(int(values.argmin()), 1), len(grid) - 2)
        low, high = grid[best - 1], grid[best + 1]
    return math.exp(grid[values.argmin()])


def nearest_e24(resistance: float) -> float:
    """The E24 resistor nearest in ratio to a positive resistance, in ohms."""
    decade = 10.0 ** (math.floor(math.log10(resistance)) - 1)
    return float(f"{min(_E24, key=lambda e: abs(math.log(e * decade / resistance))) * decade:.2g}")
