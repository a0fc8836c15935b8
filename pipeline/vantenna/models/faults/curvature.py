"""A curved wavefront: the other antenna is not where it was said to be, or nobody said."""

import math
from collections.abc import Sequence

from vantenna.core.parameter import Unknown, Values
from vantenna.core.units import format_length
from vantenna.models.faults.base import Fault, Guess, Scene
from vantenna.models.pattern import DISTANCE, PIVOT


class Curvature(Fault):
    cause = "near_field"
    symmetric = True

    def unknowns(self) -> Sequence[Unknown]:
        table, usual = self.turntable, self.textbook_distance
        bounds = 1.2 * table.reach, 40 * max(usual, table.reach)
        return [DISTANCE.unknown(usual, True, bounds, table.range_number), table.pivot()]

    def guesses(self, scene: Scene) -> list[Guess]:
        distance, pivot = self.turntable.name(DISTANCE), self.turntable.name(PIVOT)
        now = 1 / scene.values.get(distance, math.inf)
        # The field is nearly linear in one over the distance.
        step, usual = 0.25 / self.textbook_distance, self.turntable.pivot()
        pivots = [usual.value, 0.0] if usual.vary else [usual.value]
        changes = [{distance: 1 / (now + step), pivot: one} for one in pivots]
        share, factors = self.explained_by(scene, changes)
        bend = max(now + step * float(factors.sum()), step / 4)
        bends, promise = [bend, 6 * step] if bend < 3 * step else [bend], float(share[0])
        if now:
            # A fitted pivot takes up most of a wrong distance, and hides where the true one lies.
            bends, promise = [bend, now / 4, 2 * now], 1.0
        return [(promise, {distance: 1 / one, pivot: usual.value}) for one in bends]

    def describe(self, values: Values) -> str:
        stated = self.turntable.range.distance
        fitted = format_length(float(f"{values[self.turntable.name(DISTANCE)]:.2g}"))
        if stated and stated < math.inf:
            return (
                f"fits a distance of about {fitted}, not the stated {format_length(stated)}, and "
                "was fitted so. Measure from the turntable's axis to the other antenna again."
            )
        return (
            f"shows a curved wavefront, as from about {fitted}, and was fitted so. For a firmer Δ, "
            "give the distance from the turntable's axis to the other antenna (--distance)."
        )
