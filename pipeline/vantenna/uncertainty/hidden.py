"""The model's error that a residual does not show, carried through to the unknowns.

A partial scan lets the fit absorb it; noise and coarse steps drown it. Ripples of every width
down to a lobe's stand in for it.
"""

import math

import numpy as np
from scipy.special import expit

from vantenna.core.arrays import Floats
from vantenna.fitting.coverage import unchecked
from vantenna.fitting.objective import Channel, Weight
from vantenna.fitting.search import Solution
from vantenna.models.pattern import DISTANCE, Turntable

#: A full scan is taken to hide this part of the model's error before a fit, at most. With it,
#: NEC-2's Δ lies in 19 of 20 intervals from noisy or coarse patterns.
_DROWNED = 0.75
#: The model's error looks like curvature, so a fitted distance absorbs this part of it.
_ABSORBED = 0.4
#: The log odds that an antenna strays from the model, before its residual is seen.
_PRIOR_ODDS = 3.0
_MOST_RIPPLES = 120


def _ripples(solution: Solution, channel: Channel) -> Floats:
    """Rows that together have the RMS size of the model's error, in the channel's own unit."""
    problem, part, values = solution.problem, channel.part, solution.values
    waves, x, accuracy = (
        problem.electrical_length(values),
        part.place(values),
        part.antenna.accuracy,
    )
    if part.series.is_pattern:
        size, count = accuracy.pattern, 2 * math.pi * waves
    else:
        size, count, x = accuracy.current, 2 * waves, math.pi * x / (waves * problem.wavelength)
    orders = min(int(count) + 3, _MOST_RIPPLES)
    ripples = size * math.sqrt(2 / orders) * np.vander(np.exp(1j * x), orders, True).real.T
    return ripples / np.maximum(channel.level, 0.05) if channel.is_phase else ripples


def _chance(channel: Channel, weight: Weight, ripples: Floats, absorbed: Floats) -> float:
    """The probability that the residual holds such ripples, against its being noise alone."""
    z = channel.error * weight.precision * ~channel.part.series.clipped
    left = (ripples - absorbed) * weight.precision
    normal = np.eye(len(left)) + left @ left.T
    overlap, total = left @ z, z @ z + 1e-300
    unexplained = max(1 - float(overlap @ np.linalg.solve(normal, overlap) / total), 1e-12)
    evidence = (
        np.count_nonzero(weight.precision) * math.log(unexplained) + np.linalg.slogdet(normal)[1]
    )
    return float(expit(_PRIOR_ODDS - evidence / 2))


def hidden_model_error(solution: Solution, curvature: Floats) -> Floats:
    """Its covariance, given that which follows from the objective's curvature."""
    total = np.zeros_like(curvature)
    for channel, weight in zip(solution.point.channels, solution.objective.weights, strict=True):
        ripples = _ripples(solution, channel)
        pull = channel.slopes * (weight.precision**2 / weight.redundancy)
        shifts = ripples @ pull.T @ curvature
        # What the residual does show is already in its redundancy.
        drowned = (_DROWNED / weight.redundancy) ** 2
        drowned *= _chance(channel, weight, _DROWNED * ripples, _DROWNED * shifts @ channel.slopes)
        partial = unchecked(solution.problem, channel.part, solution.values) ** 2
        table = channel.part.observable
        curved = isinstance(table, Turntable) and solution.problem.table.varies(
            table.name(DISTANCE)
        )
        total += max(drowned, partial, curved * _ABSORBED**2) * shifts.T @ shifts
    return total
