"""The score test: what a small change would do for a fit, without fitting it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import Values
from vantenna.fitting.fit import Fit
from vantenna.fitting.goodness import goodness
from vantenna.fitting.problem import Problem
from vantenna.models.radiation import Signal
from vantenna.models.seams import Currents

#: Tikhonov damping of a regression, over the mean power of its terms. Some are nearly alike.
_RIDGE = 1e-4


@dataclass(frozen=True, eq=False)
class LinearisedFit:
    """A fit, and the larger problem that is tried on it. See `effects.base.Linearised`."""

    fit: Fit
    larger: Problem
    #: Which of the datasets a range effect is being tried on.
    index: int = 0

    @cached_property
    def values(self) -> Values:
        return self.larger.complete(self.fit.values)

    @cached_property
    def currents(self) -> Currents:
        return self.fit.problem.datasets[self.index].antenna.currents(self.fit.values)

    @cached_property
    def psi(self) -> Floats:
        return self.fit.problem.datasets[self.index].argument(self.fit.values)

    @cached_property
    def signal(self) -> Signal:
        """With its phase referred to the pivot of `values`, which the fit may not have had."""
        return self.fit.problem.datasets[self.index].signal(self.values)

    @property
    def has_phase(self) -> bool:
        return self.fit.problem.datasets[self.index].readings.phase is not None

    @property
    def may_be_in_wrong_minimum(self) -> bool:
        return any(one.is_doubtful for one in goodness(self.fit))

    def _regress(self, columns: Floats, terms: int) -> tuple[Floats, Floats]:
        """Whitened changes of the residual in columns, with so many terms to each candidate."""
        jacobian, covariance = self.fit.jacobian, self.fit.parameter_covariance
        columns = np.pad(columns, ((0, len(jacobian) - len(columns)), (0, 0)))
        # Only what the fit's own unknowns cannot follow counts.
        columns = columns - jacobian @ (covariance @ (jacobian.T @ columns))
        rows = columns.T.reshape(-1, terms, len(columns))
        normal, overlap = rows @ rows.swapaxes(1, 2), rows @ -self.fit.whitened
        ridge = _RIDGE * normal.diagonal(axis1=1, axis2=2).mean(axis=0) + 1e-30
        factors = np.linalg.solve(normal + np.diag(ridge), overlap[..., None])[..., 0]
        return np.sum(factors * overlap, axis=1), factors

    def changes(self, changes: Sequence[Values]) -> Floats:
        """What each of these changes of the values does to the whitened residual, in columns."""
        moved = [self.larger.residuals(self.values | change) for change in changes]
        differences = [
            np.array([one[i] for one in moved]).T - residual[:, None]
            for i, residual in enumerate(self.fit.residuals)
        ]
        return self.fit.objective.whiten(differences)

    def regress_values(self, changes: Sequence[Values]) -> tuple[float, Floats]:
        falls, factors = self._regress(self.changes(changes), len(changes))
        return float(falls[0]), factors[0]

    def regress_signals(self, changes: Complexes) -> tuple[Floats, Floats]:
        dataset, signal = self.fit.problem.datasets[self.index], self.signal(self.psi)
        readings, scale = dataset.readings, math.exp(self.values[dataset.receiver.scale])
        rows = changes.reshape(-1, len(signal))
        if readings.phase is None:
            # A change of power over the sum of two amplitudes is exactly their difference.
            both = dataset.receiver.level(signal, self.values) + readings.amplitude
            own = (rows * (2 * scale**2 * signal.conj() / both)).real
        else:
            turn = dataset.receiver.phase_offset(self.values) - np.nan_to_num(readings.phase)
            turned = rows * (scale * np.exp(1j * turn))
            own = np.hstack([turned.real, turned.imag])
        differences = [np.zeros((len(residual), len(own))) for residual in self.fit.residuals]
        differences[self.index] = own.T
        return self._regress(self.fit.objective.whiten(differences), changes.shape[1])
