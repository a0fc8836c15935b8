"""Wider intervals for advice, which predicts an antenna that was not measured.

No residual can show how far the model strays there. These allowances were set on NEC-2
antennas, and benchmarks/fit_against_nec.py checks them on others.
"""

import math
from dataclasses import replace

from vantenna.core.result import Estimate
from vantenna.fitting.problem import Problem
from vantenna.models.terminations import KnownLoad

#: The least |Γ| is not quite the least backward wave at mid-arm: this part of the resistor.
_LOAD_SLACK = 0.12
#: With one resistor, Z_T is lumped into Z_C. That draws the best load towards the present one by
#: up to this power of their ratio.
_LOAD_DRIFT = 0.25
#: The feed resistance changes with Δ, so the greatest gain lies up to this part below the
#: greatest field.
_APEX_SLACK = 0.045
#: NEC-2's reflection with the advised resistor differs from the predicted one by this much.
_REFLECTION_SLACK = 0.05


def _widened(estimate: Estimate, down: float, up: float, note: str = "") -> Estimate:
    """With independent allowances below and above, in the quantity's own unit."""
    if estimate.value is None or estimate.low is None or estimate.high is None:
        return estimate
    low = estimate.value - math.hypot(estimate.value - estimate.low, down)
    high = estimate.value + math.hypot(estimate.high - estimate.value, up)
    return replace(estimate, stderr=(high - low) / 4, low=max(low, 0.0), high=high, note=note)


def with_allowances(problem: Problem, derived: dict[str, Estimate]) -> dict[str, Estimate]:
    """The derived quantities, those that predict a changed antenna widened."""
    note = "The interval includes the model's error against NEC-2."
    derived = dict(derived)
    apex, gain = derived["best_apex_angle_deg"], derived["best_apex_gain_db"]
    angle, slack = apex.value or 0.0, 0.06 + 0.25 * (gain.value or 0.0) ** 0.75
    derived["best_apex_angle_deg"] = _widened(apex, _APEX_SLACK * angle, 0.01 * angle, note)
    derived["best_apex_gain_db"] = _widened(gain, slack, slack)

    known = [p.termination for p in problem.parts if isinstance(p.termination, KnownLoad)]
    if known and (best := derived["best_load_ohm"].value):
        drift = 0.0
        if not known[0].with_end_impedance and known[0].load.real:
            drift = (best / known[0].load.real) ** _LOAD_DRIFT - 1
        down, up = (best * (_LOAD_SLACK + max(side * drift, 0.0) / 2) for side in (-1, 1))
        derived["best_load_ohm"] = _widened(derived["best_load_ohm"], down, up, note)
        for name in ("reflection_at_best_load", "reflection_at_e24"):
            derived[name] = _widened(derived[name], _REFLECTION_SLACK, _REFLECTION_SLACK)
    return derived
