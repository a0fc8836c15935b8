"""Files that hold several cuts, frequencies, repeats or arms."""

import numpy as np
import pandas as pd
import pytest

from tests.ingest.helpers import (
    ANGLE,
    LEVEL,
    OTHER,
    PATTERN,
    POSITION,
    assert_is_current,
    assert_is_pattern,
    current_rows,
    experiment,
    only,
    rows,
    write,
)
from vantenna.core.errors import InputError
from vantenna.ingest import read
from vantenna.ingest.text import grid

E, H = rows("{a},{v}"), rows("{a},{o}")
JITTER = np.tile([0.0, 0.1, -0.1], 12)

PLANES = {
    "wide": ("angle,E-plane (dB),H-plane (dB)\n" + rows("{a},{v},{o}"), "E", "H"),
    "wide, no header": (rows("{a},{v},{o}"), "column 2", "column 3"),
    "co and cross": ("angle,co_db,cross_db\n" + rows("{a},{v},{o}"), "co", "cross"),
    "two antennas": ("angle,Antenna 1,Antenna 2\n" + rows("{a},{v},{o}"), "antenna 1", "antenna 2"),
    "numbered but unlike": ("angle,level 1,level 2\n" + rows("{a},{v},{o}"), "level 1", "level 2"),
    "long": ("plane,angle,level\n" + rows("E,{a},{v}") + rows("H,{a},{o}"), "E", "H"),
    "interleaved": ("angle,level,pol\n" + rows("{a},{v},V\n{a},{o},H"), "V", "H"),
    "interleaved, no header": (rows("{a} {v} V\n{a} {o} H"), "V", "H"),
    "labelled once": ("cut,angle,level\nE" + rows(",{a},{v}") + "H" + rows(",{a},{o}"), "E", "H"),
    "polarisation as an angle": (
        "angle,Polarisation (deg),level\n" + rows("{a},0,{v}\n{a},90,{o}"),
        "0",
        "90",
    ),
    "jittering elevation": (
        "az,el,level\n" + rows("{a},{x},{v}", x=JITTER) + rows("{a},{x},{o}", x=JITTER + 10),
        "el 0",
        "el 10",
    ),
    "two loads": (
        "load_ohm,angle,level\n" + rows("330,{a},{v}") + rows("470,{a},{o}"),
        "330",
        "470",
    ),
    "side by side": (
        "Azimuth,Level,,Elevation,Level\n" + rows("{a},{v},,{a},{o}"),
        "azimuth",
        "elevation",
    ),
    "under group titles": (
        "E-plane,,H-plane,\nAngle,Level,Angle,Level\n" + rows("{a},{v},{a},{o}"),
        "E",
        "H",
    ),
    "under comments": (f"# E-plane\n{E}\n\n# H-plane\n{H}", "E", "H"),
    "under titles": (f"E-plane\nangle,level\n{E}\nH-plane\nangle,level\n{H}", "E", "H"),
    "under settings": (f"Phi = 0\ntheta,level\n{E}Phi = 90\ntheta,level\n{H}", "Phi 0", "Phi 90"),
    "under other headers": (f"azimuth,level\n{E}\nelevation,level\n{H}", "1", "2"),
    "after an empty line": (f"{E}\n{H}", "1", "2"),
}

SWEEPS = {
    "long": "frequency_hz,angle,level\n" + rows("6e8,{a},{v}\n7e8,{a},{o}"),
    "long, no header": rows("{a},600000000,{v}") + rows("{a},700000000,{o}"),
    "jitter": "f (MHz),angle,level\n"
    + rows("{x},{a},{v}\n{y},{a},{o}", x=600 + JITTER / 50, y=700 + JITTER / 50),
    "units in cells": "freq,angle,level\n" + rows("600 MHz,{a},{v}\n0.7 GHz,{a},{o}"),
    "written once": "Freq (GHz),angle,level\n0.6" + rows(",{a},{v}") + "0.7" + rows(",{a},{o}"),
    "an empty line after each angle": "angle,MHz,dB\n" + rows("{a},600,{v}\n{a},700,{o}\n"),
    "wide": "angle,600 MHz,700 MHz\n" + rows("{a},{v},{o}"),
    "wide, in titles": "angle,gain_600MHz_dBi,gain_0p7GHz_dBi\n" + rows("{a},{v},{o}"),
    "wide, in hertz": ",600000000,700000000\n" + rows("{a},{v},{o}"),
    "wide, unit in the corner": "Angle \\ Frequency (GHz),0.6,0.7\n" + rows("{a},{v},{o}"),
    "wide, with phases": ",600 MHz,,700 MHz,\nAngle,Mag (dB),Phase,Mag (dB),Phase\n"
    + rows("{a},{v},{a},{o},{a}"),
    "sections": f"# Frequency: 600 MHz\n{E}# Frequency: 700 MHz\n{H}",
    "a section for each angle": rows(
        "Angle = {a} deg\nFrequency (MHz),Level (dB)\n600,{v}\n700,{o}"
    ),
    "a column for each angle": "Frequency (MHz),"
    + "\n".join(",".join(map(str, x)) for x in (ANGLE, [600, *LEVEL], [700, *OTHER]))
    + "\n",
}

REPEATS = {
    "columns": "angle,Run 1,Run 2,Run 3\n" + rows("{a},{v},{v},{v}"),
    "numbered levels": "angle,level_db_1,level_db_2,level_db_3\n" + rows("{a},{v},{v},{v}"),
    "columns and their mean": "angle,Trial 1 (dBm),Trial 2 (dBm),Trial 3 (dBm),Average (dBm)\n"
    + rows("{a},{v},{v},{v},{v}"),
    "rows": "angle,level\n" + rows("{a},{v}\n{a},{v}\n{a},{v}"),
    "a repeat column": "sweep,angle,level\n" + "".join(rows(f"{n},{{a}},{{v}}") for n in (1, 2, 3)),
    "both directions": "angle,level,direction\n"
    + rows("{a},{v},CW")
    + rows("{a},{v},CCW")
    + rows("{a},{v},CW"),
    "sections": "angle,level\n" + "".join(f"# run {n}\n{E}" for n in (1, 2, 3)),
}

ARMS = {
    "signed": "z_mm,mag,phase\n" + current_rows("-{z},{m},{ph}") + current_rows("{z},{m},{ph}"),
    "long": "arm,z_mm,mag,phase\n" + current_rows("A,{z},{m},{ph}\nB,{z},{m},{ph}"),
    "numbered": "arm,z_mm,mag,phase\n" + current_rows("1,{z},{m},{ph}\n2,{z},{m},{ph}"),
    "wide": "z_mm,left_mag,left_phase,right_mag,right_phase\n"
    + current_rows("{z},{m},{ph},{m},{ph}"),
    "tip to tip": "from tip (mm),mag,phase\n"
    + current_rows("{x},{m},{ph}\n{y},{m},{ph}", x=1125 - POSITION, y=1125 + POSITION),
}


@pytest.mark.parametrize("name", PLANES)
def test_several_cuts_are_listed_and_a_fit_asks_for_one(tmp_path, name):
    text, first, second = PLANES[name]
    path = write(tmp_path, text)
    assert len(read(path).measurements) == 2
    with pytest.raises(InputError, match=r"holds 2 cuts.*--cut .*in TOML, cut ="):
        experiment(path)
    assert_is_pattern(only(path, cut=first))
    assert_is_pattern(only(path, cut=second), OTHER)
    assert len(experiment(path, cut="all").datasets) == 2


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_gives_a_data_set_for_each_frequency(tmp_path, name):
    path = write(tmp_path, SWEEPS[name])
    for frequency in (None, "all"):
        low, high = experiment(path, frequency=frequency).datasets
        assert (low.frequency, high.frequency) == (600e6, 700e6)
        assert_is_pattern(low.measurement)
        assert_is_pattern(high.measurement, OTHER)
    one = experiment(path, frequency="0.7 GHz")
    assert_is_pattern(one.datasets[0].measurement, OTHER)
    assert "--frequency all" in " ".join(one.warnings)
    with pytest.raises(InputError, match=r"no data at 650 MHz. It has 600 MHz, 700 MHz"):
        experiment(path, frequency="650 MHz")


@pytest.mark.parametrize("name", REPEATS)
def test_repeats_are_one_measurement_and_are_all_kept(tmp_path, name):
    result = experiment(write(tmp_path, REPEATS[name]))
    [dataset] = result.datasets
    assert_is_pattern(dataset.measurement, repeats=3)
    assert result.warnings == ()


def test_two_cuts_run_together_are_a_warning(tmp_path):
    assert "differ widely" in experiment(write(tmp_path, E + H)).warnings[0]


@pytest.mark.parametrize("name", ARMS)
def test_a_scan_of_both_arms_is_two_currents(tmp_path, name):
    one, other = experiment(write(tmp_path, ARMS[name]), "current").datasets
    assert_is_current(one.measurement)
    assert_is_current(other.measurement)
    assert one.measurement.label != other.measurement.label


def test_a_pattern_and_a_current_in_one_file(tmp_path):
    path = write(tmp_path, f"{PATTERN}\nz_mm,mag,phase\n{current_rows('{z},{m},{ph}')}")
    assert_is_pattern(only(path))
    assert_is_current(only(path, "current"))


def test_bare_frequencies_need_a_unit_or_a_stated_frequency(tmp_path):
    path = write(tmp_path, "freq,angle,level\n" + rows("600,{a},{v}\n700,{a},{o}"))
    with pytest.raises(InputError, match="--frequency-unit MHz"):
        experiment(path, frequency=None)
    assert len(experiment(path, frequency=None, frequency_unit="MHz").datasets) == 2
    assert_is_pattern(only(path, frequency="700 MHz"), OTHER)


@pytest.mark.parametrize(
    ("preamble", "frequency"),
    [
        ("Operating Frequency :\t915 MHz", 915e6),
        ("Frequency (GHz),2.45", 2.45e9),
        ("Messfrequenz;0,915;GHz", 915e6),
        ("# frequency_hz: 600000000", 600e6),
        ("# V antenna at 600 MHz", 600e6),
        ("Center Freq;3100000000.000000;Hz\nFreq Offset;0;Hz\nRBW;100000;Hz", 3.1e9),
        ("IF frequency: 10 MHz\nModulation frequency: 1 kHz", None),
        ("Start frequency: 500 MHz\nStop frequency: 700 MHz", None),
        ("Horn frequency 1-18 GHz", None),
        ("Generator: 6 GHz model", None),
    ],
)
def test_the_frequency_in_a_preamble(tmp_path, preamble, frequency):
    assert read(write(tmp_path, f"{preamble}\n{PATTERN}")).measurements[0].frequency == frequency


def test_a_grid_can_be_cut_either_way_or_through_the_pole(tmp_path):
    lines = [
        f"{t},{p},{-t / 10 - p / 1000}\n" for p in range(0, 360, 45) for t in range(0, 181, 30)
    ]
    path = write(tmp_path, "Theta,Phi,Gain (dB)\n" + "".join(lines))
    assert [m.label for m in read(path).measurements][:2] == ["Phi 0", "Phi 45"]
    with pytest.raises(InputError, match='--cut "Theta 90"'):
        experiment(path)
    ring = only(path, cut="Theta 90")
    np.testing.assert_allclose(ring.level_db, -9 - np.degrees(ring.angle) / 1000)
    plane = only(path, cut="Phi 90+270")
    assert plane.level_db[np.isclose(plane.angle, np.radians(330))] == pytest.approx(-3.27)
    assert plane.angle.size == 14


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_a_large_table_reads_by_the_same_rules(tmp_path, monkeypatch, separator):
    text = "pol,frequency_hz,angle,level\n" + rows("V,6e8,{a},{v}\nH,6e8,{a},{o}") + "V,6e8,5,nan\n"
    path = write(tmp_path, text.replace(",", separator))
    small = read(path)
    monkeypatch.setattr(grid, "BULK_SIZE", 0)
    monkeypatch.setattr(grid, "END_LINES", 20)
    large = read(path)
    assert large.all_notes == small.all_notes
    assert_is_pattern(large.measurements[0])
    assert_is_pattern(large.measurements[1], OTHER)
    with pytest.raises(InputError, match="line 75: 'x1'"):
        read(write(tmp_path, (text + "V,6e8,5,x1\n").replace(",", separator)))


def test_a_data_frame_takes_its_units_from_its_names():
    frame = pd.DataFrame({"angle_rad": np.radians(ANGLE), "power_mw": 10 ** (LEVEL / 10)})
    before = frame.copy()
    assert_is_pattern(only(frame))
    assert_is_pattern(only(frame.set_index("angle_rad")))
    assert_is_pattern(only(pd.DataFrame(np.column_stack([ANGLE, LEVEL]))))
    pd.testing.assert_frame_equal(frame, before)
    frame = frame.astype(object)
    frame.iloc[4, 1] = "oops"
    with pytest.raises(InputError, match="row 5: 'oops'"):
        read(frame)
