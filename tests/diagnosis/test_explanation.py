"""The likelihood-ratio test, as a score."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.stats import chi2, f

from benchmarks.simulated import Receiver
from tests.fitting.helpers import (
    V,
    assembled,
    current,
    fitted,
    pattern,
    posed,
    reread,
    rippled,
    surveyed,
    usual,
)
from vantenna.diagnosis.candidates import Candidate, Finding, RangeEffect
from vantenna.diagnosis.explanation import Explanation, critical_fall, threshold, with_candidates
from vantenna.fitting.goodness import goodness
from vantenna.models.effects.angle_error import AngleError
from vantenna.models.effects.echo import Echo


@dataclass(frozen=True)
class Stub(Candidate):
    repeats: bool = False
    plausible: bool = True
    change: float = 0.0
    corrected: bool = True

    def is_plausible(self, fit):
        return self.plausible

    def change_of_variable(self, fit, plain):
        return self.change

    def finding(self, fit):
        return Finding("stub", "", self.corrected)


def explained(fit, *candidates):
    return Explanation(fit, fit.problem, dict.fromkeys(candidates, 10.0))


def cost(fit, candidate):
    return explained(fit, candidate).score - fit.deviance


def with_three_more(problem):
    return RangeEffect(AngleError(problem.datasets[0].observable)).apply(problem)


def test_noise_passes_the_test_once_in_a_thousand_however_many_places_are_searched():
    assert chi2.sf(critical_fall(3), 3) == pytest.approx(0.001)
    assert 100 * chi2.sf(critical_fall(3, trials=100), 3) == pytest.approx(0.001)


def test_a_candidate_that_adds_no_unknown_must_do_as_much_as_one_that_adds_one():
    problem = posed(V)
    assert critical_fall(0) == pytest.approx(critical_fall(1))
    assert threshold(problem, problem) == pytest.approx(
        threshold(problem.holding("zc_ohm", 1), problem)
    )


@pytest.mark.parametrize("count", [24, 360])
def test_few_readings_raise_the_threshold_about_as_the_exact_f_test_does(count):
    problem = posed(V, pattern(V, Receiver(), np.linspace(0, 360, count, endpoint=False)))
    freedom = count - len(problem.free) - 3 - 2  # two more for the sizes of the noise
    exact = count * math.log1p(3 * f.isf(0.001, 3, freedom) / freedom)
    assert threshold(problem, with_three_more(problem)) == pytest.approx(exact, rel=0.1)


def test_more_unknowns_than_readings_never_pass():
    problem = posed(V, pattern(V, Receiver(), np.linspace(0, 360, 10, endpoint=False)))
    assert threshold(problem, with_three_more(problem)) > 100


def test_each_candidate_is_charged_for_its_own_unknowns_and_its_own_search():
    problem = posed(V)
    table = problem.datasets[0].observable
    _, thresholds = with_candidates(
        problem, [RangeEffect(Echo(table)), RangeEffect(AngleError(table))]
    )
    expected = [critical_fall(5, trials=100), critical_fall(3)]
    assert list(thresholds.values()) == pytest.approx(expected, rel=0.06)


def test_a_candidate_must_gain_more_while_a_smooth_residual_remains_unless_it_repeats():
    uneven = rippled(usual(), 0.015)
    assert [cost(usual(), Stub()), cost(uneven, Stub(repeats=True))] == pytest.approx([10, 10])
    assert 20 < cost(uneven, Stub()) < 50


def test_a_change_of_the_readings_unit_is_charged_to_the_score():
    assert cost(usual(), Stub(change=50.0)) == pytest.approx(60)


def test_what_cannot_be_never_scores_best():
    assert cost(usual(), Stub(plausible=False)) == math.inf
    impossible = assembled(antenna={"arm_length": 2000.0, "end_length": 250.0})
    assert explained(fitted(impossible)).score == math.inf


def test_a_doubtful_fit_is_incomplete_and_has_structure_even_with_no_smooth_residual():
    clean, doubtful = explained(usual()), explained(surveyed(usual(), poor_residual=0.001))
    assert (clean.is_complete, clean.has_structure) == (True, False)
    assert (doubtful.is_complete, doubtful.has_structure) == (False, True)
    assert explained(rippled(usual(), 0.01)).has_structure


def test_an_explanation_is_as_good_as_its_worst_dataset():
    joint = fitted(assembled(pattern(), current()))
    readings = joint.problem.datasets[0].readings
    spoilt = reread(joint, amplitude=readings.amplitude + 0.05 * (1 + np.sin(5 * readings.x)))
    assert explained(spoilt).is_doubtful
    assert explained(spoilt).misfit == goodness(spoilt)[0].misfit


def test_only_candidates_that_do_not_correct_the_fit_are_left_out_of_it():
    named = replace(Stub(), corrected=False)
    assert explained(usual(), Stub(), named).uncorrected == [named]
