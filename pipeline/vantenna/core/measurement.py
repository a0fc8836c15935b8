"""What was measured: a pattern cut or a current scan."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.range import Range


@dataclass(frozen=True)
class SourceFile:
    """A file that readings came from, for the record."""

    path: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Visits:
    """Returns to a scan's first position, which show how the receiver drifted."""

    #: How many of the scan's readings had been taken before each return; rising.
    after: Floats
    #: The reading at each return, on the scan's own reference.
    level_db: Floats
    phase: Floats | None = None


@dataclass(frozen=True)
class Correction:
    """One thing done to a measurement after it was read."""

    #: "gate", "drift" or "gain".
    name: str
    #: What was done, in a sentence or two.
    text: str
    #: Its numbers and flags, under names that end in their unit.
    details: Mapping[str, float | bool | str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, eq=False, kw_only=True)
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
    #: The antenna's input reflection at each reading, if the file has it.
    s11: Complexes | None = None
    visits: Visits | None = None
    corrections: tuple[Correction, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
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


@dataclass(frozen=True, eq=False, kw_only=True)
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


Measurement = Pattern | Current
