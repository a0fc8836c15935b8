"""Wider intervals for advice, which predicts an antenna that was not measured.

No residual can show how far the model strays there. These allowances were set on NEC-2
antennas, and benchmarks/fit_against_nec.py checks them on others.
"""

import math
from dataclasses import replace

from vantenna.core.parameter import ALPHA, ZC, ZC_REACTANCE, Values
from vantenna.core.result import Estimate
from vantenna.models.seams import AntennaModel

#: The feed resistance changes with Δ, so the greatest gain lies up to the first part below the
#: greatest field, and hardly above it.
_APEX_BELOW, _APEX_ABOVE = 0.045, 0.01
#: NEC-2's reflection with the advised resistor differs from the predicted one by this much of
#: the model's slack on that resistor.
_REFLECTION_SLACK = 0.4
#: α and Z_C move by these parts with the stretch of the solved current that Eq. 2 is fitted to.
_IMPLIED_SLACK = {ALPHA: 0.15, ZC: 0.03}


def _apex_gain_slack(gain_db: float) -> float:
    """How far NEC-2's gain from a better Δ lies from the predicted gain in field; an envelope."""
    return 0.06 + 0.25 * gain_db**0.75


def _widened(
    estimate: Estimate, down: float, up: float, note: str = "", floor: float = 0.0
) -> Estimate:
    """With independent allowances below and above, in the quantity's own unit."""
    if estimate.value is None or estimate.low is None or estimate.high is None:
        return estimate
    low = estimate.value - math.hypot(estimate.value - estimate.low, down)
    high = estimate.value + math.hypot(estimate.high - estimate.value, up)
    others = sum(half**2 for key, half in estimate.budget.items() if key != "model")
    model = math.sqrt(max(((high - max(low, floor)) / 2) ** 2 - others, 0.0))
    budget = {**estimate.budget, "model": model}
    return replace(
        estimate, stderr=(high - low) / 4, low=max(low, floor), high=high, note=note, budget=budget
    )


def with_allowances(
    model: AntennaModel, values: Values, derived: dict[str, Estimate]
) -> dict[str, Estimate]:
    """The derived quantities, those that predict a changed antenna widened."""
    note = "The interval includes the model's error against NEC-2."
    derived = dict(derived)
    apex, gain = derived["best_apex_angle_deg"], derived["best_apex_gain_db"]
    angle, slack = apex.value or 0.0, _apex_gain_slack(gain.value or 0.0)
    derived["best_apex_angle_deg"] = _widened(apex, _APEX_BELOW * angle, _APEX_ABOVE * angle, note)
    derived["best_apex_gain_db"] = _widened(gain, slack, slack)

    if (matching := model.matching(values)) and (best := derived["best_load_ohm"].value):
        slack, drift = model.accuracy.best_load, matching.drift(best)
        down, up = (best * (slack + max(side * drift, 0.0)) for side in (-1, 1))
        derived["best_load_ohm"] = _widened(derived["best_load_ohm"], down, up, note)
        either = _REFLECTION_SLACK * slack
        for name in ("reflection_at_best_load", "reflection_at_e24"):
            derived[name] = _widened(derived[name], either, either)
    for name in {ALPHA, ZC, ZC_REACTANCE} & derived.keys():
        unit = ALPHA if name == ALPHA else ZC
        slack = _IMPLIED_SLACK[unit] * (derived[unit].value or 0.0)
        floor = -math.inf if name == ZC_REACTANCE else 0.0
        derived[name] = _widened(derived[name], slack, slack, floor=floor)
    return derived
