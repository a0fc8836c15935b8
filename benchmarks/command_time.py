"""How long `vantenna fit` keeps the user waiting, over the time to import its libraries.

python -m benchmarks.command_time [CHECKOUT...]

The data are simulated. Each figure is the median of several runs, taken in turn.
Give the folder of another checkout, such as the first release, to time its sweep as well.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.simulated import FULL_TURN, Truth

EXAMPLE = Path(__file__).resolve().parents[1] / "data" / "two-wavelength" / "experiment.toml"
FIT = ["-m", "vantenna", "fit"]
SWEEP = ["--pattern", "sweep.csv", "--frequency", "all", "--load", "470ohm"]
ARMS = ["--arm-length=1m", "--end-length=125mm"]
RUNS = {
    "import lmfit, pandas, matplotlib": ["-c", "import lmfit, pandas, matplotlib"],
    "import lmfit, pandas, matplotlib.pyplot": ["-c", "import lmfit, pandas, matplotlib.pyplot"],
    "One fit, up to its summary": [*FIT, str(EXAMPLE), "--no-report"],
    "One fit and its report": [*FIT, str(EXAMPLE), "--out", "one"],
    "11 frequencies and their report": [*FIT, *SWEEP, *ARMS],
}
ROUNDS = 4


def write_sweep(path: Path) -> None:
    rng, cuts = np.random.default_rng(6), []
    for frequency in np.linspace(450e6, 750e6, 11):
        truth = replace(Truth(arm_length=1.0, end_length=0.125), frequency=frequency)
        level = truth.pattern(rng).level_db
        cuts.append(
            pd.DataFrame({"angle_deg": FULL_TURN, "frequency_hz": frequency, "level_db": level})
        )
    pd.concat(cuts).round(3).to_csv(path, index=False, encoding="utf-8")


def seconds(arguments: list[str], folder: Path) -> tuple[float, float]:
    """On the clock, and of CPU time (which Windows does not count for a child)."""
    # An installed package has its bytecode, so let the first run write it.
    environment = os.environ | {"PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    environment |= {"PYTHONDONTWRITEBYTECODE": "", "OPENBLAS_NUM_THREADS": "1"}
    start, used = time.perf_counter(), sum(os.times()[2:4])
    command = [sys.executable, *arguments]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - used


def other_sweep(checkout: Path) -> list[str]:
    roots = [str(checkout.resolve() / name) for name in ("pipeline", "instruments")]
    start = f"import sys; sys.path[:0] = {roots}; from vantenna.cli import main; main()"
    return ["-c", start, "fit", *SWEEP, *ARMS, "--out", "other"]


def main(folder: Path) -> None:
    write_sweep(folder / "sweep.csv")
    runs = RUNS | {f"The sweep in {name}": other_sweep(Path(name)) for name in sys.argv[1:]}
    rounds = [[seconds(arguments, folder) for arguments in runs.values()] for _ in range(ROUNDS)]
    usual = np.median(rounds[1:], axis=0)
    print("| | Seconds | Ratio | Ratio in CPU time |\n|---|---|---|---|")
    for name, times in zip(runs, usual, strict=True):
        clock, cpu = times / usual[0]
        print(f"| {name} | {times[0]:.1f} | {clock:.2f} | {cpu:.2f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
