"""A fitted signal as samples, so that any model redraws without being solved."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """The model's complex signal before scale and floor, finely enough sampled to interpolate."""

    #: Radians from boresight, −π to π; or metres from the apex. A repeated value is a corner.
    x: Floats
    signal: Complexes
    #: Half-widths of the 95 % band: of the amplitude, in the signal's unit, and of the phase.
    band: Floats | None = None
    phase_band: Floats | None = None

    @cached_property
    def _pieces(self) -> list[tuple[float, Any]]:
        from scipy.interpolate import make_interp_spline

        corners = np.flatnonzero(np.diff(self.x) == 0) + 1
        pieces = zip(np.split(self.x, corners), np.split(self.signal, corners), strict=True)
        return [(x[0], make_interp_spline(x, y, min(5, len(x) - 1))) for x, y in pieces]

    def at(self, x: ArrayLike) -> Complexes:
        """The signal between the samples; beyond either end, the value there."""
        x = np.clip(np.asarray(x, dtype=float), self.x[0], self.x[-1])
        signal = self._pieces[0][1](x)
        for start, spline in self._pieces[1:]:
            signal = np.where(x > start, spline(x), signal)
        return signal

    def half_width(self, band: Floats | None, x: ArrayLike) -> Floats:
        """One of the two bands at x; NaN where the result holds none."""
        x = np.asarray(x, dtype=float)
        return np.full(x.shape, np.nan) if band is None else np.interp(x, self.x, band)
