"""The covariance of the free unknowns, divided between noise and the model's discrepancy."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import stdtrit

from vantenna.core.arrays import Floats
from vantenna.fitting.fit import Fit


def _coverage_factor(samples: int, fitted: int) -> float:
    """From a maximum-likelihood standard error to a 95 % half-width, by Student's t."""
    freedom = max(samples - fitted, 2)
    return float(stdtrit(freedom, 0.975)) * math.sqrt((freedom + fitted) / freedom)


@lru_cache(maxsize=2)
def half_width_matrices(fit: Fit) -> dict[str, Floats]:
    """For "noise" and "model": a covariance matrix whose diagonal is the squared 95 % half-width.

    Scans of one kind share the model's discrepancy, so repeating a scan does not average it away.
    """
    total, jacobian, start = fit.parameter_covariance, fit.jacobian, 0
    noise = total.copy()
    shared: dict[tuple[type, int], Floats] = {}
    for dataset, covariance, residual in fit.each():
        rows, start = jacobian[start : start + len(residual)], start + len(residual)
        # How far each smooth shape, at its learnt size, would move the unknowns.
        shifts = total @ (rows.T @ covariance.whiten(covariance.basis))
        noise -= shifts @ shifts.T
        kind = type(dataset.observable), shifts.shape[1]
        shared[kind] = shared.get(kind, 0) + shifts
    from_priors = total @ jacobian[start:].T
    noise -= from_priors @ from_priors.T

    samples = sum(int(covariance.kept.sum()) for covariance in fit.covariances)
    shapes, fitted = min(sum(count for _, count in shared), samples), len(fit.problem.free)
    model = sum(shifts @ shifts.T for shifts in (from_priors, *shared.values()))
    # A receiver's own unknowns take up none of the shapes to speak of.
    receivers = {name for dataset in fit.problem.datasets for name in dataset.receiver.names}
    shaping = len(set(fit.problem.free) - receivers)
    return {
        "noise": noise * _coverage_factor(samples, fitted) ** 2,
        "model": np.asarray(model) * _coverage_factor(shapes, min(shaping, shapes // 2)) ** 2,
    }
