"""How an interval is built up and widened. All the data are simulated."""

import math
from dataclasses import replace
from unittest.mock import Mock

import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import (
    ALPHA,
    APEX,
    BORESIGHT,
    ZC,
    V,
    assembled,
    between,
    fitted,
    intervals,
    pattern,
    scanned,
    usual,
)
from vantenna.core.result import Estimate
from vantenna.fitting.fit import Fit
from vantenna.uncertainty import intervals as module
from vantenna.uncertainty.derived import Derivation
from vantenna.uncertainty.intervals import covering, find_intervals, spanning


def found(fit, *rivals, profile=None):
    return find_intervals(fit, rivals, Derivation.of(fit), profile)


def half(estimate):
    return (estimate.high - estimate.low) / 2


def elsewhere(fit, vagueness=1.0, **values):
    """Another maximum of the same problem, whose parabola is so many times as wide."""
    covariances = [replace(one, noise=vagueness**2 * one.noise) for one in fit.covariances]
    return Fit(fit.problem, fit.values | values, covariances)


@pytest.fixture(scope="module")
def loose():
    truth = Truth(arm_length=5.0, apex_angle_deg=44.0, alpha_db_per_wavelength=1.1)
    return fitted(assembled(pattern(truth, Receiver(1.0, -17)), truth=truth), truth)


@pytest.fixture
def traced(monkeypatch):
    """The names of the unknowns whose profiles have been traced."""
    names = set()

    def profile_end(fit, name, half_width):
        names.add(name)
        return fit.values | {name: fit.values[name] + half_width / 2}

    monkeypatch.setattr(module, "profile_end", profile_end)
    return names


def test_a_quiet_scan_is_still_no_better_than_the_models_known_error():
    estimates = intervals(fitted(assembled(pattern(V, Receiver(0.01, -80)))))
    assert half(estimates[ZC]) > 0.012 * 660 and half(estimates[ALPHA]) > 0.055 * 0.79


def test_an_unknown_outside_the_antenna_has_an_interval_too():
    assert 0.05 < half(intervals(usual())[BORESIGHT]) < 0.2


def test_only_the_antennas_own_unknowns_cost_a_new_derivation():
    derive = Mock(wraps=Derivation.of(usual()))
    find_intervals(usual(), (), derive)
    assert derive.call_count < len(usual().problem.free)


def test_what_is_held_or_follows_from_stated_sizes_alone_has_no_interval():
    estimates = intervals(fitted(assembled(fix={APEX: 72})))
    assert estimates[APEX] == Estimate(72, status="fixed")
    assert estimates["optimum_apex_angle_deg"].status == "fixed"


def test_only_a_wide_interval_is_profiled_unless_all_or_none_are_asked_for(loose, traced):
    found(usual(), loose)
    found(loose, profile=False)
    assert not traced
    found(loose)
    assert ZC in traced and BORESIGHT not in traced
    found(usual(), profile=True)
    assert {APEX, ALPHA, BORESIGHT} <= traced and "scale_np" not in traced


def test_a_profile_takes_the_place_of_the_parabola_and_the_budget_still_adds_up(traced):
    linear, profiled = (found(usual(), profile=one)[BORESIGHT] for one in (False, True))
    assert half(profiled) == pytest.approx(half(linear) / 2)
    assert math.hypot(*profiled.budget.values()) == pytest.approx(half(profiled))


def test_an_interval_holds_that_of_another_maximum_but_not_its_far_wider_parabola():
    own, rival = intervals(usual())[APEX], elsewhere(usual(), 20, **{APEX: 75.0})
    apex = found(usual(), rival)[APEX]
    assert (apex.value, apex.low) == pytest.approx((own.value, own.low))
    assert apex.high == pytest.approx(75 + half(own))
    assert apex.stderr == pytest.approx(half(apex) / 2)


def test_an_interval_holds_the_whole_of_that_of_another_explanation():
    other = fitted(assembled(pattern(V, Receiver(1.5, -25)), free=("velocity_factor",)))
    apex, theirs = found(usual(), other)[APEX], found(other, profile=False)[APEX]
    assert half(theirs) > 3 * half(intervals(usual())[APEX])
    assert apex.low <= theirs.low + 1e-6 and apex.high >= theirs.high - 1e-6


def test_a_rival_says_nothing_of_what_it_holds_or_of_what_the_fit_lacks():
    assert scanned().values[APEX] < 70
    estimates = found(usual(), scanned())
    assert estimates[APEX].low > 71.5 and "phase_offset_deg" not in estimates


def test_a_rivals_boresight_is_taken_on_the_same_turn():
    rival = elsewhere(usual(), **{BORESIGHT: V.boresight_deg + 361})
    assert found(usual(), rival)[BORESIGHT].high == pytest.approx(V.boresight_deg + 1, abs=0.2)


def test_a_phase_is_differenced_the_short_way_round():
    def on_the_cut(problem, values):
        degrees = 180 + 5 * (values[APEX] - usual().values[APEX] - 1e-9)
        return {"a_phase_deg": (degrees + 180) % 360 - 180, "an_ohm": 1e9 * values[APEX]}

    estimates = find_intervals(usual(), (), on_the_cut)
    assert half(estimates["a_phase_deg"]) == pytest.approx(5 * half(estimates[APEX]), rel=0.1)
    assert half(estimates["an_ohm"]) == pytest.approx(1e9 * half(estimates[APEX]), rel=0.1)


def test_an_interval_ends_at_the_bounds_of_its_unknown():
    best = usual().values[ALPHA]
    alpha = intervals(fitted(assembled(bounds={ALPHA: (best - 0.02, best + 0.03)})))[ALPHA]
    assert (alpha.low, alpha.high) == pytest.approx((best - 0.02, best + 0.03))


def test_a_tolerance_counts_only_while_its_size_is_held():
    antenna = {"tolerances": {"arm_length": 0.02}}
    held, freed = (
        intervals(fitted(assembled(antenna=antenna, free=free)))[APEX].budget
        for free in ((), ("arm_length_m",))
    )
    assert held["arm_length"] > 0.03 and "arm_length" not in freed


def test_a_tolerance_of_next_to_nothing_adds_next_to_nothing():
    fit = fitted(assembled(antenna={"tolerances": {"arm_length": 1e-7}}))
    assert intervals(fit)[ALPHA].budget["arm_length"] < 1e-4


def test_a_tolerance_on_the_radius_reaches_the_correction_term_however_slight():
    slight, tenfold = (
        intervals(fitted(assembled(antenna={"tolerances": {"wire_radius": x}})))[ZC].budget
        for x in (1e-5, 1e-4)
    )
    assert 10 * slight["wire_radius"] == pytest.approx(tenfold["wire_radius"], rel=0.2)


def test_no_tolerance_costs_no_solve(monkeypatch):
    fit = usual()
    monkeypatch.setattr("vantenna.models.traveling_wave.solve", solve := Mock())
    found(fit)
    assert not solve.called


def test_a_wider_interval_is_put_down_to_the_model_and_a_narrower_one_to_all_alike():
    estimate = replace(between(-5, 5), budget={"noise": 3.0, "load": 4.0})
    assert spanning(estimate, -13, 13).budget == pytest.approx({"noise": 3, "load": 4, "model": 12})
    assert spanning(estimate, -1, 1).budget == pytest.approx(
        {"noise": 0.6, "load": 0.8, "model": 0}
    )


def test_an_interval_covers_a_bare_value_and_ignores_what_has_none():
    estimate = between(1, 3)
    assert (
        covering(estimate, Estimate(7.0)).high == 7 and covering(estimate, Estimate(0.0)).low == 0
    )
    assert covering(estimate, Estimate()) == estimate
    assert covering(Estimate(), estimate) == Estimate()


def test_only_an_angle_is_taken_on_the_same_turn():
    assert covering(between(1, 3), between(361, 365)).high == 365
    assert covering(between(1, 3), between(361, 365), turns=True).high == pytest.approx(5)


def test_what_follows_from_a_profiled_unknown_is_skewed_with_it(monkeypatch):
    def skewed(fit, name, half_width):
        return fit.values | {name: fit.values[name] + half_width * (9 if half_width > 0 else 1)}

    monkeypatch.setattr(module, "profile_end", skewed)
    best = found(usual(), profile=True)["best_load_ohm"]
    assert best.high - best.value > 2 * (best.value - best.low)
