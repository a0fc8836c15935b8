"""Instruments are left as they were found, and what they were set to is recorded."""

import copy
from contextlib import suppress

import pytest

from tests.instruments.helpers import Listener, interrupt, range_for, scan, simulator
from vantenna_instruments import RECEIVERS, InstrumentError, Scan, SettingsError, dialogue

PANEL = ("numbers", "words", "traces", "selected", "panel", "sweep", "paused", "divider", "remote")


def panel(device):
    found = {key: getattr(device, key, None) for key in PANEL}
    return copy.deepcopy({key: value for key, value in found.items() if not callable(value)})


@pytest.mark.parametrize("driver", RECEIVERS)
def test_left_as_found_after_an_interruption_on_a_broken_link(driver, out):
    def fail():
        assert panel(device) != before
        running.bench.faults.arm("dropped-connection", "receiver")
        interrupt()

    settings = {"averages": 2} if "power" in driver else {"bandwidth": 300.0}
    settings = {} if driver in ("nanovna-v2", "litevna") else settings
    with simulator(driver) as running:
        before = panel(device := running.receiver.device)
        with pytest.raises(KeyboardInterrupt):
            scan(running, out, listener=(listener := Listener({1: fail})), receiver=settings)
    assert panel(device) == before
    assert driver == "tinysa" or not any("put back" in line for line in listener.warnings)


@pytest.mark.parametrize("own", ["SOUR:POW -10;:SENS:AVER:COUN 3", "SOUR:POW 99"])
def test_users_own_commands_are_undone_after_a_check_or_a_refusal(own):
    with simulator("keysight-pna") as running:
        before = panel(running.receiver.device)
        with suppress(InstrumentError):
            found = Scan(range_for(running, receiver={"setup": (own,)})).check()
            assert found.state == {"power_dbm": -10, "bandwidth_hz": 100000, "calibration": 0}
        assert panel(running.receiver.device) == before


def test_what_cannot_be_put_back_is_named(out, monkeypatch):
    monkeypatch.setattr(dialogue, "_FIRST_WAIT", 0.05)
    with simulator("keysight-pna") as running:
        commands = running.receiver.device.commands
        del commands["FORMat:BORDer?"]
        listener = Listener({3: lambda: commands.update({"SENSe:SWEep:POINts": lambda _: None})})
        scan(running, out, listener=listener)
    assert listener.warnings[0].endswith(
        "FORM:BORD, which could not be read; SENS1:SWE:POIN, which was +201."
    )


def test_calibration_that_goes_off_is_told_and_put_back(out):
    listener = Listener()
    with simulator("rs-znb") as running:
        device = running.receiver.device
        device.numbers["calibration"], points = True, device.commands["SENSe:SWEep:POINts"]
        device.commands["SENSe:SWEep:POINts"] = lambda count: (
            points(count) or device.numbers.update(calibration=False)
        )
        scan(running, out, listener=listener)
    assert "switched its calibration off" in listener.warnings[0]
    assert device.numbers["calibration"]


def test_changed_power_is_noticed_on_reconnecting_and_on_resuming(out):
    def turn_down():
        running.receiver.device.numbers["power"] = -5
        running.bench.faults.arm("dropped-connection", "receiver")

    with simulator("keysight-pna") as running:
        with pytest.raises(InstrumentError, match="power_dbm from 0 to -5"):
            scan(running, out, listener=Listener({1: turn_down}))
        with pytest.raises(SettingsError, match="power_dbm was 0 and is now -5"):
            scan(running, out, resume=True)
