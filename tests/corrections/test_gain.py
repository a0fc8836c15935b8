from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.corrections.helpers import ANGLE, ANTENNA, HERTZ, delayed, in_room, v_sweep, write
from vantenna.core.arrays import from_db, to_db
from vantenna.core.errors import InputError
from vantenna.core.measurement import Pattern
from vantenna.workflows.compare import compare
from vantenna.workflows.experiment import load_experiment
from vantenna.workflows.experiment.corrected import read_corrected
from vantenna.workflows.experiment.request import requested_experiment

#: The range loses 40 dB. The V has 11 dBi, and the reference 2.15 dBi.
V = Pattern(angle=np.radians(ANGLE), level_db=-29 - (ANGLE / 30) ** 2, frequency=6e8)
DIPOLE = replace(V, level_db=-37.85 + to_db(np.abs(np.cos(V.angle)) ** 1.3))


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def gain(pattern=V, reference=DIPOLE, known="2.15 dBi", **keys):
    reading = read_corrected(pattern, {"reference": reference, "reference_gain": known, **keys})
    (found,) = reading.measurements
    return found.level_db.max(), found.correction("gain").details, " ".join(reading.warnings)


def file(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


@pytest.mark.parametrize(
    ("known", "tolerance"), [(2.15, 0.5), ("0 dBd ± 0.2 dB", 0.2), ("2,15dBi +- 0.1", 0.1)]
)
def test_a_pattern_comes_out_in_dbi(known, tolerance):
    peak, details, _ = gain(known=known)
    assert peak == pytest.approx(11, abs=0.01)
    assert details["uncertainty_db"] == pytest.approx(tolerance, abs=0.01)
    assert details["realised"]


def test_noise_on_the_reference_does_not_lower_the_gain(rng):
    noisy = (replace(DIPOLE, level_db=DIPOLE.level_db + rng.normal(0, 0.2, 90)) for _ in range(30))
    assert np.mean([gain(reference=one)[0] for one in noisy]) == pytest.approx(11, abs=0.06)


@pytest.mark.parametrize(
    ("own", "other", "expected", "realised"),
    [
        (0.8, None, 4.437, False),
        (0.8, 0.3j, 4.027, False),
        (None, 0.3, -0.41, True),
        (0.3, 0.3, 0, True),
    ],
)
def test_mismatch_is_taken_out_where_s11_is_known(own, other, expected, realised):
    v, dipole = (replace(m, s11=s and np.full(90, s + 0j)) for m, s in ((V, own), (DIPOLE, other)))
    peak, details, _ = gain(v, dipole)
    assert (peak - 11, details["realised"]) == (pytest.approx(expected, abs=0.01), realised)


@pytest.mark.parametrize(
    "reference",
    [
        (
            "r.s2p",
            "# MHz S DB R 50\n590 -99 0 -37.75 0 -38 0 -99 0\n610 -99 0 -37.95 0 -38 0 -99 0\n",
        ),
        ("r.csv", "angle_deg,frequency_hz,level_db\n0,600e6,-37.85\n"),
        ("r.csv", "Frequency (MHz),S21 (dB)\n500,-30\n600,-37.85\n700,-50\n"),
    ],
)
def test_the_reference_may_be_one_sweep_and_its_gain_a_table(reference):
    table = file("g.csv", "Frequency (GHz);Gain (dBi)\n0,5;1,15\n0,9;5,15\n")
    peak, details, _ = gain(reference=file(*reference), known=f"{table} ± 0.3 dB")
    assert (peak, details["uncertainty_db"]) == pytest.approx((11, 0.3), abs=0.01)


def test_a_realised_gain_has_the_references_mismatch_in_it_already():
    dipole = replace(DIPOLE, s11=np.full(90, 0.5j))
    table = file("g.csv", "frequency_mhz,Realized Gain (dBi)\n500,2.15\n700,2.15\n")
    for known in ("2.15 dBi realised ± 0.2 dB", table):
        assert gain(reference=dipole, known=known)[0] == pytest.approx(11, abs=0.01)


def test_a_comparison_leaves_a_pattern_in_dbi_alone():
    rows = "".join(f"{angle},{11 - (angle / 30) ** 2}\n" for angle in ANGLE)
    solver = file("solver.csv", "angle_deg,gain_dbi\n" + rows)
    found = compare(solver, V, reference=DIPOLE, reference_gain=2.15, no_normalise=True)
    assert list(found.to_dataframe().peak_level_db) == pytest.approx([11, 11], abs=0.01)


def test_nothing_is_extrapolated():
    with pytest.raises(InputError, match="has its gain at 700 MHz to 900 MHz"):
        gain(known=file("g.csv", "frequency_mhz,gain_dbi\n700,2\n900,3\n"))
    with pytest.raises(InputError, match="measured at 650 MHz"):
        gain(reference=replace(DIPOLE, frequency=650e6))
    with pytest.raises(InputError, match="needs both"):
        gain(known=None)


def test_a_short_range_is_warned_of_and_widens_the_interval():
    _, near, warned = gain(distance="3 m", **ANTENNA)
    _, far, silent = gain(distance="30 m", **ANTENNA)
    assert "too short for a gain" in warned
    assert not silent
    assert near["uncertainty_db"] > 2 * far["uncertainty_db"]


def test_the_reference_is_gated_too_and_found_beside_the_experiment():
    Path("lab").mkdir()
    truth = v_sweep()
    write("lab/v.csv", in_room(truth))
    # One pointing, with a floor bounce, and a leak that is the strongest path of all.
    horn = from_db(-50) * (delayed(95e-9) + 0.3 * delayed(120e-9) + 2 * delayed(30e-9))
    write("lab/horn.csv", horn, angle=np.zeros(1))
    file("lab/horn-gain.csv", "frequency_mhz,gain_dbi\n550,10\n650,10\n")
    keys = 'gate = "auto"\nreference = "horn.csv"\nreference_gain = "horn-gain.csv"\n'
    file("lab/v.toml", f'[antenna]\narm_length = "1 m"\n[[pattern]]\nfile = "v.csv"\n{keys}')
    experiment = load_experiment("lab/v.toml")
    covered = (HERTZ > 548.9e6) & (HERTZ < 651.3e6)
    peaks = [one.measurement.level_db.max() for one in experiment.datasets]
    assert peaks == pytest.approx(to_db(truth[:, covered]).max(axis=0) + 60, abs=0.05)
    assert "never extrapolated" in " ".join(experiment.warnings)
    # A flag overrides the file, and its path starts from the working folder.
    flags = {"reference_gain": file("own.csv", "frequency_mhz,gain_dbi\n600,12\n")}
    (one,) = requested_experiment("lab/v.toml", "", flags).datasets
    assert one.measurement.level_db.max() == pytest.approx(to_db(truth[:, 50]).max() + 62, abs=0.05)


TABLE = "frequency_mhz,gain_dbi,remark\n" + "".join(f"{f},2.15,\n" for f in range(100, 800, 100))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (TABLE.replace("600,2.15", "600,n/a"), "left out line 7, with no reading in 'gain_dbi'"),
        (TABLE.replace("600,2.15", "n/a,9.15"), "line 7, with no reading in 'frequency_mhz'"),
        (TABLE.replace("600,2.15,", "not measured"), "left out line 7: 'not measured'"),
        (TABLE.replace(",\n", "\n").replace(",remark", "") + "800,2.1", "line 9"),
    ],
    ids=["no gain", "no frequency", "words", "last row cut short"],
)
def test_what_a_gain_table_leaves_out_is_warned_of(text, warning):
    assert not gain(known=file("g.csv", TABLE), distance="far")[2]
    peak, _, warned = gain(known=file("g.csv", text), distance="far")
    assert peak == pytest.approx(11, abs=0.01)
    assert "g.csv" in warned and warning in warned


def test_a_pointed_references_last_row_is_warned_of_if_it_is_cut_short():
    rows = "".join(f"{f},-37.85\n" for f in range(580, 610, 5))
    sweep = Path(file("horn.csv", f"frequency_mhz,s21_db\n{rows}610,-3"))
    assert "line 8" in gain(reference=sweep, distance="far")[2]
