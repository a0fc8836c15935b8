"""The gain of a pattern in dBi, and its budget. All the data are simulated."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver
from tests.fitting.helpers import (
    APEX,
    V,
    as_modelled,
    assembled,
    fitted,
    outdoors,
    pattern,
    reread,
    usual,
    with_sources,
)
from vantenna.core.measurement import Correction
from vantenna.core.range import Range
from vantenna.diagnosis.candidates import RangeEffect
from vantenna.fitting.fit import Fit
from vantenna.fitting.problem import pose
from vantenna.models.effects.angle_error import AngleError
from vantenna.models.effects.echo import Echo
from vantenna.uncertainty.gain import gains

THEORY = ("model_gain_dbi", "eq24_gain_dbi")


def record(**details):
    return (Correction("gain", "", {"uncertainty_db": 0.5} | details),)


def in_dbi(peak_dbi=7.0, receiver=None, site=None, **details):
    scan = pattern(V, receiver or Receiver(), range=site or Range(), corrections=record(**details))
    return replace(scan, level_db=scan.level_db + 30 + peak_dbi)


def gain(fit, poor=False):
    return gains(fit, poor, apex_known=True)["gain_dbi"]


def close_by(metres, tolerance=0.0, **details):
    site = Range(distance=metres, pivot=0.7, tolerances={"distance": tolerance})
    problem = pose(assembled(in_dbi(site=site, **details)))
    return as_modelled(problem, usual().values, 0.01)


@pytest.fixture(scope="module")
def fit():
    return fitted(assembled(in_dbi()))


def test_the_gain_is_that_of_the_first_pattern_with_a_reference_if_any_has_one():
    assert gains(usual(), poor=False, apex_known=True) == {}
    several = fitted(assembled(pattern(), in_dbi(7.0), in_dbi(9.0)), boresight_3_deg=143.4)
    assert gain(several).value == pytest.approx(7.0, abs=0.2)


def test_in_the_far_field_the_budget_is_the_reference_and_the_noise(fit):
    found = gain(fit)
    assert set(found.budget) == {"noise", "reference"} and found.budget["reference"] == 0.5
    # Some fifteen readings of 0.3 dB lie within 1 dB of the peak.
    assert found.budget["noise"] == pytest.approx(2 * 0.3 / math.sqrt(15), rel=0.4)
    assert found.high - found.value == pytest.approx(math.hypot(*found.budget.values()))


def test_the_readings_at_the_peak_set_the_gain_whatever_the_lobes_do(fit):
    amplitude = fit.problem.datasets[0].readings.amplitude
    raised = reread(fit, amplitude=amplitude * (1 + 0.1 * np.clip(2 * amplitude - 0.7, 0, 1)))
    assert gain(raised).value - gain(fit).value == pytest.approx(0.83, abs=0.1)


@pytest.mark.parametrize("poor", [False, True])
def test_a_spike_on_the_beam_does_not_raise_the_gain(fit, poor):
    amplitude = fit.problem.datasets[0].readings.amplitude
    spiked = reread(
        fit, amplitude=amplitude + 3 * np.isin(np.arange(360) - amplitude.argmax(), [0, 1])
    )
    assert gain(spiked, poor).value == pytest.approx(7.0, abs=0.4)


def test_a_poor_fit_gives_the_peak_of_the_readings_and_nothing_from_the_model():
    near = close_by(5.0)
    readings = near.problem.datasets[0].readings
    astray = reread(near, amplitude=np.roll(readings.amplitude, 4))
    found = gains(astray, poor=True, apex_known=True)
    assert found["gain_dbi"].value == pytest.approx(readings.reference_db, abs=0.2)
    assert "distance" not in found["gain_dbi"].budget
    assert [found[name].value for name in THEORY] == [None, None]


@pytest.mark.parametrize("poor", [False, True])
def test_an_arm_over_a_plane_is_given_the_gain_of_the_whole_v(fit, poor):
    found = gain(fitted(assembled(in_dbi(), antenna={"image_plane": True})), poor)
    assert gain(fit, poor).value - found.value == pytest.approx(3.01, abs=0.02)
    assert "3.01 dB below" in found.note and "3.01" not in gain(fit, poor).note


def test_a_gain_read_close_by_is_brought_to_the_far_field_and_that_is_doubted_in_part():
    near = close_by(4.0)
    found = gain(near)
    added = found.value - near.problem.datasets[0].readings.reference_db
    assert abs(added) > 0.5
    assert float(found.note.split()[4]) == pytest.approx(added, abs=0.1)
    of_the_reference = 8.686 * 0.25 / 4.0
    assert found.budget["distance"] ** 2 - of_the_reference**2 == pytest.approx(
        (0.15 * added) ** 2, rel=0.3
    )


def test_an_image_plane_is_no_part_of_the_correction_to_the_far_field():
    site = Range(distance=300.0, pivot=0.7)
    found = gain(fitted(assembled(in_dbi(site=site), antenna={"image_plane": True})))
    assert found.budget["distance"] < 0.05


def test_the_records_allowance_for_spreading_is_not_counted_twice():
    assert gain(close_by(8.0, spreading_db=0.4)).budget["reference"] == pytest.approx(0.3)
    assert gain(close_by(8.0, spreading_db=0.5001)).budget["reference"] == 0
    assert gain(fitted(assembled(in_dbi(spreading_db=0.4)))).budget["reference"] == 0.5


def test_an_echo_that_was_fitted_still_enters_the_budget_through_the_reference(fit):
    problem = RangeEffect(Echo(fit.problem.datasets[0].observable)).apply(fit.problem)
    echoed = as_modelled(problem, fit.values | {"echo_level_db": -20.0})
    assert gain(echoed).budget["echo"] == pytest.approx(1.2, abs=0.1)
    problem = RangeEffect(AngleError(fit.problem.datasets[0].observable)).apply(fit.problem)
    assert "echo" not in gain(as_modelled(problem, fit.values)).budget


def test_the_note_says_whether_the_mismatch_is_in_the_gain(fit):
    assert "mismatch is taken out" in gain(fit).note
    assert "Realised gain" in gain(fitted(assembled(in_dbi(realised=True)))).note


def test_theory_gives_no_gain_without_the_apex_angle_or_for_resistors_to_ground(fit):
    assert [gains(fit, False, apex_known=False)[name].value for name in THEORY] == [None, None]
    sloping = as_modelled(pose(outdoors(corrections=record())), {APEX: 60.0})
    assert list(gains(sloping, False, True)) == ["gain_dbi"]


def test_the_models_gain_needs_a_resistor_that_is_stated_fitted_or_absent(fit):
    def of_model(**changes):
        unstated = with_sources(assembled(in_dbi(), **changes), load=None)
        return gains(fitted(unstated, load_ohm=470), False, True)["model_gain_dbi"]

    assert of_model().note == "It needs the resistor's value."
    stated = gains(fit, False, True)["model_gain_dbi"].value
    assert stated == pytest.approx(7.0, abs=0.6)  # NEC-2's, for this V
    assert of_model(model="full-wave").value == pytest.approx(stated, abs=0.1)
    assert of_model(antenna={"end_length": 0.0}).value is not None


def test_a_distance_that_is_uncertain_widens_the_gain_whether_stated_or_fitted():
    exact = close_by(4.0)
    distance = replace(exact.problem.unknowns["distance_m"], vary=True, prior=1.0)
    vague = [replace(one, noise=1e4 * one.noise) for one in exact.covariances]
    loose = Fit(exact.problem.with_unknown(distance), exact.values, vague)
    for fit in (close_by(4.0, tolerance=2.0), loose):
        assert gain(fit).budget["distance"] > 1.02 * gain(exact).budget["distance"]


def test_one_high_reading_does_not_set_the_gain_of_a_poor_fit(fit):
    amplitude = fit.problem.datasets[0].readings.amplitude
    high = reread(fit, amplitude=np.where(amplitude == amplitude.max(), 1.3, amplitude))
    kept = replace(high, covariances=fit.covariances)
    assert gain(kept, poor=True).value == pytest.approx(7.0, abs=0.8)
