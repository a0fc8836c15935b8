"""The likelihood's low-rank algebra against a dense matrix, and what it learns of a residual."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from benchmarks.simulated import Receiver
from tests.fitting.helpers import V, assembled, fitted, pattern, reread, rippled, spying, usual
from vantenna.fitting.covariance import Covariance, learn

COUNT = 40
GROUP = np.array([0, 0, 0, 0, 1, 1, 1])


@pytest.fixture(params=[[], [3, 17, 18]], ids=["all kept", "some left out"])
def covariance(request, rng):
    kept = ~np.isin(np.arange(COUNT), request.param)
    noise, basis = 10 ** rng.uniform(-4, -1, COUNT), 0.1 * rng.normal(size=(COUNT, len(GROUP)))
    return Covariance(np.ones(4), noise, basis, GROUP, kept, np.zeros(COUNT, bool))


def dense(covariance):
    basis = covariance.basis[covariance.kept]
    return np.diag(covariance.noise[covariance.kept]) + basis @ basis.T


def test_whitening_inverts_the_covariance_and_ignores_what_is_left_out(covariance, rng):
    root, kept = covariance.whiten(np.eye(COUNT)), covariance.kept
    expected = np.zeros((COUNT, COUNT))
    expected[np.ix_(kept, kept)] = np.linalg.inv(dense(covariance))
    np.testing.assert_allclose(root.T @ root, expected, atol=1e-7)
    residual = rng.normal(size=COUNT)
    np.testing.assert_allclose(covariance.whiten(residual), root @ residual, atol=1e-9)


def test_the_normalisation_is_the_log_determinant(covariance):
    assert covariance.normalisation == pytest.approx(np.linalg.slogdet(dense(covariance))[1])


def test_an_outlier_costs_its_prior_probability(covariance):
    one = replace(covariance, outliers=np.arange(COUNT) == 3)
    cost = one.normalisation - covariance.normalisation + np.log(2 * np.pi)
    assert np.exp(-cost / 2) == pytest.approx(0.003)


def test_the_smooth_parts_are_the_posterior_means(covariance, rng):
    residual, basis, kept = rng.normal(size=COUNT), covariance.basis, covariance.kept
    weights = basis[kept].T @ np.linalg.solve(dense(covariance), residual[kept])
    expected = [basis @ np.where(np.equal(GROUP, j), weights, 0) for j in (0, 1)]
    np.testing.assert_allclose(covariance.smooth_parts(residual), expected, atol=1e-9)


def test_the_evidence_of_a_discrepancy_is_a_likelihood_ratio(covariance, rng):
    residual, kept = 0.1 * rng.normal(size=COUNT), covariance.kept
    both, noise_alone = (
        multivariate_normal(cov=matrix).logpdf(residual[kept])
        for matrix in (dense(covariance), np.diag(covariance.noise[kept]))
    )
    assert covariance.evidence_of_discrepancy(residual) == pytest.approx(2 * (both - noise_alone))


PLACES = np.arange(360)


def level(fit=None):
    """What the receiver would read with no noise."""
    fit = fit or usual()
    return fit.problem.datasets[0].readings.amplitude + fit.residuals[0]


def learnt(amplitude, fit=None, **changes):
    return reread(fit or usual(), amplitude=amplitude, **changes).covariances[0]


def discrepancy(covariance):
    return np.sqrt(np.mean(np.sum(covariance.basis**2, axis=1)))


@pytest.mark.parametrize(("floor", "share"), [(0.01, 0.0), (0.002, 0.05), (0.02, 0.1)])
def test_the_floors_noise_is_told_from_that_in_proportion_to_the_level(rng, floor, share):
    sigma = np.hypot(floor, share * level())
    found = learnt(level() + sigma * rng.normal(size=360))
    assert np.sqrt(found.noise) == pytest.approx(sigma, rel=0.4)
    assert discrepancy(found) < 0.6 * sigma.max() and found.outliers.sum() <= 1


def test_a_smooth_residual_is_learnt_as_a_discrepancy():
    assert discrepancy(rippled(usual(), 0.03).covariances[0]) == pytest.approx(0.021, rel=0.3)


def test_noiseless_readings_are_still_allowed_the_models_own_error():
    found = learnt(level())
    assert discrepancy(found) > 0.001 and np.sqrt(found.noise.min()) > 0.0003


@pytest.mark.parametrize("shape", [np.cos, np.sin])
def test_a_larger_smooth_error_is_taken_to_bring_more_white_error_with_it(shape):
    psi = usual().problem.datasets[0].argument(usual().values)
    found = learnt(level() + 0.05 * shape(5 * psi))
    assert np.sqrt(found.noise.min()) > 0.2 * discrepancy(found) > 0.005


def test_learning_can_go_on_from_readings_that_had_no_noise():
    noiseless, [dataset] = learnt(level()), usual().problem.datasets
    again = learn(dataset, usual().values, noiseless)
    assert again.noise == pytest.approx(usual().covariances[0].noise, rel=0.2)


def test_the_noise_is_never_less_than_the_file_states_and_more_if_it_shows(rng):
    stated = np.where(PLACES % 2, 0.1, 0.01)
    quiet, loud = (
        learnt(level() * (1 + times * stated * rng.normal(size=360)), stated=stated)
        for times in (0.1, 2)
    )
    beam = (level() > 0.3) & (stated == 0.1)
    assert np.sqrt(quiet.noise[beam]) == pytest.approx(0.1 * level()[beam], rel=0.1)
    assert np.sqrt(loud.noise[beam]) == pytest.approx(0.2 * level()[beam], rel=0.3)


def test_a_reading_is_set_aside_from_about_four_or_five_standard_deviations(rng):
    noise = 0.01 * rng.normal(size=360).clip(-2.5, 2.5)
    noise[[20, 200]] = 0.03, 0.065
    assert np.flatnonzero(learnt(level() + noise).outliers).tolist() == [200]


def test_many_outliers_do_not_pass_for_noise(rng):
    hit = PLACES % 5 == 0
    amplitude = usual().problem.datasets[0].readings.amplitude
    assert learnt(amplitude + hit * rng.uniform(0.3, 0.6, 360)).outliers[hit].all()


def test_noise_so_great_that_any_reading_could_be_a_spike_does_not_set_all_aside(rng):
    assert learnt(level() + 300 * rng.normal(size=360)).kept.mean() >= 0.5


def test_a_reading_is_judged_by_the_others_and_not_by_a_curve_that_it_bends():
    fit = fitted(assembled(pattern(V, Receiver(0.001, -100), np.arange(0.0, 360, 8))))
    [dataset], spike = fit.problem.datasets, np.arange(45) == 30
    spiked = dataset.with_readings(replace(dataset.readings, amplitude=level(fit) + 0.012 * spike))
    assert learn(spiked, fit.values, fit.covariances[0]).outliers[spike].all()


def test_a_reading_that_was_set_aside_comes_back_once_it_fits():
    wrongly = replace(usual().covariances[0], outliers=PLACES % 30 == 0)
    assert not learn(usual().problem.datasets[0], usual().values, wrongly).outliers.any()


def test_overloaded_readings_are_left_out_and_are_no_outliers():
    saturated = level() > 0.7
    found = learnt(np.minimum(level(), 0.7), saturated=saturated)
    assert not (found.kept | found.outliers)[saturated].any()


@pytest.fixture(scope="module")
def clipped():
    """Readings of 0.01 RMS noise, of which the lowest half are clipped, and one is a dropout."""
    amplitude = level() + 0.01 * np.random.default_rng(4).normal(size=360)
    amplitude[level().argmax()], floor = 0.0, np.median(level())
    return amplitude <= floor, learnt(np.maximum(amplitude, floor), clipped=amplitude <= floor)


def test_clipped_readings_count_as_limits_but_are_no_samples_of_the_noise(clipped):
    limits, found = clipped
    assert np.sqrt(found.noise[~limits]) == pytest.approx(0.01, rel=0.3)
    assert found.outliers[level().argmax()] and found.kept.sum() >= 358
    assert not found.basis[limits].any()


def test_a_limit_is_allowed_the_discrepancy_as_noise_of_its_own():
    low = level() < 0.05
    smooth = 0.05 * np.cos(5 * usual().problem.datasets[0].argument(usual().values))
    found = learnt(np.where(low, 0.05, level() + smooth), clipped=low)
    assert found.noise[low].min() > 3 * found.noise[~low].min()


def test_learning_stops_once_it_has_settled_which_is_at_once_from_an_earlier_result():
    fit = rippled(usual(), 0.03)
    steps = []
    for earlier in (None, fit.covariances[0]):
        with spying(Covariance, "__init__") as made:
            learn(fit.problem.datasets[0], fit.values, earlier)
        steps.append(made.call_count)
    assert steps[1] <= 2 < steps[0] < 15


@pytest.mark.parametrize(("floor", "share"), [(0.01, 0.0), (0.0005, 0.1)])
def test_the_first_guess_knows_either_kind_of_noise_and_takes_none_of_it_for_outliers(
    rng, floor, share
):
    sigma = np.hypot(floor, share * level())
    with spying(Covariance, "__init__") as made:
        learnt(level() + sigma * rng.normal(size=360))
    first = made.call_args_list[0].args[0]
    assert first.outliers.sum() <= 1
    assert np.median(np.sqrt(first.noise) / sigma) == pytest.approx(1, rel=0.3)


def test_learning_that_never_settles_is_given_up(monkeypatch):
    [dataset], values, rounds = usual().problem.datasets, usual().values, iter(range(100))
    monkeypatch.setattr(np, "array_equal", lambda *_: next(rounds) < 0)
    assert learn(dataset, values).kept.all()
