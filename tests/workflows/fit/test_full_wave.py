"""The full-wave model on stored NEC-2 antennas, whose mesh and feed are not its own."""

import json

import numpy as np
import pytest

import vantenna


@pytest.mark.parametrize("name", ["two-wavelength", "high-load", "long-arms"])
def test_it_finds_the_angle_the_resistor_and_the_best_resistor(examples, name):
    truth = json.loads((examples / name / "truth.json").read_text("utf-8"))
    fit = vantenna.fit(examples / name / "experiment.toml", model="full-wave", current=[])
    apex, waves = fit.parameters["apex_angle_deg"], truth["backward_wave"]
    assert (fit.verdict, fit.causes) == ("good", ())
    assert apex.low < truth["apex_angle_deg"] < apex.high < apex.low + 0.4
    assert fit.parameters["load_ohm"].value == pytest.approx(fit.data[0].load.real, rel=0.05)
    assert np.interp(fit.derived["best_load_ohm"].value, truth["loads_ohm"], waves) < 1.03 * min(
        waves
    )


def test_alpha_and_impedance_are_those_of_eq_2_fitted_to_the_current(example):
    full = vantenna.fit(example, model="full-wave", current=[])
    closed = vantenna.fit(example, pattern=[])
    for name in ("alpha_db_per_wavelength", "zc_ohm"):
        assert full.parameters[name].status == "fitted"
        assert (
            closed.parameters[name].low < full.parameters[name].value < closed.parameters[name].high
        )


def test_a_current_scan_alone_gives_no_angle(example):
    fit = vantenna.fit(example, model="full-wave", pattern=[])
    assert fit.parameters["apex_angle_deg"].status == "undetermined"
    assert fit.parameters["load_ohm"].value == pytest.approx(465, rel=0.05)


def test_a_joint_fit_has_a_load_for_each_resistor(examples):
    files = [examples / name / "experiment.toml" for name in ("low-load", "high-load")]
    [fit] = vantenna.fit_all(*files, joint=True, model="full-wave")
    loads = [fit.parameters[name].value for name in ("load_ohm", "load_2_ohm")]
    assert loads == pytest.approx([209, 791], rel=0.03)


def test_an_approximate_closed_form_points_to_it(example):
    assert any("--model full-wave" in line for line in vantenna.fit(example).advice)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "needs the wire's radius"),
        ({"wire_radius": "20 mm"}, "at most 0.01 λ"),
        ({"wire_radius": "1 mm", "free": ["velocity_factor"]}, "bare wire"),
    ],
)
def test_what_it_cannot_model_is_refused(examples, arguments, words):
    pattern = examples / "two-wavelength" / "pattern.csv"
    with pytest.raises(vantenna.InputError, match=words):
        vantenna.fit(pattern=pattern, frequency=6e8, arm_length=1, model="full-wave", **arguments)
