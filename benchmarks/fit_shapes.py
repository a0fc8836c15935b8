"""Fits to NEC-2 antennas with a wide feed, a slope, an image plane or a horn. Needs nec2c.

    python -m benchmarks.fit_shapes [ANTENNAS [SEED [WORD...]]]

Words pick the rows whose names hold them. The decks are this file's own. Lengths are in
wavelengths, which are one metre.
"""

import math
import sys
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.special import modfresnelm

from benchmarks import nec_range
from benchmarks.fit_on_ranges import HEADING, accuracy_cells, ideal, near, print_heading
from benchmarks.nec_range import RECEIVER, V
from benchmarks.nec_runs import run_nec, table
from vantenna.core.arrays import Complexes, Floats, to_db
from vantenna.core.measurement import Pattern
from vantenna.core.range import Range
from vantenna.core.result import FitResult
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.workflows.fit import fit_experiment

Rng = np.random.Generator
_TURN, _HALF_TURN = np.arange(-180.0, 180.0, 2.0), np.arange(0.0, 181.0, 2.0)
#: Points across a horn's aperture.
_APERTURE_POINTS = 21


@dataclass(frozen=True)
class Built:
    """A V with what `V` does not describe. Angles are in degrees."""

    v: V
    slope: float = 0.0
    beamwidth: float = 0.0
    #: How far an image plane reaches before and behind the apex; 0 for a whole V.
    plane: float = 0.0


def _run(built: Built, requests: list[str]) -> str:
    """With an image plane, the one arm stands upright on NEC-2's perfect ground."""
    v, tilt = built.v, math.radians(built.slope)
    step, half = 1 / v.segments, math.radians(v.apex) / 2
    start = v.gap * step / (2 * math.sin(half))

    def at(along: float, side: float) -> str:
        ahead, across = along * math.cos(half), side * along * math.sin(half)
        x, z = ahead * math.cos(tilt) - v.pivot, -ahead * math.sin(tilt)
        return f"{x:.6f} 0 {across:.6f}" if built.plane else f"{x:.6f} {across:.6f} {z:.6f}"

    middle = 1 if built.plane else 1 + int(v.gap / 2)
    foot = at(start, 0 if built.plane else -1)
    cards = ["CE", f"GW 1 {2 * middle - 1} {foot} {at(start, 1)} {v.radius:.7f}"]
    arms = [(2, 1)] if built.plane else [(2, 1), (5, -1)]
    knots = [start, v.arm - step / 2, v.arm + step / 2, v.arm + v.end]
    for tag, side in arms:
        for i, (a, b) in enumerate(pairwise(knots)):
            count = max(round((b - a) / step), 1)
            cards.append(f"GW {tag + i} {count} {at(a, side)} {at(b, side)} {v.radius:.7f}")
    cards += ["GE 1", "GN 1"] if built.plane else ["GE 0"]
    cards += [f"LD 4 {tag + 1} 1 1 {v.load:.3f} 0" for tag, _ in arms]
    cards += [f"EX 0 1 {middle} 0 1 0", f"FR 0 1 0 0 {SPEED_OF_LIGHT / 1e6:.6f} 0"]
    return run_nec("\n".join([*cards, *requests, "EN", ""]))


def _far_field(output: str, count: int, columns: slice) -> Complexes:
    rows = [line.split() for line in output.split("RADIATION PATTERNS")[1].splitlines()]
    size, phase = np.array([row[columns] for row in rows[5 : 5 + count]], dtype=float).T
    return size * np.exp(1j * np.radians(phase))


def _horn(built: Built) -> Complexes:
    """The field along an evenly lit aperture, averaged. Each point of it is on its own circle."""
    places = (np.arange(_APERTURE_POINTS) + 0.5) / _APERTURE_POINTS - 0.5
    points = built.v.distance + 1j * places * 0.886 / math.radians(built.beamwidth)
    cards = [
        f"NE 1 1 180 1 {abs(point):.5f} {np.angle(point, deg=True) - 180:.4f} 90 0 2 0"
        for point in points
    ]
    title, psi, total = "NEAR ELECTRIC FIELDS", np.radians(_TURN), np.zeros(len(_TURN), complex)
    for part in _run(built, cards).split(title)[1:]:
        rows = table(title + part, title, 7).T
        ex, ey = rows[[3, 5]] * np.exp(1j * np.radians(rows[[4, 6]]))
        total += ey * np.cos(psi) - ex * np.sin(psi)
    return total


def _over_finite_plane(built: Built) -> Complexes:
    """NEC-2's current over an endless plane, diffracted at the edge that it looks over."""
    rows = table(_run(built, ["XQ"]), "CURRENTS AND LOCATION", 8)
    _, tag, x, _, z, length, real, imaginary = rows.T
    lean = np.where(tag == 1, math.pi / 2, math.radians(built.v.apex) / 2)
    psi, field = np.radians(_HALF_TURN)[:, None], np.zeros(len(_HALF_TURN), complex)
    ahead = np.where(np.cos(psi) > 0, 1, -1)
    to_edge = built.plane - ahead * x
    for side in (1, -1):
        clearance = np.arcsin(np.sin(psi)) + side * np.arctan2(z, to_edge)
        fresnel = 2 * np.sqrt(math.pi * np.hypot(z, to_edge)) * np.sin(clearance / 2)
        lit = 1 - modfresnelm(fresnel)[0] * np.sqrt(1j / math.pi)
        path = np.exp(2j * math.pi * (x * np.cos(psi) + side * z * np.sin(psi)))
        field += (lit * path * side * np.sin(side * lean - psi)) @ (
            length * (real + 1j * imaginary)
        )
    return field


def readings(built: Built) -> tuple[Floats, Complexes]:
    """Degrees from boresight, and the field there."""
    if built.beamwidth:
        return _TURN, _horn(built)
    if math.isinf(built.plane):
        return _HALF_TURN, _far_field(_run(built, ["RP 0 91 1 1000 90 0 -2 0"]), 91, slice(-4, -2))
    if built.plane:
        return _HALF_TURN, _over_finite_plane(built)
    return _TURN, _far_field(_run(built, ["RP 0 1 180 1000 90 -180 0 2"]), 180, slice(-2, None))


def fitted(built: Built, stated: bool, rng: Rng) -> FitResult:
    """With the shape and the horn stated or not. The distance and an image plane always are."""
    v, (degrees, field) = built.v, readings(built)
    site = Range(v.distance, v.pivot if built.beamwidth else None)
    if stated and built.beamwidth:
        site = replace(site, beamwidth=math.radians(built.beamwidth))
    level = to_db(RECEIVER.read(field / np.abs(field).max(), rng))
    angle = np.radians(degrees + rng.uniform(-1, 1) * (1 if built.plane else 8))
    experiment = nec_range.experiment(v, Pattern(angle=angle, level_db=level, range=site))
    antenna = replace(experiment.antenna, image_plane=bool(built.plane))
    if stated:
        gap = v.gap / v.segments if v.gap > 1.25 else None
        antenna = replace(antenna, feed_gap=gap, slope=math.radians(built.slope))
    return fit_experiment(replace(experiment, antenna=antenna))[0]


def wide_feed(rng: Rng) -> Built:
    v = ideal(rng)
    return Built(replace(v, gap=rng.uniform(0.08, 0.2) * v.segments))


def sloping(rng: Rng, degrees: tuple[float, float] = (4, 12)) -> Built:
    return Built(ideal(rng), slope=rng.uniform(*degrees))


def halved(rng: Rng, plane: float = math.inf) -> Built:
    """The feed wire is twice as long, so that its half is one segment like the others."""
    v = ideal(rng)
    return Built(replace(v, gap=2 * v.gap - 0.01, pivot=0.0), plane=plane)


def horn(rng: Rng) -> Built:
    return Built(near(rng, (0.35, 0.8)), beamwidth=rng.uniform(13, 20))


#: Each row's name, its antennas, and whether their shape and the horn are stated.
CASES: list[tuple[str, Callable[[Rng], Built], bool]] = [
    ("Feed gap of 0.08 to 0.2 λ, stated", wide_feed, True),
    ("Feed gap of 0.08 to 0.2 λ, not stated", wide_feed, False),
    ("Slope of 4° to 12°, stated", sloping, True),
    ("Slope of 20° to 45°, stated", lambda rng: sloping(rng, (20, 45)), True),
    ("Slope of 4° to 12°, not stated", sloping, False),
    ("Image plane, endless", halved, True),
    ("Image plane, edges 20 λ away", lambda rng: halved(rng, 20), True),
    ("Image plane, edges 200 λ away", lambda rng: halved(rng, 200), True),
    ("Horn of 13° to 20°, stated", horn, True),
    ("Horn of 13° to 20°, not stated", horn, False),
]

if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:3], *("40", "400")[len(sys.argv[1:3]) :]])
    print_heading(f"{count} antennas each", *HEADING, "With a cause")
    for name, draw, is_stated in CASES:
        if not sys.argv[3:] or any(word in name for word in sys.argv[3:]):
            generator = np.random.default_rng([seed, zlib.crc32(name.encode())])
            antennas = [draw(generator) for _ in range(count)]
            fits = [fitted(one, is_stated, generator) for one in antennas]
            truths = [nec_range.truth(replace(one.v, distance=math.inf)) for one in antennas]
            causes = str(sum(bool(fit.causes) for fit in fits))
            print(f"| {' | '.join([name, *accuracy_cells(truths, fits), causes])} |", flush=True)
