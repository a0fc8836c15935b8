"""The observable of a current probe: the current against position along one arm."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import Floats
from vantenna.core.parameter import APEX, BORESIGHT, Unknown, Values
from vantenna.models.radiation import Signal, sinusoids
from vantenna.models.readings import Readings
from vantenna.models.seams import Currents, Survey

#: Half as much again as the smooth residual of the closed form on any true V in NEC-2.
_POOR_RESIDUAL = 0.10
#: A scan of less than this share of the arm draws a warning.
_PARTIAL_BELOW = 0.6


def arm_grid(arm: Arm) -> Floats:
    """About 24 positions to a wavelength, with the resistor twice, since it is a corner."""
    load, tip = arm.length, arm.length + arm.end_length
    pieces = [(0.0, load), (load, tip)] if tip > load * 1.0001 else [(0.0, tip)]
    return np.concatenate(
        [
            np.linspace(a, b, 6 + min(math.ceil(4 * arm.wavenumber * (b - a)), 4000))
            for a, b in pieces
        ]
    )


def flowing_outward(readings: Readings, wavelength: float) -> Readings:
    """The readings in the sign convention in which power flows away from the feed."""
    if readings.phase is None:
        if readings.source.measurement.phase is None:
            return readings
        note = f"The phase of {readings.name} never changes, so only its magnitude was fitted."
        return replace(readings, notes=(note,))
    phasors = readings.phasors * ~readings.suspect
    advance = float(np.vdot(phasors[:-1], phasors[1:]).imag)
    # In steps of over half a wavelength, a falling phase appears to rise.
    aliased = wavelength / 2 < readings.step < wavelength
    if (advance > 0) == aliased:
        return readings
    note = (
        f"The phase of {readings.name} rises along the arm, so its sign convention is the reverse "
        "of e^{+jωt}. It was fitted with the sign reversed."
    )
    return replace(readings.reversed_phase(), notes=(note,))


@dataclass(frozen=True)
class Probe:
    """A small loop that is moved along an arm."""

    def unknowns(self) -> Sequence[Unknown]:
        return ()

    def signal(self, currents: Currents, values: Values) -> Signal:
        return currents.along

    def argument(self, x: Floats, values: Values) -> Floats:
        return x

    def grid(self, currents: Currents) -> Floats:
        return arm_grid(currents.arm)

    def smooth_shapes(self, currents: Currents, argument: Floats) -> Sequence[Floats]:
        """Up to the ripple of a standing wave, whose period is half a wavelength."""
        length = currents.wires.length
        count = math.ceil(2 * currents.arm.beta * length / math.pi) + 2
        return [sinusoids(math.pi * argument / length, count, True) * math.sqrt(2 / count)]

    def locate(
        self, currents: Currents, readings: Readings, unknowns: Mapping[str, Unknown], count: int
    ) -> list[Values]:
        return [{}]

    def survey(
        self, currents: Currents, readings: Readings, values: Values, floor: float
    ) -> Survey:
        seen, remedy, warnings = readings.span / currents.wires.length, "", []
        if seen < _PARTIAL_BELOW:
            remedy = "Scan the current along the whole arm, past the resistor"
            warnings.append(
                f"Only {100 * seen:.0f} % of the arm is covered by {readings.name}, and the "
                "current falls fastest near the feed. Scan the whole arm."
            )
        ripple = math.pi / currents.arm.beta
        return Survey(ripple, _POOR_RESIDUAL, False, remedy, tuple(warnings), (APEX, BORESIGHT))
