"""Goodness of fit: what the model leaves unexplained in each dataset, as shares of its peak."""

import math
from dataclasses import dataclass
from functools import lru_cache

from vantenna.core.arrays import Flags, Floats, mean_square
from vantenna.fitting.covariance import Covariance
from vantenna.fitting.fit import Fit
from vantenna.models.dataset import Dataset
from vantenna.models.seams import Survey

#: The rise in −2 ln L without the discrepancy, from which that is more than noise (p = 0.001).
_SIGNIFICANT = 10.0
#: Over the peak. Two full-wave solvers differ by up to this, so a smaller residual is no fault.
_NEGLIGIBLE = 0.005
#: The whole residual, noise included, may be this many times the limit on its smooth part.
_NOISE_ALLOWANCE = 2.7
#: Readings show no lobes if the residual has this share of their variance,
_MOST_UNEXPLAINED = 0.3
#: or if the fitted floor is this share of their peak.
_HIGHEST_FLOOR = 0.4
#: From this share, readings set aside are more likely the model's failure than the receiver's.
_MOST_OUTLIERS = 0.25
#: Above this share of the residual that makes a fit poor, it may be in the wrong valley.
_DOUBTFUL = 0.25
#: A smooth residual is asymmetric if its odd part is this share of it. An echo's is about 0.7.
_ODD_SHARE = 0.2
#: With fewer readings than this to each smooth shape, those shapes can follow most of the noise.
_READINGS_PER_SHAPE = 1.2
#: Above this share it may not even have found the main lobe.
_FAR_OFF = 0.8


@dataclass(frozen=True, eq=False)
class Goodness:
    """How well one dataset is fitted."""

    dataset: Dataset
    survey: Survey
    #: The RMS of the residual, and of its smooth part if that is more than noise.
    rms: float
    systematic: float
    #: The RMS of that part which is odd about boresight.
    asymmetry: float
    #: Whether the readings stand out from floor and scatter, which any model fits.
    has_lobes: bool
    #: Whether the readings are so few that a smooth residual could pass for noise.
    may_hide_structure: bool
    #: Outliers and overloaded readings, in the order of the readings.
    set_aside: Flags

    @property
    def is_coarse(self) -> bool:
        """Whether there are under two readings to a lobe, which is Nyquist's limit."""
        return self.survey.lobe_width < 2 * self.dataset.readings.step

    @property
    def is_mostly_outliers(self) -> bool:
        return bool(self.set_aside.mean() >= _MOST_OUTLIERS)

    @property
    def misfit(self) -> float:
        """The residual over the one that makes a fit poor."""
        # In coarse steps, a smooth residual cannot be told from noise.
        allowance = _NOISE_ALLOWANCE / 2 if self.is_coarse else _NOISE_ALLOWANCE
        return max(self.systematic, self.rms / allowance) / self.survey.poor_residual

    @property
    def is_negligible(self) -> bool:
        """Whether the residual is noise, or no more than the models themselves differ by."""
        return self.systematic <= _NEGLIGIBLE

    @property
    def is_close(self) -> bool:
        """Whether even the whole residual, noise and all, is too small to raise a doubt."""
        return self.rms <= _DOUBTFUL * self.survey.poor_residual

    @property
    def is_asymmetric(self) -> bool:
        """Whether the smooth residual is odd in part, which no error of a balanced V is."""
        return self.asymmetry > _ODD_SHARE * self.systematic

    @property
    def is_poor(self) -> bool:
        return self.misfit >= 1 or self.is_mostly_outliers or not self.has_lobes

    @property
    def is_doubtful(self) -> bool:
        """Whether the residual is large enough that the fit may be in the wrong valley."""
        smooth = self.rms / _NOISE_ALLOWANCE if self.is_coarse else self.systematic
        return self.is_poor or smooth > _DOUBTFUL * self.survey.poor_residual

    @property
    def may_hide_a_rival(self) -> bool:
        """Whether the likelihood may have another maximum as great."""
        return self.misfit > _FAR_OFF or self.is_coarse or bool(self.survey.remedy)


def _measure(
    fit: Fit, dataset: Dataset, covariance: Covariance, residual: Floats, survey: Survey
) -> Goodness:
    readings = dataset.readings
    samples = covariance.kept & ~dataset.limits
    amplitude = readings.amplitude[samples[: len(readings.x)]]
    if not len(amplitude):
        return Goodness(
            dataset, survey, 1.0, 0.0, 0.0, False, False, ~covariance.kept[: len(readings.x)]
        )
    peak, count = max(float(amplitude.max()), 1e-9), int(samples.sum())
    freedom = max(count - len(fit.problem.free) / len(fit.problem.datasets), 1.0)
    power = dataset.channels * mean_square(residual[samples]) * count / freedom
    smooth = odd = 0.0
    if covariance.evidence_of_discrepancy(residual * samples) > _SIGNIFICANT:
        parts = covariance.smooth_parts(residual)[:, samples]
        if dataset.channels > 1:
            parts = parts[:-1]  # the wander of a phase is the cable's, and no misfit
        smooth, odd = (
            dataset.channels * mean_square(one.sum(axis=0)) for one in (parts, parts[1:])
        )
    floor = math.sqrt(fit.values[dataset.receiver.floor]) / peak
    is_flat = power + 1e-12 >= _MOST_UNEXPLAINED * amplitude.var() or floor >= _HIGHEST_FLOOR
    return Goodness(
        dataset=dataset,
        survey=survey,
        rms=math.sqrt(power) / peak,
        systematic=math.sqrt(smooth) / peak,
        asymmetry=math.sqrt(odd) / peak,
        has_lobes=not (survey.must_show_lobes and is_flat),
        may_hide_structure=count < _READINGS_PER_SHAPE * covariance.basis.shape[1],
        set_aside=readings.saturated
        | covariance.outliers.reshape(dataset.channels, -1).any(axis=0),
    )


@lru_cache(maxsize=16)
def goodness(fit: Fit) -> list[Goodness]:
    """One for each dataset."""
    return [
        _measure(fit, *each, survey) for each, survey in zip(fit.each(), fit.surveys, strict=True)
    ]


def is_poor(fit: Fit) -> bool:
    return any(one.is_poor for one in goodness(fit))
