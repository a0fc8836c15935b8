"""The low-rank algebra of the likelihood, against the same covariance as a dense matrix."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from vantenna.fitting.covariance import Covariance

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
