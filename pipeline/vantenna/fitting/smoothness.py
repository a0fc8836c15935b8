"""How far a residual is from white noise.

The model's own error is smooth along a scan and, the antenna being symmetric, the same on both
sides of boresight. Readings that share an error say less than independent ones would.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from vantenna.core.arrays import Flags, Floats

#: Standard deviations beyond which a correlation is not put down to chance. Few readings
#: cannot prove one that matters, so they get the benefit of the doubt.
_BELIEVED_FROM = 2.3
_BELIEVED_IF_FEW = 1.2
_FEW = 100
#: Lags are taken in so many groups to a lobe, so that a faint ripple under dense noise still shows.
_GROUPS = 6


@dataclass(frozen=True)
class Smoothness:
    #: The integrated autocorrelation: how many readings say one independent thing.
    redundancy: float = 1.0
    #: The strongest correlation found, in standard deviations of what white noise would give.
    significance: float = 0.0


def mirrored(values: Floats, psi: Floats) -> tuple[Flags, Floats]:
    """Which readings on the positive side have others at the opposite angle, and those values."""
    side = psi < 0
    if side.sum() < 3:
        return np.zeros_like(side), np.zeros(0)
    order = np.argsort(-psi[side])
    angles, opposite = -psi[side][order], values[side][order]
    paired = (psi >= angles[0] - 1e-3) & (psi <= angles[-1] + 1e-3) & ~side
    return paired, np.interp(psi[paired], angles, opposite)


def _mirror_correlation(z: Floats, psi: Floats | None) -> tuple[float, float]:
    """The correlation across boresight, times the share of readings paired; its significance."""
    if psi is None:
        return 0.0, 0.0
    paired, opposite = mirrored(z, psi)
    own, count = z[paired], len(opposite)
    size = math.sqrt(float(own @ own) * float(opposite @ opposite))
    if count < 4 or size == 0:
        return 0.0, 0.0
    correlation = max(float(own @ opposite) / size, 0.0)
    return correlation * min(2 * count / len(z), 1.0), correlation * math.sqrt(count)


def measure_smoothness(z: Floats, psi: Floats | None, per_lobe: float) -> Smoothness:
    """For standardised residuals in scan order, about `per_lobe` of them to a lobe."""
    n = len(z)
    spectrum = fft.rfft(z, fft.next_fast_len(2 * n, True))
    covariance = fft.irfft(spectrum.real**2 + spectrum.imag**2)[: n // 3 + 1]
    if len(covariance) < 2 or covariance[0] <= 0:
        return Smoothness()
    rho = covariance[1:] / covariance[0]
    group = int(min(max(per_lobe / _GROUPS, 1), len(rho)))
    sums = rho[: len(rho) // group * group].reshape(-1, group).sum(axis=1)
    along = float(max(sums[0] * math.sqrt(n / group), rho[0] * math.sqrt(n)))
    mirror, across = _mirror_correlation(z, psi)
    significance = max(along, across)
    if significance < (_BELIEVED_IF_FEW if n < _FEW else _BELIEVED_FROM):
        return Smoothness(1.0, significance)

    positive = sums[: int(np.argmax(np.append(sums, 0.0) <= 0))]
    neighbours = 2 * max(float(positive.sum()), float(rho[0]), 0.0)
    # The share of the smooth part that is repeated on the other side counts once more.
    repeated = min(mirror / max(float(rho[0]), 0.05), 1.0)
    return Smoothness(1 + neighbours + mirror + repeated * neighbours, significance)
