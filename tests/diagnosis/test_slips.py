"""Insulation, and a wrong size, unit or setting, each as a candidate. All is simulated."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Truth
from tests.fitting.helpers import (
    ALPHA,
    APEX,
    V,
    assembled,
    at,
    current,
    fitted,
    moved,
    pattern,
    posed,
    surveyed,
    usual,
)
from vantenna.diagnosis.linearised import LinearisedFit
from vantenna.diagnosis.slips import Insulation, WrongLevels, WrongSetting, WrongSize, slips
from vantenna.fitting.fit import Fit
from vantenna.fitting.problem import pose

ARM, DETUNING, VELOCITY = "arm_length_m", "detuning", "velocity_factor"


def wrong_size(name=ARM, metres=2.0, tolerance=0.0):
    return WrongSize(name, metres, tolerance, V.frequency)


def linear(fit, candidate):
    return LinearisedFit(fit, candidate.apply(fit.problem))


def having(candidate, **values):
    """The usual fit with a candidate, at these values."""
    return moved(replace(usual(), problem=candidate.apply(usual().problem)), **values)


def kinds(problem, *present):
    return {type(one) for one in slips(problem, present)}


def test_a_slip_is_not_sought_in_what_the_user_set_or_where_one_like_it_was_found():
    every = {Insulation, WrongSize, WrongLevels}
    assert kinds(posed(V)) == every
    assert kinds(posed(V), wrong_size(), WrongLevels("pattern", 2.0)) == {Insulation}
    assert kinds(posed(V, fix={VELOCITY: 0.9})) == every - {Insulation} | {WrongSetting}
    assert kinds(posed(V, fix={ARM: 2.0})) == every - {WrongSize} | {WrongSetting}
    assert kinds(posed(V, free=(ARM,))) == every - {WrongSize}
    assert kinds(posed(V, fix={"echo_level_db": -20})) == every


def test_levels_are_doubted_once_for_each_kind_of_scan_whose_scale_is_free():
    problem = posed(V, pattern(), pattern(), current())
    found = [one.kind for one in slips(problem, ()) if isinstance(one, WrongLevels)]
    assert found == ["pattern"] * 3 + ["current"] * 3
    assert WrongLevels not in kinds(posed(V).holding("scale_np", 0.0))


@pytest.mark.parametrize(("speed", "starts"), [(0.99, [0.99]), (1.01, [])])
def test_insulation_is_started_from_one_step_and_only_towards_a_slower_wave(speed, starts):
    fit = fitted(assembled(pattern(Truth(velocity_factor=speed))))
    found = Insulation().starts(linear(fit, Insulation()))
    assert [values[VELOCITY] for _, values in found] == pytest.approx(starts, abs=0.005)


def test_a_lost_fit_is_searched_again_at_the_speeds_of_thin_and_thick_insulation():
    speeds = [one[VELOCITY] for one in Insulation().restarts(linear(usual(), Insulation()))]
    assert min(speeds) < 0.75 and 0.97 < max(speeds) < 1


def test_insulation_cannot_speed_a_wave_up():
    slower, faster = (moved(usual(), **{VELOCITY: speed}) for speed in (0.95, 1.02))
    assert Insulation().is_plausible(slower) and not Insulation().is_plausible(faster)


@pytest.mark.parametrize("candidate", [Insulation(), wrong_size(), WrongLevels("pattern", 2.0)])
def test_no_slip_is_believed_that_makes_the_v_a_small_antenna(candidate):
    def is_plausible(**values):
        return candidate.is_plausible(having(candidate, **{VELOCITY: 0.9}, **values))

    assert is_plausible()
    assert not is_plausible(**{ALPHA: 7.0}) and not is_plausible(**{APEX: 8.0})


@pytest.mark.parametrize(("speed", "cause"), [(0.995, ""), (0.95, "insulation")])
def test_a_wave_only_slightly_slow_is_mentioned_but_is_no_cause(speed, cause):
    found = Insulation().finding(moved(usual(), **{VELOCITY: speed}))
    assert (found.cause, found.corrected, found.spoils_fit) == (cause, bool(cause), False)


@pytest.mark.parametrize("name", [ARM, DETUNING])
def test_a_size_is_started_from_one_step_towards_the_truth(name):
    fit = fitted(assembled(antenna={"arm_length": 1.98, "end_length": 0.2475}))
    candidate = wrong_size(name, 1.98)
    [(fall, start)] = candidate.starts(linear(fit, candidate))
    assert fall > 10 and start[name] / fit.values[name] == pytest.approx(1.01, abs=0.005)


def test_a_lost_fit_is_searched_again_at_every_size_that_a_v_has():
    metres = [one[ARM] for one in wrong_size().restarts(linear(usual(), wrong_size()))]
    assert min(metres) < 0.8 and max(metres) > 15
    assert np.diff(np.log(metres)).max() < 0.2


@pytest.mark.parametrize(("metres", "cause"), [(1.97, ""), (1.93, "dimensions")])
def test_where_the_loss_is_unknown_a_size_a_little_off_is_fitted_but_not_blamed(metres, cause):
    fit = moved(usual(), **{ARM: metres})
    unseen = replace(fit.problem.unknowns[ALPHA], vary=False, assumed=True)
    found = wrong_size().finding(replace(fit, problem=fit.problem.with_unknown(unseen)))
    assert (found.cause, found.corrected) == (cause, True)
    assert wrong_size().finding(fit).cause == "dimensions"


def test_an_absurd_end_section_can_be_mended_only_by_another_frequency():
    fit = fitted(assembled(antenna={"arm_length": 2000.0, "end_length": 250.0}))
    arm, frequency = wrong_size(ARM, 2000.0), wrong_size(DETUNING, 2000.0)
    assert frequency.restarts(linear(fit, frequency)) and not arm.restarts(linear(fit, arm))


def test_data_that_hold_only_near_the_stated_size_are_not_tried_at_others():
    fit, arm, frequency = (
        surveyed(usual(), follows_any_size=False),
        wrong_size(),
        wrong_size(DETUNING),
    )
    assert arm.starts(linear(fit, arm)) and not arm.restarts(linear(fit, arm))
    assert not frequency.starts(linear(fit, frequency))


@pytest.mark.parametrize("metres", [0.5, 25.0])
def test_the_sizes_that_are_sought_reach_to_both_sides_of_an_unusual_stated_one(metres):
    problem = wrong_size(ARM, metres).apply(pose(assembled(antenna={"arm_length": metres})))
    assert problem.unknowns[ARM].low < 0.95 * metres < 1.05 * metres < problem.unknowns[ARM].high


def test_an_impossible_size_is_sought_among_the_usual_ones_alone():
    fit = fitted(assembled(antenna={"arm_length": 2000.0, "end_length": 250.0}))
    candidate = wrong_size(ARM, 2000.0)
    larger = candidate.apply(fit.problem)
    assert not larger.has_impossible_size and larger.unknowns[ARM].high < 20
    assert larger.complete({})[DETUNING] == 1
    assert candidate.starts(LinearisedFit(fit, larger)) == []


def test_a_size_at_either_end_of_the_search_is_that_of_another_kind_of_antenna():
    arm = wrong_size().apply(usual().problem).unknowns[ARM]
    for metres, is_plausible in ((1.001 * arm.low, False), (1.0, True), (arm.high, False)):
        fit = having(wrong_size(), **{ARM: metres, ALPHA: 0.3})
        assert wrong_size().is_plausible(fit) is is_plausible


@pytest.mark.parametrize(
    ("metres", "tolerance", "expected", "words"),
    [
        (2.01, 0.0, ("", False, False), "fit somewhat better with an arm length of about 2.01 m"),
        (2.05, 0.0, ("dimensions", True, False), "They were fitted so"),
        (2.05, 0.06, ("", True, False), "within the tolerance"),
        (
            2.12,
            0.0,
            ("dimensions", False, True),
            "2.12 λ, not 2 λ: an arm length of about 2.12 m, or",
        ),
        (2.12, 0.06, ("dimensions", True, False), "They were fitted so"),
    ],
)
def test_a_size_is_slightly_off_roughly_measured_or_mistaken(metres, tolerance, expected, words):
    found = wrong_size(tolerance=tolerance).finding(moved(usual(), **{ARM: metres}))
    assert (found.cause, found.corrected, found.fatal) == expected and words in found.sentence
    assert found.spoils_fit == found.fatal


@pytest.mark.parametrize(
    ("factor", "words"), [(1.005, "with a frequency"), (1.5, "λ: a frequency")]
)
def test_the_frequency_is_named_first_where_it_is_what_fits(factor, words):
    assert words in wrong_size(DETUNING).finding(moved(usual(), **{DETUNING: factor})).sentence


@pytest.mark.parametrize(
    ("stated", "hint"),
    [
        (2000.0, " (a factor of 1000: a slip such as mm for m?)"),
        (0.0795, " (a factor of 25.4: a slip such as mm for inches?)"),
        (4.0, " (arm_length is one arm, from the apex to its resistor)"),
        (8.0, ""),
        (1.5, ""),
    ],
)
def test_a_wrong_length_is_put_down_to_a_unit_or_a_misreading_if_one_suits(stated, hint):
    assert f"about 2 m{hint}, or" in wrong_size(ARM, stated).finding(usual()).sentence


def test_levels_are_rescaled_only_in_their_own_kind_of_scan():
    problem = posed(V, pattern(), current())
    first, second = WrongLevels("pattern", 2.0).apply(problem).datasets
    assert second is problem.datasets[1]
    ratio = first.readings.amplitude / problem.datasets[0].readings.amplitude ** 2
    assert ratio == pytest.approx(ratio[0])


@pytest.mark.parametrize("scan", [pattern, current])
def test_a_change_of_unit_is_charged_with_its_jacobian_over_the_readings_that_count(scan):
    measured = scan()
    measured.level_db[5] = -np.inf
    plain, halved = fitted(assembled(pattern(), current())), WrongLevels(measured.kind, 0.5)
    both = {"pattern": pattern(), "current": current(), measured.kind: measured}
    problem = posed(V, *both.values())
    dataset = problem.datasets[list(both).index(measured.kind)]
    covariances = [replace(one, kept=np.arange(len(one.kept)) >= 3) for one in plain.covariances]
    fit = Fit(halved.apply(problem), plain.values, covariances)
    # An amplitude y becomes √y. With a phase, the circle on which it lies shrinks too.
    amplitude = dataset.readings.amplitude[3:]
    amplitude = amplitude[amplitude > 0]
    stretch = 0.5 * amplitude ** (-0.5 * dataset.channels)
    expected = -2 * np.log(stretch).sum()
    assert halved.change_of_variable(fit, problem) == pytest.approx(expected, abs=0.5)


def test_levels_in_another_unit_are_searched_afresh_and_make_any_fit_poor():
    candidate = WrongLevels("pattern", 2.0)
    assert candidate.restarts(linear(usual(), candidate)) and candidate.finding(usual()).fatal


@pytest.mark.parametrize(
    ("settings", "verb"),
    [({"fix": {APEX: 80}}, "fixed"), ({"bounds": {APEX: (80, 90)}}, "bounded")],
)
def test_a_setting_is_let_go_always_tried_and_named_for_what_it_is(settings, verb):
    fit, candidate = at(posed(V, **settings), usual().values), WrongSetting(APEX)
    apex = candidate.apply(fit.problem).unknowns[APEX]
    assert apex.vary and apex.low < 72
    assert candidate.starts(linear(fit, candidate))[0][0] == math.inf
    assert candidate.restarts(linear(fit, candidate))
    assert f"{APEX} is not {verb} (it comes to 80)" in candidate.finding(fit).sentence


def test_a_slip_that_adds_no_unknown_is_marked_so_that_it_is_tried_all_the_same():
    problem = posed(V, bounds={APEX: (80, 90)})
    for slip in slips(problem, ()):
        assert slip.frees_unknowns == (slip.apply(problem).free != problem.free), slip


def test_a_fixed_size_is_freed_and_a_setting_that_no_dataset_has_changes_nothing():
    problem = posed(V, fix={ARM: 2.0})
    assert ARM in WrongSetting(ARM).apply(problem).free
    assert WrongSetting("echo_level_db").apply(problem) is problem
