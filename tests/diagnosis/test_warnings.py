"""Each warning is given when it applies, and not otherwise. All the data are simulated."""

from dataclasses import replace

import numpy as np
import pytest

import vantenna
from benchmarks.simulated import Receiver, Truth
from tests.workflows.fit.helpers import RANGES, said
from vantenna.core.arrays import to_db

PLAIN = {"pattern": RANGES / "plain-1" / "pattern.csv", "frequency": 915e6, "distance": "far"}
PLAIN |= {"arm_length": 0.8486, "end_length": 0.0819, "wire_radius": 0.000541, "load": 455}


@pytest.fixture(scope="module")
def plain():
    return vantenna.fit(**PLAIN)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"load": 910}, "not both together"),
        ({"load": 100}, "looks like an open resistor"),
        ({"load": 540}, "on such a wire, not as the stated 540 Ω"),
        ({"end_length": None}, "end length was assumed"),
        ({"height": "3 m"}, "taken to be level with the apex"),
        ({"fix": {"echo_level_db": -20}}, "echo_level_db has no bearing"),
        ({"arm_length": 0.8545}, "fit somewhat better with"),
    ],
)
def test_a_description_draws_its_warning(plain, change, words):
    assert said(vantenna.fit(**PLAIN | change), words) == 1
    assert not said(plain, words)


def test_a_doubtful_part_widens_the_advice_to_hold_the_true_best_resistor():
    best = vantenna.fit(**PLAIN | {"load": 540}).derived["best_load_ohm"]
    assert best.low < 299.6 < 340 < best.value < best.high


def test_a_boresight_of_a_pattern_that_is_not_there_is_refused():
    with pytest.raises(vantenna.InputError, match="the fit has 1 pattern"):
        vantenna.fit(**PLAIN, fix={"boresight_2_deg": 0})


@pytest.mark.parametrize(("factor", "words"), [(0.5, "are doubled"), (-1, "sign reversed")])
def test_levels_in_another_unit_or_sign_are_named(rng, factor, words):
    pattern = Truth().pattern(rng, angle_deg=np.arange(0.0, 360, 3))
    fit = Truth().fit(replace(pattern, level_db=factor * pattern.level_db))
    assert (fit.verdict, fit.causes) == ("poor", ("levels",)) and words in fit.verdict_reason


@pytest.mark.parametrize(("size", "is_poor"), [(0.25, False), (0.5, True)])
def test_levels_that_need_a_very_strong_echo_prove_nothing(rng, size, is_poor):
    truth, angles = Truth(boresight_deg=0.0), np.arange(0.0, 360, 2)
    wave = truth.field(angles) + size * 1j * truth.field(angles + 100)
    pattern = truth.pattern(rng, angle_deg=angles)
    fit = truth.fit(replace(pattern, level_db=to_db(Receiver().read(wave, rng))))
    assert (fit.verdict == "poor") is ("fit only with echoes" in fit.verdict_reason) is is_poor
