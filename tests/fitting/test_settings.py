"""Fixing, bounding and freeing parameters, and profile intervals."""

from dataclasses import replace

import lmfit
import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import current, posed
from vantenna.core.errors import InputError
from vantenna.core.result import Estimate

APEX, ALPHA = "apex_angle_deg", "alpha_db_per_wavelength"


@pytest.mark.parametrize("name", [APEX, ALPHA, "zc_ohm", "zc_reactance_ohm", "boresight_deg"])
def test_any_parameter_can_be_fixed(rng, name):
    truth = Truth()
    fit = truth.fit(truth.pattern(rng), fix={name: getattr(truth, name)})
    assert fit.parameters[name] == Estimate(getattr(truth, name), status="fixed")
    assert fit.verdict == "good"
    assert name not in fit.correlations


def test_a_fixed_apex_angle_gives_eq5_to_a_current_scan(rng):
    fit = Truth().fit(Truth().current(rng), fix={APEX: 72})
    assert fit.derived["zc_eq5_ohm"].value == pytest.approx(930.9, abs=0.1)


@pytest.mark.parametrize(
    ("name", "bounds", "rests"),
    [
        (ALPHA, (0.0, 0.5), 0.5),
        (APEX, (73.0, 90.0), 73.0),
        ("boresight_deg", (100.0, 143.0), 143.0),
    ],
)
def test_a_parameter_held_back_by_a_bound_says_so(rng, name, bounds, rests):
    fit = Truth().fit(Truth().pattern(rng), bounds={name: bounds})
    estimate = fit.parameters[name]
    assert (estimate.status, estimate.value) == ("at_bound", rests)
    assert bounds[0] <= estimate.low < estimate.high <= bounds[1]
    assert any("at a bound" in warning for warning in fit.warnings)


def test_the_arm_length_and_velocity_factor_can_be_freed(rng):
    truth = Truth(arm_length=3.0, apex_angle_deg=56.0, velocity_factor=0.93)
    data = truth.pattern(rng), truth.current(rng)
    fit = replace(truth, arm_length=3.4).fit(*data, free=("arm_length_m", "velocity_factor"))
    assert fit.verdict == "good"
    assert fit.parameters["arm_length_m"].value == pytest.approx(3.0, abs=0.01)
    assert fit.parameters["velocity_factor"].value == pytest.approx(0.93, abs=0.003)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fix": {"apex_angle": 72}}, "Did you mean 'apex_angle_deg'"),
        ({"fix": {"echo_phase_deg": 0}}, "no parameter is named"),
        ({"fix": {"echo_phase": 0}}, r"^(?!.*'echo_phase_deg').*no parameter"),
        ({"fix": {APEX: 200}}, "between"),
        ({"bounds": {ALPHA: (-2, -1)}}, "between"),
        ({"fix": {"boresight_2_deg": 0}}, "no boresight_2_deg"),
        ({"bounds": {"zc_ohm": (900, 400)}}, "lower bound"),
        ({"free": ("velocity",)}, "Did you mean 'velocity_factor'"),
        ({"fix": {ALPHA: 1}, "bounds": {ALPHA: (0, 2)}}, "both fixed and bounded"),
        ({"fix": {"arm_length_m": 2}, "free": ("arm_length_m",)}, "bounded or freed"),
    ],
)
def test_bad_settings_are_refused(rng, settings, message):
    with pytest.raises(InputError, match=message):
        Truth().fit(Truth().pattern(rng), **settings)


def test_eq21_is_refused_where_it_is_infinite(rng):
    truth = Truth(end_length=0.5)
    with pytest.raises(InputError, match="--model loaded"):
        truth.fit(truth.pattern(rng), model="eq21")


def test_lmfits_result_is_the_fit(rng):
    fit = Truth().fit(Truth().pattern(rng))
    assert isinstance(fit.lmfit, lmfit.minimizer.MinimizerResult)
    for name in (APEX, ALPHA, "zc_ohm"):
        theirs = fit.lmfit.params[name]
        assert theirs.value == pytest.approx(fit.parameters[name].value, rel=1e-6)
        assert theirs.stderr == pytest.approx(fit.parameters[name].stderr, rel=0.05)
    assert fit.lmfit.params[APEX].correl[ALPHA] == pytest.approx(
        fit.correlations[APEX][ALPHA], abs=0.02
    )


def test_the_profile_agrees_with_the_default_where_that_is_a_parabola(rng):
    truth = Truth(arm_length=5.0, apex_angle_deg=44.0, alpha_db_per_wavelength=1.1)
    pattern = truth.pattern(rng, Receiver(1.0, -20))
    default, profiled = (truth.fit(pattern, profile=p).parameters["zc_ohm"] for p in (False, True))
    assert profiled != default
    assert profiled.high - profiled.value != pytest.approx(profiled.value - profiled.low, rel=0.02)
    assert (profiled.low, profiled.high) == pytest.approx((default.low, default.high), rel=0.03)


def test_a_wide_interval_is_profiled_and_so_skewed(rng):
    truth = Truth(arm_length=5.0, apex_angle_deg=44.0, alpha_db_per_wavelength=1.1)
    zc = truth.fit(truth.pattern(rng, Receiver(1.0, -17))).parameters["zc_ohm"]
    assert zc.high - zc.value > 1.2 * (zc.value - zc.low)


def asked(name, **settings):
    return posed(Truth(), **settings).unknowns[name]


def test_bounds_are_kept_to_what_can_be_and_the_start_to_the_bounds():
    wide, high = (asked(APEX, bounds={APEX: ends}) for ends in ((-10, 200), (100, 120)))
    assert 0 < wide.low < wide.high == 180
    assert (high.value, asked(APEX, bounds={APEX: (20, 30)}).value) == (100, 30)


def test_bounds_that_leave_one_possible_value_hold_the_parameter_there():
    apex = asked(APEX, bounds={APEX: (180, 200)})
    assert (apex.value, apex.vary) == (180, False)


def test_bounding_a_stated_size_frees_it():
    assert not asked("arm_length_m").vary
    assert asked("arm_length_m", bounds={"arm_length_m": (1.9, 2.1)}).vary


def test_an_apex_angle_that_is_fixed_is_no_longer_merely_assumed():
    assumed, fixed = (
        posed(Truth(), current(), fix=fix).unknowns[APEX].assumed for fix in ({}, {APEX: 72})
    )
    assert assumed and not fixed
