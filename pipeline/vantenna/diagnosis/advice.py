"""What to change on the antenna, in sentences."""

import math
from collections.abc import Iterator, Mapping

from vantenna.core.parameter import APEX, ZC
from vantenna.core.result import Estimate
from vantenna.core.units import format_length
from vantenna.fitting.search import Solution
from vantenna.models.terminations import ZT

#: Gains in |Γ| and in dB too small to be worth a soldering iron or a protractor.
_SLIGHT_REFLECTION = 0.02
_SLIGHT_GAIN_DB = 0.2


def _resistor(
    solution: Solution, parameters: Mapping[str, Estimate], derived: Mapping[str, Estimate]
) -> Iterator[str]:
    best, e24 = derived["best_load_ohm"], derived["best_load_e24_ohm"].value
    now, then = derived["reflection_magnitude"].value, derived["reflection_at_e24"].value
    if best.value is None or e24 is None or now is None or then is None:
        yield f"No resistor can be advised. {parameters[ZC].note or best.note}"
        return
    load = solution.problem.parts[0].series.dataset.load
    present = f"the {load.real:g} Ω resistors" if load is not None else "the present resistors"
    span = f" (95 % interval {best.low:.0f} to {best.high:.0f} Ω)" if best.stderr else ""
    if ZT in parameters:
        yield (
            f"Use {e24:g} Ω in each arm, the E24 value nearest to the best, {best.value:.0f} Ω"
            f"{span}. |Γ| should then be {then:.2f}."
        )
    elif now - then < _SLIGHT_REFLECTION:
        yield (
            f"Keep {present}: |Γ| is {now:.2f}, and the best value, {best.value:.0f} Ω{span}, "
            "would do next to no better."
        )
    else:
        yield (
            f"Replace {present} with {e24:g} Ω in each arm, the E24 value nearest to the best, "
            f"{best.value:.0f} Ω{span}. |Γ| should fall from {now:.2f} to {then:.2f}."
        )
    if load is not None and ZT not in parameters and not e24 / 1.5 < load.real < 1.5 * e24:
        yield (
            "That is a long way from the resistor measured. Measure again with the new one, and "
            "fit both together for a firmer value."
        )
    arm = solution.problem.arm(solution.values)
    if then > 0.2 and abs(math.cos(arm.end_phase)) > 0.4:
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
    solution: Solution, parameters: Mapping[str, Estimate], derived: Mapping[str, Estimate]
) -> tuple[str, ...]:
    """Advice from a fit that is not poor."""
    return (*_resistor(solution, parameters, derived), *_apex(parameters, derived))
