"""One antenna, its measurements, and how the user wants them fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from vantenna.core.measurement import Measurement
from vantenna.core.requirement import Requirement
from vantenna.core.soil import Soil

Model = Literal["loaded", "eq21", "full-wave"]
#: What follows each resistor: more wire, or a rod in the ground.
Ending = Literal["end-section", "ground"]


@dataclass(frozen=True)
class Antenna:
    """What the user knows of the antenna, in metres and radians."""

    #: h, from the apex to the resistor.
    arm_length: float
    #: h_T, from the resistor to the tip. None: assume a quarter wavelength, and say so.
    end_length: float | None = None
    wire_radius: float | None = None
    #: Across each resistor, in farads.
    load_capacitance: float | None = None
    #: The ± of those that have one, by field name and in the field's unit.
    tolerances: Mapping[str, float] = field(default_factory=dict, hash=False)
    #: Δ by protractor: used where the data do not show it, and compared where they do.
    apex_angle: float | None = None
    #: Between the arms at the feed.
    feed_gap: float | None = None
    #: Of the V's plane, tips down. Δ is measured in that plane.
    slope: float | None = None
    #: One arm over a metal plane. Every size is still that of the whole V, image included.
    image_plane: bool = False
    #: The impedance ratio of a wound transformer at the feed: 9 for 9:1.
    balun: float | None = None
    #: With "ground", `arm_length` runs to the top of a post, and `end_length` is zero.
    termination: Ending = "end-section"
    #: Above ground. With the height of the apex, it sets the slope.
    tip_height: float | None = None
    #: The apex's height and the soil, for the data that have no range of their own.
    height: float | None = None
    soil: Soil | None = None

    @property
    def is_grounded(self) -> bool:
        """Whether each resistor goes to a ground rod."""
        return self.termination == "ground"


@dataclass(frozen=True, eq=False)
class DataSet:
    """A measurement, with the frequency (Hz) and one arm's load (Ω) that it was taken at."""

    measurement: Measurement
    frequency: float
    load: complex | None = None
    #: The load's ±, as a part of it.
    load_tolerance: float | None = None
    #: The share of one independent measurement that this is: under 1 in a gated sweep.
    independence: float = 1.0
    #: The file holds a sweep that a time gate could clean, and none was asked for.
    could_gate: bool = False


@dataclass(frozen=True)
class FitSettings:
    """The `[fit]` table of an experiment. Names and units are those of the result's JSON."""

    model: Model = "loaded"
    fix: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    #: Any of "arm_length_m" and "velocity_factor".
    free: tuple[str, ...] = ()
    #: Trace every interval along the profile of χ².
    profile: bool = False
    #: One apex angle across all the frequencies.
    shared_apex: bool = False
    #: Add the solver's correction term to Eq. 2. False gives the closed form alone.
    correction: bool = True

    @property
    def named(self) -> tuple[str, ...]:
        """The parameters that are fixed or bounded."""
        return (*self.fix, *self.bounds)


@dataclass(frozen=True)
class About:
    """The user's own words for the head of the report."""

    title: str = ""
    date: str = ""
    notes: str = ""


@dataclass(frozen=True, eq=False)
class Experiment:
    """Data sets at the same frequency are fitted jointly; each frequency gets its own fit."""

    source: str
    antenna: Antenna
    datasets: tuple[DataSet, ...]
    settings: FitSettings = field(default_factory=FitSettings)
    #: What the readers assumed or skipped that the user should know of.
    warnings: tuple[str, ...] = ()
    about: About = field(default_factory=About)
    requirements: tuple[Requirement, ...] = ()
    #: H-plane and cross-polar cuts, which are shown and not fitted.
    other_cuts: tuple[DataSet, ...] = ()
