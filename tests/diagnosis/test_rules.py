"""Rules of the diagnosis that the usual cases never reach."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import vantenna
from benchmarks import nec_range
from benchmarks.simulated import Receiver, Truth
from vantenna.core.arrays import to_db
from vantenna.workflows.fit import fit_experiment, join


def test_a_misstated_resistor_in_a_joint_fit_is_not_taken_for_an_echo(example, examples):
    stated = {"two-wavelength": 465, "high-load": 600}  # the second is 791 Ω
    patterns = [{"file": examples / name / "pattern.csv", "load": x} for name, x in stated.items()]
    fit = vantenna.fit(example, current=[], pattern=patterns)
    assert (fit.verdict, fit.causes) == ("approximate", ())
    assert any("600 Ω disagree" in warning for warning in fit.warnings)
    assert fit.derived["best_load_ohm"].low < 327 < fit.derived["best_load_ohm"].high  # NEC-2's


def test_an_echo_in_one_pattern_of_a_joint_fit_is_still_named(rng):
    first, second = Truth(), Truth(zc_ohm=605.0, load=300.0)
    pattern, angles = first.pattern(rng), np.arange(360.0)
    wave = first.field(angles) + 0.1j * first.field(angles + 80)
    echoed = replace(pattern, level_db=to_db(Receiver().read(wave, rng)))
    both = join([first.experiment(echoed), second.experiment(second.pattern(rng))])
    assert "echo" in fit_experiment(both)[0].causes


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_one_longer_arm_is_an_imbalance_and_no_wrong_size(rng):
    v = nec_range.V(arm=1.6, apex=78, other_arm=1.07)
    [fit] = fit_experiment(
        nec_range.experiment(v, nec_range.pattern(v, rng, 2.0, nec_range.RECEIVER))
    )
    assert (fit.verdict, fit.causes) == ("approximate", ("imbalance",))


def test_insulation_and_a_wrong_length_are_both_named_where_they_look_alike(rng):
    fit = Truth().fit(Truth(velocity_factor=0.97).current(rng))
    assert set(fit.causes) == {"insulation", "dimensions"}
    assert sum(warning.startswith("Or, about as likely") for warning in fit.warnings) == 1
