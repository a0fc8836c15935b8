"""A fitted curve as samples, with its 95 % band."""

import math

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.curve import Curve
from vantenna.fitting.objective import predict
from vantenna.fitting.problem import Part
from vantenna.fitting.solution import Solution
from vantenna.uncertainty.covariance import Spread


def sampled_curve(solution: Solution, spread: Spread, part: Part, systematic: float) -> Curve:
    """The band holds what the unknowns leave open, and the model's `systematic` RMS error."""
    values = solution.values
    grid = part.observable.grid(part.antenna.currents(values))
    x = grid + part.observable.origin(values)
    with_phase = part.series.phase is not None
    wave, level, slopes, by_phase = predict(solution.problem, part, values, x, with_phase)
    slopes[solution.problem.table.index[part.receiver.floor]] = 0.0

    def half_width(rows: Floats, model_error: Floats | float) -> Floats:
        variance = np.maximum(np.sum(rows * (spread.covariance @ rows), axis=0), 0.0)
        return spread.quantile * np.sqrt(variance + model_error**2)

    scale = math.exp(values[part.receiver.scale])
    # The floor flattens the level in a null, but not the signal under it.
    unfloored = level / np.maximum(scale * np.abs(wave), 1e-3 * level)
    band = half_width(slopes * unfloored, systematic) / scale
    if by_phase is None:
        return Curve(grid, wave, band)
    return Curve(grid, wave, band, np.minimum(half_width(by_phase, systematic / level), math.pi))
