import numpy as np
import pytest

from tests.instruments.helpers import (
    HASTY,
    SWEEP,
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
from vantenna_instruments import (
    RECEIVERS,
    InstrumentError,
    Scan,
    SettingsError,
    dialogue,
    make_profile,
)
from vantenna_instruments.simulator.scpi import ScpiError, block


@pytest.mark.parametrize("driver", RECEIVERS)
def test_overload_and_dropped_connection_cost_no_position(driver, out):
    with simulator(driver) as running:
        faults = running.bench.faults
        faults.arm("overload", "receiver", after=1)
        listener = Listener({2: lambda: faults.arm("dropped-connection", "receiver")})
        assert_true_to_position(scan(running, out, listener=listener))
    assert len(faults.struck) == sum("Trying again" in w for w in listener.warnings) == 2


@pytest.mark.parametrize(
    ("driver", "reply", "serial"),
    [
        ("keysight-power-meter", 0, False),
        ("keysight-power-meter", 1, False),
        ("keysight-power-meter", 0, True),
        ("keysight-pna", 1, True),
    ],
)
def test_late_reply_is_never_another_positions(driver, reply, serial, out):
    with simulator(driver, serial=serial) as running:
        faults = running.bench.faults
        faults.lateness = 0.5 if serial else faults.lateness  # a serial port is slow to close
        listener = Listener({1: lambda: faults.arm("late-reply", "receiver", after=reply)})
        assert_true_to_position(scan(running, out, listener=listener, timeout=HASTY))
    assert faults.struck


@pytest.mark.parametrize("identity", ["4Labs,Meter,1,2", '"Acme, M1, 0, 1.0"', "Infra,µW,0,0"])
@pytest.mark.parametrize("left", [b"-3.2E+01\n", b'+0,"No error"\n', b"#14\x01\nz\x99\n", b"NaN\n"])
def test_identity_is_told_from_replies_left_by_an_earlier_run(identity, left, out):
    with simulator() as running:
        running.receiver.device.greeting = lambda: left
        running.receiver.device.commands["*IDN?"] = lambda _: identity
        found = Scan(range_for(running)).check()
    assert found.receiver.encode("latin-1").decode() == identity
    assert found.reading.level_db == pytest.approx(level_at(0))


def test_reply_sent_twice_is_noticed(out):
    twice = iter([1, 2])
    with simulator() as running:
        rewrite(
            running.receiver, lambda c, reply: reply * next(twice, 1) if c == "READ?" else reply
        )
        assert_true_to_position(scan(running, out))


@pytest.mark.parametrize(
    "bad", ["9.91E37", "+9.9E37", "-9.9E37", "NaN", "-inf", "-3x.1", "\xff\xfe", "1_0", "#42"]
)
def test_no_reading_is_never_stored(bad, out):
    replies = iter([None, bad.encode("latin-1") + b"\nxxxx\n" * bad.startswith("#") + b"\n"])
    with simulator() as running:
        rewrite(running.receiver, lambda c, reply: (c == "READ?" and next(replies, None)) or reply)
        assert_true_to_position(scan(running, out))


@pytest.mark.parametrize(
    "variety",
    [
        lambda reply: reply.replace(b"\n", b"\r\n"),
        lambda reply: b"\x00 " + reply + b"\n",
        lambda reply: reply.replace(b'+0,"No error"', b"0, No Error"),
        lambda reply: reply.replace(b'+0,"No error"', b"0"),
        lambda reply: reply.replace(b"E+01\n", b"e1 dBm\n"),
    ],
)
def test_variety_in_text_replies(variety, out):
    listener = Listener()
    with simulator() as running:
        rewrite(running.receiver, lambda _, reply: reply and variety(reply))
        assert_true_to_position(scan(running, out, listener=listener))
    assert not listener.warnings


@pytest.mark.parametrize(
    "variety",
    [
        lambda payload: block(payload),
        lambda payload: block(payload, 9) + b"\r\n",
        lambda payload: b"#0" + payload + b"\n",
        lambda payload: ",".join(map(str, np.frombuffer(payload))).encode() + b"\n",
    ],
)
def test_variety_in_blocks(variety, out):
    with simulator("keysight-pna") as running:
        rewrite(running.receiver, lambda c, reply: variety(reply[4:-1]) if "SDATA" in c else reply)
        assert_true_to_position(scan(running, out, frequencies=SWEEP), frequencies=SWEEP)


def test_line_feeds_inside_a_block(out):
    value = np.frombuffer(b"\n\n\n\n\n\n\xb9?")[0]
    with simulator("keysight-pna") as running:
        running.bench.field = lambda _, frequencies: np.full(len(frequencies), value + 0j)
        np.testing.assert_allclose(scan(running, out).level_db, 20 * np.log10(value), atol=1e-4)


def test_fieldfox_in_either_byte_order(out):
    with simulator("keysight-fieldfox") as running:
        running.receiver.device.words["order"] = "NORM"
        assert_true_to_position(scan(running, out))


@pytest.mark.parametrize("ignored", ["FORMat:BORDer", "FORMat[:DATA]"])
def test_wrong_binary_format_is_refused(ignored, out):
    with simulator("keysight-pna") as running:
        device = running.receiver.device
        device.words["format"] = "REAL,32"
        device.commands[ignored] = lambda _: None
        with pytest.raises(InstrumentError):
            scan(running, out, frequencies=SWEEP)
    assert not out.exists()


def test_state_left_by_the_last_user(out):
    with simulator("keysight-pna") as running:
        running.receiver.device.numbers["averaging"] = True
        running.receiver.device.errors += [-113, -222]
        assert_true_to_position(scan(running, out))
        assert_true_to_position(scan(running, out.with_name("again.csv")))


@pytest.mark.parametrize("driver", ["keysight-x-series", "rigol-dsa", "siglent-ssa"])
def test_spectrum_analyser_family_is_recognised(driver, out):
    with simulator(driver) as running:
        settings = {"driver": "spectrum-analyzer", "bandwidth": 1e5}
        assert_true_to_position(scan(running, out, receiver=settings))


def test_family_that_only_knows_markers(out):
    with simulator("spectrum-analyzer") as running:
        running.receiver.device.commands["*IDN?"] = lambda _: "Keysight,N9000A,simulated,1"
        assert_true_to_position(scan(running, out))


def test_queries_that_a_model_lacks(out, monkeypatch):
    monkeypatch.setattr(dialogue, "_FIRST_WAIT", 0.05)
    listener = Listener()
    with simulator("keysight-pna") as running:
        for header in ("SENSe:X[:VALues]?", "SENSe:SWEep:TIME?", "SENSe:AVERage[:STATe]"):
            del running.receiver.device.commands[header]
        assert_true_to_position(scan(running, out, listener=listener))
    assert len(listener.warnings) == 3


def test_timeout_allows_for_the_sweep(out):
    with simulator("keysight-pna", sweep_time=3 * HASTY) as running:
        assert_true_to_position(scan(running, out, timeout=HASTY, stop=0), (0,))


def test_frequency_refused_or_clipped(out):
    with simulator("keysight-pna") as running:
        with pytest.raises(InstrumentError, match=r"refused 'SENS1:FREQ:STAR.*-222"):
            scan(running, out, frequencies=(5e10,))
        running.receiver.device.commands["SENSe:FREQuency:STARt"] = lambda _: None
        with pytest.raises(InstrumentError, match="tuned to 10000000 Hz where 600000000"):
            scan(running, out)
    assert not out.exists()


def test_lasting_overload_stops_or_is_skipped(out):
    with simulator() as running:
        running.bench.faults.arm("overload", "receiver", after=1, times=6)
        with pytest.raises(InstrumentError, match=r"At 10 deg.*3 times.*-231.*--skip-unreadable"):
            scan(running, out)
        assert running.positioner.log[-1] == "S"
        with pytest.raises(KeyboardInterrupt):
            listener = Listener({2: interrupt})
            Scan(range_for(running), listener).capture(out, resume=True, skip_unreadable=True)
        assert Scan(range_for(running)).capture(out, resume=True).skipped == 1
    assert_true_to_position(table(out), (0, 20))
    assert "# skipped: index 1 at 10 deg" in out.read_text(encoding="utf-8")


def test_another_instrument_at_the_address_is_refused(out):
    with simulator() as running:

        def swap():
            running.receiver.device.commands["*IDN?"] = lambda _: "Keysight,N1913A,other,1"
            running.bench.faults.arm("dropped-connection", "receiver")

        with pytest.raises(InstrumentError, match="now calls itself"):
            scan(running, out, listener=Listener({1: swap}))
    assert len(table(out)) == 1


def test_repeats_give_the_uncertainty_of_the_mean(out):
    with simulator("keysight-pna", noise_db=-55, seed=1) as running:
        rows = scan(running, out, repeats=8, stop=29, step=1)
    scores = (rows.level_db - level_at(rows.angle_deg)) / rows.level_stderr_db
    assert 0.7 < scores.std() < 1.6


def test_averaging_is_the_meters_or_else_ours(out):
    with simulator() as running:
        scan(running, out, receiver={"averages": 8}, stop=0)
    assert "SENS:AVER:COUN 8" in running.receiver.log
    assert running.receiver.log.count("READ?") == 1
    with simulator("rs-znb") as running:
        assert_true_to_position(scan(running, out.with_name("b.csv"), receiver={"averages": 4}))
    assert running.receiver.log.count("INIT1:IMM") == 12


def test_profile_for_a_meter_that_reads_watts(out):
    keys = {
        "reading": "level",
        "unit": "W",
        "errors": "",
        "setup": ["INIT:CONT OFF", "FREQ {frequency} HZ"],
        "trigger": ["INIT;*OPC?"],
        "read": "FETC?",
    }
    with simulator() as running:
        assert_true_to_position(scan(running, out, receiver={"profile": make_profile(keys, "m")}))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"reed": "READ?"}, "unknown key 'reed'. Did you mean 'read'"),
        ({"setup": ["FREQ {freq}"]}, "{freq} is not one of"),
        ({"setup": ["FREQ {frequency.__class__}"]}, "is not one of"),
        ({"setup": ["FREQ {frequency}\n*RST"]}, "not one line"),
        ({"setup": [{"optional": "FREQ?"}]}, "is a query"),
        ({"setup": "FREQ {frequency}"}, "setup: Input should be a list"),
        ({"setup": []}, "never tunes it"),
        ({"read": "FETC?"}, "starts no new one"),
        ({"based_on": "../x"}, "no profile '../x'"),
    ],
)
def test_bad_profile(keys, message):
    with pytest.raises(SettingsError, match=f"^mine.toml: .*{message}"):
        make_profile({"based_on": "keysight-power-meter"} | keys, "mine.toml")


def test_sensor_averages_as_often_as_asked(out):
    counts = []
    with simulator("rs-power-sensor") as running:
        sensor = running.receiver.device
        listener = Listener({1: lambda: counts.append(sensor.averages)})
        scan(running, out, listener=listener, receiver={"averages": 64})
    assert (counts, sensor.averages) == ([64], 4)


def test_x_series_is_not_preset_and_holds_no_peaks(out):
    with simulator("keysight-x-series") as running:
        running.receiver.device.numbers["bandwidth"] = 1e3
        running.receiver.device.words["trace"] = "MAXH"
        assert_true_to_position(scan(running, out))
    assert '"bandwidth_hz": 1000}' in out.read_text(encoding="ascii")


def test_refusal_to_stop_averaging(out):
    def conflict(_):
        raise ScpiError(-221)

    listener = Listener()
    with simulator("keysight-pna") as running:
        running.receiver.device.commands["SENSe:AVERage[:STATe]"] = conflict
        scan(running, out, listener=listener)
        assert "AVER:STAT OFF' with '-221" in listener.warnings[0]
        running.receiver.device.numbers["averaging"] = True
        with pytest.raises(InstrumentError, match="AVER:STAT OFF"):
            scan(running, out.with_name("mixed.csv"))


def test_instrument_with_no_error_queue(out):
    listener = Listener()
    with simulator() as running:
        del running.receiver.device.commands["SYSTem:ERRor[:NEXT]?"]
        assert_true_to_position(scan(running, out, listener=listener, timeout=HASTY))
    assert "does not answer 'SYST:ERR?'" in listener.warnings[0]
