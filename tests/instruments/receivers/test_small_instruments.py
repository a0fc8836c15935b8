"""The NanoVNAs, the tinySA, and the HP analysers that are bought second hand."""

import numpy as np
import pytest

from tests.instruments.helpers import (
    SWEEP,
    Listener,
    assert_true_to_position,
    scan,
    simulator,
)
from vantenna_instruments import InstrumentError, SettingsError, prologix


def test_nanovna_passes_over_a_reply_left_from_before(out):
    stale = b"scan 600000000 600000000 2 5\r\n600000000 0.5 0.5 \r\n600000000 0.5 0.5 \r\nch> "
    with simulator("nanovna") as running:
        running.receiver.device.greeting = lambda: b"\r\nNanoVNA Shell\r\nch> " + stale
        assert_true_to_position(scan(running, out))


@pytest.mark.parametrize(("driver", "points"), [("nanovna", 201), ("nanovna-v2", 1251)])
def test_long_sweep_is_split(driver, points, out):
    sweep = tuple(np.linspace(500e6, 700e6, points))
    with simulator(driver) as running:
        assert_true_to_position(scan(running, out, frequencies=sweep, stop=0), (0,), sweep)


@pytest.mark.parametrize(("device", "driver"), [("tinysa", "nanovna"), ("nanovna", "tinysa")])
def test_look_alike_is_refused(device, driver, out):
    with simulator(device) as running, pytest.raises(SettingsError, match=f'driver = "{device}"'):
        scan(running, out, receiver={"driver": driver})


@pytest.mark.parametrize(
    ("driver", "fits", "beyond"),
    [
        ("nanovna", 1e9, 2.8e9),
        ("nanovna-v2", 1e9, 3.1e9),
        ("litevna", 3.1e9, 6.4e9),
        ("tinysa", 7e8, 1e9),
        ("hp-8753", 1e9, 3.1e9),
    ],
)
def test_frequency_that_the_unit_cannot_make(driver, fits, beyond, out):
    with simulator(driver) as running:
        with pytest.raises(InstrumentError, match=r"cannot measure at|within its range"):
            scan(running, out, frequencies=(beyond,))
        assert not out.exists()
        rows = scan(running, out, frequencies=(fits,), stop=0)
    assert rows.level_db[0] == pytest.approx(-20 - (fits - 6e8) / 1e8, abs=1e-3)


def test_nanovna_bandwidth_is_in_hertz_and_recorded_as_made(out):
    listener = Listener()
    with simulator("nanovna") as running:
        scan(running, out, listener=listener, receiver={"bandwidth": 1500})
    assert "uses 2000 Hz" in listener.warnings[0]
    assert '"bandwidth_hz": 2000' in out.read_text(encoding="ascii")


def test_first_tinysa_with_a_held_trace_in_another_unit(out):
    listener = Listener()
    with simulator("tinysa") as running:
        unit = running.receiver.device
        unit.version, unit.unit, unit.calc = "tinySA_v1.4-simulated", "dBuV", "MAXH"
        assert_true_to_position(scan(running, out, listener=listener))
    assert "HIGH connector" in listener.warnings[0]
    assert "its mode, now high input" in listener.warnings[1]
    assert (unit.unit, unit.calc) == ("dBuV", "MAXH")


def test_hp_offers_only_some_numbers_of_points(out):
    with simulator("hp-8753") as running, pytest.raises(SettingsError, match="3, 11, 26"):
        scan(running, out, frequencies=SWEEP)


def test_analyser_and_turntable_share_an_adapter_that_gives_up_before_the_sweep_ends(
    out, monkeypatch
):
    monkeypatch.setattr(prologix, "_ADAPTER_WAIT", 0.02)
    monkeypatch.setattr(prologix, "_MARGIN", 0.03)
    sweep = tuple(np.linspace(500e6, 700e6, 11))
    with simulator("hp-8720", "ets-2090", gpib=True, sweep_time=0.12) as running:
        before, adapter = dict(running.receiver.device.panel), running.adapter
        connections = []
        listener = Listener({1: lambda: connections.append(len(adapter.clients))})
        rows = scan(running, out, listener=listener, frequencies=sweep, stop=10)
    assert_true_to_position(rows, (0, 10), sweep)
    assert connections == [1]
    assert running.receiver.device.panel == before


@pytest.mark.parametrize(
    ("given", "plain"),
    [
        ("PRLGX-TCPIP0::10.0.0.5::INTFC", "TCPIP::10.0.0.5::1234::SOCKET"),
        ("PRLGX-TCPIP::bench::99::INTFC", "TCPIP::bench::99::SOCKET"),
        ("PRLGX-ASRL0::/dev/ttyUSB0::INTFC", "ASRL/dev/ttyUSB0::INSTR"),
        ("PRLGX-ASRL::COM3::INTFC", "ASRL3::INSTR"),
    ],
)
def test_adapter_addresses(given, plain):
    assert prologix._plain_address(given) == plain
