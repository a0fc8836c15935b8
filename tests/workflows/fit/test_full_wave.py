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


def test_it_is_the_loaded_model_with_another_parameter(example):
    full, loaded = (vantenna.fit(example, model=model) for model in ("full-wave", "loaded"))
    for name in ("apex_angle_deg", "alpha_db_per_wavelength", "zc_ohm"):
        assert full.parameters[name].status == "fitted"
        assert full.parameters[name].value == pytest.approx(loaded.parameters[name].value, rel=3e-3)


def test_a_current_scan_alone_gives_no_angle(example):
    fit = vantenna.fit(example, model="full-wave", pattern=[])
    assert fit.parameters["apex_angle_deg"].status == "undetermined"
    assert fit.parameters["load_ohm"].value == pytest.approx(465, rel=0.05)


def test_a_joint_fit_has_a_load_for_each_resistor(examples):
    files = [examples / name / "experiment.toml" for name in ("low-load", "high-load")]
    [fit] = vantenna.fit_all(*files, joint=True, model="full-wave")
    loads = [fit.parameters[name].value for name in ("load_ohm", "load_2_ohm")]
    assert loads == pytest.approx([209, 791], rel=0.03)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"wire_radius": "20 mm"}, "at most 0.01 λ"),
        ({"correction": False}, "cannot do without the correction"),
    ],
)
def test_what_it_cannot_model_is_refused(examples, arguments, words):
    pattern = examples / "two-wavelength" / "pattern.csv"
    with pytest.raises(vantenna.InputError, match=words):
        vantenna.fit(pattern=pattern, frequency=6e8, arm_length=1, model="full-wave", **arguments)
