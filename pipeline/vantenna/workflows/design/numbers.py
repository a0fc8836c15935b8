"""A design's figures, under the names of `vantenna design --json`."""

import math
from dataclasses import asdict, replace

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER
from vantenna.core.pattern_figures import pattern_figures
from vantenna.models.full_wave.matching import backward_wave
from vantenna.models.full_wave.solver import solve
from vantenna.theory.apex import (
    beam_width_eq14,
    best_apex_angle,
    major_lobe_angle,
    optimum_apex_angle,
)
from vantenna.theory.dipole import thickness_parameter, zc_altshuler, zc_hallen
from vantenna.theory.gain import (
    gain,
    gain_factor,
    gain_factor_as_printed,
    loss_resistance,
    radiation_resistance,
)
from vantenna.theory.impedance import matching_load, nearest_e24, zc_schelkunoff
from vantenna.workflows.design.measuring import measuring_plan
from vantenna.workflows.design.plan import ANGLE_DEG, Design

#: The gain is solved at this share of Δ either side of where Eq. 21 has it greatest.
_APEX_SPREAD = 0.04


def _gain_and_efficiency(design: Design) -> tuple[float, float]:
    v, arm, solved = design.dimensions, design.arm, design.solved
    if solved is None:
        radiated = radiation_resistance(arm, v.apex_angle)
        taken = radiated + loss_resistance(arm, v.load)
        return gain(arm, v.apex_angle, taken), radiated / taken
    at_feed, at_load = np.abs(solved.current(v.load, [0, v.arm_length])) ** 2
    lost = 2 * v.load.real * at_load / (solved.input_impedance(v.load).real * at_feed)
    return solved.gain(v.load), float(1 - lost)


def _best_apex_angle(design: Design) -> float:
    v = design.dimensions
    start = best_apex_angle(design.arm, v.apex_angle)[0]
    if design.solved is None:
        return start
    shares = np.array([-_APEX_SPREAD, 0, _APEX_SPREAD])
    others = (replace(v, apex_angle=start * (1 + share)) for share in shares)
    gains = [solve(other.wires, v.frequency).gain(v.load) for other in others]
    curvature, slope, _ = np.polyfit(shares, gains, 2)
    share = np.clip(-slope / (2 * curvature), -0.2, 0.2) if curvature < 0 else 0.0
    return min(start * (1 + float(share)), math.pi)


def _beam_widths(design: Design) -> tuple[float | None, float | None]:
    """In degrees, at half power and between first minima, of a single beam on boresight."""
    # The rear is lowered a little, so that the front wins where the two are alike.
    cut = pattern_figures(np.radians(ANGLE_DEG), design.pattern_db - 1e-6 * np.abs(ANGLE_DEG))
    if cut.beamwidth is None or abs(cut.peak_angle or 0) > cut.beamwidth / 2:
        return None, None
    left, right = cut.first_nulls
    between = None if left is None or right is None else math.degrees(right - left)
    return math.degrees(cut.beamwidth), between


def design_numbers(design: Design) -> dict[str, float | None]:
    """Each figure in the unit that its name ends with; None where there is no such figure."""
    v, arm, apex = design.dimensions, design.arm, design.dimensions.apex_angle
    wavelengths = v.arm_length / v.wavelength
    eq5 = zc_schelkunoff(v.arm_length, v.wire_radius, apex)
    eq6 = zc_hallen(arm.wavenumber * v.wire_radius)
    eq7 = zc_altshuler(v.arm_length, v.wire_radius)
    half_power, first_minima = _beam_widths(design)
    boresight_gain, efficiency = _gain_and_efficiency(design)
    solved, band = design.solved, design.band
    impedance = solved.input_impedance(v.load) if solved else None
    return {
        "frequency_hz": v.frequency,
        "wavelength_m": v.wavelength,
        "arm_length_m": v.arm_length,
        "end_length_m": v.end_length,
        "wire_radius_m": v.wire_radius,
        "apex_angle_deg": math.degrees(apex),
        "feed_gap_m": v.feed_gap,
        "slope_deg": math.degrees(v.slope),
        "tip_spacing_m": 2 * v.length * math.sin(apex / 2),
        "load_ohm": v.load.real,
        "load_reactance_ohm": v.load.imag,
        "theta_m_deg": math.degrees(major_lobe_angle(wavelengths)),
        "optimum_apex_angle_deg": math.degrees(optimum_apex_angle(wavelengths)),
        "best_apex_angle_deg": math.degrees(_best_apex_angle(design)),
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
        "beamwidth_half_power_deg": half_power,
        "beamwidth_first_minima_deg": first_minima,
        "front_to_back_db": float(design.pattern_db[len(ANGLE_DEG) // 2] - design.pattern_db[0]),
        "gain_factor_eq24": gain_factor(wavelengths, apex),
        "gain_factor_eq24_printed": gain_factor_as_printed(wavelengths, apex),
        "gain_dbi": 10 * math.log10(boresight_gain),
        "takeoff_angle_deg": None,
        "directivity_dbi": 10 * math.log10(boresight_gain / efficiency),
        "efficiency": efficiency,
        "backward_wave": backward_wave(solved, v.load) if solved else None,
        "input_resistance_ohm": None if impedance is None else impedance.real,
        "input_reactance_ohm": None if impedance is None else impedance.imag,
        "band_load_ohm": band.best_load if band else None,
        **asdict(measuring_plan(v, band)),
    }
