"""The examples in data/ were solved by NEC-2, which knows nothing of our model."""

import json

import numpy as np
import pytest

import vantenna
from benchmarks.simulated import Truth

ONE_ANTENNA = ("two-wavelength", "low-load", "high-load")


def truth_of(folder):
    return json.loads((folder / "truth.json").read_text(encoding="utf-8"))


def excess_backward_wave(fit, truth):
    load, waves = fit.derived["best_load_ohm"].value, truth["backward_wave"]
    return np.interp(load, truth["loads_ohm"], waves) / min(waves)


@pytest.mark.parametrize("name", [*ONE_ANTENNA, "long-arms", "wide-apex", "off-design-frequency"])
def test_each_example_is_recovered(examples, name):
    fit, truth = vantenna.fit(examples / name / "experiment.toml"), truth_of(examples / name)
    known = Truth(truth["apex_angle_deg"], boresight_deg=truth["boresight_deg"])
    assert (fit.verdict, fit.causes) == ("approximate", ())
    assert abs(known.error(fit, "apex_angle_deg")) < 0.5
    assert abs(known.error(fit, "boresight_deg")) < 0.2
    assert known.is_covered(fit, "apex_angle_deg")
    assert fit.parameters["apex_angle_deg"].stderr < 0.5
    assert fit.derived["zc_eq5_ohm"].value == pytest.approx(truth["zc_eq5_ohm"], abs=1.5)
    assert excess_backward_wave(fit, truth) < 1.25
    best = fit.derived["best_load_ohm"]
    assert best.low < truth["loads_ohm"][np.argmin(truth["backward_wave"])] < best.high


def test_three_resistors_on_one_antenna(examples):
    files = [examples / name / "experiment.toml" for name in ONE_ANTENNA]
    [fit] = vantenna.fit_all(*files, joint=True)
    assert fit.parameters["apex_angle_deg"].value == pytest.approx(72, abs=0.5)
    assert fit.parameters["zt_ohm"].status == "fitted"
    assert excess_backward_wave(fit, truth_of(files[0].parent)) < 1.15


def test_a_scan_given_twice_does_not_average_the_models_error_away(examples):
    folder = examples / "two-wavelength"
    once, twice = (
        vantenna.fit(folder / "experiment.toml", pattern=[folder / "pattern.csv"] * count)
        for count in (1, 2)
    )
    widths = [fit.parameters["apex_angle_deg"].stderr for fit in (once, twice)]
    assert widths[1] > 0.9 * widths[0]


def test_eq21_fits_worse_and_has_no_impedance(examples):
    file = examples / "two-wavelength" / "experiment.toml"
    loaded, plain = vantenna.fit(file), vantenna.fit(file, model="eq21")
    assert plain.data[0].residual_rms > 2 * loaded.data[0].residual_rms
    assert plain.parameters["apex_angle_deg"].value == pytest.approx(72, abs=1.5)
    assert plain.parameters["zc_ohm"].status == "undetermined"
    assert plain.derived["best_load_ohm"].value is None
