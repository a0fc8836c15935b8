"""The current on thin wires, for any resistor. Only this file knows momwire."""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.errors import InputError
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency, format_length
from vantenna.models.ground import solver_permittivity
from vantenna.models.radiation import Sight, Signal, radiated
from vantenna.models.wires import Wires, elements
from vantenna.theory.bilinear import Bilinear
from vantenna.theory.impedance import FREE_SPACE_IMPEDANCE

#: Segments to a wavelength. More bring the pattern no nearer to NEC-2's.
_SEGMENTS = 10
#: The segment at a resistor and at a tip, in wavelengths. Its length sets the gap's capacitance:
#: with this one, NEC-2's pure resistors come out pure.
_SHORT_SEGMENT = 1 / 40
#: Gauss-Legendre points in each segment, for every pair. Sixteen change Z_C by under 0.3 %.
_QUADRATURE = 6
#: Ohms through which the feed and the resistor are driven. They damp the wire's resonances, so
#: that the two responses change slowly with frequency.
_REFERENCE = 300.0
#: Wavelengths of height from which the ground changes the current by less than two solvers differ.
_HIGH = 2.0
#: From this height up to that, the ground is faded out, so that nothing jumps.
_FADING_FROM = 1.5


def check(wires: Wires, frequency: float) -> None:
    """Raise `InputError` if thin-wire theory, its size or this computer rules a solve out."""
    wavelength = SPEED_OF_LIGHT / frequency
    radius = wires.radius / wavelength
    # Each length with its limits in wavelengths. benchmarks/design_solver.py tries their edges.
    limits = [
        ("wire radius", wires.radius, 1e-9, 0.01),
        ("arm length", wires.arm_length, max(0.1, 25 * radius), math.inf),
        ("length from apex to tip", wires.length, 0.0, 30.0),
        ("gap at the feed", 2 * wires.corners[1][1], 4 * radius, math.inf),
    ]
    if wires.end_length and not wires.is_grounded:
        limits.append(("end length", wires.end_length, max(0.02, 4 * radius), math.inf))
    if wires.height is not None:
        # Low down, the current depends on the soil too much for any soil to be assumed.
        limits.append(("height", wires.height, 0.01 if wires.soil else 0.2, math.inf))
        limits.append(("height of the tips", wires.clearance, max(0.002, 16 * radius), math.inf))
    for name, metres, low, high in limits:
        if not round(low, 9) <= round(metres / wavelength, 9) <= high:
            word, limit = ("most", high) if metres / wavelength > high else ("least", low)
            raise InputError(
                f"The {name}, {format_length(metres)}, is {metres / wavelength:.3g} λ at "
                f"{format_frequency(frequency)}. The full-wave model needs at {word} "
                f"{limit:.3g} λ ({format_length(limit * wavelength)})."
            )
    try:
        import_module("momwire")
    except (ImportError, OSError) as error:
        raise InputError(
            f"The full-wave model needs the package momwire, which does not load here ({error})."
        ) from None


@dataclass(frozen=True, eq=False)
class Solved:
    """A V's two responses, to a source at the feed and at the resistors. Any load mixes them."""

    wires: Wires
    frequency: float
    #: The wire's own series impedance, in ohms a metre.
    loading: complex
    #: Positions of the ends and the middle of each segment, which fix its parabola of current.
    points: Floats
    #: The outward current at those points, a response to a row, for `_REFERENCE` volts in each arm.
    samples: Complexes

    @property
    def wavenumber(self) -> float:
        return 2 * math.pi * self.frequency / SPEED_OF_LIGHT

    def responses(self, z: Floats) -> Complexes:
        """Both, in two rows, at positions along the arm in metres."""
        return _between(self.points, self.samples, z)

    @cached_property
    def _at_ports(self) -> Complexes:
        return self.responses(np.array([0.0, self.wires.arm_length]))

    @cached_property
    def mixing(self) -> Bilinear:
        """How much of the second response goes with one of the first, against the load."""
        from_feed, from_load = self._at_ports[:, 1].tolist()
        return Bilinear(-from_feed, from_feed * _REFERENCE, from_load, (1 - from_load) * _REFERENCE)

    def ratio(self, above: Complexes, below: Complexes) -> Bilinear:
        """The ratio of two quantities against the load, from their values in the two responses."""
        (b, a), (d, c) = above.tolist(), below.tolist()
        return Bilinear(a, b, c, d).after(self.mixing)

    def current(self, load: complex, z: ArrayLike) -> Complexes:
        """The outward current with this impedance in each arm; it is near 1 at the feed."""
        from_feed, from_load = self.responses(np.asarray(z, dtype=float))
        return 2 * (from_feed + self.mixing(load) * from_load)

    def input_impedance(self, load: complex) -> complex:
        """In ohms, at the middle of the feed wire. A real feed's shape changes it."""
        return complex(2 * _REFERENCE * (2 / self.current(load, [0.0])[0] - 1))

    def radiation(self, load: complex, sight: Sight) -> Signal:
        """The field of that current against radians from boresight."""
        pieces = elements(self.wires, self.wavenumber)
        return radiated(pieces, self.current(load, pieces.z), self.wavenumber, sight)

    def field(self, load: complex, psi: ArrayLike) -> Complexes:
        """The far field, as Eq. 21's F, at radians from boresight."""
        return self.radiation(load, Sight())(np.atleast_1d(np.asarray(psi, dtype=float)))

    def gain(self, load: complex, psi: float = 0.0) -> float:
        """Over an isotropic source, at ψ from boresight, leaving out any ray off the ground."""
        field = self.field(load, psi)[0] / self.current(load, [0.0])[0]
        resistance = self.input_impedance(load).real
        return float(FREE_SPACE_IMPEDANCE * abs(field) ** 2 / (4 * math.pi * resistance))


def _between(points: Floats, samples: Complexes, z: Floats) -> Complexes:
    """The current at z, by the parabola through the three samples of its segment."""
    place = np.interp(z, points[::2], np.arange(0, len(points), 2))
    middle = np.minimum(place.astype(int) | 1, len(points) - 2)
    before, at, after = (samples[..., middle + step] for step in (-1, 0, 1))
    t = place - middle
    return at + t / 2 * (after - before + t * (after + before - 2 * at))


def _mesh(wires: Wires, wavelength: float) -> tuple[Floats, list[int]]:
    """Positions at which the segments change length or direction, and how many lie between."""
    short = _SHORT_SEGMENT * wavelength
    breaks = set(wires.positions)
    if wires.end_length:
        gap = min(short, wires.end_length / 2)
        breaks |= {wires.arm_length - gap / 2, wires.arm_length + gap / 2}
    if not 0 < wires.end_length <= 3 * short:
        breaks.add(wires.length - short)
    positions = np.array(sorted(breaks))
    # However short the arm, its current needs a few segments.
    longest = min(wavelength / _SEGMENTS, max(wires.length / 6, short))
    lengths = np.linalg.norm(np.diff(wires.locate(positions), axis=0), axis=1)
    return positions, [math.ceil(length / longest - 1e-6) for length in lengths]


def _shorted(
    wires: Wires,
    mesh: tuple[Floats, list[int]],
    ports: Floats,
    points: Floats,
    frequency: float,
    loading: complex,
    ground: complex | None,
) -> Complexes:
    """The current at `points` for a volt at each port of each arm in turn, one to a row.

    `ground` is its relative permittivity: infinite for a perfect one, and None for free space.
    """
    from momwire import BSplineSolver, DistributedRLC

    breaks, counts = mesh
    arm = wires.locate(breaks)
    arc = np.cumsum([0.0, *np.linalg.norm(np.diff(arm, axis=0), axis=1)])
    places = np.interp(ports, breaks, arc).tolist()
    options: dict[str, Any] = {}
    if ground is None:
        # In free space the V is one arm and its image in a conducting plane, which is quicker.
        paths, drives = [arm[:, [0, 2, 1]]], np.eye(len(ports))
    else:
        # Two wires that meet, like the arm and its image, let the current have a cusp at the feed.
        raised = arm + np.array([0, 0, wires.height])
        paths = [raised, raised * [1, -1, 1]]
        drives = np.vstack([np.eye(len(ports)), -np.eye(len(ports))])
        options["junctions"] = [[(0, "start"), (1, "start")]]
        if abs(ground) < math.inf:
            # Reflection coefficients would be quicker, but are worse than no ground.
            options |= {"ground_eps": ground, "ground_model": "sommerfeld"}
    series = DistributedRLC("series", loading.real, loading.imag / (2 * math.pi * frequency))
    with warnings.catch_warnings():
        # Its advice is on the mesh, which the user cannot change. `check` holds our limits.
        warnings.simplefilter("ignore")
        solver = BSplineSolver(
            wires=paths,
            n_per_edge_per_wire=[counts] * len(paths),
            feeds=[(path, place, 1.0) for path in range(len(paths)) for place in places],
            wavelength=SPEED_OF_LIGHT / frequency,
            wire_radius=wires.radius,
            extended_kernel=True,
            n_qp_pair=_QUADRATURE,
            pair_order_ladder=(),
            distributed_rlc=series if loading else None,
            ground_z=0.0,
            **options,
        )
        splines = (solver.compute_port_solution().coeffs @ drives).T
    along = [np.interp(points, breaks, arc)] * len(paths)
    return np.array([solver.currents_at_knots(one, along)[0] for one in splines])


@lru_cache(maxsize=256)
def solve(
    wires: Wires, frequency: float, mesh_frequency: float | None = None, loading: complex = 0j
) -> Solved:
    """Solve by the method of moments, or raise `InputError` if that cannot be done.

    Parameters
    ----------
    wires
        They need a feed wire.
    frequency
        In hertz.
    mesh_frequency
        The frequency that the segments are cut and the soil is taken for, if another. One such
        frequency keeps a sweep smooth, and spares it a table of the soil for each.
    loading
        The wire's own series impedance in ohms a metre: its resistance, and what insulation adds.
    """
    mesh_frequency = mesh_frequency or frequency
    check(wires, mesh_frequency)
    wavelength = SPEED_OF_LIGHT / mesh_frequency
    breaks, counts = _mesh(wires, wavelength)
    marks = np.cumsum([0, *counts])
    points = np.interp(np.arange(2 * marks[-1] + 1) / 2, marks, breaks)
    ports = np.array([0.0, wires.arm_length] if wires.end_length else [0.0])
    clearance = 0.0 if wires.is_grounded else wires.clearance / wavelength
    share = float(np.interp(clearance, [_FADING_FROM, _HIGH], [1, 0]))
    permittivity = solver_permittivity(wires.soil, mesh_frequency)
    samples = np.zeros((2, len(points)), dtype=complex)
    for weight, ground in ((1 - share, None), (share, permittivity)):
        if weight:
            shorted = _shorted(wires, (breaks, counts), ports, points, frequency, loading, ground)
            admittance = np.eye(len(ports)) / _REFERENCE + _between(points, shorted, ports)
            samples[: len(ports)] += weight * np.linalg.solve(admittance, shorted)
    return Solved(wires, frequency, loading, points, samples)
