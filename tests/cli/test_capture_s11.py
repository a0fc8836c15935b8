"""`vantenna capture` with no positioner. Every S11 says at which frequency it was read."""

import errno
import itertools
import os

import numpy as np
import pytest
import skrf

import vantenna
from tests.instruments.helpers import rewrite, simulator, start_vantenna
from tests.instruments.test_setup import panel
from vantenna_instruments import RECEIVERS

CALIBRATED = ["copper-mountain", "hp-8720", "hp-8753", "keysight-ena", "keysight-fieldfox"]
CALIBRATED += ["keysight-pna", "nanovna", "rs-znb"]
ANALYSERS = [*CALIBRATED, "litevna", "nanovna-v2"]
SWEEP = '{ start = "100 MHz", stop = "300 MHz", points = 201 }'
FREQUENCIES = np.linspace(100e6, 300e6, 201)
CAPTURE = "capture", "range.toml", "--out", "feed.s1p"


def antenna(frequencies):
    return frequencies / 4e8 * np.exp(-1j * frequencies / 3e7)


@pytest.fixture
def analyser(tmp_path):
    """Starts a simulated one and writes its range file, with any further lines."""
    started = []

    def start(name="keysight-pna", more="", *, driver=None, frequency=SWEEP, **bench):
        started.append(simulator(name, **{"reflection": antenna, "calibrated": True} | bench))
        (tmp_path / "range.toml").write_text(
            f'frequency = {frequency}\n[receiver]\ndriver = "{driver or name}"\n'
            f'resource = "{started[-1].receiver.resource}"\n{more}',
            encoding="utf-8",
        )
        return started[-1]

    yield start
    for running in started:
        running.__exit__()


@pytest.fixture
def out(tmp_path):
    return tmp_path / "feed.s1p"


def s11_in(path):
    network = skrf.Network(str(path))
    np.testing.assert_allclose(network.f, FREQUENCIES)
    assert (network.z0 == 50).all()
    return network.s[:, 0, 0]


@pytest.mark.parametrize("driver", ANALYSERS)
def test_each_analyser_through_an_overload(cli, analyser, out, driver):
    running, on = analyser(driver), driver in CALIBRATED
    before = panel(running.receiver.device)
    running.bench.faults.arm("overload", "receiver")
    run = cli(*CAPTURE)
    assert (run.code, run.out) == (0, ""), run.err
    assert running.bench.faults.struck
    expected = antenna(FREQUENCIES) if on else running.bench.reflect(FREQUENCIES, False)
    np.testing.assert_allclose(s11_in(out), expected, atol=1e-8)
    text, word = out.read_text(encoding="ascii"), "on" if on else "off"
    assert text.startswith("! origin: simulated")
    assert f"! calibration: {word}\n" in text
    assert f"calibration {word}." in run.err
    assert run.err.count("warning:") == 1 + ("No calibration was on" in run.err) == 2 - on
    assert panel(running.receiver.device) == before
    assert not running.positioner.log


@pytest.mark.parametrize("driver", CALIBRATED)
def test_calibration_that_is_off(analyser, out, tmp_path, driver):
    analyser(driver, calibrated=False).receiver.device.calibrated = False
    done = vantenna.capture(tmp_path / "range.toml", out)
    assert (done.path, done.calibration) == (out, "off")
    assert "No calibration was on" in done.warnings[0]
    assert np.abs(s11_in(out) - antenna(FREQUENCIES)).max() > 0.1


def test_calibration_that_the_new_sweep_switches_off(cli, analyser):
    device = analyser("rs-znb").receiver.device
    start = device.commands["SENSe:FREQuency:STARt"]
    device.commands["SENSe:FREQuency:STARt"] = lambda hertz: (
        start(hertz) or device.numbers.update(calibration=False)
    )
    assert "calibration off." in cli(*CAPTURE).err


def test_real_analyser_that_does_not_say(cli, analyser, out):
    device = analyser().receiver.device
    device.identity = "Keysight Technologies,N5227B,MY1,1"
    del device.commands["SENSe:CORRection[:STATe]?"]
    assert "does not say whether a calibration was on" in cli(*CAPTURE).err
    assert "! calibration: unknown" in out.read_text(encoding="ascii")
    assert "simulated" not in out.read_text(encoding="ascii")


def test_calibration_that_cannot_be_right(cli, analyser):
    running = analyser("nanovna", reflection=lambda frequencies: 2 * antenna(frequencies))
    running.receiver.device.sweep[1] = 200_000_000
    run = cli(*CAPTURE)
    assert "was found sweeping 1 to 200 MHz" in run.err
    assert "|S11| reaches 1.50" in run.err


def test_averages(cli, analyser, out):
    analyser("keysight-ena", "averages = 16", noise_db=-40)
    assert cli(*CAPTURE).code == 0
    assert np.std(s11_in(out) - antenna(FREQUENCIES)) == pytest.approx(0.01 / 4, rel=0.2)


def test_check_writes_nothing(cli, analyser, tmp_path):
    analyser(more='[scan]\nstart = "0 deg"')
    run = cli("capture", "range.toml", "--check")
    assert "calibration on\n" in run.out
    assert "-12.04 dB at 100 MHz" in run.out
    assert "[scan] is not used" in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["range.toml"]


@pytest.mark.parametrize("meanwhile", [False, True])
def test_never_overwrites(cli, analyser, out, meanwhile):
    running = analyser()
    if meanwhile:
        rewrite(running.receiver, lambda _, reply: out.write_bytes(b"mine") and reply)
    else:
        out.write_bytes(b"mine")
    assert cli(*CAPTURE).code == 2
    assert out.read_bytes() == b"mine"
    assert bool(running.receiver.log) == meanwhile


def test_failure_leaves_no_file(cli, analyser, out, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    analyser(more="retries = 0").bench.faults.arm("overload", "receiver")
    assert cli(*CAPTURE).code == 1
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in cli(*CAPTURE).err
    assert not out.exists()


@pytest.mark.parametrize(
    ("settings", "arguments", "message"),
    [
        ({}, CAPTURE[:2], "--out FILE.s1p"),
        ({}, (*CAPTURE[:3], "scan.csv"), "for a scan add a [positioner]"),
        ({}, (*CAPTURE, "--resume", "--at", "0deg"), "Remove --resume and --at"),
        ({}, ("move", "range.toml"), "positioner: this key is required"),
        ({"frequency": '"100 MHz"'}, CAPTURE, "Write frequency like"),
        ({"more": "[positoner]"}, CAPTURE, "Did you mean 'positioner'?"),
        ({"more": "[source]"}, CAPTURE, "Remove [source]"),
        ({"more": 'setup = ["CALC1:PAR1:DEF s21"]'}, CAPTURE, "names s21"),
        *(({"driver": one}, CAPTURE, "only a level") for one in RECEIVERS if one not in ANALYSERS),
    ],
)
def test_refused_before_anything_is_sent(cli, analyser, out, settings, arguments, message):
    running = analyser(**settings)
    run = cli(*arguments)
    assert run.code == 2
    assert message in run.err
    assert not running.receiver.log
    assert not out.exists()


@pytest.mark.parametrize(
    ("selection", "refusal"),
    [("DEF {parameter}", ""), ("DEF S21", "write {parameter}"), ("SEL", "no command selects S11")],
)
def test_own_profile_must_select_s11(cli, analyser, out, tmp_path, selection, refusal):
    (tmp_path / "mine.toml").write_text(
        f'based_on = "keysight-ena"\nsetup = ["CALC:PAR:{selection}", "SENS:FREQ:STAR {{start}}", '
        '"SENS:FREQ:STOP {stop}", "INIT:CONT OFF", "TRIG:SOUR BUS"]\n',
        encoding="utf-8",
    )
    analyser("keysight-ena", driver="mine.toml").receiver.device.traces["CH1_S11_1"] = "S21"
    run = cli(*CAPTURE)
    if refusal:
        assert run.code == 2
        assert refusal in run.err
    else:
        np.testing.assert_allclose(s11_in(out), antenna(FREQUENCIES), atol=1e-8)


def test_simulated_antenna(cli, out, tmp_path):
    with start_vantenna("simulate", "--s11", "--out", tmp_path / "range.toml") as process:
        try:
            list(itertools.takewhile(lambda line: "timeout" not in line, process.stdout))
            run = cli(*CAPTURE)
        finally:
            process.terminate()
    assert "simulated S11 at 101 frequencies, 300 MHz to 900 MHz, calibration on" in run.err
    size = np.abs(skrf.Network(str(out)).s[:, 0, 0])
    assert size.min() + 0.1 < size.max() < 1


def test_fit_is_checked_before_the_sweep_and_follows_it(cli, analyser, out, tmp_path):
    analyser()
    experiment = tmp_path / "v.toml"
    experiment.write_text('[antenna]\nload = "330 ohm"\n', encoding="utf-8")
    run = cli(*CAPTURE, "--fit", experiment)
    assert run.code == 2 and "Nothing has been measured" in run.err and not out.exists()
