"""Time for each position of a capture when motion and measurement take none.

Run from the repository root: python benchmarks/capture_overhead.py
The figures include the simulator's own work, and writing each position through to the disk.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from vantenna_instruments import (
    Connection,
    Observer,
    Plan,
    PositionerSettings,
    Range,
    ReceiverSettings,
    Scan,
)
from vantenna_instruments.simulator import RECEIVERS, Bench, Simulator

CASES = [
    *((receiver, "rotctld", 1) for receiver in RECEIVERS),
    ("keysight-pna", "rotctld", 201),
    ("keysight-pna", "ets-2090", 1),
    ("keysight-pna", "grbl", 1),
]


class Stopwatch(Observer):
    def __init__(self):
        self.times = []

    def advanced(self, done, point):
        self.times.append(time.perf_counter())


def milliseconds(receiver, positioner, points, path):
    bench = Bench(lambda _, frequencies: np.full(len(frequencies), 0.01 + 0.02j), noise_db=-80)
    frequencies = tuple(np.linspace(600e6, 700e6, points))
    with Simulator(bench, receiver, positioner) as running:
        range_ = Range(
            ReceiverSettings(receiver, Connection(running.receiver.resource), frequencies),
            PositionerSettings(positioner, Connection(running.positioner.resource)),
            Plan("deg", 0, 10 if positioner == "grbl" else 359, 1),
        )
        Scan(range_, watch := Stopwatch()).capture(path, rezeroed=True)
    return np.diff(watch.times) * 1e3


def main():
    print(f"{'receiver':22}{'positioner':12}{'points':>6}{'mean ms':>9}{'median':>8}{'95 %':>8}")
    # Beside this file, since the system's temporary folder may be in memory.
    with tempfile.TemporaryDirectory(dir=Path(__file__).parent) as folder:
        for number, (receiver, positioner, points) in enumerate(CASES):
            each = milliseconds(receiver, positioner, points, Path(folder, f"{number}.csv"))
            median, slow = np.percentile(each, [50, 95])
            print(
                f"{receiver:22}{positioner:12}{points:6}{each.mean():9.2f}{median:8.2f}{slow:8.2f}"
            )


if __name__ == "__main__":
    main()
