"""A minimum with its weights, and what is worked out once about each of its data sets."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from vantenna.core.parameter import Values
from vantenna.fitting.coverage import Coverage, coverage
from vantenna.fitting.noise import Noise
from vantenna.fitting.objective import Channel, Objective, Point
from vantenna.fitting.problem import Part, Problem
from vantenna.fitting.sides import Sides, compare_sides


@dataclass(frozen=True, eq=False)
class Solution:
    objective: Objective
    point: Point
    noises: list[Noise]
    #: The ranked start from which the weights were learnt. lmfit descends from it again.
    start: Point
    #: Other minima that the data do not rule out.
    rivals: tuple[Point, ...] = ()
    #: lmfit's own result, once `point` is its work.
    lmfit: Any = None

    @property
    def problem(self) -> Problem:
        return self.objective.problem

    @cached_property
    def values(self) -> Values:
        return self.problem.named(self.point.vector)

    def channels(self, part: Part | None = None) -> Iterator[tuple[Channel, Noise]]:
        """Amplitudes, then any phases, with what is known of their errors: all, or one part's."""
        pairs = zip(self.point.channels, self.noises, strict=True)
        return ((channel, noise) for channel, noise in pairs if part in (None, channel.part))

    @cached_property
    def coverage(self) -> dict[Part, Coverage]:
        return {part: coverage(part, self.values) for part in self.problem.parts}

    def peak(self, part: Part) -> float:
        """The highest of a data set's trusted readings."""
        _, noise = next(self.channels(part))
        return max(float(part.series.y[noise.sampled].max()), 1e-9)

    @cached_property
    def sides(self) -> dict[Part, Sides]:
        """How each data set's two sides compare; nothing is found in one that has no sides."""
        found = dict.fromkeys(self.problem.parts, Sides())
        for channel, noise in self.channels():
            if (psi := channel.part.psi(self.values)) is not None:
                kept, peak = noise.sampled, self.peak(channel.part)
                error, level = channel.error[kept] / peak, channel.level[kept] / peak
                found[channel.part] = compare_sides(error, level, psi[kept])
        return found
