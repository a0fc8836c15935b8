"""One seeded scan with random faults, restarts and real kills, resumed until it is complete.

Each level tells where the simulated axis truly stood, and the motor records where it has been.
"""

import json
import multiprocessing
import random
import re
import sys
import threading
import time
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
from serial.urlhandler import protocol_socket

from tests.instruments.helpers import level_at, range_for, simulator, table, wait_for
from vantenna_instruments import RECEIVERS, InstrumentError, Scan, SettingsError
from vantenna_instruments.positioners import arrival, grbl, grbl_protocol
from vantenna_instruments.simulator import Faults

COUNT, STEP = 12, 10
SWEEP = (500e6, 600e6, 700e6)
TIMEOUT = 0.1
CHANCES = {
    "late-reply": 0.002,
    "dropped-connection": 0.004,
    "overload": 0.04,
    "stalled-motor": 0.02,
    "failed-poll": 0.05,
    "restart": 0.004,
}
SCALAR = ("power", "spectrum", "x-series", "dsa", "ssa", "tinysa")
#: The exit status of a run that was refused.
REFUSED = 2


@dataclass
class Tally:
    faults: list[str]
    kills: int = 0
    torn: int = 0
    runs: int = 0
    #: Times that the operator had to say where the axis stood.
    vouched: int = 0
    #: Positions read off target.
    short: int = 0


def _capture(range_, path, at):
    grbl_protocol._REPORT_EVERY, grbl._BOOT, arrival._QUIET, arrival._WATCH = 0.005, 0.05, 0.05, 0.2
    # pyserial waits 0.3 s whenever it closes a socket.
    protocol_socket.time = SimpleNamespace(sleep=lambda _: time.sleep(0.01))
    try:
        Scan(range_).capture(path, resume=True, at=at)
    except SettingsError as error:
        if "--at" not in str(error):
            raise
        sys.exit(REFUSED)
    except InstrumentError:
        pass


def _context():
    """Children that start quickly, and do not inherit the simulator's threads."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["vantenna_instruments", "pandas", "pyvisa_py", __name__])
    return context


def _arrange(running, dice):
    """Choose the controller's habits, and a scan whose limits leave no room for a wrong move."""
    device, driver = running.positioner.device, running.positioner_driver
    start, step, settings = dice.choice([0, -50]), STEP, {}
    if driver == "rotctld" and start == 0:
        device.model = dice.choice([1, 603])
    if driver == "ets-2090" and start == 0:
        step = 30  # so that the shortest way back is not the way that it came
    if driver == "grbl":
        device.restarts_on_opening = dice.random() < 0.6
        device.settings[13] = dice.random() < 0.3
        if dice.random() < 0.5:
            device.fit_homing_switch(200)
            device.options = dice.choice(["V", "VH", "VZ"])
            device.settings[23] = downwards = dice.random() < 0.5
            start, settings = 0 if downwards else -step * (COUNT - 1), {"home": True}
    ends = [start, start + step * (COUNT - 1)]
    settings |= {"minimum": ends[0], "maximum": ends[1]}
    running.bench.motor.place(dice.randint(*ends))
    if driver == "grbl":
        device.restart()
    first, last = ends[:: dice.choice([1, -1])]
    unit = "mm" if driver == "grbl" else "deg"
    return {"unit": unit, "start": first, "stop": last, "step": step, "positioner": settings}


def survive(seed, path):
    """Raises AssertionError if a reading is lost, doubled or misplaced, or a limit is passed."""
    dice = random.Random(seed)
    receiver = RECEIVERS[seed % len(RECEIVERS)]
    positioner = dice.choice(["rotctld", "ets-2090", "grbl", "grbl"])
    scalar = any(word in receiver for word in SCALAR)
    source = scalar and dice.random() < 0.5
    gpib = not re.search("vna|tinysa", receiver) and dice.random() < 0.25
    frequencies = SWEEP if (source or not scalar) and dice.random() < 0.5 else (600e6,)
    faults = Faults(CHANCES, seed=seed, lateness=1.5 * TIMEOUT)
    # A spectrum analyser's trace is too long to come down a serial line within the timeout.
    serial = not re.search("x-series|dsa|ssa", receiver) and dice.random() < 0.15
    links = {"source": source, "gpib": gpib, "serial": serial}
    tally = Tally([])
    with simulator(receiver, positioner, faults=faults, speed=2000, **links) as running:
        plan = _arrange(running, dice) | {"repeats": dice.choice([1, 2])}
        range_ = range_for(running, timeout=TIMEOUT, frequencies=frequencies, **plan)
        range_ = replace(range_, plan=replace(range_.plan, revisit=dice.choice([0, 5])))
        _run_to_the_end(running, range_, path, dice, tally)
        low, high = running.bench.motor.swept
    limits = range_.positioner
    assert limits.minimum - 0.01 <= low <= high <= limits.maximum + 0.01, f"swept {low} to {high}"
    tally.short = _judge(path, range_)
    tally.faults = [fault for fault, _ in faults.struck]
    return tally


def _run_to_the_end(running, range_, path, dice, tally):
    fuse, motor, planned, at = _Fuse(running), running.bench.motor, dice.randint(1, 3), None
    while not (path.exists() and b"\n# complete: " in path.read_bytes()):
        tally.runs += 1
        assert tally.runs < 60, "it never finished"
        child = _context().Process(target=_capture, args=(range_, path, at))
        fuse.light(child, dice.randint(20, 200) if tally.kills < planned else None)
        child.start()
        child.join(120)
        assert child.exitcode is not None, "it hung"
        assert child.exitcode in (0, REFUSED) or fuse.burnt.is_set(), "it crashed"
        wait_for(lambda: not any(server.clients for server in running.servers))
        wait_for(lambda: motor.jammed or not motor.running)
        # The operator reads the true position off the scale, but only when the scan asks for it.
        at = motor.position if child.exitcode == REFUSED else None
        tally.vouched += at is not None
        if child.exitcode not in (0, REFUSED):
            tally.kills += 1
            if dice.random() < 0.5:  # a power cut
                if running.positioner_driver == "grbl":
                    running.positioner.device.restart()
                if path.exists():
                    path.write_bytes(path.read_bytes()[: -dice.randint(1, 60)])
                    tally.torn += 1


def _judge(path, range_):
    rows, plan, frequencies = table(path), range_.plan, range_.receiver.frequencies
    if plan.unit == "mm":
        commanded, place = rows.commanded_m * 1e3, rows.position_m * 1e3
    else:  # a continuous table reads 350° for −10°
        commanded = rows.commanded_deg
        place = commanded + (rows.angle_deg - commanded + 180) % 360 - 180
    targets = [plan.target(index) for index in range(COUNT)]
    np.testing.assert_allclose(commanded, np.repeat(targets, len(frequencies)), atol=1e-6)
    assert list(rows.frequency_hz) == [*frequencies] * COUNT
    # A motor that jams within the tolerance has arrived, and its row says where.
    miss = (place - commanded).abs()
    assert miss.max() <= plan.tolerance + 1e-6
    np.testing.assert_allclose(rows.level_db, level_at(place, rows.frequency_hz), atol=0.006)
    visits = list(map(json.loads, re.findall("# revisit: (.*)", path.read_text(encoding="ascii"))))
    assert not plan.revisit or {5, 10, 12} <= {visit["after"] for visit in visits}
    for visit in visits:
        true = level_at(plan.start, np.array(frequencies))
        np.testing.assert_allclose(visit["level_db"], true, atol=plan.tolerance / 10 + 0.006)
    return rows["index"][miss > 0.01].nunique()


class _Fuse:
    """Kills the capture when the instruments have heard a set number of commands."""

    def __init__(self, running):
        self.burnt = threading.Event()
        self._child = self._left = None
        for server in (running.receiver, running.positioner):
            server.device.answer = self._counting(server.device.answer)

    def light(self, child, commands):
        self._child, self._left = child, commands
        self.burnt.clear()

    def _counting(self, answer):
        def count(command):
            if self._left is not None:
                self._left -= 1
                if self._left <= 0 and self._child.pid:
                    self._left = None
                    self.burnt.set()
                    self._child.kill()
            return answer(command)

        return count
