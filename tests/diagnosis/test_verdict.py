import re
from dataclasses import replace

import numpy as np
import pytest

import vantenna
from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import (
    ALPHA,
    APEX,
    ZC,
    V,
    as_modelled,
    assembled,
    at,
    current,
    fitted,
    pattern,
    reported,
    reread,
    rippled,
    scanned,
    surveyed,
    usual,
)
from vantenna.core.arrays import to_db
from vantenna.core.measurement import Pattern, Reflection
from vantenna.core.result import Estimate
from vantenna.diagnosis.candidates import Finding, RangeEffect
from vantenna.diagnosis.verdict import find_sparseness, judge, why_poor
from vantenna.fitting.goodness import goodness
from vantenna.models.effects.angle_error import AngleError
from vantenna.models.effects.echo import Echo

ANGLE = np.radians(np.arange(360) + 0.5)
OTHER_ANTENNAS = {
    "dipole": np.cos(np.pi / 2 * np.sin(ANGLE)) / np.cos(ANGLE),
    "horn": np.sinc(2 * np.sin(ANGLE)) * (1.1 + np.cos(ANGLE)),
    "nearly round": 1 + 0.15 * np.cos(ANGLE),
    "round": np.ones(360),
}


@pytest.mark.parametrize("name", OTHER_ANTENNAS)
def test_another_kind_of_antenna_is_poor_and_gets_no_advice(rng, name):
    wave = OTHER_ANTENNAS[name] / OTHER_ANTENNAS[name].max() + 0j
    fit = Truth().fit(Pattern(angle=ANGLE, level_db=to_db(Receiver().read(wave, rng))))
    assert fit.verdict == "poor"
    assert "The data fit arms" not in fit.verdict_reason
    assert fit.advice == ()
    assert fit.derived["best_load_ohm"].value is None


def test_a_wrong_frequency_is_named(example):
    fit = vantenna.fit(example, frequency="900 MHz")
    assert fit.verdict == "poor"
    assert "a frequency of about 60" in fit.verdict_reason


@pytest.mark.parametrize(("stated", "slip"), [("999.31 m", "factor of 1000"), ("2 m", "one arm")])
def test_a_wrong_arm_length_is_named(example, stated, slip):
    file = example.with_name("pattern.csv")
    fit = vantenna.fit(pattern=file, frequency="600 MHz", arm_length=stated, load=465)
    assert fit.verdict == "poor"
    assert re.search(r"an arm length of about (1(\.00\d)? m|99\d\.?\d? mm)", fit.verdict_reason)
    assert slip in fit.verdict_reason


def test_a_length_slightly_wrong_is_caught_though_the_residual_is_small(rng):
    truth = Truth()
    fit = replace(truth, arm_length=2.1).fit(truth.pattern(rng))
    assert fit.data[0].systematic_rms < 0.045
    assert fit.verdict == "poor"
    assert "an arm length of about 2" in fit.verdict_reason


def test_powers_read_as_amplitudes_are_named(rng):
    scan = Truth().pattern(rng)
    fit = Truth().fit(replace(scan, level_db=2 * scan.level_db))
    assert fit.verdict == "poor"
    assert "powers read as amplitudes" in fit.verdict_reason


def test_a_pattern_and_a_current_with_different_resistors_disagree(example, examples):
    fit = vantenna.fit(example, current=examples / "high-load" / "current.csv")
    assert any("pattern and the current disagree" in warning for warning in fit.warnings)
    assert fit.parameters["zc_ohm"].low < 450 and fit.parameters["zc_ohm"].high > 640


def in_steps(degrees, truth=V):
    return pattern(truth, Receiver(), np.arange(0.0, 360, degrees))


def judged(fit, *findings, **parameters):
    return judge(fit, why_poor(fit, findings), findings, reported(fit)[0] | parameters)


def test_steps_too_coarse_for_the_lobes_are_told_the_step_that_would_do():
    [found] = find_sparseness(fitted(assembled(in_steps(15), current())))
    assert "The steps of the pattern, 15°, are too coarse for its lobes" in found.sentence
    assert found.sentence.endswith("every 6.4° or finer.") and not found.spoils_fit


def test_readings_too_few_for_the_unknowns_are_sparse_however_often_they_are_repeated():
    truth = Truth(arm_length=0.8, apex_angle_deg=100.0)
    scan = pattern(truth, Receiver(), np.repeat(np.arange(0.0, 360, 15), 3))
    [found] = find_sparseness(fitted(assembled(scan, truth=truth), truth))
    assert "too few to check the model" in found.sentence and "every 5.6°" in found.sentence


def test_a_reading_with_its_phase_counts_twice():
    scan = current(V, Receiver(), 0.17)
    assert not list(find_sparseness(fitted(assembled(scan))))
    [found] = find_sparseness(fitted(assembled(replace(scan, phase=None))))
    assert "The steps of the current, 170 mm," in found.sentence


def test_the_step_of_a_sweep_is_given_as_a_frequency():
    readings = scanned().problem.datasets[0].readings
    sweep = Reflection(frequencies=readings.x, level_db=readings.amplitude)
    fit = reread(scanned(), source=replace(readings.source, measurement=sweep))
    [found] = find_sparseness(surveyed(fit, lobe_width=0.01))
    assert found.sentence.endswith("Hz or finer.")


def test_arms_of_an_impossible_size_are_poor_however_well_some_other_size_fits():
    misstated = assembled(antenna={"arm_length": 2000.0, "end_length": 250.0})
    assert "the arms are 2000 wavelengths long" in why_poor(fitted(misstated), [])


def test_each_way_of_missing_the_readings_has_its_own_reason():
    overloaded = reread(usual(), saturated=np.arange(360) % 3 == 0)
    assert "A quarter or more" in why_poor(overloaded, [])
    assert "No lobes" in why_poor(reread(usual(), amplitude=np.ones(360)), [])
    assert "does not follow the pattern: it misses by" in why_poor(rippled(usual(), 0.08), [])


def test_the_scan_that_is_poor_is_named_though_another_has_the_larger_residual():
    fit = fitted(assembled(pattern(V, Receiver(0.01, -70)), current(V, Receiver(1.0))))
    overloaded = reread(fit, saturated=np.arange(360) % 3 == 0)
    first, second = goodness(overloaded)
    assert first.misfit < second.misfit < 1
    assert "of the pattern are outliers" in why_poor(overloaded, [])


def with_echoes(*levels_db, noise=0.02):
    problem, values = usual().problem, dict(usual().values)
    for number, level in enumerate(levels_db, 1):
        echo = Echo(problem.datasets[0].observable, number)
        problem = RangeEffect(echo).apply(problem)
        values |= dict(zip(echo.names, (level, 100 * number, 0), strict=True))
    return as_modelled(problem, values, noise)


def test_levels_that_need_very_strong_echoes_in_all_prove_nothing():
    assert why_poor(with_echoes(-10), []) is None
    skewed = RangeEffect(AngleError(usual().problem.datasets[0].observable)).apply(usual().problem)
    assert why_poor(at(skewed, usual().values), []) is None
    assert "only with echoes of -7 dB in all" in why_poor(with_echoes(-10, -10), [])


def test_strong_echoes_are_believed_if_they_follow_precise_levels_closely():
    assert why_poor(with_echoes(-10, -10, noise=0.005), []) is None


def test_strong_echoes_are_no_fault_if_the_phase_bears_them_out():
    fit = with_echoes(-6)
    [dataset] = fit.problem.datasets
    readings = replace(dataset.readings, phase=np.angle(dataset.predict(fit.values)))
    phased = replace(dataset, receiver=replace(dataset.receiver, readings=readings, offset="turn"))
    assert why_poor(at(fit.problem.with_datasets([phased]), fit.values), []) is None


def lossy(db_per_wavelength, arm_length=2.0, **settings):
    truth = Truth(alpha_db_per_wavelength=db_per_wavelength, arm_length=arm_length)
    return fitted(assembled(pattern(truth, Receiver(0.05, -60)), truth=truth, **settings), truth)


def test_a_wave_that_dies_near_the_feed_is_poor_unless_the_user_allows_it():
    assert "dies near the feed" in why_poor(lossy(5), [])
    assert why_poor(lossy(5, bounds={ALPHA: (0, 8)}), []) is None
    assert why_poor(at(lossy(5).problem.holding(ALPHA, 5), lossy(5).values), []) is None


def test_an_arm_shorter_than_a_wavelength_is_judged_by_its_whole_loss():
    assert why_poor(lossy(4.5, arm_length=0.55), []) is None


def test_a_high_loss_that_noise_could_explain_is_poor_only_beside_a_large_smooth_residual():
    def vaguely(fit):
        vars(fit)["parameter_covariance"] = np.eye(len(fit.problem.free))
        return why_poor(fit, [])

    assert vaguely(lossy(4)) is None
    assert vaguely(rippled(lossy(4), 0.008)) is None
    assert vaguely(surveyed(lossy(4), lobe_width=0.01, poor_residual=0.0025)) is None
    assert "dies near the feed" in vaguely(rippled(lossy(4), 0.03))


def test_a_fatal_finding_is_the_whole_reason_for_a_poor_verdict():
    harmless = Finding("echo", "There is an echo.", corrected=True)
    fatal = Finding("levels", "The unit is wrong.", fatal=True)
    assert judged(usual(), harmless, fatal) == ("poor", "The unit is wrong.")


def test_a_poor_fit_with_no_cause_says_so_and_gives_any_remedy_of_the_scans():
    fit = rippled(usual(), 0.08)
    assert judged(fit)[1].endswith("cut in the plane of the V.")
    assert judged(surveyed(fit, remedy_for_zc="Sweep again"))[1].endswith("V. Sweep again.")


@pytest.mark.parametrize("cause", ["load", "imbalance", "settings", "dimensions", "sparse"])
def test_some_causes_rule_out_a_good_verdict_though_the_residual_is_noise(cause):
    verdict, reason = judged(usual(), Finding(cause, "It is so.", corrected=True))
    assert verdict == "approximate" and "looks like noise. The " in reason


def test_an_effect_that_was_fitted_leaves_a_fit_good_but_scans_that_disagree_do_not():
    assert judged(usual(), Finding("echo", "There is an echo.", corrected=True))[0] == "good"
    verdict, reason = judged(usual(), Finding("", "They disagree."))
    assert verdict == "approximate" and reason.endswith("do not agree with each other.")


def test_only_the_first_doubt_is_given():
    findings = Finding("load", "It is another."), Finding("sparse", "They are few.", harmless=True)
    lost = dict.fromkeys((APEX, ALPHA, ZC), Estimate())
    assert judged(usual(), *findings, **lost)[1].endswith(
        "noise. The stated load does not suit these data."
    )


def test_a_fit_that_determines_nothing_is_not_good_unless_the_user_fixed_a_parameter():
    lost = dict.fromkeys((APEX, ALPHA, ZC), Estimate())
    assert judged(usual(), **lost)[0] == "approximate"
    assert judged(usual(), **{APEX: Estimate(), ZC: Estimate()})[0] == "good"
    assert judged(fitted(assembled(fix={APEX: 72})), **lost)[0] == "good"


def test_a_smooth_residual_makes_a_fit_approximate():
    verdict, reason = judged(rippled(usual(), 0.02))
    assert verdict == "approximate" and "a smooth residual of 1." in reason
