"""A curved wavefront: the other antenna is not where it was said to be, or nobody said."""

from collections.abc import Sequence
from dataclasses import replace

from vantenna.core.parameter import Unknown, Values
from vantenna.core.units import format_length
from vantenna.models.effects.base import Effect, Linearised, Start
from vantenna.models.pattern import DISTANCE, PIVOT, far_field_distance
from vantenna.models.seams import Currents

#: The curvature that probes the residual, in one over 2D²/λ. The field is linear in it so far.
_PROBE = 0.25
#: Distances at which a lost fit is searched afresh, in 2D²/λ.
_RESTARTS = (0.35, 0.7, 100.0)


class Curvature(Effect):
    """It varies the range's distance and pivot, and so needs no `apply`."""

    cause = "near_field"
    shared = True

    def unknowns(self) -> Sequence[Unknown]:
        distance, pivot = self.turntable.distance(), self.turntable.pivot()
        # Where both were stated, either may be wrong.
        doubted = pivot.vary or not distance.vary
        return [replace(distance, vary=True), replace(pivot, vary=doubted)]

    def starts(self, fit: Linearised) -> list[Start]:
        distance, pivot = self.unknowns()
        now, step = 1 / fit.values[distance.name], _PROBE / far_field_distance(fit.currents)
        changes = [{distance.name: 1 / (now + step)}]
        if self.turntable.range.near:
            changes.append({pivot.name: fit.values[pivot.name] + pivot.span / 1000})
        fall, factors = fit.regress_values(changes)
        curvature = now + step * factors[0]
        if curvature < 0 and not self.turntable.range.near:
            return []
        return [(fall, {distance.name: 1 / max(float(curvature), step / 2)})]

    def restarts(self, fit: Linearised) -> list[Values]:
        name, far = self.turntable.name(DISTANCE), far_field_distance(fit.currents)
        pivot = self.turntable.pivot()
        starts = [{pivot.name: pivot.value, name: share * far} for share in _RESTARTS]
        if pivot.vary:
            # A V that is held by its feed swings its tips nearest.
            starts += [start | {pivot.name: 0.0} for start in starts[:-1]]
        return starts

    def describe(self, currents: Currents, values: Values) -> str:
        table, stated = self.turntable, self.turntable.range
        metres, pivot = (float(f"{values[table.name(one)]:.2g}") for one in (DISTANCE, PIVOT))
        fitted = f"about {format_length(metres)}"
        if not stated.near:
            return (
                f"shows a curved wavefront, as from {fitted}, and was fitted so. For a firmer Δ, "
                "give the distance from the turntable's axis to the other antenna (--distance)."
            )
        is_far = metres > 10 * max(far_field_distance(currents), stated.near)
        fitted = "the far field" if is_far else f"a distance of {fitted}"
        said = format_length(stated.near)
        if stated.pivot is not None:
            fitted += f" with a pivot of {format_length(pivot)}"
            said += f" and {format_length(stated.pivot)}"
        return (
            f"fits {fitted}, not the stated {said}, and was fitted so. Measure again from the "
            "turntable's axis to the other antenna, and back to the apex."
        )
