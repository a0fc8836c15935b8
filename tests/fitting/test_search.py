"""From no starting values to the greatest likelihood, and its rivals. All is simulated."""

from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import (
    ALPHA,
    APEX,
    BORESIGHT,
    ZC,
    V,
    assembled,
    fitted,
    pattern,
    posed,
    rippled,
    spying,
    surveyed,
    usual,
)
from vantenna.fitting import search as module
from vantenna.fitting.objective import Objective
from vantenna.fitting.problem import pose
from vantenna.fitting.search import first_minima, search, with_other_maxima
from vantenna.fitting.starts import Ranking, Start


def near(fit, cost=100.0, **values):
    return Start(fit.problem, fit.values | values, cost)


def work(fit, *minima):
    """The descents and the full fits that it takes to weigh these minima against a fit."""
    with spying(Objective, "descend") as descents, spying(module, "maximise") as fits:
        with_other_maxima(fit, minima)
    return descents.call_count, fits.call_count


@pytest.fixture(scope="module")
def straight():
    """A straight wire, which fits as well facing either way."""
    truth = Truth(apex_angle_deg=180.0)
    return fitted(assembled(truth=truth), truth)


def test_sound_data_need_few_descents_and_one_fit():
    problem = posed(V)
    with spying(Ranking, "descended") as descents, spying(module, "maximise") as fits:
        [fit] = search(problem)
    assert fit.deviance == pytest.approx(usual().deviance, abs=3)
    assert (descents.call_count, fits.call_count) == (1, 1)


def test_no_descent_is_made_from_a_start_far_worse_than_the_cost_to_beat():
    ranking = Ranking(usual().problem)
    least = first_minima(ranking, [{}])[0].cost
    with spying(Ranking, "descended") as descents:
        assert first_minima(ranking, [{}], to_beat=least / 10) == []
    assert not descents.called


def test_a_minimum_that_does_not_beat_the_cost_is_not_given(monkeypatch):
    monkeypatch.setattr(Ranking, "descended", lambda *_: near(usual(), cost=2e4))
    assert first_minima(Ranking(usual().problem), [{}], to_beat=1e4) == []


def test_a_few_seeds_give_several_starts_each_and_a_grid_of_them_one_each():
    ranking, counts = Ranking(usual().problem), []
    for seeds in ([{}], [{}] * 20):
        with spying(Ranking, "located") as located, spying(Ranking, "descended") as descents:
            first_minima(ranking, seeds)
        counts.append(located.call_args.args[2])
    assert counts[0] > counts[1] == 1 and descents.call_count <= 3


def test_a_freed_size_is_sought_over_its_range_unless_a_seed_gives_it():
    problem = pose(assembled(antenna={"arm_length": 1.5}, free=("arm_length_m",)))
    assert search(problem)[0].values["arm_length_m"] == pytest.approx(2, abs=0.02)
    with spying(Ranking, "located") as located:
        search(problem, {"arm_length_m": 2.0})
    assert located.call_count == 1


def test_a_maximum_as_likely_as_the_best_is_kept_beside_it(straight):
    first, second = search(straight.problem)
    assert abs(first.values[BORESIGHT] - second.values[BORESIGHT]) == pytest.approx(180, abs=1)


def test_a_likelier_maximum_takes_the_fits_place_and_the_worse_one_is_dropped():
    backwards = fitted(assembled(), **{BORESIGHT: V.boresight_deg + 180})
    [found] = with_other_maxima(backwards, [near(usual())])
    assert found.values[BORESIGHT] % 360 == pytest.approx(V.boresight_deg, abs=0.3)


def test_a_minimum_at_the_fit_even_a_turn_away_costs_nothing():
    turned = usual().values[BORESIGHT] + 360
    assert work(usual(), near(usual(), **{BORESIGHT: turned})) == (0, 0)


def test_a_minimum_that_descends_to_the_fit_or_stays_far_less_likely_is_not_fitted():
    assert work(usual(), near(usual(), **{ZC: usual().values[ZC] + 360})) == (1, 0)
    assert work(usual(), near(usual(), **{BORESIGHT: 323.0})) == (1, 0)


def test_one_minimum_is_weighed_for_each_valley_and_none_that_is_hopeless():
    def start(degrees, cost=100.0, **more):
        return near(usual(), cost, **{BORESIGHT: degrees}, **more)

    assert work(usual(), start(323.0), start(323.5, 101, scale_np=2.0))[0] == 1
    assert work(usual(), start(323.0), start(233.0, 150))[0] == 2
    assert work(usual(), start(233.0, 900), start(323.0))[0] == 1


def test_a_rival_that_ends_up_at_the_best_fit_is_not_kept_twice(straight, monkeypatch):
    monkeypatch.setattr(module, "maximise", lambda *_: replace(straight))
    assert len(with_other_maxima(straight, [near(straight, **{BORESIGHT: 323.4})])) == 1


def test_the_weaker_the_data_the_further_the_search_looks():
    def tried(fit):
        with spying(Ranking, "terminations") as loads, spying(Ranking, "located") as angles:
            with_other_maxima(fit)
        at_the_fit = any(call.args[1] is fit.values for call in loads.call_args_list)
        return at_the_fit, angles.call_count

    assert tried(usual()) == (False, 0)
    assert tried(rippled(usual(), 0.015)) == (True, 0)
    at_the_fit, scans = tried(surveyed(usual(), remedy="Measure all the way round"))
    assert at_the_fit and scans > 1


def test_a_fit_that_is_far_off_finds_the_true_angles_by_itself():
    lost = fitted(assembled(), **{APEX: 140.0, BORESIGHT: 20.0})
    assert lost.deviance > usual().deviance + 100
    assert with_other_maxima(lost)[0].values[ZC] == pytest.approx(usual().values[ZC], rel=0.01)


def test_a_main_lobe_alone_is_searched_widely_with_a_bounded_effort():
    problem = posed(V, pattern(V, Receiver(), V.boresight_deg + np.arange(-20.0, 21)))
    with spying(Ranking, "descended") as descents:
        search(problem)
    assert 5 < descents.call_count <= 16


def test_each_stage_of_the_first_search_goes_on_with_its_hopeful_starts_alone(monkeypatch):
    ranking, lost = Ranking(usual().problem), {BORESIGHT: 20.0}
    located = [
        near(usual(), 900, **lost),
        near(usual(), 100),
        near(usual(), 110),
        near(usual(), 120),
    ]
    lossier = [[near(usual(), 900, **lost)], [near(usual(), 100)], [near(usual(), 110)]]
    ended = [[near(usual(), 900, **lost)], [near(usual(), 100)]]
    monkeypatch.setattr(Ranking, "located", lambda *_: located)
    monkeypatch.setattr(Ranking, "losses", Mock(side_effect=lossier))
    monkeypatch.setattr(Ranking, "terminations", terminations := Mock(side_effect=ended))
    with spying(Ranking, "descended") as descents:
        first_minima(ranking, [{}])
    assert terminations.call_count == 2
    assert [call.args[1][BORESIGHT] for call in descents.call_args_list] == [
        usual().values[BORESIGHT]
    ]


def test_minima_that_are_hopeless_beside_the_best_or_in_its_valley_are_not_weighed(monkeypatch):
    minima = [near(usual()), near(usual(), 101, **{APEX: 73.0}), near(usual(), 900, **{APEX: 20.0})]
    monkeypatch.setattr(module, "first_minima", lambda *_: minima)
    with spying(Objective, "descend") as descents:
        search(usual().problem)
    assert not descents.called


def test_the_wider_search_descends_once_into_each_valley(monkeypatch):
    crowded, lone = near(usual(), 100, **{APEX: 60.0}), near(usual(), 101, **{APEX: 90.0})
    monkeypatch.setattr(Ranking, "terminations", lambda *_: [crowded] * 3)
    monkeypatch.setattr(Ranking, "located", lambda *_: [crowded] * 6 + [lone])
    with spying(Ranking, "descended") as descents:
        with_other_maxima(surveyed(usual(), remedy="Measure all the way round"))
    assert [call.args[1][APEX] for call in descents.call_args_list] == [60, 90]


def test_a_lossy_antenna_is_started_from_a_high_loss():
    problem = posed(Truth(alpha_db_per_wavelength=3.0))
    with spying(Ranking, "descended") as descents:
        first_minima(Ranking(problem), [{}])
    assert descents.call_args_list[0].args[1][ALPHA] > 2


def test_a_hopeless_angle_is_not_tried_with_other_losses(monkeypatch):
    monkeypatch.setattr(Ranking, "located", lambda *_: [near(usual(), 100), near(usual(), 900)])
    with spying(Ranking, "losses") as losses:
        first_minima(Ranking(usual().problem), [{}])
    assert losses.call_count == 1


def test_the_best_seed_is_followed_wherever_it_stands_and_the_best_minimum_comes_first(monkeypatch):
    sizes = [{"arm_length_m": metres} for metres in (1.35, 1.45, 2.75, 2.9, 2.0)]
    ranking = Ranking(posed(V, free=("arm_length_m",)))
    with spying(Ranking, "losses") as losses:
        first_minima(ranking, sizes)
    assert losses.call_args_list[0].args[1]["arm_length_m"] == 2
    monkeypatch.setattr(Ranking, "located", lambda *_: [near(usual()), near(usual())])
    ends = [near(usual(), 50), near(usual(), 40)]
    monkeypatch.setattr(Ranking, "descended", Mock(side_effect=ends))
    assert first_minima(Ranking(usual().problem), [{}]) == ends[::-1]
