"""Everything each driver says, in order: its setup, then what it repeats at each position.

The reading and restoring of SCPI settings is spelled out for the generator only.
"""

import pytest

from tests.instruments.helpers import SWEEP, Listener, assert_true_to_position, scan, simulator
from vantenna_instruments import RECEIVERS
from vantenna_instruments.positioners import POSITIONERS

ERRORS = "SYST:ERR?"


def checked(*commands):
    """Each command, and then the question of whether it was accepted."""
    return [line for command in commands for line in (command, ERRORS)]


def tuning(points, prefix="SENS1"):
    return [
        f"{prefix}:FREQ:STAR 600000000",
        f"{prefix}:FREQ:STOP 600000000",
        f"{prefix}:SWE:POIN {points}",
    ]


def analyser(points, define):
    return [*define, "SENS1:SWE:TYPE LIN", *tuning(points), "SENS1:AVER:STAT OFF"]


NUMBERED = ["CALC1:PAR1:DEF S21", "CALC1:PAR1:SEL"]
CENTRED = [":INIT:CONT OFF", ":FREQ:CENT 600000000", ":FREQ:SPAN 100000", ":UNIT:POW DBM"]
TRACE = [*CENTRED, ":TRAC1:MODE WRIT", ":FORM ASC", "FREQ:CENT?", "SWE:TIME?"]

# fmt: off
SCPI = {
    "keysight-pna": (
        [*analyser(1, ["CALC1:PAR:EXT 'vantenna_S21','S21'", "CALC1:PAR:SEL 'vantenna_S21'"]),
         "TRIG:SOUR IMM", "FORM REAL,64", "FORM:BORD SWAP", "SENS1:X?", "SENS1:SWE:TIME?"],
        ["SENS1:SWE:MODE SING;*OPC?", "CALC1:DATA? SDATA"],
    ),
    "keysight-ena": (
        [*analyser(2, NUMBERED), "INIT1:CONT OFF", "TRIG:SOUR BUS", "FORM:DATA REAL",
         "FORM:BORD SWAP", "SENS1:FREQ:DATA?", "SENS1:SWE:TIME?"],
        ["INIT1", "TRIG:SING", "*OPC?", "CALC1:DATA:SDAT?"],
    ),
    "copper-mountain": (
        [*analyser(2, NUMBERED), "TRIG:SOUR BUS", "INIT1:CONT ON", "FORM:DATA REAL",
         "FORM:BORD SWAP", "SENS1:FREQ:DATA?", "SENS1:BWID?"],
        ["TRIG:SING", "*OPC?", "CALC1:SEL:DATA:SDAT?"],
    ),
    "keysight-fieldfox": (
        ["INST:SEL 'NA'", "*OPC?", "CALC:PAR1:DEF S21", "CALC:PAR1:SEL", *tuning(3, "SENS"),
         "SENS:AVER:COUN 1", "INIT:CONT OFF;*OPC?", "FORM REAL,64", "SENS:FREQ:STAR?",
         "SENS:FREQ:STOP?", "SENS:BWID?", "SENS:SWE:TIME?"],
        ["INIT:IMM;*OPC?", "CALC:DATA:SDATA?"],
    ),
    "rs-znb": (
        [*analyser(1, ["CALC1:PAR:SDEF 'vantenna_S21','S21'", "CALC1:PAR:SEL 'vantenna_S21'"]),
         "INIT1:CONT OFF", "FORM REAL,64", "FORM:BORD SWAP", "CALC1:DATA:STIM?", "SENS1:SWE:TIME?"],
        ["INIT1:IMM", "*OPC?", "CALC1:DATA? SDATA"],
    ),
    "spectrum-analyzer": (
        ["INIT:CONT OFF", "FREQ:CENT 600000000", "FREQ:SPAN 100000", "UNIT:POW DBM", "FREQ:CENT?",
         "SWE:TIME?"],
        ["INIT;*WAI", "*OPC?", "CALC:MARK1:MAX", "CALC:MARK1:Y?"],
    ),
    "keysight-x-series": (
        [":INST:SEL SA", ":CONF:SAN:NDEF", *CENTRED, ":AVER:STAT OFF", ":TRAC1:TYPE WRIT",
         ":FORM REAL,64", ":FORM:BORD SWAP", "FREQ:CENT?",
         "SWE:TIME?"],
        [":READ:SAN1?"],
    ),
    "rigol-dsa": (TRACE, [":INIT;*WAI", "*OPC?", ":TRAC:DATA? TRACE1"]),
    "siglent-ssa": (TRACE, [":INIT;*WAI", "*OPC?", ":TRAC:DATA? 1"]),
    "keysight-power-meter": (
        ["INIT:CONT OFF", "TRIG:SOUR IMM", "SENS:FREQ 600000000", "UNIT:POW DBM", "FORM ASC"],
        ["READ?"],
    ),
    "rs-power-sensor": (
        ["INIT:CONT OFF", "TRIG:SOUR IMM", 'SENS:FUNC "POW:AVG"', "SENS:FREQ 600000000",
         "SENS:AVER:TCON REP", "UNIT:POW DBM", "FORM ASC"],
        ["INIT:IMM", "STAT:OPER:COND?", "FETCH?"],
    ),
}
VERSION = [*8 * ["00"], "10 f0", *4 * ["0d"], "10 f1", "10 f2", "10 f3", "10 f4"]
SWEEP_REGISTERS = ["23 00 00 46 c3 23 00 00 00 00", "23 10 00 00 00 00 00 00 00 00", "21 20 02 00",
                   "21 22 01 00"]
OTHERS = {
    "nanovna": (
        ["", "version", "sweep", "bandwidth", "power", "cal"],
        ["scan 600000000 600000000 2 7"],
        ["sweep 1000000 300000000 101", "sweep", "resume"],
    ),
    "tinysa": (
        ["", "version", "sweep", "calc", "rbw", "trace", "mode low input", "trace dBm", "calc off",
         "trace 1 freeze off", "rbw auto", "zero", "scanraw 599950000 600052000 51",
         "scan 599950000 600050000 51 3"],
        ["scan 599950000 600050000 51 3"],
        ["sweep 1000000 300000000 101", "sweep", "trace dBm", "calc off", "rbw 300", "resume"],
    ),
    "nanovna-v2": (
        [*VERSION, "20 26 00", *SWEEP_REGISTERS],
        ["20 30 00", "18 30 01", "0d", "18 30 02", "0d"],
        ["20 26 02", "0d"],
    ),
    "hp-8753": (
        ["OUTPIDEN;", "OUTPERRO;", "FORM1;OUTPLEAS;",
         "S21;CWTIME;CWFREQ 600000000 HZ;POIN 3;AVERO0;FORM3;", "POIN?;", "CWFREQ?;", "POWE?;",
         "IFBW?;", "CORR?;", "SWET?;", "OUTPERRO;"],
        ["OPC?;SING;", "OUTPDATA;", "OUTPERRO;"],
        ["FORM1;INPULEAS;", "#A", "OUTPIDEN;", "OUTPERRO;"],
    ),
}
# fmt: on


def test_every_driver_is_listed_here():
    assert {*SCPI, *OTHERS, "litevna", "hp-8720"} == set(RECEIVERS)
    assert POSITIONERS == ("rotctld", "grbl", "ets-2090", "manual")


@pytest.mark.parametrize("driver", SCPI)
def test_scpi_receiver(driver, out):
    setup, reading = SCPI[driver]
    listener = Listener()
    with simulator(driver) as running:
        assert_true_to_position(scan(running, out, listener=listener))
    said = [line for line in running.receiver.log if line != ERRORS]
    first = said.index(reading[0], len(setup))
    assert said[:2] == ["*IDN?", "*CLS"]
    assert [line for line in said[2:first] if "?" not in line] == [s for s in setup if "?" not in s]
    assert set(setup) <= set(said[:first])
    log = list(running.receiver.log)
    start = log.index(reading[0], first)
    assert log[start:][: 3 * len(reading) + 4] == [*3 * [*reading, ERRORS], "*CLS"]
    assert not listener.warnings


@pytest.mark.parametrize("driver", OTHERS)
def test_other_receiver_on_a_serial_line(driver, out):
    setup, reading, leaving = OTHERS[driver]
    with simulator(driver, serial=True) as running:
        assert_true_to_position(scan(running, out))
    said = [line[:2] if line.startswith("#A") else line for line in running.receiver.log]
    assert said == [*setup, *3 * reading, *leaving]


def test_generator(out):
    headers = ["SOUR:FREQ:MODE", "OUTP:MOD", "UNIT:POW", "SOUR:FREQ", "SOUR:POW"]
    queries = [f"{header}?" for header in headers]
    orders = map(" ".join, zip(headers, ["CW", "OFF", "DBM", "600000000", "0"], strict=True))
    confirm = ["SOUR:FREQ?", "SOUR:POW?", "OUTP:STAT?"]
    with simulator(source=True) as running:
        assert_true_to_position(scan(running, out))
    assert list(running.source.log) == [
        *("*IDN?", *checked("*CLS"), ERRORS, *checked("OUTP:STAT 0", *queries, *orders), *confirm),
        *(*checked("OUTP:STAT 1"), *4 * confirm, "OUTP:STAT 0", "OUTP:STAT?"),
        *checked("*CLS", "SOUR:POW?", "SOUR:POW -110", "SOUR:FREQ?", "SOUR:FREQ +1000000000"),
        *checked("UNIT:POW?", "OUTP:MOD?", "OUTP:MOD ON", "SOUR:FREQ:MODE?", *queries[::-1]),
    ]


def test_prologix_adapter(out):
    with simulator(gpib=True) as running:
        assert_true_to_position(scan(running, out, receiver={"setup": ("SENS:AVER:COUN +4",)}))
    opening = "savecfg 0,mode 1,auto 0,eoi 1,eos 3,eot_enable 0,read_tmo_ms 3000,ver,addr 16,clr"
    said = list(running.adapter.log)
    assert said[:13] == [*(f"++{c}" for c in opening.split(",")), "*IDN?", "++read eoi", "*CLS"]
    assert said[said.index("READ?") :][:4] == ["READ?", "++read eoi", ERRORS, "++read eoi"]
    assert "SENS:AVER:COUN \x1b+4" in said


def test_rotctld(out):
    with simulator() as running:
        scan(running, out)
    moves = [line for angle in (0, 10, 20) for line in ("p", f"P {angle} 0", "p", "p", "p")]
    assert list(running.positioner.log) == ["p", "_", "\\dump_state", "\\dump_caps", *moves]


def test_ets_2090(out):
    with simulator(positioner="ets-2090") as running:
        assert_true_to_position(scan(running, out, start=0.5, stop=21), (0.5, 10.5, 20.5))
    moves = [
        line
        for at in (0.5, 10.5, 20.5)
        for line in ("*OPC?", "CP?", f"SK {at}", *3 * ["*OPC?", "CP?"])
    ]
    assert list(running.positioner.log) == ["*IDN?", "N2", *moves]


def test_grbl_slide_on_a_serial_line(out):
    with simulator(positioner="grbl", serial=True) as running:
        assert_true_to_position(scan(running, out, unit="mm"))
    log = list(running.positioner.log)
    # How many reports it asks for in a row depends on the clock.
    said = [line for at, line in enumerate(log) if line != "?" or log[at - 1][:2] == "G1"]
    moves = [line for at in (0, 10, 20) for line in (f"G1 X{at}.000 F1200", "?")]
    assert said == ["$I", "$$", "$G", "S201", "G21 G90", *moves]


@pytest.mark.parametrize(
    "driver",
    ["keysight-pna", "keysight-ena", "copper-mountain", "keysight-fieldfox", "rs-znb", "litevna"],
)
def test_sweep(driver, out):
    with simulator(driver) as running:
        rows = scan(running, out, frequencies=SWEEP)
    assert "phase_deg" in rows
    assert_true_to_position(rows, frequencies=SWEEP)


@pytest.mark.parametrize("driver", RECEIVERS)
def test_slow_sweeps_and_slews_are_waited_for(driver, out):
    with simulator(driver, sweep_time=0.02, speed=500) as running:
        assert_true_to_position(scan(running, out, stop=10), (0, 10))
