"""Which column, or which number in the names, is scanned."""

import numpy as np
import pandas as pd
import pytest

from tests.ingest.helpers import ANGLE, LEVEL, OTHER, assert_is_pattern, only, rows, write
from tests.ingest.test_formats import touchstone
from tests.ingest.test_inputs import INPUTS
from vantenna.core.errors import InputError
from vantenna.ingest import read

STEPS = np.arange(-3, 4)


@pytest.mark.parametrize(
    ("name", "step"),
    [
        (lambda i, a: f"scan-{a:g}", 10),
        (lambda i, a: f"az{a:g}deg".replace(".", "_"), 2.5),
        (lambda i, a: f"az_{a:.2f}".replace(".", "_"), 0.25),
        (lambda i, a: f"{i}_{a + 30:g}deg", 10),
        (lambda i, a: f"az{a:g}_{1 + i % 2}", 10),
        (lambda i, a: f"{1700000000 + 7 * i + i**2}_el{a:g}", 10),
    ],
)
def test_the_number_that_sweeps_is_the_angle(tmp_path, name, step):
    for i, angle in enumerate(step * STEPS):
        write(tmp_path, touchstone(-30 - i), name(i, angle) + ".s2p")
    pattern = only(tmp_path)
    np.testing.assert_allclose(np.diff(np.degrees(pattern.angle)), step)
    np.testing.assert_allclose(pattern.level_db, -33 - STEPS)


def test_a_second_angle_in_the_names_separates_cuts_unless_it_is_asked_for(tmp_path):
    for polarisation in (0, 90):
        for angle in 10 * STEPS:
            write(tmp_path, touchstone(-30), f"roll{polarisation}deg_{angle}.s2p")
    assert {m.angle.size for m in read(tmp_path).measurements} == {7}
    assert {m.angle.size for m in read(tmp_path, {"angle_column": "roll"}).measurements} == {2}


@pytest.mark.parametrize(
    "text",
    [
        "roll,azimuth,level\n" + rows("0,{a},{v}\n90,{a},{o}"),
        "az,el,level\n" + rows("{a},0,{v}") + rows("0,{a},{o}"),
        "cut no,az,el,level\n" + rows("1,{a},0,{v}") + rows("2,0,{a},{o}"),
        "cut_id,angle,level\n" + rows("7,{a},{v}") + rows("8,{a},{o}"),
        "tilt_deg,pan_deg,level\n" + rows("0,{a},{v}") + rows("5,{a},{o}"),
        "Step,Scan,Level\n" + rows("60,{a},{v}") + rows("90,{a},{o}"),
        "Frequency (MHz),600,700\nAngle,Trace 1,Trace 2\n" + rows("{a},{v},{o}"),
        "az (deg) / el (deg);0;30\n" + rows("{a};{v};{o}"),
    ],
)
def test_each_cut_runs_along_the_column_that_sweeps_in_it(tmp_path, text):
    first, second = read(write(tmp_path, text)).measurements
    assert_is_pattern(first)
    assert_is_pattern(second, OTHER)


def test_a_matrix_is_cut_either_way():
    [ring] = read(INPUTS / "phi-by-theta-corner.csv", {"cut": "Phi 10"}).measurements
    np.testing.assert_allclose(np.degrees(ring.angle), np.arange(0, 181, 30))
    assert ring.level_db[1] == -29.73
    frame = pd.DataFrame({600: LEVEL, 700: OTHER}, index=pd.Index(ANGLE, name="angle_deg"))
    low, high = read(frame.rename_axis(columns="frequency_mhz")).measurements
    assert (low.frequency, high.frequency) == (6e8, 7e8)


@pytest.mark.parametrize(
    ("name", "hints", "peak"),
    [
        ("positive-attenuations.csv", {"level_unit": "attenuation"}, 65),
        ("level-first.txt", {"angle_column": 2}, 0),
    ],
)
def test_a_doubtful_reading_stops_a_fit_until_a_hint_settles_it(name, hints, peak):
    with pytest.raises(InputError, match="--" + next(iter(hints)).replace("_", "-")):
        only(INPUTS / name)
    pattern = only(INPUTS / name, **hints)
    assert np.degrees(pattern.angle[pattern.level_db.argmax()]) == pytest.approx(peak)


@pytest.mark.parametrize("title", ["power_in", "P_rad", "E_rad"])
def test_a_last_word_is_no_unit_when_the_values_say_otherwise(tmp_path, title):
    assert_is_pattern(only(write(tmp_path, f"angle,{title}\n" + rows("{a},{v}"))))


def test_eznec_over_ground_gives_the_horizontal_ring_at_the_beam(tmp_path):
    text = "Frequency = 600 MHz\n"
    for up, drop in ((0, 999), (10, 4), (20, 0), (30, 5)):
        text += f"\nAzimuth Pattern   Elevation angle = {up} deg.\n Deg  V dB  H dB  Tot dB\n"
        h = np.maximum(LEVEL - drop, -99.99)
        text += rows("{a} -70 {h} {t}", h=h, t=10 * np.log10(10 ** (h / 10) + 1e-7))
    pattern = only(write(tmp_path, text))
    assert_is_pattern(pattern)
    assert np.degrees(pattern.range.elevation) == pytest.approx(20)


def test_wire_solvers_give_the_arms_and_the_load():
    pattern, one, other = read(INPUTS / "mininec.out").measurements
    assert pattern.load == one.load == 300
    np.testing.assert_allclose(one.position[::-1], np.arange(1, 10) / 10, atol=1e-5)
    np.testing.assert_allclose(np.exp(1j * (one.phase[::-1] - other.phase)), -1, atol=1e-5)
    arm, _ = read(INPUTS / "eznec-currents.txt", {"position_unit": "50mm"}).measurements
    np.testing.assert_allclose(arm.position[[0, -1]], [0.025, 0.975])


def test_untitled_rows_of_a_solver_are_read_along_phi_and_by_their_total(tmp_path):
    phi = np.arange(60.0)
    vertical, horizontal = -30 + phi**2 / 900, -20 + phi**2 / 200
    total = 10 * np.log10(10 ** (vertical / 10) + 10 ** (horizontal / 10))
    lines = (
        "90 {:g} {:.2f} {:.2f} {:.2f}\n".format(*x)
        for x in zip(phi, vertical, horizontal, total, strict=True)
    )
    pattern = only(write(tmp_path, "".join(lines)))
    np.testing.assert_allclose(
        [np.degrees(pattern.angle), pattern.level_db], [phi, total], atol=0.01
    )


@pytest.mark.parametrize(
    "text",
    [
        "Phi [deg],dB(GainPhi) [] - Freq='0.6GHz' Theta='70deg'\n" + rows("{a},{v}"),
        "ZENITH(DEG),AZIMUTH(DEG),VERT(dBi),HORI(dBi),TOTAL(dBi)\n" + rows("70,{a},{o},{v},{v}"),
    ],
)
def test_a_solvers_ring_has_its_elevation(tmp_path, text):
    pattern = only(write(tmp_path, text))
    assert_is_pattern(pattern)
    assert (pattern.range.distance, np.degrees(pattern.range.elevation)) == pytest.approx(
        (np.inf, 20)
    )
