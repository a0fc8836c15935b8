"""What a comparison found: the data from which its text, tables and figures are made."""

from dataclasses import dataclass

from vantenna.workflows.compare.overlay import Placed
from vantenna.workflows.compare.parameters import ComparedFit
from vantenna.workflows.compare.sweeps import ComparedSweep


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """Patterns, currents, sweeps and fits. A kind that only one file has one of is left out."""

    patterns: tuple[Placed, ...]
    currents: tuple[Placed, ...]
    #: Of the currents' positions: "m" or "wavelength", from the "apex" or the "tip".
    position_unit: str
    position_origin: str
    fits: tuple[ComparedFit, ...]
    aligned: bool
    normalised: bool
    warnings: tuple[str, ...]
    s11: tuple[ComparedSweep, ...] = ()
