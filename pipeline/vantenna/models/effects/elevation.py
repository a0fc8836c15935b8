"""A cut above the plane of the V, as is usual over ground, at another elevation than stated."""

import math
from collections.abc import Sequence

from vantenna.core.parameter import APEX, Unknown, Values
from vantenna.models.effects.base import Effect, Linearised, Start
from vantenna.models.pattern import ELEVATION
from vantenna.models.seams import Currents

#: Degrees that probe the residual. The field is linear in their square so far.
_PROBE = 6.0
#: Degrees at which a lost fit is searched afresh.
_RESTARTS = (18.0, 28.0)
#: No V's beam over ground is steeper. Seen from higher up, a long V passes for any small antenna.
_STEEPEST = 40.0


def _if_sloping(apex: float, elevation: float) -> str:
    """A level cut of a sloping V is that of a wider, level V from an elevation. In degrees."""
    half, cosine = math.radians(apex) / 2, math.cos(math.radians(elevation))
    true_half = math.asin(math.sin(half) * cosine)
    slope = math.acos(min(math.cos(half) * cosine / math.cos(true_half), 1.0))
    return (
        f" If the cut was level and the V slopes instead, by {math.degrees(slope):.0f}°, then Δ "
        f"is {2 * math.degrees(true_half):.1f}°: give --slope."
    )


class Elevation(Effect):
    """It varies the range's elevation, and so needs no `apply`."""

    cause = "ground"
    shared = True

    def unknowns(self) -> Sequence[Unknown]:
        stated = abs(math.degrees(self.turntable.range.elevation or 0.0))
        return [ELEVATION.unknown(stated, number=self.turntable.range_number)]

    def starts(self, fit: Linearised) -> list[Start]:
        name = self.turntable.name(ELEVATION)
        square = fit.values[name] ** 2
        fall, factors = fit.regress_values([{name: math.sqrt(square + _PROBE**2)}])
        if factors[0] < 0 and not square:
            return []
        return [(fall, {name: math.sqrt(max(square + _PROBE**2 * factors[0], 1.0))})]

    def restarts(self, fit: Linearised) -> list[Values]:
        return [{self.turntable.name(ELEVATION): degrees} for degrees in _RESTARTS]

    def is_plausible(self, currents: Currents, values: Values) -> bool:
        return values[self.turntable.name(ELEVATION)] < _STEEPEST

    def describe(self, currents: Currents, values: Values) -> str:
        fitted, stated = values[self.turntable.name(ELEVATION)], self.turntable.range.elevation
        found = f"fits a cut about {fitted:.0f}° above the plane of the V"
        if stated is not None:
            return (
                f"{found}, not the stated {math.degrees(stated):g}°, and was fitted so. Check the "
                "elevation."
            )
        return (
            f"{found}, as over ground, and was fitted so. Give --elevation, or --height if a "
            "floor was near."
        ) + ("" if currents.wires.slope else _if_sloping(values[APEX], fitted))
