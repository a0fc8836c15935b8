"""Tolerances, the resistor's capacitance, and what each interval is made of."""

import math
from dataclasses import replace
from pathlib import Path

import lmfit
import numpy as np
import pytest
from scipy.stats import t

import vantenna
from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import V, assembled, current, fitted, pattern, usual
from vantenna.core.measurement import Correction
from vantenna.core.result import Estimate
from vantenna.fitting.fit import Fit
from vantenna.uncertainty.budget import half_width_matrices
from vantenna.workflows.fit import fit_experiment

APEX, ALPHA, ZC = "apex_angle_deg", "alpha_db_per_wavelength", "zc_ohm"


def test_the_radius_and_the_height_enter_the_budget(examples):
    file = Path(__file__).parents[1] / "workflows" / "fit" / "ranges" / "ground-2"
    fit = vantenna.fit(file / "experiment.toml")
    height, radius = fit.data[0].measurement.range.height, fit.antenna.wire_radius
    given = {"height": f"{height} m ± 20 %", "wire_radius": f"{radius} m ± 50 %"}
    budget = vantenna.fit(file / "experiment.toml", **given).parameters[ALPHA].budget
    assert min(budget["height"], budget["wire_radius"]) > 1e-4


def half(estimate: Estimate):
    return (estimate.high - estimate.low) / 2


@pytest.mark.parametrize(
    ("key", "name", "value", "unit", "tolerance"),
    [
        ("load", ZC, 263, "ohm", 13),
        ("arm_length", APEX, 1.1692, "m", 0.002),
        ("end_length", "zc_reactance_ohm", 0.1249, "m", 0.002),
        ("distance", APEX, 8.639, "m", 0.2),
        ("pivot", APEX, 0.533, "m", 0.02),
        ("load_capacitance", "zc_reactance_ohm", 0.05, "pF", 0.03),
    ],
)
def test_a_tolerance_adds_what_refitting_at_its_ends_would(
    examples, key, name, value, unit, tolerance
):
    def fitted(text):
        file = examples / "near-field" / "experiment.toml"
        return vantenna.fit(file, ideal=True, **{key: text}).parameters[name]

    plain, given = fitted(f"{value} {unit}"), fitted(f"{value} {unit} ± {tolerance} {unit}")
    ends = [fitted(f"{value + side * tolerance} {unit}").value for side in (-1, 1)]
    assert given.value == pytest.approx(plain.value, abs=0.01 * plain.stderr)
    assert given.budget[key] == pytest.approx(abs(ends[1] - ends[0]) / 2, rel=0.3)
    assert half(given) == pytest.approx(math.hypot(half(plain), given.budget[key]), rel=0.02)


def test_every_budget_adds_up_to_its_interval(example):
    fit = vantenna.fit(example, load="465 ohm ± 5 %")
    for name, estimate in {**fit.parameters, **fit.derived}.items():
        if estimate.status == "fitted":
            assert math.hypot(*estimate.budget.values()) == pytest.approx(half(estimate)), name
    best = fit.derived["best_load_ohm"]
    assert best.budget["load"] == pytest.approx(0.05 * best.value, rel=0.05)
    assert not any("as good as the resistor" in warning for warning in fit.warnings)


def test_noise_rules_the_budget_of_a_noisy_scan_and_the_model_that_of_a_clean_one(rng):
    noisy, clean = (
        Truth().fit(Truth().pattern(rng, receiver)).parameters[APEX].budget
        for receiver in (Receiver(1.0, -30), Receiver(0.01, -70))
    )
    assert noisy["model"] < 0.5 * noisy["noise"] and clean["model"] > 1.2 * clean["noise"]


def test_a_resistor_with_no_tolerance_draws_a_warning(rng):
    assert any("as good as the resistor" in w for w in Truth().fit(Truth().pattern(rng)).warnings)


def test_a_stated_capacitance_is_taken_out_and_an_unstated_one_warned_of(rng):
    frequency, size = 2.4e9, 0.1249
    load = 1 / (1 / 470 + 2j * math.pi * frequency * 0.08e-12)
    truth = Truth(frequency=frequency, arm_length=2 * size, end_length=size / 4, load=load)
    described = replace(truth, load=470).experiment(truth.pattern(rng))
    described = replace(described, antenna=replace(described.antenna, wire_radius=None))
    stated = replace(described, antenna=replace(described.antenna, load_capacitance=0.08e-12))
    [without], [given] = fit_experiment(described), fit_experiment(stated)
    assert truth.is_covered(given, ZC) and not truth.is_covered(without, ZC)
    assert [any("0.1 pF" in w for w in fit.warnings) for fit in (without, given)] == [True, False]


def test_lmfit_does_the_descent_and_reports_our_errors(example):
    fit = vantenna.fit(example)
    for name in (APEX, ZC, "alpha_db_per_wavelength"):
        theirs, ours = fit.lmfit.params[name], fit.parameters[name]
        assert (theirs.value, theirs.stderr) == pytest.approx((ours.value, ours.stderr))
    moves = [abs(p.value - p.init_value) / p.stderr for p in fit.lmfit.params.values() if p.vary]
    assert max(moves) > 0.1
    assert f"+/- {fit.parameters[APEX].stderr:.8f}" in lmfit.fit_report(fit.lmfit)


def test_the_band_holds_the_true_curve(rng):
    truth, angle, inside = Truth(), np.arange(0.0, 360, 7), []
    for _ in range(12):
        low, high = truth.fit(truth.pattern(rng)).data[0].model_band_db(np.radians(angle))
        level = 20 * np.log10(np.hypot(np.abs(truth.field(angle)), 0.01)) - 30
        inside.append(((low <= level) & (level <= high))[level > -50])
    assert 0.9 < np.mean(inside) < 1


def test_a_pattern_in_dbi_gives_its_gain_beside_the_models(rng):
    truth = Truth(alpha_db_per_wavelength=1.0)
    pattern, record = truth.pattern(rng), Correction("gain", "", {"uncertainty_db": 0.3})
    assert "gain_dbi" not in truth.fit(pattern).derived
    derived = truth.fit(
        replace(pattern, level_db=pattern.level_db + 37, corrections=(record,))
    ).derived
    assert derived["gain_dbi"].value == pytest.approx(7.0, abs=0.2)
    assert 0.3 < half(derived["gain_dbi"]) < 0.4
    assert derived["model_gain_dbi"].value == pytest.approx(7.0, abs=0.6)  # NEC-2's, for this V
    assert derived["eq24_gain_dbi"].value == pytest.approx(10 * math.log10(32.9 * 1.64), abs=0.05)


def share(fit, key, name=APEX):
    column = fit.problem.free.index(name)
    return math.sqrt(half_width_matrices(fit)[key][column, column])


def in_standard_errors(fit, name=APEX):
    column = fit.problem.free.index(name)
    whole = math.hypot(share(fit, "noise", name), share(fit, "model", name))
    return whole / math.sqrt(fit.parameter_covariance[column, column])


@pytest.mark.parametrize(("count", "factor"), [(360, 2.0), (14, 3.74)])
def test_few_readings_widen_the_interval_by_students_t_and_for_the_unknowns_fitted(count, factor):
    scan = pattern(V, Receiver(1.0, -30), np.linspace(0, 360, count, endpoint=False))
    assert in_standard_errors(fitted(assembled(scan))) == pytest.approx(factor, rel=0.15)


def test_a_discrepancy_of_few_shapes_is_also_known_only_roughly():
    fit = fitted(assembled(current(V, Receiver(0.001, -100), phase=None)))
    assert share(fit, "model", ALPHA) > 1.5 * share(fit, "noise", ALPHA)
    # Student's t for 11 shapes, of which α and the two parts of Z_C take up 3.
    assert model_factor(fit) == pytest.approx(2.306 * math.sqrt(11 / 8), rel=0.01)


def model_factor(fit):
    """The model's half-width of α, over the standard error that the noise leaves to it."""
    column, samples = fit.problem.free.index(ALPHA), fit.covariances[0].kept.sum()
    freedom = samples - len(fit.problem.free)
    noise = share(fit, "noise", ALPHA) / t.ppf(0.975, freedom) / math.sqrt(samples / freedom)
    return share(fit, "model", ALPHA) / math.sqrt(
        fit.parameter_covariance[column, column] - noise**2
    )


def test_as_many_unknowns_as_readings_still_give_a_finite_interval():
    fit = usual()
    few = replace(fit.covariances[0], kept=np.arange(360) % 45 == 0)
    assert 3 < in_standard_errors(Fit(fit.problem, fit.values, [few]), ALPHA) < 10


def test_repeating_a_scan_averages_its_noise_but_not_the_models_error():
    once = usual()
    twice = fitted(assembled(pattern(), pattern()))
    assert share(twice, "noise") / share(once, "noise") == pytest.approx(0.71, abs=0.05)
    assert share(twice, "model") / share(once, "model") == pytest.approx(1, abs=0.1)


def test_what_only_a_prior_says_belongs_to_the_model_and_not_to_the_noise():
    fit = fitted(assembled(pattern(V, Receiver(3.0, -15))))
    assert share(fit, "model", "feed_gap_m") > share(fit, "noise", "feed_gap_m")
    assert in_standard_errors(fit, "feed_gap_m") == pytest.approx(2.1, rel=0.1)


def test_the_unknowns_are_never_taken_to_use_up_more_than_half_of_the_shapes():
    truth = Truth(arm_length=0.7)
    scan = current(truth, Receiver(0.001, -100), 0.01, phase=None)
    fit = fitted(assembled(scan, truth=truth, free=("arm_length_m", "velocity_factor")), truth)
    # Five unknowns on six shapes count as three.
    assert model_factor(fit) == pytest.approx(t.ppf(0.975, 3) * math.sqrt(6 / 3), rel=0.01)


def test_few_readings_show_no_more_shapes_than_there_are_readings():
    fit = fitted(assembled(pattern(V, Receiver(), np.arange(0.0, 360, 20))))
    # Six of the unknowns shape the pattern.
    assert model_factor(fit) == pytest.approx(t.ppf(0.975, 12) * math.sqrt(18 / 12), rel=0.01)


def test_the_budget_of_a_fit_is_worked_out_once():
    assert half_width_matrices(usual()) is half_width_matrices(usual())
