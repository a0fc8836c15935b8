"""A V that slopes to ground rods. The example's sweeps are simulated with NEC-2."""

import json
import math

import pytest

import vantenna
from vantenna.core.errors import InputError
from vantenna.core.soil import Soil, parse_soil


@pytest.fixture(scope="module")
def folder(examples):
    return examples / "outdoor"


@pytest.fixture(scope="module")
def truth(folder):
    return json.loads((folder / "truth.json").read_text(encoding="utf-8"))


def test_two_sweeps_give_the_rods_and_the_resistor_that_suits_them(folder, truth, tmp_path):
    fit = vantenna.fit(folder / "experiment.toml")
    for name in ("ground_resistance_ohm", "best_load_ohm"):
        found = {**fit.parameters, **fit.derived}[name]
        assert found.low < truth[name] < found.high < found.low + 50
    assert fit.derived["band_load_e24_ohm"].value == 330
    assert fit.derived["best_apex_angle_deg"].value is None
    assert any("do not cover" in warning for warning in fit.warnings)
    [again] = vantenna.load_fits(vantenna.save_report(fit, tmp_path).parent)
    assert again.antenna.is_grounded
    assert again.antenna.soil.is_perfect
    assert again.data[0].arm.end_phase == pytest.approx(fit.data[0].arm.end_phase)


def test_one_sweep_gives_the_sum_whatever_resistor_is_stated(folder, truth):
    fit = vantenna.fit(folder / "experiment.toml", s11=folder / "feed.s1p", load=220)
    total = fit.derived["termination_ohm"]
    assert total.low < 150 + truth["ground_resistance_ohm"] < total.high
    assert any("only the sum" in warning for warning in fit.warnings)


def test_a_short_shows_that_the_resistor_is_another_part(folder, truth):
    fit = vantenna.fit(folder / "experiment.toml", load=450)
    rod = fit.parameters["ground_resistance_ohm"]
    assert fit.causes == ("load",)
    assert rod.low < truth["ground_resistance_ohm"] < rod.high


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"end_length": 5}, "no end section"),
        ({"slope": 5}, "only one"),
        ({"tip_height": 200}, "would slope"),
        ({"soil": "clay"}, "cannot read 'clay'"),
        ({"correction": False}, "needs the solver"),
    ],
)
def test_what_no_grounded_v_has_is_refused(folder, keys, words):
    with pytest.raises(InputError, match=words):
        vantenna.fit(folder / "experiment.toml", **keys)


def test_a_grounded_v_needs_its_height(folder):
    with pytest.raises(InputError, match="--height"):
        vantenna.fit(s11=folder / "feed.s1p", arm_length=90, termination="ground", tip_height=2)


@pytest.mark.parametrize(
    ("text", "soil"),
    [("Average", (13, 0.005)), ("81, 5 S/m", (81, 5)), ("7.5,2mS/m", (7.5, 0.002))],
)
def test_a_soil_is_read_and_written(text, soil):
    assert parse_soil(text, "soil") == Soil(*soil) == parse_soil(str(Soil(*soil)), "soil")
    assert math.isinf(parse_soil("perfect", "soil").conductivity)
