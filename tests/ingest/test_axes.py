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
        (lambda i, a: f"az_{a - 90:g}", 10),
        (lambda i, a: f"v_3m_{a + 30:g}_deg", 10),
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
        "cut_id,pan,tilt,level\n" + rows("1,{a},0,{v}") + rows("2,0,{a},{o}"),
        "cut,angle_id,angle,level\n" + rows("1,{i},{a},{v}") + rows("2,{i},{a},{o}"),
        "angle,gain_db,tilt_deg,xpol_db\n" + rows("{a},{v},{t},{o}", t=80 * np.sin(ANGLE + 1)),
        "Step,Scan,Level\n" + rows("60,{a},{v}") + rows("90,{a},{o}"),
        "Frequency (MHz),600,700\nAngle,Trace 1,Trace 2\n" + rows("{a},{v},{o}"),
        "az (deg) / el (deg);0;30\n" + rows("{a};{v};{o}"),
    ],
)
def test_each_cut_runs_along_the_column_that_sweeps_in_it(tmp_path, text):
    first, second = read(write(tmp_path, text)).measurements
    assert_is_pattern(first)
    assert_is_pattern(second, OTHER)


@pytest.mark.parametrize("titles", ["elevation,azimuth", "inner,outer"])
def test_a_coarse_angle_separates_cuts_even_if_it_changes_fastest(tmp_path, titles):
    body = rows("\n".join(f"{30 * i},{{a}},{{v}}" for i in range(6)))
    cuts = read(write(tmp_path, f"{titles},level\n{body}")).measurements
    assert len(cuts) == 6
    assert_is_pattern(cuts[0])


def test_an_angle_that_only_jitters_is_a_question(tmp_path):
    with pytest.raises(InputError, match="name the right column"):
        only(write(tmp_path, "pan,level\n" + rows("{j},{v}", j=OTHER % 1 / 10)))


def test_a_mistyped_label_is_mended_or_pointed_out(tmp_path):
    text = "plane,angle,level\n" + rows("E,{a},{v}") + rows("H,{a},{o}")
    assert_is_pattern(read(write(tmp_path, text.replace("E,", "e.,", 1))).measurements[0])
    [warning] = read(write(tmp_path, text.replace("E,", "W,", 1))).warnings
    assert "line 2" in warning


def test_a_total_under_labelled_rows_is_left_out(tmp_path):
    assert_is_pattern(only(write(tmp_path, rows("main {n} {a} {v}") + "Total 666 -180 -2000.5\n")))


@pytest.mark.parametrize(
    "text",
    [
        "Frequency: 2.400 MHz\nangle;level\n" + rows("{a};{v}"),
        "angle;2.400 MHz;2.500 MHz\n" + rows("{a};{v};{o}"),
        "Frequency (MHz);2.400;2.500\nangle;dB;dB\n" + rows("{a};{v};{o}"),
    ],
)
def test_a_frequency_that_may_hold_a_thousands_mark_is_a_question(tmp_path, text):
    path = write(tmp_path, text)
    with pytest.raises(InputError, match="decimals or thousands"):
        only(path, frequency=None)
    assert_is_pattern(only(path, frequency="2.4 GHz"))
    for decimal, hertz in (("point", 2.4e6), ("comma", 2.4e9)):
        assert read(path, {"decimal": decimal}).measurements[0].frequency == hertz


@pytest.mark.parametrize("titles", ["S21 (dB),Real,Imag", "gain_dBi,Re(S21),Im(S21)"])
def test_parts_beside_a_level_give_its_phase_whatever_their_titles(tmp_path, titles):
    field = 10 ** (LEVEL / 20) * np.exp(0.5j)
    pattern = only(
        write(tmp_path, f"angle,{titles}\n" + rows("{a},{v},{c.real},{c.imag}", c=field))
    )
    assert_is_pattern(pattern)
    np.testing.assert_allclose(pattern.phase, 0.5)


def test_attenuations_with_an_offset_are_a_question_and_such_levels_are_not(tmp_path):
    assert_is_pattern(
        only(write(tmp_path, "angle,dB\n" + rows("{a},{u}", u=LEVEL + 99))), LEVEL + 99
    )
    with pytest.raises(InputError, match="upside down"):
        only(write(tmp_path, "angle,dB\n" + rows("{a},{u}", u=-LEVEL)))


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
