"""Random antennas simulated from the model: the right minimum, and honest intervals."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth, cramer_rao

NAMES = ("apex_angle_deg", "alpha_db_per_wavelength", "zc_ohm")


@pytest.fixture(scope="module")
def trials():
    rng = np.random.default_rng(1)
    truths = [Truth.draw(rng) for _ in range(40)]
    return [(truth, truth.fit(truth.pattern(rng))) for truth in truths]


def test_random_patterns_are_recovered_with_honest_and_tight_intervals(trials):
    errors = np.array([[truth.error(fit, name) for name in NAMES] for truth, fit in trials])
    assert np.all(np.abs(errors[:, 0]) < 1)
    for name in NAMES:
        assert np.mean([truth.is_covered(fit, name) for truth, fit in trials]) >= 0.87, name
    bounds = np.array([cramer_rao(truth, Receiver(), NAMES) for truth, _ in trials])
    assert np.all(np.sqrt(np.mean((errors / bounds) ** 2, axis=0)) < 1.3)
    assert np.mean([fit.verdict == "good" for _, fit in trials]) > 0.9


def test_noiseless_data_give_the_parameters_exactly(rng):
    truth, silent = Truth(end_length=0.21, load=300 + 40j, corrected=False), Receiver(0, -300)
    fit = truth.fit(truth.pattern(rng, silent), truth.current(rng, silent))
    assert fit.verdict == "good"
    for name in (*NAMES, "zc_reactance_ohm", "boresight_deg"):
        assert fit.parameters[name].value == pytest.approx(getattr(truth, name), rel=1e-4)
    assert fit.derived["alpha_np_per_m"].value == pytest.approx(0.8 / 8.6859, rel=1e-3)
    assert fit.derived["alpha_over_beta"].value == pytest.approx(0.8 / 8.6859 / 6.2832, rel=1e-3)
    assert fit.derived["reflection_magnitude"].value == pytest.approx(
        abs(truth.arm.reflection), rel=1e-3
    )
    assert fit.derived["zc_eq5_ohm"].value == pytest.approx(930.9, abs=0.1)


@pytest.mark.parametrize("phase", ["as is", "reversed", "absent"])
def test_a_current_alone_gives_alpha_and_impedance(rng, phase):
    truth = Truth()
    current = truth.current(rng)
    signed = {"as is": current.phase, "reversed": -current.phase, "absent": None}[phase]
    fit = truth.fit(replace(current, phase=signed))
    assert abs(truth.error(fit, "alpha_db_per_wavelength")) < 0.15
    assert abs(truth.error(fit, "zc_ohm")) < 25
    assert abs(truth.error(fit, "zc_reactance_ohm")) < 25
    assert any("reverse" in warning for warning in fit.warnings) == (phase == "reversed")


def test_dense_scans_are_fitted_in_full(rng):
    truth = Truth()
    current = truth.current(rng, step=0.001)
    dense = truth.pattern(rng, angle_deg=np.arange(0, 360, 0.05))
    fit = truth.fit(dense, replace(current, phase=-current.phase))
    usual = truth.fit(truth.pattern(rng)).parameters["apex_angle_deg"].budget["noise"] / 2
    assert fit.verdict == "good"
    assert fit.parameters["apex_angle_deg"].budget["noise"] < usual
    assert abs(truth.error(fit, "apex_angle_deg")) < usual
    assert [len(data.set_aside) for data in fit.data] == [7200, len(current.position)]


def test_each_pattern_has_its_own_boresight_and_scale(rng):
    truth = Truth()
    turned = replace(truth, boresight_deg=301.0).pattern(rng)
    fit = truth.fit(truth.pattern(rng), replace(turned, level_db=turned.level_db + 25))
    assert fit.parameters["boresight_deg"].value == pytest.approx(143.4, abs=0.2)
    assert fit.parameters["boresight_2_deg"].value == pytest.approx(301.0, abs=0.2)
    assert fit.data[1].scale_db - fit.data[0].scale_db == pytest.approx(25, abs=0.2)


def test_the_boresight_is_in_the_files_own_angles(rng):
    truth = Truth(boresight_deg=300.0)
    fit = truth.fit(truth.pattern(rng, angle_deg=np.arange(-180.0, 180)))
    assert fit.parameters["boresight_deg"].value == pytest.approx(-60, abs=0.2)


def test_the_stored_curve_follows_the_readings(rng):
    truth = Truth()
    pattern, current = truth.pattern(rng), truth.current(rng)
    far, near = truth.fit(pattern, replace(current, phase=-current.phase)).data
    assert np.median(np.abs(far.model_level_db(pattern.angle) - pattern.level_db)) < 0.5
    assert np.median(np.abs(near.model_level_db(current.position) - current.level_db)) < 0.5
    turn = np.exp(1j * (near.model_phase(current.position) + current.phase))
    assert np.median(np.abs(np.angle(turn))) < 0.06


def test_an_unloaded_v_is_found_despite_its_strong_rear_lobes():
    rng = np.random.default_rng(5)
    for _ in range(6):
        truth = replace(Truth.draw(rng), load=0.0)
        fit = truth.fit(truth.pattern(rng))
        assert abs(truth.error(fit, "apex_angle_deg")) < 0.3
        assert fit.parameters["zc_ohm"].value is None


def test_a_narrow_v_is_not_left_in_the_wrong_valley_of_reflection(rng):
    truth = Truth(34.63, 0.66, 738, -43, 317.5, arm_length=6.102, load=644.4)
    for _ in range(6):
        assert abs(truth.error(truth.fit(truth.pattern(rng)), "zc_ohm")) < 80
