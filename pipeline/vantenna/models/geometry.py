"""The parameters of the V's shape and size, which every antenna model shares."""

import math

from vantenna.core.parameter import APEX, Parameter, Unknown, Values

ARM_LENGTH = "arm_length_m"
END_LENGTH = "end_length_m"
VELOCITY = "velocity_factor"
#: The true frequency over the stated one. Freed only to find out why a fit is poor.
DETUNING = "detuning"
SHAPE = (APEX, ARM_LENGTH, END_LENGTH, VELOCITY, DETUNING)
#: Arms in wavelengths: from a short dipole's to longer than any V's.
PLAUSIBLE_ARMS = (0.1, 60.0)
#: Degrees: Eq. 13's Δ for arms of two wavelengths, to stand for any V before it is fitted.
USUAL_APEX = 70.0
#: Held at the stated value unless the user frees them.
FREEABLE = (ARM_LENGTH, VELOCITY)

_APEX = Parameter(
    APEX, "Apex angle Δ", "°", "Δ", (2, 180), (0.1, 180), useless_width=24, linear_up_to=2.5
)
_ARM = Parameter(ARM_LENGTH, "Arm length h", "m", "h", possible=(1e-6, 1e5), useless_ratio=1.5)
_VELOCITY = Parameter(
    VELOCITY, "Velocity factor", "", "v/c", (0.6, 1.1), (0.1, 2), useless_ratio=1.4
)
PARAMETERS = (_APEX, _ARM, _VELOCITY)


def electrical_length(values: Values, wavelength: float) -> float:
    """The whole arm, end section included, in wavelengths; the stated one is in metres."""
    return (values[ARM_LENGTH] + values[END_LENGTH]) * values[DETUNING] / wavelength


def end_phase(values: Values, wavelength: float) -> float:
    """βh_T in radians, at a stated wavelength in metres."""
    return 2 * math.pi * values[END_LENGTH] * values[DETUNING] / (wavelength * values[VELOCITY])


def apex_unknown() -> Unknown:
    return _APEX.unknown(USUAL_APEX)


def size_unknowns(arm_length: float, end_length: float) -> list[Unknown]:
    """The stated lengths in metres, on bare wire at the stated frequency."""
    return [
        _ARM.unknown(arm_length, False, (arm_length / 1.5, arm_length * 1.5)),
        _VELOCITY.unknown(1.0, False),
        Parameter(DETUNING, bounds=(0.7, 1.4)).unknown(1.0, False),
        Parameter(END_LENGTH, bounds=(0, 2 * end_length + arm_length)).unknown(end_length, False),
    ]
