"""A pattern's residual on the two sides of boresight. The model's own error is symmetric."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vantenna.core.arrays import Floats, mean_square, wrap
from vantenna.fitting.smoothness import mirrored

#: The level, over the peak, at which a usual receiver's floor equals its jitter.
_USUAL_KNEE = 0.25
#: Standard deviations of smoothness from which a difference between the sides is real.
_ASYMMETRIC_FROM = 3.3
#: Few pairs can never reach that, and this correlation between neighbours will do instead.
_PLAIN_CORRELATION = 0.75
#: The RMS difference, over the peak, that is only the rounding of a file's numbers.
_LEAST_ASYMMETRY = 0.001
#: About how much smaller a usual receiver's noise is than the closed form's error.
_ODD_WEIGHT = 3.0
_FEWEST_PAIRS = 6


@dataclass(frozen=True)
class Sides:
    """A pattern's residual on the two sides of boresight, as variances over the peak's square."""

    #: What the sides share, which neither noise nor a one-sided fault adds to; its standard error.
    shared: float = 0.0
    doubt: float = 0.0
    #: Of half their difference; and its smooth part.
    odd: float = 0.0
    smooth_odd: float = 0.0
    #: The same, weighted alike in every fit of these readings, so that fits can be compared.
    weighted_odd: float = 0.0
    #: How smooth that difference is, in standard deviations of what noise would give.
    significance: float = 0.0
    pairs: int = 0

    @property
    def is_asymmetric(self) -> bool:
        needed = min(_ASYMMETRIC_FROM, _PLAIN_CORRELATION * math.sqrt(self.pairs))
        return self.significance > needed and self.odd > _LEAST_ASYMMETRY**2

    @property
    def asymmetry(self) -> float:
        """The RMS of the smooth difference, halved; zero unless it is real."""
        return math.sqrt(self.smooth_odd) if self.is_asymmetric else 0.0


def opposites(psi: Floats, step: float) -> NDArray[np.intp]:
    """For each reading, the one nearest to the opposite angle; itself if none is within `step`."""
    order = np.argsort(psi)
    above = np.searchsorted(psi[order], -psi)
    both = order[np.array([above - 1, above]) % len(psi)]
    apart = np.abs(wrap(psi[both] + psi))
    return np.where(
        apart.min(axis=0) < step, np.where(apart[0] < apart[1], *both), np.arange(len(psi))
    )


def sided(rows: Floats, opposite: NDArray[np.intp]) -> Floats:
    """Residuals with the difference between the sides made to count more.

    It is free of the model's error, which an echo would otherwise be bent to mop up.
    """
    return rows + (rows - rows[..., opposite]) * ((_ODD_WEIGHT - 1) / 2)


def smooth_power(error: Floats) -> float:
    """The variance that neighbouring readings share, which white noise does not add to."""
    return max(float(error[1:] @ error[:-1]) / max(len(error) - 1, 1), 0.0)


def _lent_by_interpolation(places: Floats) -> float:
    """The correlation that neighbouring differences have in mere noise.

    Opposite values are read at fractional `places`, so neighbours can draw on the same reading.
    """
    whole, t = np.divmod(places, 1.0)
    first, second = (np.maximum(1 - np.abs(places[1:] - whole[:-1] - i), 0.0) for i in (0, 1))
    return float(np.mean(first + t[:-1] * (second - first)) / np.mean(1 + t**2 + (1 - t) ** 2))


def compare_sides(error: Floats, level: Floats, psi: Floats) -> Sides:
    """For errors and levels over the peak, in order of angle."""
    paired, opposite = mirrored(error, psi)
    if len(opposite) < _FEWEST_PAIRS:
        return Sides(smooth_power(error), mean_square(error) / math.sqrt(len(error)))
    own, order = error[paired], np.argsort(psi[paired])
    odd = ((own - opposite) / 2)[order]
    z = odd / np.hypot(level[paired][order], _USUAL_KNEE)
    others = np.sort(-psi[psi < 0])
    lent = _lent_by_interpolation(np.interp(psi[paired][order], others, np.arange(len(others))))
    products = float(z[1:] @ (z[:-1] - lent * z[1:]))
    power, weighted = mean_square(odd), mean_square(z)
    return Sides(
        shared=max(float(own @ opposite) / len(own), 0.0),
        doubt=2 * power / math.sqrt(len(odd)),
        odd=power,
        smooth_odd=smooth_power(odd),
        weighted_odd=weighted,
        significance=products / (math.sqrt(len(z)) * weighted + 1e-300) / (1 - lent),
        pairs=len(odd),
    )
