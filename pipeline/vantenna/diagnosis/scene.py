"""A pattern's residual, made ready for asking cheaply what would explain it."""

import math

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.fitting.problem import Part
from vantenna.fitting.sides import opposites, sided
from vantenna.fitting.solution import Solution
from vantenna.models.faults.base import Scene

#: More readings than this add time to a search, and nothing else.
_MOST_READINGS = 200


def scene_of(solution: Solution, part: Part, symmetric: bool) -> Scene:
    """For an asymmetric fault, the difference between the sides counts most."""
    values, free = solution.values, solution.problem.table.free
    channel, noise = next(solution.channels(part))
    kept = np.flatnonzero(noise.sampled)
    kept = kept[:: math.ceil(len(kept) / _MOST_READINGS)]
    weight, level = noise.weight.precision[kept], channel.level[kept]
    x = part.series.x[kept]
    psi, wave = part.observable.place(x, values), part.wave(values, x)
    opposite = np.arange(len(psi)) if symmetric else opposites(psi, part.series.span / len(kept))
    slopes = sided(channel.slopes[free][:, kept] * weight, opposite)
    _, sizes, basis = np.linalg.svd(
        slopes / (np.abs(slopes).max(axis=1, keepdims=True) + 1e-300), full_matrices=False
    )
    basis = basis[sizes > 1e-6 * sizes[0]]

    def unabsorbed(rows: Floats) -> Floats:
        rows = sided(rows, opposite)
        return rows - (rows.reshape(-1, len(kept)) @ basis.T @ basis).reshape(rows.shape)

    residual = unabsorbed(-channel.error[kept] * weight)
    # Exact for the change of power that would close the gap, however large that is.
    per_power = math.exp(2 * values[part.receiver.scale]) * weight / (level + part.series.y[kept])

    def explains(changes: Floats) -> tuple[Floats, Floats]:
        terms = unabsorbed(changes * per_power)
        normal, overlap = terms @ terms.swapaxes(1, 2), terms @ residual
        ridge = 1e-4 * normal.diagonal(axis1=1, axis2=2).mean(axis=0) + 1e-30
        factors = np.linalg.solve(normal + np.diag(ridge), overlap[..., None])[..., 0]
        return np.sum(factors * overlap, axis=1) / (residual @ residual + 1e-30), factors

    return Scene(values, part.antenna.currents(values), psi, wave, explains)
