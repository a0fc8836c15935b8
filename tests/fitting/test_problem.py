"""How datasets come to share one set of unknowns. All the data are simulated."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import (
    ALPHA,
    APEX,
    BORESIGHT,
    V,
    assembled,
    current,
    fitted,
    joined,
    pattern,
    posed,
    spying,
    usual,
    with_sources,
)
from vantenna.core.errors import InputError
from vantenna.fitting.problem import Problem, pose
from vantenna.models import traveling_wave
from vantenna.models.dataset import Dataset


def with_loads(*ohms):
    return fitted(joined(*(assembled(truth=Truth(load=one)) for one in ohms)))


def test_an_unknown_varies_if_any_dataset_varies_it_and_else_is_the_first_ones():
    [seen], [unseen] = posed(V).datasets, posed(V, current()).datasets
    settings = assembled().settings
    for datasets in ((seen, unseen), (unseen, seen)):
        assert APEX in Problem.of(datasets, settings).free
    [longer] = posed(Truth(arm_length=3.0)).datasets
    both = Problem.of([seen, longer], settings).unknowns
    assert (both["arm_length_m"], both[APEX]) == tuple(
        posed(V).unknowns[n] for n in ("arm_length_m", APEX)
    )


def test_an_unknown_that_is_held_stays_so_with_other_datasets_and_goes_with_its_own():
    problem = posed(V, pattern(), current(), bounds={ALPHA: (0, 2)})
    held = problem.holding(ALPHA, 3.0).holding(BORESIGHT, 10.0)
    alone = held.with_datasets(held.datasets[1:])
    assert alone.complete({ALPHA: 1.0})[ALPHA] == 3.0 and BORESIGHT not in alone.unknowns


def test_given_values_are_brought_within_their_bounds():
    assert posed(V).complete({APEX: 500.0})[APEX] == 180


def test_the_best_matched_dataset_is_the_one_whose_known_resistor_reflects_least():
    fit = with_loads(1500.0, 330.0, 100.0)
    assert fit.problem.best_matched(fit.values) is fit.problem.datasets[1]
    problem = pose(joined(with_sources(assembled(), load=None), assembled()))
    assert problem.best_matched(problem.complete({})) is problem.datasets[1]


def test_a_lone_dataset_is_the_best_matched_with_no_current_worked_out():
    fit = usual()
    with spying(traveling_wave.TravelingWave, "currents") as currents:
        fit.problem.best_matched(fit.values)
    assert not currents.called


def test_only_a_dense_scan_is_thinned_for_the_search():
    problem = posed(V, pattern(V, Receiver(), np.arange(0, 360, 0.1)), current())
    dense, few = (len(one.readings.x) for one in problem.thinned().datasets)
    assert 300 < dense < 1000 and few == len(current().x)
    assert usual().problem.thinned() is usual().problem


def test_datasets_of_one_antenna_share_one_correction_term():
    problem = posed(V, pattern(), current())
    with spying(traveling_wave, "solve") as solve:
        first, second = problem.refreshed(problem.complete({})).datasets
    assert solve.call_count == 1 and first.antenna is second.antenna


def test_the_correction_term_is_that_of_the_best_matched_resistor_in_any_order():
    one, other = with_loads(1500.0, 330.0), with_loads(330.0, 1500.0)
    assert one.values[ALPHA] == pytest.approx(other.values[ALPHA], abs=0.003)


def test_a_receivers_scale_is_solved_for_within_its_bounds():
    fit = usual()
    values, [residual] = fit.problem.calibrated(fit.values | {"scale_np": 5.0})
    assert values["scale_np"] == pytest.approx(fit.values["scale_np"], abs=0.02)
    assert residual.std() == pytest.approx(fit.residuals[0].std(), rel=0.1)
    bounded = fit.problem.with_unknown(replace(fit.problem.unknowns["scale_np"], low=9.0))
    assert bounded.calibrated(fit.values)[0]["scale_np"] == 9


def test_the_derivatives_are_right_for_large_and_small_unknowns_alike():
    fit = usual()
    [jacobian] = fit.problem.jacobians(fit.values)
    for name, column in zip(fit.problem.free, jacobian.T, strict=True):
        step = 1e-5 * abs(fit.values[name])
        up, down = (
            fit.problem.residuals(fit.values | {name: fit.values[name] + x})[0]
            for x in (step, -step)
        )
        slope = (up - down) / (2 * step)
        assert np.linalg.norm(column - slope) < 0.01 * np.linalg.norm(slope), name


def test_a_step_stays_small_beside_its_value_however_wide_the_bounds():
    problem = usual().problem
    wide = problem.with_unknown(replace(problem.unknowns[ALPHA], high=1e9))
    assert 0 < wide.step(ALPHA, 0.0) <= wide.step(ALPHA, 0.8) < 1e-3


def test_a_derivative_costs_a_prediction_only_where_the_signal_depends_on_its_unknown():
    fit = fitted(assembled(pattern(), current()))
    with spying(Dataset, "predict") as predict:
        fit.problem.jacobians(fit.values)
    of_current = sum(call.args[0] is fit.problem.datasets[1] for call in predict.call_args_list)
    assert of_current <= 1 + len([APEX, "feed_gap_m", ALPHA, "zc_ohm", "zc_reactance_ohm"])


def test_free_unknowns_have_their_own_priors_and_those_of_the_antenna():
    fit = with_loads(470.0, 200.0)
    assert set(fit.problem.priors(fit.values)) == {"feed_gap_m", "zt_ohm", "zt_reactance_ohm"}
    assert "zt_ohm" not in fit.problem.holding("zt_ohm", 80.0).priors(fit.values)


def test_only_a_setting_of_a_numbered_boresight_needs_its_pattern():
    with pytest.raises(InputError, match="no boresight_2_deg: the fit has 1 pattern"):
        posed(V, fix={"boresight_2_deg": 0})
    assert "boresight_2_deg" not in posed(V, pattern(), pattern(), fix={"boresight_2_deg": 0}).free
    assert posed(V, current(), fix={BORESIGHT: 0, "distance_2_m": 5}).free


@pytest.mark.parametrize(("metres", "is_impossible"), [(0.002, True), (30, False), (2000, True)])
def test_arms_of_an_impossible_size_are_posed_at_a_usual_one(metres, is_impossible):
    problem = pose(assembled(antenna={"arm_length": metres}))
    arm = problem.datasets[0].antenna.currents(problem.complete({})).arm
    assert problem.has_impossible_size is is_impossible
    assert arm.wavenumber * arm.length / (2 * np.pi) == pytest.approx(
        2 if is_impossible else metres
    )
