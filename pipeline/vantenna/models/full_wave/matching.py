"""The wave that a solved V's resistors send back, and the resistor that sends back least."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from vantenna.models.full_wave.solver import Solved
from vantenna.theory.bilinear import Bilinear
from vantenna.theory.impedance import least_mismatch

#: The waves are told apart over the arm's middle half, or at least this many λ either side.
_LEAST_REACH = 0.3
_POINTS = 48


@lru_cache(maxsize=256)
def backward_law(solved: Solved, beta: float | None = None) -> Bilinear:
    """The returning wave over the outgoing one at mid-arm, against the impedance in each arm.

    `beta` is that of the wave on the wire, in rad/m, if it is slower than light.
    """
    h, k = solved.wires.arm_length, beta or solved.wavenumber
    reach = min(max(h / 4, _LEAST_REACH * 2 * math.pi / k), h / 2)
    u = (2 * np.arange(_POINTS) + 1) / _POINTS - 1
    wave = np.exp(-1j * k * reach * u)
    # Each wave's amplitude may slope, since it radiates as it goes.
    basis = np.column_stack([wave, 1 / wave, u * wave, u / wave])
    outgoing, returning, *_ = np.linalg.lstsq(basis, solved.responses(h / 2 + reach * u).T)[0]
    return solved.ratio(returning, outgoing)


def backward_wave(solved: Solved, load: complex) -> float:
    """Its magnitude with one impedance in each arm, in ohms."""
    return abs(backward_law(solved)(load))


def best_load(solved: Sequence[Solved]) -> float:
    """The resistor, in ohms, whose worst backward wave among these solutions is least."""
    laws = [backward_law(one) for one in solved]
    return least_mismatch(lambda ohms: np.max([np.abs(law(ohms)) for law in laws], axis=0))
