import math
import pickle

import pytest
from matplotlib.figure import Figure

from tests.helpers import nearly
from vantenna.core.errors import InputError
from vantenna.workflows.design import design

V = {"frequency": 600e6, "arm_length": 1.0, "wire_radius": 5e-4}


def test_numbers_are_text_with_units_and_write_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = design(**V, apex_angle=72, load=330 - 20j, band=(590e6, "0.61 GHz"))
    text = {"arm_length": "1m", "wire_radius": "0.5mm", "apex_angle": "72°", "load": "330-20j ohm"}
    assert result.to_dict() == nearly(design(band="590:610MHz", **text).to_dict(), 1e-6, 1e-6)
    assert all(getattr(result, key) == value for key, value in result.to_dict().items())
    assert repr(result).startswith("<V at 600 MHz: h = 1 m, Δ = 72.0°")
    assert pickle.loads(pickle.dumps(result)).gain_dbi == result.gain_dbi
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "change",
    [
        {"frequency": None},
        {"frequency": math.nan},
        {"arm_length": True},
        {"arm_length": 1 + 1j},
        {"band": 600e6},
        {"band": (400e6, 800e6), "alpha": 0.6},
    ],
)
def test_bad_arguments(change):
    with pytest.raises(InputError):
        design(**V | change)


@pytest.mark.parametrize(("projection", "behind"), [("polar", math.pi), (None, 180)])
def test_the_pattern_is_drawn_on_the_users_axes(projection, behind):
    result, axes = design(**V), Figure().add_subplot(projection=projection)
    assert result.plot(axes) is axes.figure
    assert axes.lines[0].get_xydata()[-1] == pytest.approx([behind, -result.front_to_back_db])


def test_the_full_wave_and_equation_2_agree_on_where_the_power_goes():
    solved = design(**V)
    closed = design(**V, alpha=solved.alpha_db_per_wavelength)
    assert (solved.model, closed.model) == ("full-wave", "loaded")
    assert solved.efficiency == pytest.approx(closed.efficiency, abs=0.03)
    assert solved.directivity_dbi == pytest.approx(closed.directivity_dbi, abs=0.3)


def test_the_best_apex_angle_has_the_greatest_gain():
    best = design(**V).best_apex_angle_deg
    less, at, more = (design(**V, apex_angle=best + step).gain_dbi for step in (-1, 0, 1))
    assert less < at > more


def test_the_bands_resistor_beats_its_neighbours():
    band = {**V, "band": "500:760MHz"}
    best = design(**band).band_load_ohm
    less, at, more = (
        max(row["backward_wave"] for row in design(**band, load=best * share).band)
        for share in (0.97, 1, 1.03)
    )
    assert less > at < more


def test_a_null_at_the_resistor_is_named_and_does_not_choose_it():
    result = design(**V | {"arm_length": 0.5, "band": "200MHz:1.25GHz"})
    assert "the lowest 200 MHz and the highest 1.25 GHz" in result.warnings[0]
    assert result.band[0]["backward_wave"] is None
    without = design(**V | {"arm_length": 0.5, "band": "300MHz:990MHz"})
    assert result.band_load_ohm == pytest.approx(without.band_load_ohm, rel=0.1)


@pytest.mark.parametrize(("arm", "apex"), [(0.25, 180), (1, 70), (3.5, 35)])
def test_the_measuring_plan_serves_the_top_of_the_band(arm, apex):
    plan = design(**V | {"arm_length": arm, "apex_angle": apex, "band": "600:610MHz"})
    wavelength, length = 299_792_458 / 610e6, arm + plan.end_length_m
    textbook = 2 * max(length, plan.tip_spacing_m) ** 2 / wavelength
    assert 0.35 * textbook <= plan.least_distance_m < textbook <= plan.distance_m < 1.1 * textbook
    assert plan.pivot_m == pytest.approx(length * math.cos(math.radians(apex / 2)) / 2, 0.05, 1e-9)
    assert plan.angle_step_deg <= math.degrees(wavelength / length) / 4
    assert plan.probe_step_m <= wavelength / 20
