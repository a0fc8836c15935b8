"""Whether the scans of a joint fit tell of one antenna. All the data are simulated."""

from dataclasses import replace
from unittest.mock import Mock, patch

import numpy as np
import pytest

from benchmarks.simulated import Truth
from tests.fitting.helpers import (
    APEX,
    ZC,
    assembled,
    current,
    fitted,
    joined,
    pattern,
    rippled,
    surveyed,
    usual,
    with_sources,
)
from vantenna.diagnosis import agreement
from vantenna.diagnosis.agreement import find_disagreement, is_better_apart
from vantenna.fitting.goodness import goodness
from vantenna.models.dataset import Dataset

OTHER = Truth(zc_ohm=500.0)


def with_ripple(scan, size_db, rate=5):
    return replace(scan, level_db=scan.level_db + size_db * np.sin(rate * scan.x))


@pytest.fixture(scope="module")
def at_odds():
    return fitted(assembled(pattern(), current(OTHER)))


@pytest.fixture(scope="module")
def two_resistors():
    """The second pattern is of an antenna with another Δ."""
    other = assembled(truth=Truth(apex_angle_deg=75.0, load=200.0))
    return fitted(joined(assembled(), other))


def test_scans_of_two_antennas_are_each_given_their_own_values(at_odds):
    found = find_disagreement(at_odds)
    assert [fit.values[ZC] for fit in found.fits] == pytest.approx([660, 500], rel=0.04)
    first, second = found.finding.sentence.split("; ")
    assert first.startswith("The pattern and the current disagree: the pattern gives Δ = 72.")
    assert second.startswith("the current gives α = ")


def test_a_current_alone_is_fitted_at_the_apex_angle_that_the_pattern_showed(at_odds):
    alone = find_disagreement(at_odds).fits[1]
    assert alone.values[APEX] == pytest.approx(at_odds.values[APEX])


def test_patterns_with_different_resistors_are_told_apart_by_those(two_resistors):
    sentence = find_disagreement(two_resistors).finding.sentence
    assert sentence.startswith("The pattern with 470 Ω and the pattern with 200 Ω disagree")


def test_more_than_two_groups_are_not_listed_twice():
    other = assembled(truth=Truth(apex_angle_deg=75.0, load=200.0))
    found = find_disagreement(fitted(joined(assembled(pattern(), current()), other)))
    assert found.finding.sentence.startswith("The measurements disagree: the pattern with 470")


def test_scans_that_are_predicted_with_each_others_help_are_not_fitted_apart(two_resistors):
    [survey, _] = surveyed(two_resistors, stands_alone=False).surveys
    with patch.object(Dataset, "survey", return_value=survey):
        assert find_disagreement(replace(two_resistors)) is None


def test_nothing_is_refitted_for_one_scan_or_for_scans_that_leave_only_noise(monkeypatch):
    monkeypatch.setattr(agreement, "search", search := Mock())
    assert find_disagreement(rippled(usual(), 0.03)) is None
    assert find_disagreement(fitted(assembled(pattern(), current()))) is None
    assert not search.called


def test_scans_of_one_antenna_agree_though_one_leaves_a_smooth_residual():
    joint = fitted(assembled(with_ripple(pattern(), 0.5), current()))
    assert goodness(joint)[0].systematic
    assert find_disagreement(joint) is None


def test_a_scan_that_fits_no_v_is_singled_out_from_one_that_does(rng):
    scan = current()
    noisy = replace(scan, level_db=scan.level_db + 5 * rng.normal(size=len(scan.x)))
    found = find_disagreement(fitted(assembled(pattern(), noisy)))
    assert "the pattern alone fits this antenna, but the current does not" in found.finding.sentence
    assert found.fits == ()


def test_scans_of_which_none_fits_a_v_are_not_said_to_disagree():
    scans = with_ripple(pattern(), 6, 14), with_ripple(current(), 6, 25)
    assert find_disagreement(fitted(assembled(*scans))) is None


def test_disagreement_beats_an_effect_only_if_it_is_likelier_and_leaves_no_residual(at_odds):
    apart = sum(fit.deviance for fit in find_disagreement(at_odds).fits)
    assert is_better_apart(at_odds, Mock(deviance=apart + 5))
    assert not is_better_apart(at_odds, Mock(deviance=apart - 5))
    hopeless = Mock(deviance=np.inf)
    assert not is_better_apart(usual(), hopeless)
    uneven = fitted(assembled(with_ripple(pattern(), 0.5), current(OTHER)))
    assert find_disagreement(uneven) and not is_better_apart(uneven, hopeless)


def test_a_scan_whose_resistor_is_not_stated_is_named_without_one():
    other = with_sources(assembled(truth=Truth(apex_angle_deg=75.0)), load=None)
    sentence = find_disagreement(fitted(joined(assembled(), other))).finding.sentence
    assert sentence.startswith("The pattern with 470 Ω and the pattern disagree")


def test_asking_twice_of_one_fit_refits_its_scans_once(at_odds):
    assert find_disagreement(at_odds) is find_disagreement(at_odds)
