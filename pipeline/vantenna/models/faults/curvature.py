"""A curved wavefront: the other antenna is not where it was said to be, or nobody said."""

import math
from collections.abc import Sequence

from vantenna.core.parameter import APEX, Unknown, Values
from vantenna.core.units import format_length
from vantenna.models.faults.base import Fault, Guess, Scene
from vantenna.models.pattern import DISTANCE, PIVOT

#: In 2D²/λ. On a wide V, the closed form's own error looks like a distance of 1.5 or more.
_MIMICKED_FROM = 1.25
#: A distance is sought from this many arms, which clears the tips, to this many times 2D²/λ.
_NEAREST, _FURTHEST = 1.2, 40
#: In one over 2D²/λ: the curvature that probes the residual, and the least worth starting from.
#: A guess under the third may have fallen short, so the fourth is tried too. All are judgements.
_PROBE, _FLATTEST, _FAINT, _STRONG = 0.25, 0.0625, 0.75, 1.5


class Curvature(Fault):
    cause = "near_field"
    symmetric = True

    def _pivot(self) -> Unknown:
        """Where both were stated, either may be wrong."""
        return self.turntable.pivot(doubted=bool(self.turntable.range.near))

    def unknowns(self) -> Sequence[Unknown]:
        table, usual = self.turntable, self.textbook_distance
        bounds = _NEAREST * table.reach, _FURTHEST * max(usual, table.reach)
        return [DISTANCE.unknown(usual, True, bounds, table.range_number), self._pivot()]

    def guesses(self, scene: Scene) -> list[Guess]:
        distance, pivot = self.turntable.name(DISTANCE), self.turntable.name(PIVOT)
        now = 1 / scene.values.get(distance, math.inf)
        # The field is nearly linear in one over the distance.
        unit, usual = 1 / self.textbook_distance, self._pivot()
        pivots = [usual.value, 0.0] if usual.vary else [usual.value]
        changes = [{distance: 1 / (now + _PROBE * unit), pivot: one} for one in pivots]
        share, factors = self.explained_by(scene, changes)
        bend = max(now + _PROBE * unit * float(factors.sum()), _FLATTEST * unit)
        bends = [bend, _STRONG * unit] if bend < _FAINT * unit else [bend]
        promise = float(share[0])
        if now:
            # A fitted pivot takes up most of a wrong distance, and hides where the true one lies.
            bends, promise = [bend, now / 4, 2 * now], 1.0
        guesses = [{distance: 1 / one, pivot: usual.value} for one in bends]
        guesses += [{distance: 1 / now, pivot: x * self.turntable.reach} for x in (0, 0.5) if now]
        return [(promise, guess) for guess in guesses]

    def is_far_fetched(self, values: Values) -> bool:
        table = self.turntable
        usual = table.textbook_distance(values[APEX])
        bend = 1 / values[table.name(DISTANCE)] - 1 / (table.range.distance or math.inf)
        return 0 < bend * _MIMICKED_FROM * usual < 1

    def describe(self, values: Values) -> str:
        table, stated = self.turntable, self.turntable.range
        metres, pivot = (float(f"{values[table.name(one)]:.2g}") for one in (DISTANCE, PIVOT))
        fitted = f"about {format_length(metres)}"
        if not stated.near:
            return (
                f"shows a curved wavefront, as from {fitted}, and was fitted so. For a firmer Δ, "
                "give the distance from the turntable's axis to the other antenna (--distance)."
            )
        far = metres > 2 * self.textbook_distance > stated.near
        fitted = "the far field" if far else f"a distance of {fitted}"
        said = format_length(stated.near)
        if stated.pivot is not None:
            fitted += f" with a pivot of {format_length(pivot)}"
            said += f" and {format_length(stated.pivot)}"
        return (
            f"fits {fitted}, not the stated {said}, and was fitted so. Measure again from the "
            "turntable's axis to the other antenna, and back to the apex."
        )
