"""χ² under given covariances, and the descent to its minimum. All the data are simulated."""

import warnings
from dataclasses import replace

import pytest

from tests.fitting.helpers import ALPHA, APEX, ZC, spying, usual
from vantenna.fitting.objective import Objective

ROUGH = {APEX: 75.0, ALPHA: 1.3, ZC: 500.0}
either_descent = pytest.mark.parametrize("descent", ["descend", "minimise"])


@either_descent
def test_a_descent_ends_well_within_the_noise_of_the_minimum_and_soon(descent):
    objective = usual().objective
    with spying(Objective, "jacobian") as steps:
        values, _ = getattr(objective, descent)(usual().values | ROUGH)
    assert objective.chi_square(values) == pytest.approx(usual().chi_square, abs=0.1)
    assert steps.call_count <= 10


@either_descent
def test_a_descent_from_the_minimum_does_not_polish_it(descent):
    objective = usual().objective
    with spying(Objective, "jacobian") as steps:
        getattr(objective, descent)(usual().values | {APEX: usual().values[APEX] + 0.01})
    assert steps.call_count <= 2


@either_descent
def test_a_descent_keeps_within_the_bounds(descent):
    problem = usual().problem
    bounded = problem.with_unknown(replace(problem.unknowns[APEX], low=73.0))
    values, _ = getattr(replace(usual().objective, problem=bounded), descent)(
        usual().values | ROUGH
    )
    assert values[APEX] == pytest.approx(73, abs=0.05)


@either_descent
def test_a_prior_as_firm_as_the_data_draws_the_fit_halfway(descent):
    fit, column = usual(), usual().problem.free.index(ZC)
    width = fit.parameter_covariance[column, column] ** 0.5
    priors = fit.objective.priors | {ZC: (fit.values[ZC] + 4 * width, width)}
    values, _ = getattr(replace(fit.objective, priors=priors), descent)(fit.values)
    assert values[ZC] - fit.values[ZC] == pytest.approx(2 * width, rel=0.1)


def test_a_descent_that_keeps_gaining_is_cut_short(monkeypatch):
    objective, residual, calls = usual().objective, Objective.residual, iter(range(100))
    monkeypatch.setattr(Objective, "residual", lambda *x: residual(*x) * 0.9 ** next(calls))
    assert objective.descend(usual().values | ROUGH, xtol=None, gtol=None)


def test_a_descent_can_start_from_no_residual_at_all_or_from_a_vast_one():
    fit = usual()
    for weight in (0.0, 1e9):
        objective = Objective(fit.problem, [lambda residual, w=weight: w * residual], {})
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            assert objective.descend(fit.values)[0][APEX] == pytest.approx(72, abs=0.5)
