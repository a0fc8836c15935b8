"""What follows from the parameters, and when it is withheld. All the data are simulated."""

import math

import pytest

from benchmarks.simulated import Truth
from tests.fitting.helpers import (
    ALPHA,
    APEX,
    REACTANCE,
    ZC,
    as_modelled,
    assembled,
    between,
    fitted,
    grounded,
    intervals,
    joined,
    pattern,
    reported,
    surveyed,
    usual,
    with_sources,
)
from vantenna.core.range import Range
from vantenna.core.soil import SOILS
from vantenna.fitting.problem import pose
from vantenna.uncertainty.derived import RESISTOR_ADVICE, derived_estimates

SIZE, PHASE = "reflection_magnitude", "reflection_phase_deg"
BEST_APEX, APEX_GAIN = "best_apex_angle_deg", "best_apex_gain_db"
LINE, EQ5, EQ13 = "line_impedance_ohm", "zc_eq5_ohm", "optimum_apex_angle_deg"


def derived(fit=None, **changes):
    return reported(fit or usual(), **changes)[1]


def withheld(found):
    return {name for name, one in found.items() if one.value is None}


def test_a_sound_fit_gives_everything_and_says_how_the_lines_impedance_differs():
    assert withheld(derived()) == set() and derived()["best_load_e24_ohm"].value == 330
    assert "does not change with the resistor" in derived()[LINE].note


@pytest.mark.parametrize(
    ("name", "lost"),
    [
        (APEX, {EQ5, APEX_GAIN}),
        (ALPHA, {"alpha_np_per_m", "alpha_over_beta", BEST_APEX, APEX_GAIN}),
        (REACTANCE, set(RESISTOR_ADVICE)),
        (ZC, {LINE, SIZE, PHASE, *RESISTOR_ADVICE}),
    ],
)
def test_what_rests_on_an_undetermined_parameter_is_withheld_with_its_note(name, lost):
    parameters, found = reported(usual(), **{name: between(1, 1500)})
    assert withheld(found) == lost
    assert {found[one].note for one in lost} == {parameters[name].note}


def test_withholding_the_advice_leaves_what_was_measured():
    found = derived_estimates(usual(), intervals(usual()), reported(usual())[0], "Not now.")
    assert withheld(found) == {BEST_APEX, APEX_GAIN, *RESISTOR_ADVICE}
    assert found[BEST_APEX].note == "Not now."


def test_eq5_is_not_worked_out_from_an_assumed_radius():
    eq5 = derived(fitted(assembled(antenna={"wire_radius": None})))[EQ5]
    assert eq5.value is None and "needs the wire's radius" in eq5.note


def test_eq13_is_not_given_for_an_open_end():
    eq13 = derived(as_modelled(pose(assembled(antenna={"end_length": 0.0})), {}))[EQ13]
    assert eq13.value is None and "an open end reflects it" in eq13.note


def test_the_closed_form_gives_no_impedance_of_the_line():
    line = derived(fitted(assembled(correction=False)))[LINE]
    assert line.value is None and "correction term" in line.note


def test_a_reflection_is_measured_without_the_resistor_but_not_taken_from_eq21():
    assert derived(fitted(with_sources(assembled(), load=None)))[SIZE].value > 0.1
    assert {SIZE, PHASE} <= withheld(derived(fitted(assembled(model="eq21"))))


def test_the_reflection_is_the_first_scans_and_the_advice_starts_from_the_best_matched():
    scans = [assembled(truth=Truth(load=ohms)) for ohms in (1500.0, 330.0)]
    one, other = (derived(fitted(joined(*some))) for some in (scans, scans[::-1]))
    assert one[SIZE].value > 0.5 > 0.2 > other[SIZE].value
    assert one[BEST_APEX].value == pytest.approx(other[BEST_APEX].value, abs=0.05)


def test_a_reflection_lies_between_none_and_all_of_the_wave():
    strong = derived(**{SIZE: between(0.9, 1.2)})[SIZE]
    assert (strong.low, strong.value, strong.high) == pytest.approx((0.9, 1, 1))
    assert derived(**{SIZE: between(1.05, 1.2)})[SIZE].low == 1
    assert derived(**{SIZE: between(-0.05, 0.15)})[SIZE].low == 0
    assert derived(**{PHASE: between(-30, -10)})[PHASE].low == -30


def test_a_reflection_that_may_be_none_has_no_phase():
    assert "too weak" in derived(**{SIZE: between(-0.05, 0.15)})[PHASE].note


@pytest.mark.parametrize(("name", "ends"), [(SIZE, (0.1, 0.9)), (PHASE, (-120, 120))])
def test_too_wide_a_range_of_reflections_is_no_measurement(name, ends):
    assert withheld(derived(**{name: between(*ends)})) == {name}


def test_a_scan_that_cannot_see_the_reflection_gives_none():
    found = derived(surveyed(usual(), too_narrow_for=(SIZE,)))
    assert withheld(found) == {name for name in found if name.startswith("reflection")}


def test_the_best_apex_angle_allows_for_the_error_of_predicting_another_antenna():
    best = derived(**{BEST_APEX: between(69.99, 70.01)})[BEST_APEX]
    assert best.low < 67 and best.high > 70.5
    assert best.stderr == pytest.approx((best.high - best.low) / 4)
    assert math.hypot(*best.budget.values()) == pytest.approx(2 * best.stderr)


def test_over_soil_no_apex_angle_is_advised():
    site = Range(elevation=0.3, height=0.8, soil=SOILS["perfect"])
    found = derived(as_modelled(pose(assembled(pattern(range=site))), {}))
    assert withheld(found) == {BEST_APEX, APEX_GAIN} and "Over ground" in found[BEST_APEX].note


def test_a_v_with_its_resistors_to_ground_gets_their_sum_but_neither_eq5_nor_eq13():
    found = derived(grounded())
    for name in (EQ5, EQ13, LINE):
        assert found[name].value is None and "resistors to ground" in found[name].note
    assert found["termination_ohm"].value == pytest.approx(470 + 80, abs=20)
    unseen = derived(surveyed(grounded(), too_narrow_for=("termination_ohm",)))
    assert unseen["termination_ohm"].value is None


def test_no_resistor_is_advised_for_rods_of_unknown_resistance():
    rod = {"ground_resistance_ohm": between(0, 900)}
    assert derived(grounded())["best_load_ohm"].value
    assert "rods' resistance" in derived(grounded(), **rod)["best_load_ohm"].note
    neither = derived(grounded(), **rod, **{ZC: between(1, 1500)})
    assert "too wide a range" in neither["best_load_ohm"].note
