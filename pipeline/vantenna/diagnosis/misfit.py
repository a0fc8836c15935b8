"""The size of what the model leaves unexplained in each data set, as parts of its peak."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from vantenna.core.arrays import Flags, mean_square
from vantenna.fitting.coverage import Coverage
from vantenna.fitting.problem import Part
from vantenna.fitting.sides import Sides, smooth_power
from vantenna.fitting.solution import Solution
from vantenna.models.terminations import Matched

#: Standard deviations beyond which a smooth residual is called systematic.
_SIGNIFICANT = 3.3
#: Two full-wave solvers differ by up to this, so a smaller residual is no fault, however smooth.
_NEGLIGIBLE = 0.005
#: Radians of pattern in which any V-antenna shows lobes.
_WIDE = 2.5
#: Coarse steps make misfit look like noise, and lower the most that is allowed by this factor.
_COARSE_STRICTNESS = 1.7
#: A fit to a partial scan absorbs misfit, so up to this part less of it is allowed.
_PARTIAL_STRICTNESS = 1 / 3
#: A "floor" this near the peak is an antenna that radiates all round.
_HIGHEST_FLOOR = 0.4
#: So is a residual with this share of the readings' own variance.
_MOST_UNEXPLAINED = 0.3
#: Eq. 21 as printed leaves out the returning wave, so a true V-antenna misses it by more.
_EQ21_EASE = 1.5
#: Past this share, the readings set aside are more likely the model's failure than the receiver's.
_MOST_OUTLIERS = 0.25
#: A scatter this many times the file's stated uncertainty is more than chance.
OVER_STATED = 2.0
#: The share of a misfit that makes it lopsided, and the RMS up to which its axis can be found.
_MAINLY, _RECOGNISABLE = 0.75, 0.15


@dataclass(frozen=True, eq=False)
class Misfit:
    part: Part
    rms: float
    #: The smooth part of `rms`.
    systematic: float
    #: Whether the residual is more than noise.
    is_systematic: bool
    sides: Sides
    #: The residual's variance over the readings' own.
    unexplained: float
    #: In the series' order.
    set_aside: Flags
    over_stated: float | None
    #: The fitted floor's amplitude.
    floor: float
    coverage: Coverage

    @property
    def is_mostly_outliers(self) -> bool:
        return bool(self.set_aside.mean() >= _MOST_OUTLIERS)

    @property
    def is_wide(self) -> bool:
        """Whether this is a pattern over enough angle that a V-antenna must show lobes in it."""
        return self.part.series.rules.has_nulls and self.part.series.span > _WIDE

    @property
    def is_lopsided(self) -> bool:
        """Whether the misfit is mainly a difference between the sides of a recognisable pattern."""
        return (
            self.sides.asymmetry > _MAINLY * self.systematic
            and self.rms < _RECOGNISABLE
            and self.lobelessness < 1
        )

    @property
    def lobelessness(self) -> float:
        """From 1 up, the readings are mostly floor and scatter, which any model fits."""
        worst = max(self.unexplained / _MOST_UNEXPLAINED, self.floor / _HIGHEST_FLOOR)
        return worst if self.is_wide else 0.0

    @cached_property
    def badness(self) -> float:
        """The worst measure of misfit over its limit: a data set is poorly fitted from 1 up."""
        rules = self.part.series.rules
        ease = _EQ21_EASE if isinstance(self.part.termination, Matched) else 1.0
        smoothest = rules.poor_residual * ease * (1 - self.coverage.unchecked * _PARTIAL_STRICTNESS)
        noisiest = rules.noisiest * ease / (_COARSE_STRICTNESS if self.coverage.is_coarse else 1)
        return max(
            self.systematic / smoothest if self.is_systematic else 0.0,
            self.rms / noisiest,
            self.lobelessness,
            float(self.set_aside.mean()) / _MOST_OUTLIERS,
        )


def _misfit(solution: Solution, part: Part) -> Misfit:
    series, pairs = part.series, list(solution.channels(part))
    sides, coverage, peak = solution.sides[part], solution.coverage[part], solution.peak(part)
    power = smooth = 0.0
    for channel, noise in pairs:
        error = channel.distance[noise.sampled]
        power += mean_square(error)
        smooth += min(max(smooth_power(error), sides.shared * peak**2), mean_square(error))

    amplitude = pairs[0][1]
    kept = series.y[amplitude.sampled]
    fitted = len(solution.problem.table.free) / len(solution.noises)
    power *= len(kept) / max(len(kept) - fitted, 1.0)
    rms, systematic = math.sqrt(power) / peak, math.sqrt(smooth) / peak
    significant = any(noise.smoothness.significance > _SIGNIFICANT for _, noise in pairs)
    # In coarse steps a smooth error looks like noise, but it exceeds what the file states.
    beyond_stated = coverage.is_coarse and (amplitude.over_stated or 0.0) > OVER_STATED
    return Misfit(
        part=part,
        rms=rms,
        systematic=systematic,
        is_systematic=max(systematic * significant, rms * beyond_stated) > _NEGLIGIBLE,
        sides=sides,
        unexplained=(power + 1e-12) / (float(kept.var()) + 1e-12),
        set_aside=series.saturated | np.any([noise.set_aside for _, noise in pairs], axis=0),
        over_stated=amplitude.over_stated,
        floor=math.sqrt(solution.values[part.receiver.floor]) / peak,
        coverage=coverage,
    )


@lru_cache(maxsize=4)
def measure_misfits(solution: Solution) -> list[Misfit]:
    """One for each data set."""
    return [_misfit(solution, part) for part in solution.problem.parts]


def worst_badness(solution: Solution) -> float:
    """That of the data set fitted worst: the solution is poor from 1 up."""
    return max(misfit.badness for misfit in measure_misfits(solution))
