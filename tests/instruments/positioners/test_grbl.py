"""Every level says where the motor truly stood, whatever the controller made of it."""

import socket

import pytest

from tests.instruments.helpers import (
    HASTY,
    Listener,
    assert_true_to_position,
    interrupt,
    range_for,
    rewrite,
    scan,
    simulator,
    table,
)
from vantenna_instruments import InstrumentError, Scan, SettingsError
from vantenna_instruments.positioners import grbl
from vantenna_instruments.simulator.grbl import FluidNcController

HOME = {"unit": "mm", "rezeroed": False, "positioner": {"home": True}}


@pytest.fixture
def running():
    with simulator(positioner="grbl") as running:
        yield running


@pytest.fixture
def board(running):
    return running.positioner.device


@pytest.mark.parametrize("by_opening", [True, False])
def test_second_scan_after_a_restart(running, board, by_opening, out):
    board.restarts_on_opening = by_opening
    scan(running, out.with_name("first.csv"), unit="mm")
    board.restart()
    with pytest.raises(SettingsError, match=r"stands at 0 mm, add --rezeroed.*--at"):
        scan(running, out, unit="mm", rezeroed=False)
    assert not out.exists()
    assert_true_to_position(scan(running, out, unit="mm", rezeroed=False, at=20))
    # The offset that --at stored means nothing after another restart.
    board.restart()
    with pytest.raises(SettingsError, match="Say where it stands with --at"):
        scan(running, out.with_name("third.csv"), unit="mm")
    assert running.bench.motor.swept == (0, 20)


def test_board_that_has_not_restarted_is_trusted_even_at_zero(running, board, out):
    board.restarts_on_opening = False
    scan(running, out.with_name("first.csv"), drift=True)
    assert_true_to_position(scan(running, out, rezeroed=False))


@pytest.mark.parametrize(("stands", "answer"), [(0, "y"), (12.5, "12,5 mm"), (5, ""), (5, None)])
def test_operator_is_asked(running, stands, answer, out):
    running.bench.motor.place(stands)
    capture = Scan(range_for(running, unit="mm"), ask=lambda _: answer).capture
    if answer:
        capture(out)
        assert_true_to_position(table(out))
    else:
        with pytest.raises(SettingsError, match="--at"):
            capture(out)


@pytest.mark.parametrize("link_survives", [False, True])
def test_restart_during_a_scan(running, board, link_survives, out):
    def power_cut():
        line = running.positioner.clients[-1]
        line.sendall(board.restart()) if link_survives else line.shutdown(socket.SHUT_RDWR)

    with pytest.raises(InstrumentError, match="lost its zero"):
        scan(running, out, listener=Listener({2: power_cut}))
    with pytest.raises(SettingsError, match="--rezeroed"):
        scan(running, out, resume=True, rezeroed=False)
    running.bench.motor.go(0)
    assert_true_to_position(scan(running, out, resume=True))


def test_late_report_does_not_cost_the_zero(running, out):
    listener = Listener({2: lambda: running.bench.faults.arm("late-reply", "positioner")})
    running.bench.faults.lateness = 1.5 * HASTY
    assert_true_to_position(scan(running, out, listener=listener, timeout=HASTY))
    assert running.bench.faults.struck


@pytest.mark.parametrize("options", ["V", "VH", "VZ"])
def test_scan_counts_from_home_and_homes_again_after_a_restart(running, board, options, out):
    board.fit_homing_switch(200)
    board.options = options
    running.bench.motor.place(33)
    listener = Listener({2: lambda: running.bench.faults.arm("restart", "positioner")})
    assert_true_to_position(scan(running, out, listener=listener, **HOME))
    assert running.positioner.log.count("$HX" if "H" in options else "$H") == 2
    assert any("Z first" in warning for warning in listener.warnings) == ("H" not in options)
    assert running.bench.motor.swept == (0, 33)


def test_scan_through_the_switch_or_the_far_end_is_refused(running, board, out):
    board.settings[22] = 1
    running.bench.motor.place(-33)
    with pytest.raises(SettingsError, match=r"-199 to 0 mm.*switch is at the high end"):
        scan(running, out, **HOME)
    assert running.bench.motor.swept == (-33, -33)
    assert_true_to_position(scan(running, out, stop=-20, **HOME), (0, -10, -20))
    board.settings[23] = 1
    with pytest.raises(SettingsError, match="0 to 199 mm"):
        scan(running, out.with_name("far.csv"), stop=200, **HOME)


@pytest.fixture
def fluidnc(running):
    board = running.positioner.device = FluidNcController(running.bench)
    board.fit_homing_switch(200)
    return board


@pytest.mark.parametrize("tells", [True, False])
@pytest.mark.parametrize(("low_end", "home"), [(True, 0), (True, 35), (False, 200)])
def test_fluidnc_travels_from_its_home(running, fluidnc, low_end, home, tells, out):
    fluidnc.mpos_mm, way = home, 1 if low_end else -1
    fluidnc.settings |= {20: 1, 23: low_end}
    if not tells:
        rewrite(running.positioner, lambda c, reply: b"error:3\r\n" if "/" in c else reply)
    rows = scan(running, out, stop=200 * way, step=100, **HOME)
    assert_true_to_position(rows, (0, 100 * way, 200 * way))
    with pytest.raises(SettingsError, match="0 to 200 mm" if low_end else "-200 to 0 mm"):
        scan(running, out.with_name("far.csv"), stop=210 * way, **HOME)


def test_fluidnc_with_a_work_offset_is_checked_before_it_is_homed(running, fluidnc, out):
    fluidnc.mpos_mm, fluidnc.work_offset = 300, 350
    with pytest.raises(SettingsError, match="-50 to 150 mm"):
        scan(running, out, stop=160, **HOME)
    assert "$HX" not in running.positioner.log


def test_stored_work_offset_counts_from_the_switch(running, board, out):
    board.fit_homing_switch(200)
    board.work_offset = -149
    settings = HOME | {"positioner": {"home": True, "offset": 50}}
    assert_true_to_position(scan(running, out, **settings))


def test_locked_board_is_not_unlocked_and_a_missing_switch_is_named(running, board, out):
    board.settings |= {22: 1, 23: 1}
    board.has_z_switch = False
    with pytest.raises(SettingsError, match=r"alarm state.*positioner.home"):
        scan(running, out)
    with pytest.raises(InstrumentError, match="homes Z first"):
        scan(running, out, **HOME)
    assert "$X" not in running.positioner.log


def test_inches_a_slack_motor_and_an_offset_slow_to_be_reported(running, board, out):
    board.restarts_on_opening, board._reports = False, 1
    board.origin, board.work_offset = -2.54, 2.54
    board.settings |= {13: 1, 1: 25}
    listener = Listener()
    rows = scan(running, out, listener=listener, rezeroed=False, unit="mm", step=12.7, stop=26)
    assert_true_to_position(rows, (0, 12.7, 25.4))
    assert "$1=255" in listener.warnings[0]
    assert "Set positioner.min" in listener.warnings[1]


def test_slow_boot_is_waited_out(running, board, out, monkeypatch):
    monkeypatch.setattr(grbl, "_BOOT", 0.05)
    board.boot = 0.15
    assert_true_to_position(scan(running, out, timeout=0.4))


def test_soft_limits(running, board, out):
    board.settings |= {20: 1, 130: 15}
    with pytest.raises(SettingsError, match="-15 to 0 deg"):
        scan(running, out)
    rewrite(running.positioner, lambda command, reply: b"ok\r\n" if command == "$$" else reply)
    with pytest.raises(InstrumentError, match=r"ALARM:2.*soft limits"):
        scan(running, out, timeout=HASTY)
    assert "\x18" in running.positioner.log


def test_offset_that_stopping_clears_costs_the_zero(running, board, out):
    def clear(command, reply):
        board.work_offset *= command != "\x18"
        return reply

    board.restarts_on_opening, board.origin, board.work_offset = False, -5.0, 5.0
    rewrite(running.positioner, clear)
    with pytest.raises(KeyboardInterrupt):
        scan(running, out, listener=Listener({2: interrupt}))
    with pytest.raises(SettingsError, match="Say where it stands"):
        scan(running, out.with_name("next.csv"))
