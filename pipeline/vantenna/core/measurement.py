"""What was measured: a pattern cut, a current scan or a sweep of S11."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arrays import Complexes, Floats, from_db
from vantenna.core.range import Range


@dataclass(frozen=True)
class Axis:
    """What a scan runs along, and how users read it."""

    name: str
    #: In a table or in JSON.
    column: str
    unit: str
    #: It comes round to its start, as an angle does.
    turns: bool = False
    #: Users' units to one of ours.
    scale: float = 1.0

    def shown(self, x: ArrayLike) -> Floats:
        """Our values, in the users' unit."""
        return np.asarray(x, dtype=float) * self.scale

    def inside(self, shown: ArrayLike) -> Floats:
        """Users' values, in our unit."""
        return np.asarray(shown, dtype=float) * (1 / self.scale)


ANGLE = Axis("angle", "angle_deg", "°", turns=True, scale=180 / math.pi)
POSITION = Axis("position", "position_m", "m")
FREQUENCY = Axis("frequency", "frequency_hz", "Hz")
#: In ohms: what analysers refer S11 to unless they are told otherwise.
USUAL_REFERENCE_OHM = 50.0


@dataclass(frozen=True)
class SourceFile:
    """A file that readings came from, for the record."""

    path: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Visits:
    """Returns to a scan's first position, which show how the receiver drifted."""

    #: When each of the scan's readings was taken, and each return, on one rising clock.
    reading_time: Floats
    time: Floats
    #: The reading at each return, on the scan's own reference.
    level_db: Floats
    phase: Floats | None = None
    #: There is only a check at the end of the scan, which corrects nothing unless asked to.
    on_request: bool = False


@dataclass(frozen=True, eq=False)
class DelayMap:
    """A sweep's level against angle and delay, before it was gated. Its frequencies share it."""

    #: Radians and seconds; both rise.
    angle: Floats
    delay: Floats
    #: Below its peak, with a row for each angle.
    level_db: Floats


@dataclass(frozen=True)
class Correction:
    """One thing done to a measurement after it was read."""

    #: "gate", "drift" or "gain".
    name: str
    #: What was done, in a sentence or two.
    text: str
    #: Its numbers and flags, under names that end in their unit.
    details: Mapping[str, float | bool | str] = field(default_factory=dict, hash=False)
    #: For drawing a gate: what it was set on, and the levels as they would be without it.
    delay_map: DelayMap | None = field(default=None, compare=False, repr=False)
    before_db: Floats | None = field(default=None, compare=False, repr=False)

    def record(self) -> dict[str, object]:
        """Its name, text and details, as plain values."""
        return {"name": self.name, "text": self.text, "details": dict(self.details)}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class _Readings:
    """One value for each reading, in the file's order, with repeats kept."""

    #: 20 log₁₀ of the amplitude, on the file's own reference. Finite, or −inf for a true zero.
    level_db: Floats
    #: Radians, in the file's own sign convention.
    phase: Floats | None = None
    #: The standard uncertainty of each level where the file states one; NaN where it is blank.
    sigma_db: Floats | None = None
    #: Hz, if the file says.
    frequency: float | None = None
    label: str = ""
    files: tuple[SourceFile, ...] = ()
    #: The file says that it comes from a solver or a simulator.
    simulated: bool = False
    #: One arm's resistor in ohms, if the file says.
    load: complex | None = None
    #: What a solver's wires say of the V's shape, by the fields of `Antenna` and in their units.
    shape: Mapping[str, float] = field(default_factory=dict)
    #: The antenna's input reflection at each reading, if the file has it.
    s11: Complexes | None = None
    visits: Visits | None = None
    corrections: tuple[Correction, ...] = ()

    def __repr__(self) -> str:
        at = f" at {self.frequency:g} Hz" if self.frequency else ""
        return f"<{type(self).__name__} {self.label!r}: {self.level_db.size} readings{at}>"

    def correction(self, name: str) -> Correction | None:
        """The correction of that name, if it was made."""
        return next((one for one in self.corrections if one.name == name), None)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Pattern(_Readings):
    """A radiation pattern cut."""

    kind: ClassVar[Literal["pattern"]] = "pattern"
    #: Radians, in the file's own angles: neither wrapped nor sorted.
    angle: Floats
    range: Range = field(default_factory=Range)

    @property
    def x(self) -> Floats:
        """What was scanned."""
        return self.angle

    @property
    def axis(self) -> Axis:
        return ANGLE


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Current(_Readings):
    """The current along one arm. Inside an `Experiment`, always in metres from the apex."""

    kind: ClassVar[Literal["current"]] = "current"
    position: Floats
    position_unit: Literal["m", "wavelength"] = "m"
    origin: Literal["apex", "tip"] = "apex"

    @property
    def x(self) -> Floats:
        """What was scanned."""
        return self.position

    @property
    def axis(self) -> Axis:
        stem = "position_from_tip" if self.origin == "tip" else "position"
        if self.position_unit == "m":
            return Axis("position", f"{stem}_m", "m")
        return Axis("position", f"{stem}_wavelengths", "λ")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Reflection(_Readings):
    """The antenna's input reflection over a sweep. `level_db` and `phase` are those of S11.

    It has no phase if the file gave only SWR or return loss. No file gives it a `frequency`: that
    is left for the one that the user is interested in.
    """

    kind: ClassVar[Literal["s11"]] = "s11"
    #: Hz, in the file's order.
    frequencies: Floats
    #: The resistance that S11 is referred to.
    reference_ohm: float = USUAL_REFERENCE_OHM

    @property
    def x(self) -> Floats:
        """What was scanned."""
        return self.frequencies

    @property
    def axis(self) -> Axis:
        return FREQUENCY

    @property
    def coefficient(self) -> Complexes:
        """The complex S11; NaN throughout if there is no phase."""
        phase = np.nan if self.phase is None else self.phase
        return np.asarray(from_db(self.level_db) * np.exp(1j * phase), dtype=complex)


Measurement = Pattern | Current | Reflection


def kind_name(measurement: Measurement) -> str:
    """Its kind, as a sentence spells it."""
    return "S11" if isinstance(measurement, Reflection) else measurement.kind
