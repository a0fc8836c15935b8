"""A wire model's geometry: finding the V, its plane, its loads, and distances along its arms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.ingest.table import Indices

PARALLEL = np.cos(np.radians(0.5))
#: A model of more straight wires than this is no V, and its currents are not listed.
_MOST_WIRES = 200
#: A V that is tilted further is upright, and its cut is sought in its own plane.
_STEEPEST = np.radians(60)
#: Arms meet if their ends are within this share of a segment, as printed coordinates are rounded.
_JOINED = 0.3


@dataclass(frozen=True)
class Wires:
    """A model's segments in metres, each with its centre, unit vector and length."""

    centres: Floats
    directions: Floats
    lengths: Floats

    @classmethod
    def between(cls, starts: Floats, ends: Floats) -> "Wires":
        """From the two ends of each segment."""
        lengths = np.linalg.norm(ends - starts, axis=1)
        return cls((starts + ends) / 2, (ends - starts) / (lengths[:, None] + 1e-30), lengths)

    @cached_property
    def straight(self) -> list[Indices]:
        """The segments gathered into straight wires, with the longest first."""
        centres, directions, lengths = self.centres, self.directions, self.lengths
        straight: list[Indices] = []
        left = np.arange(len(centres))
        while left.size and len(straight) < _MOST_WIRES:
            first = left[0]
            apart = centres[left] - centres[first]
            aside = np.linalg.norm(np.cross(apart, directions[first]), axis=1)
            in_line = aside <= 0.005 * np.linalg.norm(apart, axis=1) + 2e-4
            in_line &= np.abs(directions[left] @ directions[first]) > PARALLEL
            in_line[0] = True
            straight.append(left[in_line])
            left = left[~in_line]
        straight.sort(key=lambda wire: -round(lengths[wire].sum() / (lengths.sum() or 1), 2))
        return [] if left.size else straight

    @cached_property
    def normal(self) -> Floats | None:
        """Perpendicular to the V; None if the model is no V."""
        if len(self.straight) < 2:
            return None
        one, other = (self.lengths[wire].sum() for wire in self.straight[:2])
        normal = np.cross(*(self.directions[wire[0]] for wire in self.straight[:2]))
        alike = 0 < min(one, other) > 0.8 * max(one, other)
        if not (alike and one + other > 0.75 * self.lengths.sum()) or np.linalg.norm(normal) < 0.02:
            return None
        apex = self.apex(self.centres, self.straight[:2], [wire[0] for wire in self.straight[:2]])
        for wire in self.straight[:2]:
            along = (self.centres[wire] - apex) @ self.directions[wire[0]]
            if along.min() * along.max() < 0 or np.abs(along).min() > 0.5 * one:
                return None
        return np.asarray(normal / np.linalg.norm(normal))

    def apex(self, centres: Floats, arms: list[Indices], segments: list[int]) -> Floats:
        """Where two arms meet, given points on them in any unit and a segment of each."""
        points = [centres[arm].mean(axis=0) for arm in arms]
        one, other = self.directions[segments]
        steps = np.linalg.lstsq(np.column_stack([one, -other]), points[1] - points[0])[0]
        return np.asarray(points[0] + steps[0] * one + points[1] + steps[1] * other) / 2

    @cached_property
    def _arms(self) -> tuple[Floats, Floats, Floats]:
        """Of a V: the apex, and in two rows each arm's outward direction and its inner end."""
        arms = self.straight[:2]
        apex = self.apex(self.centres, arms, [arm[0] for arm in arms])
        outward, inner = [], []
        for arm in arms:
            distances = np.linalg.norm(self.centres[arm] - apex, axis=1)
            first, last = arm[distances.argmin()], arm[distances.argmax()]
            outward.append((self.centres[last] - apex) / distances.max())
            inner.append(self.centres[first] - outward[-1] * self.lengths[first] / 2)
        return apex, np.array(outward), np.array(inner)

    @property
    def slope(self) -> float | None:
        """Radians by which a V's tips point down; None unless they are level with each other."""
        if self.normal is None:
            return None
        if abs(self.normal[2]) > PARALLEL:
            return 0.0
        one, other = self._arms[1]
        ahead, across = (x / np.linalg.norm(x) for x in (one + other, one - other))
        slope = float(np.arcsin(-ahead[2]))
        return slope if np.hypot(*across[:2]) > PARALLEL and abs(slope) <= _STEEPEST else None

    @property
    def shape(self) -> dict[str, float]:
        """A V's apex angle in radians, and its feed gap in metres if its arms do not meet."""
        if self.normal is None:
            return {}
        _, (one, other), inner = self._arms
        shape = {"apex_angle": round(float(np.arccos(one @ other)), 6)}
        gap = round(float(np.linalg.norm(inner[0] - inner[1])), 6)
        return shape | {"feed_gap": gap} if gap > _JOINED * self.lengths.min() else shape

    @property
    def height(self) -> float | None:
        """Above z = 0: of the apex of a V whose tips are level, or of a level dipole."""
        height = 0.0
        if self.slope:
            height = self._arms[0][2]
        elif self.slope == 0 or (
            len(self.straight) == 1 and np.hypot(*self.directions[0, :2]) > PARALLEL
        ):
            height = self.centres[self.straight[0], 2].mean()
        return round(float(height), 6) if height > 0 else None

    def load(self, ohms: dict[int, complex]) -> complex | None:
        """The resistor, if each arm of a V has the same one. `ohms` is by segment."""
        if self.normal is None:
            return None
        found = [[ohms[i] for i in arm.tolist() if i in ohms] for arm in self.straight[:2]]
        if any(len(loads) != 1 for loads in found):
            return None
        [one], [other] = found
        return one if one.real > 0 and abs(other - one) < 1e-3 * abs(one) else None
