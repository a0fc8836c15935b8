import sys

import pytest

from tests.instruments.helpers import range_file, simulator
from vantenna.workflows.capture import moving
from vantenna_instruments.positioners import grbl, grbl_protocol


def range_with(running, tmp_path, keys=""):
    path = range_file(running, tmp_path / "range.toml")
    text = path.read_text(encoding="utf-8").replace("[scan]", f"{keys}\n[scan]")
    path.write_text(text, encoding="utf-8")
    return path


def test_rotator(cli, tmp_path):
    with simulator() as running:
        path = range_with(running, tmp_path, 'max = "90 deg"\npark = "-45 deg"')
        for flags, place in (
            ("--to 30deg", 30),
            ("--by -5deg", 25),
            ("--park", -45),
            ("--home", 0),
        ):
            assert cli("move", path, *flags.split()).out == f"at {place} deg\n"
            assert running.bench.motor.position == place
        assert not running.receiver.log
        for flags in ("--to 91deg", "--by 91deg", "--to 5mm", "--to 5deg --park", "--at 9deg"):
            assert cli("move", path, *flags.split()).code == 2
        assert running.bench.motor.swept == (-45, 30)
        running.bench.motor.go(40)
        assert cli("move", path).out == "at 40 deg: -24.00 dBm at 600 MHz\n"
        assert 'offset = "-40 deg"' in cli("move", path, "--zero").err
        running.bench.motor.place(350)
        assert cli("move", range_with(running, tmp_path), "--by", "5deg").out == "at 355 deg\n"


def test_live_level_until_ctrl_c(cli, tmp_path, monkeypatch):
    def turn(seconds):
        if running.bench.motor.position == 20:
            raise KeyboardInterrupt
        running.bench.motor.go(running.bench.motor.position + 10)

    with simulator(source=True) as running:
        path = range_with(
            running, tmp_path, f'[source]\nresource = "{running.source.resource}"\npower = "-3 dBm"'
        )
        monkeypatch.setattr(moving, "time", type("Clock", (), {"sleep": turn}))
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        run = cli("move", path)
    assert run.code == 0
    assert "at 20 deg: -25.00 dBm at 600 MHz (highest -24.00)" in run.out
    assert not running.source.device.numbers["output"]


@pytest.fixture
def slide(monkeypatch):
    monkeypatch.setattr(grbl_protocol, "_REPORT_EVERY", 0.002)
    monkeypatch.setattr(grbl, "_BOOT", 0.03)
    with simulator(positioner="grbl") as running:
        running.positioner.device.restarts_on_opening = False
        running.bench.motor.place(7)
        running.positioner.device.restart()
        yield running


def test_finding_and_setting_a_zero(cli, slide, tmp_path):
    path = range_with(slide, tmp_path)
    assert "--at" in cli("move", path, "--to", "3deg").err
    assert cli("move", path, "--by", "-7deg").out == "at an unknown position\n"
    assert cli("capture", path, "--out", "scan.csv", "--rezeroed").code == 2
    assert cli("move", path, "--zero").out == "at 0 deg\n"
    assert cli("move", path, "--to", "3deg").code == 0
    assert slide.bench.motor.position == 3


def test_step_within_limits_needs_a_zero_which_homing_gives(cli, slide, tmp_path):
    path = range_with(slide, tmp_path, 'min = "0 deg"')
    assert cli("move", path, "--by", "-9deg").code == 2
    slide.positioner.device.fit_homing_switch(200)
    assert cli("move", path, "--home").out == "at 0 deg\n"
    assert cli("move", path, "--by", "9deg").out == "at 9 deg\n"
    assert slide.bench.motor.swept == (0, 9)
