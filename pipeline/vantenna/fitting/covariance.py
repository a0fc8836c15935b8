"""The one likelihood: the covariance of a dataset's residual, learnt by marginal likelihood.

    C = diag(σ₀² + σ₁² m² + κ² u² m²) + Σ τⱼ² Φⱼ Φⱼᵀ

m is the model's level. σ₀ is the receiver's floor noise, σ₁ its noise in proportion to the level,
and u any uncertainty that the file states, with κ ≥ 1. The second term is the model's discrepancy:
a Gaussian process, whose bases Φⱼ are sinusoids no finer than the antenna can make. σ₀ is at
least a share of it, the nugget.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpotrf, dtrtri

from vantenna.core.arrays import Flags, Floats
from vantenna.core.parameter import Values
from vantenna.models.dataset import Dataset
from vantenna.models.readings import percentile

#: The prior probability that a reading is a dropout or a spike, anywhere from zero to the peak.
#: With usual noise, that sets a reading aside from about 4.5 standard deviations.
_OUTLIER_SHARE = 0.003
#: Median absolute residuals beyond which a reading stays out of the first estimate of the noise.
_FIRST_CUT = 7.0
#: No reading is taken to be better than this share of its level, as noiseless data would ask.
_FINEST = 2e-5
#: Learning begins with so many steps on the noise alone, which are quick,
_FIRST_STEPS = 8
#: and with this share of that noise's variance for each τⱼ².
_FIRST_SHARE = 0.05
#: It stops when the next step promises less than this in −2 ln L,
_CONVERGED = 0.05
#: or after this many steps.
_MOST_STEPS = 30

_OUTLIER_DEVIANCE = -2 * math.log(_OUTLIER_SHARE) - math.log(2 * math.pi)


def _inverse_factor(matrix: Floats) -> Floats:
    """L⁻¹, for the Cholesky factor L of a symmetric positive definite matrix."""
    return dtrtri(dpotrf(matrix, lower=True)[0], lower=True)[0]


@dataclass(frozen=True, eq=False)
class Regression:
    """A residual, divided between the discrepancy and the noise."""

    #: For each entry: its noise, the posterior variance of the discrepancy there, and its leverage.
    noise: Floats
    variance: Floats
    leverage: Floats
    #: For each smooth shape: its coefficient, and the share of that which the data determine.
    coefficients: Floats
    determined: Floats


@dataclass(frozen=True, eq=False)
class Covariance:
    """C for one dataset. Its arrays have a row for each entry of the residual."""

    #: The learnt sizes: σ₀², σ₁² of each channel, any κ², and then each τⱼ².
    sizes: Floats
    #: The diagonal part of C.
    noise: Floats
    #: The columns τⱼ Φⱼ, side by side.
    basis: Floats
    #: The j of each column.
    group: NDArray[np.intp]
    #: Entries that count, and those that were set aside as outliers.
    kept: Flags
    outliers: Flags

    @cached_property
    def _weight(self) -> Floats:
        return self.kept / np.sqrt(self.noise)

    @cached_property
    def _scaled(self) -> Floats:
        return self.basis * self._weight[:, None]

    @cached_property
    def _factor(self) -> Floats:
        """L⁻¹, where LLᵀ = I + BᵀB is the precision of the discrepancy's coefficients."""
        return _inverse_factor(np.eye(self.basis.shape[1]) + self._scaled.T @ self._scaled)

    @cached_property
    def _projection(self) -> Floats:
        """The matrix P for which (I − BP) is a square root of (I + BBᵀ)⁻¹ (Andrews, 1968)."""
        factor = self._factor
        both = dtrtri(np.eye(len(factor)) + factor, lower=True)[0] @ factor
        return (both.T @ factor) @ self._scaled.T

    def whiten(self, residual: Floats) -> Floats:
        """A residual, or a matrix of them in columns, whose sum of squares is then rᵀC⁻¹r."""
        scaled = (residual.T * self._weight).T
        return scaled - self._scaled @ (self._projection @ scaled)

    def regress(self, residual: Floats) -> Regression:
        """The posterior of the discrepancy, given this residual."""
        precision, root = self._weight**2, self.basis @ self._factor.T
        whitened, variance = root.T @ (precision * residual), np.einsum("ij,ij->i", root, root)
        return Regression(
            noise=residual - root @ whitened,
            variance=variance,
            leverage=np.minimum(precision * variance, 1 - 1e-9),
            coefficients=self._factor.T @ whitened,
            determined=1 - np.einsum("ij,ij->j", self._factor, self._factor),
        )

    def smooth_parts(self, residual: Floats) -> Floats:
        """The discrepancy that this residual shows, as its posterior mean: a row for each basis."""
        whitened = self._factor @ (self._scaled.T @ (residual * self._weight))
        in_group = self.group == np.arange(self.group[-1] + 1)[:, None]
        return (in_group * (self._factor.T @ whitened)) @ self.basis.T

    @cached_property
    def _discrepancy_determinant(self) -> float:
        return -2 * float(np.log(self._factor.diagonal()).sum())

    @cached_property
    def normalisation(self) -> float:
        """The part of −2 ln L that is not χ²: ln det C, and a fixed amount for each outlier."""
        determinant = float(np.log(self.noise[self.kept]).sum()) + self._discrepancy_determinant
        return determinant + _OUTLIER_DEVIANCE * int(self.outliers.sum())

    def evidence_of_discrepancy(self, residual: Floats) -> float:
        """The rise in −2 ln L if this residual were taken for noise alone."""
        white, whitened = residual * self._weight, self.whiten(residual)
        return float(white @ white - whitened @ whitened) - self._discrepancy_determinant


def _noise_shapes(dataset: Dataset, level: Floats) -> tuple[Floats, Floats]:
    """The terms of C's diagonal, one to a row, and the least size that each may have."""
    shapes = [np.ones(dataset.channels * len(level)), *np.kron(np.eye(dataset.channels), level**2)]
    least = [_FINEST**2] * len(shapes)
    if (stated := dataset.readings.stated) is not None:
        shapes.append(np.pad((stated * level) ** 2, (0, len(shapes[0]) - len(level))))
        least.append(1.0)
    return np.array(shapes), np.array(least)


def _first_guess(residual: Floats, shapes: Floats, usable: Flags) -> tuple[Floats, Flags]:
    """Outliers by the median of the residual, and the noise's sizes were the rest all noise."""
    sizes = np.ones(len(shapes))
    sizes[0] = 0.01  # the floor's noise equals the rest at −20 dB
    # An outlier must stand out whether the noise is that, or the same at every level.
    outliers = np.ones(len(residual), dtype=bool)
    for square in (residual**2 / (sizes[:3] @ shapes[:3]), residual**2):
        outliers &= square > _FIRST_CUT**2 * (percentile(square[usable], 50) + _FINEST**2)
    shapes, square = shapes[:, usable & ~outliers], residual[usable & ~outliers] ** 2
    for _ in range(_FIRST_STEPS):
        precision = 1 / (sizes @ shapes + _FINEST**2)
        sizes *= shapes @ (square * precision**2) / (shapes @ precision + 1e-12)
    return sizes, outliers


def _powers(now: Covariance, shapes: Floats, regression: Regression) -> tuple[Floats, Floats]:
    """For each term of C: the power that it meets in the residual, and that which it foresees."""
    # Each noise term's share of each entry's variance.
    shares = now.sizes[: len(shapes), None] * shapes * (now.kept / now.noise)
    met = shares @ (regression.noise**2 / now.noise)
    foreseen = shares @ (1 - regression.leverage)
    return (
        np.append(met, np.bincount(now.group, regression.coefficients**2)),
        np.append(foreseen, np.bincount(now.group, regression.determined)),
    )


def _surprise(now: Covariance, regression: Regression) -> Floats:
    """−2 ln of each reading's likelihood, given what all the others predict for it."""
    own = 1 - regression.leverage
    variance = np.where(now.kept, now.noise / own, now.noise + regression.variance)
    return np.asarray((regression.noise / own) ** 2 / variance + np.log(variance))


def learn(dataset: Dataset, values: Values, earlier: Covariance | None = None) -> Covariance:
    """The covariance that makes a dataset's residual likeliest.

    Each size is multiplied in turn by the ratio of the power that it meets to the power that it
    foresees (MacKay's fixed-point iteration), and each reading is judged against the others.

    Parameters
    ----------
    dataset
        The readings and their model.
    values
        Every unknown of the fit.
    earlier
        A covariance of the same readings to start from.
    """
    signal = dataset.predict(values)
    residual, level = dataset.residual(signal, values), dataset.receiver.level(signal, values)
    (shapes, least_noise), bases = (
        _noise_shapes(dataset, level),
        dataset.smooth_shapes(values, level),
    )
    # A clipped reading is a limit, and no sample of the noise.
    limits, samples = dataset.limits, dataset.usable & ~dataset.limits
    basis = np.hstack(bases) * samples[:, None]
    group = np.repeat(np.arange(len(bases)), [one.shape[1] for one in bases])
    least = np.append(least_noise, [dataset.least_discrepancy**2] * len(bases))

    # With a phase, the last basis is its wander, which is no error of the model.
    discrepancies = slice(len(shapes), -1 if dataset.channels > 1 else None)

    def allowed(sizes: Floats) -> Floats:
        sizes = np.maximum(sizes, least)
        sizes[0] = max(sizes[0], dataset.antenna.accuracy.nugget**2 * sizes[discrepancies].sum())
        return sizes

    if earlier is None:
        noise_sizes, outliers = _first_guess(residual, shapes, samples)
        sizes = np.append(noise_sizes, [_FIRST_SHARE * np.mean(noise_sizes @ shapes)] * len(bases))
    else:
        sizes, outliers = earlier.sizes, earlier.outliers
    sizes, outliers = allowed(sizes), outliers & samples
    for _ in range(_MOST_STEPS):
        noise, columns = sizes[: len(shapes)] @ shapes, basis * np.sqrt(sizes[len(shapes) :])[group]
        now = Covariance(sizes, noise, columns, group, samples & ~outliers, outliers)
        regression = now.regress(residual)
        met, foreseen = _powers(now, shapes, regression)
        sizes = allowed(sizes * met / (foreseen + 1e-30))
        # Their difference is the slope of 2 ln L with the logarithm of each size.
        if abs(float((met - foreseen) @ np.log(sizes / now.sizes))) > _CONVERGED:
            continue
        outliers = samples & (_surprise(now, regression) > _OUTLIER_DEVIANCE)
        if 2 * outliers.sum() > samples.sum() or np.array_equal(outliers, now.outliers):
            break
    if not limits.any():
        return now
    noise = now.noise + limits * now.sizes[len(shapes) :].sum()
    spikes = limits & (residual**2 / noise + np.log(noise) > _OUTLIER_DEVIANCE)
    outliers = now.outliers | spikes
    return Covariance(now.sizes, noise, now.basis, group, dataset.usable & ~outliers, outliers)
