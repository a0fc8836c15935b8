"""The current on a V of lossless thin wire, for any resistor. Only this file knows momwire."""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.errors import InputError
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency, format_length
from vantenna.models.closed_form import quadrature
from vantenna.models.seams import Elements
from vantenna.theory.impedance import FREE_SPACE_IMPEDANCE

#: Segments to a wavelength. More bring the pattern no nearer to NEC-2's.
_SEGMENTS = 10
#: The segment, in wavelengths, at a resistor and at a tip. Its length sets the gap's capacitance:
#: with this one, NEC-2's pure resistors come out pure.
_SHORT_SEGMENT = 1 / 40
#: The mesh follows Δ over this many wavelengths from the apex, and is fixed beyond.
_FEED_REACH = 0.3
#: The feed and the resistor are solved through this, in ohms. It damps the wire's resonances,
#: so that the solution changes slowly with Δ.
_REFERENCE = 300.0
#: The relative permittivity of average ground near 30 MHz. One value serves every frequency,
#: since Sommerfeld's table for it takes seconds. Reflection coefficients are worse than no ground.
_GROUND = 13 - 3j
#: From this many wavelengths up, the ground changes the current by less than two solvers differ.
_HIGH = 2.0
#: From one solved Δ to the next, the tips part by about this phase, in radians, or less.
_LATTICE_PHASE = 1.6


@dataclass(frozen=True)
class Wires:
    """A V but for its apex angle and its resistors, in hertz and metres."""

    frequency: float
    #: From the apex to the resistor, and on to the tip. With no end section there is no resistor.
    arm_length: float
    end_length: float
    radius: float
    #: Of a level V above average ground; None in free space.
    height: float | None = None

    @property
    def wavelength(self) -> float:
        return SPEED_OF_LIGHT / self.frequency

    @property
    def wavenumber(self) -> float:
        return 2 * math.pi / self.wavelength

    @property
    def length(self) -> float:
        """From the apex to the tip."""
        return self.arm_length + self.end_length


def check(wires: Wires) -> None:
    """Refuse wires that thin-wire theory, or the size of the solve, rules out."""
    wavelength, radius = wires.wavelength, wires.radius / wires.wavelength
    # Each length with its limits in wavelengths. benchmarks/design_solver.py tries their edges.
    limits = [
        ("wire radius", wires.radius, 1e-9, 0.01),
        ("arm length", wires.arm_length, max(0.1, 25 * radius), math.inf),
        ("length from apex to tip", wires.length, 0.0, 30.0),
    ]
    if wires.end_length:
        limits.append(("end length", wires.end_length, max(0.02, 4 * radius), math.inf))
    if wires.height is not None:
        limits.append(("height", wires.height, 0.2, math.inf))
    for name, metres, low, high in limits:
        if not low <= round(metres / wavelength, 12) <= high:
            word, limit = ("most", high) if metres / wavelength > high else ("least", low)
            raise InputError(
                f"The {name}, {format_length(metres)}, is {metres / wavelength:.3g} λ at "
                f"{format_frequency(wires.frequency)}. The full-wave model needs at {word} "
                f"{limit:.3g} λ ({format_length(limit * wavelength)})."
            )


def _feed_reach(wires: Wires) -> float:
    return min(_FEED_REACH * wires.wavelength, wires.arm_length / 2)


def least_apex_angle(wires: Wires) -> float:
    """In radians. Any closer, and the arms all but touch: they carry the current of this angle."""
    return 2 * math.asin(5 * wires.radius / _feed_reach(wires))


@dataclass(frozen=True, eq=False)
class _Mesh:
    """One arm's segments and quadrature, in metres from the apex."""

    corners: Floats
    #: Segments from each corner to the next.
    counts: list[int]
    nodes: Floats
    weights: Floats

    @cached_property
    def points(self) -> Floats:
        """The ends and the middle of each segment, which fix its parabola of current."""
        marks = np.cumsum([0, *self.counts])
        return np.interp(np.arange(2 * marks[-1] + 1) / 2, marks, self.corners)

    def between(self, samples: Complexes, z: Floats) -> Complexes:
        """The current at z, from its samples at `points` along the last axis."""
        place = np.interp(z, self.points[::2], np.arange(0, len(self.points), 2))
        middle = np.minimum(place.astype(int) | 1, len(self.points) - 2)
        before, at, after = (samples[..., middle + step] for step in (-1, 0, 1))
        t = place - middle
        return at + t / 2 * (after - before + t * (after + before - 2 * at))


@lru_cache(maxsize=32)
def _mesh(wires: Wires, like: Wires) -> _Mesh:
    """The mesh that suits `like`, stretched to the lengths of `wires`."""
    short = _SHORT_SEGMENT * like.wavelength
    feed = _feed_reach(like)
    corners, sections = [0.0, feed, like.length - short, like.length], [(0.0, like.arm_length)]
    if like.end_length:
        gap = min(short, like.end_length / 2)
        tip = corners[2:] if like.end_length > 3 * short else corners[3:]
        corners = [0.0, feed, like.arm_length - gap / 2, like.arm_length + gap / 2, *tip]
        sections.append((like.arm_length, like.length))
    # However short the arm, its current needs a few segments.
    longest = min(like.wavelength / _SEGMENTS, max(like.length / 6, short))
    counts = [math.ceil(span / longest - 1e-6) for span in np.diff(corners)]
    nodes, weights = np.concatenate([quadrature(*s, like.wavenumber) for s in sections], axis=1)
    old, new = [0, like.arm_length, like.length], [0, wires.arm_length, wires.length]
    stretch = np.full(len(nodes), wires.arm_length / like.arm_length)
    if like.end_length:
        stretch[nodes > like.arm_length] = wires.end_length / like.end_length
    return _Mesh(
        np.interp(corners, old, new),
        counts,
        np.asarray(np.interp(nodes, old, new)),
        weights * stretch,
    )


@dataclass(frozen=True, eq=False)
class Solved:
    """A V's two responses, to a source at the feed and at the resistors. Any load mixes them."""

    wires: Wires
    apex_angle: float
    _mesh: _Mesh
    #: Outward current along one arm, one response to a row, for `_REFERENCE` volts in each arm.
    _samples: Complexes

    def responses(self, z: Floats) -> Complexes:
        """Both, in two rows, at z metres from the apex."""
        return self._mesh.between(self._samples, z)

    @cached_property
    def _ports(self) -> list[list[complex]]:
        return self.responses(np.array([0.0, self.wires.arm_length])).T.tolist()

    @cached_property
    def _moments(self) -> Complexes:
        return self.responses(self._mesh.nodes) * self._mesh.weights

    def mixture(self, load: ArrayLike) -> Complexes:
        """How much of each response there is with this impedance in each arm, along a last axis."""
        excess = np.asarray(load) / _REFERENCE - 1
        from_feed, from_load = self._ports[1]
        mixture = np.full((*excess.shape, 2), 2, dtype=complex)
        mixture[..., 1] *= -excess * from_feed / (1 + excess * from_load)
        return mixture

    def currents(self, load: complex) -> "SolvedCurrents":
        """With this impedance in each arm. An open-ended V takes no notice of it."""
        return SolvedCurrents(self, self.mixture(load))

    def input_impedance(self, load: complex) -> complex:
        """In ohms, at the middle of a feed wire λ/40 long. A real feed's shape changes it."""
        mixture = self.mixture(load)
        return complex(2 * _REFERENCE * (mixture[0] / (mixture @ self._ports[0]) - 1))

    def gain(self, load: complex, psi: float = 0.0) -> float:
        """Over an isotropic source, at ψ from boresight, leaving out any ray off the ground."""
        k, mixture = self.wires.wavenumber, self.mixture(load)
        theta = np.array([psi + self.apex_angle / 2, psi - self.apex_angle / 2])
        phases = np.exp(1j * k * np.outer(np.cos(theta), self._mesh.nodes))
        arms = phases @ (mixture @ self._moments) * np.sin(theta)
        field = k * (arms[0] - arms[1]) / (mixture @ self._ports[0])
        resistance = self.input_impedance(load).real
        return float(FREE_SPACE_IMPEDANCE * abs(field) ** 2 / (4 * math.pi * resistance))


@dataclass(frozen=True, eq=False)
class SolvedCurrents:
    """The outward current on the arm at +Δ/2, of order 1 at the feed."""

    solved: Solved
    mixture: Complexes

    @property
    def wavenumber(self) -> float:
        return self.solved.wires.wavenumber

    @property
    def knots(self) -> tuple[float, float]:
        return self.solved.wires.arm_length, self.solved.wires.length

    def along(self, z: Floats) -> Complexes:
        return self.solved._mesh.between(self.mixture @ self.solved._samples, z)

    def elements(self) -> Elements:
        v = self.solved
        return Elements(v.apex_angle / 2, v._mesh.nodes, self.mixture @ v._moments)


@lru_cache(maxsize=256)
def _samples(wires: Wires, apex_angle: float, like: Wires) -> Complexes:
    """One solve. In free space, the V is one arm and its image in a conducting plane."""
    from momwire import BSplineSolver

    mesh, half = _mesh(wires, like), max(apex_angle, least_apex_angle(like)) / 2
    sine, half_gap = math.sin(half), max(_SHORT_SEGMENT * wires.wavelength / 2, 3 * wires.radius)
    # A straight feed wire cuts off the apex. Its current is laid along what it cuts off.
    start = 1 / math.hypot(sine / half_gap, 1.5 / mesh.corners[1])
    corners, counts = np.insert(mesh.corners, 1, start), [1, *mesh.counts]
    x, y = np.maximum(corners, start) * math.cos(half), corners * sine
    arc = np.where(corners > 0, corners - start * (1 - sine), 0)
    ports = [0.0, wires.arm_length] if wires.end_length else [0.0]
    places = np.interp(ports, corners, arc)
    if wires.height is None or (like.height or 0) >= _HIGH * like.wavelength:
        path, apex, soil, drives = np.column_stack([x, 0 * x, y]), 0.0, {}, np.eye(len(ports))
    else:
        arm = np.column_stack([x, y, 0 * x + wires.height])
        path, counts = np.vstack([arm[:0:-1] * [1, -1, 1], arm]), counts[::-1] + counts
        apex, soil = arc[-1], {"ground_eps": _GROUND, "ground_model": "sommerfeld"}
        places = np.append(places, -places[1:])
        drives = np.array([[2, 0], [0, 1], [0, 1]])[: len(places), : len(ports)]
    with warnings.catch_warnings():
        # Its advice is on the mesh, which the user cannot change. `check` holds our limits.
        warnings.simplefilter("ignore")
        solver = BSplineSolver(
            wires=[path],
            n_per_edge_per_wire=[counts],
            feeds=[(0, apex + place, 1.0) for place in places],
            wavelength=wires.wavelength,
            wire_radius=wires.radius,
            extended_kernel=True,
            ground_z=0.0,
            **soil,
        )
        splines = (solver.compute_port_solution().coeffs @ drives).T
    along = [apex + np.interp(mesh.points, corners, arc)]
    shorted = np.array([solver.currents_at_knots(c, along)[0] for c in splines])
    admittance = mesh.between(shorted, np.array(ports))
    samples = np.zeros((2, len(mesh.points)), dtype=complex)
    samples[: len(ports)] = np.linalg.solve(np.eye(len(ports)) / _REFERENCE + admittance, shorted)
    return samples


def solve(wires: Wires, apex_angle: float, like: Wires | None = None) -> Solved:
    """Solve at this Δ, in radians.

    `like` lends its mesh, so that the answer is smooth in lengths and frequency near its own.
    """
    like = like or wires
    check(like)
    return Solved(wires, apex_angle, _mesh(wires, like), _samples(wires, apex_angle, like))


@lru_cache(maxsize=16)
def near(wires: Wires, apex_angle: float, like: Wires | None = None) -> Solved:
    """As `solve`, from a cubic through four kept solves on a lattice that is even in log Δ."""
    like = like or wires
    check(like)
    step = _LATTICE_PHASE / (like.wavenumber * like.length + 2 * math.pi)
    cell, t = divmod(math.log(max(apex_angle, 1e-3) / math.pi) / step, 1)
    weights = (
        -t * (t - 1) * (t - 2) / 6,
        (t + 1) * (t - 1) * (t - 2) / 2,
        -(t + 1) * t * (t - 2) / 2,
        (t + 1) * t * (t - 1) / 6,
    )
    solves = [_samples(wires, math.pi * math.exp((cell + i) * step), like) for i in (-1, 0, 1, 2)]
    return Solved(wires, apex_angle, _mesh(wires, like), np.einsum("i,ijk", weights, solves))
