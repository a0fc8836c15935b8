"""Each warning about the data is given when it applies, and not otherwise. All are simulated."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver
from tests.fitting.helpers import (
    ALPHA,
    APEX,
    BORESIGHT,
    ZC,
    V,
    assembled,
    between,
    fitted,
    moved,
    pattern,
    reported,
    reread,
    rippled,
    says,
    scanned,
    surveyed,
    usual,
)
from vantenna.core.range import Range
from vantenna.core.result import Estimate
from vantenna.diagnosis.cautions import data_cautions, fit_cautions

PLACES = np.arange(360)


def readings():
    return usual().problem.datasets[0].readings


def of_data(fit, ranges=(), causes=()):
    return data_cautions(fit, ranges, causes)


def of_fit(fit, maxima=(), **changes):
    return fit_cautions(fit, maxima, reported(usual())[0] | changes)


def test_sound_data_draw_no_warning():
    assert of_data(usual(), [Range()]) == of_fit(usual()) == []


def test_spikes_and_overloaded_readings_are_counted_apart():
    amplitude = readings().amplitude + np.isin(PLACES, [10, 50, 300])
    saturated = (PLACES >= 140) & (PLACES < 148)
    spikes, overload = of_data(reread(usual(), amplitude=amplitude, saturated=saturated))
    assert spikes.startswith("Set aside 3 of the 360 readings")
    assert overload.startswith("Set aside 8 readings") and "lower the power" in overload


def test_clipped_readings_are_counted_but_for_those_that_are_dropouts():
    fit = fitted(assembled(pattern(V, Receiver(0.3, -22, "clip"))))
    seen = fit.problem.datasets[0].readings
    dropout = seen.amplitude.argmax() == PLACES
    amplitude = np.where(dropout, seen.amplitude.min(), seen.amplitude)
    found = of_data(reread(fit, amplitude=amplitude, clipped=seen.clipped | dropout))
    assert says(found, f"{seen.clipped.sum()} of the 360 readings of the pattern are clipped") == 1


def test_a_note_on_how_the_readings_were_taken_is_passed_on():
    assert of_data(reread(usual(), notes=("Its phase was reversed.",))) == [
        "Its phase was reversed."
    ]


@pytest.mark.parametrize(("stated_db", "count"), [(0.3, 0), (0.05, 1)])
def test_scatter_well_beyond_the_stated_uncertainty_is_pointed_out(stated_db, count):
    fit = reread(usual(), stated=np.full(360, stated_db / 8.686))
    assert says(of_data(fit), "more than its stated uncertainties") == count


@pytest.mark.parametrize(
    ("size", "shape", "count"), [(0.03, np.sin, 1), (0.007, np.sin, 0), (0.03, np.cos, 0)]
)
def test_a_pattern_is_asymmetric_if_its_sides_differ_by_enough(size, shape, count):
    assert says(of_data(rippled(usual(), size, shape)), "is asymmetric by") == count


def test_asymmetry_goes_unsaid_beside_an_imbalance_or_where_there_are_no_lobes():
    assert not says(of_data(rippled(usual(), 0.03, np.sin), causes=["imbalance"]), "asymmetric")
    assert not says(of_data(rippled(usual(), 0.6, np.sin)), "asymmetric")


def test_a_gate_is_offered_for_an_echo_or_an_asymmetry_if_the_file_holds_a_sweep():
    swept = reread(usual(), source=replace(readings().source, could_gate=True))
    assert says(of_data(swept, causes=["echo"]), "--gate auto")
    assert says(of_data(rippled(swept, 0.03, np.sin)), "--gate auto")
    assert not says(of_data(swept), "--gate") + says(of_data(usual(), causes=["echo"]), "--gate")


@pytest.mark.parametrize(
    ("site", "causes", "over_ground", "taken_as_level"),
    [
        (Range(), ["ground"], 1, 0),
        (Range(elevation=0.2), [], 1, 0),
        (Range(height=3.0), [], 1, 1),
        (Range(height=3.0), ["ground"], 1, 0),
        (Range(height=3.0, elevation=0.0), [], 1, 0),
    ],
)
def test_the_ground_and_an_assumed_level_cut_are_mentioned(
    site, causes, over_ground, taken_as_level
):
    found = of_data(usual(), [site], causes)
    assert says(found, "hold for this height only") == over_ground
    assert says(found, "taken to be level with the apex") == taken_as_level


def test_of_other_maxima_the_one_that_faces_furthest_away_is_described():
    maxima = [moved(usual(), **{APEX: 73.0}), moved(usual(), **{APEX: 60.0, BORESIGHT: 330.0})]
    [found] = of_fit(usual(), maxima)
    assert "Δ = 72° facing 143°, and Δ = 60° facing 330°. Measure again" in found


def test_a_straight_wire_is_expected_to_fit_facing_either_way():
    straight = moved(usual(), **{APEX: 179.0})
    assert says(of_fit(straight, [moved(straight, **{BORESIGHT: 323.0})]), "has no front")


def test_another_maximum_that_faces_the_same_way_differs_in_its_reflection():
    turned = moved(usual(), **{BORESIGHT: usual().values[BORESIGHT] + 361})
    assert says(of_fit(usual(), [turned]), "different reflections")
    assert says(of_fit(scanned(), [moved(scanned(), **{APEX: 20.0})]), "different reflections")


def test_a_scans_own_warnings_are_passed_on():
    assert of_fit(surveyed(usual(), warnings=("Half was measured.",))) == ["Half was measured."]


def test_a_loose_impedance_comes_with_the_scans_remedy_if_it_has_one():
    fit, loose = surveyed(usual(), remedy_for_zc="Sweep again"), {ZC: between(550, 750)}
    assert of_fit(fit, **loose) == ["Z_C is loose. Sweep again."]
    assert of_fit(fit) == of_fit(usual(), **loose) == []


def test_a_main_parameter_is_warned_of_if_undetermined_and_any_if_at_a_bound():
    unknown, held = Estimate(note="Why."), Estimate(3.0, status="at_bound", note="Why.")
    assert of_fit(usual(), **{ALPHA: unknown}) == ["α is undetermined. Why."]
    assert of_fit(usual(), pivot_m=held) == ["pivot_m is at a bound. Why."]
    assert of_fit(usual(), pivot_m=unknown) == []


def test_a_setting_that_has_no_bearing_is_said_to_have_none():
    [found] = of_fit(fitted(assembled(fix={"echo_level_db": -20, APEX: 72})))
    assert found.startswith("echo_level_db has no bearing")
