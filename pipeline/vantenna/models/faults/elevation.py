"""A cut above the plane of the V, as is usual over ground, at another elevation than stated."""

import math
from collections.abc import Sequence

from vantenna.core.parameter import Unknown, Values
from vantenna.models.faults.base import Fault, Guess, Scene
from vantenna.models.pattern import ELEVATION

#: Degrees: low enough that the field is still linear in its square.
_PROBE = 6.0
#: Degrees added to the linear guess, which falls short of a steep cut.
_HIGHER = (0, 10, 20)
#: The closed form's own error looks like an elevation of up to 10°, added in quadrature.
_MIMICKED_BELOW = 11.0
#: No V's beam over ground is steeper. Seen from higher up, a long V passes for any small antenna.
_STEEPEST = 40.0


class Elevation(Fault):
    cause = "ground"
    symmetric = True

    def unknowns(self) -> Sequence[Unknown]:
        return [ELEVATION.unknown(15.0, number=self.turntable.range_number)]

    def guesses(self, scene: Scene) -> list[Guess]:
        name = self.turntable.name(ELEVATION)
        now = scene.values.get(name, 0.0) ** 2
        share, factors = self.explained_by(scene, [{name: math.sqrt(now + _PROBE**2)}])
        likely = math.sqrt(max(now + _PROBE**2 * factors[0, 0], 1.0))
        promise = float(share[0]) if now or factors[0, 0] > 0 else 0.0
        return [(promise, {name: likely + more}) for more in _HIGHER]

    def is_plausible(self, values: Values) -> bool:
        return values[self.turntable.name(ELEVATION)] < _STEEPEST

    def is_far_fetched(self, values: Values) -> bool:
        stated = math.degrees(self.turntable.range.elevation or 0.0)
        return 0 < values[self.turntable.name(ELEVATION)] ** 2 - stated**2 < _MIMICKED_BELOW**2

    def describe(self, values: Values) -> str:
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
        )
