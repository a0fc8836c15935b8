"""Results made from the theory alone, so that the report is tested without a fit."""

import hashlib
import math
from dataclasses import replace

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER, to_db
from vantenna.core.experiment import Antenna, FitSettings
from vantenna.core.measurement import Current, Pattern, SourceFile
from vantenna.core.requirement import Requirement
from vantenna.core.result import Estimate, FitResult, FittedData, Results
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.models.plain import closed_curve
from vantenna.theory.current import arm_current, loaded
from vantenna.theory.field import v_field

APEX, BORESIGHT, LOAD, SCALE_DB = math.radians(72.2), math.radians(12.0), 465.0, -50.0
BAND = 0.05
NEEDS_LOAD = "Z_C needs the resistor's value. Give it as load."


def estimate(value, half_width, status="fitted", note=""):
    return Estimate(value, half_width / 1.96, value - half_width, value + half_width, status, note)


def make_arm(frequency=600e6, end_length=0.125):
    wavelength = SPEED_OF_LIGHT / frequency
    arm = Arm(2 * math.pi / wavelength, 1.0, end_length, 1.02 / DB_PER_NEPER / wavelength)
    return loaded(arm, 674 - 90j, LOAD)


def _source(name):
    return (SourceFile(name, hashlib.sha256(name.encode("utf-8", "replace")).hexdigest()),)


def _fitted(measurement, arm, **more):
    none = np.zeros(len(measurement.level_db), dtype=bool)
    curve = closed_curve(arm, APEX if measurement.kind == "pattern" else None)
    band = np.full(len(curve.x), BAND)
    curve = replace(curve, band=band, phase_band=None if measurement.phase is None else band)
    return FittedData(
        measurement, LOAD, arm, SCALE_DB, -math.inf, none, none, 0.013, 0.009, curve, **more
    )


def pattern_data(degrees=None, arm=None, name="pattern.csv", **about):
    arm = arm or make_arm()
    angle = np.radians(np.arange(0.0, 360.0, 3.0) if degrees is None else degrees)
    noise = np.random.default_rng(1).normal(0, 0.06, (2, len(angle)))
    field = v_field(arm, APEX, angle - BORESIGHT) + noise[0] + 1j * noise[1]
    level = np.round(SCALE_DB + to_db(field), 2)
    pattern = Pattern(angle=angle, level_db=level, files=_source(name), **about)
    return _fitted(pattern, arm, apex_angle=APEX, boresight=BORESIGHT)


def current_data(points=60, arm=None, phase=True, sign=1, **about):
    arm = arm or make_arm()
    z = np.round(np.linspace(0.02, arm.length + 0.9 * arm.end_length, points), 4)
    noise = np.random.default_rng(2).normal(0, 0.01, (2, points))
    wave = (arm_current(arm, z) + noise[0] + 1j * noise[1]) * np.exp(0.7j)
    current = Current(
        position=z,
        level_db=np.round(SCALE_DB + to_db(wave), 2),
        phase=sign * np.radians(np.round(np.angle(wave, deg=True), 1)) if phase else None,
        files=_source("current.csv"),
        **about,
    )
    return _fitted(current, arm, phase_offset=0.7, phase_sign=sign)


def with_levels(data, levels, set_aside=(), clipped=()):
    """The data with some readings replaced ({index: dB}), and some flagged."""
    level = data.measurement.level_db.copy()
    level[list(levels)] = list(levels.values())
    index = np.arange(len(level))
    return replace(
        data,
        measurement=replace(data.measurement, level_db=level),
        set_aside=np.isin(index, set_aside),
        clipped=np.isin(index, clipped),
    )


def make_fit(*data, parameters=None, derived=None, **changes):
    fit = FitResult(
        source="experiment.toml",
        frequency_hz=600e6,
        model="loaded",
        verdict="approximate",
        verdict_reason="A small systematic residual remains.",
        parameters={
            "apex_angle_deg": estimate(72.2137, 0.5812),
            "alpha_db_per_wavelength": estimate(1.0214, 0.112),
            "zc_ohm": estimate(674.31, 41.2),
            "zc_reactance_ohm": estimate(-90.4, 38.0),
            "boresight_deg": estimate(12.0031, 0.121),
            **(parameters or {}),
        },
        derived={
            "alpha_np_per_m": estimate(0.23535, 0.0258),
            "alpha_over_beta": estimate(0.018716, 0.00205),
            "zc_eq5_ohm": estimate(931.2, 0.9),
            "optimum_apex_angle_deg": Estimate(69.21, status="fixed"),
            "reflection_magnitude": estimate(0.1712, 0.031),
            "reflection_phase_deg": estimate(21.4, 9.6),
            "best_load_ohm": estimate(340.2, 21.0),
            "best_load_e24_ohm": Estimate(330.0, status="fitted"),
            "reflection_at_best_load": estimate(0.0667, 0.028),
            "reflection_at_e24": estimate(0.0684, 0.028),
            "best_apex_angle_deg": estimate(66.3, 0.4),
            "best_apex_gain_db": estimate(0.151, 0.033),
            **(derived or {}),
        },
        correlations={
            "apex_angle_deg": {"alpha_db_per_wavelength": -0.31, "zc_ohm": 0.12},
            "alpha_db_per_wavelength": {"apex_angle_deg": -0.31, "zc_ohm": 0.93},
            "zc_ohm": {"apex_angle_deg": 0.12, "alpha_db_per_wavelength": 0.93},
        },
        advice=("Change each resistor from 465 Ω to 330 Ω.",),
        warnings=("The pattern is asymmetric by 1.2 dB.",),
        antenna=Antenna(1.0, 0.125, 0.0005),
        end_length_assumed=False,
        settings=FitSettings(),
        data=data or (pattern_data(), current_data()),
    )
    return replace(fit, **changes)


def poor_fit(*data, **changes):
    about = {"verdict_reason": "An arm length of 2.54 m would fit.", "advice": (), **changes}
    return make_fit(*data, verdict="poor", **about)


def sweep_fits(count=9, degrees=None, source="band.toml"):
    """A sweep whose second fit is poor, whose third has no Z_C and whose fourth is at a bound."""
    fits = []
    for i, frequency in enumerate(np.linspace(400e6, 800e6, count)):
        data = pattern_data(degrees, make_arm(frequency), "band.csv", simulated=True)
        parameters = {"apex_angle_deg": estimate(72.2 + 0.2 * math.sin(i), 0.5)}
        derived = {"best_load_ohm": estimate(500 - frequency / 4e6, 25.0)}
        derived["band_load_ohm"] = estimate(352.0, 25.0)
        derived["band_load_e24_ohm"] = Estimate(360.0, status="fitted")
        derived["reflection_at_band_load"] = estimate(0.05 + abs(frequency - 600e6) / 2.5e9, 0.03)
        if i == 2:
            parameters["zc_ohm"] = derived["best_load_ohm"] = Estimate(note=NEEDS_LOAD)
        if i == 3:
            parameters["alpha_db_per_wavelength"] = Estimate(0.0, 0.1, 0.0, 0.2, "at_bound")
        fit = (poor_fit if i == 1 else make_fit)(
            data,
            parameters=parameters,
            derived=derived,
            source=source,
            frequency_hz=float(frequency),
            warnings=(f"The pattern is asymmetric by {1 + i / 10:.1f} dB.",),
        )
        fits.append(replace(fit, verdict="good") if i > count * 0.7 else fit)
    return fits


def results_of(*fits, **more):
    about = {"command": "vantenna fit experiment.toml", "directory": "bench", **more}
    return Results(fits, versions={"vantenna": "0.1.0", "lmfit": "1.3.3"}, **about)


def joint_fit(loads=(465.0, 200.0, 800.0), **changes):
    """One antenna with several resistors."""
    arms = {load: loaded(make_arm(), 674 - 90j, load) for load in loads}
    data = (
        replace(pattern_data(arm=arm, name=f"r{load:g}.csv"), load=load)
        for load, arm in arms.items()
    )
    return make_fit(*data, **changes)


def unit_fits(count=10):
    """A batch whose fourth unit is 6° out, and whose sixth is poor."""
    data = pattern_data()
    return [
        (poor_fit if i == 5 else make_fit)(
            replace(data, load=400.0 + i),
            source=f"lot/unit{i}/experiment.toml",
            parameters={"apex_angle_deg": estimate(78.2 if i == 3 else 72.2, 0.5)},
            causes=("dimensions",) if i == 5 else (),
            requirements=(Requirement("apex_angle_deg", 70, 74, "fail" if i == 3 else "pass"),),
        )
        for i in range(count)
    ]
