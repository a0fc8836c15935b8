"""Readings that are missing from the end of a file are never lost in silence."""

import pytest

import vantenna

ROWS = "".join(f"{angle},600000000,{-30 - angle / 10}\n" for angle in range(0, 200, 10))
CAPTURE = "# vantenna capture, format 1\nangle_deg,frequency_hz,level_db\n" + ROWS


def warnings_of(tmp_path, text):
    (tmp_path / "scan.csv").write_text(text, encoding="utf-8")
    reading = vantenna.read(tmp_path / "scan.csv")
    assert len(reading.measurements[0].level_db) == 20
    return " ".join(reading.warnings)


@pytest.mark.parametrize(
    ("ending", "warning"),
    [
        ("", "cut short"),
        ("# skipped: index 20 at 200 deg\n# complete: today\n", "skipped 1 position"),
        ("\nl90,600000000,-49\n# complete: today\n", "left out line 24"),
    ],
)
def test_a_gap_is_warned_of(tmp_path, ending, warning):
    assert warning in warnings_of(tmp_path, CAPTURE + ending)


def test_a_complete_capture_gives_no_warning(tmp_path):
    assert warnings_of(tmp_path, CAPTURE + "# complete: today\n") == ""
