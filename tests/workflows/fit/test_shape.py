"""The V as it is built and seen: stated angles, feed gap, slope, image plane and horn."""

import math

import numpy as np
import pytest

import vantenna
from vantenna.core.errors import InputError
from vantenna.models.full_wave.solver import solve
from vantenna.models.radiation import Sight
from vantenna.models.wires import straight_v

STATED = {
    "frequency": 6e8,
    "arm_length": 1.0,
    "end_length": 0.125,
    "wire_radius": 5e-4,
    "load": 330,
}
ANGLES = np.arange(-180.0, 180.0, 3.0)


def solved(gap=0.02, slope=0.0):
    return solve(
        straight_v(1.0, 0.125, 5e-4, math.radians(70), gap, None, math.radians(slope)), 6e8
    )


def cut(v, sight=None, angles=ANGLES):
    level = 20 * np.log10(abs(v.radiation(330, sight or Sight())(np.radians(angles))))
    return angles, level + np.random.default_rng(1).normal(0, 0.05, len(angles))


def test_a_stated_apex_angle_is_held_where_no_data_show_it(tmp_path):
    z = np.linspace(0.05, 1.1, 40)
    fit = vantenna.fit(current=(z, solved().current(330, z)), apex_angle="70 ± 2 deg", **STATED)
    apex = fit.parameters["apex_angle_deg"]
    assert (apex.value, apex.status) == (pytest.approx(70), "fixed")
    assert fit.derived["zc_eq5_ohm"].budget["apex_angle"] > 1
    [again] = vantenna.load_fits(vantenna.save_report(fit, tmp_path).parent)
    assert again.antenna.tolerances["apex_angle"] == pytest.approx(math.radians(2))


@pytest.mark.parametrize(
    ("stated", "contradicted"), [(70.5, False), (74, True), ("74 ± 5°", False)]
)
def test_a_stated_apex_angle_is_compared_with_a_pattern(stated, contradicted):
    fit = vantenna.fit(pattern=cut(solved()), apex_angle=stated, **STATED)
    assert fit.parameters["apex_angle_deg"].value == pytest.approx(70, abs=0.1)
    assert any("contradicts" in warning for warning in fit.warnings) == contradicted


def test_a_stated_slope_gives_the_angle_in_the_plane_of_the_v():
    fit = vantenna.fit(pattern=cut(solved(slope=14)), slope="14 ± 2 deg", **STATED)
    apex = fit.parameters["apex_angle_deg"]
    assert apex.value == pytest.approx(70, abs=0.1)
    assert apex.budget["slope"] > 0.05
    assert not fit.causes


@pytest.mark.parametrize(
    "keys",
    [
        {"feed_gap": "20 m"},
        {"slope": 80},
        {"slope": 40, "height": 0.3},
        {"apex_angle": 200},
        {"beamwidth": 0},
    ],
)
def test_an_impossible_shape_is_refused_by_its_key(keys):
    with pytest.raises(InputError, match=next(iter(keys))):
        vantenna.fit(pattern=cut(solved()), **keys, **STATED)
