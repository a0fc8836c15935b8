"""What counts as a misfit, and what does not."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import searched
from vantenna.fitting.covariance import learn
from vantenna.fitting.fit import Fit
from vantenna.fitting.goodness import goodness


def test_scatter_that_passes_for_noise_in_fine_steps_is_poor_in_coarse_ones(rng):
    [judged] = goodness(searched(Truth(), Truth().pattern(rng)))
    fine = replace(judged, rms=2 * judged.survey.poor_residual, systematic=0.0)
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
    [judged] = goodness(
        Fit(replace(fit.problem, datasets=(noisy,)), fit.values, [learn(noisy, fit.values)])
    )
    assert judged.has_lobes is has_lobes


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
