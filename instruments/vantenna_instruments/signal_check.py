"""Whether a finished scan shows an antenna at all, or only the receiver's noise."""

import numpy as np
from numpy.typing import NDArray

#: With fewer positions, noise and a pattern look alike.
_FEWEST = 7
#: dB, as a standard deviation: less than any pattern in the E-plane varies by, and more than an
#: averaged noise floor does.
_LEVEL, _RIPPLE = 0.3, 1.5
#: The mean square step over the variance: 2 for noise, and far below 1 for a resolved pattern.
_ROUGH = 0.7
#: In dB or dBm: power meters reach their floor at about −60 dBm, and other receivers lower.
_WEAK = -50.0


def is_only_noise(levels: NDArray[np.float64], *, pattern: bool) -> bool:
    """`levels` are in dB, with a row for each position. A current may rightly be nearly level."""
    if len(levels) < _FEWEST:
        return False
    spread = levels.std(axis=0)
    rough = (np.diff(levels, axis=0) ** 2).mean(axis=0) >= _ROUGH * spread**2 - 1e-12
    weak = np.median(levels, axis=0) < _WEAK
    noise = (rough & ((spread < _RIPPLE) | weak)) | ((spread < _LEVEL) & (weak | pattern))
    return bool(noise.mean() > 0.5)
