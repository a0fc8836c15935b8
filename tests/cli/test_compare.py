import io
import json
import math
import shutil
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.nec_runs import run_nec
from tests.corrections.helpers import in_room, v_sweep, write
from vantenna.workflows.compare import compare
from vantenna.workflows.design.deck import nec_deck
from vantenna.workflows.design.dimensions import Dimensions


def document(cli, *arguments):
    run = cli("compare", *arguments, "--json", "--no-report")
    assert run.code == 0, run.err
    return json.loads(run.out)


def boresight(folder):
    return json.loads((folder / "truth.json").read_text("utf-8"))["boresight_deg"]


def test_one_antenna_with_two_resistors(cli, examples):
    a, b = examples / "two-wavelength", examples / "high-load"
    run = cli("compare", a / "experiment.toml", b / "experiment.toml")
    assert run.code == 0
    assert "2 − 1" in run.out
    assert "(simulated)" in run.out
    folder = Path("vantenna-comparison")
    other = json.loads((folder / "comparison.json").read_text("utf-8"))["patterns"][1]
    assert other["rotation_deg"] == pytest.approx(boresight(a) - boresight(b), abs=0.2)
    assert other["frequency_hz"] == 6e8
    apart = pd.read_csv(folder / "pattern-differences.csv")["difference_amplitude"]
    assert (apart**2).mean() ** 0.5 == pytest.approx(other["difference"]["rms_amplitude"], rel=1e-4)
    assert pd.read_csv(folder / "compared-patterns.csv")["level_db"].max() == 0
    for kind in ("patterns", "currents"):
        assert (folder / f"compared-{kind}.png").read_bytes().startswith(b"\x89PNG")


def test_names_stay_text_and_an_earlier_comparison_is_cleared(cli, examples):
    names = ["=1+1.csv", "_$a^^b$ [red].csv"]
    for name in names:
        shutil.copy(examples / "wide-apex" / "current.csv", name)
    pattern = examples / "wide-apex" / "pattern.csv"
    assert cli("compare", pattern, pattern, "--out", "out").code == 0
    Path("out", "notes.txt").touch()
    run = cli("compare", *names, "--out", "out")
    assert run.code == 0
    assert names[1] in run.out
    assert set(pd.read_csv("out/compared-currents.csv")["curve"]) == {"'" + names[0], names[1]}
    assert not Path("out/compared-patterns.png").exists()
    assert Path("out/notes.txt").exists()


def test_a_kind_with_no_partner_is_left_out_with_a_warning(cli, examples, tmp_path):
    folder = examples / "long-arms"
    found = document(cli, folder / "experiment.toml", folder / "pattern.csv")
    assert found["patterns"][1]["difference"]["rms_amplitude"] == pytest.approx(0, abs=1e-9)
    assert found["currents"] == []
    assert "only current" in found["warnings"][-1]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["missing.csv"], "missing.csv"),
        (["missing.json"], "missing.json"),
        (["notes.json"], "not the result"),
        ([], "Nothing to compare"),
        (["pattern.csv", "--frequency", "1GHz"], "nearest is 600 MHz"),
        (["pattern.csv", "--out", "notes.json"], "is a file"),
        (["compared-patterns.csv", "--out", "."], "would overwrite"),
    ],
)
def test_bad_input(cli, examples, more, message):
    Path("notes.json").write_text("{}", encoding="utf-8")
    for name in ("pattern.csv", "compared-patterns.csv"):
        shutil.copy(examples / "low-load" / "pattern.csv", name)
    run = cli("compare", examples / "low-load" / "experiment.toml", *more)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_results_beside_each_other_and_beside_readings(cli, examples):
    for name in ("low-load", "high-load"):
        run = cli("fit", examples / name / "experiment.toml", "--json", "--no-report")
        Path(name).mkdir()
        Path(name, "result.json").write_text(run.out, encoding="utf-8")
    found = document(cli, "low-load/result.json", "high-load", examples / "low-load/pattern.csv")
    agrees = {name: row["agrees"] for name, row in found["fits"][1]["parameters"].items()}
    assert (agrees["apex_angle_deg"], agrees["zc_ohm"]) == (True, False)
    fit, other_fit, readings = found["patterns"]
    assert (fit["origin"], fit["simulated"], readings["origin"]) == ("fit", True, "readings")
    assert abs(readings["rotation_deg"]) <= 0.15
    assert readings["difference"]["rms_amplitude"] < 0.03 < other_fit["difference"]["rms_amplitude"]


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_a_whole_sphere_from_nec_against_the_example_of_the_same_antenna(cli, examples):
    deck = nec_deck(Dimensions(600e6, 0.99931, 0.12491, 0.4997e-3, math.radians(72), 465))
    deck = deck.replace("RP 0 1 360 1000 90 -180 0 1", "RP 0 5 180 1000 0 0 45 2")
    Path("v.out").write_text(run_nec(deck), encoding="ascii")
    folder = examples / "two-wavelength"
    found = document(cli, folder / "pattern.csv", folder / "current.csv", "v.out")
    _, nec = found["patterns"]
    assert "plane of the V" in found["warnings"][0]
    assert nec["rotation_deg"] == pytest.approx(boresight(folder), abs=0.15)
    assert len(found["currents"]) == 3
    for curve in (nec, *found["currents"][1:]):
        assert curve["difference"]["rms_amplitude"] < 0.025


def test_one_frequency_of_a_sweep_read_with_a_flag(cli, examples):
    single = pd.read_csv(examples / "long-arms" / "pattern.csv", comment="#")
    rows = [single.assign(frequency_mhz=megahertz) for megahertz in (500, 600)]
    pd.concat(rows).to_csv("sweep.csv", index=False)
    assert len(document(cli, "sweep.csv", "sweep.csv")["patterns"]) == 4
    found = document(cli, "sweep.csv", "sweep.csv", "--frequency", "0.6GHz", "--decimal", "point")
    assert [p["frequency_hz"] for p in found["patterns"]] == [6e8, 6e8]


def test_a_users_file_with_one_of_our_names_stops_the_work(cli):
    Path("compared-patterns.png").write_text("mine", encoding="utf-8")
    run = cli("compare", "missing.csv", "missing-too.csv", "--out", ".")
    assert (run.code, "would overwrite" in run.err) == (2, True)
    assert Path("compared-patterns.png").read_text(encoding="utf-8") == "mine"


def test_a_gated_room_against_a_chamber_from_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    truth = v_sweep()
    files = write("chamber.csv", abs(truth[:, 50:51]), 6e8), write("room.csv", in_room(truth))
    raw, gated = (compare(*files, frequency=6e8, gate=gate) for gate in (None, "auto"))
    assert raw.to_dataframe().rms_amplitude["room.csv"] > 0.04
    assert gated.to_dataframe().rms_amplitude["room.csv"] < 0.005
    assert "chamber.csv is compared without --gate" in gated.warnings[0]
    assert "room.csv (gated)" in repr(gated)
    assert {path.name for path in tmp_path.iterdir()} == {"chamber.csv", "room.csv"}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_text_suits_a_narrow_console_of_any_code_page(examples, monkeypatch, encoding):
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    monkeypatch.chdir(examples)
    stream.write(text := repr(compare("low-load/experiment.toml", "high-load/experiment.toml")))
    assert max(map(len, text.splitlines())) < 60
    assert "Largest" in text
