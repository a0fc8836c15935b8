"""The nearest maximum of the likelihood. All the data are simulated."""

import numpy as np
import pytest

from benchmarks.simulated import Receiver
from tests.fitting.helpers import (
    ALPHA,
    APEX,
    ZC,
    V,
    assembled,
    fitted,
    pattern,
    rippled,
    spying,
    usual,
)
from vantenna.fitting import fit as module
from vantenna.fitting.fit import Fit, maximise
from vantenna.fitting.objective import Objective


def test_from_a_rough_start_the_noise_is_learnt_again_until_the_fit_settles():
    fit = fitted(assembled(), **{APEX: 78.0, ALPHA: 1.5, ZC: 500.0})
    assert fit.deviance == pytest.approx(usual().deviance, abs=8)


def test_the_correction_term_follows_the_fitted_apex_angle():
    fit = maximise(usual().problem.holding(APEX, 80.0), usual().values)
    wires = fit.problem.datasets[0].antenna.currents(fit.values).correction.solved.wires
    assert wires.tip[1] / wires.length == pytest.approx(np.sin(np.radians(40)), rel=0.03)


def test_a_fit_from_its_own_maximum_takes_one_round_and_goes_on_from_its_covariance():
    fit = usual()
    with spying(Objective, "minimise") as minimise, spying(module, "learn") as learn:
        maximise(fit.problem, fit.values, fit.covariances)
    assert minimise.call_count == 1 and learn.call_args.args[2] is fit.covariances[0]


def test_a_fit_that_never_settles_is_given_up(monkeypatch):
    fit, rounds = usual(), iter(range(1, 20))
    monkeypatch.setattr(Fit, "chi_square", property(lambda _: -100.0 * next(rounds)))
    assert maximise(fit.problem, fit.values).values[APEX] == pytest.approx(72, abs=0.3)


def test_the_jacobian_that_the_descent_ended_on_is_not_worked_out_again():
    fit = fitted(assembled())
    with spying(Objective, "jacobian") as jacobian:
        known = fit.jacobian
    afresh = Fit(fit.problem, fit.values, fit.covariances).jacobian
    assert not jacobian.called
    assert np.linalg.norm(known - afresh) < 1e-3 * np.linalg.norm(afresh)


def test_a_larger_residual_is_less_likely_though_its_own_covariance_absorbs_it():
    noisy = fitted(assembled(pattern(V, Receiver(0.6, -34))))
    assert noisy.chi_square == pytest.approx(usual().chi_square, rel=0.1)
    assert noisy.deviance - usual().deviance == pytest.approx(360 * np.log(4), rel=0.15)
    assert rippled(usual(), 0.03).deviance > usual().deviance + 20


def test_an_unknown_that_has_no_effect_is_left_as_wide_as_its_bounds():
    fit = fitted(assembled(bounds={"zt_ohm": (0, 100)}, correction=False))
    vars(fit)["jacobian"] = fit.jacobian * (np.array(fit.problem.free) != "zt_ohm")
    column = fit.problem.free.index("zt_ohm")
    assert np.sqrt(fit.parameter_covariance[column, column]) == pytest.approx(100)


def test_unknowns_that_do_exactly_the_same_leave_the_others_their_errors():
    fit = fitted(assembled())
    jacobian = 1e9 * fit.jacobian
    jacobian[:, -1] = jacobian[:, -2]
    vars(fit)["jacobian"] = jacobian
    variances = fit.parameter_covariance.diagonal()
    assert np.all(variances > 0) and variances[0] < 1e-18
