"""How near the other antenna could stand before a fit that assumed the far field went wrong."""

from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate
from vantenna.core.units import format_length
from vantenna.diagnosis.candidates import RangeEffect, range_effects
from vantenna.diagnosis.linearised import LinearisedFit
from vantenna.fitting.fit import Fit
from vantenna.models.effects.curvature import Curvature


def least_distance(fit: Fit, apex: Estimate) -> float | None:
    """Metres below which Δ would leave its interval; None unless the far field was assumed."""
    if apex.value is None or apex.low is None or apex.high is None or APEX not in fit.problem.free:
        return None
    for candidate in range_effects(fit.problem, ()):
        if isinstance(candidate, RangeEffect) and isinstance(candidate.effect, Curvature):
            distance = candidate.effect.turntable.distance()
            if not candidate.effect.turntable.range.distance and distance.name not in fit.values:
                # So far away, the change is in proportion to one over the distance.
                change = LinearisedFit(fit, candidate.apply(fit.problem)).changes([{}])[:, 0]
                shifts = fit.parameter_covariance @ (fit.jacobian[: len(change)].T @ change)
                bias = abs(float(shifts[fit.problem.free.index(APEX)])) * distance.value
                return bias / max(apex.value - apex.low, apex.high - apex.value)
    return None


def far_field_sentence(metres: float) -> str:
    return (
        f"The far field was assumed. Below about {format_length(metres, 2)}, the "
        "distance to the other antenna would move Δ beyond its interval: give it with --distance, "
        "or give --distance far."
    )
