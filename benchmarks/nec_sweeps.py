"""Sweeps of S11 from nec2c, through feeds that are written here as chain matrices.

Nothing here shares code or a mesh with the fit. Frequencies are over the stated one, at which the
wavelength is one metre.
"""

import math
from collections.abc import Callable
from functools import lru_cache, reduce

import numpy as np
from scipy.interpolate import make_interp_spline

from benchmarks import nec_range
from benchmarks.nec_range import V
from vantenna.core.arrays import Complexes, Floats, to_db
from vantenna.core.measurement import Reflection
from vantenna.core.units import SPEED_OF_LIGHT

Rng = np.random.Generator
#: A chain matrix at each frequency.
Feed = Callable[[Floats], Complexes]
#: The standard deviation of each part of S11.
NOISE = 0.002
#: Ohms in each arm while nec2c runs. It damps the resonances, so that 45 frequencies are enough.
_DAMPING = 300.0
_SOLVED_AT = np.linspace(0.5, 1.5, 45)


@lru_cache(maxsize=512)
def _admittances(v: V) -> Complexes:
    """At each frequency: the currents at the feed and both resistors, for a volt at each."""
    cards = nec_range._deck(v).splitlines()
    cards = [card for card in cards if not card.startswith(("EX", "FR", "RP", "EN", "LD 4"))]
    cards += [f"LD 4 {tag} 1 1 {_DAMPING} 0" for tag in (3, 6)]
    for ratio in _SOLVED_AT:
        cards.append(f"FR 0 1 0 0 {ratio * SPEED_OF_LIGHT / 1e6:.6f} 0")
        cards += [card for tag in (1, 3, 6) for card in (f"EX 0 {tag} 1 0 1 0", "XQ")]
    currents = []
    for part in nec_range.run_nec("\n".join([*cards, "EN", ""])).split("CURRENTS AND LOC")[1:]:
        rows = (line.split() for line in part.split("POWER BUDGET")[0].splitlines())
        ports = [row for row in rows if len(row) == 10 and row[1] in ("1", "3", "6")]
        currents.append([complex(float(row[6]), float(row[7])) for row in ports])
    return np.reshape(currents, (-1, 3, 3))


def input_impedance(v: V, loads: tuple[float, float], ratios: Floats) -> Complexes:
    """In ohms, with these resistors in the two arms."""
    own = np.linalg.inv(_admittances(v)) + np.diag([600.0, 0, 0])
    damped = make_interp_spline(_SOLVED_AT, np.linalg.inv(own), 7)(ratios)
    change = np.diag([-600.0, *(load - _DAMPING for load in loads)])
    return 1 / np.linalg.inv(np.linalg.inv(damped) + change)[:, 0, 0]


def _matrix(a: object, b: object, c: object, d: object) -> Complexes:
    return np.stack(np.broadcast_arrays(a, b, c, d), axis=-1).reshape(-1, 2, 2)  # type: ignore[arg-type]


def _series(ohms: Complexes) -> Complexes:
    return _matrix(1, ohms, 0, 1)


def _shunt(siemens: Complexes) -> Complexes:
    return _matrix(1, 0, siemens, 1)


def _line(ohms: float, wavelengths: float, loss_db: float, f: Floats) -> Complexes:
    length = loss_db / 8.686 * np.sqrt(f) + 2j * math.pi * wavelengths * f
    return _matrix(np.cosh(length), ohms * np.sinh(length), np.sinh(length) / ohms, np.cosh(length))


def _chain(*parts: Complexes) -> Complexes:
    return reduce(np.matmul, parts)


def _coax(rng: Rng, ohms: float = 50.0) -> Feed:
    line = ohms * rng.uniform(0.98, 1.02), rng.uniform(0.2, 6), rng.uniform(0.05, 1.2)
    return lambda f: _line(*line, f)


def wound(rng: Rng, ratio: float) -> Feed:
    """Two coupled coils on a ferrite whose permeability relaxes, with stray capacitances."""
    coax, turns = _coax(rng), math.sqrt(ratio) * rng.uniform(0.96, 1.04)
    coil, corner, leakage = rng.uniform(400, 2500), rng.uniform(0.7, 4), rng.uniform(2, 14)
    near, far, copper = rng.uniform(0, 0.003), rng.uniform(0, 0.25) / 50 / ratio, rng.uniform(0, 1)

    def feed(f: Floats) -> Complexes:
        core, own = 1j * coil * f / (1 + 1j * f / corner), 0.5j * leakage * f + copper * np.sqrt(f)
        coils = _series(own), _shunt(1 / core), _series(own), _matrix(1 / turns, 0, 0, turns)
        return _chain(coax(f), _shunt(1j * near * f), *coils, _shunt(1j * far * f))

    return feed


def taper(rng: Rng, ratio: float) -> Feed:
    """An exponential taper of 0.4 to 1.5 λ, in 30 steps."""
    coax, length = _coax(rng), rng.uniform(0.4, 1.5) / 30
    steps = 50 * ratio ** ((np.arange(30) + 0.5) / 30)
    return lambda f: _chain(coax(f), *(_line(ohms, length, 0.005, f) for ohms in steps))


def guanella(rng: Rng, ratio: float) -> Feed:
    """Lines in parallel at one end and in series at the other, of not quite the right impedance."""
    coax, turns, choke = _coax(rng), math.sqrt(ratio), rng.uniform(300, 1500)
    line = 50 * rng.uniform(0.6, 1.5), rng.uniform(0.03, 0.2), 0.1
    step = _matrix(1 / turns, 0, 0, turns)
    return lambda f: _chain(coax(f), _shunt(1 / (1j * choke * f)), _line(*line, f), step)


def ladder_line(rng: Rng, ratio: float) -> Feed:
    """A wound transformer, and then 0.3 to 3 λ of open-wire line."""
    balun, line = wound(rng, ratio), (rng.choice([300, 450, 600]), rng.uniform(0.3, 3), 0.1)
    return lambda f: _chain(balun(f), _line(*line, f))


def quarter_wave(rng: Rng, ratio: float) -> Feed:
    """A quarter-wave transformer, with the shorted stub of a sleeve balun across the antenna."""
    coax, stub = _coax(rng), rng.uniform(200, 500)
    return lambda f: _chain(
        coax(f),
        _line(50 * math.sqrt(ratio), 0.25, 0.05, f),
        _shunt(1 / (stub * np.tanh(0.01 + 0.5j * math.pi * f))),
    )


def television_coax(rng: Rng, ratio: float) -> Feed:
    """A wound transformer behind a 75 Ω cable."""
    coax, balun = _coax(rng, 75.0), wound(rng, ratio)
    return lambda f: _chain(coax(f), balun(f))


def no_transformer(rng: Rng, ratio: float) -> Feed:
    return _coax(rng)


OTHER_FEEDS = (taper, guanella, ladder_line, quarter_wave, television_coax, no_transformer)


def sweep(
    v: V, loads: tuple[float, float], feed: Feed, rng: Rng, points: int = 101, span: float = 0.5
) -> Reflection:
    """What a 50 Ω analyser reads, over ± `span` of the stated frequency."""
    ratios = np.linspace(1 - span, 1 + span, points)
    (a, b), (c, d) = feed(ratios).transpose(1, 2, 0)
    antenna = input_impedance(v, loads, ratios)
    ohms = (a * antenna + b) / (c * antenna + d)
    s11 = (ohms - 50) / (ohms + 50) + NOISE * rng.normal(size=2 * points).view(complex)
    return Reflection(
        frequencies=ratios * SPEED_OF_LIGHT,
        level_db=to_db(s11),
        phase=np.angle(s11),
        simulated=True,
    )
