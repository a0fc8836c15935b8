"""What a scan asks of a positioner. Positions are in the scan's coordinates, degrees or mm."""

import math
import time
from abc import abstractmethod
from contextlib import suppress

from vantenna_instruments.errors import InstrumentError, SettingsError
from vantenna_instruments.instrument import Instrument, Warn
from vantenna_instruments.positioners.arrival import Arrival, Status, Stuck, separation
from vantenna_instruments.settings import Plan, PositionerSettings, Unit

#: Hamlib's dummy rotator hardly turns if it is asked more often.
_POLL = 0.02


class Positioner(Instrument):
    """A driver supplies `_go`, `_status` and `_halt`, in the controller's own coordinates."""

    units: tuple[Unit, ...] = ("deg",)

    def __init__(self, settings: PositionerSettings, plan: Plan, warn: Warn) -> None:
        super().__init__("positioner", settings.driver, settings.connection, warn)
        if plan.unit not in self.units:
            raise SettingsError(
                f"scan.start: the {settings.driver} driver turns, and cannot move to a length. "
                "Give angles, or use the grbl or manual driver for a current scan."
            )
        self._settings, self._plan = settings, plan
        self.tolerance = plan.tolerance if settings.tolerance is None else settings.tolerance
        #: How far its readout wanders while it stands still.
        self.jitter = 0.0
        #: Where the controller's coordinates start, if that is one of its settings.
        self.zero = ""
        #: Set once its readout can no longer be trusted.
        self.zero_lost = False
        #: Anything else about how it stands that belongs in the capture's header.
        self.stance = ""
        self._travel = (-math.inf, math.inf)

    @abstractmethod
    def _go(self, target: float) -> None:
        """Start a move."""

    @abstractmethod
    def _status(self) -> Status:
        """Ask where it is now."""

    @abstractmethod
    def _halt(self) -> None:
        """Stop the motor and hear the controller reply, on a link that may be out of step."""

    def connect(self) -> None:
        super().connect()
        self.check_limits()
        bounds = (*self._travel, self._settings.minimum, self._settings.maximum)
        if self._link.is_open and not any(map(math.isfinite, bounds)):
            self._warn(
                f"The {self.name} does not state its travel limits, so the scan was not checked "
                "against them. Set positioner.min and positioner.max."
            )

    def check_limits(self) -> None:
        """Refuse a scan that leaves the user's limits or, once connected, the controller's."""
        settings, plan = self._settings, self._plan
        low = max(settings.minimum, self._travel[0] + settings.offset)
        high = min(settings.maximum, self._travel[1] + settings.offset)
        for key, end in (("start", plan.start), ("stop", plan.target(plan.count - 1))):
            if not low - 1e-6 <= end <= high + 1e-6:
                raise SettingsError(
                    f"scan.{key}: {end:g} {plan.unit} is beyond the travel limits of the "
                    f"{self.name}, {low:g} to {high:g} {plan.unit}. Keep the scan within them."
                )

    def may_have_lost_zero(self, last: float) -> bool:
        """Whether it looks to have restarted, and counted from a new zero, since it read `last`."""
        return False

    def position(self) -> float:
        return self._attempt(self._status).position + self._settings.offset

    def apart(self, one: float, other: float) -> float:
        """The distance between two positions; for angles, the short way round."""
        return separation(one, other, self._plan.unit)

    def is_near(self, position: float, target: float) -> bool:
        return self.apart(position, target) <= self.tolerance + self.jitter + 1e-9

    def move_to(self, target: float, *, careful: bool = False) -> None:
        """Move, and wait until it is at rest there. A careful wait watches for longer."""
        own = target - self._settings.offset
        try:
            self._attempt(lambda: self._move(own, careful))
        except Stuck as stuck:
            unit, at = self._plan.unit, stuck.position + self._settings.offset
            raise InstrumentError(
                f"The {self.name} {stuck} at {at:g} {unit}, on its way to {target:g} {unit}. "
                "Check for a snagged cable, a limit switch or a motor without power. If it cannot "
                f"land within {self.tolerance:g} {unit}, raise positioner.tolerance."
            ) from stuck

    def _move(self, target: float, careful: bool) -> None:
        self._go(target)
        patience = 2 * self._connection.timeout
        arrival = Arrival(target, self._plan.unit, self.tolerance, patience, careful)
        while not arrival.reached(self._status(), time.monotonic()):
            time.sleep(_POLL)
        self.jitter = max(self.jitter, arrival.jitter)

    def stop(self) -> bool:
        """Stop the motor, on a fresh link if need be. False if the controller never replied."""
        for fresh in (not self._link.is_open, True):
            with suppress(InstrumentError):
                if fresh:
                    self._link.open()
                self._halt()
                return True
        return False
