"""Data that cannot tell must say so, and say what to measure."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from vantenna.core.errors import InputError
from vantenna.core.result import Estimate

NAMES = ("apex_angle_deg", "alpha_db_per_wavelength", "zc_ohm")


def is_undetermined(estimate, remedy):
    return replace(estimate, note="") == Estimate() and remedy in estimate.note


def warns(fit, words):
    return any(words in warning for warning in fit.warnings)


def misses(truth, fit):
    """For each parameter that has an interval, its error over that interval's width."""
    estimates = {name: fit.parameters[name] for name in NAMES}
    known = {name: e for name, e in estimates.items() if e.value is not None}
    return [abs(truth.error(fit, name)) / (e.high - e.low) for name, e in known.items()]


def is_honest(truth, fit):
    """There is an interval, and none misses the truth by more than its own width."""
    return max(misses(truth, fit), default=np.inf) < 1


def test_a_current_says_nothing_of_the_apex_angle(rng):
    fit = Truth().fit(Truth().current(rng))
    assert is_undetermined(fit.parameters["apex_angle_deg"], "pattern")
    assert fit.parameters["boresight_deg"].value is None
    assert fit.derived["zc_eq5_ohm"].value is None
    assert warns(fit, "Δ is undetermined")


def test_an_unknown_resistor_gives_the_reflection_but_no_impedance(rng):
    truth = Truth()
    fit = replace(truth, load=None).fit(truth.pattern(rng))
    assert is_undetermined(fit.parameters["zc_ohm"], "load")
    assert fit.derived["best_load_ohm"].value is None
    assert fit.derived["reflection_magnitude"].value == pytest.approx(
        abs(truth.arm.reflection), abs=0.02
    )


@pytest.mark.parametrize("end_length", [0.5, 0.48, 1.0])
def test_a_resistor_at_a_current_null(rng, end_length):
    truth = Truth(end_length=end_length)
    fit = truth.fit(truth.pattern(rng), truth.current(rng))
    assert is_undetermined(fit.parameters["zc_ohm"], "null")
    assert abs(truth.error(fit, "apex_angle_deg")) < 0.3


def test_a_main_lobe_alone(rng):
    found = []
    for _ in range(3):
        truth = Truth.draw(rng)
        fit = truth.fit(truth.pattern(rng, angle_deg=truth.boresight_deg + np.arange(-20.0, 21)))
        assert fit.parameters["zc_ohm"].status == "undetermined"
        assert fit.derived["best_load_ohm"].value is None
        assert warns(fit, "all the way round")
        found += misses(truth, fit)
    assert found and max(found) < 1


def test_bounding_the_boresight_gets_a_loose_apex_angle_from_the_main_lobe(rng):
    truth = Truth()
    pattern = truth.pattern(rng, angle_deg=truth.boresight_deg + np.arange(-30.0, 31))
    fit = truth.fit(pattern, bounds={"boresight_deg": (130, 160)})
    assert truth.is_covered(fit, "apex_angle_deg")
    assert fit.parameters["apex_angle_deg"].stderr > 0.5
    alpha, per_metre = fit.parameters["alpha_db_per_wavelength"], fit.derived["alpha_np_per_m"]
    assert per_metre.high == pytest.approx(alpha.high / 8.686, rel=1e-3)


def test_one_side_of_a_symmetric_pattern_is_enough(rng):
    truth = Truth()
    fit = truth.fit(truth.pattern(rng, angle_deg=truth.boresight_deg + np.arange(-10.0, 181)))
    assert abs(truth.error(fit, "zc_ohm")) < 30
    assert not warns(fit, "all the way round")


def test_rear_lobes_below_the_floor(rng):
    truth = Truth(arm_length=4.0, apex_angle_deg=50.0, load=330.0)
    clear, drowned = (truth.fit(truth.pattern(rng, Receiver(0.3, db))) for db in (-45, -18))
    assert warns(drowned, "below the noise floor") and not warns(clear, "below the noise floor")
    assert is_honest(truth, drowned)
    assert (drowned.parameters["zc_ohm"].stderr or np.inf) > 5 * clear.parameters["zc_ohm"].stderr


def test_coarse_angles(rng):
    truth = Truth(arm_length=6.0, apex_angle_deg=41.0)
    fit = truth.fit(truth.pattern(rng, angle_deg=np.arange(0.0, 360, 15)))
    assert warns(fit, "too coarse")
    assert is_honest(truth, fit)


def test_two_minima_that_fit_equally_well(rng):
    truth = Truth(apex_angle_deg=180.0)  # a straight wire has no front
    fit = truth.fit(truth.pattern(rng))
    assert warns(fit, "Two minima")
    assert fit.parameters["boresight_deg"].status == "undetermined"


@pytest.mark.parametrize("angles", [np.arange(9.0) * 40, np.repeat([0.0, 10, 20], 20), np.zeros(0)])
def test_too_few_points_are_refused(rng, angles):
    with pytest.raises(InputError, match="Too few points"):
        Truth().fit(Truth().pattern(rng, angle_deg=angles))
