"""Titles in legacy code pages read as they do in UTF-8, or else with a warning."""

import pytest

from tests.ingest.helpers import PHASE, assert_is_current, current_rows, write
from vantenna.ingest import read

ROWS = current_rows("{z},{m},{ph}")


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("gbk", "z (mm),magnitude,相位"),
        ("gbk", "z (mm),magnitude,相角/°"),
        ("gbk", "z (mm),幅度,φ(°)"),
        ("big5", "位置(mm),振幅,相位（度）"),
        ("big5", "z (mm),magnitude,phase(°)"),
        ("cp932", "z (mm),magnitude,ﾌｪｰｽﾞ"),
        ("cp932", "距離[mm],振幅,位相"),
        ("euc_jp", "z (mm),magnitude,位相"),
        ("cp949", "z (mm),magnitude,위상"),
        ("cp1251", "z (mm),magnitude,Фаза"),
        ("koi8_r", "z (mm),magnitude,Фаза"),
        ("cp866", "z (mm),magnitude,Фаза"),
        ("cp1252", "# Draht ø 2 mm, ¼ Welle à l'été\nLänge (mm),magnitude,Phase (°)"),
    ],
)
def test_any_known_word_or_unit_shows_the_code_page(tmp_path, encoding, header):
    expected = read(write(tmp_path, f"{header}\n{ROWS}"))
    reading = read(write(tmp_path, f"{header}\n{ROWS}".encode(encoding)))
    assert_is_current(reading.measurements[0])
    assert reading.cuts[0].columns == expected.cuts[0].columns
    assert reading.warnings == ()


def test_titles_in_an_unknown_code_page_are_a_warning_until_it_is_named(tmp_path):
    path = write(tmp_path, f"z (mm),Ρεύμα (mA),phase\n{ROWS}".encode("cp1253"))
    [warning] = read(path).warnings
    assert "--encoding" in warning
    assert read(path, {"encoding": "cp1253"}).warnings == ()


def test_a_foreign_comment_over_plain_titles_is_no_warning(tmp_path):
    path = write(tmp_path, f"# Κεραία\nz (mm),magnitude,phase\n{ROWS}".encode("cp1253"))
    assert read(path).warnings == ()


@pytest.mark.parametrize("title", ["´T", "n", "run", "ref", "series"])
@pytest.mark.parametrize("turn", [360, 6.283])
def test_a_phase_under_a_misleading_title_is_not_lost_silently(tmp_path, title, turn):
    rows = current_rows("{z},{m},{x:.3f}", x=PHASE * turn / 360)
    path = write(tmp_path, f"z (mm),magnitude,{title}\n{rows}")
    [warning] = read(path).warnings
    assert "--phase-column 3" in warning
    assert read(path, {"phase_column": 3}).measurements[0].phase is not None
    assert read(path, {"phase_column": "none"}).warnings == ()
