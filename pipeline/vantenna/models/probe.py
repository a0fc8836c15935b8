"""The observable of a current probe: the current against position along one arm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import Parameter, Unknown, Values, numbered
from vantenna.models.closed_form import ClosedForm
from vantenna.models.geometry import electrical_length
from vantenna.models.seams import AntennaModel, Currents, ScanRules, Signal, Slopes, Tolerance
from vantenna.theory.current import current_waves
from vantenna.theory.slopes import arm_current_slopes

_PHASE_OFFSET = Parameter("phase_offset_deg")


def arm_grid(currents: Currents) -> Floats:
    """About 24 positions to a wavelength, with the resistor twice, since it is a corner."""
    load, tip = currents.knots
    pieces = [(0.0, load), (load, tip)] if tip > load * 1.0001 else [(0.0, tip)]
    return np.concatenate(
        [
            np.linspace(a, b, 6 + min(math.ceil(4 * currents.wavenumber * (b - a)), 4000))
            for a, b in pieces
        ]
    )


@dataclass(frozen=True)
class Probe:
    """The first, second, … current scan of a fit."""

    rules: ClassVar[ScanRules] = ScanRules(
        fewest_points=8,
        uses_phase=True,
        has_sides=False,
        has_nulls=False,
        plain_residual=0.08,
        poor_residual=0.10,
        noisiest=0.25,
        detail="standing wave",
        whole_scan="Scan the current along the whole arm, past the resistor",
        partial_scan="Only {percent:.0f} % of the arm is covered by {name}, and the current falls "
        "fastest near the feed. Scan the whole arm.",
    )

    number: int
    wavelength: float
    has_phase: bool

    @property
    def turn(self) -> str:
        return numbered(_PHASE_OFFSET.name, self.number)

    def unknowns(self) -> Sequence[Unknown]:
        return [_PHASE_OFFSET.unknown(0.0, self.has_phase, number=self.number)]

    def tolerances(self) -> Sequence[Tolerance]:
        return ()

    def origin(self, values: Values) -> float:
        return 0.0

    def place(self, x: Floats, values: Values) -> Floats:
        return x

    def lobe_width(self, values: Values) -> float:
        """The period of a standing wave."""
        return self.wavelength / 2

    def seen_share(self, x: Floats, step: float, values: Values) -> float:
        return float(x[-1] - x[0]) / (electrical_length(values, self.wavelength) * self.wavelength)

    def ripple(self, x: Floats, values: Values) -> tuple[Floats, float]:
        waves = electrical_length(values, self.wavelength)
        return math.pi * x / (waves * self.wavelength), 2 * waves

    def signal(self, currents: Currents, values: Values) -> Signal:
        return currents.along

    def slopes(self, antenna: AntennaModel, values: Values, x: Floats) -> Slopes | None:
        if not isinstance(antenna, ClosedForm):
            return None
        arm = antenna.arm(values)
        rows = arm_current_slopes(arm, x)
        return rows[0], antenna.slopes(arm, values, rows) | {self.turn: np.zeros_like(rows[0])}

    def waves(self, arm: Arm, values: Values, x: Floats) -> Complexes:
        return np.array(current_waves(arm, x))

    def grid(self, currents: Currents) -> Floats:
        return arm_grid(currents)
