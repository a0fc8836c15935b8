"""A simulated range whose every level says at which position it was read."""

import socket
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from vantenna_instruments import (
    Connection,
    Observer,
    Plan,
    PositionerSettings,
    Range,
    ReceiverSettings,
    Scan,
    SourceSettings,
)
from vantenna_instruments.simulator import GPIB_ADDRESSES, Bench, Faults, Simulator

SWEEP = (500e6, 550e6, 600e6, 650e6, 700e6)
#: Long enough that a busy machine is not taken for a fault, and short enough to wait out.
PATIENT, HASTY = 10.0, 0.15


def level_at(position, frequency=600e6):
    return -20 - position / 10 - (frequency - 600e6) / 1e8


def phase_at(position, frequency=600e6):
    return position / 4 - frequency / 1e7


def field(position, frequencies):
    turn = np.exp(1j * np.radians(phase_at(position, frequencies)))
    return 10 ** (level_at(position, frequencies) / 20) * turn


def simulator(receiver="keysight-power-meter", positioner="rotctld", **bench):
    links = {key: bench.pop(key, False) for key in ("serial", "source", "gpib")}
    bench.setdefault("faults", Faults(lateness=2 * HASTY))
    return Simulator(Bench(field, **bench), receiver, positioner, **links)


def range_for(
    running, *, timeout=PATIENT, frequencies=(600e6,), receiver=(), positioner=(), **plan
):
    """A scan of 0°, 10° and 20°. `receiver` and `positioner` change their settings."""

    def connection(server):
        direct = Connection(server.resource, timeout, retries=6 if timeout < 1 else 2, pause=0.01)
        role = server.device.role
        if not running.adapter or (
            role == "positioner" and running.positioner_driver != "ets-2090"
        ):
            return direct
        address = f"GPIB0::{GPIB_ADDRESSES[role]}::INSTR"
        return replace(direct, resource=address, adapter=running.adapter.resource)

    measure = ReceiverSettings(running.receiver_driver, connection(running.receiver), frequencies)
    move = PositionerSettings(running.positioner_driver, connection(running.positioner))
    return Range(
        replace(measure, **dict(receiver)),
        replace(move, **dict(positioner)),
        Plan(**{"unit": "deg", "start": 0, "stop": 20, "step": 10} | plan),
        running.source and SourceSettings("scpi-generator", connection(running.source), 0.0, 0.0),
    )


class Listener(Observer):
    """Keeps the warnings, and calls `after[n]` once n positions are on disk."""

    def __init__(self, after=()):
        self.warnings, self.after = [], dict(after)

    def warn(self, message):
        self.warnings.append(message)

    def advanced(self, done, point):
        self.after.get(done, lambda: None)()


def interrupt():
    raise KeyboardInterrupt


def scan(running, path, *, listener=None, resume=False, rezeroed=True, at=None, **settings):
    one = Scan(range_for(running, **settings), listener)
    one.capture(path, resume=resume, rezeroed=rezeroed, at=at)
    return table(path)


def table(path):
    return pd.read_csv(path, comment="#")


def assert_true_to_position(rows, positions=(0, 10, 20), frequencies=(600e6,)):
    """Every position once and in order, each holding its own reading."""
    place = rows.angle_deg if "angle_deg" in rows else rows.position_m * 1e3
    np.testing.assert_allclose(place, np.repeat(positions, len(frequencies)), atol=1e-9)
    np.testing.assert_allclose(rows.frequency_hz, np.tile(frequencies, len(positions)))
    np.testing.assert_allclose(rows.level_db, level_at(place, rows.frequency_hz), atol=2e-4)
    if "phase_deg" in rows:
        np.testing.assert_allclose(rows.phase_deg, phase_at(place, rows.frequency_hz), atol=2e-3)


def rewrite(server, change):
    """Pass each of an instrument's replies through `change(command, reply)`."""
    answer = server.device.answer
    server.device.answer = lambda command: change(command, answer(command))


def range_file(running, path, *, timeout=PATIENT, stop=20, settle=0):
    path.write_text(
        f'frequency = "600 MHz"\n'
        f'[receiver]\ndriver = "{running.receiver_driver}"\n'
        f'resource = "{running.receiver.resource}"\ntimeout = "{timeout} s"\n'
        f'[positioner]\ndriver = "{running.positioner_driver}"\n'
        f'resource = "{running.positioner.resource}"\ntimeout = "{timeout} s"\n'
        f'[scan]\nstart = "0 deg"\nstop = "{stop} deg"\nstep = "10 deg"\nsettle = "{settle} s"\n',
        encoding="utf-8",
    )
    return path


def start_vantenna(*arguments):
    return subprocess.Popen(
        [sys.executable, "-m", "vantenna", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )


def wait_for(condition, patience=60.0):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)


def unused_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
