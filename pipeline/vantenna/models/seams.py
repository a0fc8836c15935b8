"""The four kinds of thing that make a prediction, in the order in which they act.

    Geometry    stated sizes -> wires in three dimensions, and what lies under them
    Current     parameters   -> the current on those wires
    Observable  currents     -> the complex signal at each reading
    Effect      signal       -> signal; its base class is in effects/base.py

Each member declares its own unknowns. Members that use the same name share that unknown.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import Unknown, Values
from vantenna.models.accuracy import Accuracy
from vantenna.models.correction import CorrectionTerm
from vantenna.models.radiation import Signal
from vantenna.models.readings import Readings
from vantenna.models.wires import Wires
from vantenna.theory.bilinear import Bilinear
from vantenna.theory.current import arm_current
from vantenna.theory.impedance import LOADS


class Geometry(Protocol):
    """The shape of the antenna."""

    def unknowns(self) -> Sequence[Unknown]:
        """Its sizes and angles: held where they are stated, and varying where they are sought."""

    def wires(self, values: Values) -> Wires:
        """The conductors, in metres.

        Parameters
        ----------
        values
            Every unknown of the fit, in the unit that its name ends with.
        """


@dataclass(frozen=True)
class Currents:
    """The current on the wires of one antenna at one frequency."""

    wires: Wires
    #: The current in the terms of Eq. 2.
    arm: Arm
    correction: CorrectionTerm | None = None

    def along(self, z: Floats) -> Complexes:
        """The outward current at z metres from the apex, for a unit outgoing wave."""
        if self.correction is None:
            return arm_current(self.arm, z)
        return self.correction.current(self.arm, self.wires, z)


@dataclass(frozen=True)
class Matching:
    """What other resistors would do on a fitted antenna. Both maps take a resistance in ohms."""

    #: Eq. 2's Γ.
    reflection: Bilinear
    #: What the best resistor makes least, and what the advice calls it.
    mismatch: Bilinear
    mismatch_name: str
    #: Z_C with the end section's radiation taken out, in ohms; None if it cannot be told.
    line_impedance: complex | None = None

    @property
    def best(self) -> float:
        """The resistor with the least mismatch, in ohms."""
        return self.mismatch.least_between(*LOADS)


class Current(Protocol):
    """The model of the current."""

    @property
    def accuracy(self) -> Accuracy:
        """What it leaves in the residual of a real V."""

    def unknowns(self) -> Sequence[Unknown]:
        """Its own, and those of its geometry."""

    def currents(self, values: Values) -> Currents:
        """The current for these values of the unknowns. It must be quick, and smooth in them."""

    def refreshed(self, values: Values, reflection: complex, exactly: bool = False) -> "Current":
        """The same model with whatever is slow to compute brought up to date.

        Parameters
        ----------
        values
            The present values of the unknowns.
        reflection
            The Γ of the best matched data set, so that all data sets mean the same by α.
        exactly
            True if what was computed for values nearby will not do.
        """

    def following(self, other: "Current") -> "Current":
        """The same model, with what is slow to compute taken from one at a frequency nearby."""

    def start(self, values: Values, mismatch: complex) -> Values:
        """Values for the unknowns that set Γ, were the load (1 + m)/(1 − m) times as stated."""

    def priors(self, values: Values) -> Mapping[str, tuple[float, float]]:
        """The mean and standard deviation of any unknown that is known apart from the data."""

    def implied(self, values: Values) -> Values:
        """Quantities that follow from its unknowns, by their names in a result."""

    def matching(self, values: Values, trust_resistor: bool = True) -> Matching | None:
        """What other resistors would do, or None if it cannot tell.

        Parameters
        ----------
        values
            The fitted values.
        trust_resistor
            False if the part that was measured is not the one stated.
        """

    def why_no_zc(self, values: Values) -> str:
        """Why Z_C has no bearing on it, and the remedy, if that is so."""

    def known_errors(self, quantities: Values) -> Mapping[str, float]:
        """The 95 % half-widths of its bias in fitted quantities, which no residual shows."""


@dataclass(frozen=True)
class Survey:
    """How well a scan samples the antenna, as fitted."""

    #: The width of the narrowest lobe or ripple, in the unit of the scan.
    lobe_width: float
    #: The smooth RMS residual, over the peak, from which a fit to such a scan is poor.
    poor_residual: float
    #: Whether any V would show lobes in this scan, so that flat readings are not a V's.
    must_show_lobes: bool = False
    #: What to measure so that this scan tells more, as a clause; empty if it is complete.
    remedy: str = ""
    warnings: tuple[str, ...] = ()
    #: Parameters that no scan of this kind shows.
    cannot_show: tuple[str, ...] = ()
    #: Parameters that it sees too little of the antenna for, however narrow their intervals are.
    too_narrow_for: tuple[str, ...] = ()
    #: What to measure as well, as a clause, should Z_C come out loose from a complete scan.
    remedy_for_zc: str = ""
    #: False if it is predicted with the help of the other scans of its kind.
    stands_alone: bool = True
    #: False if it is predicted only for sizes near the stated ones, and at its own frequencies.
    follows_any_size: bool = True
    #: Damage to the antenna that the readings show by themselves: each cause, with its sentence.
    damage: tuple[tuple[str, str], ...] = ()


class Observable(Protocol):
    """What is measured. `x` is always the file's own: in radians, in metres or in hertz."""

    def unknowns(self) -> Sequence[Unknown]:
        """Its own, such as a boresight."""

    def signal(self, currents: Currents, values: Values) -> Signal:
        """The complex signal, as a function of `argument`."""

    def argument(self, x: Floats, values: Values) -> Floats:
        """The signal's argument at each x, such as the angle from boresight."""

    def grid(self, currents: Currents) -> Floats:
        """Arguments at which to sample the signal for a stored curve."""

    def smooth_shapes(self, currents: Currents, argument: Floats) -> Sequence[Floats]:
        """Bases for the model's discrepancy: sinusoids up to the finest that the antenna can make.

        Returns
        -------
        One or more arrays of readings by shapes, whose rows have a sum of squares near 1. Each
        array has its own variance in the likelihood. A second one is for what is odd about
        boresight.
        """

    def locate(
        self, currents: Currents, readings: Readings, unknowns: Mapping[str, Unknown], count: int
    ) -> list[Values]:
        """Up to `count` starts for those unknowns in which the likelihood has many maxima.

        Parameters
        ----------
        currents
            A guess at the current.
        readings
            The data.
        unknowns
            Every unknown of the fit, with its bounds and its present value.
        count
            How many starts to give, the likeliest first. If there is nothing to find, give `[{}]`.
        """

    def survey(
        self, currents: Currents, readings: Readings, values: Values, floor: float
    ) -> Survey:
        """How well the readings sample the antenna. `floor` is the receiver's, over the peak."""
