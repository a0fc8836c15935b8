"""Stored figures are nec2c's, with segments and a feed wire of λ/45: not the solver's mesh."""

import json
import math

import numpy as np
import pytest

from vantenna.core.errors import InputError
from vantenna.models.full_wave.matching import backward_wave, best_load
from vantenna.models.full_wave.solver import check, solve
from vantenna.models.radiation import Sight
from vantenna.models.wires import elements, straight_v

METRE_WAVE = 299_792_458.0


def v(arm=2.3, end=0.25, radius=1e-3, degrees=66.0, height=None):
    return straight_v(arm, end, radius, math.radians(degrees), 1 / 40, height)


# Wires, gain in dBi every 15° from boresight, and input impedance, with 420 Ω.
NEC = {
    "loaded": (
        v(),
        [7.55, -2.65, -3.39, -3.39, -0.63, -0.74, -8.97, -5.95, -9.97, -19.08, -12.21, -23.74],
        422.86 - 106.63j,
    ),
    "open-ended": (
        v(1.25, 0.0, degrees=100),
        [6.68, 1.13, -1.82, -4.04, -3.15, 1.2, 1.88, 1.17, -4.65, -6.27, -1.96, -5.5, 2.9],
        142.32 - 0.22j,
    ),
    "dipole": (
        v(0.24, 0.0, degrees=180),
        [2.16, 1.72, 0.4, -1.87, -5.4, -11.51],
        74.2 + 10.2j,
    ),
}


def shape_error(solved, gain_db, sight):
    psi, stored = np.radians(15) * np.arange(len(gain_db)), 10 ** (np.array(gain_db) / 20)
    field = np.abs(solved.radiation(420, sight)(psi))
    return np.abs(field / field[0] - stored / stored[0]).max()


@pytest.mark.parametrize(("wires", "gain_db", "impedance"), NEC.values(), ids=NEC)
def test_agrees_with_nec(wires, gain_db, impedance):
    solved = solve(wires, METRE_WAVE)
    assert shape_error(solved, gain_db, Sight()) < 0.004
    for i in (0, 4):
        gain = solved.gain(420, math.radians(15 * i))
        assert 10 * math.log10(gain) == pytest.approx(gain_db[i], abs=0.25)
    assert solved.input_impedance(420) == pytest.approx(impedance, rel=0.12)


def test_the_ground_changes_the_current_as_it_does_in_nec(monkeypatch, tmp_path):
    monkeypatch.setenv("MOMWIRE_SOMM_CACHE_DIR", str(tmp_path))
    gain_db = [5.46, -3.98, -4.11, -5.0, -3.44, -3.17, -8.92, -7.82, -10.88, -20.19, -13.35]
    sight = Sight(elevation=math.radians(15))
    over_ground = shape_error(solve(v(height=0.3), METRE_WAVE), gain_db, sight)
    assert over_ground < 0.6 * shape_error(solve(v(), METRE_WAVE), gain_db, sight)


def test_an_open_v_radiates_all_that_it_is_fed():
    solved = solve(v(1.6, 0.0, degrees=80), METRE_WAVE)
    arm = elements(solved.wires, 2 * math.pi)
    moments = solved.current(0, arm.z)[:, None] * arm.vector
    cosines, weights = np.polynomial.legendre.leggauss(40)
    turn = np.exp(2j * math.pi * np.arange(60) / 60)[:, None] * np.sqrt(1 - cosines**2)
    rays = np.stack([turn.real, turn.imag, cosines + 0 * turn.real], axis=-1)

    def radiation_vector(rays):
        """The other arm is the mirror image, with its current flowing inward."""
        mirror = np.array([1, -1, 1])
        own, other = (np.exp(2j * math.pi * rays @ p.T) for p in (arm.place, arm.place * mirror))
        return own @ moments - other @ (moments * mirror)

    power = (np.abs(np.cross(rays, radiation_vector(rays))) ** 2).sum(axis=-1).mean(axis=0)
    on_boresight = abs(radiation_vector(np.array([1.0, 0, 0]))[1]) ** 2
    assert solved.gain(0) == pytest.approx(on_boresight / (power @ weights / 2), rel=0.01)


def test_a_lent_mesh_keeps_a_sweep_smooth_where_the_count_of_segments_changes():
    wires, z = v(2.0, 0.2375), np.linspace(0, 2.2, 30)
    currents = [
        solve(wires, METRE_WAVE * (1 + nudge), METRE_WAVE).current(400, z)
        for nudge in (-1e-5, 0, 1e-5)
    ]
    slope, bend = (np.abs(np.diff(currents, order, axis=0)).max() for order in (1, 2))
    assert bend < 0.01 * slope


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"radius": 0.02}, "wire radius.*at most 0.01 λ"),
        ({"arm": 80.0}, "apex to tip.*at most 30 λ"),
        ({"arm": 0.05}, "arm length.*at least"),
        ({"end": 0.001}, "end length.*at least"),
        ({"height": 0.05}, "height.*at least"),
    ],
)
def test_limits_are_named(change, words):
    with pytest.raises(InputError, match=words):
        check(v(**change), METRE_WAVE)


def test_the_backward_wave_and_its_least_are_those_of_nec(examples):
    truth = json.loads((examples / "two-wavelength" / "truth.json").read_text(encoding="utf-8"))
    solved = solve(v(2.0, degrees=truth["apex_angle_deg"]), METRE_WAVE)
    ours = [backward_wave(solved, load) for load in truth["loads_ohm"]]
    assert ours == pytest.approx(truth["backward_wave"], abs=0.012)
    least = truth["loads_ohm"][np.argmin(truth["backward_wave"])]
    assert best_load([solved]) == pytest.approx(least, rel=0.03)


def test_one_resistor_for_a_band_has_the_least_worst_backward_wave():
    band = [solve(v(), METRE_WAVE * f) for f in (0.7, 1.0, 1.1)]

    def worst(load):
        return max(backward_wave(v, load) for v in band)

    assert worst(best_load(band)) <= min(map(worst, np.geomspace(100, 2000, 40)))


def test_the_input_impedance_does_not_jump_where_the_ground_is_left_out():
    heights = (1.49, 1.51, 1.99, 2.01, None)
    ohms = np.array([solve(v(height=one), METRE_WAVE).input_impedance(330) for one in heights])
    assert np.abs(ohms - ohms[-1]).max() < 4
    assert abs(ohms[2] - ohms[3]) < 0.2
