"""Measure NEC-2 antennas as `vantenna design` plans it, fit them, and print a Markdown table.

    python -m benchmarks.design_plan [MODEL]

The fit is told the distance and pivot, wrong by as much as docs/measuring.md allows.
"""

import math
import sys
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from benchmarks import nec_range as nec
from vantenna.core.arrays import to_db
from vantenna.core.measurement import Current
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.workflows.design.dimensions import Dimensions
from vantenna.workflows.design.measuring import measuring_plan
from vantenna.workflows.fit import fit_experiment

ANTENNAS = 20
LOADS = np.geomspace(150, 900, 120)


def scan(v: nec.V, step: float, rng: np.random.Generator) -> Current:
    """The current at every `step` along the arm."""
    _, z, wave, _ = nec.solved(v)
    position = np.arange(z[0], z[-1], step)
    read = nec.RECEIVER.read(CubicSpline(z, wave)(position) / np.abs(wave).max(), rng)
    return Current(position=position, level_db=to_db(read), phase=np.angle(read), simulated=True)


def trials(v: nec.V, model: str, rng: np.random.Generator) -> dict[str, list[float]]:
    """For each way: Δ's error and half-width, backward wave over the least, and `poor`."""
    plan = measuring_plan(
        Dimensions(SPEED_OF_LIGHT, v.arm, v.end, v.radius, math.radians(v.apex), 0)
    )
    waves = nec.backward_waves(v, LOADS)

    def pattern(distance: float, step: float, stated: bool = True):
        told = {
            "distance": distance * (1 + rng.uniform(-0.02, 0.02)),
            "pivot": plan.pivot_m + (v.arm + v.end) * rng.uniform(-0.01, 0.01),
        }
        seen = replace(v, distance=distance, pivot=plan.pivot_m)
        return nec.pattern(seen, rng, step, **(told if stated else {}))

    ways = {
        "As planned": pattern(plan.distance_m, plan.angle_step_deg),
        "At the least distance": pattern(plan.least_distance_m, plan.angle_step_deg),
        "In steps of 1°": pattern(plan.distance_m, 1.0),
        "In steps three times the plan's": pattern(plan.distance_m, 3 * plan.angle_step_deg),
        "Distance and pivot not stated": pattern(
            plan.distance_m, plan.angle_step_deg, stated=False
        ),
        "Current alone, as planned": scan(v, plan.probe_step_m, rng),
    }
    rows = {}
    for name, measurement in ways.items():
        (fit,) = fit_experiment(nec.experiment(v, measurement, model=model))
        apex, load = fit.parameters.get("apex_angle_deg"), fit.derived.get("best_load_ohm")
        found = apex is not None and apex.value is not None
        advised = load.value if load is not None and load.value is not None else math.nan
        rows[name] = [
            abs(apex.value - v.apex) if found else math.nan,
            (apex.high - apex.low) / 2 if found else math.nan,
            float(np.interp(advised, LOADS, waves) / waves.min()),
            fit.verdict == "poor",
        ]
    return rows


def main(model: str = "loaded") -> None:
    rng = np.random.default_rng(9)
    runs = [trials(nec.V.draw(rng), model, rng) for _ in range(ANTENNAS)]
    print(f"| `{model}`, median (worst) | Δ error, ° | Half-width, ° | Backward wave | `poor` |")
    print("| --- | --- | --- | --- | --- |")
    for name in runs[0]:
        *columns, poor = np.array([run[name] for run in runs]).T
        cells = [
            "–" if np.isnan(c).all() else f"{np.nanmedian(c):.2f} ({np.nanmax(c):.2f})"
            for c in columns
        ]
        print(f"| {name} | {' | '.join(cells)} | {poor.sum():.0f} of {ANTENNAS} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
