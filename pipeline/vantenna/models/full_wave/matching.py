"""The wave that a solved V's resistors send back, and the resistor that sends back least."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arrays import Complexes, Floats
from vantenna.models.full_wave.solver import Solved
from vantenna.theory.impedance import least_mismatch

#: The waves are told apart over the arm's middle half, or at least this many λ either side.
_LEAST_REACH = 0.3
_POINTS = 48


def _waves(solved: Solved) -> Complexes:
    """The outgoing and returning waves at mid-arm, in columns, of each of the two responses."""
    h, k = solved.wires.arm_length, solved.wires.wavenumber
    reach = min(max(h / 4, _LEAST_REACH * solved.wires.wavelength), h / 2)
    u = (2 * np.arange(_POINTS) + 1) / _POINTS - 1
    wave = np.exp(-1j * k * reach * u)
    # Each wave's amplitude may slope, since it radiates as it goes.
    basis = np.column_stack([wave, 1 / wave, u * wave, u / wave])
    return solved.responses(h / 2 + reach * u) @ np.linalg.pinv(basis)[:2].T


def backward_waves(solved: Solved) -> Callable[[ArrayLike], Floats]:
    """The returning wave over the outgoing one at mid-arm, against the impedance in each arm."""
    waves = _waves(solved)

    def ratio(load: ArrayLike) -> Floats:
        outgoing, returning = np.abs(solved.mixture(load) @ waves).T
        return returning / outgoing

    return ratio


def backward_wave(solved: Solved, load: complex) -> float:
    """The same for one impedance."""
    return float(backward_waves(solved)(load))


def best_load(solved: Sequence[Solved]) -> float:
    """The resistor, in ohms, whose worst backward wave among these solutions is least."""
    ratios = list(map(backward_waves, solved))
    return least_mismatch(lambda ohms: np.max([ratio(ohms) for ratio in ratios], axis=0))
