"""Outliers, floors, and uncertainties that the file states."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth, spoiled

APEX = "apex_angle_deg"


def test_dropouts_and_spikes_are_set_aside_and_counted(rng):
    for _ in range(8):
        truth = Truth.draw(rng)
        pattern = truth.pattern(rng)
        dirty = spoiled(pattern, rng)
        clean, fit = truth.fit(pattern), truth.fit(dirty)
        assert abs(truth.error(fit, APEX) - truth.error(clean, APEX)) < 0.1
        aside, hit = fit.data[0].set_aside, dirty.level_db != pattern.level_db
        assert np.sum(aside & hit) >= 6 and np.sum(aside & ~hit) <= 1
        assert any(f"Set aside {aside.sum()} of the 360" in warning for warning in fit.warnings)


def test_a_burst_of_dropouts_on_the_main_lobe(rng):
    truth = Truth()
    pattern = truth.pattern(rng)
    pattern.level_db[148:156] = -110
    fit = truth.fit(pattern)
    assert np.flatnonzero(fit.data[0].set_aside).tolist() == list(range(148, 156))
    assert abs(truth.error(fit, APEX)) < 0.2


def test_a_wild_phase_reading_is_set_aside(rng):
    current = Truth().current(rng)
    current.phase[30] += 2.5
    assert np.flatnonzero(Truth().fit(current).data[0].set_aside).tolist() == [30]


@pytest.mark.parametrize("floor", ["noise", "power", "clip"])
def test_a_high_floor_does_not_drag_the_fit(rng, floor):
    truth = Truth()
    fits = [truth.fit(truth.pattern(rng, Receiver(0.3, -22, floor))) for _ in range(8)]
    for name, bias in ((APEX, 0.2), ("alpha_db_per_wavelength", 0.15), ("zc_ohm", 25)):
        assert abs(np.mean([truth.error(fit, name) for fit in fits])) < bias
    assert fits[0].data[0].clipped.any() == (floor == "clip")


def test_an_overloaded_receiver_is_noticed(rng):
    truth = Truth()
    pattern = truth.pattern(rng)
    fit = truth.fit(replace(pattern, level_db=np.minimum(pattern.level_db, -33)))
    assert any("overloaded" in warning for warning in fit.warnings)
    assert abs(truth.error(fit, APEX)) < 0.3


def test_stated_uncertainties_weigh_the_readings(rng):
    truth = Truth()
    sigma = rng.choice([0.05, 1.5], 360)
    pattern = truth.pattern(rng, Receiver(0, -300))
    pattern = replace(pattern, level_db=pattern.level_db + sigma * rng.normal(size=360))
    blind, told = truth.fit(pattern), truth.fit(replace(pattern, sigma_db=sigma))
    assert told.parameters[APEX].budget["noise"] < blind.parameters[APEX].budget["noise"] / 3
    assert abs(truth.error(told, APEX)) < 3 * told.parameters[APEX].budget["noise"]


def test_intervals_are_never_tighter_than_stated_or_seen(rng):
    truth = Truth()
    pattern = truth.pattern(rng, Receiver(0.3, -300))
    modest, right, boastful = (
        truth.fit(replace(pattern, sigma_db=np.full(360, sigma))) for sigma in (1.2, 0.3, 0.03)
    )
    usual = right.parameters[APEX].budget["noise"]
    assert modest.parameters[APEX].budget["noise"] == pytest.approx(4 * usual, rel=0.25)
    assert boastful.parameters[APEX].budget["noise"] == pytest.approx(usual, rel=0.25)
    assert any("stated uncertainties" in warning for warning in boastful.warnings)


def test_repeats_narrow_the_interval(rng):
    truth, angles = Truth(), np.arange(0.0, 360, 3)
    once, fourfold = (
        truth.fit(truth.pattern(rng, angle_deg=np.repeat(angles, count)))
        .parameters[APEX]
        .budget["noise"]
        for count in (1, 4)
    )
    assert once / fourfold == pytest.approx(2, rel=0.3)
