"""The full-wave solver against nec2c, on meshes and feed gaps other than its own.

    python -m benchmarks.design_solver

Patterns are noiseless, so the errors are those of the two solvers alone. The second table tries
the edges of what `check` admits.
"""

import math
import time
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.optimize import least_squares

from benchmarks.nec_runs import LoadSweep, run_nec, table
from vantenna.models.full_wave import solver
from vantenna.models.full_wave.matching import best_load
from vantenna.models.radiation import Sight
from vantenna.theory.apex import optimum_apex_angle
from vantenna.workflows.design.dimensions import Dimensions

FREQUENCY = 299_792_458.0  # so that a metre is a wavelength
ELEVATION = 15.0
#: Some end lengths null the backward wave, and no ratio can be taken to a null.
NULL = 0.02
COLUMNS = ("Δ, deg", "residual %", "R %", "X/R", "gain dB", "Z_in %", "solve/nec2c")


def deck(v: Dimensions, step: float, gap: float, height: float | None) -> str:
    """Segments of `step` metres, and a feed wire of `gap` across the apex."""

    def point(z: float, side: int) -> str:
        x, y = z * math.cos(v.apex_angle / 2), side * z * math.sin(v.apex_angle / 2)
        return f"{x:.7f} {y:.7f} {height or 0}"

    start, h = gap / 2 / math.sin(v.apex_angle / 2), v.arm_length
    marks = [start, h - step / 2, h + step / 2, h + v.end_length] if v.end_length else [start, h]
    wires = [f"1 {point(start, -1)} {point(start, 1)}"] + [
        f"{max(round((b - a) / step), 1)} {point(a, side)} {point(b, side)}"
        for side in (1, -1)
        for a, b in pairwise(marks)
    ]
    cards = ["CE", *(f"GW {i} {w} {v.wire_radius:.4g}" for i, w in enumerate(wires, 1))]
    cards += ["GE 1", "GN 2 0 0 0 13 0.005"] if height else ["GE 0"]
    cards += [f"LD 4 {tag} 1 1 {v.load.real:.5g} 0" for tag in (3, 6) if v.end_length]
    cards += ["EK 0", f"FR 0 1 0 0 {FREQUENCY / 1e6} 0", "EX 0 1 1 0 1 0"]
    return "\n".join([*cards, f"RP 0 1 181 1000 {90 - ELEVATION * bool(height)} 0 0 1", "EN\n"])


def errors(v: Dimensions, step: float, gap: float, height: float | None = None) -> list[float]:
    """What fitting the solver to NEC-2's pattern gets wrong, in the order of `COLUMNS`."""
    start = time.perf_counter()
    output = run_nec(deck(v, step, gap, height))
    nec_time = time.perf_counter() - start
    _, angle, _, gain = table(output, "RADIATION PATTERNS", 4).T
    impedance = complex(*table(output, "ANTENNA INPUT PARAMETERS", 8)[0, 6:])
    field = 10 ** ((gain - gain.max()) / 20)
    sight = Sight(elevation=math.radians(ELEVATION) * bool(height))
    start = time.perf_counter()
    solved = solver.solve(replace(v.wires, height=height), FREQUENCY)
    own_time = time.perf_counter() - start

    def residual(p: np.ndarray) -> np.ndarray:
        load = v.load * complex(1 + p[1], p[2])
        wires = replace(v, apex_angle=v.apex_angle + math.radians(p[0])).wires
        turned = solver.solve(replace(wires, height=height), FREQUENCY)
        model = np.abs(turned.radiation(load, sight)(np.radians(angle)))
        return (1 + p[3]) * model / model.max() - field

    # Weighted as for 0.15 dB of jitter and a floor 45 dB down.
    best = least_squares(lambda p: residual(p) / np.hypot(0.0056, 0.017 * field), np.zeros(4)).x
    return [
        best[0],
        100 * float(np.std(residual(best))),
        100 * best[1],
        best[2] / (1 + best[1]),
        math.nan if height else 10 * math.log10(solved.gain(v.load)) - gain[0],
        100 * abs(solved.input_impedance(v.load) / impedance - 1),
        own_time / nec_time,
    ]


def show(name: str, row: list[float] | np.ndarray) -> None:
    print(f"{name:<26}" + "".join(f"{x:>12.3f}" for x in row), flush=True)


def main() -> None:
    rng = np.random.default_rng(11)
    solver.solve(Dimensions(FREQUENCY, 1, 0, 1e-3, 1.0, 0).wires, FREQUENCY)
    print(" " * 26 + "".join(f"{name:>12}" for name in COLUMNS))
    rows, excess = [], []
    for _ in range(30):
        arm, step = rng.uniform(1.5, 7), 1 / rng.uniform(20, 50)
        apex = optimum_apex_angle(arm) * rng.uniform(0.7, 1.3)
        radius, load = 10 ** rng.uniform(-4.5, -2.7), rng.uniform(200, 700)
        v = Dimensions(FREQUENCY, arm, rng.uniform(0.18, 0.32), radius, apex, load)
        rows.append(errors(v, step, step * rng.uniform(0.7, 1.3)))
        sweep = LoadSweep(v)
        advised = best_load([solver.solve(v.wires, FREQUENCY)])
        least = sweep.backward_wave(sweep.best_load())
        excess.append(sweep.backward_wave(advised) / max(least, NULL))
    show("30 antennas, median", np.median(np.abs(rows), axis=0))
    show("worst", np.abs(rows).max(axis=0))
    print(f"Backward wave with the advised resistor over NEC-2's least: worst {max(excess):.3f}\n")

    usual = Dimensions(FREQUENCY, 2.0, 0.25, 1e-3, math.radians(70), 400)
    edges = {
        "radius 0.005 λ": replace(usual, wire_radius=0.005),
        "radius 0.01 λ": replace(usual, wire_radius=0.01),
        "radius 1e-7 λ": replace(usual, wire_radius=1e-7),
        "end 0.02 λ": replace(usual, end_length=0.02),
        "open-ended": replace(usual, end_length=0.0),
        "open-ended, 5.2 λ": replace(usual, arm_length=5.2, end_length=0.0, apex_angle=0.8),
        "half-wave dipole": replace(usual, arm_length=0.24, end_length=0.0, apex_angle=math.pi),
        "arm 0.1 λ": replace(usual, arm_length=0.1, end_length=0.0, apex_angle=2.0),
        "Δ = 15°": replace(usual, apex_angle=math.radians(15)),
        "tip at 30 λ": replace(usual, arm_length=29.75, apex_angle=math.radians(18)),
    }
    for name, v in edges.items():
        step = 1 / 20 if v.arm_length > 10 else 1 / 60 if v.end_length == 0.02 else 1 / 35
        show(name, errors(v, step, step))
    for height in (0.2, 0.35, 1.0, 2.0):
        show(f"{height} λ over ground", errors(usual, 1 / 35, 1 / 35, height))


if __name__ == "__main__":
    main()
