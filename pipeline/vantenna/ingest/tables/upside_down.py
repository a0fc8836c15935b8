"""Noticing attenuations that are taken for levels."""

import numpy as np

from vantenna.core.arrays import Floats, from_db

#: A true pattern is smooth in power, and has its sharp points in the nulls. Attenuations are
#: smooth only when negated: by more than this, which simulated true patterns did not reach.
_SMOOTHER = 8.0
_LEAST_RANGE_DB, _LEAST_READINGS = 10, 18


def looks_upside_down(angle: Floats, level_db: Floats) -> bool:
    """Whether a cut shows sharp peaks over a broad bowl."""
    level = level_db[np.unique(angle, return_index=True)[1]]
    if level.size < _LEAST_READINGS or not _LEAST_RANGE_DB < np.ptp(level) < 200:
        return False
    level = level - level.min()
    if _roughness(from_db(2 * (level - level.max()))) < _SMOOTHER * _roughness(from_db(-2 * level)):
        return False
    # One narrow beam on a flat floor passes that test too, but the bottom of a beam is round.
    near, far = (np.count_nonzero(level < depth) for depth in (1.5, 6))
    return bool(level_db.min() == 0 or near < 0.75 * far)


def _roughness(power: Floats) -> float:
    return float(np.sum(np.diff(power, 2) ** 2) / np.sum((power - power.mean()) ** 2))
