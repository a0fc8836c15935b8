"""Noticing attenuations that are taken for levels.

A true pattern has round lobes over sharp nulls. Each sign of the opposite is a number that turning
the cut over negates, so a cut that could be either way up scores near zero.
"""

import numpy as np

from vantenna.core.arrays import Floats, from_db

#: By logistic regression on benchmarks/read_upside_down.py with seed 1: for the three signs of
#: `_shape`, for sharp downward bends, and for a high mean.
_WEIGHTS = np.array([1.3, 2.1, 0.9, 1.6, 7.2])
#: The score that one in a thousand of those true patterns reaches.
_SURE = 4.2
#: Enough for a cut whose lowest value is 0 dB: people refer levels to their beam, never to a null.
_SURE_FROM_ZERO = -2
#: A beam is near a parabola in dB down to this far below its top.
_DEPTH_DB = 10
_LEAST_READINGS, _LEAST_RANGE_DB = 18, 12


def looks_upside_down(angle: Floats, level_db: Floats) -> bool:
    """Whether a cut shows sharp peaks over a broad bowl."""
    level = level_db[np.unique(angle, return_index=True)[1]]
    if level.size < _LEAST_READINGS or not np.ptp(level) < 200:
        return False
    # The median of each three, which is without stray readings.
    calm = level[1:-1].clip(np.minimum(level[:-2], level[2:]), np.maximum(level[:-2], level[2:]))
    if (depth := float(np.ptp(calm))) <= _LEAST_RANGE_DB:
        return False
    bends = np.diff(level, 2)
    cubes = bends * bends * bends
    lean = -2 * cubes.sum() / (np.abs(cubes).sum() + 1e-9)
    height = (calm - calm.min()) / depth
    score = _WEIGHTS @ [*(_shape(calm, depth) - _shape(-calm, depth)), lean, 2 * height.mean() - 1]
    return bool(score > (_SURE_FROM_ZERO if level.min() == 0 else _SURE))


def _shape(calm: Floats, depth: float) -> Floats:
    """The bowl's roundness and width, and how spiky the amplitudes are."""
    bottom = calm.argmin()
    high = np.flatnonzero(calm > calm[bottom] + min(_DEPTH_DB, 0.7 * depth))
    bowl = calm[high[high < bottom].max(initial=-1) + 1 : high[high > bottom].min(initial=10**9)]
    misfit = 1.0
    if bowl.size > 4 and np.ptp(bowl):
        # The best parabola, from a line and a square that are orthogonal on these points.
        line = np.arange(bowl.size) - (bowl.size - 1) / 2
        square = line**2 - line @ line / bowl.size
        bowl = bowl - bowl.mean()
        if (curve := bowl @ square / (square @ square)) > 0:
            rest = bowl - curve * square - bowl @ line / (line @ line) * line
            misfit = np.sqrt(rest @ rest / (bowl @ bowl) * bowl.size / (bowl.size - 3))
    amplitude = from_db(calm - calm.max())
    spikes = np.diff(amplitude, 2)
    spiky = spikes @ spikes / spikes.size / amplitude.var()
    return np.log([1 / (misfit + 0.05), bowl.size, spiky])
