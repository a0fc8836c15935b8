"""What to change on the antenna, in sentences."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from vantenna.core.experiment import Antenna
from vantenna.core.parameter import APEX, ZC, Values
from vantenna.core.result import Estimate, Verdict
from vantenna.core.units import format_length
from vantenna.fitting.problem import Part
from vantenna.fitting.search import Solution
from vantenna.models.geometry import VELOCITY
from vantenna.models.terminations import ZT

#: Gains in |Γ| and in dB too small to be worth a soldering iron or a protractor.
_SLIGHT_REFLECTION = 0.02
_SLIGHT_GAIN_DB = 0.2
#: The factor from the measured resistor beyond which the closed form's advice drifts on NEC-2.
_FAR_OFF = 1.5
#: An end section with |cos βh_T| above this is what keeps the least |Γ| above the other.
_REACTIVE_END, _STRONG_REFLECTION = 0.4, 0.2


def _is_good_enough(part: Part, values: Values, e24: float, gain: float) -> bool:
    """Whether the present resistor is as good as the advised one, by the model's own measure."""
    mismatch, load = part.antenna.mismatch(values), part.series.dataset.load
    if mismatch is None or load is None or part.termination:
        return gain < _SLIGHT_REFLECTION
    now, then = mismatch(np.array([load.real, e24]))
    return bool(now < 1.03 * then)


def _resistor(
    solution: Solution, parameters: Mapping[str, Estimate], derived: Mapping[str, Estimate]
) -> Iterator[str]:
    best, e24 = derived["best_load_ohm"], derived["best_load_e24_ohm"].value
    part = solution.problem.best_matched(solution.values)
    arm, then = part.antenna.arm(solution.values), derived["reflection_at_e24"].value
    now, several = (
        abs(arm.reflection),
        len({d.load for d in solution.problem.datasets}) > 1 or ZT in parameters,
    )
    if best.value is None or e24 is None or then is None:
        yield f"No resistor can be advised. {parameters[ZC].note or best.note}"
        return
    load = part.series.dataset.load
    present = f"the {load.real:g} Ω resistors" if load is not None else "the present resistors"
    span = f" (95 % interval {best.low:.0f} to {best.high:.0f} Ω)" if best.stderr else ""
    if several:
        yield (
            f"Use {e24:g} Ω in each arm, the E24 value nearest to the best, {best.value:.0f} Ω"
            f"{span}. |Γ| should then be {then:.2f}."
        )
    elif _is_good_enough(part, solution.values, e24, now - then):
        yield (
            f"Keep {present}: |Γ| is {now:.2f}, and the best value, {best.value:.0f} Ω{span}, "
            "would do next to no better."
        )
    else:
        yield (
            f"Replace {present} with {e24:g} Ω in each arm, the E24 value nearest to the best, "
            f"{best.value:.0f} Ω{span}. |Γ| should fall from {now:.2f} to {then:.2f}."
        )
    if (
        load is not None
        and part.termination
        and not several
        and not e24 / _FAR_OFF < load.real < _FAR_OFF * e24
    ):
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
    verdict: Verdict,
    parameters: Mapping[str, Estimate],
    derived: Mapping[str, Estimate],
) -> tuple[str, ...]:
    """Advice from a fit that is not poor."""
    advice = [*_resistor(solution, parameters, derived), *_apex(parameters, derived)]
    bare = solution.values[VELOCITY] == 1
    if (
        verdict == "approximate"
        and solution.problem.settings.model == "loaded"
        and antenna.wire_radius
        and bare
    ):
        advice.append(
            "--model full-wave would remove most of the model's error, for a firmer Δ and resistor."
        )
    return tuple(advice)
