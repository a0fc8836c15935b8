"""The fitted curve and its 95 % band. All the data are simulated."""

import math
from unittest.mock import patch

import numpy as np
import pytest

from tests.fitting.helpers import assembled, current, fitted, pattern, scanned, usual
from vantenna.fitting.fit import maximise
from vantenna.models.dataset import Dataset
from vantenna.uncertainty.band import sampled_curve


def curve(fit, systematic=0.0):
    return sampled_curve(fit, fit.problem.datasets[0], systematic)


@pytest.mark.parametrize("fit", [usual, scanned])
def test_the_band_is_about_two_standard_deviations_of_the_curves_that_fit(fit, rng):
    fit = fit()
    found, [dataset] = curve(fit), fit.problem.datasets
    receiver, x = dataset.receiver, found.x - dataset.observable.argument(np.zeros(1), fit.values)

    def received(changes):
        values = fit.values | {
            n: fit.values[n] + d for n, d in zip(fit.problem.free, changes, strict=True)
        }
        gain = complex(values[receiver.scale], receiver.phase_offset(values))
        return dataset.signal(values)(dataset.observable.argument(x, values)) * np.exp(gain)

    centre = np.zeros(len(fit.problem.free))
    draws = rng.multivariate_normal(centre, fit.parameter_covariance, 100, method="cholesky")
    ratios = np.array([received(one) for one in draws]) / (received(centre) + 1e-30)
    spread = np.abs(found.signal) * ratios.real.std(axis=0)
    clear = np.abs(found.signal) > 0.1 * np.abs(found.signal).max()
    assert np.percentile(found.band[clear] / spread[clear], [5, 95]) == pytest.approx(
        [2, 2], rel=0.3
    )
    if dataset.channels == 1:
        assert found.phase_band is None
    else:
        assert found.phase_band[clear] == pytest.approx(2 * ratios.imag.std(axis=0)[clear], rel=0.4)


def test_a_smooth_residual_widens_the_band_everywhere():
    plain, wide = curve(usual()), curve(usual(), systematic=0.02)
    peak = np.abs(plain.signal).max()
    assert np.sqrt(wide.band**2 - plain.band**2) / peak == pytest.approx(0.04, rel=0.1)


def test_where_the_current_vanishes_its_phase_may_be_anything_but_no_more():
    at_the_tip = curve(scanned(), systematic=0.05).phase_band[-1]
    assert at_the_tip == pytest.approx(math.pi)


def test_the_band_costs_no_prediction_for_an_unknown_that_cannot_move_the_curve():
    def predictions(fit):
        with patch.object(Dataset, "signal", autospec=True, side_effect=Dataset.signal) as spy:
            curve(fit)
        return spy.call_count

    joint, no_floor = (
        fitted(assembled(pattern(), current())),
        usual().problem.holding("floor_power", 1e-4),
    )
    fits = usual(), joint, maximise(no_floor, usual().values)
    for fit in fits:
        curve(fit)
    assert len(set(map(predictions, fits))) == 1
