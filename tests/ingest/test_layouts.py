"""One pattern and one current, written in many ways, read as the same numbers."""

import numpy as np
import pytest

from tests.ingest.helpers import (
    ANGLE,
    CURRENT,
    LEVEL,
    MAGNITUDE,
    PATTERN,
    PHASE,
    POSITION,
    assert_is_current,
    assert_is_pattern,
    current_rows,
    experiment,
    only,
    rows,
    write,
)

BODY = rows("{a},{v}")
HALVES = BODY.splitlines(keepends=True)[:18], BODY.splitlines(keepends=True)[18:]

QUIET = {
    "clean": PATTERN,
    "no header": BODY,
    "no final newline": PATTERN.rstrip(),
    "semicolons and decimal commas": "Winkel [°];Pegel [dBm]\n" + rows("{a};{v}").replace(".", ","),
    "spaces and decimal commas": rows("{a} {v}").replace(".", ","),
    "three decimals after a comma": "a (deg);b (dB)\n" + rows("{a:.0f};{v:.3f}").replace(".", ","),
    "quoted decimal commas": "angle,level\n"
    + rows('"{a}"|"{v}"').replace(".", ",").replace("|", ","),
    "whole lines quoted": '"angle,level_db"\n' + rows('"{a},{v}"'),
    "tabs": "Angle\tLevel\n" + rows("{a}\t{v}"),
    "tabs that line up": "Angle\t\tLevel\n"
    + rows("{a:.0f}{t}{v}", t=np.where(ANGLE < 0, "\t", "\t\t")),
    "fixed width": "  Angle [deg]   Gain [dBi]\n" + "-" * 30 + "\n" + rows("{a:10.3f}{v:14.4E}"),
    "titles with single spaces": "Angle (deg) Received power (dBm)\n" + rows("{a} {v}"),
    "comma and space": "angle, level\n" + rows("{a}, {v}"),
    "spaces round the comma": "angle , level\n" + rows("{a} , {v}"),
    "markdown": "| Angle (°) | Level (dB) |\n|---|---|\n" + rows("| {a} | {v} |"),
    "trailing separators": "angle;level;\n" + rows("{a};{v};"),
    "empty first column": ",,\n,angle,level\n" + rows(",{a},{v}") + ",,\n",
    "unicode minus": PATTERN.replace("-", "−"),
    "fortran exponents": rows("{a:.5E} {v:.5E}").replace("E", "D"),
    "units in cells": "Angle,Level\n" + rows("{a}°,{v} dBm"),
    "units in spaced cells": rows("{a} deg {v} dBm"),
    "units in columns": "Wert;Einheit;Winkel;Einheit\n" + rows("{m};V;{r};rad"),
    "a row of units": "Angle,Signal\nrad,mW\n" + rows("{r},{p}"),
    "a row of units in brackets": "theta  E\n[deg]  [V/m]\n" + rows("{a}  {m}"),
    "a title over two lines": '"Angle\n(rad)","Power\n(W)"\n' + rows("{r},{p}"),
    "numpy's header": "# angle_rad power_w\n" + rows("{r:.18e} {p:.18e}"),
    "a commented header with commas": "# run 7\n# level_db,angle_deg\n" + rows("{v},{a}"),
    "a commented header over commas": "% Angle(rad) Field(V/m)\n" + rows("{r},{m}"),
    "a comment that mentions the angle": "# angle sweep\n" + BODY,
    "comments among the rows": "angle,level\n"
    + "".join([*HALVES[0], "# resumed\n\n", *HALVES[1], "# done\n"]),
    "comments after the cells": "angle,level\n" + rows("{a},{v} # ok"),
    "a header on every page": "".join(["angle,level\n", *HALVES[0], "\nangle,level\n", *HALVES[1]]),
    "an empty line after each row": PATTERN.replace("\n", "\n\n"),
    "a preamble with numbers": "Range 2\nPoints,36\nStart,-180\n2024,11\nPower,10,dBm\n\n"
    + PATTERN,
    "a preamble and no header": "Operator: AB\nDate: 2024-03-01\nDistance: 3 m\n" + BODY,
    "a footer with numbers": PATTERN + "\nPeak:,-40.08\nHPBW:,41.5\nEND\n",
    "excel's separator line": "sep=;\nangle;level\n" + rows("{a};{v}"),
    "level first": "Level (dBm),Angle (deg)\n" + rows("{v},{a}"),
    "pandas index": ",angle,level\n" + rows("{i},{a},{v}"),
    "R row names": '"angle" "level"\n' + rows('"{n}" {a} {v}'),
    "a numbered column": "#,Angle,Level\n" + rows("{n},{a},{v}"),
    "timestamps": "time,az,rssi\n" + rows("2024-03-01 12:00:{i:02d},{a},{v}"),
    "seconds": "Time (s),Index,Azimuth,Power (dBm)\n" + rows("{i}.5,{n},{a},{v}"),
    "commanded and actual": "Set angle,Actual angle,Level\n" + rows("{c},{a},{v}", c=ANGLE + 0.3),
    "actual and commanded": "Ist-Winkel;Soll-Winkel;Pegel\n"
    + rows("{a};{c};{v}", c=(ANGLE + 0.3) % 360),
    "degrees and radians": "angle_deg,angle_rad,level_db\n" + rows("{a},{r},{v}"),
    "dB and linear": "angle,amplitude_linear,level_db\n" + rows("{a},{m},{v}"),
    "raw and normalised": "angle,Power (dBm),Normalised (dB)\n" + rows("{a},{v},{x}", x=LEVEL + 40),
    "mean and extremes": "angle,min_db,mean_db,max_db\n" + rows("{a},{o},{v},-1{i}"),
    "a temperature": "angle,level_db,Temperature (°C)\n" + rows("{a},{v},2{i}"),
    "a noise floor": "angle,level_db,noise_floor_db\n" + rows("{a},{v},{o}"),
    "a column of remarks": "angle,level,remark\n"
    + rows("{a},{v},{x}", x=np.where(ANGLE % 70, "", "retuned")),
    "a status": "angle,level,state\n" + rows("{a},{v},{x}", x=np.where(LEVEL < -60, "low", "ok")),
    "a jittering elevation": "el,az,level\n" + rows("{x},{a},{v}", x=(ANGLE % 30 - 10) / 100),
    "a fixed distance": "distance_m,angle,level\n" + rows("3,{a},{v}"),
    "a position in degrees": "Position (deg),Amplitude (dB)\n" + rows("{a},{v}"),
    "a bare position": "Position,Amplitude\n" + rows("{a},{v}"),
    "x and y": "x,y\n" + BODY,
    "camel case": "AngleRad,PowerMW\n" + rows("{r},{p}"),
    "run together": "anglerad,leveldbm\n" + rows("{r},{v}"),
    "slashes": "θ / rad\tU / mV\n" + rows("{r}\t{m}"),
    "magnitude": "angle,magnitude\n" + rows("{a},{m}"),
    "power": "angle,power\n" + rows("{a},{p}"),
    "squared field": "angle,|E|²\n" + rows("{a},{p}"),
    "power density": "angle,S (W/m²)\n" + rows("{a},{p}"),
    "linear gain": "angle,Gain (linear)\n" + rows("{a},{p}"),
    "S21 magnitude": "angle,|S21|\n" + rows("{a},{m}"),
    "real and imaginary": "angle,Re(S21),Im(S21)\n"
    + rows("{a},{x},{y}", x=0.6 * 10 ** (LEVEL / 20), y=-0.8 * 10 ** (LEVEL / 20)),
    "complex cells": "angle,S21\n" + rows("{a},({m:.9f}+0j)"),
    "S11 beside S21": "angle,S11 (dB),S21 (dB)\n" + rows("{a},{o},{v}"),
    "French": "Niveau reçu (dBm);Angle (degrés)\n" + rows("{v};{a}"),
    "Spanish": "Potencia (mW);Ángulo (grados)\n" + rows("{p};{a}"),
    "Russian": "Уровень, дБ;Угол, град\n" + rows("{v};{a}"),
    "Chinese": "电平(dBm),角度(度)\n" + rows("{v},{a}"),
    "Finnish": "Kulma;Vaste\n" + rows("{a};{v}"),
    "Hungarian, unknown": "Fok;Jel\n" + rows("{a};{v}"),
    "a script's log": rows("12:00:{i:02d} -> rssi={v}, angle={a}"),
    "labels in every row": "Homing...\n" + rows("Level: {v} Angle: {a}") + "Done\n",
    "printed tuples": rows("({a}, {v})"),
    "a function of the angle": "theta,F(theta)\n" + BODY,
    "I and Q": "angle,I,Q\n" + rows("{a},0,{m}"),
    "a total and its parts": "Deg   V dB   H dB   Tot dB\n" + rows("{a}   {o}   {o}   {v}"),
    "a numbered reading": "Reading No.,Angle,Reading (dB)\n" + rows("{n},{a},{v}"),
    "peak and average": "Angle,Peak (dBm),Average (dBm)\n" + rows("{a},{o},{v}"),
    "raw and corrected": "Angle,Raw (dBm),Corrected (dBm)\n" + rows("{a},{x},{v}", x=LEVEL - 2),
    "a table's position": "Table Position,Level\n" + BODY,
    "descending": "angle,level\n" + "".join(reversed(BODY.splitlines(keepends=True))),
    "sideways": "angle,"
    + ",".join(map(str, ANGLE))
    + "\nlevel,"
    + ",".join(map(str, LEVEL))
    + "\n",
    "sideways, no titles": " ".join(map(str, ANGLE)) + "\n" + " ".join(map(str, LEVEL)) + "\n",
}

# These read rightly too, but on an assumption that the user is told of.
NOTED = {
    "level first, no header": (rows("{v},{a}"), "took 'column 2' for the angle"),
    "an index, no header": (rows("{n},{a},{v}"), "took 'column 2' for the angle"),
    "a clock, no header": (rows("17000000{i:02d},{a},{v}"), "took 'column 2' for the angle"),
    "radians, no unit": ("angle,level\n" + rows("{r},{v}"), "read in rad"),
    "seconds, no header": (rows("{i}.5,{a},{v}"), "took 'column 2' for the angle"),
    "an empty column": ("angle,level,phase\n" + rows("{a},{v},"), "'phase' is empty"),
    "a summary row": (PATTERN + "Mean,-55.5\n", "line 38"),
    "a stray column": ("angle,level_db,foo\n" + rows("{a},{v},{o}"), "'foo' is not used"),
    "attenuation": ("angle,Attenuation (dB)\n" + rows("{a},{x}", x=-LEVEL), "read as a loss"),
    "a count of rows": ("36\n" + BODY, "line 1"),
    "a blank level": (PATTERN + "185,\n", "no reading in 'level_db' (line 38)"),
    "a NaN": (PATTERN + "185,NaN\n", "line 38"),
    "a null marker": (PATTERN + "185,-999.99\n", "line 38"),
    "SCPI's not-a-number": (PATTERN + "185,9.91E37\n", "line 38"),
    "a half-written row": ("angle,level\n" + rows("{a},{v:.2f}") + "185,-5", "ends in the middle"),
    "V for vertical": ("angle,Level (V)\n" + BODY, "taken for a label"),
}

CURRENTS = {
    "clean": CURRENT,
    "metres": "z (m),|I| (A),arg I (rad)\n"
    + current_rows("{x},{m},{r}", x=POSITION / 1e3, r=np.radians(PHASE)),
    "inches": "Distance (in),Current (mA),Phase\n"
    + current_rows("{x},{m},{ph}", x=POSITION / 25.4),
    "unit after 'in'": "Position in cm;Strom;Phase in Grad\n"
    + current_rows("{x};{m};{ph}", x=POSITION / 10),
    "wavelengths": "z/λ,I,phi\n" + current_rows("{x},{m},{ph}", x=POSITION / 499.654097),
    "from the tip": "distance_from_tip_mm,current,phase\n"
    + current_rows("{x},{m},{ph}", x=1125 - POSITION),
    "the negative arm": "x_mm,mag,phase\n" + current_rows("-{z},{m},{ph}"),
    "dB": "pos_mm,S21 (dB),S21 (deg)\n" + current_rows("{z},{x},{ph}", x=20 * np.log10(MAGNITUDE)),
    "real and imaginary": "position_mm,real,imag\n" + current_rows("{z},{c.real},{c.imag}"),
    "both forms": "position_mm,I_re,I_im,I_mag,I_phase_deg\n"
    + current_rows("{z},{c.real},{c.imag},{m},{ph}"),
    "mixed units in cells": "position,magnitude,phase\n"
    + current_rows(
        "{x},{m},{ph}°", x=[f"{z} mm" if z < 1000 else f"{z / 1000} m" for z in POSITION]
    ),
    "thousands marks": "position_mm;magnitude;phase_deg\n"
    + current_rows("{z:,.2f};{m};{ph}").translate(str.maketrans(",.", ".,")),
    "units above the table": "# positions in mm\nposition,magnitude,phase\n"
    + current_rows("{z},{m},{ph}"),
    "current position": "Current position (mm),Probe voltage (V),Phase angle (°)\n"
    + current_rows("{z},{m},{ph}"),
}


@pytest.mark.parametrize("name", QUIET)
def test_a_pattern_reads_with_no_hints_and_no_warning(tmp_path, name):
    result = experiment(write(tmp_path, QUIET[name]))
    [dataset] = result.datasets
    assert_is_pattern(dataset.measurement)
    assert result.warnings == ()


@pytest.mark.parametrize("name", NOTED)
def test_an_assumption_that_could_matter_is_a_warning(tmp_path, name):
    text, warning = NOTED[name]
    result = experiment(write(tmp_path, text))
    assert_is_pattern(result.datasets[0].measurement)
    assert warning in " ".join(result.warnings)


@pytest.mark.parametrize("name", CURRENTS)
def test_a_current_reads_in_metres_from_the_apex(tmp_path, name):
    result = experiment(write(tmp_path, CURRENTS[name]), "current")
    [dataset] = result.datasets
    assert_is_current(dataset.measurement)
    assert (dataset.measurement.position_unit, dataset.measurement.origin) == ("m", "apex")
    assert result.warnings == ()


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("utf-8-sig", "U [µV],Winkel [°]"),
        ("utf-16", "U [µV],Winkel [°]"),
        ("utf-16-le", "U [µV],Winkel [°]"),
        ("utf-16-be", "U [µV],Winkel [°]"),
        ("utf-32", "U [µV],Winkel [°]"),
        ("cp1252", "U [µV],Winkel [°]"),
        ("cp850", "U [µV],Winkel [°]"),
        ("mac_roman", "U [µV],Winkel [°]"),
        ("cp1251", "Амплитуда,Угол"),
        ("cp932", "振幅,角度"),
        ("gb18030", "幅度,角度"),
    ],
)
def test_encodings_and_line_endings(tmp_path, encoding, header, ending):
    text = f"{header}\n{rows('{m},{a}')}".replace("\n", ending)
    assert_is_pattern(only(write(tmp_path, text.encode(encoding))))


def test_readings_keep_the_files_order_and_repeats(tmp_path):
    pattern = only(write(tmp_path, "angle,level_db\n350,-3\n0,-1\n10,-4\n10,-5\n360,-2\n"))
    assert np.degrees(pattern.angle).round().tolist() == [350, 0, 10, 10, 360]
    assert pattern.level_db.tolist() == [-3, -1, -4, -5, -2]


def test_a_zero_amplitude_is_a_true_zero(tmp_path):
    pattern = only(write(tmp_path, "angle,magnitude\n0,1\n10,0\n20,0.1\n"))
    assert pattern.level_db.tolist() == [0, -np.inf, -20]


def test_a_current_with_no_header_needs_its_units(tmp_path):
    path = write(tmp_path, current_rows("{z} {m} {ph}"))
    assert_is_current(only(path, "current", position_unit="mm", level_unit="amplitude"))


def test_a_phase_that_never_changes_is_a_placeholder(tmp_path):
    path = write(tmp_path, "position_mm,magnitude,phase_deg\n" + current_rows("{z},{m},0"))
    result = experiment(path, "current")
    assert_is_current(result.datasets[0].measurement, phase=False)
    assert "never changes" in result.warnings[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("angle,level_db,level_stderr_db\n" + rows("{a},{v},0.2"), 0.2),
        ("angle,mean (dBm),std dev\n" + rows("{a},{v},0.2"), 0.2),
        ("angle,Voltage (V),± (mV)\n" + rows("{a},{m},{x}", x=10 * 10 ** (LEVEL / 20)), 0.08686),
        ("angle,power,uncertainty (%)\n" + rows("{a},{p},1"), 0.04343),
    ],
)
def test_uncertainties_come_out_in_db(tmp_path, text, expected):
    pattern = only(write(tmp_path, text))
    assert_is_pattern(pattern)
    np.testing.assert_allclose(pattern.sigma_db, expected, rtol=1e-3)


def test_the_uncertainty_of_the_angle_is_not_the_levels(tmp_path):
    text = "angle,angle_error_deg,level_db\n" + rows("{a},0.{i},{v}")
    assert only(write(tmp_path, text)).sigma_db is None
