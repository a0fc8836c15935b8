"""The errors that a residual does not show, carried through to the unknowns.

A fit absorbs the model's error if the scan is partial, the antenna short or the distance free.
Noise and coarse steps drown it. And a range that spoils a pattern's symmetry does as much again
that is symmetric. Ripples of every width down to a lobe's stand in for all of these.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.special import expit

from vantenna.core.arrays import Floats, mean_square
from vantenna.core.parameter import Values
from vantenna.fitting.objective import Channel, Weight
from vantenna.fitting.solution import Solution
from vantenna.models.pattern import DISTANCE

#: A full scan is taken to hide this part of the model's error before a fit, at most. With it,
#: NEC-2's Δ lies in 19 of 20 intervals from noisy or coarse patterns.
_DROWNED = 0.75
#: The model's error looks like curvature, so a fitted distance absorbs this part of it.
#: So does the fit of a short antenna, whose pattern has few ripples.
_ABSORBED = 0.4
#: The log odds that an antenna strays from the model, before its residual is seen.
_PRIOR_ODDS = 3.0
#: Up to this many ripples an antenna is short; from twice as many, not at all.
_FEW_RIPPLES = 6
#: Of what fitted echoes do to a pattern, this part is taken to have been missed or misread: if one
#: fault leaves the sides alike, and otherwise.
_MISSED = (0.15, 0.4)
_MOST_RIPPLES = 120
#: Under this level, over the peak, an error can turn the phase no further.
_FAINTEST = 0.05


def _ripples(channel: Channel, values: Values) -> Floats:
    """Rows that together have an RMS of the peak's size, in the channel's own unit."""
    x, count = channel.part.observable.ripple(channel.part.series.x, values)
    orders = min(int(count) + 3, _MOST_RIPPLES)
    ripples = math.sqrt(2 / orders) * np.vander(np.exp(1j * x), orders, True).real.T
    return ripples / np.maximum(channel.level, _FAINTEST) if channel.is_phase else ripples


def _range_error(solution: Solution, channel: Channel) -> float:
    """The RMS size, over the peak, of the symmetric error that a pattern's asymmetry implies."""
    part, values = channel.part, solution.values
    sides = solution.sides[part]
    if not part.effects:
        return sides.asymmetry
    direct = replace(part, effects=()).level(values)
    missed = _MISSED[sides.is_asymmetric or sum(not e.symmetric for e in part.effects) > 1]
    return math.sqrt(sides.asymmetry**2 + missed**2 * mean_square(channel.level - direct))


def _chance(channel: Channel, weight: Weight, ripples: Floats) -> float:
    """The probability that the residual holds such ripples, against its being noise alone."""
    z = channel.error * weight.precision * ~channel.part.series.clipped
    left = ripples * weight.precision
    normal = np.eye(len(left)) + left @ left.T
    overlap, total = left @ z, z @ z + 1e-300
    unexplained = max(1 - float(overlap @ np.linalg.solve(normal, overlap) / total), 1e-12)
    count = np.count_nonzero(weight.precision)
    evidence = count * math.log(unexplained) + np.linalg.slogdet(normal)[1]
    return float(expit(_PRIOR_ODDS - evidence / 2))


def hidden_model_error(solution: Solution, curvature: Floats) -> Floats:
    """Its covariance, given that which follows from the objective's curvature."""
    problem, total, least = solution.problem, np.zeros_like(curvature), np.zeros(len(curvature))
    for channel, noise in solution.channels():
        part, weight, ripples = channel.part, noise.weight, _ripples(channel, solution.values)
        pull = channel.slopes * (weight.precision**2 / weight.redundancy)
        shifts = ripples @ pull.T @ curvature
        size = part.antenna.accuracy.unfitted[part.series.kind]
        absorbed, of_range = solution.coverage[part].unchecked, 0.0
        if table := problem.patterns.get(part):
            curved = problem.table.varies(table.name(DISTANCE))
            short = min(2 - len(ripples) / _FEW_RIPPLES, 1.0)
            absorbed = max(absorbed, _ABSORBED * max(curved, short))
            of_range = _range_error(solution, channel)
        chance = _chance(channel, weight, _DROWNED * size * (ripples - shifts @ channel.slopes))
        # What the residual does show is already in its redundancy.
        share = max(_DROWNED * math.sqrt(chance) / weight.redundancy, absorbed)
        total += ((size * share) ** 2 + of_range**2) * shifts.T @ shifts
        for name, half_width in part.antenna.least_errors(solution.values).items():
            if problem.table.varies(name):
                i = problem.table.index[name]
                least[i] = max(least[i], chance * (half_width / 2) ** 2)
    return total + np.diag(np.maximum(least - (curvature + total).diagonal(), 0.0))
