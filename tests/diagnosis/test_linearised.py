"""The score test, against the fits that it stands in for. All the data are simulated."""

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import (
    APEX,
    DEGREES,
    V,
    assembled,
    current,
    fitted,
    pattern,
    rippled,
    usual,
    with_phase,
)
from vantenna.diagnosis.linearised import LinearisedFit
from vantenna.diagnosis.phase import add_phases
from vantenna.diagnosis.slips import Insulation
from vantenna.fitting.fit import Fit, maximise

VELOCITY = "velocity_factor"


def linear(fit, index=0):
    return LinearisedFit(fit, Insulation().apply(fit.problem), index)


def test_the_fall_that_is_foreseen_is_what_a_fit_of_all_the_unknowns_brings():
    fit = fitted(assembled(pattern(Truth(velocity_factor=0.995))))
    fall, [factor] = linear(fit).regress_values([{VELOCITY: 1.001}])
    larger = Fit(linear(fit).larger, fit.values, fit.covariances)
    values, chi_square = larger.objective.descend(fit.values)
    assert fall == pytest.approx(fit.chi_square - chi_square, rel=0.15)
    assert 0.001 * factor == pytest.approx(values[VELOCITY] - 1, rel=0.1)


def test_terms_that_are_nearly_alike_are_not_set_against_each_other():
    fit = fitted(assembled(pattern(Truth(velocity_factor=0.995))))
    _, factors = linear(fit).regress_values(
        [{VELOCITY: 1.001}, {VELOCITY: 1.001, APEX: fit.values[APEX] + 1e-6}]
    )
    assert factors[0] == pytest.approx(factors[1], rel=0.1)


def test_a_change_that_does_nothing_foresees_nothing():
    fall, _ = linear(usual()).regress_signals(np.zeros((1, 2, 360), complex))
    assert fall.tolist() == [0]


@pytest.mark.parametrize("has_phase", [False, True])
def test_a_weak_ripple_is_measured_in_the_pattern_that_holds_it(has_phase):
    wave = V.field(DEGREES) * (1 + (0.006 - 0.004j) * np.sin(9 * np.radians(DEGREES)))
    scan = with_phase(wave * 1j, Receiver(0.01, -80))
    plain = pattern(V, Receiver(0.01, -80))
    fit = fitted(assembled(plain, scan, current()))
    if has_phase:
        problem, values, _ = add_phases(fit.problem, fit.values)
        fit = maximise(problem, problem.calibrated(values)[0])
    found = linear(fit, 1)
    assert found.has_phase == has_phase
    ripple = found.signal(found.psi) * np.sin(9 * fit.problem.datasets[1].readings.x)
    terms = [ripple, 1j * ripple] if has_phase else [ripple]
    _, [factors] = found.regress_signals(np.array([terms]))
    assert factors == pytest.approx([0.006, -0.004][: len(terms)], abs=0.001)


def test_a_fit_with_a_large_smooth_residual_may_be_in_the_wrong_valley():
    assert linear(rippled(usual(), 0.04)).may_be_in_wrong_minimum
    assert not linear(usual()).may_be_in_wrong_minimum
