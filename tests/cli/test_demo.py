import json

from vantenna.workflows.capture.demonstration import capture_demo
from vantenna.workflows.capture.simulated import TRUTH
from vantenna_instruments.positioners import grbl_protocol


def test_demo_recovers_the_truth_and_spares_earlier_captures(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(grbl_protocol, "_REPORT_EVERY", 0.002)
    folder = tmp_path / "vantenna-demo"
    run = cli("demo")
    assert run.code == 0, run.err
    assert "warning" not in run.err
    assert "simulated    fitted" in run.out
    (fit,) = json.loads((folder / "result.json").read_bytes())["fits"]
    assert fit["verdict"] != "poor"
    assert fit["parameters"]["distance_m"]["value"] == 8
    for name, truth in TRUTH.items():
        assert fit["parameters"][name]["low"] < truth < fit["parameters"][name]["high"]
    assert "simulated" in (folder / "report.html").read_text(encoding="utf-8").lower()

    first = {name: (folder / name).read_bytes() for name in ("pattern.csv", "current.csv")}
    capture_demo(folder, print, print)
    assert first == {name: (folder / name).read_bytes() for name in first}
    assert "pattern-2.csv" in (folder / "experiment-2.toml").read_text(encoding="utf-8")


def test_out_is_a_file(cli, tmp_path):
    (tmp_path / "taken").touch()
    assert cli("demo", "--out", "taken").code == 2
