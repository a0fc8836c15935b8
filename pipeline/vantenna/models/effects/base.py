"""The base class of every range effect, and what it may ask of the fit that it is tried on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Protocol, Self

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import Parameter, Unknown, Values, numbered
from vantenna.models.pattern import Turntable
from vantenna.models.radiation import Signal
from vantenna.models.seams import Currents, Observable

#: The fall in χ² that a linear approximation foresees, and the values that it suggests.
Start = tuple[float, Values]

#: The step by which a parameter is probed, as a share of the width between its bounds.
_PROBE_STEP = 1e-3


class Linearised(Protocol):
    """A fit that lacks an effect. It can say cheaply what a small change would do for it."""

    @property
    def values(self) -> Values:
        """As fitted, with the effect's own unknowns at their defaults."""

    @property
    def currents(self) -> Currents: ...

    @property
    def psi(self) -> Floats:
        """Each reading's angle from boresight, rad."""

    @property
    def signal(self) -> Signal:
        """The fitted signal, before the receiver's scale and floor."""

    @property
    def has_phase(self) -> bool:
        """Whether the pattern's phase is fitted too."""

    @property
    def may_be_in_wrong_minimum(self) -> bool:
        """Whether the fit is so far off that it may be at a wrong Δ or boresight."""

    def regress_values(self, changes: Sequence[Values]) -> tuple[float, Floats]:
        """Regress the residual on what each of these changes of the values does to the prediction.

        Returns
        -------
        The fall in χ² once the other unknowns have adapted, and the factor on each change.
        """

    def regress_signals(self, changes: Complexes) -> tuple[Floats, Floats]:
        """The same for many candidates at once, given as candidates × terms × readings."""


@dataclass(frozen=True)
class Effect:
    """An effect on one pattern. A subclass needs `cause`, `PARAMETERS`, `apply` and `describe`."""

    #: Its name among a result's `causes`.
    cause: ClassVar[str]
    #: Its own parameters, each with its default. The default `starts` needs those to be neutral:
    #: values at which the effect changes nothing.
    PARAMETERS: ClassVar[Mapping[Parameter, float]] = {}
    #: How many of it one pattern can show in its levels, and with its phase too.
    most: ClassVar[int] = 1
    most_with_phase: ClassVar[int] = 1
    #: How many independent places `starts` searches. Noise has as many chances to mimic it.
    trials: ClassVar[int] = 1
    #: False if its model is only good enough to recognise it. It is then named, but the reported
    #: fit is the one without it.
    corrects: ClassVar[bool] = True
    #: True if it acts alike on all the patterns of one range.
    shared: ClassVar[bool] = False

    turntable: Turntable
    #: Counts the effects of this class in the fit, from 1.
    number: int = 1

    @classmethod
    def on(cls, observable: Observable, number: int) -> Self | None:
        """The effect on a dataset with this observable; None if it is not to be sought there."""
        if isinstance(observable, Turntable) and not observable.range.ideal:
            return cls(observable, number)
        return None

    def acts_on(self, observable: Observable) -> bool:
        """Whether a dataset with this observable has it."""
        if self.shared and isinstance(observable, Turntable):
            return observable.range_number == self.turntable.range_number
        return observable == self.turntable

    @cached_property
    def names(self) -> list[str]:
        """What its own parameters are called in this fit."""
        return [numbered(parameter.name, self.number) for parameter in self.PARAMETERS]

    def own(self, values: Values) -> list[float]:
        """The values of its own parameters, in their order."""
        return [values[name] for name in self.names]

    def unknowns(self) -> Sequence[Unknown]:
        """Its own, and any of the turntable's that it needs to vary."""
        return [one.unknown(value, number=self.number) for one, value in self.PARAMETERS.items()]

    def apply(self, signal: Signal, currents: Currents, values: Values) -> Signal:
        """The signal with this effect.

        Parameters
        ----------
        signal
            The complex field against radians from boresight, with the effects that are listed
            before this class in `registry.EFFECTS`.
        currents
            The current on the antenna.
        values
            Every unknown of the fit.
        """
        return signal

    def starts(self, fit: Linearised) -> list[Start]:
        """Values from which to try it, the likeliest first. By default, one Gauss-Newton step."""
        unknowns = self.unknowns()
        steps = [{one.name: one.value + _PROBE_STEP * one.span} for one in unknowns]
        fall, factors = fit.regress_values(steps)
        pairs = zip(unknowns, factors.tolist(), strict=True)
        return [(fall, {one.name: one.value + x * _PROBE_STEP * one.span for one, x in pairs})]

    def restarts(self, fit: Linearised) -> list[Values]:
        """Values at which to search Δ and boresight afresh, if the fit without it is lost."""
        return []

    def is_plausible(self, currents: Currents, values: Values) -> bool:
        """Whether a real range could have this effect, as fitted."""
        return True

    def describe(self, currents: Currents, values: Values) -> str:
        """What was found and what to do about it, as the rest of "The pattern in scan.csv …"."""
        raise NotImplementedError
