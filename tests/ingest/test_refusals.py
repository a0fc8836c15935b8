"""What could be misread stops the fit with a message that names the cause."""

import numpy as np
import pytest

from tests.ingest.helpers import (
    CURRENT,
    LEVEL,
    PATTERN,
    POSITION,
    assert_is_pattern,
    current_rows,
    experiment,
    only,
    rows,
    write,
)
from vantenna.core.errors import InputError
from vantenna.ingest import limits, read


def with_line(number, line, text=PATTERN):
    lines = text.splitlines()
    lines[number - 1] = line
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("number", [2, 3, 20, 36, 37])
@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("10,oops", "oops"),
        ("oops,-40", "oops"),
        ("1O,-40", "1O"),
        ("10,-4O.5", "-4O.5"),
        ("10,-40.5.1", "-40.5.1"),
        ("10,#VALUE!", "#VALUE!"),
        ("#REF!,-40", "#REF!"),
        ("#DIV/0!,-40", "#DIV/0!"),
        ("*10,-40", "*10"),
        ("10,<-90", "<-90"),
        ("10,inf", "inf"),
        ("10,-40,5", "10,-40,5"),
        ("10,-4025", "-4025"),
        ("not measured,-40", "not measured"),
    ],
)
def test_a_bad_cell_is_named_wherever_it_is(tmp_path, number, line, shown):
    with pytest.raises(InputError) as error:
        experiment(write(tmp_path, with_line(number, line)))
    assert f"data.csv, line {number}:" in str(error.value)
    assert shown in str(error.value)


@pytest.mark.parametrize("number", [2, 3, 20, 36, 37])
@pytest.mark.parametrize("line", ["error,error", "timeout", "10 -40", "10;-40"])
def test_a_line_of_text_among_the_rows_never_goes_unmentioned(tmp_path, number, line):
    try:
        said = " ".join(experiment(write(tmp_path, with_line(number, line))).warnings)
    except InputError as error:
        said = str(error)
    assert f"line {number}" in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("angle,level\n", "has no data"),
        ("-31.4\n-32\n-33\n", "has no data"),
        ("angle,level\n0,\n10,\n", "has no data"),
        (b"\x89PNG\r\n\x1a\n", "is a picture"),
        (b"PK\x03\x04 and no more", "cannot be opened as a workbook"),
        (bytes(range(256)), "binary data"),
        ('{"angle": [0, 10], "level": [-3, -4]}', "JSON"),
        ("CM\nCE\nGW 1 5 0 0 0 1 0 0 0.001\nGE 0\nEN\n", "input deck"),
        ("time_s,level_dbm\n" + rows("{i}.5,{v}"), "no angle in it.*against time"),
        ("x-Unit;s;\ny-Unit;dBm;\nValues;36;\n" + rows("{i}.5;{v};{v}"), "no angle in it"),
        ("Freq(Hz),S21(DB)\n" + rows("6{i:02d}000000,{v}"), "no angle in it.*against frequency"),
        (rows("6{i:02d}000000,{v},{o}"), "no angle in it"),
        ("sample,level_db\n" + rows("{i},{v}"), "no angle in it"),
        ("angle,level_db\n" + rows("30,{v}"), "same in every row"),
        ("angle,level\n" + rows("{a},{m}"), "--level-unit amplitude.*--level-unit power"),
        (rows("{a},{m}"), "--level-unit amplitude"),
        ("angle,gain\n" + rows("{a},{x}", x=LEVEL + 100), "likeliest is dB"),
        ("angle,Power (mV)\n" + rows("{a},{m}"), "--level-unit power"),
        ("angle,field (V/m)\n" + rows("{a},{m}") + "185,-0.001\n", "line 38.*negative"),
        ("angle,S11 (dB)\n" + rows("{a},{v}"), "reflection"),
        ("angle_rad,level_db\n" + rows("{a},{v}"), "turns.*--angle-unit deg"),
        ("angle,level_db\n" + rows("{i}00,{v}"), "motor steps"),
        (PATTERN.replace(".", ","), "line 2.*semicolons"),
        ("angle,level\n" + rows("{a:.0f},{v}").replace(".", ","), "line 2.*semicolons"),
        ("angle E H\n" + with_line(5, "10 -40", rows("{a} {v} {o}")), "line 6.*which column"),
        (with_line(9, "10,3 mW", "angle,level\n" + rows("{a},{v} dBm")), "line 9.*one unit"),
        ("angle,f_MHz,level_db\n" + rows("{a},-600,{v}"), "must be positive"),
        (CURRENT, "holds a current.*--current"),
    ],
)
def test_a_pattern_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        experiment(write(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("position,magnitude\n" + current_rows("{z},{m}"), "no unit.*--position-unit mm"),
        ("position_cm,magnitude\n" + current_rows("{z},{m}"), "beyond the arm's end at 1.125 m"),
        (CURRENT + "1140,0.1,0\n", "1.14 m is beyond"),
        (
            "x_mm,y_mm,magnitude\n" + current_rows("{z},{x},{m}", x=POSITION / 2),
            "--position-column",
        ),
        ("mm from resistor,magnitude\n" + current_rows("{z},{m}"), "from the resistor"),
        ("Abstand von der Spitze (mm),Strom\n" + current_rows("{z},{m}"), "--origin apex"),
        ("z_mm,mag,phase\n" + current_rows("{z},{m},{x}", x=-POSITION / 80), "--phase-unit"),
        ("z_mm;mag\n" + current_rows("{z:,.0f};{m}"), "line 22.*decimals or thousands"),
        (PATTERN, "holds a pattern.*--pattern"),
    ],
)
def test_a_current_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        experiment(write(tmp_path, text), "current")


@pytest.mark.parametrize(
    ("text", "hints"),
    [
        (rows("{a},{m}"), {"level_unit": "amplitude"}),
        (rows("{a},{p}"), {"level_unit": "W"}),
        (rows("{a},{x}", x=-LEVEL), {"level_unit": "attenuation"}),
        ("angle_deg,level_db\n" + rows("{r},{v}"), {"angle_unit": "rad"}),
        (rows("{o},{v},{a}"), {"angle_column": 3, "level_column": 2}),
        ("t,u,w\n" + rows("{a},{o},{v}"), {"angle_column": "T", "level_column": "w"}),
        ("angle,S11 (dB)\n" + rows("{a},{v}"), {"level_column": "S11"}),
        (PATTERN + "185,OVLD\n", {"missing": "ovld"}),
        (PATTERN + "185,-200\n", {"missing": [-200]}),
        (("Γωνία,dB\n" + rows("{a},{v}")).encode("cp1253"), {"encoding": "cp1253"}),
    ],
)
def test_a_hint_settles_it(tmp_path, text, hints):
    assert_is_pattern(only(write(tmp_path, text), **hints))


@pytest.mark.parametrize(
    ("text", "decimal"),
    [("0;1\n500;0.5\n1,100;0.2\n", "point"), ("0;1\n500;0,5\n1.100;0,2\n", "comma")],
)
def test_the_decimal_hint_makes_the_other_mark_thousands(tmp_path, text, decimal):
    path = write(tmp_path, "z_mm;magnitude\n" + text)
    with pytest.raises(InputError, match=f"for 1100 give --decimal {decimal}"):
        only(path, "current")
    np.testing.assert_allclose(only(path, "current", decimal=decimal).position, [0, 0.5, 1.1])


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ({"level_colum": 2}, "Did you mean 'level_column'"),
        ({"level_column": "gain"}, "no column 'gain'.*2 'level_db'"),
        ({"level_unit": "linear"}, "amplitude.*power"),
        ({"angle_unit": "mm"}, "not a unit of angle"),
        ({"cut": "E"}, "holds only one"),
        ({"sheet": 2}, "not a workbook"),
        ({"origin": "middle"}, "'apex' or 'tip'"),
        ({"encoding": "klingon"}, "not an encoding"),
    ],
)
def test_a_wrong_hint_is_refused(tmp_path, hints, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path, PATTERN), hints)


def test_read_states_the_assumption_at_which_a_fit_stops(tmp_path):
    reading = read(write(tmp_path, rows("{a},{m}")))
    assert_is_pattern(reading.measurements[0])
    assert "likeliest is linear amplitude" in reading.warnings[0]


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    write(tmp_path, PATTERN, "pattern.csv")
    with pytest.raises(InputError, match=r"no such file. Did you mean 'pattern\.csv'"):
        read(tmp_path / "Patern.csv")


@pytest.mark.parametrize(
    "limit", ["MAX_FILE_BYTES", "MAX_LINES", "MAX_LINE_LENGTH", "MAX_COLUMNS", "MAX_CUTS"]
)
def test_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="the limit of"):
        read(write(tmp_path, "angle,A,B,C\n" + rows("{a},{v},{o},-{i}")))
