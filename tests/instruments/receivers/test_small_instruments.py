"""The NanoVNAs, the tinySA, and the HP analysers that are bought second hand."""

import numpy as np
import pytest

from tests.instruments.helpers import (
    HASTY,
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


@pytest.mark.parametrize("dbm", [-100, -10, -1, 10])
def test_tinysa_level_that_is_a_power_of_ten(dbm, out):
    with simulator("tinysa") as running:
        running.bench.field = lambda _, frequencies: 10 ** (dbm / 20) + 0j * frequencies
        assert list(scan(running, out, stop=0).level_db) == [dbm]
        assert b":.000000e" in running.receiver.device.answer("scan 1000 2000 3 3")


def test_tinysa_with_a_frozen_trace(out):
    listener = Listener()
    with simulator("tinysa") as running:
        running.receiver.device.frozen = True
        assert_true_to_position(scan(running, out, listener=listener))
    assert "frozen" in listener.warnings[-1]


@pytest.mark.parametrize("version", ["tinySA_v1.4-simulated", "tinySA4_v1.4-simulated"])
def test_tinysa_with_a_normalised_trace_is_refused(version, out):
    with simulator("tinysa") as running, pytest.raises(SettingsError, match="NORMALIZE"):
        running.receiver.device.version, running.receiver.device.reference = version, -12
        scan(running, out)
    assert not out.exists()


def test_tinysa_that_cannot_show_whether_its_trace_is_normalised(out):
    listener = Listener()
    with simulator("tinysa") as running:
        running.receiver.device.do_scanraw = None
        assert_true_to_position(scan(running, out, listener=listener))
    assert "NORMALIZE" in listener.warnings[0]


def test_first_tinysa_gets_its_widest_bandwidth_back(out):
    with simulator("tinysa") as running:
        unit = running.receiver.device
        unit.version, unit.rbw = "tinySA_v1.4-simulated", 620.7
        scan(running, out)
    assert unit.rbw == 620.7


def test_setting_that_a_shell_will_not_take_back_is_named(out):
    with simulator("tinysa") as running:
        unit = running.receiver.device
        listener = Listener({3: lambda: setattr(unit, "do_rbw", lambda _: ["usage: rbw"])})
        scan(running, out, listener=listener)
    assert "rbw, which was 300" in listener.warnings[-1]


@pytest.mark.parametrize("sweep", [(600e6,), SWEEP, (50e3, 300e6), np.linspace(5e8, 7e8, 1251)])
def test_early_nanovna_v2_spoils_the_first_point_of_a_sweep(sweep, out):
    with simulator("nanovna-v2") as running:
        running.receiver.device.registers[0xF4] = 1
        rows = scan(running, out, frequencies=tuple(sweep), stop=10)
    assert_true_to_position(rows, (0, 10), sweep)


def test_litevna_left_in_its_calibrated_mode(out):
    with simulator("litevna") as running:
        running.receiver.device.registers[0x26] = 3
        assert_true_to_position(scan(running, out))
    assert '"calibration": 0' in out.read_text(encoding="ascii")


@pytest.mark.parametrize("gpib", [False, True])
def test_hp_is_given_time_to_take_its_settings_back(gpib, out):
    listener = Listener()
    with simulator("hp-8753", gpib=gpib) as running:
        running.receiver.device.learning_time = 4 * HASTY
        scan(running, out, listener=listener, timeout=HASTY, stop=0)
    assert any("over a minute" in warning for warning in listener.warnings)
    assert not any("Not put back" in warning for warning in listener.warnings)
    heard = (running.adapter or running.receiver).log
    assert heard.count("FORM1;INPULEAS;") == 1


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
