"""The three kinds of thing that make a prediction. Each declares its own unknowns."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol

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
    #: Several currents on one wire go in columns, and so then do their fields.
    z: Floats
    moment: Complexes
    #: The image's current flows the other way, as on a V with a balanced feed.
    balanced: bool = True


class Currents(Hashable, Protocol):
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


@dataclass(frozen=True)
class Accuracy:
    """How far an antenna model strays from a real V, as measured against NEC-2."""

    #: The smooth RMS residual that it leaves in a pattern, over the peak: usually, and at worst.
    usual: float
    worst: float
    #: Its RMS error over the peak before a fit has absorbed any, in a pattern and in a current.
    pattern: float
    current: float
    #: How large a V looks over its true size: as a rule, and at the extremes.
    size: tuple[float, float]
    extreme_size: tuple[float, float]
    #: The curvature that its error mimics, in one over 2D²/λ: at most, and the part that biases Δ.
    curvature: float
    bend: float
    #: How far the resistor that it finds best may lie from the true best, as a part of it.
    best_load: float


class AntennaModel(Protocol):
    """Parameters to the current on the wires."""

    @property
    def accuracy(self) -> Accuracy: ...

    def unknowns(self) -> Sequence[Unknown]:
        """Those that it needs. Data sets share unknowns of the same name."""

    def currents(self, values: Values) -> Currents: ...

    def arm(self, values: Values) -> Arm:
        """The same current in the terms of Eq. 2."""

    def least_errors(self, values: Values) -> Values:
        """The 95 % half-widths below which its own bias keeps some unknowns, on a real V."""

    def implied(self, values: Values) -> Values:
        """Those of α and Z_C that are no unknowns of this model, but follow from them."""

    def reflections(self, values: Values, ohms: Floats) -> Floats:
        """|Γ| with each of other resistors, where `mismatch` can tell."""

    def mismatch(self, values: Values) -> Callable[[Floats], Floats] | None:
        """What the best resistor makes least, against its ohms; None if the model cannot tell."""

    def gain(self, values: Values, load: complex) -> float:
        """On boresight, over an isotropic source."""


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

    #: Whether it leaves a pattern the same on both sides of boresight.
    symmetric: ClassVar[bool]

    def unknowns(self) -> Sequence[Unknown]: ...

    def apply(
        self, signal: Signal, currents: Currents, observable: Observable, values: Values
    ) -> Signal: ...
