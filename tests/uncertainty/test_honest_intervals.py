"""Each of these fails if one of the ways in which an interval is widened is switched off."""

import json
from dataclasses import replace

import numpy as np
import pytest

import vantenna
from benchmarks.simulated import Receiver, Truth
from vantenna.workflows.fit import fit_experiment, join

APEX = "apex_angle_deg"


def pattern_alone(folder, reach_deg=180, stretch=1.0):
    """The fit to an example's pattern within some angle of boresight, and the truth."""
    truth = json.loads((folder / "truth.json").read_text(encoding="utf-8"))
    whole = vantenna.fit(folder / "experiment.toml")
    pattern, antenna = whole.data[0].measurement, whole.antenna
    angle = np.degrees(pattern.angle)
    keep = np.abs((angle - truth["boresight_deg"] + 180) % 360 - 180) <= reach_deg
    fit = vantenna.fit(
        pattern=(angle[keep], pattern.level_db[keep]),
        frequency=whole.frequency_hz,
        arm_length=antenna.arm_length * stretch,
        end_length=antenna.end_length,
        load=whole.data[0].load,
    )
    return fit, truth


def test_a_partial_scan_allows_for_the_error_that_it_hides(examples):
    fit, truth = pattern_alone(examples / "wide-apex", reach_deg=90)
    assert Truth(truth[APEX]).is_covered(fit, APEX)


def test_a_slightly_wrong_length_widens_the_intervals(examples):
    fit, truth = pattern_alone(examples / "long-arms", stretch=0.97)
    assert fit.verdict == "approximate"
    assert Truth(truth[APEX]).is_covered(fit, APEX)


def test_a_shared_apex_angles_uncertainty_reaches_the_other_parameters(rng):
    truths = [replace(Truth(), frequency=Truth.frequency * k) for k in (1.0, 1.05)]
    scans = [truth.pattern(rng, Receiver(0.5, -35)) for truth in truths]

    def first_fit(**settings):
        pairs = zip(truths, scans, strict=True)
        return fit_experiment(join([truth.experiment(s, **settings) for truth, s in pairs]))[0]

    shared = first_fit(shared_apex=True)
    exact = first_fit(fix={APEX: shared.parameters[APEX].value})
    widths = [fit.derived["best_apex_gain_db"].stderr for fit in (shared, exact)]
    assert widths[0] > widths[1]
    assert shared.derived["zc_eq5_ohm"].stderr > 0
    assert shared.parameters["zc_ohm"].stderr > 1.001 * exact.parameters["zc_ohm"].stderr


@pytest.mark.parametrize("name", ["low-load", "high-load"])
def test_advice_allows_for_an_antenna_that_was_not_measured(examples, name):
    truth = json.loads((examples / name / "truth.json").read_text(encoding="utf-8"))
    load = vantenna.fit(examples / name / "experiment.toml").derived["best_load_ohm"]
    assert load.low < truth["loads_ohm"][np.argmin(truth["backward_wave"])] < load.high


def test_the_advised_apex_angle_reaches_down_to_that_of_greatest_gain(examples):
    fit = vantenna.fit(examples / "two-wavelength" / "experiment.toml")
    apex = fit.derived["best_apex_angle_deg"]
    assert apex.low < 66.0 < apex.high  # NEC-2's, for arms of two wavelengths
