"""How starts are found and ranked. All the data are simulated."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import (
    ALPHA,
    APEX,
    BORESIGHT,
    DEGREES,
    V,
    as_modelled,
    assembled,
    fitted,
    pattern,
    posed,
    reread,
    spying,
    usual,
)
from vantenna.diagnosis.candidates import RangeEffect
from vantenna.fitting.problem import Problem, pose
from vantenna.fitting.starts import Ranking, size_seeds
from vantenna.models.effects.echo import Echo

ARM, VELOCITY = "arm_length_m", "velocity_factor"


def cost(fit, **values):
    return Ranking(fit.problem).rated(fit.values | values).cost


def reflection(problem, values):
    return problem.datasets[0].antenna.currents(values).arm.reflection


def readings():
    return usual().problem.datasets[0].readings


def test_a_start_is_rated_alike_whatever_scale_it_comes_with():
    assert cost(usual(), scale_np=3.0) == pytest.approx(cost(usual()))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_start_that_cannot_be_worked_out_ranks_last():
    assert cost(usual(), **{ALPHA: np.nan}) == np.inf


def test_spikes_hardly_count_in_a_rating_and_flagged_or_overloaded_readings_not_at_all():
    hit = np.isin(DEGREES, np.argsort(readings().amplitude)[:40:10])
    amplitude = readings().amplitude + 0.9 * hit
    assert cost(reread(usual(), amplitude=amplitude)) < cost(usual()) + 300
    for flags in ("suspect", "saturated"):
        assert cost(reread(usual(), amplitude=amplitude, **{flags: hit})) < cost(usual()) + 2


def test_spikes_hardly_draw_a_rough_descent():
    fit = reread(usual(), amplitude=readings().amplitude + 0.9 * (DEGREES % 12 == 0))
    found = Ranking(fit.problem).descended(fit.values | {APEX: 75.0})
    assert found.values[APEX] == pytest.approx(72, abs=0.5)
    assert found.values["floor_power"] < 0.02**2


def test_an_error_in_a_weak_lobe_counts_for_more_than_the_same_in_the_beam():
    order = np.argsort(readings().amplitude)
    weak, strong = (
        cost(reread(usual(), amplitude=readings().amplitude + 0.05 * np.isin(DEGREES, places)))
        for places in (order[50:70], order[-40:-20])
    )
    assert weak - cost(usual()) > 1.4 * (strong - cost(usual()))


def test_a_rough_descent_has_the_correction_term_and_stops_early():
    problem = posed(V)
    start = Ranking(problem).rated(usual().values | {APEX: 76.0})
    with spying(type(problem), "jacobians") as steps:
        found = Ranking(problem).descended(start.values)
    assert found.problem.datasets[0].antenna.currents(found.values).correction
    assert found.cost < start.cost / 2 and steps.call_count <= 6


@pytest.mark.parametrize("acting", [60.0, 180 + 150j, 2000.0])
def test_the_best_trial_termination_reflects_about_as_the_true_one_does(acting):
    truth = Truth(load=acting)
    problem = posed(V, pattern(truth))
    best = Ranking(problem).terminations(usual().values)[0]
    assert abs(reflection(problem, best.values) - truth.arm.reflection) < 0.33


def test_other_currents_are_tried_with_strong_reflections_and_with_more_and_less_loss():
    problem = usual().problem
    others = Ranking(problem).other_currents(usual().values)
    assert max(abs(reflection(problem, one)) for one in others) > 0.6
    assert min(one[ALPHA] for one in others) < 0.3 < 2 < max(one[ALPHA] for one in others)


def test_the_widest_scan_finds_the_apex_angle_and_each_other_only_its_own_boresight():
    turned = replace(V, boresight_deg=20.0)
    narrow = pattern(turned, Receiver(), np.arange(50.0, 110))
    problem = posed(V, narrow, pattern())
    with spying(type(problem.datasets[0].observable), "locate") as locate:
        found = Ranking(problem).located({}, 3)
    first, *others = locate.call_args_list
    assert first.args[2] is problem.datasets[1].readings
    assert not any(call.args[3][APEX].vary for call in others)
    assert len(found) == 3
    assert (found[0].values[APEX], found[0].values["boresight_2_deg"]) == pytest.approx(
        (72, 143), abs=5
    )


def test_an_echos_phase_is_turned_to_its_best_and_no_other_angle_is():
    problem = RangeEffect(Echo(usual().problem.datasets[0].observable)).apply(usual().problem)
    fit = as_modelled(problem, usual().values | {"echo_level_db": -15.0})
    ranking = Ranking(fit.problem)
    with spying(Ranking, "rated") as rated:
        found = ranking.rephased(fit.values | {"echo_phase_deg": 130.0})
    assert (found["echo_phase_deg"] + 180) % 360 == pytest.approx(180, abs=20)
    assert rated.call_count == 5


def test_a_rough_descent_from_far_off_takes_no_step_uphill():
    problem = RangeEffect(Echo(usual().problem.datasets[0].observable)).apply(usual().problem)
    fit = as_modelled(problem, usual().values | {"echo_level_db": -12.0})
    start = fit.values | {"echo_phase_deg": 60.0, APEX: 77.0}
    with spying(Problem, "residuals") as steps, spying(Problem, "jacobians") as taken:
        Ranking(fit.problem).descended(start)
    assert steps.call_count <= taken.call_count + 1


def test_a_receivers_phase_is_solved_for_and_needs_no_trials():
    fit = fitted(assembled(V.current(np.random.default_rng(1))))
    with spying(Ranking, "rated") as rated:
        Ranking(fit.problem).rephased(fit.values)
    assert rated.call_count == 1


def test_a_freed_size_is_tried_in_steps_well_under_a_wavelength_of_arm():
    assert len(size_seeds(posed(V))) == 1
    metres = np.sort([one[ARM] for one in size_seeds(posed(V, free=(ARM,)))])
    assert metres[0] < 1.4 and metres[-1] > 2.9 and np.diff(metres).max() < 0.3
    assert 2.0 in metres and len(metres) < 40


def test_the_grid_over_two_sizes_of_a_long_arm_stays_small():
    long = assembled(antenna={"arm_length": 25.0}, free=(ARM, VELOCITY))
    assert 100 < len(size_seeds(pose(long))) < 300


def test_located_starts_are_ranked_by_the_whole_model(
    monkeypatch,
):
    found = [{APEX: 40.0, BORESIGHT: 10.0}, {APEX: 72.0, BORESIGHT: 143.0}]
    monkeypatch.setattr(type(usual().problem.datasets[0].observable), "locate", lambda *_: found)
    assert Ranking(usual().problem).located({}, 2)[0].values[APEX] == 72
