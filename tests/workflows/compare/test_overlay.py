"""Curves with a known rotation, level and difference put into them."""

import math
from dataclasses import replace

import numpy as np
import pytest

from vantenna.core.arm import Arm
from vantenna.core.arrays import to_db
from vantenna.core.errors import InputError
from vantenna.core.measurement import Current, Pattern, SourceFile
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.theory.current import arm_current, loaded
from vantenna.theory.field import v_field
from vantenna.workflows.compare.comparison import compare_sources as compare
from vantenna.workflows.compare.document import comparison_document, save_comparison_tables
from vantenna.workflows.compare.sources import Source

ARM = loaded(Arm(2 * math.pi, 2, 0.25, 0.1), 630 - 130j, 470)
CIRCLE = np.arange(-180.0, 180)


def pattern(degrees=CIRCLE, boresight=0.0, gain=0.0, **more):
    level = to_db(v_field(ARM, 1.25, np.radians(degrees - boresight))) + gain
    return Pattern(angle=np.radians(degrees), level_db=level, **more)


def current(start=0.05, stop=2.2, points=80, factor=1.0):
    z = np.linspace(start, stop, points)
    wave = factor * arm_current(ARM, z)
    return Current(position=z, level_db=to_db(wave), phase=np.angle(wave))


def compared(*measurements, **options):
    sources = [Source(name, [m]) for name, m in zip("abcdef", measurements, strict=False)]
    return comparison_document(compare(sources, **options))


@pytest.mark.parametrize("boresight", [0, 0.35, 93.7, 179.9, -120])
@pytest.mark.parametrize("degrees", [CIRCLE, np.arange(360.0, -1, -3)], ids=["signed", "backwards"])
def test_rotation_and_level_are_taken_out(boresight, degrees):
    other = compared(pattern(), pattern(degrees, boresight, -37))["patterns"][1]
    assert other["rotation_deg"] == pytest.approx(-boresight, abs=0.051)
    assert other["difference"]["rms_amplitude"] < 0.005
    assert other["difference"]["points"] == len(set(degrees % 360))


def test_a_known_difference_is_found_where_it_was_put():
    degrees = np.arange(360.0)
    bumped = pattern(degrees, gain=3.0 * (degrees == 290))
    d = compared(pattern(degrees), bumped)["patterns"][1]["difference"]
    assert (d["largest_db"], d["largest_at_deg"]) == pytest.approx((3, 290))
    lobe = 10 ** ((bumped.level_db[290] - bumped.level_db[0]) / 20)
    assert d["rms_amplitude"] == pytest.approx(lobe * (1 - 10**-0.15) / math.sqrt(360))


def test_levels_and_angles_can_be_kept():
    louder = compared(pattern(), pattern(gain=6), normalise=False)["patterns"][1]
    assert (louder["offset_db"], louder["difference"]["rms_db"]) == pytest.approx((0, 6))
    turned = compared(pattern(), pattern(boresight=10), align=False)["patterns"][1]
    assert turned["rotation_deg"] == 0
    assert turned["difference"]["rms_amplitude"] > 0.1


def test_a_main_lobe_alone_is_turned_onto_the_main_lobe():
    other = compared(pattern(), pattern(np.arange(25.0, 56), 40))["patterns"][1]
    assert other["rotation_deg"] == pytest.approx(-40, abs=0.051)
    assert other["difference"]["points"] == 31


def test_a_cut_without_the_main_beam_stays_put_and_is_scaled_by_power():
    other = compared(pattern(), pattern(np.arange(100.0, 261), gain=9))["patterns"][1]
    assert (other["rotation_deg"], other["scaled_by"]) == (0, "power")
    assert other["difference"]["rms_db"] < 1e-6


def test_nothing_is_interpolated_across_a_gap():
    gapped = pattern(CIRCLE[np.abs(CIRCLE - 90) > 20])
    assert compared(pattern(), gapped)["patterns"][1]["difference"]["points"] == 360 - 41


def test_true_zeros_and_two_like_beams():
    degrees = np.arange(360.0)
    level = to_db(np.cos(np.radians(degrees)).round(12))
    dipole = Pattern(angle=np.radians(degrees), level_db=level)
    other = compared(dipole, replace(dipole, angle=dipole.angle + 0.1))["patterns"][1]
    assert other["rotation_deg"] == pytest.approx(-5.73, abs=0.05)


def test_cuts_that_share_no_angles_have_no_difference():
    document = compared(pattern(CIRCLE[:90]), pattern(CIRCLE[180:270]), align=False)
    assert document["patterns"][1]["difference"] is None
    assert "too little range" in document["warnings"][0]


def test_sweeps_are_paired_by_frequency():
    sweep = [pattern(frequency=hertz) for hertz in (5e8, 6e8)]
    document = comparison_document(compare([Source("a", sweep), Source("b", sweep[::-1])]))
    pairs = [(p["label"], p["difference"]["reference"]) for p in document["patterns"][2:]]
    assert pairs == [("b, 600 MHz", "a, 600 MHz"), ("b, 500 MHz", "a, 500 MHz")]


def test_a_file_with_no_frequency_is_the_reference_for_both_arms_of_another():
    arms = [replace(current(), frequency=6e8, label=name) for name in ("arm 1", "arm 2")]
    document = comparison_document(compare([Source("a", [current()]), Source("b", arms)]))
    assert [c["difference"]["reference"] for c in document["currents"][1:]] == ["a", "a"]


def test_a_squint_within_one_file_is_not_turned_away():
    files = (SourceFile("sweep.csv", "0"),)
    sweep = [pattern(boresight=squint, frequency=5e8 + squint, files=files) for squint in (0, 4)]
    other = comparison_document(compare([Source("a", sweep)]))["patterns"][1]
    assert other["rotation_deg"] == 0
    assert other["difference"]["rms_amplitude"] > 0.05


@pytest.mark.parametrize("sign", [1, -1])
def test_a_currents_scale_phase_and_sign_convention_are_taken_out(sign):
    part = current(0.9, 1.9, 23, 0.01 * np.exp(2j))
    document = compared(current(), replace(part, phase=sign * part.phase))
    first, other = document["currents"]
    assert other["offset_db"] - first["offset_db"] == pytest.approx(40, abs=0.01)
    assert other["phase_sign"] == sign
    assert other["difference"]["rms_phase_deg"] < 0.3
    assert other["difference"]["rms_amplitude"] < 0.002
    assert len(document["warnings"]) == (sign < 0)


def test_a_current_without_phase():
    other = compared(current(), replace(current(), phase=None))["currents"][1]
    assert other["difference"]["rms_phase_deg"] is None


def test_positions_in_wavelengths_need_a_frequency_to_meet_metres():
    halved = replace(current(), position=current().position / 2)
    waves = replace(current(), position_unit="wavelength")
    with pytest.raises(InputError, match=r"b: .*--frequency"):
        compared(halved, waves)
    document = compared(halved, replace(waves, frequency=2 * SPEED_OF_LIGHT))
    assert document["currents"][1]["difference"]["rms_amplitude"] < 1e-9
    assert "largest_at_wavelength" in compared(waves, waves)["currents"][1]["difference"]


def test_positions_from_the_tip_are_not_mixed_with_those_from_the_apex():
    with pytest.raises(InputError, match=r"b: .*from the tip"):
        compared(current(), replace(current(), origin="tip"))


def test_too_few_readings():
    with pytest.raises(InputError, match=r"b: .*3 or more"):
        compared(pattern(), pattern(np.array([0.0, 360, 5])))


def test_the_offset_shown_is_that_between_the_two_curves():
    sources = [Source(name, [pattern(gain=gain)]) for name, gain in (("a", 7.86), ("b", 7.78))]
    [row] = (line for line in repr(compare(sources)).splitlines() if "2 − 1" in line)
    assert row.split()[3:5] == ["+0.08", "dB"]


def test_a_true_zero_is_a_blank_cell(tmp_path):
    with_null = pattern()
    with_null.level_db[3] = -math.inf
    save_comparison_tables(compare([Source("a", [pattern()]), Source("b", [with_null])]), tmp_path)
    assert "b,-177,\n" in (tmp_path / "compared-patterns.csv").read_text(encoding="utf-8")
