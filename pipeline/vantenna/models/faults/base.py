"""What a range effect must offer to be looked for in the data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import Parameter, Unknown, Values, numbered
from vantenna.models.pattern import Turntable
from vantenna.models.seams import Currents, Observable, Signal

#: Values to start a trial fit from, and the share of the residual that they promise to explain.
Guess = tuple[float, Values]


@dataclass(frozen=True, eq=False)
class Scene:
    """A fitted pattern, in which a fault is sought."""

    values: Values
    currents: Currents
    #: The readings' angles from boresight, and the fitted signal at them.
    psi: Floats
    wave: Complexes
    #: For candidates × terms × readings of changes to |wave|²: the share of the residual that each
    #: candidate explains once the fit has adapted, and the factor on each of its terms.
    explains: Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Fault:
    """An effect on one pattern. One that only frees the turntable's unknowns needs no `apply`."""

    #: Its name among a result's `causes`.
    cause: ClassVar[str]
    #: A symmetric fault is shared by the patterns on one range, and must stand out from the
    #: model's own error. An asymmetric one need only stand out from the noise.
    symmetric: ClassVar[bool]
    #: How many of it one pattern can have.
    most: ClassVar[int] = 1
    #: Whether fitting it mends a poor fit. If not, its model serves only to recognise it.
    mends: ClassVar[bool] = True
    #: Its own, each with a neutral value. The one that measures it comes first.
    PARAMETERS: ClassVar[Mapping[Parameter, float]] = {}

    turntable: Turntable
    #: Counts the faults of this kind in the fit, from 1.
    number: int = 1

    @property
    def textbook_distance(self) -> float:
        """2D²/λ, for a V that is as wide as it is long."""
        return self.turntable.textbook_distance(60)

    @cached_property
    def names(self) -> list[str]:
        """What its own parameters are called in this fit."""
        return [numbered(parameter.name, self.number) for parameter in self.PARAMETERS]

    def own(self, values: Values) -> list[float]:
        return [values[name] for name in self.names]

    def unknowns(self) -> Sequence[Unknown]:
        return [one.unknown(value, number=self.number) for one, value in self.PARAMETERS.items()]

    def guesses(self, scene: Scene) -> list[Guess]:
        """The likeliest first."""
        raise NotImplementedError

    def is_plausible(self, values: Values) -> bool:
        """Whether a real range could have this fault, as fitted."""
        return True

    def is_far_fetched(self, values: Values) -> bool:
        """Whether, as fitted, it needs more than the usual evidence."""
        return False

    def describe(self, values: Values) -> str:
        """What was found and what to do about it, as the rest of "The pattern in … "."""
        raise NotImplementedError

    def apply(
        self, signal: Signal, currents: Currents, observable: Observable, values: Values
    ) -> Signal:
        return signal

    def explained_by(self, scene: Scene, changes: Sequence[Values]) -> tuple[Floats, Floats]:
        """`scene.explains` for one candidate, whose terms are these changes of the values."""
        before, *after = (
            np.abs(self.turntable.signal(scene.currents, scene.values | change)(scene.psi)) ** 2
            for change in ({}, *changes)
        )
        return scene.explains((np.array(after) - before)[None])
