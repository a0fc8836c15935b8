"""Small look-alikes of the formats that have a definition."""

import numpy as np
import pytest

from tests.ingest.helpers import (
    ANGLE,
    LEVEL,
    MAGNITUDE,
    OTHER,
    PATTERN,
    PHASE,
    POSITION,
    assert_is_current,
    assert_is_pattern,
    experiment,
    only,
    rows,
    write,
)
from vantenna.core.errors import InputError
from vantenna.ingest import limits, read

FEKO_BLOCK = """
#Request Name: FarField1
#Frequency: {frequency}
#No. of Theta Samples: 1
#No. of Phi Samples: 36
#"Theta""Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Theta)""Gain(Phi)""Gain(Total)"
"""
FEKO = "##File Type: Far field\n##File Format: 7\n** Simulated\n" + "".join(
    FEKO_BLOCK.format(frequency=frequency) + rows(f" 90 {{a}} 0 0 {{m}} {{p}} -1000 {x} {x}")
    for frequency, x in (("6.0E+08", "{v}"), ("7.0E+08", "{o}"))
)
PLANET = (
    "NAME test\nFREQUENCY 600\nGAIN 7 dBi\n"
    f"HORIZONTAL 36\n{rows('{a} {x}', x=-LEVEL)}VERTICAL 36\n{rows('{a} {x}', x=-OTHER)}"
)
CAPTURE = (
    "# vantenna capture, format 1\n# receiver: simulated\n"
    "angle_deg,frequency_hz,level_db,level_stderr_db,commanded_deg,index,time\n"
    + rows("{a},600000000,{v:.5f},0.05000,{c},{i},2025-01-01T10:00:{i:02d}Z", c=ANGLE + 0.2)
)


def touchstone(level, other=-90.0, phase=0.0):
    line = "{} -10 5 {} {} -99 0 -12 7\n"
    return (
        "! sweep\n# MHz S DB R 50\n" + line.format(600, level, phase) + line.format(700, other, 0)
    )


def analyser_csv(level, other):
    return (
        "!CSV A.01.01\n\nBEGIN CH1_DATA\nFreq(Hz),S11(DB),S11(DEG),S21(DB),S21(DEG)\n"
        f"600000000,-10,5,{level},1\n700000000,-11,6,{other},2\nEND\n"
    )


def workbook(path, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(list(row))
    book.save(path)
    return path


def test_feko_gives_the_total_gain_at_each_frequency(tmp_path):
    result = experiment(write(tmp_path, FEKO, "v.ffe"), frequency=None)
    low, high = result.datasets
    assert (low.frequency, high.frequency, low.measurement.simulated) == (6e8, 7e8, True)
    assert_is_pattern(low.measurement)
    assert_is_pattern(high.measurement, OTHER)
    assert result.warnings == ()


def test_naming_a_real_part_reads_the_pair(tmp_path):
    pattern = only(write(tmp_path, FEKO, "v.ffe"), level_column="Re(Ephi)")
    assert_is_pattern(pattern)
    assert pattern.phase is not None


def test_planet_values_are_attenuations(tmp_path):
    horizontal, vertical = read(write(tmp_path, PLANET, "v.msi")).measurements
    assert (horizontal.label, horizontal.frequency) == ("HORIZONTAL", 600e6)
    assert_is_pattern(horizontal)
    assert_is_pattern(vertical, OTHER)


def test_cst_half_planes_unfold_into_one_cut(tmp_path):
    header = (
        "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[dBi   ]   Abs(Theta)[dBi   ]  Phase(Theta)[deg.]\n"
    )
    body = rows(
        "  {t:.3f}   {f:.3f}   {v:.4e}   {o:.4e}   1.0",
        t=abs(ANGLE),
        f=np.where(ANGLE < 0, 270, 90),
    )
    pattern = only(write(tmp_path, header + "-" * 80 + "\n" + body))
    np.testing.assert_allclose(np.degrees(pattern.angle), ANGLE % 360)
    np.testing.assert_allclose(pattern.level_db, LEVEL)
    assert pattern.simulated


@pytest.mark.parametrize(
    "text",
    [
        "\"Phi [deg]\",\"dB(GainTotal) [] - Freq='0.6GHz' Theta='90deg'\"\n" + rows("{a},{v}"),
        "\"Phi [deg]\",\"GainTotal [] - Freq='600MHz' Theta='90deg'\"\n" + rows("{a},{p}"),
        "\"Phi [deg]\",\"mag(rETotal) [mV] - Freq='600MHz' Theta='90deg'\"\n" + rows("{a},{m}"),
        '"Freq [GHz]","Theta [deg]","Phi [deg]","dB(RealizedGainTotal) []"\n'
        + rows("0.6,90,{a},{v}"),
    ],
)
def test_hfss(tmp_path, text):
    [dataset] = experiment(write(tmp_path, text), frequency=None).datasets
    assert_is_pattern(dataset.measurement)
    assert (dataset.frequency, dataset.measurement.simulated) == (600e6, True)


@pytest.mark.parametrize(
    "name",
    [
        lambda i, a: f"v_600MHz_{a:g}.s2p",
        lambda i, a: f"az{a:+04.0f}deg.S2P",
        lambda i, a: f"{i:03d}_az_{a:g}.s2p".replace("-", "m"),
        lambda i, a: f"2024-03-01_10-00-{i:02d}_{a:.1f}.s2p".replace(".0", "p0"),
        lambda i, a: f"rx_{a:g}/1.csv",
    ],
)
def test_one_file_for_each_angle(tmp_path, name):
    for i, (angle, level, other) in enumerate(zip(ANGLE, LEVEL, OTHER, strict=True)):
        make = analyser_csv if name(i, angle).endswith("csv") else touchstone
        write(tmp_path / "scan [1]", make(level, other), name(i, angle))
    write(tmp_path / "scan [1]", "# Notes", "README.md")
    files = sorted(tmp_path.rglob("*.[sSc]*"))
    for source in (tmp_path / "scan [1]", tmp_path / "scan [1]" / "**" / "*.[sSc]*", files):
        low, high = experiment(source, frequency="all").datasets
        assert_is_pattern(low.measurement)
        assert_is_pattern(high.measurement, OTHER)
        assert len(low.measurement.files) == ANGLE.size


def test_one_file_for_each_position(tmp_path):
    for z, magnitude, phase in zip(POSITION, MAGNITUDE, PHASE, strict=True):
        write(tmp_path, touchstone(20 * np.log10(magnitude), phase=phase), f"z-{z}mm.s2p")
    assert_is_current(only(tmp_path, "current"))


def test_names_that_differ_in_more_than_the_angle_are_separate_cuts(tmp_path):
    for angle in (0, 10, 20):
        write(tmp_path, touchstone(-30 - angle), f"co_{angle}.s2p")
        write(tmp_path, touchstone(-60), f"cross_{angle}.s2p")
    with pytest.raises(InputError, match="2 cuts: 'co', 'cross'"):
        experiment(tmp_path)
    np.testing.assert_allclose(only(tmp_path, cut="co").level_db, [-30, -40, -50])


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["trace1", "trace2", "trace3"], "only count the files"),
        (["front", "side", "back"], "no number changes"),
        (["v_10", "v_20", "v_30", "calibration"], "calibration.s2p is not built like"),
        (["v_10"], "no angle in it"),
    ],
)
def test_names_that_give_no_angle_are_refused(tmp_path, names, message):
    for name in names:
        write(tmp_path, touchstone(-30), f"{name}.s2p")
    with pytest.raises(InputError, match=message):
        read(tmp_path, {"kind": "pattern"})


def test_a_broken_touchstone_file_is_named(tmp_path):
    write(tmp_path, touchstone(-30), "0.s2p")
    write(tmp_path, touchstone("oops"), "10.s2p")
    with pytest.raises(InputError, match=r"10\.s2p is not a valid Touchstone"):
        read(tmp_path)


def test_a_workbook_lists_its_sheets_and_skips_its_notes(tmp_path):
    title = [("Antenna lab",), (), (None, "Angle (°)", "Level (dBm)")]
    path = workbook(
        tmp_path / "lab.xlsx",
        Notes=[("Distance", 3), ("Size", 1.5, 2.5)],
        Co=title + [(None, a, v) for a, v in zip(ANGLE, LEVEL, strict=True)],
        Cross=title
        + [(None, a, str(o).replace(".", ",")) for a, o in zip(ANGLE, OTHER, strict=True)],
    )
    with pytest.raises(InputError, match="2 cuts: 'Co', 'Cross'"):
        experiment(path)
    assert_is_pattern(only(path, sheet="co"))
    assert_is_pattern(only(path, sheet=3), OTHER)
    assert_is_pattern(only(path, cut="Cross"), OTHER)
    with pytest.raises(InputError, match=r"no sheet 'Top'.*'Notes', 'Co', 'Cross'"):
        experiment(path, sheet="Top")


def test_sheets_named_by_frequency_are_a_sweep(tmp_path):
    table = [("angle", "level"), *zip(ANGLE, LEVEL, strict=True)]
    path = workbook(tmp_path / "lab.xlsx", **{"600 MHz": table, "0.7GHz": table})
    assert [d.frequency for d in experiment(path, frequency=None).datasets] == [6e8, 7e8]


def test_a_bad_cell_in_a_workbook_names_sheet_and_row(tmp_path):
    path = workbook(
        tmp_path / "lab.xlsx", Data=[(), ("angle", "level"), (0, -3), (5, "x"), (9, -4)]
    )
    with pytest.raises(InputError, match="sheet 'Data', row 4: 'x'"):
        read(path)


def test_text_pasted_into_one_column_of_a_workbook(tmp_path):
    assert_is_pattern(only(workbook(tmp_path / "lab.xlsx", Data=zip(PATTERN.split()))))


@pytest.mark.parametrize("limit", ["MAX_CELLS", "MAX_UNPACKED_BYTES"])
def test_a_huge_workbook_is_refused_before_it_is_loaded(tmp_path, monkeypatch, limit):
    path = workbook(
        tmp_path / "lab.xlsx", Data=[(0, -3), (5, -4), *[()] * 500, (None,) * 30 + (1,)]
    )
    monkeypatch.setattr(limits, limit, 10_000)
    with pytest.raises(InputError, match="the limit of 10,000"):
        read(path)


def test_a_capture_reads_with_no_hints(tmp_path):
    text = CAPTURE.replace("\n0.0,", "\n# resumed: 2025-01-01\n0.0,") + "# complete: today\n"
    result = experiment(write(tmp_path, text), frequency=None)
    [dataset] = result.datasets
    assert_is_pattern(dataset.measurement)
    assert (dataset.measurement.sigma_db == 0.05).all()
    assert (dataset.frequency, dataset.measurement.simulated, result.warnings) == (6e8, True, ())


def test_a_capture_cut_anywhere_in_its_last_row_is_not_misread(tmp_path):
    last = CAPTURE.rindex("\n", 0, -1)
    for size in range(last, len(CAPTURE)):
        pattern = only(write(tmp_path, CAPTURE[:size]))
        assert pattern.level_db.size >= ANGLE.size - 1
        np.testing.assert_allclose(pattern.level_db, LEVEL[: pattern.level_db.size])
        np.testing.assert_allclose(np.degrees(pattern.angle), ANGLE[: pattern.angle.size])
