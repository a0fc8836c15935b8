"""The conductors of a V in three dimensions.

The origin is the apex, where the arms would meet if extended. x points along boresight, y to the
left and z up. One arm is described; the other is its mirror image in the plane y = 0.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import roots_legendre

from vantenna.core.arrays import Floats
from vantenna.core.soil import Soil

Point = tuple[float, float, float]
#: Radians. A V that slopes more is upright, and no horizontal cut shows its beam.
STEEPEST_SLOPE = math.radians(60)


@dataclass(frozen=True)
class Wires:
    """One arm, from the middle of the feed to the tip, in straight pieces. Lengths in metres."""

    corners: tuple[Point, ...]
    #: Each corner's position along the arm, the z of Eq. 2. It is measured from the apex, so the
    #: half of a feed wire takes the positions of the stretch of arm that it cuts off.
    positions: tuple[float, ...]
    #: h, the position of the resistor. An arm that ends there has no resistor.
    arm_length: float
    radius: float
    #: Of the apex above the ground; None in free space.
    height: float | None = None
    #: None for ground of which nothing is stated.
    soil: Soil | None = None
    #: The last piece is a wire down a post, with the resistor in it, to a rod in the ground.
    is_grounded: bool = False

    @property
    def length(self) -> float:
        """The position of the tip, or of the ground rod."""
        return self.positions[-1]

    @property
    def end_length(self) -> float:
        return self.length - self.arm_length

    def end_phase(self, beta: float) -> float:
        """βh_T in radians. A wire to ground acts as an open one that is a quarter wave longer."""
        return beta * self.end_length + (math.pi / 2 if self.is_grounded else 0.0)

    @property
    def tip(self) -> Point:
        """The far end of the straight arm."""
        return self.corners[-2 if self.is_grounded else -1]

    @property
    def clearance(self) -> float:
        """Of the arm's lower end above the ground; infinite in free space."""
        return math.inf if self.height is None else self.height + min(self.tip[2], 0.0)

    @property
    def feed_end(self) -> float:
        """The position at which the feed wire joins the arm; 0 for a point feed."""
        return self.positions[1] if self.corners[0][0] else 0.0

    @property
    def size(self) -> float:
        """D, the V's largest dimension: from the apex to a tip, or from tip to tip."""
        return max(math.hypot(*self.tip), 2 * self.tip[1])

    @property
    def slope(self) -> float:
        """Of the V's plane, tips down, in radians."""
        x, _, z = self.tip
        return math.atan2(-z, x) if z else 0.0

    def locate(self, z: Floats) -> Floats:
        """The points at these positions along the arm, one to a row."""
        axes = zip(*self.corners, strict=True)
        return np.array([np.interp(z, self.positions, axis) for axis in axes]).T


def least_feed_gap(radius: float) -> float:
    """The shortest feed wire that thin-wire theory can follow, in the unit of the radius."""
    return 6 * radius


@lru_cache(maxsize=64)
def straight_v(
    arm_length: float,
    end_length: float,
    radius: float,
    apex_angle: float,
    feed_gap: float = 0.0,
    height: float | None = None,
    slope: float = 0.0,
    soil: Soil | None = None,
) -> Wires:
    """A V with straight arms, joined by a straight feed wire `feed_gap` long.

    Lengths are in metres and angles in radians. The V's plane slopes down from the apex, and Δ is
    measured in that plane. The feed cuts off at most half of an arm.
    """
    length, ahead, left = (
        arm_length + end_length,
        math.cos(apex_angle / 2),
        math.sin(apex_angle / 2),
    )
    forward, up = ahead * math.cos(slope), -ahead * math.sin(slope)
    tip = (length * forward, length * left, length * up)
    if not feed_gap:
        return Wires(((0.0, 0.0, 0.0), tip), (0.0, length), arm_length, radius, height, soil)
    joint = min(feed_gap / (2 * left), arm_length / 2)
    x, z = joint * forward, joint * up
    corners = ((x, 0.0, z), (x, joint * left, z), tip)
    return Wires(corners, (0.0, joint, length), arm_length, radius, height, soil)


def slope_for(drop: float, length: float, apex_angle: float) -> float:
    """The slope in radians that puts the tips of arms so long `drop` below the apex; in metres."""
    ahead = length * math.cos(apex_angle / 2)
    return math.asin(drop / max(ahead, abs(drop))) if drop else 0.0


def grounded(wires: Wires) -> Wires:
    """The same arms over ground, each going on down a post to a rod.

    The resistor and the rod's own resistance are both put halfway down.
    """
    x, y, z = wires.tip
    post = max((wires.height or 0.0) + z, wires.radius)
    return replace(
        wires,
        corners=(*wires.corners, (x, y, z - post)),
        positions=(*wires.positions, wires.length + post),
        arm_length=wires.length + post / 2,
        is_grounded=True,
    )


@dataclass(frozen=True, eq=False)
class Elements:
    """Short pieces of wire from which a field is summed, one to a row. Lengths are in metres."""

    #: Each one's position along the arm, its place in space, and its length as a vector.
    z: Floats
    place: Floats
    vector: Floats


@cache
def gauss_legendre(count: int) -> tuple[Floats, Floats]:
    """Nodes from 0 to 1, and weights that add up to 1."""
    nodes, weights = roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


@lru_cache(maxsize=64)
def _quadrature(counts: tuple[int, ...]) -> tuple[Floats, Floats]:
    """For pieces with so many nodes each: matrices from their ends to the nodes, and to the steps.

    A step is its node's weight times the piece, from end to end.
    """
    piece = np.repeat(np.arange(len(counts)), counts)
    nodes, weights = np.concatenate([gauss_legendre(count) for count in counts], axis=1)
    start, end = np.eye(len(counts) + 1)[[piece, piece + 1]]
    return start + nodes[:, None] * (end - start), weights[:, None] * (end - start)


@lru_cache(maxsize=64)
def elements(wires: Wires, wavenumber: float) -> Elements:
    """Gauss-Legendre elements, about one to a radian, which sum the field to a part in 10⁴."""
    breaks = sorted({*wires.positions, wires.arm_length})
    counts = tuple(3 + int(wavenumber * (b - a)) for a, b in pairwise(breaks))
    (to_nodes, to_steps), positions = _quadrature(counts), np.array(breaks)
    ends = wires.locate(positions)
    return Elements(to_nodes @ positions, to_nodes @ ends, to_steps @ ends)
