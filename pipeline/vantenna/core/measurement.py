"""What was measured: a pattern cut or a current scan."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from vantenna.core.arrays import Floats


@dataclass(frozen=True)
class SourceFile:
    """A file that readings came from, for the record."""

    path: str
    sha256: str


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


@dataclass(frozen=True, eq=False, kw_only=True)
class Pattern(_Readings):
    """A radiation pattern cut."""

    kind: ClassVar[Literal["pattern"]] = "pattern"
    #: Radians, in the file's own angles: neither wrapped nor sorted.
    angle: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Current(_Readings):
    """The current along one arm. Inside an `Experiment`, always in metres from the apex."""

    kind: ClassVar[Literal["current"]] = "current"
    position: Floats
    position_unit: Literal["m", "wavelength"] = "m"
    origin: Literal["apex", "tip"] = "apex"


Measurement = Pattern | Current
