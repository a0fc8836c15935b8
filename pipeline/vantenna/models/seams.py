"""The three kinds of thing that make a prediction. Each declares its own unknowns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import Unknown, Values

#: What a receiver would read, at radians from boresight or at metres from the apex.
Signal = Callable[[Floats], Complexes]
#: A signal at some readings, and its derivative by each of some unknowns.
Slopes = tuple[Complexes, dict[str, Complexes]]


@dataclass(frozen=True, eq=False)
class Elements:
    """A straight wire from the apex, in short pieces. It has a mirror image about boresight."""

    #: The wire's angle from boresight, rad.
    bearing: float
    #: Each piece's distance from the apex, m, and its outward current times its length.
    z: Floats
    moment: Complexes
    #: The image's current flows the other way, as on a V with a balanced feed.
    balanced: bool = True


class Currents(Protocol):
    """The current on the wires of one antenna at one frequency."""

    @property
    def wavenumber(self) -> float:
        """k in free space, rad/m."""

    @property
    def knots(self) -> tuple[float, float]:
        """From the apex to the resistor and to the tip, m."""

    def along(self, z: Floats) -> Complexes:
        """The current at z metres from the apex."""

    def elements(self) -> Elements:
        """One arm, in pieces short enough to sum its field from."""


class AntennaModel(Protocol):
    """Parameters to the current on the wires."""

    @property
    def error(self) -> float:
        """The least smooth RMS residual, over the peak, that it leaves in a real V's pattern."""

    def unknowns(self) -> Sequence[Unknown]:
        """Those that it needs. Data sets share unknowns of the same name."""

    def currents(self, values: Values) -> Currents: ...

    def arm(self, values: Values) -> Arm:
        """The same current in the terms of Eq. 2."""


class Observable(Protocol):
    """Currents to the complex signal at each reading."""

    @property
    def turn(self) -> str:
        """The unknown angle between model and file: a boresight, or an offset of phase."""

    def unknowns(self) -> Sequence[Unknown]: ...

    def place(self, x: Floats, values: Values) -> Floats:
        """The file's angles or positions as the signal's argument."""

    def signal(self, currents: Currents, values: Values) -> Signal: ...

    def slopes(self, antenna: AntennaModel, values: Values, x: Floats) -> Slopes | None:
        """The fast path, where there is one; its phase may be referred to any point."""

    def waves(self, arm: Arm, values: Values, x: Floats) -> Complexes:
        """The signals of Eq. 2's three waves, in three rows, near enough to start a fit from."""

    def grid(self, currents: Currents) -> Floats:
        """Where to sample the signal for a stored curve."""


class Effect(Protocol):
    """What the range does to a signal."""

    def unknowns(self) -> Sequence[Unknown]: ...

    def apply(
        self, signal: Signal, currents: Currents, observable: Observable, values: Values
    ) -> Signal: ...
