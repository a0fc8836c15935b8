"""Noticing attenuations that are taken for levels.

A true pattern has round lobes over sharp nulls. Each sign of the opposite is a number that turning
the cut over negates, so a cut that could be either way up scores near zero.
"""

import numpy as np

from vantenna.core.arrays import Floats, from_db

#: By logistic regression on benchmarks/read_upside_down.py with seed 1, in the order of `_signs`.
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
    calm = np.median([level[:-2], level[1:-1], level[2:]], axis=0)  # without stray readings
    if np.ptp(calm) <= _LEAST_RANGE_DB:
        return False
    score = _WEIGHTS @ (_signs(level, calm) - _signs(-level, -calm))
    return bool(score > (_SURE_FROM_ZERO if level.min() == 0 else _SURE))


def _signs(level: Floats, calm: Floats) -> Floats:
    """The bowl's roundness and width, spiky amplitudes, sharp downward bends, and a high mean."""
    bottom = calm.argmin()
    high = np.flatnonzero(calm > calm[bottom] + min(_DEPTH_DB, 0.7 * np.ptp(calm)))
    bowl = calm[high[high < bottom].max(initial=-1) + 1 : high[high > bottom].min(initial=10**9)]
    misfit = 1.0
    if bowl.size > 4 and np.ptp(bowl):
        powers = np.vander(np.linspace(-1, 1, bowl.size), 3)
        parabola, [squares], *_ = np.linalg.lstsq(powers, bowl)
        misfit = np.sqrt(squares / (bowl.size - 3)) / bowl.std() if parabola[0] > 0 else 1.0
    amplitude, bends = from_db(calm - calm.max()), np.diff(level, 2)
    spiky = np.mean(np.diff(amplitude, 2) ** 2) / amplitude.var()
    lean = -np.sum(bends**3) / (np.sum(np.abs(bends) ** 3) + 1e-9)
    mean = (calm.mean() - calm.min()) / np.ptp(calm)
    return np.array([-np.log(misfit + 0.05), np.log(bowl.size), np.log(spiky), lean, mean])
