"""Outdoor designs against NEC-2, and the time that one takes over real soil. Needs nec2c.

python -m benchmarks.design_outdoors [ANTENNAS [SEED]]
"""

import math
import os
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np

import vantenna
from benchmarks import nec_outdoors
from benchmarks.fit_on_ranges import print_heading
from benchmarks.nec_outdoors import Outdoor
from vantenna.core.units import SPEED_OF_LIGHT

_TIMED = (
    "design --band 7:21MHz --arm-length 100m --wire-radius 1mm --height 15m --tip-height 1.5m "
    "--termination ground --no-report --soil"
)


def errors(v: Outdoor, hertz: float) -> tuple[float, float]:
    """Of the gain in dB, and of the take-off angle in degrees; NaN if NEC-2 itself fails."""
    designed = vantenna.design(
        hertz,
        arm_length=v.arm,
        wire_radius=v.radius,
        apex_angle=v.apex,
        height=v.height,
        tip_height=v.tip_height,
        load=v.load,
        end_length=v.end or None,
        termination="end-section" if v.end else "ground",
        soil="average" if v.end else "perfect",
        ground_resistance=None if v.end else v.rod,
    )
    gain, takeoff = nec_outdoors.beam(v, hertz)
    if gain < -99:
        return math.nan, math.nan
    return abs(designed.gain_dbi - gain), abs(designed.takeoff_angle_deg - takeoff)


def row(name: str, antennas: list[Outdoor], frequencies: list[float]) -> str:
    found = np.array(list(map(errors, antennas, frequencies))).T
    cells = [f"{np.nanmedian(column):.2f}, {np.nanmax(column):.2f}" for column in found]
    return f"| {' | '.join([name, *cells, str(np.isnan(found[0]).sum())])} |"


def first_run_seconds(soil: str) -> float:
    """A whole command, with none of the solver's tables of the soil on disk."""
    command, start = [sys.executable, "-m", "vantenna", *_TIMED.split(), soil], time.perf_counter()
    uncached = os.environ | {"MOMWIRE_SOMM_CACHE": "0"}
    subprocess.run(command, env=uncached, check=True, capture_output=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:3], *("40", "400")[len(sys.argv[1:3]) :]])
    rng = np.random.default_rng(seed)
    print_heading(f"{count} antennas each", "Gain error, dB", "Take-off error, °", "NEC-2 failed")
    for name, waves in (("Grounded, perfect ground", 0.0), ("End sections, average soil", 0.25)):
        frequencies = rng.uniform(7e6, 21e6, count).tolist()
        antennas = [replace(Outdoor.draw(rng), end=waves * SPEED_OF_LIGHT / f) for f in frequencies]
        print(row(name, antennas, frequencies), flush=True)
    simpler = [replace(v, soil_model=0) for v in antennas]
    print(row("The same, by NEC-2's reflection coefficients", simpler, frequencies), flush=True)
    for name in ("perfect", "good", "average", "poor"):
        print(f"7 to 21 MHz over {name} ground: {first_run_seconds(name):.0f} s", flush=True)
