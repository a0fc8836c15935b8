"""How scans of a pattern, a current and S11 differ, as far as reading them goes."""

from dataclasses import dataclass
from typing import Literal

from vantenna.core.measurement import Current, Measurement, Pattern, Reflection


@dataclass(frozen=True, eq=False)
class ScanKind:
    """What follows from a scan's being of a pattern, of a current, or of S11."""

    measurement: type[Measurement]
    #: The role of the scanned column, which also names its hints and the measurement's field.
    axis: Literal["angle", "position", "frequency"]
    usual_unit: str
    #: A second angle tells its cuts apart, or lifts one out of the plane of the V.
    on_sphere: bool = False
    #: Deep nulls show whether its levels are in dB, and which way up.
    has_nulls: bool = False
    #: Two of it may be the two arms, which are fitted together.
    has_arms: bool = False
    #: The fit rests on its phase, so a doubt about that matters.
    needs_phase: bool = False


PATTERN = ScanKind(Pattern, "angle", "deg", on_sphere=True, has_nulls=True)
CURRENT = ScanKind(Current, "position", "mm", has_arms=True, needs_phase=True)
REFLECTION = ScanKind(Reflection, "frequency", "Hz", needs_phase=True)
BY_NAME = {kind.measurement.kind: kind for kind in (PATTERN, CURRENT, REFLECTION)}
