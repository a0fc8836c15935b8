"""What the user is told to change on the antenna. All the data are simulated."""

import re

import pytest

from benchmarks.simulated import Truth
from tests.fitting.helpers import (
    APEX,
    ZC,
    assembled,
    between,
    fitted,
    grounded,
    joined,
    reported,
    says,
    usual,
    with_sources,
)
from vantenna.core.result import Estimate
from vantenna.diagnosis.advice import advise


def advice(fit, trusted=True, **changes):
    parameters, derived = reported(fit)
    return advise(fit, parameters, derived | changes, trusted)


def advice_for(*truths, **changes):
    both = joined(*(assembled(truth=truth) for truth in truths))
    return advice(fitted(both, truths[0]), **changes)


def test_a_resistor_far_from_the_best_is_to_be_replaced_by_the_nearest_stock_value():
    [first, _] = advice(usual())
    assert first.startswith("Replace the 470 Ω resistors with 330 Ω in each arm")
    assert re.search(r"95 % interval 3[12]\d to 3[34]\d Ω", first)
    now, then = re.search(r"fall from (0\.\d+) to (0\.\d+)", first).groups()
    assert float(now) > float(then) + 0.05


def test_a_best_resistor_with_no_interval_is_given_without_one():
    assert "interval" not in advice(usual(), best_load_ohm=Estimate(329.0, status="fixed"))[0]


@pytest.mark.parametrize("ohms", [326, 334])
def test_a_resistor_that_is_nearly_the_best_is_kept(ohms):
    assert advice_for(Truth(load=ohms))[0].startswith(f"Keep the {ohms} Ω resistors")


def test_a_reactive_resistor_is_not_replaced_by_one_of_its_own_value():
    found = advice_for(Truth(load=330 + 150j), best_load_e24_ohm=Estimate(330.0))
    assert found[0].startswith("Keep the 330 Ω resistors")


def test_no_resistor_is_called_the_present_one_if_it_is_wrong_unstated_or_one_of_several():
    unstated = with_sources(assembled(model="full-wave"), load=None)
    assert advice(usual(), trusted=False)[0].startswith("Use 330 Ω")
    assert advice(fitted(unstated, load_ohm=470))[0].startswith("Use 330 Ω")
    assert advice_for(Truth(), Truth(load=200.0))[0].startswith("Use ")


def test_a_scan_with_the_resistors_shorted_is_not_one_with_other_resistors():
    assert advice_for(Truth(), Truth(load=0.0))[0].startswith("Replace the 470 Ω")


def test_with_no_best_resistor_the_advice_says_why():
    parameters, derived = reported(usual(), **{ZC: between(100, 3000)})
    [first, _] = advise(usual(), parameters, derived, trusted=True)
    assert first == f"No resistor can be advised. {parameters[ZC].note}"
    assert advice(usual(), best_load_ohm=Estimate(note="No rod."))[0].endswith("advised. No rod.")


@pytest.mark.parametrize(("load", "count"), [(None, 0), (470, 1)])
def test_resistors_go_unmentioned_for_a_plain_v_that_has_none(load, count):
    plain = with_sources(assembled(antenna={"end_length": 0.0}), load=load)
    assert says(advice(fitted(plain)), "resistor") == count


def test_an_end_section_with_no_stated_resistor_is_told_to_state_it():
    assert "Give the load" in advice(fitted(with_sources(assembled(), load=None)))[0]


def test_a_quarter_wave_end_is_advised_only_where_the_end_is_why_no_resistor_matches():
    remedy, far_off = "nearer a quarter wavelength", {"best_load_e24_ohm": Estimate(3000.0)}
    assert says(advice_for(Truth(end_length=0.1)), f"{remedy}, 250 mm")
    assert not says(advice_for(Truth(end_length=0.18)), remedy)
    assert not says(advice(usual(), **far_off), remedy)
    assert not says(advice(grounded(), **far_off), remedy)


@pytest.mark.parametrize(
    ("best", "gain_db", "words"),
    [
        (69, 0.05, "Keep the apex angle: the best, 69°"),
        (60, 1.0, "Close the apex angle from 72° to 60° for about 1.0 dB"),
        (85, 0.5, "Open the apex angle from 72° to 85° for about 0.5 dB"),
    ],
)
def test_the_apex_angle_is_changed_only_for_a_gain_worth_having(best, gain_db, words):
    changes = {"best_apex_angle_deg": Estimate(best), "best_apex_gain_db": Estimate(gain_db)}
    assert advice(usual(), **changes)[-1].startswith(words)


def test_an_apex_angle_that_is_not_known_gets_no_advice():
    parameters, derived = reported(usual())
    assert not says(advise(usual(), parameters | {APEX: Estimate()}, derived, True), "apex")
