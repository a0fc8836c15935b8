"""The size of what the model leaves unexplained in each data set, as parts of its peak."""

import math
from dataclasses import dataclass

import numpy as np

from vantenna.arrays import Flags, Floats
from vantenna.fitting.coverage import from_boresight
from vantenna.fitting.problem import Part
from vantenna.fitting.smoothness import mirrored
from vantenna.fitting.solve import Solution

#: Standard deviations beyond which a smooth residual is called systematic.
_SIGNIFICANT = 3.3
#: A residual this small is the rounding of a file's numbers, however smooth.
_NEGLIGIBLE = 0.002
#: Half as much again as the systematic residual of any true V-antenna in NEC-2.
_POOR_FROM = {"pattern": 0.045, "current": 0.10}
#: Beyond this, noise cannot be told from the misfit of a coarsely sampled pattern.
_NOISIEST = {"pattern": 0.13, "current": 0.25}


@dataclass(frozen=True, eq=False)
class Misfit:
    part: Part
    rms: float
    #: The smooth part of `rms`.
    systematic: float
    #: Whether the residual is more than noise.
    is_systematic: bool
    #: The smooth difference between the two sides of a pattern, halved; zero if not significant.
    asymmetry: float
    #: The residual's variance over the readings' own.
    unexplained: float
    #: In the series' order.
    set_aside: Flags
    over_stated: float | None

    @property
    def badness(self) -> float:
        """The worst measure of misfit over its limit: a data set is poorly fitted from 1 up."""
        series = self.part.series
        kind = series.dataset.measurement.kind
        # A narrow cut, or a matched current, varies too little for its share explained to count.
        wide = series.is_pattern and series.span > 2.5
        return max(
            self.systematic / _POOR_FROM[kind] if self.is_systematic else 0.0,
            self.rms / _NOISIEST[kind],
            self.unexplained / 0.3 if wide else 0.0,
            float(self.set_aside.mean()) / 0.25,
        )


def _smooth_power(error: Floats) -> float:
    """The variance that neighbouring readings share, which white noise does not add to."""
    return max(float(error[1:] @ error[:-1]) / max(len(error) - 1, 1), 0.0)


def _sides(error: Floats, psi: Floats) -> tuple[float, float]:
    """The variance that a pattern's sides share, and the smooth RMS of half their difference."""
    paired, opposite = mirrored(error, psi)
    if len(opposite) < 6:
        return 0.0, 0.0
    own = error[paired]
    odd = ((own - opposite) / 2)[np.argsort(psi[paired])]
    smooth = _smooth_power(odd)
    real = smooth > np.mean(odd**2) * min(0.25 + 4 / math.sqrt(len(odd)), 0.75)
    return max(float(np.mean(own * opposite)), 0.0), math.sqrt(smooth) if real else 0.0


def _misfit(solution: Solution, part: Part) -> Misfit:
    series, power, smooth, asymmetry = part.series, 0.0, 0.0, 0.0
    pairs = [
        (channel, noise)
        for channel, noise in zip(solution.point.channels, solution.noises, strict=True)
        if channel.part is part
    ]
    for channel, noise in pairs:
        error = channel.distance[noise.sampled]
        shared = _smooth_power(error)
        if series.is_pattern:
            across, asymmetry = _sides(error, from_boresight(part, solution.values)[noise.sampled])
            shared = max(shared, across)
        power += float(np.mean(error**2))
        smooth += min(shared, float(np.mean(error**2)))

    amplitude = pairs[0][1]
    kept = series.y[amplitude.sampled]
    peak = max(float(kept.max()), 1e-9)
    rms, systematic = math.sqrt(power) / peak, math.sqrt(smooth) / peak
    significant = any(noise.smoothness.significance > _SIGNIFICANT for _, noise in pairs)
    beyond_stated = (amplitude.over_stated or 0.0) > 1.5 + 3 / math.sqrt(len(kept))
    return Misfit(
        part=part,
        rms=rms,
        systematic=systematic,
        is_systematic=(significant and systematic > _NEGLIGIBLE)
        or (beyond_stated and rms > _NEGLIGIBLE),
        asymmetry=asymmetry / peak,
        unexplained=(power + 1e-12) / (float(kept.var()) + 1e-12),
        set_aside=np.logical_or.reduce(
            [series.saturated, *(noise.set_aside for _, noise in pairs)]
        ),
        over_stated=amplitude.over_stated,
    )


def measure_misfits(solution: Solution) -> list[Misfit]:
    """One for each data set."""
    return [_misfit(solution, part) for part in solution.problem.parts]
