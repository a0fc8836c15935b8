"""Warnings about the description: what was assumed, and what no such antenna has."""

import math
from dataclasses import replace

import pytest

from tests.fitting.helpers import (
    V,
    assembled,
    between,
    current,
    fitted,
    outdoors,
    pattern,
    says,
    usual,
)
from vantenna.core.range import Range
from vantenna.core.result import Estimate
from vantenna.core.soil import SOILS
from vantenna.diagnosis import stated
from vantenna.diagnosis.stated import absurdities, assumptions, contradicted_apex, wide_feed

SLOPING = {"tip_height": 1.0, "height": 2.0}


@pytest.fixture(autouse=True)
def compiled_solver(monkeypatch):
    monkeypatch.setattr(stated, "slow_solver_warning", lambda: None)


def described(site=None, **antenna):
    return assembled(pattern(range=site or Range()), antenna=antenna)


def test_a_sound_and_whole_description_draws_no_warning():
    assembly = described(Range(pivot=0.7, height=0.5), load_capacitance=1e-12)
    assert [*assumptions(assembly), *absurdities(assembly)] == []


@pytest.mark.parametrize(
    ("antenna", "words"),
    [
        ({"end_length": None}, "end length was assumed"),
        ({"wire_radius": None}, "radius was assumed"),
        ({"wire_radius": 0.015}, "without its correction term"),
        ({"image_plane": True}, "taken to be endless"),
        (SLOPING, "soil was assumed"),
    ],
)
def test_each_assumption_is_stated(antenna, words):
    [found] = assumptions(described(**antenna))
    assert words in found


def test_resistors_to_ground_are_said_to_lie_outside_the_paper():
    [found] = assumptions(outdoors())
    assert "do not cover a V with its resistors to ground" in found


def test_a_soil_stated_with_the_antenna_or_with_its_range_is_not_assumed():
    soil = SOILS["perfect"]
    assert not list(assumptions(described(soil=soil, **SLOPING)))
    assert not list(assumptions(described(Range(soil=soil), **SLOPING)))


def test_an_assumption_that_the_fit_does_not_rest_on_goes_unsaid():
    assert not list(assumptions(assembled(current(), antenna={"image_plane": True})))
    assert not list(assumptions(assembled(antenna={"wire_radius": None}, correction=False)))


def test_a_slow_solver_is_mentioned_if_it_is_used(monkeypatch):
    monkeypatch.setattr(stated, "slow_solver_warning", lambda: "It is slow.")
    assert list(assumptions(assembled())) == ["It is slow."]
    assert not list(assumptions(assembled(correction=False)))


@pytest.mark.parametrize(
    ("degrees", "tolerance", "apex", "count"),
    [
        (75, None, between(71.8, 72.2), 1),
        (72.8, None, between(71.8, 72.2), 0),  # as a protractor is read
        (72.8, 0.1, between(71.8, 72.2), 1),
        (75, 4.0, between(71.8, 72.2), 0),
        (75, None, between(71.8, 76, 72), 0),
        (69, None, between(71.8, 76, 72), 1),
        (69, None, between(68, 72.2, 72), 0),
        (75, None, Estimate(), 0),
    ],
)
def test_a_stated_apex_angle_is_contradicted_only_beyond_what_both_allow(
    degrees, tolerance, apex, count
):
    tolerances = {"apex_angle": math.radians(tolerance)} if tolerance else {}
    antenna = described(apex_angle=math.radians(degrees), tolerances=tolerances).antenna
    assert says(contradicted_apex(antenna, apex), "contradicts the stated apex_angle") == count


def test_a_wide_feed_is_named_only_if_the_fit_found_it():
    wide = replace(usual(), values=usual().values | {"feed_gap_m": 0.15})
    assert says(wide_feed(wide), "about 150 mm between the arms")
    assert not list(wide_feed(usual()))
    assert not list(wide_feed(fitted(described(feed_gap=0.15))))


@pytest.mark.parametrize(
    ("site", "antenna", "words"),
    [
        (None, {"wire_radius": 1e-7}, "which no wire antenna has"),
        (None, {"wire_radius": 0.05}, "radius, 50 mm, is 0.05 λ"),
        (None, {"end_length": 2.5}, "longer than the arm"),
        (None, {"load_capacitance": 8e-12}, "capacitance of 8 pF"),
        (Range(pivot=400.0), {}, "pivot, 400 m"),
        (Range(pivot=-6.0), {}, "far outside the V"),
        (Range(height=0.2), {}, "too low for this method"),
    ],
)
def test_an_absurd_value_is_named(site, antenna, words):
    [found] = absurdities(described(site, **antenna))
    assert words in found


@pytest.mark.parametrize(
    ("site", "antenna"),
    [
        (None, {"arm_length": 0.5, "end_length": 0.75}),
        (None, {"end_length": 0.75 * V.arm_length}),
        (None, {"wire_radius": None}),
        (Range(height=0.2, soil=SOILS["perfect"]), {}),
    ],
)
def test_an_unusual_value_that_can_be_is_let_pass(site, antenna):
    assert not list(absurdities(described(site, **antenna)))


def test_an_apex_angle_that_was_not_stated_cannot_be_contradicted():
    assert not list(contradicted_apex(assembled().antenna, between(71.8, 72.2)))
