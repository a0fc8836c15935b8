"""The simulator has to catch a careless driver out, or the other tests prove little."""

import pytest

from tests.instruments.helpers import field, level_at
from vantenna_instruments.receivers.profile import PROFILES
from vantenna_instruments.simulator import POSITIONERS, RECEIVERS, Bench, Faults


@pytest.mark.parametrize("name", PROFILES.names)
def test_unknown_commands_are_rejected(name):
    device = RECEIVERS[name](Bench(field))
    assert device.answer("SENS:FREQUEN:STAR?") == b""
    assert (
        device.answer("syst:err?;:SYSTEM:ERROR:NEXT?") == b'-113,"Undefined header";+0,"No error"\n'
    )


def test_other_protocols_reject_in_their_own_ways():
    bench = Bench(field)
    assert RECEIVERS["nanovna"](bench).answer("sweeep") == b"sweeep\r\nsweeep?\r\nch> "
    assert POSITIONERS["rotctld"](bench).answer("P 451 0") == b"RPRT -1\n"
    assert POSITIONERS["grbl"](bench).answer("G1 X5") == b"error:22\r\n"


def test_reading_is_stale_without_a_trigger_or_a_wait():
    bench = Bench(field)
    meter = RECEIVERS["rs-power-sensor"](bench)
    meter.answer("INIT:CONT OFF;:UNIT:POW DBM;:FREQ 600 MHz;:INIT")
    bench.motor.go(50)
    assert float(meter.answer("FETC?")) == pytest.approx(level_at(0))
    bench.sweep_time = 1e3
    assert float(meter.answer("INIT;:FETC?")) == pytest.approx(level_at(0))
    meter.busy_until = 0
    assert float(meter.answer("FETC?")) == pytest.approx(level_at(50))


def test_faults_follow_the_seed():
    def strikes(seed):
        faults = Faults({"overload": 0.3}, seed=seed)
        return [faults.strikes("overload", "receiver") for _ in range(50)]

    assert strikes(1) == strikes(1) != strikes(2)
