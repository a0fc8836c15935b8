"""The examples in data/ were solved by NEC-2, which knows nothing of our model."""

import json

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import vantenna
from benchmarks.simulated import Truth

ONE_ANTENNA = ("two-wavelength", "low-load", "high-load")


def truth_of(folder):
    return json.loads((folder / "truth.json").read_text(encoding="utf-8"))


def nec_best_load(truth):
    loads = np.linspace(200, 500, 601)
    return loads[CubicSpline(truth["loads_ohm"], np.square(truth["backward_wave"]))(loads).argmin()]


def excess_backward_wave(fit, truth):
    load, waves = fit.derived["best_load_ohm"].value, truth["backward_wave"]
    return np.interp(load, truth["loads_ohm"], waves) / min(waves)


@pytest.mark.parametrize("name", [*ONE_ANTENNA, "long-arms", "wide-apex", "off-design-frequency"])
def test_each_example_is_recovered(examples, name):
    fit, truth = vantenna.fit(examples / name / "experiment.toml"), truth_of(examples / name)
    known = Truth(truth["apex_angle_deg"], boresight_deg=truth["boresight_deg"])
    assert (fit.verdict, fit.causes) == ("good", ())
    assert abs(known.error(fit, "apex_angle_deg")) < 0.15
    assert abs(known.error(fit, "boresight_deg")) < 0.2
    assert known.is_covered(fit, "apex_angle_deg")
    assert fit.parameters["apex_angle_deg"].stderr < 0.1
    assert fit.derived["zc_eq5_ohm"].value == pytest.approx(truth["zc_eq5_ohm"], abs=1.5)
    assert excess_backward_wave(fit, truth) < 1.03
    best = fit.derived["best_load_ohm"]
    assert best.low < nec_best_load(truth) < best.high


def test_three_resistors_on_one_antenna(examples):
    files = [examples / name / "experiment.toml" for name in ONE_ANTENNA]
    [fit] = vantenna.fit_all(*files, joint=True)
    assert fit.parameters["apex_angle_deg"].value == pytest.approx(72, abs=0.5)
    assert fit.parameters["zt_ohm"].status == "fitted"
    assert excess_backward_wave(fit, truth_of(files[0].parent)) < 1.03
    alone = [vantenna.fit(file) for file in files]
    lines = [one.derived["line_impedance_ohm"] for one in alone]
    effective = [one.parameters["zc_ohm"].value for one in alone]
    assert max(effective) > 1.2 * min(effective)
    for line in lines:
        assert line.value == pytest.approx(fit.derived["line_impedance_ohm"].value, rel=0.02)
    assert fit.derived["line_impedance_ohm"].stderr < min(line.stderr for line in lines)


def test_a_scan_given_twice_does_not_average_the_models_error_away(examples):
    folder = examples / "two-wavelength"
    once, twice = (
        vantenna.fit(
            folder / "experiment.toml", pattern=[folder / "pattern.csv"] * count, current=[]
        )
        for count in (1, 2)
    )
    one, two = (fit.parameters["apex_angle_deg"].budget for fit in (once, twice))
    assert two["model"] > 0.95 * one["model"] and two["noise"] < 0.9 * one["noise"]


def test_eq21_fits_worse_and_has_no_impedance(examples):
    file = examples / "two-wavelength" / "experiment.toml"
    loaded, plain = vantenna.fit(file), vantenna.fit(file, model="eq21")
    assert plain.data[0].residual_rms > 2 * loaded.data[0].residual_rms
    assert plain.parameters["apex_angle_deg"].value == pytest.approx(72, abs=1.5)
    assert plain.parameters["zc_ohm"].status == "undetermined"
    assert plain.derived["best_load_ohm"].value is None
