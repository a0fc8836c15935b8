import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from tests.instruments.helpers import (
    SWEEP,
    Listener,
    assert_true_to_position,
    interrupt,
    range_for,
    scan,
    simulator,
    table,
)
from vantenna_instruments import InstrumentError, Scan, SettingsError, make_source_profile
from vantenna_instruments.signal_check import is_only_noise


@pytest.mark.parametrize("driver", ["keysight-power-meter", "rigol-dsa", "tinysa"])
def test_sweep_through_a_restart_of_the_generator(driver, out):
    with simulator(driver, source=True) as running:
        before = dict(running.source.device.numbers)
        listener = Listener({1: lambda: running.bench.faults.arm("restart", "source", after=4)})
        rows = scan(running, out, listener=listener, frequencies=SWEEP, stop=10)
    assert running.bench.faults.struck
    assert_true_to_position(rows, (0, 10), SWEEP)
    assert running.source.device.numbers == before


def test_off_after_an_interruption_though_it_was_found_on(out):
    def fail():
        running.bench.faults.arm("dropped-connection", "source")
        interrupt()

    with simulator(source=True) as running, pytest.raises(KeyboardInterrupt):
        running.source.device.numbers["output"] = True
        scan(running, out, listener=Listener({1: fail}))
    assert not running.source.device.numbers["output"]


def test_user_is_told_when_it_cannot_be_switched_off(out):
    with simulator(source=True) as running, pytest.raises(InstrumentError):
        scan(running, out, listener=(listener := Listener({1: running.source.close})))
    assert "Switch it off by hand" in listener.warnings[-1]


def test_clipped_level_is_never_switched_on():
    with simulator(source=True) as running:
        range_ = range_for(running)
        with pytest.raises(InstrumentError, match="at 13 dBm, not 20 dBm"):
            Scan(replace(range_, source=replace(range_.source, power_dbm=20))).check()
    assert "OUTP:STAT 1" not in running.source.log


def generator(**keys):
    return make_source_profile({"based_on": "scpi-generator"} | keys, "mine.toml")


def resume_with(running, out, profile, stop_after=None):
    range_, listener = range_for(running), Listener({stop_after: interrupt})
    with suppress(KeyboardInterrupt):
        mine = replace(range_, source=replace(range_.source, profile=profile))
        Scan(mine, listener).capture(out, resume=True)
    return listener.warnings


@pytest.mark.parametrize(
    ("first", "then"),
    [
        (generator(setup=[]), generator(setup=["OUTP:MOD ON"])),
        (generator(setup=[]), None),
        (None, generator(setup=[])),
    ],
)
def test_resuming_refuses_another_profile(first, then, out):
    with simulator(source=True) as running:
        resume_with(running, out, first, stop_after=1)
        with pytest.raises(SettingsError, match=r"source\.profile_sha256 was"):
            resume_with(running, out, then)
        assert not resume_with(running, out, first)
    assert_true_to_position(table(out))


@pytest.mark.parametrize("profile", [None, generator(setup=[])])
def test_capture_from_before_the_profile_was_recorded_resumes(profile, out):
    with simulator(source=True) as running:
        resume_with(running, out, profile, stop_after=1)
        unrecorded = rb'"source.(driver|profile_sha256)": "[^"]+", '
        out.write_bytes(re.sub(unrecorded, b"", out.read_bytes()))
        warnings = resume_with(running, out, profile, stop_after=2)
        assert any("generator's profile" in warning for warning in warnings) == bool(profile)
        with pytest.raises(SettingsError, match=r"source\.profile_sha256 was"):
            resume_with(running, out, generator(setup=["OUTP:MOD ON"]))
        assert not resume_with(running, out, profile)
    assert_true_to_position(table(out))


def test_network_analyser_takes_none():
    with simulator("rs-znb", source=True) as running, pytest.raises(SettingsError, match="its own"):
        Scan(range_for(running))


def test_scan_of_nothing_but_noise(out):
    listener = Listener()
    with simulator("keysight-pna", noise_db=-90) as running:
        running.bench.field = lambda _, frequencies: 0j * frequencies
        scan(running, out, listener=listener, step=1)
    assert "noise floor" in listener.warnings[0]


def test_weak_coarse_or_level_readings_of_an_antenna_are_not_noise(rng):
    def lobes(step):
        return 20 * np.log10(abs(np.sinc(np.arange(-180, 180, step) / 37)) + 0.01)[:, None]

    assert not is_only_noise(lobes(5) - 70, pattern=True)
    assert not is_only_noise(lobes(45) - 20, pattern=True)
    assert not is_only_noise(np.linspace([-30], [-30.5], 30), pattern=False)
    assert is_only_noise(rng.normal(-40, 0.5, (30, 1)), pattern=True)
