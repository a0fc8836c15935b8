"""The time that sweeps take, against another checkout of vantenna. Needs nec2c.

    python -m benchmarks.fit_sweep [CHECKOUT]

The antenna is solved by NEC-2, and stands in a simulated room of four echoes. Times are the CPU
time of the whole command, report included, and the least of three runs in turn with the other's.
Run it on Linux or macOS, which know a child's time.
"""

import math
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import gating
from vantenna.workflows.design.deck import nec_deck
from vantenna.workflows.design.dimensions import Dimensions

ANTENNA = Dimensions(gating.CENTRE, 0.75, 0.083, 0.0005, math.radians(66), 390)
HERTZ = gating.CENTRE * np.linspace(0.67, 1.33, 201)
FLAGS = ("--arm-length", "0.75m", "--end-length", "83mm", "--wire-radius", "0.5mm")


def write_sweeps(folder: Path) -> dict[str, list[str]]:
    """Each sweep's file, and the flags that fit it."""
    rng, field = np.random.default_rng(6), gating.swept(nec_deck(ANTENNA), HERTZ).field
    room = field.copy()
    for wavelengths, level in zip((11, 15, 21, 26), (-14, -18, -16, -20), strict=True):
        delay = np.exp(-2j * math.pi * (HERTZ * wavelengths / gating.CENTRE + rng.random()))
        room += 10 ** (level / 20) * delay * np.roll(field, rng.integers(15, 165), axis=0)
    noise = rng.normal(size=(*room.shape, 2)) @ [1, 1j] * np.abs(field).max() * 10 ** (-50 / 20)
    room = (room + noise) * np.exp(-2j * math.pi * HERTZ * 40e-9)
    whole = gating.write(folder / "whole.csv", room, hertz=HERTZ)
    few = gating.write(folder / "few.csv", room[:, 50:151:10], hertz=HERTZ[50:151:10])
    return {
        "201 frequencies, gated": ["--pattern", str(whole), "--gate", "auto"],
        "11 frequencies, not gated": ["--pattern", str(few)],
    }


def seconds(checkout: Path, arguments: list[str], cache: str) -> float:
    """`cache` is a folder for bytecode, which an installed copy would have."""
    path = os.pathsep.join(str(checkout / part) for part in ("pipeline", "instruments"))
    command = [sys.executable, "-m", "vantenna", "fit", *arguments, *FLAGS, "--load", "390ohm"]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"PYTHONPATH": path, "PYTHONPYCACHEPREFIX": cache}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for title, flags in write_sweeps(Path(name)).items():
            checkouts = [Path(__file__).parents[1], *(Path(one).resolve() for one in sys.argv[1:])]
            runs = [[seconds(one, flags, name) for one in checkouts] for _ in range(3)]
            ours, *others = np.min(runs, axis=0)
            ratios = [ours / other for other in others]
            print(
                f"{title}: {ours:.1f} s", *(f"{x:.2f} times the other's" for x in ratios), sep="; "
            )
