import io
import json
import os
import signal
import sys
from contextlib import closing

import numpy as np
import pytest

from tests.instruments.helpers import (
    assert_true_to_position,
    range_file,
    simulator,
    start_vantenna,
    table,
    unused_port,
    wait_for,
)
from vantenna.workflows.capture import capture
from vantenna.workflows.capture.live_plot import LivePlot
from vantenna.workflows.capture.range_file import load_range
from vantenna.workflows.capture.simulated import experiment_text, range_text, start_simulator
from vantenna_instruments import Plan, Point, Reading


@pytest.fixture
def running(tmp_path):
    with simulator() as running:
        range_file(running, tmp_path / "range.toml")
        yield running


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_capture_then_never_overwrite(cli, running, tmp_path):
    run = cli("capture", "range.toml", "--out", "new/scan.csv")
    assert (run.code, run.out) == (0, "")
    assert "3/3" in run.err
    assert "left" in run.err
    assert_true_to_position(table(out := tmp_path / "new/scan.csv"))
    before, heard = out.read_bytes(), len(running.receiver.log)
    again = cli("capture", "range.toml", "--out", out)
    assert again.code == 2
    assert "--resume" in again.err
    assert cli("capture", "range.toml", "--out", out, "--resume").code == 0
    edit(tmp_path / "range.toml", "600 MHz", "0.6 GHz")
    assert cli("capture", "range.toml", "--out", out, "--resume").code == 0
    edit(tmp_path / "range.toml", "0.6 GHz", "0.7 GHz")
    assert cli("capture", "range.toml", "--out", out, "--resume").code == 2
    assert (out.read_bytes(), len(running.receiver.log)) == (before, heard)


def test_check_moves_nothing(cli, running, tmp_path):
    running.bench.motor.go(40)
    run = cli("capture", "range.toml", "--check")
    assert run.code == 0
    assert all(text in run.out for text in ("N1913A", "at 40 deg", "-24.00 dBm", "3 positions"))
    assert set(running.positioner.log) == {"p", "_", "\\dump_state", "\\dump_caps"}
    assert [path.name for path in tmp_path.iterdir()] == ["range.toml"]


@pytest.mark.parametrize("role", ["receiver", "positioner"])
def test_unreachable_instrument_is_named(cli, running, tmp_path, role):
    resource = f"TCPIP::127.0.0.1::{unused_port()}::SOCKET"
    edit(tmp_path / "range.toml", getattr(running, role).resource, resource)
    run = cli("capture", "range.toml", "--out", "scan.csv")
    assert run.code == 1
    assert f"Cannot reach the {role}" in run.err
    assert resource in run.err
    assert "Check that" in run.err
    assert not (tmp_path / "scan.csv").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("settle", "setle", "Did you mean 'settle'?"),
        ("[scan]", '[scan]\nbandwidth = "1 kHz"', "It belongs under [receiver]"),
        ("keysight-power-meter", "keysight-powermeter", "Did you mean 'keysight-power-meter'?"),
        ("keysight-power-meter", "mine.toml", "mine.toml"),
        ("rotctld", "rotctl", "Did you mean 'rotctld'?"),
        ("TCPIP::", "", "is not a VISA address"),
        ('"10 deg"', "10", "scan.step: '10' has no unit"),
        ('"10 deg"', '"0 deg"', "scan.step"),
        ('"10 deg"', '"-10 deg"', "scan.step"),
        ('"10 deg"', '"1e-9 deg"', "positions"),
        ('"10 deg"', '"10 mm"', "scan.step: 'mm' is not a unit of angle"),
        ('"20 deg"', '"500 deg"', "scan.stop: 500 deg is beyond the travel limits"),
        ('"0 s"', '"-1 s"', "scan.settle"),
        ('"0 s"', "0 s", "line 14"),
        ("[scan]", "[scan]\nrepeats = 0", "repeats"),
        ("[scan]", "[scan]\nrepeats = true", "repeats"),
        ("[scan]", '[scan]\nrepeats = "2.5"', "repeats"),
        ("[scan]", '[scan]\ndrift = "often"', "drift"),
        ("[scan]", "home = true\n[scan]", "positioner.home"),
        ("[positioner]", 'span = "1 MHz"\n[positioner]', "receiver.span"),
        ("[positioner]", 'setup = ["A\\nB"]\n[positioner]', "not one line"),
        ("[positioner]", 'visa_library = "@none"\n[positioner]', "visa_library"),
        ('"600 MHz"', '{ start = "1 GHz", stop = "2 GHz", points = 3 }', "at one frequency"),
        ('"600 MHz"', '["1 GHz", "2 GHz"]', "write a sweep like"),
        ("[scan]", '[range]\ndistance = "-6 m"\n[scan]', "must be positive"),
        ("[scan]", '[scan]\ndistance = "6 m"', "It belongs under [range]"),
        ("[scan]", '[source]\nresource = "ASRL3::INSTR"\npower = 0\n[scan]', "like '-10 dBm'"),
        ("[positioner]", 'adapter = "ASRL3::INSTR"\n[positioner]', "give the GPIB address"),
        ('frequency = "600 MHz"', "", "frequency: this key is required"),
    ],
)
def test_bad_range_file(cli, running, tmp_path, old, new, message):
    edit(tmp_path / "range.toml", old, new)
    run = cli("capture", "range.toml", "--out", "scan.csv")
    assert run.code == 2
    assert message in run.err
    assert not any(line.startswith("P") for line in running.positioner.log)
    assert not (tmp_path / "scan.csv").exists()


def test_units_in_a_utf_16_range_file(tmp_path):
    (path := tmp_path / "range.toml").write_text(
        'frequency = "299.792458 MHz"\n'
        '[receiver]\ndriver = "nanovna"\nresource = "ASRL3::INSTR"\n'
        '[positioner]\ndriver = "grbl"\nresource = "ASRL4::INSTR"\nspeed = "60 cm/min"\n'
        '[scan]\nstart = "2 λ"\nstop = "5 cm"\nstep = "-1 inch"\nsettle = "50 ms"\n',
        encoding="utf-16",
    )
    range_ = load_range(path)
    assert range_.plan == Plan("mm", 2000, 50, 25.4, pytest.approx(0.05))
    assert range_.positioner.speed == 10


def test_names_in_any_case_and_numbers_in_quotes(tmp_path):
    def read(text):
        (path := tmp_path / "range.toml").write_text(text, encoding="utf-8")
        return load_range(path)

    text = """
        frequency = {{ start = "1 GHz", stop = "2 GHz", points = {3} }}
        range = {{ ideal = {4} }}
        receiver = {{ driver = "{0}", resource = "ASRL3", averages = {3}, setup = {6} }}
        source = {{ driver = "{1}", resource = "ASRL4", power = "0 dBm", retries = {3} }}
        positioner = {{ driver = "{2}", resource = "ASRL5", home = {4}, axis = "{5}" }}
        scan = {{ start = "0 mm", stop = "9 mm", step = "3 mm", repeats = {3}, drift = {4} }}
    """
    names = "rigol-dsa", "scpi-generator", "grbl"
    strict = read(text.format(*names, "2", "true", "Y", '["A 1"]'))
    loose = "Rigol_DSA", "SCPI generator", " GRBL "
    assert read(text.format(*loose, '"2"', '"True"', "y", '"A 1"')) == strict
    assert read(text.format(*names, "2.0", '"yes"', "Y", '["A 1"]')) == strict


def test_driver_in_capitals_resumes_the_same_capture(cli, running, tmp_path, monkeypatch):
    edit(tmp_path / "range.toml", '"rotctld"\nresource', '"MANUAL"\n# resource')
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n"))
    assert "holds 1 of 3" in cli("capture", "range.toml", "--out", "scan.csv").err
    edit(tmp_path / "range.toml", "MANUAL", "manual")
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n\n"))
    assert cli("capture", "range.toml", "--out", "scan.csv", "--resume").code == 0


@pytest.mark.parametrize("skips", [0, 1])
def test_interruption_as_a_row_reaches_the_disk(cli, running, tmp_path, monkeypatch, skips):
    def fsync(_):
        if b"\n10," in (tmp_path / "scan.csv").read_bytes():
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", fsync)
    edit(tmp_path / "range.toml", "[positioner]", "retries = 0\n[positioner]")
    running.bench.faults.arm("overload", "receiver", times=skips)
    run = cli("capture", "range.toml", "--out", "scan.csv", "--skip-unreadable")
    assert len(table(tmp_path / "scan.csv")) == 2 - skips
    assert f"holds {2 - skips} of 3 positions" in run.err


def test_profile_and_manual_positioner(cli, running, tmp_path, monkeypatch):
    (tmp_path / "mine.toml").write_text(
        'based_on = "keysight-power-meter"\ntrigger = ["INIT;*OPC?"]\nread = "FETC?"\n',
        encoding="utf-8-sig",
    )
    edit(tmp_path / "range.toml", "keysight-power-meter", "mine.toml")
    edit(tmp_path / "range.toml", "rotctld", "manual")
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n9.5\n"))
    run = cli("capture", "range.toml", "--out", "scan.csv")
    assert run.code == 1
    assert "Set 20 deg" in run.err
    assert "holds 2 of 3 positions" in run.err
    assert list(table(tmp_path / "scan.csv").angle_deg) == [0, 9.5]
    assert running.receiver.log.count("FETC?") == 2


def test_live_plot_with_no_screen(cli, running, tmp_path):
    import matplotlib

    matplotlib.use("agg")
    run = cli("capture", "range.toml", "--out", "$scan^$.csv", "--plot")
    assert run.code == 0
    assert "has stopped" not in run.err
    assert (tmp_path / "$scan^$.csv.live.png").read_bytes().startswith(b"\x89PNG")


def test_live_plot_runs_clockwise_from_the_top_like_the_reports(running, tmp_path):
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    plot = LivePlot(load_range(tmp_path / "range.toml"), tmp_path / "scan.csv", lambda _: None)
    with closing(plot):
        plot.add(*(Point(0, at, at, Reading(np.array([-20.0]))) for at in (0, 90)))
        (axes,) = pyplot.gcf().axes
        drawn = axes.transData.transform(axes.lines[0].get_xydata())
        ahead, at_90 = drawn - axes.transAxes.transform((0.5, 0.5))
    np.testing.assert_allclose([ahead, at_90] / np.hypot(*ahead), [(0, 1), (1, 0)], atol=1e-6)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_signal_during_a_move(cli, running, tmp_path, name):
    motor, out = running.bench.motor, tmp_path / "scan.csv"
    motor.speed = 0.2
    with start_vantenna("capture", tmp_path / "range.toml", "--out", out) as process:
        wait_for(lambda: motor.running or process.poll() is not None)
        assert cli("capture", "range.toml", "--out", out, "--resume").code == 2
        process.send_signal(getattr(signal, name))
        _, err = process.communicate(timeout=60)
    if name != "SIGKILL":
        assert not motor.running
        assert process.returncode == 1
        assert "holds 1 of 3 positions" in err
        assert "Traceback" not in err
    motor.speed = 1e6
    run = cli("capture", "range.toml", "--out", out, "--resume")
    assert run.code == 0
    assert "does not record" not in run.err
    assert_true_to_position(table(out))


@pytest.fixture
def antenna(tmp_path):
    with start_simulator("keysight-pna", "rotctld", current=False) as running:
        (tmp_path / "range.toml").write_text(range_text(running, current=False), encoding="utf-8")
        experiment = experiment_text("listed.csv", "later.csv")
        (tmp_path / "experiment.toml").write_text(experiment, encoding="utf-8")
        yield running


def test_fit(cli, antenna, tmp_path):
    run = cli("capture", "range.toml", "--out", "listed.csv", "--fit", "experiment.toml")
    assert run.code == 0, run.err
    assert "later.csv does not exist" in run.err
    assert "in place of" not in run.err
    (fit,) = json.loads((tmp_path / "listed-report/result.json").read_bytes())["fits"]
    assert fit["parameters"]["apex_angle_deg"]["value"] == pytest.approx(72, abs=0.5)
    assert fit["parameters"]["distance_m"]["value"] == 8


@pytest.mark.parametrize(
    ("old", "new"),
    [("arm_length", "arm_lenght"), ("600 MHz", "900 MHz"), ("later.csv", "listed.csv")],
)
def test_experiment_is_checked_before_the_scan(cli, antenna, tmp_path, old, new):
    edit(tmp_path / "experiment.toml", old, new)
    assert cli("capture", "range.toml", "--out", "listed.csv", "--fit", "experiment.toml").code == 2
    assert not antenna.receiver.log


def test_python_function(antenna, tmp_path):
    edit(tmp_path / "range.toml", '"2 deg"', '"4 deg"')
    done = capture(tmp_path / "range.toml", tmp_path / "new.csv", fit=tmp_path / "experiment.toml")
    assert len(table(done.path)) == done.positions == 90
    assert "in place of" in done.warnings[0]
    assert done.fits[0].data[0].measurement.range.pivot == 0.4
    assert (tmp_path / "new-report/report.html").exists()


def test_report_folder_is_checked_before_the_scan(cli, antenna, tmp_path):
    (tmp_path / "listed-report").mkdir()
    (tmp_path / "listed-report/pattern.png").write_bytes(b"mine")
    assert cli("capture", "range.toml", "--out", "listed.csv", "--fit", "experiment.toml").code == 2
    assert not antenna.receiver.log


@pytest.mark.parametrize(
    ("sweep", "verdict"),
    [
        ('start = "590 MHz", stop = "610 MHz", points = 21', "not possible. The span"),
        ('start = "400 MHz", stop = "800 MHz", points = 101', "gating      possible"),
    ],
)
def test_check_says_whether_the_sweep_can_be_gated(cli, tmp_path, sweep, verdict):
    with simulator("keysight-pna") as running:
        path = range_file(running, tmp_path / "range.toml")
        edit(path, '"600 MHz"', f'{{ {sweep} }}\n[range]\ndistance = "6 m"')
        assert verdict in cli("capture", path, "--check").out
