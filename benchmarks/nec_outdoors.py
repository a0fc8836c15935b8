"""Sloping Vs in nec2c: with their resistors to ground rods, or with end sections over soil.

The deck and the reading of the output are this file's own, and its meshes are drawn at random.
Lengths are in metres.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from benchmarks.nec_runs import run_nec, table
from vantenna.core.arrays import Complexes, Floats


@dataclass(frozen=True)
class Outdoor:
    """With no end section it is grounded, over perfect ground; with one, over average soil."""

    arm: float
    apex: float
    height: float
    tip_height: float
    radius: float
    load: float
    rod: float
    #: The length of a segment, and of the feed wire.
    step: float
    end: float = 0.0
    #: The resistor is at the top of the post and the rod at its foot, and not both halfway.
    apart: bool = False
    #: NEC-2's model of the soil: 2 for Sommerfeld's, and 0 for reflection coefficients.
    soil_model: int = 2

    @classmethod
    def draw(cls, rng: np.random.Generator) -> "Outdoor":
        return cls(
            arm=rng.uniform(50, 100),
            apex=rng.uniform(40, 75),
            height=rng.uniform(9, 18),
            tip_height=rng.uniform(1, 2.5),
            radius=rng.uniform(0.7e-3, 1.5e-3),
            load=rng.uniform(150, 650),
            rod=rng.uniform(20, 150),
            step=rng.uniform(0.7, 1.1),
        )


def run(v: Outdoor, requests: list[str]) -> str:
    """nec2c's output. Tag 2 is the left arm."""
    length, across = v.arm + v.end, math.sin(math.radians(v.apex) / 2)
    down = (v.height - v.tip_height) / length
    ahead, start = math.sqrt(1 - across**2 - down**2), v.step / 2 / across

    def at(along: float, side: int, z: float | None = None) -> str:
        up = v.height - along * down if z is None else z
        return f"{along * ahead:.5f} {side * along * across:.5f} {up:.5f}"

    wires, loads = [f"1 1 {at(start, -1)} {at(start, 1)}"], []
    knots = [start, v.arm - v.step / 2, v.arm + v.step / 2, length] if v.end else [start, length]
    for tag, side in ((2, 1), (5, -1)):
        for i, (a, b) in enumerate(pairwise(knots)):
            wires.append(f"{tag + i} {round((b - a) / v.step)} {at(a, side)} {at(b, side)}")
        if v.end:
            loads.append(f"{tag + 1} 1 1 {v.load:.3f}")
            continue
        count = 3 if v.apart else 1 + 2 * int(v.tip_height / v.step / 2)
        wires.append(f"{tag + 1} {count} {at(length, side)} {at(length, side, 0.0)}")
        places = (1, count) if v.apart else (count // 2 + 1,) * 2
        loads += [
            f"{tag + 1} {n} {n} {r:.3f}" for n, r in zip(places, (v.load, v.rod), strict=True)
        ]
    cards = ["CE", *(f"GW {wire} {v.radius:.6f}" for wire in wires), "GE 1"]
    cards += [
        f"GN {v.soil_model} 0 0 0 13 0.005" if v.end else "GN 1",
        *(f"LD 4 {load} 0" for load in loads),
    ]
    return run_nec("\n".join([*cards, "EX 0 1 1 0 1 0", *requests, "EN", ""]))


def _at(hertz: float) -> str:
    return f"FR 0 1 0 0 {hertz / 1e6:.6f} 0"


def _pattern_rows(output: str, count: int) -> list[list[str]]:
    return [line.split() for line in output.split("RADIATION PATTERNS")[1].splitlines()][5:][:count]


def beam(v: Outdoor, hertz: float) -> tuple[float, float]:
    """The gain in dBi, and the take-off angle in degrees."""
    rows = _pattern_rows(run(v, [_at(hertz), "RP 0 360 1 1000 0 0 0.25 0"]), 360)
    theta, gain = np.array([(row[0], row[4]) for row in rows], dtype=float).T
    return float(gain.max()), 90 - float(theta[gain == gain.max()].mean())


def azimuth_cut(v: Outdoor, hertz: float, elevation: float) -> Complexes:
    """The horizontal far field every 2° from −180°, at an elevation in degrees."""
    rows = _pattern_rows(
        run(v, [_at(hertz), f"RP 0 1 180 1000 {90 - elevation:.3f} -180 0 2"]), 180
    )
    size, phase = np.array([row[-2:] for row in rows], dtype=float).T
    return size * np.exp(1j * np.radians(phase))


def current(v: Outdoor, hertz: float) -> tuple[Floats, Complexes]:
    """Metres from the apex along one arm up to the resistor or the post, and the current there."""
    rows = table(run(v, [_at(hertz), "XQ"]), "CURRENTS AND LOCATION", 8)
    real, imaginary = rows[rows[:, 1] == 2, 6:].T
    start = v.step / 2 / math.sin(math.radians(v.apex) / 2)
    stop = v.arm - (v.step / 2 if v.end else 0.0)
    return start + (stop - start) * (np.arange(len(real)) + 0.5) / len(real), real + 1j * imaginary


def input_impedances(v: Outdoor, hertz: Floats) -> Complexes:
    """In ohms, at evenly spaced frequencies."""
    sweep = f"FR 0 {len(hertz)} 0 0 {hertz[0] / 1e6:.6f} {(hertz[1] - hertz[0]) / 1e6:.6f}"
    title = "ANTENNA INPUT PARAMETERS"
    parts = run(v, ["PT -1", sweep, "XQ"]).split(title)[1:]
    return np.array([complex(*table(title + part, title, 8)[0, 6:]) for part in parts])
