"""One seeded scan with random faults and real kills, resumed until it is complete."""

import multiprocessing
import random
import threading
from contextlib import suppress
from dataclasses import dataclass, replace

from tests.instruments.helpers import SWEEP, level_at, range_for, simulator, table
from vantenna_instruments import RECEIVERS, InstrumentError, Scan
from vantenna_instruments.positioners import grbl
from vantenna_instruments.simulator import Faults

POSITIONS = range(10, 130, 10)
TIMEOUT = 0.1
CHANCES = {"late-reply": 0.004, "dropped-connection": 0.01, "overload": 0.08, "stalled-motor": 0.02}
SCALAR = ("power", "spectrum", "x-series", "dsa", "ssa")


@dataclass
class Tally:
    faults: list[str]
    kills: int = 0
    torn: int = 0
    runs: int = 0
    #: Positions read off target.
    short: int = 0


def _capture(range_, path):
    grbl._REPORT_EVERY = 0.005
    with suppress(InstrumentError):
        Scan(range_).capture(path, resume=True, rezeroed=True)


def _context():
    """Children that start quickly, and do not inherit the simulator's threads."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["vantenna_instruments", "pandas", "pyvisa_py", __name__])
    return context


def survive(seed, path):
    """Raises AssertionError if a position is lost, doubled or holds another's reading."""
    dice = random.Random(seed)
    receiver = RECEIVERS[seed % len(RECEIVERS)]
    positioner = dice.choice(["rotctld", "ets-2090", "grbl"])
    scalar = any(word in receiver for word in SCALAR)
    frequencies = (600e6,) if scalar or dice.random() < 0.5 else SWEEP
    faults = Faults(CHANCES, seed=seed, lateness=1.5 * TIMEOUT)
    tally = Tally([])
    with simulator(receiver, positioner, faults=faults, speed=2000) as running:
        range_ = range_for(running, timeout=TIMEOUT, frequencies=frequencies, start=10, stop=120)
        range_ = replace(range_, plan=replace(range_.plan, repeats=dice.choice([1, 2])))
        fuse = _Fuse(running)
        planned = dice.randint(1, 3)
        while not (path.exists() and b"\n# complete: " in path.read_bytes()):
            tally.runs += 1
            assert tally.runs < 40, f"seed {seed} never finished"
            child = _context().Process(target=_capture, args=(range_, path))
            fuse.light(child, dice.randint(20, 110) if tally.kills < planned else None)
            child.start()
            child.join(120)
            assert child.exitcode is not None, f"seed {seed} hung"
            assert child.exitcode == 0 or fuse.burnt.is_set(), f"seed {seed} crashed"
            if child.exitcode:
                tally.kills += 1
                if path.exists() and dice.random() < 0.5:  # as a power cut would leave it
                    path.write_bytes(path.read_bytes()[: -dice.randint(1, 60)])
                    tally.torn += 1
    rows = table(path)
    assert list(rows.commanded_deg) == [angle for angle in POSITIONS for _ in frequencies]
    assert list(rows.frequency_hz) == [*frequencies] * len(POSITIONS)
    # A motor that jams within the tolerance has arrived, and its row says where.
    miss = (rows.angle_deg - rows.commanded_deg).abs()
    assert miss.max() <= range_.plan.tolerance
    assert (rows.level_db - level_at(rows.angle_deg, rows.frequency_hz)).abs().max() < 0.006
    tally.short = rows["index"][miss > 0].nunique()
    tally.faults = [fault for fault, _ in faults.struck]
    return tally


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
