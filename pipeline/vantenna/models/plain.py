"""The curves of Eqs. 2 and 21 for a given arm, with no range and no fit."""

from vantenna.core.arm import Arm
from vantenna.core.curve import Curve
from vantenna.models.pattern import pattern_grid
from vantenna.models.probe import arm_grid
from vantenna.theory.current import arm_current
from vantenna.theory.field import v_field


def closed_curve(arm: Arm, apex_angle: float | None) -> Curve:
    """The far field of a V with this apex angle (rad); with none, the current along its arm."""
    if apex_angle is None:
        z = arm_grid(arm)
        return Curve(z, arm_current(arm, z))
    psi = pattern_grid(arm)
    return Curve(psi, v_field(arm, apex_angle, psi))
