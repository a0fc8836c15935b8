import math
import shutil
import subprocess
import tomllib

import numpy as np
import pytest

import vantenna
from vantenna.core.errors import InputError
from vantenna.core.soil import SOILS
from vantenna.models.full_wave.sky import sky_gain
from vantenna.models.ground import image_factors, solver_permittivity

MAST = {"arm_length": 45, "wire_radius": 1e-3, "height": 12}
GROUNDED = {**MAST, "tip_height": 1.5, "termination": "ground", "soil": "perfect"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("outdoors")


@pytest.fixture(scope="module")
def v(folder):
    return vantenna.design(band="12:16MHz", ground_resistance=60, out=folder, **GROUNDED)


def test_the_apex_angle_is_that_of_the_greatest_gain(v):
    for change in (-4, 4):
        keys = {"apex_angle": v.apex_angle_deg + change, "load": v.load_ohm + 60}
        assert vantenna.design(14e6, **keys, **GROUNDED).gain_dbi < v.gain_dbi


def test_the_sky_the_resistors_and_the_rods_take_all_of_the_power(v):
    up, around = np.meshgrid(np.radians(np.arange(1, 90, 2)), np.radians(np.arange(1, 360, 2)))
    gain = sky_gain(v._design.solved, v.load_ohm + 60, up.ravel(), around.ravel())
    radiated = gain @ np.cos(up.ravel()) * math.radians(2) ** 2 / (4 * math.pi)
    burnt = 2 * v.resistor_power_share * (1 + 60 / v.load_ohm)
    assert radiated + burnt == pytest.approx(1, abs=0.01)


def test_the_plan_is_a_sweep_and_the_band_has_the_beam(v, folder):
    experiment = tomllib.loads((folder / "experiment.toml").read_text(encoding="utf-8"))
    assert [entry.get("load") for entry in experiment["s11"]] == [None, "0 ohm"]
    assert (v.distance_m, v.sweep_start_hz, v.sweep_stop_hz, v.balun_ratio) == (None, 7e6, 21e6, 16)
    assert v.band[0]["takeoff_angle_deg"] > v.takeoff_angle_deg > v.band[-1]["takeoff_angle_deg"]
    assert "Take-off angle" in str(v)


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_the_deck_gives_the_gain_and_its_pattern_and_current_give_the_rods(v, folder):
    subprocess.run(["nec2c", "-iantenna.nec", "-oantenna.out"], cwd=folder, check=True)
    fit = vantenna.fit(folder / "simulated.toml")
    assert fit.data[0].measurement.level_db.max() == pytest.approx(v.gain_dbi, abs=0.3)
    assert fit.parameters["apex_angle_deg"].value == pytest.approx(v.apex_angle_deg, abs=0.2)
    assert fit.parameters["ground_resistance_ohm"].value == pytest.approx(60, abs=15)


def test_soil_reflects_a_vertical_wave_least_at_brewsters_angle():
    sines = np.sin(np.radians([0, math.degrees(math.atan(13**-0.5)), 90]))
    horizontal, vertical = image_factors(SOILS["average"], 1e10, sines)
    head_on = (13**0.5 - 1) / (13**0.5 + 1)
    np.testing.assert_allclose(vertical, [-1, 0, head_on], atol=1e-3)
    np.testing.assert_allclose(horizontal[::2], [1, head_on], atol=1e-3)


def test_few_tables_of_the_soil_serve_a_wide_band():
    band = np.linspace(7e6, 21e6, 50)
    assert len({solver_permittivity(SOILS["average"], hertz) for hertz in band}) == 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"termination": "ground", "height": None}, "--height"),
        ({"termination": "ground"}, "--tip-height"),
        ({"slope": 40, "apex_angle": 50}, "reach the ground"),
        ({"ground_resistance": 50}, "--termination ground"),
        ({"alpha": 1}, "--alpha"),
    ],
)
def test_an_impossible_site_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        vantenna.design(14e6, **MAST | keys)
