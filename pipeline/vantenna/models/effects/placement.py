"""Where the antenna sits on the turntable, which a pattern's phase shows and its levels do not."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import Unknown, Values
from vantenna.models.effects.base import Effect
from vantenna.models.pattern import AXIS_AHEAD, AXIS_ASIDE, PIVOT
from vantenna.models.seams import Currents

#: The axis is sought this many whole arms from the middle of the V, along boresight and across it,
_REACH = (1.0, 0.4)
#: in steps of this many radians. The correlation's peak is about five radians wide.
_STEP = 1.0


class Placement(Effect):
    """Every pattern whose phase is fitted has it. It is never a cause, and needs no `apply`."""

    most = most_with_phase = 0
    PARAMETERS: ClassVar = {AXIS_AHEAD: 0.0, AXIS_ASIDE: 0.0}

    def unknowns(self) -> Sequence[Unknown]:
        (ahead, aside), pivot = super().unknowns(), self.turntable.pivot()
        # A pivot that is not stated takes up the first pattern's place itself.
        is_the_pivot = pivot.vary and self.number == 1
        return [replace(ahead, vary=not is_the_pivot), aside, pivot]

    def locate(
        self, currents: Currents, values: Values, psi: Floats, products: Complexes
    ) -> tuple[float, Values]:
        """The place at which the model's phase follows the readings' best.

        Parameters
        ----------
        currents, values
            As fitted to the levels.
        psi
            Each reading's angle from boresight, rad.
        products
            Each complex reading times the conjugate of the fitted signal.

        Returns
        -------
        The coherence there, from 0 to 1, and the values that put the antenna there.
        """
        sight, reach = self.turntable.sight(currents, values), self.turntable.reach
        k = currents.arm.wavenumber * math.cos(sight.elevation)
        along, across = (np.arange(-k * reach * arms, k * reach * arms, _STEP) for arms in _REACH)
        along += k * (reach / 2 - sight.pivot)
        forward, sideways = np.outer(along, np.cos(psi)), np.outer(across, np.sin(psi))
        sums = np.abs((np.exp(1j * forward) * products) @ np.exp(1j * sideways).T)
        i, j = np.unravel_index(sums.argmax(), sums.shape)
        ahead, _, pivot = self.unknowns()
        metres = pivot.value if ahead.vary else sight.pivot + float(along[i]) / k
        place = dict(
            zip(
                self.names,
                [float(along[i]) - k * (metres - sight.pivot), float(across[j])],
                strict=True,
            )
        )
        coherence = float(sums[i, j] / (np.abs(products).sum() + 1e-300))
        return coherence, place | {self.turntable.name(PIVOT): metres}
