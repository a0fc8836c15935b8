"""Each cause is named when it is the true one, and no other is."""

import re
from dataclasses import replace

import numpy as np
import pytest

import vantenna
from benchmarks.simulated import Receiver, Truth
from vantenna.core.arrays import to_db
from vantenna.core.measurement import Pattern
from vantenna.core.range import Range


@pytest.mark.parametrize(
    ("arguments", "blamed"),
    [
        ({"fix": {"apex_angle_deg": 110}}, "apex_angle_deg is not fixed"),
        ({"fix": {"apex_angle_deg": 74.5}}, "apex_angle_deg is not fixed"),
        (
            {"bounds": {"zc_ohm": (100, 200)}, "fix": {"boresight_deg": 1.6}},
            "if zc_ohm is not bounded",
        ),
        ({"model": "eq21"}, "the loaded model"),
    ],
)
def test_settings_that_spoil_good_data_take_the_blame(example, arguments, blamed):
    fit = vantenna.fit(example, **arguments)
    text = " ".join([fit.verdict_reason, *fit.warnings])
    assert fit.causes == ("settings",) and blamed in text
    assert "arm length" not in text and "disagree" not in text


def test_a_right_setting_is_not_blamed_for_the_range(examples):
    fit = vantenna.fit(examples / "near-field" / "unstated.toml", fix={"apex_angle_deg": 69.17})
    assert (fit.verdict, fit.causes) == ("good", ("near_field",))


def test_a_slip_is_sought_under_the_users_settings(rng):
    truth = Truth(velocity_factor=0.8)
    pattern = truth.pattern(rng)
    fit = truth.fit(replace(pattern, level_db=2 * pattern.level_db), fix={"velocity_factor": 0.8})
    assert (fit.verdict, fit.causes) == ("poor", ("levels",))


@pytest.mark.parametrize(
    ("load", "model"), [(930, None), (47, None), (47000, None), (930, "full-wave")]
)
def test_a_load_that_cannot_be_is_named_and_the_advice_stays_right(example, load, model):
    fit = vantenna.fit(example, load=load, model=model)
    assert fit.causes == ("load",) and fit.verdict != "good"
    assert fit.parameters["zc_ohm"].value is fit.derived["line_impedance_ohm"].value is None
    assert fit.derived["best_load_ohm"].low < 327 < fit.derived["best_load_ohm"].high  # NEC-2's
    assert fit.advice[0].startswith("Use 330 Ω")
    assert any(re.search(r"act as about 4[5-8]0 Ω", warning) for warning in fit.warnings)


def test_a_slightly_wrong_size_is_not_taken_for_a_short_range(example):
    assert "near_field" not in vantenna.fit(example, arm_length=0.974, current=[]).causes


def test_a_dipole_read_in_coarse_steps_is_no_good_v():
    angle = np.arange(5.0, 360, 20)
    field = np.cos(np.pi / 2 * np.sin(np.radians(angle))) / np.cos(np.radians(angle))
    pattern = (angle, 20 * np.log10(np.abs(field)))
    fit = vantenna.fit(pattern=pattern, frequency=3e8, arm_length=1, end_length=0.25, load=330)
    assert fit.verdict != "good" and "sparse" in fit.causes
    assert any("Measure every" in warning for warning in fit.warnings)


def test_a_turntable_that_misreads_its_angle_is_named_and_allowed_for(rng):
    truth = Truth()
    pattern = truth.pattern(rng)
    fit = truth.fit(replace(pattern, angle=pattern.angle + 0.04 * np.sin(pattern.angle + 1)))
    assert fit.causes == ("turntable",)
    assert truth.is_covered(fit, "apex_angle_deg")


def test_an_unknown_fault_is_given_no_cause(rng):
    truth = Truth(boresight_deg=0.0)
    pattern = truth.pattern(rng)
    fit = truth.fit(replace(pattern, level_db=pattern.level_db + 5 * np.cos(14 * pattern.angle)))
    assert (fit.verdict, fit.causes) == ("poor", ())
    assert "cannot tell why" in fit.verdict_reason


def test_a_size_that_is_roughly_measured_is_fitted_and_named_unless_its_tolerance_allows_it(
    example,
):
    rough, allowed = (
        vantenna.fit(example, arm_length=f"975 mm{x}", current=[]) for x in ("", " ± 30 mm")
    )
    assert (rough.verdict, rough.causes, allowed.causes) == ("approximate", ("dimensions",), ())
    assert rough.parameters["arm_length_m"].value == pytest.approx(0.9993, abs=0.004)
    assert Truth().is_covered(rough, "apex_angle_deg")


@pytest.mark.parametrize("name", ["load_ohm", "distance_m"])
def test_a_wrong_setting_of_the_full_wave_model_is_named(example, name):
    value = {"load_ohm": 120, "distance_m": 4}[name]
    for setting in ({"fix": {name: value}}, {"bounds": {name: (value / 2, value)}}):
        fit = vantenna.fit(example, model="full-wave", current=[], **setting)
        assert fit.causes == ("settings",)
        assert f"{name} is not" in " ".join([fit.verdict_reason, *fit.warnings])


def test_few_readings_do_not_pass_for_an_effect_of_many_unknowns():
    rng = np.random.default_rng(3)
    for _ in range(6):
        truth = Truth(boresight_deg=rng.uniform(0, 360))
        fit = truth.fit(truth.pattern(rng, angle_deg=np.arange(0.0, 360, 15)))
        assert set(fit.causes) <= {"sparse"}


def test_a_room_of_too_many_echoes_gives_the_apex_angle_only_at_a_stated_distance():
    rng, truth, degrees = np.random.default_rng(1), Truth(), np.arange(0.0, 360, 2)
    direct = truth.field(degrees)
    walls = (20, 41, 63, 108, 130, 152, 85)
    wave = direct + sum(
        0.08 * np.exp(2j * np.pi * rng.random()) * np.roll(direct, n) for n in walls
    )
    level = to_db(Receiver(0.1, -50).read(wave / np.abs(wave).max(), rng))
    unstated, far = (
        truth.fit(Pattern(angle=np.radians(degrees), level_db=level, range=Range(distance=metres)))
        for metres in (None, np.inf)
    )
    assert "--distance" in unstated.parameters["apex_angle_deg"].note
    assert truth.is_covered(far, "apex_angle_deg")
    assert far.parameters["alpha_db_per_wavelength"].status == "undetermined"
