"""A sweep of 201 frequencies by 360 angles: its cost against single fits, memory and report size.

The data are simulated. Run it on Linux or macOS, where a child process's peak memory is known.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from simulated import FULL_TURN, Truth

import vantenna

ANTENNA = Truth(arm_length=1.0, end_length=0.125)
FREQUENCIES = np.linspace(450e6, 750e6, 201)


def write_files(folder: Path) -> list[Path]:
    """The sweep as one long table, and an experiment for each of its frequencies alone."""
    rng, cuts, singles = np.random.default_rng(6), [], []
    for i, frequency in enumerate(FREQUENCIES):
        truth = replace(ANTENNA, frequency=frequency)
        pattern = truth.pattern(rng)
        singles.append(truth.save(pattern, folder / str(i)))
        columns = {"angle_deg": FULL_TURN, "frequency_hz": frequency, "level_db": pattern.level_db}
        cuts.append(pd.DataFrame(columns).round(3))
    pd.concat(cuts).to_csv(folder / "sweep.csv", index=False, encoding="utf-8")
    (folder / "sweep.toml").write_text(
        '# Simulated.\n[antenna]\narm_length = "1 m"\nend_length = "125 mm"\nload = "470 ohm"\n'
        '[[pattern]]\nfile = "sweep.csv"\n',
        encoding="utf-8",
    )
    return singles


def main(folder: Path) -> None:
    singles = write_files(folder)
    vantenna.fit(singles[0])
    apart = together = float("inf")
    for _ in range(3):
        start = time.process_time()
        for single in singles:
            vantenna.fit(single)
        middle = time.process_time()
        fits = vantenna.fit_all(folder / "sweep.toml")
        apart, together = min(apart, middle - start), min(together, time.process_time() - middle)
    worst = max(abs(ANTENNA.error(fit, "apex_angle_deg")) for fit in fits)

    start = time.perf_counter()
    command = [sys.executable, "-m", "vantenna", "fit", "sweep.toml", "--out", "report"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    size = sum(file.stat().st_size for file in (folder / "report").iterdir()) / 1e6
    print(
        f"{len(fits)} frequencies cost {together / apart:.2f} times as many single fits; "
        f"the worst Δ is off by {worst:.2f}°.\n"
        f"The whole command took {seconds:.0f} s and {megabytes:.0f} MB; "
        f"the report is {size:.1f} MB."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
