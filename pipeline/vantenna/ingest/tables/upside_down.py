"""Noticing attenuations that are taken for levels.

In dB a true pattern bends down gently over its lobes and up sharply in its nulls. The thresholds
were set on simulated Vs, dipoles, horns and dishes (benchmarks/read_upside_down.py).
"""

import numpy as np

from vantenna.core.arrays import Floats

#: How far the sharp bends must lean downwards, from 0 for not at all to 1 for all of them.
_LEAN = 0.4
#: A sharp bend, as a second difference in dB; jitter of 1 dB seldom makes one.
_SHARP_DB = 3
#: How far down from its top a beam is near a parabola, and how much of it that must explain.
_DEPTH_DB, _ROUND = 4, 0.8
_LEAST_READINGS, _LEAST_IN_BOWL = 18, 7


def looks_upside_down(angle: Floats, level_db: Floats) -> bool:
    """Whether a cut shows a round bowl, under sharp peaks or with its bottom at 0 dB."""
    angle, first = np.unique(angle, return_index=True)
    level = level_db[first]
    if level.size < _LEAST_READINGS or not 3 * _DEPTH_DB < np.ptp(level) < 200:
        return False
    bends = np.diff(level, 2)
    sharp = bends.min() < -_SHARP_DB and np.sum(bends**3) < -_LEAN * np.sum(np.abs(bends) ** 3)
    # People refer levels to their beam, and never to a null.
    from_zero = level.min() == 0
    if not (sharp or from_zero):
        return False
    # A beam narrower than the step is a sharp peak too, but what lies under it is no bowl.
    bottom = int(level.argmin())
    high = np.flatnonzero(level > level[bottom] + _DEPTH_DB)
    bowl = slice(
        high[high < bottom].max(initial=0), high[high > bottom].min(initial=level.size) + 1
    )
    x, y = angle[bowl] - angle[bottom], level[bowl]
    if x.size < _LEAST_IN_BOWL:
        return bool(from_zero and np.count_nonzero(level < _DEPTH_DB) < _LEAST_IN_BOWL)
    powers = np.vander(x / np.abs(x).max(), 3)
    parabola = np.linalg.lstsq(powers, y)[0]
    return bool(parabola[0] > 0 and (y - powers @ parabola).var() < (1 - _ROUND) * y.var())
