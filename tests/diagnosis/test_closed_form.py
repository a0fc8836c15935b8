"""Causes for a fit of the closed form alone. All the data are simulated."""

from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import V, assembled, fitted, pattern
from vantenna.diagnosis import closed_form
from vantenna.diagnosis.candidates import Finding
from vantenna.diagnosis.closed_form import select_with_correction
from vantenna.diagnosis.selection import Selection
from vantenna.fitting.goodness import goodness

QUIET = Receiver(0.05, -60)


def selected(assembly):
    return select_with_correction(assembly, [fitted(assembly)])


@pytest.fixture
def select(monkeypatch):
    """In place of the test for causes, one that finds none."""
    found = Mock(side_effect=lambda maxima: Selection(maxima[0]))
    monkeypatch.setattr(closed_form, "select", found)
    return found


def test_a_closed_form_that_leaves_only_noise_needs_no_solver_and_no_test(select):
    assembly = assembled(truth=Truth(corrected=False))
    first, second = fitted(assembly), fitted(assembly)
    found = select_with_correction(assembly, [first, second])
    assert (found.fit, found.maxima, select.call_count) == (first, (second,), 0)


def test_a_poor_fit_is_examined_even_if_its_residual_looks_like_noise(select):
    assembly = assembled(pattern(V, Receiver(5.0)), correction=False)
    [judged] = goodness(fit := fitted(assembly))
    assert judged.is_poor and not judged.systematic
    select_with_correction(assembly, [fit])
    assert select.called


def test_the_closed_forms_own_error_is_given_no_cause():
    assembly = assembled(pattern(V, QUIET), correction=False)
    fit = fitted(assembly)
    found = select_with_correction(assembly, [fit])
    assert goodness(fit)[0].systematic
    assert (found.fit, found.findings) == (fit, ())


def test_a_cause_is_found_by_the_corrected_model_and_fitted_in_the_closed_form():
    scan = pattern(V, QUIET)
    skewed = replace(scan, angle=scan.angle + 0.04 * np.sin(scan.angle + 1))
    found = selected(assembled(skewed, correction=False))
    [dataset] = found.fit.problem.datasets
    assert [one.cause for one in found.findings] == ["turntable"]
    assert [one.cause for one in dataset.effects] == ["turntable"]
    assert dataset.antenna.currents(found.fit.values).correction is None


def test_rivals_of_the_corrected_model_do_not_enter_the_closed_forms_intervals(select):
    select.side_effect = lambda maxima: Selection(maxima[0], (), (), (*maxima,), (*maxima,))
    found = selected(assembled(pattern(V, QUIET), correction=False))
    assert found.rivals == found.maxima == ()


def test_beyond_the_solvers_limits_the_closed_form_is_tested_as_it_stands(select):
    assembly = assembled(pattern(V, QUIET), antenna={"wire_radius": 0.015})
    maxima = [fitted(assembly)]
    select_with_correction(assembly, maxima)
    select.assert_called_once_with(maxima)


def test_eq21_is_blamed_where_the_resistor_is_far_from_matched(select):
    [finding] = selected(assembled(model="eq21")).findings
    assert finding.cause == "settings" and "if the loaded model is used" in finding.sentence


def test_eq21_is_not_blamed_for_a_fault_that_the_loaded_model_shares(select):
    matched = pattern(Truth(load=330.0, zc_reactance_ohm=0.0, corrected=False))
    mismatched = pattern(Truth(load=1500.0))
    for scan, size_db in ((matched, 0.5), (mismatched, 5.0)):
        rippled = replace(scan, level_db=scan.level_db + size_db * np.sin(9 * scan.angle))
        assert selected(assembled(rippled, model="eq21")).findings == ()
    assert select.call_count == 2


def test_eq21_is_not_blamed_beside_a_fault_that_spoils_any_fit(select):
    fault = Finding("imbalance", "The arms differ.")
    select.side_effect = lambda maxima: Selection(maxima[0], findings=(fault,))
    assert selected(assembled(model="eq21")).findings == (fault,)
