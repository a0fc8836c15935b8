"""The V as it is built and seen: stated angles, feed gap, slope, image plane and horn."""

import math
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import vantenna
from vantenna.core.errors import InputError
from vantenna.models.full_wave.solver import solve
from vantenna.models.radiation import Sight
from vantenna.models.wires import elements, straight_v
from vantenna.report.views import view_of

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


def test_an_elevation_that_may_be_a_slope_comes_with_the_other_angle():
    fit = vantenna.fit(pattern=cut(solved(slope=14)), **STATED)
    [said] = [warning for warning in fit.warnings if "--slope" in warning]
    slope, apex = map(float, re.search(r"by (\d+)°, then Δ is ([\d.]+)°", said).groups())
    assert (slope, apex) == (pytest.approx(14, abs=1), pytest.approx(70, abs=0.15))


@pytest.mark.parametrize(("gap", "wide"), [(0.02, False), (0.09, True)])
def test_an_unstated_feed_gap_is_fitted_and_a_wide_one_is_named(gap, wide):
    fit = vantenna.fit(pattern=cut(solved(gap)), **STATED)
    assert fit.parameters["apex_angle_deg"].low < 70 < fit.parameters["apex_angle_deg"].high
    assert any("wide feed" in warning for warning in fit.warnings) == wide


def test_an_arm_over_a_plane_is_reported_as_the_whole_v():
    angles, level = cut(solved())
    level = np.where(angles < 0, level - 25, level)
    fit = vantenna.fit(pattern=(angles, level), image_plane=True, **STATED)
    whole = vantenna.fit(pattern=cut(solved()), **STATED)
    assert fit.verdict == "good"
    assert any("left out 59 readings behind" in warning for warning in fit.warnings)
    zc = whole.parameters["zc_ohm"].value
    assert fit.derived["zc_half_ohm"].value == pytest.approx(zc / 2, rel=0.02)
    half, full = (view_of(one, one.data[0]).merits()[0] for one in (fit, whole))
    assert float(half[1][:-1]) == pytest.approx(float(full[1][:-1]), abs=0.3)


def horn_reads(place, moment, distance, beamwidth):
    """Summed here from Hertzian elements across the aperture, as a check on the model."""
    k, width = 2 * math.pi * 6e8 / 299792458, 0.886 * 0.4997 / math.radians(beamwidth)
    across = ((np.arange(31) + 0.5) / 31 - 0.5) * width
    turn = np.exp(-1j * np.radians(ANGLES))[:, None, None]
    ray, along = distance + 1j * across[:, None] - place * turn, moment[0] * turn
    r = abs(ray)
    field = along.imag - (along * ray.conj()).real * ray.imag / r**2
    return abs((field * np.exp(-1j * k * r) / r @ moment[1]).mean(axis=1))


def test_a_horn_close_by_gives_the_far_field_gain_once_its_beamwidth_is_stated():
    v = solved()
    pieces = elements(v.wires, v.wavenumber)
    place, vector = (x[:, 0] + 1j * x[:, 1] for x in (pieces.place, pieces.vector))
    current = v.current(330, pieces.z)
    moment = np.concatenate([vector, -vector.conj()]), np.tile(current, 2)
    place = np.concatenate([place, place.conj()]) - 0.3
    near = horn_reads(place, moment, 4.0, 16)
    far = horn_reads(place, moment, 1e6, 16).max() * 1e6
    reference = horn_reads(np.zeros(1), (np.array([1j]), np.ones(1)), 4.0, 16)
    keys = {
        "pattern": (ANGLES, 20 * np.log10(near)),
        "reference": {"angle_deg": ANGLES, "level_db": 20 * np.log10(reference + 1e-6)},
        "reference_gain": "0 dBi ± 0.1 dB",
        "distance": 4.0,
        "pivot": 0.3,
    }
    keys["reference"] = pd.DataFrame(keys["reference"])
    fit = vantenna.fit(beamwidth=16, **keys, **STATED)
    assert 20 * math.log10(far * reference.max() / near.max()) > 1
    assert fit.derived["gain_dbi"].value == pytest.approx(20 * math.log10(far), abs=0.1)
    assert fit.parameters["apex_angle_deg"].value == pytest.approx(70, abs=0.15)
    assert not any("--beamwidth" in warning for warning in fit.warnings)
    unstated = vantenna.fit(ideal=True, **keys, **STATED)
    assert sum("--beamwidth" in warning for warning in unstated.warnings) == 1


def test_other_cuts_are_shown_and_not_fitted(tmp_path):
    angles, level = cut(solved())
    broad = 20 * np.log10(0.55 + 0.45 * np.cos(np.radians(angles - 40)))
    cross = level.max() - 30 + 10 * np.sin(np.radians(angles)) ** 2
    patterns = [
        {"file": (angles, broad), "plane": "H-plane"},
        {"file": (angles, level), "plane": "E"},
        {"file": (angles, cross), "plane": "cross"},
    ]
    fit = vantenna.fit(pattern=patterns, **STATED)
    assert (fit.verdict, len(fit.data)) == ("good", 1)
    assert fit.derived["cross_polar_discrimination_db"].value == pytest.approx(30, abs=0.2)
    assert fit.derived["cross_polar_peak_db"].value == pytest.approx(-20, abs=0.1)
    page = vantenna.save_report(fit, tmp_path)
    assert "half-power beamwidth 139.1°" in page.read_text(encoding="utf-8")
    assert [one.range.plane for one in vantenna.load_fits(tmp_path)[0].other_cuts] == ["H", "cross"]
    with pytest.raises(InputError, match="only shown"):
        vantenna.fit(pattern=patterns[::2], **STATED)
    patterns[2]["file"] = angles, cross + 20
    assert vantenna.fit(pattern=patterns, **STATED).derived["cross_polar_peak_db"].value is None


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
@pytest.mark.parametrize("over_ground", [False, True])
def test_a_designed_shape_reaches_the_deck_and_is_read_back_from_the_solver(tmp_path, over_ground):
    v = vantenna.design(**STATED, apex_angle=70, feed_gap="60 ± 2 mm", slope=15, out=tmp_path)
    assert 'feed_gap = "60 mm +- 2 mm"' in (tmp_path / "experiment.toml").read_text("utf-8")
    deck = (tmp_path / "antenna.nec").read_text("ascii")
    if over_ground:
        deck = deck.replace("GE 0", "GM 0 0 0 0 0 0 0 0.5\nGE 1\nGN 1").replace(
            "1000 90", "1000 75"
        )
    (tmp_path / "v.nec").write_text(deck, "ascii")
    subprocess.run(["nec2c", "-iv.nec", "-ov.out"], cwd=tmp_path, check=True)
    fit = vantenna.fit(pattern=tmp_path / "v.out", **STATED)
    assert fit.antenna.feed_gap == pytest.approx(0.06, abs=5e-4)
    assert math.degrees(fit.antenna.slope) == pytest.approx(15, abs=0.05)
    assert fit.parameters["apex_angle_deg"].value == pytest.approx(70, abs=0.15)
    assert (fit.verdict, fit.causes) == ("good", ())
    if not over_ground:
        assert fit.data[0].measurement.level_db.max() == pytest.approx(v.gain_dbi, abs=0.3)


def test_the_planned_distance_passes_the_gain_check():
    distance = vantenna.design(**STATED).distance_m
    reference = pd.DataFrame({"angle_deg": ANGLES, "level_db": -((ANGLES / 40) ** 2)})
    keys = {"reference": reference, "reference_gain": 2.15, "arm_length": 1.0, "frequency": 6e8}
    for share, warned in ((1.0, False), (0.9, True)):
        reading = vantenna.read(reference, distance=share * distance, **keys)
        assert any("too short" in warning for warning in reading.warnings) == warned
