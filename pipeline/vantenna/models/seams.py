"""The three kinds of thing that make a prediction. Each declares its own unknowns."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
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
    #: Its RMS error over the peak before a fit has absorbed any, by the kind of scan.
    unfitted: Mapping[str, float] = field(hash=False)
    #: How large a V looks over its true size: as a rule, and at the extremes.
    size: tuple[float, float]
    extreme_size: tuple[float, float]
    #: The curvature that its error mimics, in one over 2D²/λ: at most, and the part that biases Δ.
    curvature: float
    bend: float
    #: How far the resistor that it finds best may lie from the true best, as a part of it.
    best_load: float
    #: The factor from the measured resistor beyond which that best one drifts.
    load_reach: float


@dataclass(frozen=True)
class Matching:
    """What other resistors would do on a fitted antenna. The functions take their ohms."""

    best: float
    #: What the best resistor makes least; its name, and its value as fitted.
    mismatch: Callable[[Floats], Floats]
    name: str
    present: float
    #: A fall in it too small to be worth a soldering iron.
    slight: float
    #: |Γ|.
    reflections: Callable[[Floats], Floats]
    #: How far beyond a best resistor the true best may lie, as a signed part of it.
    drift: Callable[[float], float]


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

    def matching(self, values: Values) -> Matching | None:
        """None if the model cannot tell what another resistor would do."""

    def gain(self, values: Values, load: complex) -> float:
        """On boresight, over an isotropic source."""


@dataclass(frozen=True)
class ScanRules:
    """What a fit may expect of one kind of scan. Residuals are RMS, over the peak."""

    #: Distinct places; a little over the number of unknowns in one data set.
    fewest_points: int
    uses_phase: bool
    #: The antenna's symmetry makes it the same on both sides of its zero.
    has_sides: bool
    #: It has nulls to show the receiver's floor, whatever the antenna.
    has_nulls: bool
    #: On simulated antennas with less residual than this, the first search found the right angles.
    plain_residual: float
    #: Half as much again as the systematic residual of any true V-antenna in NEC-2.
    poor_residual: float
    #: A judgement: beyond this residual, noise cannot be told from misfit.
    noisiest: float
    #: What its finest detail is called; the advice for seeing all of the antenna, as a clause.
    detail: str
    whole_scan: str
    #: The warning of a partial scan, which may use its `name`, its `span` and the `percent` seen.
    partial_scan: str


@dataclass(frozen=True)
class Tolerance:
    """The 95 % half-width of a held unknown, and what a budget calls it."""

    key: str
    name: str
    half_width: float


class Observable(Protocol):
    """Currents to the complex signal at each reading."""

    rules: ClassVar[ScanRules]

    @property
    def turn(self) -> str:
        """The unknown angle between model and file: a boresight, or an offset of phase."""

    def unknowns(self) -> Sequence[Unknown]: ...

    def tolerances(self) -> Sequence[Tolerance]:
        """Those that the user stated for its unknowns."""

    def origin(self, values: Values) -> float:
        """Where the zero of the signal's argument lies among the file's angles or positions."""

    def place(self, x: Floats, values: Values) -> Floats:
        """The file's angles or positions as the signal's argument."""

    def lobe_width(self, values: Values) -> float:
        """The finest detail that the signal can have, in the argument's unit."""

    def seen_share(self, x: Floats, step: float, values: Values) -> float:
        """How much of the antenna is seen by sorted readings that lie about `step` apart."""

    def ripple(self, x: Floats, values: Values) -> tuple[Floats, float]:
        """The phase at x of the broadest ripple, and how many times finer the finest is."""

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
