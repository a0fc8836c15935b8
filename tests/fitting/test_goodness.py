"""What counts as a misfit, and what does not."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import (
    V,
    assembled,
    fitted,
    pattern,
    reread,
    rippled,
    scanned,
    searched,
    surveyed,
    usual,
)
from vantenna.fitting.covariance import Covariance, learn
from vantenna.fitting.fit import Fit
from vantenna.fitting.goodness import goodness


def test_scatter_that_passes_for_noise_in_fine_steps_is_poor_in_coarse_ones(rng):
    [found] = goodness(searched(Truth(), Truth().pattern(rng)))
    fine = replace(found, rms=2 * found.survey.poor_residual, systematic=0.0)
    coarse = replace(fine, survey=replace(fine.survey, lobe_width=fine.dataset.readings.step))
    assert coarse.is_coarse and coarse.is_poor
    assert not fine.is_coarse and not fine.is_poor


@pytest.mark.parametrize(("noise_db", "has_lobes"), [(1.0, True), (6.0, False)])
def test_lobes_must_stand_out_from_the_scatter_however_low_the_floor(rng, noise_db, has_lobes):
    fit = searched(Truth(), Truth().pattern(rng))
    [dataset] = fit.problem.datasets
    scatter = 10 ** (noise_db * rng.normal(size=360) / 20)
    noisy = dataset.with_readings(
        replace(dataset.readings, amplitude=dataset.readings.amplitude * scatter)
    )
    [found] = goodness(
        Fit(replace(fit.problem, datasets=(noisy,)), fit.values, [learn(noisy, fit.values)])
    )
    assert found.has_lobes is has_lobes


@pytest.fixture(scope="module")
def cables():
    """Fits of one quiet current scan, through a steady cable and through one that flexes."""
    current = Truth().current(np.random.default_rng(1), Receiver(0.01, -80))
    wander = 0.1 * np.cos(np.linspace(0, 5 * np.pi, len(current.phase)))
    return [searched(Truth(), replace(current, phase=current.phase + x)) for x in (0, wander)]


def test_a_wandering_phase_is_no_misfit_of_the_model(cables):
    [steady], [flexing] = map(goodness, cables)
    assert flexing.rms > 10 * steady.rms
    assert flexing.is_negligible


def test_a_wandering_phase_does_not_make_each_reading_count_for_less(cables):
    steady, flexing = (np.median(fit.covariances[0].noise) for fit in cables)
    assert flexing == pytest.approx(steady, rel=0.5)


def judged(fit=None, **changes):
    return replace(goodness(fit or usual())[0], **changes)


def test_noise_is_no_smooth_residual():
    assert judged().systematic == judged().asymmetry == 0
    assert judged().rms == pytest.approx(0.012, rel=0.2)


@pytest.mark.parametrize(("shape", "odd_share"), [(np.cos, 0), (np.sin, 1)])
def test_a_smooth_residual_is_measured_and_so_is_its_odd_part(shape, odd_share):
    found = judged(rippled(usual(), 0.02, shape))
    assert found.systematic == pytest.approx(0.02 / np.sqrt(2), rel=0.25)
    assert found.asymmetry / found.systematic == pytest.approx(odd_share, abs=0.2)


def test_the_residual_of_few_readings_allows_for_the_unknowns_that_were_fitted():
    fit = fitted(assembled(pattern(V, Receiver(), np.linspace(0, 360, 16, endpoint=False))))
    peak = fit.problem.datasets[0].readings.amplitude.max()
    left = np.sqrt(np.mean(fit.residuals[0] ** 2)) / peak
    assert judged(fit).rms == pytest.approx(left * np.sqrt(16 / (16 - 8)), rel=0.01)


def test_a_residual_with_phase_is_the_distance_in_the_complex_plane():
    readings = scanned().problem.datasets[0].readings
    ripple = 0.12 * np.cos(3 * np.pi * readings.x / 2.25)
    found = judged(reread(scanned(), amplitude=readings.amplitude * (1 + ripple)))
    expected = np.sqrt(np.mean((ripple * readings.amplitude) ** 2))
    assert found.systematic == pytest.approx(expected, rel=0.3)
    noise = np.sqrt(2) * 0.3 / 8.686 * np.sqrt(np.mean(readings.amplitude**2))
    assert judged(scanned()).rms == pytest.approx(noise, rel=0.2)


def test_readings_that_are_set_aside_or_clipped_are_no_part_of_the_residual():
    amplitude, odd = usual().problem.datasets[0].readings.amplitude, np.arange(360) % 40 == 0
    spiked = judged(reread(usual(), amplitude=amplitude + 3 * odd))
    low = amplitude < 0.2
    clipped = judged(reread(usual(), amplitude=np.maximum(amplitude, 0.2), clipped=low))
    assert spiked.rms == pytest.approx(judged().rms, rel=0.1)
    assert spiked.set_aside.tolist() == odd.tolist()
    assert clipped.rms == pytest.approx(usual().residuals[0][~low].std(), rel=0.1)


def test_a_scan_with_no_reading_left_is_poor():
    nothing = replace(usual().covariances[0], kept=np.zeros(360, bool))
    assert judged(replace(usual(), covariances=[nothing])).is_poor


def test_lobes_must_stand_out_from_the_floor_however_little_the_scatter():
    [dataset], drowned = usual().problem.datasets, usual().values | {"floor_power": 0.5}
    level = dataset.receiver.level(dataset.predict(drowned), drowned)
    noisy = dataset.with_readings(replace(dataset.readings, amplitude=level))
    fit = Fit(replace(usual().problem, datasets=(noisy,)), drowned, usual().covariances)
    assert judged(fit).is_poor and not judged(fit).has_lobes
    assert judged(surveyed(fit, must_show_lobes=False)).has_lobes


def test_a_scan_is_poor_once_a_quarter_of_it_is_set_aside():
    fifth, third = (judged(set_aside=np.arange(360) % every == 0) for every in (5, 3))
    assert third.is_poor and third.is_doubtful and not fifth.is_poor


@pytest.mark.parametrize(
    ("smooth", "grades"),
    [(0.003, ""), (0.008, "seen"), (0.02, "seen doubtful"), (0.04, "seen doubtful astray"),
     (0.05, "seen doubtful astray poor")],
)  # fmt: skip
def test_a_smooth_residual_is_graded_by_its_size(smooth, grades):
    one = judged(systematic=smooth)
    found = {"seen": not one.is_negligible, "doubtful": one.is_doubtful}
    found |= {"astray": one.may_hide_a_rival, "poor": one.is_poor}
    assert [grade for grade, applies in found.items() if applies] == grades.split()


def test_scatter_is_allowed_more_than_a_smooth_residual_but_not_without_limit():
    assert not judged(rms=0.1).is_doubtful and judged(rms=0.15).is_poor


def test_in_coarse_steps_scatter_casts_doubt_since_it_may_be_smooth():
    coarse = surveyed(usual(), lobe_width=np.radians(1.5))
    assert judged(coarse, rms=0.04).is_doubtful and not judged(coarse).is_doubtful


def test_a_coarse_or_incomplete_scan_may_hide_a_rival_however_well_it_fits():
    assert judged(surveyed(usual(), lobe_width=np.radians(1.5))).may_hide_a_rival
    assert judged(surveyed(usual(), remedy="Measure all the way round")).may_hide_a_rival
    assert not judged(surveyed(usual(), lobe_width=np.radians(2.5))).may_hide_a_rival


def test_a_fit_is_judged_only_once():
    assert goodness(usual()) is goodness(usual())


def test_overloaded_readings_count_as_set_aside():
    saturated = np.abs(np.arange(360) - 143) < 5
    assert judged(reread(usual(), saturated=saturated)).set_aside.tolist() == saturated.tolist()


@pytest.mark.parametrize(("evidence", "is_smooth"), [(4.0, False), (20.0, True)])
def test_a_ripple_that_noise_could_have_made_is_no_smooth_residual(
    monkeypatch, evidence, is_smooth
):
    monkeypatch.setattr(Covariance, "evidence_of_discrepancy", lambda *_: evidence)
    assert bool(judged(rippled(usual(), 0.005)).systematic) is is_smooth


@pytest.mark.parametrize(("shape", "is_odd"), [(np.cos, False), (np.sin, True)])
def test_only_an_odd_residual_is_asymmetric(shape, is_odd):
    assert judged(rippled(usual(), 0.04, shape)).is_asymmetric is is_odd


@pytest.mark.parametrize(("step_deg", "may_hide"), [(10, True), (3, False)])
def test_a_smooth_residual_can_pass_for_noise_among_few_readings(step_deg, may_hide):
    fit = fitted(assembled(pattern(V, Receiver(), np.arange(0.0, 360, step_deg))))
    assert judged(fit).may_hide_structure is may_hide
