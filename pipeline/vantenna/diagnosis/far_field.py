"""The other antenna: how near it could stand unnoticed, and when its beamwidth matters."""

from collections.abc import Iterator

from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate
from vantenna.core.units import format_length
from vantenna.diagnosis.candidates import range_effects
from vantenna.diagnosis.linearised import LinearisedFit
from vantenna.fitting.fit import Fit
from vantenna.models.effects.curvature import Curvature
from vantenna.models.pattern import FILLS_BEAM, Turntable


def least_distance(fit: Fit, apex: Estimate) -> float | None:
    """Metres below which Δ would leave its interval; None unless the far field was assumed."""
    if apex.value is None or apex.low is None or apex.high is None or APEX not in fit.problem.free:
        return None
    for candidate in range_effects(fit.problem, ()):
        if isinstance(candidate.effect, Curvature):
            distance = candidate.effect.turntable.distance()
            if not candidate.effect.turntable.range.distance and distance.name not in fit.values:
                # So far away, the change is in proportion to one over the distance.
                change = LinearisedFit(fit, candidate.apply(fit.problem)).changes([{}])[:, 0]
                shifts = fit.parameter_covariance @ (fit.jacobian[: len(change)].T @ change)
                bias = float(shifts[fit.problem.free.index(APEX)]) * distance.value
                margin = apex.value - apex.low if bias > 0 else apex.high - apex.value
                return abs(bias) / margin if margin else None
    return None


def beamwidth_question(fit: Fit) -> Iterator[str]:
    """One sentence, the same at every frequency, if a horn would light the V unevenly."""
    for dataset in fit.problem.datasets:
        if isinstance(table := dataset.observable, Turntable) and not table.range.beamwidth:
            currents = dataset.antenna.currents(fit.values)
            if currents.wires.size > FILLS_BEAM * table.sight(currents, fit.values).distance:
                yield (
                    "From this distance the V would fill much of a horn's beam, which can put α "
                    "far out. Give the other antenna's half-power beamwidth, like --beamwidth "
                    "16deg; a dipole's is 78deg."
                )
                return


def far_field_sentence(metres: float) -> str:
    return (
        f"The far field was assumed. Below about {format_length(metres, 2)}, the "
        "distance to the other antenna would move Δ beyond its interval: give it with --distance, "
        "or give --distance far."
    )
