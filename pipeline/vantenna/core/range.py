"""The range that a pattern was measured on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Literal

from vantenna.core.soil import Soil

#: Which cut a pattern is: co-polar in the V's plane or across it, or cross-polar.
Plane = Literal["E", "H", "cross"]


@dataclass(frozen=True)
class Range:
    """What a file or the user says of the range, in metres and radians. None: not said."""

    #: From the turntable's axis to the other antenna; infinite for the far field.
    distance: float | None = None
    #: From the apex forward to that axis.
    pivot: float | None = None
    #: Of the cut above the horizontal, which is the plane of a V that does not slope.
    elevation: float | None = None
    #: Of the apex above ground.
    height: float | None = None
    #: Look for no range effects.
    ideal: bool | None = None
    #: The ± of those that have one, by field name and in the field's unit.
    tolerances: Mapping[str, float] = field(default_factory=dict, hash=False)
    #: The other antenna's, at half power, in the plane of the cut.
    beamwidth: float | None = None
    #: Only an E-plane cut is fitted. One that does not say is taken to be that.
    plane: Plane | None = None
    soil: Soil | None = None

    @property
    def far(self) -> bool:
        return self.distance == math.inf

    @property
    def near(self) -> float | None:
        """The distance, if a finite one is stated."""
        return None if self.far else self.distance

    def over(self, other: "Range") -> "Range":
        """This range, with what it leaves unsaid taken from `other`."""
        names = [f.name for f in fields(self) if f.name != "tolerances"]
        giver = {name: other if getattr(self, name) is None else self for name in names}
        return Range(
            **{name: getattr(one, name) for name, one in giver.items()},
            tolerances={n: one.tolerances[n] for n, one in giver.items() if n in one.tolerances},
        )
