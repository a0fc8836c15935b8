import re
from dataclasses import replace

import numpy as np
import pytest

import vantenna
from benchmarks.simulated import Receiver, Truth
from vantenna.core.arrays import to_db
from vantenna.core.measurement import Pattern

ANGLE = np.radians(np.arange(360) + 0.5)
OTHER_ANTENNAS = {
    "dipole": np.cos(np.pi / 2 * np.sin(ANGLE)) / np.cos(ANGLE),
    "horn": np.sinc(2 * np.sin(ANGLE)) * (1.1 + np.cos(ANGLE)),
    "nearly round": 1 + 0.15 * np.cos(ANGLE),
    "round": np.ones(360),
}


@pytest.mark.parametrize("name", OTHER_ANTENNAS)
def test_another_kind_of_antenna_is_poor_and_gets_no_advice(rng, name):
    wave = OTHER_ANTENNAS[name] / OTHER_ANTENNAS[name].max() + 0j
    fit = Truth().fit(Pattern(angle=ANGLE, level_db=to_db(Receiver().read(wave, rng))))
    assert fit.verdict == "poor"
    assert "The data fit arms" not in fit.verdict_reason
    assert fit.advice == ()
    assert fit.derived["best_load_ohm"].value is None


def test_a_wrong_frequency_is_named(example):
    fit = vantenna.fit(example, frequency="900 MHz")
    assert fit.verdict == "poor"
    assert "a frequency of about 60" in fit.verdict_reason


@pytest.mark.parametrize(("stated", "slip"), [("999.31 m", "factor of 1000"), ("2 m", "one arm")])
def test_a_wrong_arm_length_is_named(example, stated, slip):
    pattern = example.with_name("pattern.csv")
    fit = vantenna.fit(pattern=pattern, frequency="600 MHz", arm_length=stated, load=465)
    assert fit.verdict == "poor"
    assert re.search(r"an arm length of about (1(\.00\d)? m|99\d\.?\d? mm)", fit.verdict_reason)
    assert slip in fit.verdict_reason


def test_a_length_slightly_wrong_is_caught_though_the_residual_is_small(rng):
    truth = Truth()
    fit = replace(truth, arm_length=2.1).fit(truth.pattern(rng))
    assert fit.data[0].systematic_rms < 0.045
    assert fit.verdict == "poor"
    assert "an arm length of about 2" in fit.verdict_reason


def test_powers_read_as_amplitudes_are_named(rng):
    pattern = Truth().pattern(rng)
    fit = Truth().fit(replace(pattern, level_db=2 * pattern.level_db))
    assert fit.verdict == "poor"
    assert "powers read as amplitudes" in fit.verdict_reason


def test_an_asymmetric_pattern_is_noticed(rng):
    truth = Truth(boresight_deg=0.0)
    pattern = truth.pattern(rng)
    fit = truth.fit(
        replace(pattern, level_db=pattern.level_db + np.tanh(4 * np.sin(pattern.angle)))
    )
    assert fit.verdict == "approximate"
    assert any("asymmetric" in warning for warning in fit.warnings)


def test_a_pattern_and_a_current_with_different_resistors_disagree(example, examples):
    fit = vantenna.fit(example, current=examples / "high-load" / "current.csv")
    assert any("pattern and the current disagree" in warning for warning in fit.warnings)
    assert fit.parameters["zc_ohm"].low < 450 and fit.parameters["zc_ohm"].high > 640
