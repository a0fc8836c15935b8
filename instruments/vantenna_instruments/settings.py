"""A range and the scan to run on it.

Positions are in degrees or millimetres, the units that controllers speak. The rest is SI.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from vantenna_instruments.dialects import Profile, SourceProfile

Unit = Literal["deg", "mm"]


def difference(one: float, other: float, unit: Unit) -> float:
    """One position less another; for angles, the short way round."""
    return math.remainder(one - other, 360) if unit == "deg" else one - other


@dataclass(frozen=True)
class Connection:
    """How to reach one instrument, and how patient to be with it."""

    resource: str = ""
    #: For one reply, over and above any time spent measuring.
    timeout: float = 5.0
    retries: int = 4
    #: Before the second retry; each later one waits twice as long.
    pause: float = 1.0
    visa_library: str = "@py"
    baud_rate: int | None = None
    #: The address of the Prologix adapter that a GPIB resource is reached through.
    adapter: str = ""


@dataclass(frozen=True)
class ReceiverSettings:
    """What to measure. A setting of None is left as it is on the instrument."""

    driver: str
    connection: Connection
    #: Evenly spaced and rising.
    frequencies: tuple[float, ...]
    bandwidth: float | None = None
    span: float | None = None
    averages: int | None = None
    #: The user's own commands, sent after the driver's.
    setup: tuple[str, ...] = ()
    #: Takes the place of the built-in profile named by `driver`.
    profile: Profile | None = None
    #: What a network analyser measures.
    parameter: Literal["S21", "S11"] = "S21"


@dataclass(frozen=True)
class SourceSettings:
    """The generator that feeds the range, for a receiver that has none of its own."""

    driver: str
    connection: Connection
    power_dbm: float
    #: After each change of frequency.
    settle: float = 0.05
    setup: tuple[str, ...] = ()
    #: Takes the place of the built-in profile named by `driver`.
    profile: SourceProfile | None = None


@dataclass(frozen=True)
class PositionerSettings:
    """How to move. The limits are in the scan's coordinates."""

    driver: str
    connection: Connection = Connection()
    minimum: float = -math.inf
    maximum: float = math.inf
    #: The scan's coordinate where the controller reads zero.
    offset: float = 0.0
    #: How far from its target the axis may come to rest. None: see `Plan.tolerance`.
    tolerance: float | None = None
    #: These three are for GRBL. The speed is per second.
    axis: str = "X"
    speed: float = 20.0
    home: bool = False
    #: Where it is left between measurements. None: at the controller's zero.
    park: float | None = None


@dataclass(frozen=True)
class Plan:
    """The positions to visit, and what to do at each."""

    unit: Unit
    start: float
    stop: float
    #: Positive, whichever way the scan runs.
    step: float
    settle: float = 0.0
    repeats: int = 1
    #: Return to the first position at the end, and measure it again.
    drift: bool = False
    #: Also return to it each time that so many more are recorded, and on resuming. 0: never.
    revisit: int = 0

    @property
    def count(self) -> int:
        """The number of positions. The stop is one of them if a step lands on it."""
        return math.floor(abs(self.stop - self.start) / self.step + 1e-6) + 1

    @property
    def last(self) -> float:
        """The final position, which may fall short of the stop."""
        return self.target(self.count - 1)

    @property
    def tolerance(self) -> float:
        """Half a step, so that a stall is never taken for an arrival, up to 3° or 5 mm."""
        return min(self.step / 2, 3.0 if self.unit == "deg" else 5.0)

    def target(self, index: int) -> float:
        """The position with this index, counted from 0."""
        step = math.copysign(self.step, self.stop - self.start)
        return round(self.start + index * step, 9) + 0.0


@dataclass(frozen=True)
class Range:
    """Everything a capture needs to know."""

    receiver: ReceiverSettings
    positioner: PositionerSettings
    plan: Plan
    source: SourceSettings | None = None
    #: What the user says of the distance and the like. It is recorded as it stands.
    site: Mapping[str, object] = field(default_factory=dict, hash=False)
