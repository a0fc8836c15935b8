"""What gating and gain need from a file: every frequency, the phase, and the reflection."""

import numpy as np
import pandas as pd
import pytest
import skrf
from skrf.networkSet import NetworkSet

from tests.ingest.helpers import ANGLE, LEVEL, OTHER, assert_is_pattern, only, rows, write
from vantenna.core.errors import InputError
from vantenna.ingest import read
from vantenna.ingest.text import grid

S = np.array([[0.2 + 0.1j, 0.003j], [0.01 - 0.02j, -0.4j]])


def network(level, **keys):
    s = np.array([S, S])
    s[:, 1, 0] = 10 ** (level / 20) * np.array([1j, -1])
    return skrf.Network(frequency=skrf.Frequency(600, 700, 2, "MHz"), s=s, **keys)


@pytest.mark.parametrize(
    "make",
    [
        lambda pairs: {a: network(v) for a, v in pairs},
        lambda pairs: {f"{a:g} deg": network(v) for a, v in pairs},
        lambda pairs: NetworkSet([network(v, name=f"az_{a:g}") for a, v in pairs]),
        lambda pairs: NetworkSet([network(v, params={"az": a, "temp": 20}) for a, v in pairs]),
    ],
)
def test_networks_by_angle(make):
    low, high = read(make(zip(ANGLE, LEVEL, strict=True))).measurements
    assert_is_pattern(low)
    assert (low.frequency, high.frequency) == (6e8, 7e8)
    np.testing.assert_allclose(low.phase, np.pi / 2)
    np.testing.assert_allclose(high.s11, S[0, 0])


def test_networks_with_no_angles_are_refused():
    for source in (network(-3), NetworkSet([network(-3), network(-4)]), {0: network(-3), 5: "x"}):
        with pytest.raises(InputError):
            read(source, {"kind": "pattern"})


def pairs(*values):
    return " ".join(f"{value.real} {value.imag}" for value in values)


Z = (np.eye(2) + S) @ np.linalg.inv(np.eye(2) - S)
V2 = "[Version] 2.0\n# MHz S RI R 50\n[Number of Ports] {}\n{}\n[Network Data]\n600 {}\n[End]"
THREE = np.pad(S, (0, 1))
LAYOUTS = {
    "any order.s2p": f"# R 75 RI MHz\n600 {pairs(*S.T.flat)} ! a remark",
    "noise.s2p": f"# MHz RI\n600 {pairs(*S.T.flat)}\n600 1 0.5 20 0.3",
    "falling.s2p": f"# MHz RI\n700 {pairs(*S.flat)}\n600 {pairs(*S.T.flat)}",
    "admittance.y2p": f"# MHz Y RI R 50\n600 {pairs(*np.linalg.inv(Z).T.flat)}",
    "by content.txt": f"! VNA\n# MHz S RI R 50\n600 {pairs(*S.T.flat)}",
    "rows.s3p": "# MHz RI\n600 " + "\n".join(pairs(*row) for row in THREE),
    "order.ts": V2.format(2, "[Two-Port Data Order] 12_21\n[Reference] 50\n50", pairs(*S.flat)),
    "spelt.ts": V2.format(2, "[Two Port Data_Order] 12-21", pairs(*S.flat)),
    "next line.ts": V2.format(2, "[TwoPortDataOrder]\n12_21", pairs(*S.flat)),
    "broken.ts": V2.format(
        2,
        "[Two-Port Data Order] 21_12\n[Number_of_Frequencies] 2",
        f"{pairs(*S.T.flat)} 700 {pairs(*S.flat)}".replace(" ", "\n", 3),
    ),
    "upper.ts": V2.format(2, "[Matrix Format] Upper", pairs(S[0, 0], S[1, 0], S[1, 1])),
    "lower.ts": V2.format(3, "[Matrix Format] Lower", pairs(*THREE[np.tril_indices(3)])),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_touchstone_layouts(tmp_path, name):
    for angle in (0, 10, 20):
        write(tmp_path, LAYOUTS[name], f"{angle}deg {name}")
    pattern = only(tmp_path, level_column="S21")
    np.testing.assert_allclose(10 ** (pattern.level_db / 20) * np.exp(1j * pattern.phase), S[1, 0])
    np.testing.assert_allclose(pattern.s11, S[0, 0])
    np.testing.assert_allclose(only(tmp_path, level_column="S21", antenna_port=2).s11, S[1, 1])


ROW = pairs(*S.T.flat)
SHORT = ROW.rpartition(" ")[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (V2.format(2, "[Number of Frequencies] 2", ROW), "promises 2, but the data hold 1"),
        (V2.format(2, "[Two-Port Order] 12_21", ROW), "line 4.*no Touchstone 2 keyword"),
        (V2.format(2, "[Two-Port Data Order] 12_12", ROW), "not 12_21 or 21_12"),
        (V2.format(2, "[Number of Ports] 1", ROW), "line 4.*given twice"),
        (V2.format(2, "[Matrix Format] Half", ROW), "not Full, Lower or Upper"),
        (f"# MHz RI\n600 {ROW}\n700 {SHORT}", "line 3.*its 9 numbers"),
        (f"# MHz RI\n600 {SHORT}\n700 {ROW} 0", "line 2.*its 9 numbers"),
        ("# MHz RI\n600 0 1\n700 0 1\n800 0 1", "one-port"),
    ],
)
def test_a_touchstone_file_that_does_not_add_up_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(write(tmp_path, text, "v.s2p"))


def scan_of(folder, row):
    for angle in (0, 10, 20):
        write(folder, f"# MHz RI\n600 {row(angle / 100 + 0.1j)}", f"{angle}deg.s2p")
    return read(folder)


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        (lambda x: pairs(x, x, 0, 0), "S21 is a copy of S11"),
        (lambda x: pairs(0.5, x, 0, x), "S21 is a copy of S22"),
        (lambda x: pairs(x, x, x, x), "one trace is in all four slots"),
    ],
)
def test_a_transmission_that_copies_a_reflection_draws_a_warning(tmp_path, row, warning):
    reading = scan_of(tmp_path, row)
    assert [warning in text for text in reading.warnings] == [True]
    assert reading.measurements[0].s11 is None


def test_one_note_says_which_parameter_was_used(tmp_path):
    reading = scan_of(tmp_path, lambda x: pairs(2 * x, x, x, 0.5))
    [used] = [note.text for note in reading.all_notes if "rather than" in note.text]
    assert used.startswith("used 'S21 (dB)'") and '--level-column "S12 (dB)"' in used
    assert not reading.warnings


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("S11_re,S11_im,S11_dB", "0,0.1,-20"),
        ("S11 (dB),S11 (deg)", "-20,90"),
        ("s22_mag,s22_phase_deg", "0.1,90"),
    ],
)
def test_a_table_gives_its_reflection(tmp_path, titles, cells):
    pattern = only(write(tmp_path, f"angle,S21_dB,{titles}\n" + rows("{a},{v}," + cells)))
    assert_is_pattern(pattern)
    np.testing.assert_allclose(pattern.s11, 0.1j, atol=1e-9)
    assert pattern.phase is None


def test_a_level_beside_a_gain_is_the_level(tmp_path):
    text = "angle_deg,level_db,gain_dbi\n" + rows("{a},{v},{o}")
    assert_is_pattern(only(write(tmp_path, text)))


def test_comments_among_the_rows_of_a_large_table_keep_the_fast_path(tmp_path, monkeypatch):
    body = rows("{a},6e8,{v}\n{a},7e8,{o}").replace("\n0.0,6", "\n# resumed: today\n0.0,6")
    text = f"# a capture\nangle_deg,frequency_hz,level_db\n{body}# complete: today\n"
    monkeypatch.setattr(grid, "BULK_SIZE", 500)
    monkeypatch.setattr(grid, "END_LINES", 10)
    assert grid.make_grid(text, "resumed").lines.size == 2 * ANGLE.size
    low, high = read(write(tmp_path, text)).measurements
    assert_is_pattern(low)
    assert_is_pattern(high, OTHER)


def test_a_reading_shows_itself_briefly_and_gives_a_data_frame(tmp_path):
    text = "angle,f_mhz,pol,level_db,phase_deg\n" + "".join(
        rows(f"{{a}},{f},<b>{pol},{{v}},45") for f in range(600, 650) for pol in "abcdefg"
    )
    reading = read(write(tmp_path, text))
    assert len(repr(reading).splitlines()) == 7
    assert "36 readings from -180 to 170°, at each of 50 frequencies" in repr(reading)
    assert len(repr(reading.cuts[0])) < 100
    assert "&lt;b&gt;a" in reading._repr_html_()
    frame = reading.to_dataframe()
    assert list(frame) == ["cut", "angle_deg", "frequency_hz", "level_db", "phase_deg"]
    np.testing.assert_allclose(frame.iloc[0, 1:].astype(float), [-180, 6e8, LEVEL[0], 45])
    pd.testing.assert_frame_equal(read(frame).to_dataframe(), frame)
