"""A design's figures, under the names of `vantenna design --json`."""

import math

from vantenna.core.arrays import DB_PER_NEPER, to_db
from vantenna.theory.apex import best_apex_angle, major_lobe_angle, optimum_apex_angle
from vantenna.theory.beam import beam_width_eq14, beam_widths
from vantenna.theory.dipole import thickness_parameter, zc_altshuler, zc_hallen
from vantenna.theory.field import v_field
from vantenna.theory.gain import (
    gain,
    gain_factor,
    gain_factor_as_printed,
    loss_resistance,
    radiation_resistance,
)
from vantenna.theory.impedance import matching_load, nearest_e24, zc_schelkunoff
from vantenna.workflows.design.plan import Design


def design_numbers(design: Design) -> dict[str, float | None]:
    """Each figure in the unit that its name ends with; None where there is no such figure."""
    v, arm, apex = design.dimensions, design.arm, design.dimensions.apex_angle
    wavelengths = v.arm_length / v.wavelength
    eq5 = zc_schelkunoff(v.arm_length, v.wire_radius, apex)
    eq6 = zc_hallen(arm.wavenumber * v.wire_radius)
    eq7 = zc_altshuler(v.arm_length, v.wire_radius)
    widths = beam_widths(arm, apex)
    radiated = radiation_resistance(arm, apex)
    taken = radiated + loss_resistance(arm, v.load)
    front, back = to_db(v_field(arm, apex, [0, math.pi]))
    return {
        "frequency_hz": v.frequency,
        "wavelength_m": v.wavelength,
        "arm_length_m": v.arm_length,
        "end_length_m": v.end_length,
        "wire_radius_m": v.wire_radius,
        "apex_angle_deg": math.degrees(apex),
        "tip_spacing_m": 2 * (v.arm_length + v.end_length) * math.sin(apex / 2),
        "load_ohm": v.load.real,
        "load_reactance_ohm": v.load.imag,
        "theta_m_deg": math.degrees(major_lobe_angle(wavelengths)),
        "optimum_apex_angle_deg": math.degrees(optimum_apex_angle(wavelengths)),
        "best_apex_angle_deg": math.degrees(best_apex_angle(arm, apex)[0]),
        "thickness_parameter": thickness_parameter(v.arm_length, v.wire_radius),
        "zc_eq5_ohm": eq5,
        "load_eq5_ohm": matching_load(eq5),
        "zc_eq6_ohm": eq6,
        "load_eq6_ohm": matching_load(eq6),
        "zc_eq7_ohm": eq7,
        "load_eq7_ohm": matching_load(eq7),
        "zc_ohm": design.zc.real,
        "zc_reactance_ohm": design.zc.imag,
        "starting_load_ohm": design.starting_load,
        "starting_load_e24_ohm": nearest_e24(design.starting_load),
        "alpha_db_per_wavelength": arm.attenuation * DB_PER_NEPER * v.wavelength,
        "reflection_magnitude": abs(arm.reflection),
        "beamwidth_eq14_deg": math.degrees(beam_width_eq14(wavelengths)),
        "beamwidth_half_power_deg": math.degrees(widths[0]) if widths else None,
        "beamwidth_first_minima_deg": math.degrees(widths[1]) if widths else None,
        "front_to_back_db": float(front - back),
        "gain_factor_eq24": gain_factor(wavelengths, apex),
        "gain_factor_eq24_printed": gain_factor_as_printed(wavelengths, apex),
        "gain_dbi": 10 * math.log10(gain(arm, apex, taken)),
        "directivity_dbi": 10 * math.log10(gain(arm, apex, radiated)),
        "efficiency": radiated / taken,
    }
