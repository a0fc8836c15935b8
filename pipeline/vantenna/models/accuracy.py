"""How far the models of the current stray from NEC-2. benchmarks/fit_on_ranges.py checks it.

A discrepancy is the smooth error that a fit leaves in the residual. A known error is the bias that
the parameters absorb, which no residual shows; each is a 95 % half-width.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

from vantenna.core.parameter import ALPHA, APEX, ZC, ZC_REACTANCE, Values


@dataclass(frozen=True)
class Accuracy:
    """What a model of the current leaves in the residual of a real V."""

    #: The least RMS discrepancy, over the peak.
    discrepancy: float
    #: The white error that goes with a smooth one, as a share of it. A level has corners at its
    #: nulls and a current at the resistor, so no error is wholly smooth.
    nugget: float
    #: The factor on the residual that makes a fit poor. Its square is that on the known errors.
    leniency: float = 1.0


CORRECTED = Accuracy(discrepancy=0.0015, nugget=0.3)
CLOSED_FORM = Accuracy(discrepancy=0.004, nugget=0.9)
#: Eq. 21 as printed leaves out the returning wave too.
AS_PRINTED = Accuracy(discrepancy=0.004, nugget=0.9, leniency=1.6)

#: The standard deviation of a real end section's Z_T about the solver's, in ohms. The resistor's
#: gap, which no two models agree on, changes mostly its reactance.
END_IMPEDANCE_SPREAD = 3 + 15j

#: Shares of each quantity, from other feeds and meshes than the solver's.
_CORRECTED = {ALPHA: 0.055, ZC: 0.012, "line_impedance_ohm": 0.015, "best_load_ohm": 0.025}
#: Degrees of Δ, from the same.
_CORRECTED_APEX = 0.04
#: The factor on these where the radius or Δ had to be assumed, or free space for a ground.
_ASSUMED_FACTOR = 2.0
#: The same where several resistors let Z_T take up the error of the resistor's gap.
_JOINT_FACTOR = 0.8
#: Shares of each quantity, from leaving out the correction term.
_CLOSED = {ALPHA: 0.45, ZC: 0.1, "best_load_ohm": 0.12}
#: dB along the whole arm. However low α comes out, it may be wrong by this much.
_CLOSED_LOSS = 1.0
#: Degrees of Δ, from the same, for arms of one wavelength. It falls as the root of their length.
_CLOSED_APEX = 0.7
#: With one resistor, the closed form lumps Z_T into Z_C. That draws the best resistor towards the
#: present one by up to this share for each factor of e between them.
_CLOSED_DRIFT = 0.12


def _in_units(shares: dict[str, float], quantities: Values) -> dict[str, float]:
    errors = {name: share * abs(quantities.get(name, 0.0)) for name, share in shares.items()}
    # An error in Z_C is as likely to be reactive as resistive, and moves Γ by half its share.
    reflections = ("reflection_magnitude", "reflection_at_best_load", "reflection_at_e24")
    return errors | {ZC_REACTANCE: errors[ZC]} | dict.fromkeys(reflections, shares[ZC] / 2)


def corrected_errors(quantities: Values, assumed: Collection[str]) -> dict[str, float]:
    """The known errors of Eq. 2 with its correction term, given the sizes that were assumed."""
    factor = _ASSUMED_FACTOR if {APEX, "wire_radius_m", "height_m"} & set(assumed) else 1.0
    apex = factor * _CORRECTED_APEX
    factor *= _JOINT_FACTOR if "zt_ohm" in quantities else 1.0
    errors = _in_units({name: factor * share for name, share in _CORRECTED.items()}, quantities)
    load = _CORRECTED["line_impedance_ohm"] * quantities.get("load_ohm", 0.0)
    return errors | {APEX: apex, "load_ohm": factor * load}


def closed_form_errors(quantities: Values, arms: float, load: complex | None) -> dict[str, float]:
    """The known errors of Eq. 2 alone, for arms of so many wavelengths and a load in ohms."""
    errors = _in_units(_CLOSED, quantities) | {APEX: _CLOSED_APEX / math.sqrt(max(arms, 1.0))}
    errors[ALPHA] = max(errors[ALPHA], _CLOSED_LOSS / max(arms, 1.0))
    if load and (best := quantities.get("best_load_ohm")) and "zt_ohm" not in quantities:
        errors["best_load_ohm"] += _CLOSED_DRIFT * best * abs(math.log(best / abs(load)))
    return errors


def apex_advice_errors(name: str, value: float) -> tuple[float, float]:
    """How far below and above the advice on Δ the truth may lie; zero for any other quantity.

    Eq. 21 finds the greatest field for one feed current. The feed resistance changes with Δ, so
    NEC-2's greatest gain lies at a smaller angle.
    """
    if name == "best_apex_angle_deg":
        return 0.055 * value, 0.01 * value
    if name == "best_apex_gain_db":
        return (0.06 + 0.25 * max(value, 0.0) ** 0.75,) * 2
    return 0.0, 0.0
