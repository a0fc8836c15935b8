"""NEC-2 antennas as real ranges see them. All are simulated."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vantenna
from benchmarks.simulated import Truth
from vantenna.core.range import Range
from vantenna.workflows.experiment import load_experiment
from vantenna.workflows.fit import fit_experiment

ROOT = Path(__file__).parents[3]
DIPOLE = ROOT.parent / "shared" / "samples" / "lvdam_dipole_915.txt"


def case(name, file="experiment.toml", **arguments):
    folder = (
        ROOT / "data" / name if name == "near-field" else Path(__file__).parent / "ranges" / name
    )
    truth = json.loads((folder / "truth.json").read_text("utf-8"))
    return vantenna.fit(folder / file, **arguments), truth


def holds(fit, truth, name="apex_angle_deg"):
    return fit.parameters[name].low <= truth[name] <= fit.parameters[name].high


def said(fit, words):
    return sum(words in warning for warning in fit.warnings)


@pytest.mark.parametrize("name", ["near-field", "near-3", "ground-2", "open-1", "open-2"])
def test_a_stated_range_gives_the_true_apex_angle(name):
    fit, truth = case(name)
    assert (fit.verdict, fit.causes) == ("good", ())
    assert holds(fit, truth)
    assert fit.parameters["apex_angle_deg"].value == pytest.approx(truth["apex_angle_deg"], abs=0.2)


def test_the_pivot_is_fitted_when_only_the_distance_is_stated():
    fit, truth = case("near-field", "unstated.toml", distance="8.639 m")
    assert fit.parameters["distance_m"].status == "fixed"
    assert holds(fit, truth)
    assert fit.parameters["pivot_m"].value == pytest.approx(truth["pivot_m"], abs=0.05)
    assert abs(fit.parameters["apex_angle_deg"].value - truth["apex_angle_deg"]) < 0.3
    assert not said(fit, "far field")


@pytest.mark.parametrize("name", ["near-field", "near-3"])
def test_an_unstated_distance_is_fitted_named_and_asked_for(name):
    fit, truth = case(name, "unstated.toml")
    assert fit.causes == ("near_field",)
    assert holds(fit, truth) and holds(fit, truth, "distance_m")
    assert said(fit, "--distance") == 1


@pytest.mark.parametrize(("metres", "causes"), [(8.639, ()), (30, ("settings",))])
def test_a_fixed_distance_is_not_given_back_as_a_finding(metres, causes):
    fit, _ = case("near-field", "unstated.toml", fix={"distance_m": metres})
    assert fit.causes == causes and not said(fit, "curved wavefront")


def test_a_misstated_distance_is_named():
    fit, truth = case("near-field", "unstated.toml", distance="3 m")
    assert fit.causes == ("near_field",) and said(fit, "not the stated 3 m")
    assert holds(fit, truth)


def test_a_misstated_pivot_is_named():
    fit, truth = case("near-field", pivot="0 m")
    assert fit.causes == ("near_field",) and holds(fit, truth)


def test_an_ideal_range_is_searched_for_nothing():
    fit, truth = case("near-field", "unstated.toml", ideal=True)
    assert fit.causes == () and "distance_m" not in fit.parameters
    assert not holds(fit, truth)


def test_the_assumed_far_field_comes_with_the_distance_at_which_it_fails(example):
    data = {"pattern": example.with_name("pattern.csv"), "frequency": 6e8, "load": 465}
    data |= {"arm_length": 0.99931, "wire_radius": 0.0005}
    fit = vantenna.fit(**data)
    [warning] = [one for one in fit.warnings if "far field was assumed" in one]
    metres, apex = (
        float(warning.split("Below about ")[1].split()[0]),
        fit.parameters["apex_angle_deg"],
    )
    there = vantenna.fit(**data, distance=metres, pivot=0.34, ideal=True)
    moved = apex.value - there.parameters["apex_angle_deg"].value
    assert 0.5 < moved / (apex.value - apex.low) < 2
    assert not said(vantenna.fit(example, distance="far"), "far field")


def test_an_unstated_elevation_is_named_and_ground_is_mentioned():
    fit, truth = case("ground-2", "unstated.toml")
    assert fit.causes == ("ground",) and holds(fit, truth)
    assert said(fit, "include the ground") and not said(fit, "too low")
    assert said(case("ground-2", height="0.2 lambda")[0], "too low")


def test_an_echo_is_fitted_and_a_gate_offered_where_the_file_allows():
    fit, truth = case("echo-1")
    assert fit.causes == ("echo",) and holds(fit, truth)
    assert fit.parameters["echo_level_db"].value == pytest.approx(truth["echo_level_db"], abs=2)
    assert not said(fit, "--gate")
    described = load_experiment(fit.source)
    swept = replace(described, datasets=(replace(described.datasets[0], could_gate=True),))
    assert said(fit_experiment(swept)[0], "--gate auto")


def test_the_bearing_of_an_echo_is_where_the_wall_is(rng):
    truth = Truth(boresight_deg=30.0)
    pattern, angles = truth.pattern(rng), np.arange(360.0)
    direct = truth.field(angles)
    both = direct + 0.1j * truth.field(angles + 80)
    level = pattern.level_db + 20 * np.log10(
        np.hypot(abs(both), 0.01) / np.hypot(abs(direct), 0.01)
    )
    fit = truth.fit(replace(pattern, level_db=level, range=Range(pivot=0.0)))
    assert fit.parameters["echo_bearing_deg"].value == pytest.approx(-80, abs=1)


def test_a_feed_with_no_balun_is_named():
    fit, _ = case("no-balun-1")
    assert (fit.verdict, fit.causes) == ("poor", ("imbalance",))
    assert "balun" in fit.verdict_reason and not fit.advice


def test_an_open_end_leaves_the_impedance_undetermined():
    fit, _ = case("open-1")
    assert fit.parameters["zc_ohm"].status == "undetermined"
    assert fit.derived["best_load_ohm"].value is None


def test_an_open_end_may_be_given_with_no_load_and_with_none_in_one_fit():
    file = Path(__file__).parent / "ranges" / "open-1" / "pattern.csv"
    fit, truth = case("open-1", pattern=[{"file": file}, {"file": file, "load": 0}])
    apex = fit.parameters["apex_angle_deg"]
    assert apex.low <= truth["apex_angle_deg"] <= apex.high


@pytest.mark.skipif(not DIPOLE.exists(), reason="needs the measured sample")
def test_a_measured_dipole_is_not_taken_for_a_v():
    fit = vantenna.fit(
        pattern=DIPOLE, hints={"cut": "E"}, frequency=915e6, arm_length="0.25 lambda", end_length=0
    )
    assert fit.verdict != "poor"
    assert fit.parameters["apex_angle_deg"].high in (None, 180.0)


@pytest.mark.parametrize("distance", ["6 mm", "-1 m", "6"])
def test_an_impossible_distance_is_refused(example, distance):
    with pytest.raises(vantenna.InputError, match="distance"):
        vantenna.fit(example, distance=distance)


@pytest.mark.parametrize("name", ["near-field", "near-3"])
def test_the_full_wave_measures_an_unstated_distance(name):
    fit, truth = case(name, "unstated.toml", model="full-wave")
    assert fit.causes == ("near_field",) and holds(fit, truth)
    assert fit.parameters["distance_m"].value == pytest.approx(truth["distance_m"], rel=0.05)


def test_an_open_end_has_no_reflection_above_one_and_no_optimum_by_eq_13():
    fit, _ = case("open-2")
    assert fit.derived["reflection_magnitude"].high <= 1
    assert fit.derived["optimum_apex_angle_deg"].value is None


def test_an_echos_level_can_be_fixed():
    fit, truth = case("echo-1")
    level = round(truth["echo_level_db"], 1)
    held, _ = case("echo-1", fix={"echo_level_db": level})
    assert held.causes == ("echo",) and holds(held, truth)
    assert held.parameters["echo_level_db"].value == level != fit.parameters["echo_level_db"].value


@pytest.mark.parametrize(
    "setting", [{"fix": {"distance_m": 8.6}}, {"bounds": {"distance_m": (8, 9)}}]
)
def test_a_setting_of_one_distance_leaves_another_patterns_range_alone(examples, setting):
    file = examples / "near-field" / "pattern.csv"
    patterns = [{"file": file, "distance": metres} for metres in ("8.2 m", "8.7 m")]
    fit, _ = case("near-field", "unstated.toml", pattern=patterns, **setting)
    assert fit.parameters["distance_m"].value == pytest.approx(8.6, abs=0.3)
    assert fit.parameters["distance_2_m"].value == 8.7
