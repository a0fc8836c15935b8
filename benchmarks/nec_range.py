"""V-antennas in nec2c as real ranges see them: close by, over ground, with an echo or no balun.

The deck and the reading of the output are this file's own, and its meshes are drawn at random,
so that nothing here shares code or a mesh with the models that it checks. Lengths are in
wavelengths, which are one metre.
"""

import cmath
import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from benchmarks.nec_runs import backward_wave, run_nec, table
from benchmarks.simulated import Receiver
from vantenna.core.arrays import DB_PER_NEPER, Complexes, Floats, to_db
from vantenna.core.experiment import Antenna, DataSet, Experiment, FitSettings
from vantenna.core.measurement import Current, Measurement, Pattern
from vantenna.core.range import Range
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.theory.apex import optimum_apex_angle

#: That of the reference cases: 0.15 dB of jitter, and a floor 45 dB down.
RECEIVER = Receiver(0.15, -45)


@dataclass(frozen=True)
class V:
    """An antenna and its range. Angles are in degrees."""

    arm: float = 2.0
    end: float = 0.25
    radius: float = 0.001
    apex: float = 70.0
    load: float | None = 330.0
    segments: float = 20.0
    #: The feed wire's length, in segments of the arms.
    gap: float = 1.0
    distance: float = math.inf
    pivot: float = 0.0
    #: Of the turntable's axis, from the V's own.
    aside: float = 0.0
    height: float | None = None
    elevation: float = 0.0
    #: A feed line's shield, joined to one arm: its length, and how far it droops.
    shield: float = 0.0
    droop: float = 0.0
    #: The second arm's resistor and length, over the first's.
    other_load: float = 1.0
    other_arm: float = 1.0
    #: Each echo's level in dB, bearing and phase.
    echoes: tuple[tuple[float, float, float], ...] = ()
    #: The wire's own series resistance, and the reactance that insulation adds, in Ω a wavelength.
    resistance: float = 0.0
    reactance: float = 0.0

    @classmethod
    def draw(cls, rng: np.random.Generator, arms: tuple[float, float] = (1.5, 5.0)) -> "V":
        """0.8 to 1.25 times Eq. 13's Δ, and 0.6 to 1.7 times a near-best resistor."""
        arm, radius = math.exp(rng.uniform(*np.log(arms))), 10 ** rng.uniform(-3.6, -2.7)
        return cls(
            arm=arm,
            radius=radius,
            apex=math.degrees(optimum_apex_angle(arm)) * rng.uniform(0.8, 1.25),
            load=(60 * math.log(1 / radius) - 90) * rng.uniform(0.6, 1.7),
            segments=rng.uniform(16, 32),
            gap=rng.uniform(0.8, 1.25),
            pivot=arm * rng.uniform(0.0, 0.6),
        )

    @property
    def textbook_distance(self) -> float:
        """2D²/λ, D being the V's largest dimension."""
        return (
            2 * ((self.arm + self.end) * max(1.0, 2 * math.sin(math.radians(self.apex) / 2))) ** 2
        )


def _deck(v: V) -> str:
    step, half, z = 1 / v.segments, math.radians(v.apex) / 2, v.height or 0.0
    start, wires = v.gap * step / (2 * math.sin(half)), []

    def at(along: float, side: int) -> tuple[float, float, float]:
        return along * math.cos(half) - v.pivot, side * along * math.sin(half) - v.aside, z

    middle = 1 + int(v.gap / 2)
    wires.append((1, 2 * middle - 1, at(start, -1), at(start, 1)))
    for tag, side, arm in ((2, 1, v.arm), (5, -1, v.arm * v.other_arm)):
        knots = [start, arm - step / 2, arm + step / 2, arm + v.end] if v.end else [start, arm]
        for i, (a, b) in enumerate(pairwise(knots)):
            wires.append((tag + i, max(round((b - a) / step), 1), at(a, side), at(b, side)))
    if v.shield:
        x, y, _ = at(start, -1)
        reach = cmath.rect(v.shield, math.radians(v.droop))
        wires.append((8, round(v.shield / step), (x, y, z), (x - reach.real, y, z - reach.imag)))
    cards = ["CE"]
    for tag, count, a, b in wires:
        cards.append(f"GW {tag} {count} {' '.join(f'{x:.6f}' for x in (*a, *b))} {v.radius:.7f}")
    cards += ["GE 1", "GN 2 0 0 0 13 0.02"] if v.height else ["GE 0"]
    if v.end and v.load:
        cards += [f"LD 4 3 1 1 {v.load:.3f} 0", f"LD 4 6 1 1 {v.load * v.other_load:.3f} 0"]
    if v.resistance or v.reactance:
        henries = v.reactance / (2 * math.pi * SPEED_OF_LIGHT)
        cards.append(f"LD 2 0 0 0 {v.resistance:.4f} {henries:.6e} 0")
    cards += [f"EX 0 1 {middle} 0 1 0", f"FR 0 1 0 0 {SPEED_OF_LIGHT / 1e6:.6f} 0"]
    if math.isinf(v.distance):
        cards.append(f"RP 0 1 360 1000 {90 - v.elevation:.3f} 0 0 1")
    else:
        cards.append(f"NE 1 1 360 1 {v.distance:.5f} 0 {90 - v.elevation:.3f} 0 1 0")
    return "\n".join([*cards, "EN", ""])


@lru_cache(maxsize=512)
def solved(v: V) -> tuple[Complexes, Floats, Complexes, complex]:
    """The horizontal field at each degree; one arm's positions and current; the resistor's."""
    output = run_nec(_deck(v))
    segments = table(output, "CURRENTS AND LOCATION", 8)
    _, tag, x, y, _, _, real, imaginary = segments[np.isin(segments[:, 1], (2, 3, 4))].T
    current = real + 1j * imaginary
    if math.isinf(v.distance):
        rows = [line.split() for line in output.split("RADIATION PATTERNS")[1].splitlines()]
        size, phase = np.array([r[-2:] for r in rows[5:365]], dtype=float).T
        field = size * np.exp(1j * np.radians(phase))
    else:
        rows = table(output, "NEAR ELECTRIC FIELDS", 7).T
        ex, ey = rows[[3, 5]] * np.exp(1j * np.radians(rows[[4, 6]]))
        field = (ey * rows[0] - ex * rows[1]) / np.hypot(rows[0], rows[1])
    return field, np.hypot(x + v.pivot, y + v.aside), current, complex(current[tag == 3].sum())


def field_at(v: V, degrees: Floats) -> Complexes:
    """The field at any angles from boresight, echoes included, over the direct path's peak.

    An echo has come three times as far as the direct wave.
    """

    def alone(distance: float, degrees: Floats) -> Complexes:
        field = solved(replace(v, echoes=(), distance=distance))[0]
        series = np.fft.fft(field / np.abs(field).max()) / 360
        return np.exp(1j * np.outer(np.radians(degrees), np.fft.fftfreq(360, 1 / 360))) @ series

    return alone(v.distance, degrees) + sum(
        cmath.rect(10 ** (level / 20), math.radians(phase))
        * alone(3 * v.distance, degrees - bearing)
        for level, bearing, phase in v.echoes
    )


def pattern(
    v: V,
    rng: np.random.Generator,
    step: float = 2.0,
    receiver: Receiver = RECEIVER,
    **stated: Any,
) -> Pattern:
    """A noisy pattern, a few degrees off centre. `stated` is what the user says of the range."""
    degrees = np.arange(-180.0, 180.0, step)
    level = to_db(receiver.read(field_at(v, degrees - rng.uniform(-8, 8)), rng))
    return Pattern(angle=np.radians(degrees), level_db=level, range=Range(**stated), simulated=True)


def with_phase(
    v: V, rng: np.random.Generator, fault: str = "", step: float = 2.0, **stated: Any
) -> Pattern:
    """As an analyser reads it: in either sign, a little off the axis, and through a flexing cable.

    A `fault` spoils the phase: "noise", "jump", or "flex" of ten times the usual 2°.
    """
    degrees = np.arange(-180.0, 180.0, step)
    psi, turned = degrees - rng.uniform(-8, 8), np.radians(degrees)
    read = RECEIVER.read(field_at(replace(v, aside=rng.uniform(-0.1, 0.1)), psi), rng)
    flex = np.sin(rng.uniform(0.5, 2.5) * turned + rng.uniform(0, 7)) * (
        20 if fault == "flex" else 2
    )
    phase = np.angle(read) + np.radians(flex + rng.uniform(0, 360))
    if fault == "noise":
        phase = rng.uniform(0, 2 * math.pi, len(phase))
    if fault == "jump":
        phase += (degrees > rng.uniform(-120, 120)) * np.radians(rng.uniform(10, 180))
    return Pattern(
        angle=turned,
        level_db=to_db(read),
        phase=rng.choice([-1, 1]) * np.angle(np.exp(1j * phase)),
        range=Range(**stated),
        simulated=True,
    )


def current(v: V, rng: np.random.Generator, receiver: Receiver = RECEIVER) -> Current:
    _, z, wave, _ = solved(replace(v, echoes=()))
    read = receiver.read(wave / np.abs(wave).max(), rng)
    return Current(position=z, level_db=to_db(read), phase=np.angle(read), simulated=True)


def experiment(v: V, *measurements: Measurement, **settings: Any) -> Experiment:
    datasets = tuple(DataSet(one, SPEED_OF_LIGHT, v.load) for one in measurements)
    return Experiment("NEC-2", Antenna(v.arm, v.end, v.radius), datasets, FitSettings(**settings))


def backward_waves(v: V, loads: Floats) -> Floats:
    """The backward wave with each resistor, mixed from two runs, since the antenna is linear."""
    bare = replace(v, echoes=(), distance=math.inf, pivot=0.0, aside=0.0)
    (_, z, a, at_a), (_, _, b, at_b) = (solved(replace(bare, load=r)) for r in (100.0, 1000.0))
    mixed = [(1000 - r) * at_b * a + (r - 100) * at_a * b for r in loads]
    speed = _eq2_fit(v)[2]
    return np.array([backward_wave(z / speed, one, v.arm / speed) for one in mixed])


@lru_cache(maxsize=512)
def _eq2_fit(v: V) -> tuple[float, complex, float]:
    """α in Np/λ, Γ and the velocity factor of Eq. 2, by least squares on NEC-2's current."""
    _, centres, wave, _ = solved(replace(v, echoes=()))
    z = np.linspace(max(0.06, centres[0]), v.arm, 200)
    true = CubicSpline(centres, wave / abs(wave[0]))(z)

    def fitted(p: Floats) -> tuple[Complexes, Complexes]:
        gamma = complex(p[0], 2 * math.pi / (p[1] if v.reactance else 1.0))
        basis = np.column_stack([np.exp(-gamma * z), -np.exp(-gamma * (2 * v.arm - z))])
        amplitudes = np.linalg.lstsq(basis, true)[0]
        return amplitudes, basis @ amplitudes - true

    best = least_squares(lambda p: fitted(p)[1].view(float), [0.1, 0.97 if v.reactance else 1.0]).x
    outgoing, returning = fitted(best)[0]
    return float(best[0]), complex(returning / outgoing), float(best[1])


def truth(v: V) -> dict[str, float]:
    """What a fit should find, by the names of the result."""
    alpha, reflection, speed = _eq2_fit(v)
    found = {"apex_angle_deg": v.apex, "alpha_db_per_wavelength": alpha * DB_PER_NEPER}
    if not (v.end and v.load):
        return found
    # Eq. 2's Γ is (2R + stub − Z_C)/(2R + stub + Z_C), and the stub is −j Z_C cot βh_T.
    stub = -1j / math.tan(2 * math.pi * v.end / speed)
    found["zc_ohm"] = (2 * v.load / ((1 + reflection) / (1 - reflection) - stub)).real
    loads = np.geomspace(100, 1000, 47)
    near = loads[backward_waves(v, loads).argmin()] * np.geomspace(1 / 1.05, 1.05, 41)
    return found | {"best_load_ohm": float(near[backward_waves(v, near).argmin()])}
