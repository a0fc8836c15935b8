"""One arm over a metal plane: only the readings on the arm's side are those of the whole V."""

import math
from dataclasses import replace

import numpy as np

from vantenna.core.arrays import from_db, wrap
from vantenna.core.measurement import Pattern

#: Radians by which a scan may overrun half a turn through its step or rounding alone.
_OVERRUN = math.radians(0.5)
_PER_READING = ("angle", "level_db", "phase", "sigma_db", "s11")


def _span(pattern: Pattern) -> float:
    """The turn less its widest gap, in radians."""
    angles = np.sort(wrap(pattern.angle))
    return 2 * math.pi - float(np.diff(angles, append=angles[0] + 2 * math.pi).max())


def above_the_plane(pattern: Pattern, source: str, warnings: list[str]) -> Pattern:
    """The pattern without what was read in the plane's shadow.

    In a scan of more than half a turn, the plane lies along 0° and 180°, and the arm is on the
    side that has the more power.
    """
    if _span(pattern) <= math.pi + _OVERRUN:
        return pattern
    side = np.sin(pattern.angle)
    power = from_db(pattern.level_db - pattern.level_db.max()) ** 2
    lit = math.copysign(1, float(power @ np.sign(side)))
    kept = lit * side > -_OVERRUN / 2
    warnings.append(
        f"{source}: left out {np.sum(~kept)} readings behind the image plane, which is taken to "
        f"lie along 0° and 180°, with the arm towards {lit * 90 % 360:.0f}°."
    )
    columns = {key: one[kept] for key in _PER_READING if (one := getattr(pattern, key)) is not None}
    corrections = tuple(
        one if one.before_db is None else replace(one, before_db=one.before_db[kept])
        for one in pattern.corrections
    )
    return replace(pattern, **columns, corrections=corrections, visits=None)
