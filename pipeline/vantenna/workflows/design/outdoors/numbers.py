"""An outdoor design's figures, under the names of `vantenna design --json`."""

import math
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.pattern_figures import pattern_figures
from vantenna.models.full_wave.matching import backward_wave
from vantenna.models.full_wave.sky import beam, sky_gain
from vantenna.models.full_wave.solver import Solved
from vantenna.theory.impedance import nearest_e24
from vantenna.workflows.design.band import has_waves
from vantenna.workflows.design.dimensions import Dimensions
from vantenna.workflows.design.measuring import MeasuringPlan, sweep_plan
from vantenna.workflows.design.outdoors.plan import OutdoorDesign, less_the_rod

AZIMUTH_DEG = np.linspace(-180, 180, 721)
ELEVATION_DEG = np.linspace(0, 180, 361)
#: The impedance ratios in which baluns are sold, and the cable behind them, in ohms.
_BALUNS = (1, 4, 6, 9, 12, 16)
CABLE_OHM = 50.0
#: In place of the exact zero along the ground, in dBi.
_LEAST_DBI = -99.0


def _dbi(gain: Floats) -> Floats:
    return 10 * np.log10(np.maximum(gain, 10 ** (_LEAST_DBI / 10)))


def elevation_cut(design: OutdoorDesign) -> Floats:
    """In dBi at `ELEVATION_DEG`, from the horizon ahead over the zenith to the horizon behind."""
    up = np.radians(90 - np.abs(ELEVATION_DEG - 90))
    around = np.where(ELEVATION_DEG > 90, math.pi, 0.0)
    return _dbi(sky_gain(design.solved, design.dimensions.termination, up, around))


def azimuth_cut(design: OutdoorDesign) -> Floats:
    """In dBi at `AZIMUTH_DEG` from boresight, at the take-off angle."""
    load, up = design.dimensions.termination, design.beam.takeoff_angle
    return _dbi(sky_gain(design.solved, load, up, np.radians(AZIMUTH_DEG)))


def _swr(ohms: complex, ratio: float) -> float:
    reflection = abs((ohms - ratio * CABLE_OHM) / (ohms + ratio * CABLE_OHM))
    return (1 + reflection) / (1 - reflection)


def _row(solved: Solved, v: Dimensions, balun: int) -> dict[str, Any]:
    """What the antenna does at one frequency."""
    load = v.termination
    lobe, ohms = beam(solved, load), solved.input_impedance(load)
    at_feed, at_load = np.abs(solved.current(load, [0, solved.wires.arm_length])) ** 2
    return {
        "frequency_hz": solved.frequency,
        "gain_dbi": 10 * math.log10(lobe.gain),
        "takeoff_angle_deg": math.degrees(lobe.takeoff_angle),
        "front_to_back_db": 10 * math.log10(lobe.gain / lobe.back_gain),
        "backward_wave": backward_wave(solved, load) if has_waves(solved) else None,
        "input_resistance_ohm": ohms.real,
        "input_reactance_ohm": ohms.imag,
        "swr": _swr(ohms, balun),
        "resistor_power_share": float(v.load.real * at_load / (ohms.real * at_feed)),
    }


def outdoor_numbers(design: OutdoorDesign) -> dict[str, Any]:
    """Each figure in the unit that its name ends with, and the band's rows."""
    v, band, wires = design.dimensions, design.band, design.solved.wires
    across = band.solved if band else (design.solved,)
    impedances = [one.input_impedance(v.termination) for one in across]
    balun = min(_BALUNS, key=lambda ratio: max(_swr(ohms, ratio) for ohms in impedances))
    cut = pattern_figures(np.radians(AZIMUTH_DEG), azimuth_cut(design))
    is_one_beam = cut.beamwidth and abs(cut.peak_angle or 0) < cut.beamwidth / 2
    return {
        **_row(design.solved, v, balun),
        "wavelength_m": v.wavelength,
        "arm_length_m": v.arm_length,
        "end_length_m": v.end_length,
        "wire_radius_m": v.wire_radius,
        "apex_angle_deg": math.degrees(v.apex_angle),
        "best_apex_angle_deg": math.degrees(design.best_apex_angle),
        "feed_gap_m": v.feed_gap,
        "slope_deg": math.degrees(wires.slope),
        "tip_spacing_m": 2 * wires.tip[1],
        "tip_ahead_m": wires.tip[0],
        "termination": "ground" if v.is_grounded else "end-section",
        "height_m": v.height,
        "tip_height_m": round((v.height or 0.0) + wires.tip[2], 9),
        "soil": str(v.soil),
        "ground_resistance_ohm": v.ground_resistance if v.is_grounded else None,
        "load_ohm": v.load.real,
        "load_reactance_ohm": v.load.imag,
        "starting_load_ohm": design.starting_load,
        "starting_load_e24_ohm": nearest_e24(design.starting_load),
        "band_load_ohm": less_the_rod(band.best_load, v) if band else None,
        "beamwidth_half_power_deg": math.degrees(cut.beamwidth or 0) if is_one_beam else None,
        "balun_ratio": balun,
        **dict.fromkeys(field.name for field in fields(MeasuringPlan)),
        **asdict(sweep_plan(v, band)),
        "band": [_row(one, v, balun) for one in band.solved] if band else [],
    }
