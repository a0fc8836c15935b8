import itertools

import numpy as np
import pytest

from tests.instruments.helpers import (
    HASTY,
    Listener,
    assert_true_to_position,
    interrupt,
    level_at,
    range_for,
    rewrite,
    scan,
    simulator,
    table,
)
from vantenna_instruments import Connection, InstrumentError, Scan, SettingsError
from vantenna_instruments.positioners import rotctld

MOTORS = ["rotctld", "grbl", "ets-2090"]


@pytest.mark.parametrize("driver", MOTORS)
def test_position_is_the_one_read_back(driver, out):
    with simulator(positioner=driver, speed=400) as running:
        running.bench.motor.error = 0.7
        rows = scan(running, out, start=10, stop=30)
    assert_true_to_position(rows, (10.7, 20.7, 30.7))
    assert list(rows.commanded_deg) == [10, 20, 30]


@pytest.mark.parametrize("driver", MOTORS)
def test_stall_stops_the_motor_and_can_be_resumed(driver, out):
    with simulator(positioner=driver) as running:
        running.positioner.device.restarts_on_opening = False
        running.bench.faults.arm("stalled-motor", "positioner", after=2)
        with pytest.raises(InstrumentError, match=r"stalled at 12.5 deg, on its way to 20"):
            scan(running, out, timeout=HASTY)
        assert not running.bench.motor.running
        assert_true_to_position(table(out), (0, 10))
        assert_true_to_position(scan(running, out, resume=True))


@pytest.mark.parametrize("driver", MOTORS)
@pytest.mark.parametrize("fault", ["late-reply", "dropped-connection"])
def test_link_faults(driver, fault, out):
    with simulator(positioner=driver, speed=400) as running:
        faults, running.positioner.device.restarts_on_opening = running.bench.faults, False
        listener = Listener({2: lambda: faults.arm(fault, "positioner", after=1)})
        assert_true_to_position(scan(running, out, listener=listener, timeout=HASTY))
    assert faults.struck


def test_stop_goes_through_a_fresh_link_if_it_must(out):
    def cut_and_interrupt():
        running.bench.faults.arm("dropped-connection", "positioner")
        interrupt()

    listener = Listener({1: cut_and_interrupt})
    with simulator() as running, pytest.raises(KeyboardInterrupt):
        scan(running, out, listener=listener)
    assert list(running.positioner.log)[-2:] == ["S", "S"]
    assert not listener.warnings


def test_user_is_told_when_the_motor_cannot_be_stopped(out):
    with simulator() as running, pytest.raises(InstrumentError, match=r"positioner .rotctld at"):
        listener = Listener({1: running.positioner.close})
        scan(running, out, listener=listener)
    assert "stop it by hand" in listener.warnings[-1]


@pytest.mark.parametrize(
    ("settings", "limits"),
    [
        ({"stop": 460}, "-180 to 450"),
        ({"stop": 200, "positioner": {"maximum": 90}}, "-inf to 90"),
        ({"positioner": {"offset": 200}}, "20 to 650"),
    ],
)
def test_whole_scan_is_checked_before_moving(settings, limits, out):
    with simulator() as running, pytest.raises(SettingsError, match=f"travel limits.*{limits}"):
        scan(running, out, **settings)
    assert not any(line.startswith("P") for line in running.positioner.log)
    assert not out.exists()


def test_older_rotctld(out, monkeypatch):
    monkeypatch.setattr(rotctld, "OPTIONAL_WAIT", 0.3)
    older = {"_": b"RPRT -11\n", "\\dump_state": b"0\n1\n0.000000\n15.000000\n0.0\n90.0\n"}
    older["\\dump_caps"] = b""
    with simulator() as running:
        rewrite(running.positioner, older.get)
        with pytest.raises(SettingsError, match="0 to 15 deg"):
            scan(running, out)


def test_rotctld_errors_and_elevation(out):
    replies = {"p": iter([None, None, b"RPRT -5\n"]), "P 10 30": iter([b"RPRT -6\n"])}

    def change(command, reply):
        fault = next(replies.get(command, iter(())), None)
        return fault or reply.replace(b"\n0.00\n", b"\n30.00\n")

    with simulator() as running:
        rewrite(running.positioner, change)
        assert_true_to_position(scan(running, out))
    assert running.positioner.log.count("P 10 30") == 2


def test_reading_taken_while_it_slipped_is_taken_again(out):
    slips = iter([0, 1.5])
    with simulator() as running:
        motor, field = running.bench.motor, running.bench.field

        def slipping(position, frequencies):
            motor.go(position + next(slips, 0))
            return field(motor.position, frequencies)

        running.bench.field = slipping
        listener = Listener()
        assert_true_to_position(scan(running, out, listener=listener))
    assert "moved 1.5 deg during the reading" in listener.warnings[0]


def test_flickering_readout(out):
    flicker = itertools.cycle([0.3, -0.3])
    with simulator() as running:

        def change(command, reply):
            angle = running.bench.motor.position
            return f"{angle + next(flicker):.2f}\n0\n".encode() if command == "p" else reply

        rewrite(running.positioner, change)
        rows = scan(running, out, stop=10)
    np.testing.assert_allclose(rows.angle_deg, [0, 10], atol=0.31)
    np.testing.assert_allclose(rows.level_db, level_at(rows.commanded_deg))


def test_table_that_reads_0_to_360(out):
    with simulator(positioner="ets-2090") as running:
        rows = scan(running, out, start=-10, stop=10)
    assert list(rows.angle_deg) == [350, 0, 10]
    np.testing.assert_allclose(rows.level_db, level_at(rows.commanded_deg))


def test_offset_and_descending_scan(out):
    with simulator(positioner="grbl") as running:
        rows = scan(running, out, unit="mm", start=120, stop=100, positioner={"offset": 100})
    assert list(rows.position_m) == [0.12, 0.11, 0.1]
    np.testing.assert_allclose(rows.level_db, level_at(np.array([20, 10, 0])))


def test_failed_polls_neither_restart_the_move_nor_end_the_scan(out):
    listener = Listener({1: lambda: faults.arm("failed-poll", "positioner", after=2, times=9)})
    with simulator(speed=100) as running:
        faults = running.bench.faults
        assert_true_to_position(scan(running, out, listener=listener))
    assert len(faults.struck) == 9
    assert [line for line in running.positioner.log if line[0] in "PS"] == [
        f"P {angle} 0" for angle in (0, 10, 20)
    ]


def test_rotator_that_cannot_be_read_is_not_left_turning(out):
    listener = Listener({1: lambda: faults.arm("failed-poll", "positioner", after=2, times=12)})
    with simulator(speed=30) as running:
        faults = running.bench.faults
        rows = scan(running, out, listener=listener, timeout=HASTY, stop=10)
    assert_true_to_position(rows, (0, 10))
    orders = [line for line in running.positioner.log if line[0] in "PS"]
    assert orders[:3] == ["P 0 0", "P 10 0", "S"]


def test_rotator_with_no_read_back(out):
    with simulator() as running, pytest.raises(InstrumentError, match=r"no read-back.*manual"):
        running.positioner.device.model = 201
        scan(running, out)


NARROW = {"start": -20, "stop": 20, "positioner": {"minimum": -30, "maximum": 30}}


@pytest.mark.parametrize("model", [603, 801])
def test_rotator_that_goes_the_long_way_is_refused_a_negative_angle_beforehand(model, out):
    with simulator() as running:
        running.positioner.device.model = model
        with pytest.raises(SettingsError, match="nearly a full circle"):
            scan(running, out, **NARROW)
        assert running.bench.motor.swept == (0, 0)
        rows = scan(running, out, start=-20, stop=0, positioner={"offset": -180})
    assert list(rows.angle_deg) == [-20, -10, 0]


@pytest.mark.parametrize(
    ("model", "offset", "low", "high"),
    [(1, 200, -380, 250), (1, -5, -175, 455), (603, 90, -90, 360)],
)
def test_rotctld_with_an_offset_of_its_own(model, offset, low, high, out):
    with simulator() as running:
        daemon = running.positioner.device
        daemon.model, daemon.offset, daemon.elevation_offset = model, offset, 10
        with pytest.raises(SettingsError, match=f" {low} to {high} deg"):
            scan(running, out, stop=high + 10)
        rows = scan(running, out, start=low, stop=low + 10)
    assert list(rows.angle_deg) == [low, low + 10]
    assert daemon.elevation == 0


def test_rotctld_with_shifted_limits_and_no_offset(out):
    with simulator() as running:
        daemon = running.positioner.device
        daemon.built_in_limits, daemon.limits = (0, 360), (-180, 180)
        assert_true_to_position(scan(running, out, start=-10, stop=10), (-10, 0, 10))


def test_rotctld_whose_offset_is_hidden_by_limits_of_the_users(out):
    with simulator() as running, pytest.raises(SettingsError, match="without -o"):
        running.positioner.device.limits, running.positioner.device.offset = (0, 360), 180
        scan(running, out)


@pytest.mark.parametrize(
    ("detour", "what"),
    [(lambda to: to % 360, "went the wrong way"), (lambda to: 9 * to, "left its limits")],
)
def test_move_that_goes_astray_is_stopped(detour, what, out):
    with simulator(speed=60) as running:
        motor, go = running.bench.motor, running.bench.motor.go
        motor.go = lambda to: go(detour(to))
        with pytest.raises(InstrumentError, match=what):
            scan(running, out, **NARROW | {"start": -30, "step": 2})
        assert not motor.running
    assert -60 < motor.swept[0] <= motor.swept[1] < 30


def test_one_garbled_position_stops_nothing(out):
    lies = iter([None] * 7 + [b"170.00\n0.00\n"])
    with simulator(speed=100) as running:
        rewrite(running.positioner, lambda c, reply: (c == "p" and next(lies, None)) or reply)
        assert_true_to_position(scan(running, out))
    assert next(lies, "all told") == "all told"


def test_continuous_table_unwinds_its_cable(out):
    with simulator(positioner="ets-2090", speed=3000) as running:
        settings = {"stop": 350, "step": 175, "positioner": {"minimum": 0, "maximum": 359}}
        scan(running, out, **settings)
        scan(running, out.with_name("again.csv"), drift=True, **settings)
    assert running.bench.motor.swept == (0, 350)
    assert running.bench.motor.position == 0


def test_manual(out):
    answers = iter([(0, ""), (11, "eleven"), (11, "110"), (11, "11,0°"), (20, None), (20, "\n")])
    prompts, listener = [], Listener()
    with simulator() as running:

        def operator(prompt):
            prompts.append(prompt.split(" and ")[0])
            position, answer = next(answers)
            running.bench.motor.go(position)
            return answer

        range_ = range_for(running, positioner={"driver": "manual", "connection": Connection()})
        with pytest.raises(InstrumentError, match="Nobody confirmed the position 20 deg"):
            Scan(range_, listener, operator).capture(out)
        Scan(range_, listener, operator).capture(out, resume=True)
    assert prompts == ["Set 0 deg", *3 * ["Set 10 deg"], *2 * ["Set 20 deg"]]
    assert len(listener.warnings) == 2
    assert_true_to_position(table(out), (0, 11, 20))
