"""Stored figures are nec2c's, with segments and a feed wire of λ/45: not the solver's mesh."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from vantenna.core.errors import InputError
from vantenna.models.full_wave.matching import backward_wave, best_load
from vantenna.models.full_wave.solver import Wires, check, near, solve
from vantenna.models.radiation import Sight, radiated

METRE_WAVE = 299_792_458.0
LOADED = Wires(METRE_WAVE, 2.3, 0.25, 1e-3)
APEX = math.radians(66)
# Wires, Δ in degrees, gain in dBi every 15° from boresight, and input impedance, with 420 Ω.
NEC = {
    "loaded": (
        LOADED,
        66,
        [7.55, -2.65, -3.39, -3.39, -0.63, -0.74, -8.97, -5.95, -9.97, -19.08, -12.21, -23.74],
        422.86 - 106.63j,
    ),
    "open-ended": (
        Wires(METRE_WAVE, 1.25, 0.0, 1e-3),
        100,
        [6.68, 1.13, -1.82, -4.04, -3.15, 1.2, 1.88, 1.17, -4.65, -6.27, -1.96, -5.5, 2.9],
        142.32 - 0.22j,
    ),
    "dipole": (
        Wires(METRE_WAVE, 0.24, 0.0, 1e-3),
        180,
        [2.16, 1.72, 0.4, -1.87, -5.4, -11.51],
        74.2 + 10.2j,
    ),
}


def shape_error(solved, gain_db, sight):
    psi, stored = np.radians(15) * np.arange(len(gain_db)), 10 ** (np.array(gain_db) / 20)
    field = np.abs(radiated(solved.currents(420).elements(), 2 * math.pi, sight)(psi))
    return np.abs(field / field[0] - stored / stored[0]).max()


@pytest.mark.parametrize(("wires", "apex", "gain_db", "impedance"), NEC.values(), ids=NEC)
def test_agrees_with_nec(wires, apex, gain_db, impedance):
    solved = solve(wires, math.radians(apex))
    assert shape_error(solved, gain_db, Sight()) < 0.004
    for i in (0, 4):
        gain = solved.gain(420, math.radians(15 * i))
        assert 10 * math.log10(gain) == pytest.approx(gain_db[i], abs=0.25)
    assert solved.input_impedance(420) == pytest.approx(impedance, rel=0.12)


def test_the_ground_changes_the_current_as_it_does_in_nec(monkeypatch, tmp_path):
    monkeypatch.setenv("MOMWIRE_SOMM_CACHE_DIR", str(tmp_path))
    gain_db = [5.46, -3.98, -4.11, -5.0, -3.44, -3.17, -8.92, -7.82, -10.88, -20.19, -13.35]
    sight = Sight(elevation=math.radians(15))
    over_ground = shape_error(solve(replace(LOADED, height=0.3), APEX), gain_db, sight)
    assert over_ground < 0.6 * shape_error(solve(LOADED, APEX), gain_db, sight)


def test_an_open_v_radiates_all_that_it_is_fed():
    solved = solve(Wires(METRE_WAVE, 1.6, 0.0, 1e-3), 1.4)
    arm = solved.currents(0).elements()
    cosines, weights = np.polynomial.legendre.leggauss(40)
    turn = np.exp(2j * math.pi * np.arange(60) / 60)[:, None] * np.sqrt(1 - cosines**2)
    rays = np.stack([turn.real, turn.imag, cosines + 0 * turn.real], axis=-1)
    total = 0
    for side in (1, -1):
        heading = np.array([math.cos(0.7), side * math.sin(0.7), 0])
        phases = np.exp(2j * math.pi * (rays @ heading)[..., None] * arm.z)
        total = total + side * (phases @ arm.moment)[..., None] * heading
    power = (np.abs(np.cross(rays, total)) ** 2).sum(axis=-1).mean(axis=0) @ weights / 2
    on_boresight = 2 * math.sin(0.7) * np.exp(2j * math.pi * math.cos(0.7) * arm.z) @ arm.moment
    assert solved.gain(0) == pytest.approx(abs(on_boresight) ** 2 / power, rel=0.01)


@pytest.mark.parametrize("degrees", [9, 41.3, 66, 179.5, 180])
def test_near_is_the_solve(degrees):
    exact, quick = (f(LOADED, math.radians(degrees)).currents(400 - 30j) for f in (solve, near))
    z = np.linspace(0, 2.55, 50)
    assert np.abs(exact.along(z) - quick.along(z)).max() < 1e-4


def test_a_lent_mesh_keeps_the_answer_smooth_where_the_count_of_segments_changes():
    like = replace(LOADED, arm_length=2.3125)
    moments = [
        solve(replace(like, arm_length=2.3125 + nudge), APEX, like).currents(400).elements().moment
        for nudge in (-1e-5, 0, 1e-5)
    ]
    slope, bend = np.abs(np.diff(moments, axis=0)).max(), np.abs(np.diff(moments, 2, axis=0)).max()
    assert bend < 0.01 * slope


def test_arms_that_touch_carry_a_finite_current():
    assert np.isfinite(near(replace(LOADED, radius=0.01), 0.0).input_impedance(400))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"radius": 0.02}, "wire radius.*at most 0.01 λ"),
        ({"arm_length": 80.0}, "apex to tip.*at most 30 λ"),
        ({"arm_length": 0.05}, "arm length.*at least"),
        ({"end_length": 0.001}, "end length.*at least"),
        ({"height": 0.05}, "height.*at least"),
    ],
)
def test_limits_are_named(change, words):
    with pytest.raises(InputError, match=words):
        check(replace(LOADED, **change))


def test_the_backward_wave_and_its_least_are_those_of_nec(examples):
    truth = json.loads((examples / "two-wavelength" / "truth.json").read_text(encoding="utf-8"))
    solved = solve(Wires(METRE_WAVE, 2.0, 0.25, 1e-3), math.radians(truth["apex_angle_deg"]))
    ours = [backward_wave(solved, load) for load in truth["loads_ohm"]]
    assert ours == pytest.approx(truth["backward_wave"], abs=0.012)
    least = truth["loads_ohm"][np.argmin(truth["backward_wave"])]
    assert best_load([solved]) == pytest.approx(least, rel=0.03)


def test_one_resistor_for_a_band_has_the_least_worst_backward_wave():
    band = [solve(replace(LOADED, frequency=METRE_WAVE * f), APEX) for f in (0.7, 1.0, 1.1)]

    def worst(load):
        return max(backward_wave(v, load) for v in band)

    assert worst(best_load(band)) <= min(map(worst, np.geomspace(100, 2000, 40)))
