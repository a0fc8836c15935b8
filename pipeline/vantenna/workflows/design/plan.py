"""From a frequency, an arm and a wire to the whole antenna and what it should do."""

import math
from dataclasses import dataclass

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER
from vantenna.core.errors import InputError
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.theory.apex import optimum_apex_angle
from vantenna.theory.beam import beam_widths
from vantenna.theory.current import loaded
from vantenna.theory.impedance import best_load, nearest_e24
from vantenna.workflows.design.checks import cautions, check_length, check_resistor_position
from vantenna.workflows.design.deck import deck_warnings
from vantenna.workflows.design.dimensions import Dimensions
from vantenna.workflows.design.expected import expected_alpha, expected_zc

_MOST_ALPHA = 20.0
_MOST_LOAD = 1e9


@dataclass(frozen=True)
class Design:
    """An antenna, and the current expected on it."""

    dimensions: Dimensions
    #: The effective Z_C expected, and the resistor that minimises |Γ| for it, in ohms.
    zc: complex
    starting_load: float
    #: The `loaded` model's current with that Z_C and the antenna's own resistor.
    arm: Arm
    warnings: tuple[str, ...]


def design_antenna(
    frequency: float,
    arm_length: float,
    wire_radius: float,
    *,
    end_length: float | None = None,
    apex_angle: float | None = None,
    load: complex | None = None,
    attenuation: float | None = None,
) -> Design:
    """Complete a design. Hz, metres, radians, ohms and Np/m.

    What is left out becomes a quarter-wave end section, Eq. 13's apex angle, the E24 value
    nearest the starting resistor, and the attenuation that NEC-2 leads us to expect.
    """
    if not 0 < frequency < math.inf:
        raise InputError(f"The frequency must be positive, not {frequency:g} Hz.")
    wavelength = SPEED_OF_LIGHT / frequency
    end_length = wavelength / 4 if end_length is None else end_length
    check_length("arm length", arm_length, wavelength, frequency)
    check_length("end length", end_length, wavelength, frequency)
    check_length("wire radius", wire_radius, wavelength, frequency)
    check_resistor_position(end_length / wavelength)

    if apex_angle is None:
        apex_angle = optimum_apex_angle(arm_length / wavelength)
    if not 0 < apex_angle <= math.pi * (1 + 1e-12):
        raise InputError(
            "The apex angle is the full angle between the arms: give more than 0° and at most "
            f"180°, not {math.degrees(apex_angle):.5g}°."
        )
    zc = expected_zc(wire_radius / wavelength)
    per_wavelength = DB_PER_NEPER * wavelength
    if attenuation is None:
        attenuation = expected_alpha(arm_length / wavelength, zc) / per_wavelength
    if not 0 <= attenuation * per_wavelength <= _MOST_ALPHA:
        raise InputError(
            f"An alpha of {attenuation * per_wavelength:.4g} dB/λ is not that of a wire antenna: "
            f"give 0 to {_MOST_ALPHA:g} dB/λ."
        )
    arm = Arm(2 * math.pi / wavelength, arm_length, end_length, attenuation)
    starting_load = best_load(arm.end_phase, zc)
    load = complex(nearest_e24(starting_load) if load is None else load)
    if not (load.real >= 0 and abs(load) <= _MOST_LOAD):
        raise InputError(f"The load must be from 0 to {_MOST_LOAD:g} ohm.")

    v = Dimensions(frequency, arm_length, end_length, wire_radius, apex_angle, load)
    arm = loaded(arm, zc, load)
    warnings = cautions(v) + deck_warnings(v)
    if beam_widths(arm, apex_angle) is None:
        warnings.append(
            "This antenna has no single main beam on boresight, so there is no beam width, and "
            "the gain given is not its greatest."
        )
    return Design(v, zc, starting_load, arm, tuple(warnings))
