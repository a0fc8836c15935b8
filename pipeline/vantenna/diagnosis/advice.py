"""What to change on the antenna, in sentences."""

import math
from collections.abc import Iterator, Mapping

from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate
from vantenna.core.text import capitalised
from vantenna.core.units import format_length
from vantenna.fitting.fit import Fit

#: dB. A smaller gain is not worth changing the apex angle for.
_SLIGHT_GAIN_DB = 0.2
#: A smaller fall in the reflected wave is not worth changing the resistors for.
_SLIGHT_WAVE = 0.01
#: A wave reflected more strongly than this, even with the best resistor, needs another remedy.
_STRONG_REFLECTION = 0.2
#: The end section's length is that remedy if |cos βh_T| is above this.
_REACTIVE_END = 0.4


def _resistor(fit: Fit, derived: Mapping[str, Estimate], trusted: bool) -> Iterator[str]:
    best, e24 = derived["best_load_ohm"], derived["best_load_e24_ohm"].value
    dataset = fit.problem.best_matched(fit.values)
    arm, load = dataset.antenna.currents(fit.values).arm, dataset.readings.source.load
    if not arm.end_length and load is None:
        return
    matching = dataset.antenna.matching(fit.values, trusted)
    if not matching or not best.value or not e24:
        yield f"No resistor can be advised. {best.note}"
        return
    name, then = matching.mismatch_name, abs(matching.mismatch(e24))
    span = f" (95 % interval {best.low:.0f} to {best.high:.0f} Ω)" if best.stderr else ""
    nearest = f"{e24:g} Ω in each arm, the E24 value nearest to the best, {best.value:.0f} Ω{span}"
    loads = {one.readings.source.load for one in fit.problem.datasets} - {0}
    if load is None or len(loads) > 1 or not trusted:
        yield f"Use {nearest}. {capitalised(name)} should then be {then:.2f}."
    elif (now := abs(matching.mismatch(load))) - then < _SLIGHT_WAVE or load.real == e24:
        yield (
            f"Keep the {load.real:g} Ω resistors: {name} is {now:.2f}, and the best value, "
            f"{best.value:.0f} Ω{span}, would do next to no better."
        )
    else:
        yield (
            f"Replace the {load.real:g} Ω resistors with {nearest}. {capitalised(name)} should "
            f"fall from {now:.2f} to {then:.2f}."
        )
    is_reactive = abs(math.cos(arm.end_phase)) > _REACTIVE_END and not arm.is_grounded
    if then > _STRONG_REFLECTION and is_reactive:
        yield (
            "No resistor alone can match this end section. Make it nearer a quarter wavelength, "
            f"{format_length(math.pi / 2 / arm.beta)}, and measure again."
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
    fit: Fit, parameters: Mapping[str, Estimate], derived: Mapping[str, Estimate], trusted: bool
) -> tuple[str, ...]:
    """Advice from a fit that is not poor. `trusted` says that the resistors are as stated."""
    return (*_resistor(fit, derived, trusted), *_apex(parameters, derived))
