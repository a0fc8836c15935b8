"""Which parameters the data determine, and what to measure for the rest."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver
from tests.fitting.helpers import (
    ALPHA,
    APEX,
    BORESIGHT,
    REACTANCE,
    ZC,
    V,
    as_modelled,
    assembled,
    between,
    current,
    fitted,
    intervals,
    pattern,
    reported,
    scanned,
    surveyed,
    usual,
    with_sources,
)
from vantenna.core.range import Range
from vantenna.core.result import Estimate
from vantenna.fitting.fit import maximise
from vantenna.fitting.problem import pose
from vantenna.uncertainty.estimates import correlations, is_blind, next_measurement

ARM, VELOCITY = "arm_length_m", "velocity_factor"


def parameter(name, estimate, fit=None):
    return reported(fit or usual(), **{name: estimate})[0][name]


@pytest.fixture(scope="module")
def both():
    return fitted(assembled(pattern(), current()))


def test_a_result_has_the_main_parameters_then_each_boresight_and_no_inner_ones():
    scan = pattern(range=Range(distance=500.0, pivot=0.5))
    names = list(reported(fitted(assembled(scan, scan)))[0])
    main = [APEX, ALPHA, ZC, REACTANCE, BORESIGHT]
    assert names == [*main, "boresight_2_deg", "distance_m", "pivot_m"]


def test_a_size_is_reported_only_if_it_was_freed_or_fixed():
    parameters = reported(fitted(assembled(free=(ARM,), fix={VELOCITY: 1.0})))[0]
    assert (parameters[ARM].status, parameters[VELOCITY].status) == ("fitted", "fixed")
    assert not {ARM, VELOCITY} & set(reported(usual())[0])


@pytest.mark.parametrize(
    ("name", "useful", "useless"),
    [
        (APEX, (62, 82), (55, 89)),
        (ZC, (450, 900), (350, 1100)),
        (REACTANCE, (-400, 300), (-700, 600)),  # judged against Z_C
    ],
)
def test_too_wide_an_interval_is_no_measurement(name, useful, useless):
    assert parameter(name, between(*useful)) == between(*useful)
    found = parameter(name, between(*useless))
    assert found.value is None and "too wide a range. Measure again" in found.note


def test_an_interval_with_an_open_side_is_no_measurement():
    assert parameter(APEX, replace(between(71, 73), high=None)).value is None


def test_the_reactance_is_lost_with_the_real_part_unless_it_was_fixed():
    lost = {ZC: between(100, 1200)}
    parameters = reported(usual(), **lost)[0]
    assert parameters[REACTANCE] == parameters[ZC] == Estimate(note=parameters[ZC].note)
    assert reported(fitted(assembled(fix={REACTANCE: -80})), **lost)[0][REACTANCE].value == -80


def test_a_narrow_interval_does_not_count_where_the_scan_sees_too_little():
    parameters = reported(surveyed(usual(), too_narrow_for=(ZC,)))[0]
    assert parameters[ZC].value is None and parameters[APEX].status == "fitted"


def test_a_quantity_is_unseen_only_if_no_scan_shows_it(both):
    assert is_blind(scanned(), APEX) and is_blind(scanned(), "boresight_2_deg")
    assert not is_blind(both, APEX)


def test_a_fixed_parameter_is_given_as_fixed_even_if_the_data_have_no_use_for_it():
    parameters = reported(fitted(assembled(current(), fix={BORESIGHT: 10})))[0]
    assert parameters[BORESIGHT] == Estimate(10, status="fixed")


def test_a_current_scan_gives_the_apex_angle_only_as_it_was_stated():
    for name in (APEX, BORESIGHT):
        assert "Measure an E-plane pattern" in reported(scanned())[0][name].note
    apex = reported(fitted(assembled(current(), antenna={"apex_angle": np.radians(72)})))[0][APEX]
    assert apex.value == pytest.approx(72) and apex.note.startswith("As stated")


def test_a_stated_distance_is_given_as_fixed_with_no_note():
    fit = fitted(assembled(pattern(range=Range(distance=500.0, pivot=0.5))))
    assert reported(fit)[0]["distance_m"] == Estimate(500.0, status="fixed")


@pytest.mark.parametrize(
    ("vary", "assumed", "status"),
    [(False, True, "undetermined"), (True, True, "fitted"), (False, False, "fixed")],
)
def test_an_attenuation_that_was_only_assumed_is_not_reported(vary, assumed, status):
    problem = usual().problem
    alpha = replace(problem.unknowns[ALPHA], value=0.8, vary=vary, assumed=assumed)
    found = reported(maximise(problem.with_unknown(alpha), usual().values))[0][ALPHA]
    assert found.status == status
    assert ("looks like loss in the feed" in found.note) == (status == "undetermined")


def test_an_impedance_that_the_model_lacks_comes_with_the_models_reason():
    assert "Give the load" in reported(fitted(with_sources(assembled(), load=None)))[0][ZC].note


@pytest.mark.parametrize(
    ("name", "estimate", "bound", "words"),
    [
        (ALPHA, between(0, 0.5, 0.001), 0, "upper end as a limit. Measure again"),
        (ALPHA, between(7, 8, 7.999), 8, "upper bound, 8: the data would take it further. Check"),
        (APEX, between(175, 180, 179.99), 180, "in line, as a dipole's are"),
        (APEX, between(2, 6, 2.01), 2, "lower bound, 2: the data would take it further. Check"),
    ],
)
def test_a_value_next_to_a_bound_is_put_on_it_and_explained(name, estimate, bound, words):
    found = parameter(name, estimate)
    assert (found.status, found.value) == ("at_bound", bound) and words in found.note


def test_a_value_is_not_on_a_bound_that_only_its_interval_reaches():
    assert parameter(ALPHA, between(0, 0.5, 0.1)).status == "fitted"


def test_a_current_scan_is_suggested_where_it_would_help_and_is_lacking(both):
    more = "Measure again with less noise, or scan the current along an arm."
    assert next_measurement(usual(), ALPHA) == next_measurement(usual(), ZC) == more
    less_noise = "Measure again with less noise."
    assert next_measurement(usual(), APEX) == next_measurement(both, ZC) == less_noise


def test_an_incomplete_scan_is_to_be_completed_unless_a_whole_one_shows_the_parameter():
    part = pattern(V, Receiver(), V.boresight_deg + np.arange(-60.0, 61))
    fit = fitted(assembled(part, current()))
    assert "all the way round" in next_measurement(fit, APEX)
    assert "less noise" in next_measurement(fit, ALPHA)
    assert "less noise" in next_measurement(scanned(), APEX)


def test_coarse_steps_are_to_be_made_finer():
    assert next_measurement(surveyed(usual(), lobe_width=0.01), APEX) == "Measure in finer steps."


def test_the_impedances_have_remedies_of_their_own():
    fit = surveyed(usual(), remedy_for_zc="Sweep with the resistors shorted")
    assert next_measurement(fit, ZC) == "Sweep with the resistors shorted."
    assert "less noise" in next_measurement(fit, ALPHA)
    assert "resistors that differ more" in next_measurement(fit, "zt_ohm")


def test_correlations_are_given_between_the_fitted_parameters_that_have_intervals():
    fit = as_modelled(pose(assembled(model="full-wave")), usual().values | {"load_ohm": 470})
    found = correlations(fit, reported(fit, **{ALPHA: between(0, 8)})[0])
    assert intervals(fit)[ZC].stderr
    assert set(found) == {APEX, BORESIGHT, "load_ohm", "load_reactance_ohm"}
    assert found[APEX][APEX] == pytest.approx(1) and abs(found[APEX]["load_ohm"]) < 1


def test_an_impedance_that_follows_from_a_fitted_load_is_judged_like_one_that_is_fitted():
    fit = fitted(assembled(model="full-wave"), load_ohm=470)
    assert parameter(ZC, between(350, 1100), fit).value is None
    assert parameter(REACTANCE, between(-400, 300), fit).status == "fitted"


def test_only_the_apex_angle_and_the_attenuation_have_bounds_with_a_meaning_of_their_own():
    for low, high, value in ((0, 10, 0.01), (170, 180, 179.99)):
        problem = usual().problem
        bounded = problem.with_unknown(replace(problem.unknowns[BORESIGHT], low=0, high=180))
        found = parameter(BORESIGHT, between(low, high, value), replace(usual(), problem=bounded))
        assert found.note.endswith("Check the bound, and the antenna's stated dimensions.")
