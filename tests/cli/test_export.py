import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vantenna
from tests.corrections.helpers import ANTENNA, delayed, in_room, v_sweep, write
from vantenna.workflows.experiment.request import requested_experiment
from vantenna.workflows.export import export

GAIN = {"reference": "horn.csv", "reference_gain": "10 dBi ± 0.2 dB"}
ALL = {"gate": "auto", "distance": "20 m ± 5 cm", **GAIN, **ANTENNA}
FLAGS = [word for key, value in ALL.items() for word in ("--" + key.replace("_", "-"), value)]


def test_an_export_reads_back_as_the_same_experiment(cli):
    original = write("v.csv", in_room(v_sweep())).read_bytes()
    write("horn.csv", 0.01 * delayed(93e-9), angle=np.zeros(1))
    assert cli("export", "v.csv", "--out", "tidy.csv", *FLAGS).code == 0
    assert Path("v.csv").read_bytes() == original
    table = pd.read_csv("tidy.csv", comment="#")
    assert list(table) == ["angle_deg", "frequency_hz", "level_db", "phase_deg", "gain_dbi"]
    assert len(table) == 90 * 101

    direct = requested_experiment(None, "", {"pattern": "v.csv", **ALL}).datasets
    again = requested_experiment(None, "", {"pattern": "tidy.csv", **ANTENNA}).datasets
    for a, b in zip(direct, again, strict=True):
        assert (a.frequency, a.independence, False) == (b.frequency, b.independence, b.could_gate)
        assert a.measurement.range == b.measurement.range
        assert a.measurement.corrections == b.measurement.corrections
        assert np.allclose(a.measurement.level_db, b.measurement.level_db, rtol=0, atol=1e-9)
    assert "already" in cli("export", "tidy.csv", "--out", "twice.csv", "--gate", "auto").err

    longer = {"pattern": "tidy.csv", "arm_length": "3 m"}
    warned = " ".join(requested_experiment(None, "", longer).warnings)
    assert "falsifies Z_C" in warned
    assert "too short for a gain" in warned

    shown = json.loads(cli("inspect", "v.csv", "--frequency", "600MHz", "--json", *FLAGS).out)
    (entry,) = shown["measurements"]
    assert [one["name"] for one in entry["corrections"]] == ["gate", "gain"]
    assert entry["peak_level_db"] == pytest.approx(table.gain_dbi[table.frequency_hz == 6e8].max())


@pytest.mark.parametrize(
    "text",
    [
        "distance from tip (lambda),current (mA),phase (deg)\n"
        + "".join(f"{i / 10},{i},{-36 * i}\n" for i in range(9)),
        "# simulated at 600 MHz\nangle,=a #1 (dB),cross (dB)\n"
        + "".join(f"{10 * i},{-i},{-20 - i * i}\n" for i in range(9)),
        "angle_deg,s21_db,s11_re,s11_im\n" + "".join(f"{9 * i},{-i},0.6,0.{i}\n" for i in range(9)),
        "angle_deg,level_db,sigma_db\n" + "".join(f"{i / 2},{-i},0.{i + 1}\n" for i in range(9)),
    ],
)
def test_what_a_file_says_survives(tmp_path, text):
    (tmp_path / "in.csv").write_text(text, encoding="utf-8")
    written = export(tmp_path / "in.csv", tmp_path / "out.csv", {})
    for a, b in zip(
        written.measurements, vantenna.read(tmp_path / "out.csv").measurements, strict=True
    ):
        for key in vars(a).keys() - {"label", "files"}:
            assert getattr(b, key) == pytest.approx(getattr(a, key)), key


def test_no_file_of_the_users_is_replaced(cli, examples):
    pattern = examples / "low-load" / "pattern.csv"
    for name in ("mine.csv", "mine.png"):
        Path(name).write_text("mine", encoding="utf-8")
    assert cli("export", pattern, "--out", "mine.csv").code == 2
    assert cli("inspect", pattern, "--plot", "mine.png").code == 2
    assert {Path(name).read_text(encoding="utf-8") for name in ("mine.csv", "mine.png")} == {"mine"}
    assert [cli("export", pattern, "--out", "ours.csv").code for _ in range(2)] == [0, 0]
    assert "measurements" in cli("export", "ours.csv", "--out", "ours.csv").err


def test_a_guess_is_not_written_as_a_fact(cli):
    rows = "".join(f"{10 * i},{1 / (1 + i * i)}\n" for i in range(19))
    Path("bare.csv").write_text(rows, encoding="utf-8")
    run = cli("export", "bare.csv", "--out", "out.csv")
    assert (run.code, "--level-unit" in run.err, Path("out.csv").exists()) == (2, True, False)
