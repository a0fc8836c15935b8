"""The characteristic impedance and the resistor that matches it: Eqs. 4 and 5."""

import math

from vantenna.theory.current import termination

#: ζ₀ = √(μ₀/ε₀), in ohms.
FREE_SPACE_IMPEDANCE = 376.730313

_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30,
        33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91, 100)  # fmt: skip


def zc_schelkunoff(arm_length: float, wire_radius: float, apex_angle: float) -> float:
    """Eq. 5: Z_C of the tapered two-wire line at the resistor, in ohms."""
    spacing = 2 * arm_length * math.sin(apex_angle / 2)
    return FREE_SPACE_IMPEDANCE / math.pi * math.log(spacing / wire_radius)


def matching_load(zc: float) -> float:
    """Eq. 4: the resistor in each arm that gives Eq. 3's pure traveling wave, in ohms."""
    return zc / 2


def best_load(end_phase: float, zc: complex, end_impedance: complex = 0j) -> float:
    """The resistor that minimises |Γ|, in ohms: Eq. 4 for any βh_T, complex Z_C and Z_T.

    With x = 2R, Γ = (x + a)/(x + b), so |Γ|² is stationary at the roots of a quadratic.
    """
    stub = end_impedance - 1j * zc / math.tan(end_phase)
    a, b = stub - zc, stub + zc
    square, linear = b.real - a.real, abs(b) ** 2 - abs(a) ** 2
    constant = a.real * abs(b) ** 2 - b.real * abs(a) ** 2
    root = math.sqrt(max(linear**2 - 4 * square * constant, 0.0))
    candidates = (0.0, max((root - linear) / (2 * square), 0.0))
    return min(candidates, key=lambda x: abs(termination(end_phase, zc, x + end_impedance)[0])) / 2


def nearest_e24(resistance: float) -> float:
    """The E24 resistor nearest in ratio to a positive resistance, in ohms."""
    decade = 10.0 ** (math.floor(math.log10(resistance)) - 1)
    return float(f"{min(_E24, key=lambda e: abs(math.log(e * decade / resistance))) * decade:.2g}")
