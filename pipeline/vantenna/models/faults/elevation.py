"""A cut above the plane of the V, as is usual over ground, at an elevation that nobody stated."""

import math
from collections.abc import Sequence

from vantenna.core.parameter import Unknown, Values
from vantenna.models.faults.base import Fault, Guess, Scene
from vantenna.models.pattern import ELEVATION

#: Degrees: low enough that the field is still linear in its square.
_PROBE = 6.0


class Elevation(Fault):
    cause = "ground"
    symmetric = True

    @property
    def is_possible(self) -> bool:
        return self.turntable.range.elevation is None

    def unknowns(self) -> Sequence[Unknown]:
        return [ELEVATION.unknown(15.0, number=self.turntable.range_number)]

    def guesses(self, scene: Scene) -> list[Guess]:
        name = self.turntable.name(ELEVATION)
        share, factors = self.explained_by(scene, [{name: _PROBE}])
        likely = _PROBE * math.sqrt(max(factors[0, 0], 1.0))
        promise = float(share[0]) if factors[0, 0] > 0 else 0.0
        return [(promise, {name: one}) for one in (likely, likely + 10, likely + 20)]

    def describe(self, values: Values) -> str:
        return (
            f"fits a cut about {values[self.turntable.name(ELEVATION)]:.0f}° above the plane of "
            "the V, as over ground, and was fitted so. Give the elevation (--elevation)."
        )
