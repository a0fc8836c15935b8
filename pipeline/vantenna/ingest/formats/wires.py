"""A wire model's geometry: finding the V, its plane, and distances along its arms."""

from dataclasses import dataclass

import numpy as np

from vantenna.core.arrays import Floats, to_db
from vantenna.core.errors import InputError
from vantenna.core.measurement import Current, Pattern
from vantenna.core.reading import Cut, Note
from vantenna.ingest.table import Indices

_PARALLEL = np.cos(np.radians(0.5))
_IN_PLANE = np.sin(np.radians(0.2))
#: A model of more straight wires than this is no V, and its currents are not listed.
_MOST_WIRES = 200


@dataclass(frozen=True)
class Wires:
    """A model's segments, gathered into straight wires with the longest first."""

    centres: Floats
    directions: Floats
    lengths: Floats
    straight: list[Indices]
    #: Perpendicular to the V; None if the model is no V.
    normal: Floats | None

    @classmethod
    def from_segments(cls, rows: Floats) -> "Wires":
        """From the rows of NEC's segmentation table."""
        centres, lengths = rows[:, 1:4], rows[:, 4]
        up, around = np.radians(rows[:, 5:7].T)
        directions = np.column_stack(
            [np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)]
        )
        straight: list[Indices] = []
        left = np.arange(len(rows))
        while left.size and len(straight) < _MOST_WIRES:
            first = left[0]
            apart = centres[left] - centres[first]
            aside = np.linalg.norm(np.cross(apart, directions[first]), axis=1)
            in_line = aside <= 0.005 * np.linalg.norm(apart, axis=1) + 2e-4
            in_line &= np.abs(directions[left] @ directions[first]) > _PARALLEL
            straight.append(left[in_line])
            left = left[~in_line]
        straight.sort(key=lambda wire: -round(lengths[wire].sum() / (lengths.sum() or 1), 2))
        wires = cls(centres, directions, lengths, [] if left.size else straight, None)
        return cls(centres, directions, lengths, wires.straight, wires._normal())

    def _normal(self) -> Floats | None:
        if len(self.straight) < 2:
            return None
        one, other = (self.lengths[wire].sum() for wire in self.straight[:2])
        normal = np.cross(*(self.directions[wire[0]] for wire in self.straight[:2]))
        alike = (
            0 < min(one, other) > 0.8 * max(one, other) and one + other > 0.75 * self.lengths.sum()
        )
        if not alike or np.linalg.norm(normal) < 0.02:
            return None
        apex = self.apex(self.centres, self.straight[:2], [w[0] for w in self.straight[:2]])
        for wire in self.straight[:2]:
            along = (self.centres[wire] - apex) @ self.directions[wire[0]]
            if along.min() * along.max() < 0 or np.abs(along).min() > 0.5 * one:
                return None
        return np.asarray(normal / np.linalg.norm(normal))

    def apex(self, centres: Floats, arms: list[Indices], segments: list[int]) -> Floats:
        """Where the two arms, extended, meet."""
        points = [centres[arm].mean(axis=0) for arm in arms]
        one, other = self.directions[segments]
        steps = np.linalg.lstsq(np.column_stack([one, -other]), points[1] - points[0])[0]
        return np.asarray(points[0] + steps[0] * one + points[1] + steps[1] * other) / 2


def wire_currents(wires: Wires, rows: Floats, source: str) -> list[Cut]:
    """From the rows of NEC's current table: each arm of a V, or else each straight wire."""
    segment = rows[:, 0].astype(np.intp) - 1
    if segment.min() < 0 or segment.max() >= len(wires.centres):
        raise InputError(f"{source}: the currents name segments that the structure does not have.")
    centres, current = rows[:, 2:5], rows[:, 6] + 1j * rows[:, 7]
    printed = [np.flatnonzero(np.isin(segment, wire)) for wire in wires.straight]
    is_v = wires.normal is not None and all(wire.size for wire in printed[:2])
    notes: tuple[Note, ...] = ()
    if is_v:
        printed = printed[:2]
        apex = wires.apex(centres, printed, [segment[arm[0]] for arm in printed])
        notes = (Note("assumed", "positions are distances from where the arms, extended, meet."),)
        if feed := len(rows) - sum(arm.size for arm in printed):
            notes += (Note("skipped", f"segments of the feed wire, on neither arm: {feed}."),)
    printed = [wire for wire in printed if wire.size > 1]

    cuts = []
    for number, wire in enumerate(printed, 1):
        origin = apex if is_v else centres[wire].mean(axis=0)
        outward = wires.directions[segment[wire[0]]]
        position = (centres[wire] - origin) @ outward
        if is_v and position.mean() < 0:
            outward, position = -outward, -position
        # NEC's current is positive along each segment, whichever way that was drawn.
        along = current[wire] * np.sign(wires.directions[segment[wire]] @ outward)
        label = f"arm {number}" if is_v else f"wire {number}" * (len(printed) > 1)
        measurement = Current(
            position=position,
            position_unit="wavelength",
            level_db=to_db(along),
            phase=np.angle(along),
            label=label,
        )
        middle = Note(
            "assumed", "the model is no V, so positions are from each wire's middle.", "warning"
        )
        cuts.append(
            Cut(
                measurement=measurement,
                name="" if is_v else label,
                columns={"position": "segment centres", "level": "real and imaginary current"},
                units={"position": "λ", "level": "A"},
                notes=notes if is_v else (middle,),
            )
        )
    return cuts


def cut_in_plane(normal: Floats, theta: Floats, phi: Floats, gain_db: Floats) -> Cut | None:
    """The directions that lie in the plane of the V, in NEC's own angle where it has one."""
    rays = np.column_stack(
        [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    )
    inside = np.flatnonzero(np.abs(rays @ normal) < _IN_PLANE)
    if abs(normal[2]) > _PARALLEL:
        angle, name = np.where(np.sin(theta) > 0, phi, phi + np.pi), "Phi"
    else:
        # From the direction in the plane that is nearest to the z axis, which in an upright
        # plane makes it theta.
        top = np.array([0, 0, 1.0]) - normal[2] * normal
        side = np.cross(normal, top)
        side *= np.sign(side[0] if abs(side[0]) > 1e-6 else side[1])
        angle = np.arctan2(rays @ side, rays @ top).round(12) % (2 * np.pi)
        name = "Theta" if abs(normal[2]) < _IN_PLANE else "Theta and Phi"
        if name == "Theta" and np.ptp(phi[inside] if inside.size else phi) == 0:
            angle = theta
    # A grid gives each pole once for every phi.
    distinct = np.unique(rays[inside].round(6) + 0.0, axis=0, return_index=True)[1]
    if distinct.size < 5:
        return None
    if distinct.size < inside.size - 1:
        inside = inside[np.sort(distinct)]
    level = np.where(gain_db[inside] < -999, -np.inf, gain_db[inside])
    return Cut(
        measurement=Pattern(angle=angle[inside], level_db=level, label="plane of the V"),
        name="plane of the V",
        columns={"angle": name, "level": "Total gain"},
        units={"angle": "deg", "level": "dBi"},
        notes=(Note("assumed", "the cut to fit is the one in the plane of the wires."),),
        preferred=True,
    )
