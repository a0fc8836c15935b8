"""What to change on the antenna, in sentences."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from vantenna.core.experiment import Antenna
from vantenna.core.parameter import APEX, ZC
from vantenna.core.result import Estimate
from vantenna.core.units import format_length
from vantenna.diagnosis.misfit import Misfit
from vantenna.fitting.search import Solution
from vantenna.models.full_wave.model import FullWave
from vantenna.models.geometry import VELOCITY
from vantenna.models.terminations import ZT

#: Gains in |Γ| and in dB too small to be worth a soldering iron or a protractor.
_SLIGHT_REFLECTION = 0.02
_SLIGHT_GAIN_DB = 0.2
#: The factor from the measured resistor beyond which the closed form's advice drifts on NEC-2.
_FAR_OFF = 1.5
#: An end section with |cos βh_T| above this is what keeps the least |Γ| above the other.
_REACTIVE_END, _STRONG_REFLECTION = 0.4, 0.2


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
    if not arm.end_length and part.series.dataset.load is None:
        return
    if best.value is None or e24 is None or then is None:
        yield f"No resistor can be advised. {parameters[ZC].note or best.note}"
        return
    load = part.series.dataset.load
    present = f"the {load.real:g} Ω resistors" if load is not None else "the present resistors"
    measure, slight, mismatch = "|Γ|", _SLIGHT_REFLECTION, part.antenna.mismatch(solution.values)
    if isinstance(part.antenna, FullWave) and mismatch:
        measure, slight = "The backward wave", _SLIGHT_REFLECTION / 2
        now, then = mismatch(np.array([part.antenna.resistor(solution.values), e24])).tolist()
    span = f" (95 % interval {best.low:.0f} to {best.high:.0f} Ω)" if best.stderr else ""
    if several:
        yield (
            f"Use {e24:g} Ω in each arm, the E24 value nearest to the best, {best.value:.0f} Ω"
            f"{span}. {measure} should then be {then:.2f}."
        )
    elif now - then < slight or (load is not None and load.real == e24):
        yield (
            f"Keep {present}: {measure.replace('T', 't')} is {now:.2f}, and the best value, "
            f"{best.value:.0f} Ω{span}, "
            "would do next to no better."
        )
    else:
        yield (
            f"Replace {present} with {e24:g} Ω in each arm, the E24 value nearest to the best, "
            f"{best.value:.0f} Ω{span}. {measure} should fall from {now:.2f} to {then:.2f}."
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
    misfits: Sequence[Misfit],
    parameters: Mapping[str, Estimate],
    derived: Mapping[str, Estimate],
) -> tuple[str, ...]:
    """Advice from a fit that is not poor."""
    advice = [*_resistor(solution, parameters, derived), *_apex(parameters, derived)]
    bare = solution.values[VELOCITY] == 1
    if (
        any(misfit.is_systematic for misfit in misfits)
        and solution.problem.settings.model == "loaded"
        and antenna.wire_radius
        and bare
    ):
        advice.append(
            "--model full-wave would remove most of the model's error, for firmer figures."
        )
    return tuple(advice)
