"""What to change on the antenna, in sentences."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from vantenna.core.experiment import Antenna
from vantenna.core.parameter import APEX, ZC
from vantenna.core.result import Estimate
from vantenna.core.text import capitalised
from vantenna.core.units import format_length
from vantenna.diagnosis.misfit import Misfit
from vantenna.fitting.solution import Solution
from vantenna.models.geometry import VELOCITY
from vantenna.models.terminations import ZT

#: A judgement: a smaller gain is not worth a protractor.
_SLIGHT_GAIN_DB = 0.2
#: An end section with |cos βh_T| above this is what keeps the least |Γ| above the other.
_REACTIVE_END, _STRONG_REFLECTION = 0.4, 0.2


def _resistor(
    solution: Solution, parameters: Mapping[str, Estimate], derived: Mapping[str, Estimate]
) -> Iterator[str]:
    best, e24 = derived["best_load_ohm"], derived["best_load_e24_ohm"].value
    part = solution.problem.best_matched(solution.values)
    arm, load = part.antenna.arm(solution.values), part.series.dataset.load
    if not arm.end_length and load is None:
        return
    matching = part.antenna.matching(solution.values)
    if not matching or not best.value or not e24 or derived["reflection_at_e24"].value is None:
        yield f"No resistor can be advised. {parameters[ZC].note or best.note}"
        return
    now, then = matching.present, float(matching.mismatch(np.array([e24]))[0])
    span = f" (95 % interval {best.low:.0f} to {best.high:.0f} Ω)" if best.stderr else ""
    nearest = (
        f"{e24:g} Ω in each arm, the E24 value nearest to the best, {best.value:.0f} Ω{span}. "
        f"{capitalised(matching.name)} should"
    )
    present = "the present resistors" if load is None else f"the {load.real:g} Ω resistors"
    several = len({d.load for d in solution.problem.datasets}) > 1 or ZT in parameters
    if several:
        yield f"Use {nearest} then be {then:.2f}."
    elif now - then < matching.slight or (load is not None and load.real == e24):
        yield (
            f"Keep {present}: {matching.name} is {now:.2f}, and the best value, "
            f"{best.value:.0f} Ω{span}, would do next to no better."
        )
    else:
        yield f"Replace {present} with {nearest} fall from {now:.2f} to {then:.2f}."
    reach = part.antenna.accuracy.load_reach
    if load is not None and not several and not e24 / reach <= load.real <= reach * e24:
        yield (
            "That is a long way from the resistor measured. Measure again with the new one, and "
            "fit both together for a firmer value."
        )
    if then > _STRONG_REFLECTION and abs(math.cos(arm.end_phase)) > _REACTIVE_END:
        quarter = format_length(math.pi / 2 / arm.beta)
        yield (
            "No resistor alone can match this end section. Make it nearer a quarter wavelength, "
            f"{quarter}, and measure again."
        )


def _apex(parameters: Mapping[str, Estimate], derived: Mapping[str, Estimate]) -> Iterator[str]:
    now, best = parameters[APEX].value, derived["best_apex_angle_deg"].value
    gain = derived["best_apex_gain_db"].value
    if now is None or best is None or gain is None:
        return
    if gain < _SLIGHT_GAIN_DB:
        yield f"Keep the apex angle: the best, {best:.0f}°, would gain under {_SLIGHT_GAIN_DB} dB."
    else:
        yield (
            f"{'Open' if best > now else 'Close'} the apex angle from {now:.0f}° to {best:.0f}° "
            f"for about {gain:.1f} dB more on boresight at the same feed current."
        )


def advise(
    antenna: Antenna,
    solution: Solution,
    misfits: Sequence[Misfit],
    parameters: Mapping[str, Estimate],
    derived: Mapping[str, Estimate],
) -> tuple[str, ...]:
    """Advice from a fit that is not poor."""
    advice = [*_resistor(solution, parameters, derived), *_apex(parameters, derived)]
    solvable = antenna.wire_radius and solution.values[VELOCITY] == 1
    systematic = any(misfit.is_systematic for misfit in misfits)
    if systematic and solvable and solution.problem.settings.model == "loaded":
        advice.append(
            "--model full-wave would remove most of the model's error, for firmer figures."
        )
    return tuple(advice)
