"""A fitted curve as samples, with its 95 % band."""

import math

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.curve import Curve
from vantenna.core.parameter import Values
from vantenna.fitting.fit import Fit
from vantenna.models.dataset import Dataset
from vantenna.uncertainty.budget import half_width_matrices


def sampled_curve(fit: Fit, dataset: Dataset, systematic: float) -> Curve:
    """The band holds what the unknowns leave open, and the model's `systematic` RMS error."""
    problem, values, receiver = fit.problem, fit.values, dataset.receiver
    grid = dataset.observable.grid(dataset.antenna.currents(values))
    x = grid - dataset.observable.argument(np.zeros(1), values)

    def received(values: Values) -> Complexes:
        signal = dataset.signal(values)(dataset.observable.argument(x, values))
        return signal * np.exp(complex(values[receiver.scale], receiver.phase_offset(values)))

    curve = received(values)
    slopes = np.zeros((len(problem.free), len(grid)), dtype=complex)
    for row, name in zip(slopes, problem.free, strict=True):
        if name in dataset.names and name != receiver.floor:
            step = problem.step(name, values[name])
            row[:] = (received(values | {name: values[name] + step}) - curve) / step
    # Along the phasor, and across it.
    slopes *= np.exp(-1j * np.angle(curve))
    matrix = sum(half_width_matrices(fit).values())

    def half_width(rows: Floats) -> Floats:
        return np.sqrt(
            np.maximum(np.sum(rows * (matrix @ rows), axis=0), 0) + (2 * systematic) ** 2
        )

    signal, band = dataset.signal(values)(grid), half_width(slopes.real)
    band /= math.exp(values[receiver.scale])
    if dataset.channels == 1:
        return Curve(grid, signal, band)
    phase_band = half_width(slopes.imag) / (np.abs(curve) + 1e-12)
    return Curve(grid, signal, band, np.minimum(phase_band, math.pi))
