"""Whether the stated resistor suits the data, and what a fitted Z_C rests on."""

from dataclasses import replace

import pytest

from benchmarks.simulated import Truth
from tests.fitting.helpers import (
    ZC,
    as_modelled,
    assembled,
    between,
    fitted,
    grounded,
    intervals,
    joined,
    outdoors,
    says,
    usual,
    with_sources,
)
from vantenna.core.result import Estimate
from vantenna.diagnosis.load import find_wrong_load, is_doubtful_load, load_cautions
from vantenna.fitting.problem import pose

ANTENNA = assembled().antenna
ANY_WIRE = replace(ANTENNA, wire_radius=None)


def acting(low, high):
    """The resistors act as between so many times their stated value."""
    return {**intervals(usual()), "acting_share": between(low, high)}


def cautions(fit, antenna=ANTENNA, estimates=None, zc=None):
    estimates = estimates or intervals(fit)
    return list(load_cautions(antenna, fit, estimates, zc or estimates[ZC]))


@pytest.mark.parametrize(
    ("low", "high", "is_wrong"),
    [(1.5, 1.6, True), (0.6, 0.68, True), (1.2, 1.3, False), (1.3, 2.5, False), (0.3, 0.8, False)],
)
def test_a_part_is_wrong_if_all_that_it_may_act_as_is_far_from_the_stated(low, high, is_wrong):
    assert bool(find_wrong_load(ANTENNA, usual(), acting(low, high))) is is_wrong


def test_a_part_whose_action_is_not_measured_is_not_doubted():
    assert find_wrong_load(ANTENNA, usual(), {}) is None


def test_a_part_must_be_further_off_on_an_unknown_wire_or_by_the_closed_form():
    closed = fitted(assembled(correction=False))
    for antenna, fit in ((ANY_WIRE, usual()), (ANTENNA, closed)):
        assert not find_wrong_load(antenna, fit, acting(1.5, 1.6))
        assert find_wrong_load(antenna, fit, acting(2.0, 2.1))


@pytest.mark.parametrize(
    ("share", "ohms", "hints"),
    [(0.52, 240, (1, 0)), (0.2, 94, (0, 0)), (2.0, 940, (0, 0)), (4.0, 1900, (0, 1))],
)
def test_a_wrong_part_is_named_with_its_value_and_the_likely_mistake(share, ohms, hints):
    found = find_wrong_load(ANTENNA, usual(), acting(share - 0.01, share + 0.01))
    assert found.cause == "load" and f"about {ohms} Ω, not as the stated 470 Ω" in found.sentence
    assert ("not both together" in found.sentence, "open resistor, 2 m" in found.sentence) == hints


def test_a_part_a_little_off_is_doubted_only_on_a_known_wire():
    assert is_doubtful_load(ANTENNA, usual(), acting(1.15, 1.25))
    assert not is_doubtful_load(ANTENNA, usual(), acting(1.03, 1.07))
    assert not is_doubtful_load(ANY_WIRE, usual(), acting(1.15, 1.25))
    assert says(cautions(usual(), estimates=acting(1.15, 1.25)), "act as 564 Ω on such a wire")
    assert not says(cautions(usual()), "on such a wire")


def test_an_impedance_that_was_not_fitted_draws_no_warning_of_what_it_rests_on():
    at_bound = replace(between(600, 700), status="at_bound")
    assert cautions(usual())
    for zc in (Estimate(), Estimate(660.0, status="fixed"), at_bound):
        assert cautions(usual(), zc=zc) == []


@pytest.mark.parametrize(("end_length", "count"), [(0.1, 1), (0.2, 0), (0.4, 1), (0.75, 0)])
def test_an_end_far_from_an_odd_quarter_wavelength_is_warned_of(end_length, count):
    fit = fitted(assembled(truth=Truth(end_length=end_length)))
    assert says(cautions(fit), f"{end_length:.2f} λ long, far from a quarter") == count


def test_a_tolerance_is_asked_of_each_resistor_that_lacks_one_but_not_of_a_short():
    stated = with_sources(assembled(), load_tolerance=0.01)
    with_a_short = joined(stated, assembled(truth=Truth(load=0.0)))
    assert says(cautions(usual()), 'like load = "470 ohm ± 1 %"')
    assert not says(cautions(fitted(with_a_short)), "tolerance")


def test_the_capacitance_is_asked_for_if_the_usual_one_would_matter():
    narrow, wide = between(659, 661), between(600, 720)
    assert says(cautions(usual(), zc=narrow), "Give load_capacitance")
    assert not says(cautions(usual(), zc=wide), "capacitance")
    stated = replace(ANTENNA, load_capacitance=0.0)
    assert not says(cautions(usual(), stated, zc=narrow), "capacitance")
    no_resistor = fitted(with_sources(assembled(model="full-wave"), load=None), load_ohm=470)
    assert not says(cautions(no_resistor), "capacitance")


def test_rods_rest_on_the_stated_resistor_unless_it_was_also_shorted():
    both = joined(outdoors(), with_sources(outdoors(), load=0))
    [found] = cautions(grounded(), both.antenna)
    assert "only the sum of rod and resistor" in found
    assert cautions(as_modelled(pose(both), grounded().values), both.antenna) == []
