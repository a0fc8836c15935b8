"""Weights learnt from the residual: how noise grows with level, and which readings are outliers."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from vantenna.core.arrays import Flags, Floats, mean_square
from vantenna.fitting.objective import Channel, Weight
from vantenna.fitting.series import middle, running_median
from vantenna.fitting.smoothness import Smoothness, measure_smoothness

#: Trial levels, over the peak, at which the floor's noise equals the part that grows with level.
_KNEES = np.geomspace(2e-3, 4.0, 20)[:, None]
#: Trial ratios of the variance that the file leaves unstated to the variance that it states.
_UNSTATED = np.geomspace(1e-4, 100.0, 13)[:, None, None]
#: No reading is taken to be better than this part of its level, which noiseless data would ask.
_FINEST = 2e-5
#: Noise passes the first once in 16,000 readings. The second marks a short run as a dropout.
_OUTLIER_SIGMAS, _GROSS_SIGMAS = 4.0, 8.0
# The rest are judgements. benchmarks/fit_accuracy.py checks the intervals that they give.
#: Few readings give a rough scale and can spare none: an outlier needs this over their count more.
_SCARCE_SIGMAS = 40
#: Nor can they vouch for a null far quieter than the peak: the knee is at least this over n^1.5.
_LOWEST_KNEE = 10
#: An outlier stands this far from the median of so many readings about it.
_LONE_SIGMAS, _NEIGHBOURS = 3.0, 7
#: A dropout is no longer than so many readings, or one in so many of them. It is entered by a
#: step of this part of its depth.
_SHORT_RUN, _SHORT_SHARE, _SUDDEN = 3, 30, 0.6
#: Medians of the error beyond which a reading stays out of the first estimate of the noise, and
#: the knee that is taken until one is learnt.
_FIRST_CUT, _FIRST_KNEE = 7.0, 0.1
#: The rounds of setting outliers aside, and the fewest readings that must be left.
_ROUNDS, _FEWEST_KEPT = 3, 3
#: A poor receiver's error, over the peak and over the level, with the model's error in it.
_ROUGH_FLOOR, _ROUGH_SHARE = 0.02, 0.05
#: The significance of a smooth residual from which it starts to level the weights.
_LEVELLED_FROM = 2.5
#: The largest share of the variance that is levelled, and the least factor that it then takes.
_MOST_LEVELLED, _LEAST_RESCALED = 0.9, 0.1


@dataclass(frozen=True, eq=False)
class Noise:
    """What one channel's residual says of its errors."""

    weight: Weight
    set_aside: Flags
    #: The readings whose residuals are true samples of the error.
    sampled: Flags
    smoothness: Smoothness
    #: The residual's size over what the file's own uncertainties foretell; None without any.
    over_stated: float | None


def _usable(channel: Channel) -> Flags:
    series = channel.part.series
    if channel.is_phase and series.phase is not None:
        return np.isfinite(series.phase) & ~series.clipped & (series.y > 0)
    return ~series.saturated


def rough_weight(channel: Channel) -> Weight:
    """Weights from the readings alone, so that costs at different starts can be compared."""
    series = channel.part.series
    y = np.minimum(running_median(series.y, 3), 1.0)
    precision = (y if channel.is_phase else 1.0) / (_ROUGH_FLOOR + _ROUGH_SHARE * y)
    return Weight(precision * (_usable(channel) & ~series.suspect))


def _likeliest(shapes: Floats, square: Floats) -> int:
    """The row of variances, known up to a factor, that makes these squared errors likeliest."""
    fit = len(square) * np.log((1 / shapes) @ square + 1e-300) + np.log(shapes).sum(axis=1)
    return int(fit.argmin())


def _variance(level: Floats, error: Floats, sample: Flags, stated: Floats | None) -> Floats:
    """Each reading's variance: a floor, a part that grows with level, and the stated part."""
    square = error[sample] ** 2
    knees = _KNEES[_KNEES[:, 0] >= _LOWEST_KNEE / len(square) ** 1.5]
    if stated is None:
        variance = knees[_likeliest(knees**2 + level[sample] ** 2, square), 0] ** 2 + level**2
    else:
        own, rest = (stated * level) ** 2, knees[::-3] ** 2 + level**2
        rest *= own[sample].mean() / rest[:, sample].mean(axis=1, keepdims=True)
        mixes = (own + _UNSTATED * rest).reshape(-1, len(level))
        variance = mixes[_likeliest(mixes[:, sample], square)]
    return variance * np.mean(square / variance[sample]) + _FINEST**2 * (level**2 + 0.01)


def _levelled(variance: Floats, error: Floats, sample: Flags, significance: float) -> Floats:
    """The variance with the residual's smooth share spread evenly over all readings.

    The model's error does not shrink in a null as noise does. It may look so after a fit, but
    only because the fit has leant on the nulls, at the price of its parameters.
    """
    smooth = max(float(error[1:] @ error[:-1]), 0.0) / float(error @ error)
    share = min(2 * smooth, _MOST_LEVELLED) * min(significance / _LEVELLED_FROM - 1, 1.0)
    variance = (1 - share) * variance + share * mean_square(error)
    return variance * max(float(np.mean(error**2 / variance[sample])), _LEAST_RESCALED)


def _outliers(z: Floats) -> Flags:
    """Readings far from both the model and their neighbours, or grossly off in a short run.

    A long or gently rising run is the model's failure, and must stay to be judged as that.
    """
    size = np.abs(z)
    far = size > _OUTLIER_SIGMAS + _SCARCE_SIGMAS / len(z)
    if not far.any():
        return far
    lone = far & (np.abs(z - running_median(z, _NEIGHBOURS)) > _LONE_SIGMAS)
    runs, count = ndimage.label(far)
    short = np.bincount(runs)[runs] <= max(_SHORT_RUN, len(z) // _SHORT_SHARE)
    steps = np.abs(np.diff(z, prepend=z[0], append=z[-1]))
    jump, height = np.zeros((2, count + 1))
    np.maximum.at(jump, runs, np.maximum(steps[1:], steps[:-1]))
    np.maximum.at(height, runs, size)
    sudden = jump > np.maximum(_SUDDEN * height, _LONE_SIGMAS)
    return sudden[runs] & (lone | (far & short & (height > _GROSS_SIGMAS)[runs]))


def learn_noise(
    channel: Channel, psi: Floats | None, per_lobe: float, fitted: float, last: Noise | None
) -> Noise:
    """Weights for a channel that has about `per_lobe` readings a lobe and `fitted` unknowns.

    `psi` is each reading's angle from boresight, for a pattern.
    """
    series, usable = channel.part.series, _usable(channel)
    level, error = channel.level, channel.distance
    if series.any_clipped and not channel.is_phase:
        level = np.maximum(level, series.y.min())
        error = np.where(series.clipped, np.maximum(error, 0), error)
    stated = None if channel.is_phase else series.stated
    honest = usable & ~series.clipped
    if honest.sum() <= _FEWEST_KEPT:
        honest = np.ones_like(honest)

    if last is None:
        expected = np.hypot(level, _FIRST_KNEE) * (1 if stated is None else stated + middle(stated))
        z = np.abs(error) / expected
        set_aside = z > _FIRST_CUT * middle(z[honest])
    else:
        set_aside = last.set_aside
    for _ in range(_ROUNDS):
        variance = _variance(level, error, honest & ~set_aside, stated)
        before, set_aside = set_aside, _outliers(error * usable / np.sqrt(variance))
        if np.sum(honest & ~set_aside) < _FEWEST_KEPT:
            set_aside = np.zeros_like(set_aside)
        if np.array_equal(before, set_aside):
            break
    sample = honest & ~set_aside
    count = int(sample.sum())
    kept, angles = error[sample], None if psi is None else psi[sample]
    smoothness = measure_smoothness(kept / np.sqrt(variance[sample]), angles, per_lobe)
    if smoothness.significance > _LEVELLED_FROM and stated is None:
        variance = _levelled(variance, kept, sample, smoothness.significance)
        flatter = measure_smoothness(kept / np.sqrt(variance[sample]), angles, per_lobe)
        smoothness = max(smoothness, flatter, key=lambda found: found.redundancy)
    variance *= count / max(count - fitted, 1.0)

    over_stated = None
    if stated is not None:
        over_stated = float(np.mean((stated * level)[sample] ** 2 / variance[sample])) ** -0.5
        variance /= min(over_stated, 1.0) ** 2
    precision = (level if channel.is_phase else 1.0) / np.sqrt(variance) * (usable & ~set_aside)
    weight = Weight(precision, smoothness.redundancy)
    return Noise(weight, set_aside, sample, smoothness, over_stated)
