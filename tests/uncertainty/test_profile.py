"""The ends of a profile-likelihood interval. All the data are simulated."""

import math
from dataclasses import replace
from unittest.mock import patch

import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import ALPHA, APEX, BORESIGHT, ZC, assembled, fitted, pattern, usual
from vantenna.fitting.fit import maximise
from vantenna.fitting.objective import Objective
from vantenna.uncertainty.profile import profile_end


@pytest.fixture(scope="module")
def loose():
    """Its rear lobes are lost in noise, so that χ² is no parabola in Z_C."""
    truth = Truth(arm_length=5.0, apex_angle_deg=44.0, alpha_db_per_wavelength=1.1)
    return fitted(assembled(pattern(truth, Receiver(1.0, -17)), truth=truth), truth)


def stderr(fit, name):
    column = fit.problem.free.index(name)
    return math.sqrt(fit.parameter_covariance[column, column])


def descents(fit, name, half_width):
    with patch.object(Objective, "descend", autospec=True, side_effect=Objective.descend) as spy:
        profile_end(fit, name, half_width)
    return spy.call_count


@pytest.mark.parametrize("deviations", [-4, -2, 2, 4])
def test_at_an_end_chi_square_has_risen_as_it_would_on_a_parabola(loose, deviations):
    end = profile_end(loose, ZC, deviations * stderr(loose, ZC))
    assert (end[ZC] - loose.values[ZC]) * deviations > 0
    rise = loose.objective.chi_square(end) - loose.chi_square
    assert rise == pytest.approx(deviations**2, rel=0.1)


@pytest.mark.parametrize("name", [APEX, BORESIGHT, "feed_gap_m"])
def test_on_a_parabola_the_end_is_the_linear_one_and_takes_few_descents(name):
    half_width = stderr(usual(), name)
    end = profile_end(usual(), name, half_width)
    assert end[name] - usual().values[name] == pytest.approx(half_width, rel=0.15)
    assert descents(usual(), name, half_width) <= 3


def test_a_profile_stops_at_a_bound():
    best = usual().values[ALPHA]
    fit = fitted(assembled(bounds={ALPHA: (best - 0.02, 8)}))
    assert profile_end(fit, ALPHA, -0.2)[ALPHA] == pytest.approx(best - 0.02)
    assert descents(fit, ALPHA, -0.2) <= 4
    on_it = replace(fit, values=fit.values | {ALPHA: best - 0.02})
    assert descents(on_it, ALPHA, -0.2) == 0


def test_an_angle_that_nothing_fixes_is_traced_half_way_round_and_no_further():
    end = profile_end(usual(), BORESIGHT, 1e4)
    assert end[BORESIGHT] - usual().values[BORESIGHT] == pytest.approx(180)


def end_on(rise):
    """Where the 2σ end is found, in σ, were the rise in χ² this function of that distance."""
    fit, sigma = replace(usual()), stderr(usual(), APEX)
    least, tried = fit.chi_square, []

    def chi_square(_, values):
        tried.append((values[APEX] - fit.values[APEX]) / sigma)
        return least + rise(tried[-1])

    with (
        patch.object(Objective, "descend", lambda _, start: (start, 0.0)),
        patch.object(Objective, "chi_square", chi_square),
    ):
        end = profile_end(fit, APEX, 2 * sigma)
    return (end[APEX] - fit.values[APEX]) / sigma, len(tried)


def test_an_end_is_found_on_a_steep_wall():
    assert end_on(lambda x: 4 * (x / 2.2) ** 16)[0] == pytest.approx(2.2, rel=0.02)


@pytest.mark.parametrize("floor", [0.01, 0.0, -0.01])
def test_a_flat_valley_is_not_crossed_in_one_stride_that_would_clear_the_ridge_beyond(floor):
    assert 4 < end_on(lambda x: 9.0 if 6 < x < 16 else floor)[0] < 8


def test_a_cliff_on_which_no_end_can_be_met_is_given_up_soon():
    end, strides = end_on(lambda x: 100.0 if x > 3.3 else 0.0)
    assert end == pytest.approx(3.3, abs=0.3) and strides < 15


def test_the_priors_hold_the_other_unknowns_along_a_profile():
    fit = fitted(assembled(pattern(Truth(), Receiver(3.0, -15))))
    problem = fit.problem.with_unknown(replace(fit.problem.unknowns[ALPHA], value=0.8, prior=0.01))
    fit = maximise(problem, fit.values)
    end = profile_end(fit, "scale_np", 2 * stderr(fit, "scale_np"))
    assert end["scale_np"] - fit.values["scale_np"] == pytest.approx(
        2 * stderr(fit, "scale_np"), rel=0.2
    )
    assert end[ALPHA] == pytest.approx(0.8, abs=0.02)
