"""Everything each driver says, in order: its setup, then what it repeats at each position."""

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
        [":INST:SEL SA", ":CONF:SAN", *CENTRED, ":FORM REAL,64", ":FORM:BORD SWAP", "FREQ:CENT?",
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
# fmt: on


def test_every_driver_is_listed_here():
    assert {*SCPI, "nanovna"} == set(RECEIVERS)
    assert POSITIONERS == ("rotctld", "grbl", "ets-2090", "manual")


@pytest.mark.parametrize("driver", SCPI)
def test_scpi_receiver(driver, out):
    setup, reading = SCPI[driver]
    listener = Listener()
    with simulator(driver) as running:
        assert_true_to_position(scan(running, out, listener=listener))
    assert list(running.receiver.log) == [
        "*IDN?",
        *checked("*CLS", *setup),
        *3 * [*reading, ERRORS],
    ]
    assert not listener.warnings


def test_nanovna_on_a_serial_line(out):
    with simulator("nanovna", serial=True) as running:
        assert_true_to_position(scan(running, out))
    reading = "scan 600000000 600000000 2 5"
    assert list(running.receiver.log) == ["", "version", *3 * [reading], "resume"]


def test_rotctld(out):
    with simulator() as running:
        scan(running, out)
    moves = [line for angle in (0, 10, 20) for line in (f"P {angle} 0", "p", "p", "p")]
    assert list(running.positioner.log) == ["p", "_", "\\dump_state", *moves]


def test_ets_2090(out):
    with simulator(positioner="ets-2090") as running:
        assert_true_to_position(scan(running, out, start=0.5, stop=21), (0.5, 10.5, 20.5))
    moves = [line for at in (0.5, 10.5, 20.5) for line in (f"SK {at}", *3 * ["*OPC?", "CP?"])]
    assert list(running.positioner.log) == ["*IDN?", "N2", *moves]


def test_grbl_slide_on_a_serial_line(out):
    with simulator(positioner="grbl", serial=True) as running:
        assert_true_to_position(scan(running, out, unit="mm"))
    log = list(running.positioner.log)
    # How many reports it asks for in a row depends on the clock.
    said = [line for at, line in enumerate(log) if at == 0 or line != log[at - 1]]
    moves = [line for at in (0, 10, 20) for line in (f"G1 X{at}.000 F1200", "?")]
    assert said == ["?", "$$", "$I", "G21 G90", *moves]


@pytest.mark.parametrize(
    "driver",
    ["keysight-pna", "keysight-ena", "copper-mountain", "keysight-fieldfox", "rs-znb", "nanovna"],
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
