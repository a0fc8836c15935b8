"""What a scan asks of a positioner. Positions are in the scan's coordinates, degrees or mm."""

import math
import time
from abc import abstractmethod
from contextlib import suppress

from vantenna_instruments.errors import InstrumentError, SettingsError
from vantenna_instruments.instrument import Instrument, Warn
from vantenna_instruments.operator import Operator
from vantenna_instruments.positioners.arrival import Arrival, Status, Stuck
from vantenna_instruments.positioners.course import Astray, Course
from vantenna_instruments.settings import Plan, PositionerSettings, Unit, difference

#: Hamlib's dummy rotator hardly turns if it is asked more often.
_POLL = 0.02
#: Times that one move may be started, counting its legs and its interruptions.
_MOST_STARTS = 12
#: Degrees or millimetres: the largest miss that a sound rotator's dead band accounts for.
_DEAD_BAND = 5.0


class Positioner(Instrument):
    """A driver supplies `_go`, `_status` and `_halt`, in the controller's own coordinates."""

    units: tuple[Unit, ...] = ("deg",)
    #: A longer move is made in legs.
    _longest_leg = math.inf
    _changes_settings = False

    def __init__(
        self, settings: PositionerSettings, plan: Plan, warn: Warn, operator: Operator
    ) -> None:
        super().__init__("positioner", settings.driver, settings.connection, warn)
        if plan.unit not in self.units:
            raise SettingsError(
                f"scan.start: the {settings.driver} driver turns, and cannot move to a length. "
                "Give angles, or use the grbl or manual driver for a current scan."
            )
        self._settings, self._plan, self._operator = settings, plan, operator
        self.tolerance = plan.tolerance if settings.tolerance is None else settings.tolerance
        #: How far its readout wanders while it stands still.
        self.jitter = 0.0
        #: Where the controller's coordinates start, if that is one of its settings.
        self.zero = ""
        #: What `zero` was when the capture that is being resumed took its last reading.
        self.earlier_zero: str | None = None
        #: Whether its readout can be trusted.
        self.zero_known = True
        #: Anything else about how it stands that belongs in the capture's header.
        self.stance = ""
        self._travel = (-math.inf, math.inf)
        #: Why its travel ends where it does, if a user would not expect that.
        self._travel_advice = ""
        #: A driver clears this if it has to abandon a move, which is then started again.
        self._under_way = False
        #: Where it was last seen, counting whole turns.
        self._last: float | None = None

    @abstractmethod
    def _go(self, target: float) -> None:
        """Start a move."""

    @abstractmethod
    def _status(self) -> Status:
        """Ask where it is now."""

    @abstractmethod
    def _halt(self) -> None:
        """Stop the motor and hear the controller reply, on a link that may be out of step."""

    def _set_up(self) -> None:
        """Most need nothing."""

    def _before_moving(self) -> None:
        """Do whatever it takes for the readout to be true."""

    @property
    def limits(self) -> tuple[float, float]:
        """The tighter of the user's and, once connected, the controller's."""
        settings = self._settings
        return (
            max(settings.minimum, self._travel[0] + settings.offset),
            min(settings.maximum, self._travel[1] + settings.offset),
        )

    def check_scan(self) -> None:
        """Refuse a scan that leaves the limits."""
        self._check_place(self._plan.start, "scan.start")
        self._check_place(self._plan.last, "scan.stop")
        if self._link.is_open and not any(map(math.isfinite, self.limits)):
            self._warn_that(
                "does not state its travel limits, so the scan was not checked against them. "
                "Set positioner.min and positioner.max."
            )

    def _check_place(self, place: float, name: str) -> None:
        (low, high), unit = self.limits, self._plan.unit
        if not low - 1e-6 <= place <= high + 1e-6:
            raise SettingsError(
                f"{name}: {place:g} {unit} is beyond the travel limits of the {self.name}, "
                f"{low:g} to {high:g} {unit}. Keep within them.{self._travel_advice}"
            )

    def find_zero(self) -> None:
        """Before any move. The operator's `at` tells on which turn a table stands that wraps."""
        if (at := self._operator.at) is None:
            return
        if not self.is_near(position := self.position(), at):
            raise SettingsError(
                f"--at: the {self.name} measures its own position, and is at {position:g} "
                f"{self._plan.unit}. To shift its scale, set positioner.offset."
            )
        self._last = at - self._settings.offset

    def set_zero(self) -> None:
        """Make the place where it stands the controller's zero."""
        offset = self._settings.offset - self.position() + 0.0
        raise SettingsError(
            f"--zero: the {self.name} cannot store a zero. To count from where it stands, put "
            f'offset = "{offset:g} {self._plan.unit}" under [positioner]. Its min and max then '
            "count from here too."
        )

    def home(self) -> None:
        """With no switch to seek, home is the controller's zero."""
        self.move_to(self._settings.offset)

    def position(self) -> float:
        """NaN while its zero is not known."""
        position = self._attempt(self._status).position + self._settings.offset
        return position if self.zero_known else math.nan

    def apart(self, one: float, other: float) -> float:
        """The distance between two positions; for angles, the short way round."""
        return abs(difference(one, other, self._plan.unit))

    def is_near(self, position: float, target: float) -> bool:
        return self.apart(position, target) <= self.tolerance + self.jitter + 1e-9

    @property
    def steps_need_zero(self) -> bool:
        """With no limits to keep to, a step needs none. That is how a zero is found."""
        return self._settings.home or any(map(math.isfinite, self.limits))

    def move_by(self, distance: float) -> None:
        reading, offset = self._attempt(self._status).position, self._settings.offset
        inside = self.limits[0] <= reading + offset <= self.limits[1]
        self._last = reading if inside and self._last is None else self._origins(reading)[0]
        self.move_to(self._last + offset + distance)

    def move_to(self, target: float, *, careful: bool = False) -> None:
        """Move, and wait until it is at rest there. A careful wait watches for longer."""
        self._check_place(target, "The target")
        try:
            for _ in range(_MOST_STARTS):
                if self._leg(target - self._settings.offset, careful):
                    return
        except Stuck as stuck:
            raise InstrumentError(self._explain(stuck, target)) from stuck
        raise InstrumentError(f"The {self.name} keeps abandoning its move. {self.advice}")

    def _leg(self, target: float, careful: bool) -> bool:
        """Follow one start of the motor to its end. True if that is the target."""
        course = self._attempt(lambda: self._start(target))
        patience = 2 * self._connection.timeout
        arrival = Arrival(course.target, self._plan.unit, self.tolerance, patience, careful)
        while True:
            status = self._attempt(self._status)  # a failed poll leaves the move as it is
            if not self._under_way:
                self._last = None if self._last is None else course.origins[0] + course.covered
                return False
            if course.holds(status.position) and arrival.reached(status, time.monotonic()):
                break
            time.sleep(_POLL)
        self._under_way, self._last = False, course.target
        self.jitter = max(self.jitter, arrival.jitter)
        return course.target == target

    def _start(self, target: float) -> Course:
        self._before_moving()
        settings, reading = self._settings, self._status().position
        self._check_place(target + settings.offset, "The target")  # homing may move the limits
        origins = self._origins(reading)
        legs = math.ceil(abs(target - origins[0]) / self._longest_leg)
        end = target if legs < 2 else origins[0] + (target - origins[0]) / legs
        self._under_way = True
        self._go(end)
        limits = settings.minimum - settings.offset, settings.maximum - settings.offset
        slack = self.tolerance + self.jitter
        return Course(reading, origins, end, limits, self._plan.unit, slack)

    def _origins(self, reading: float) -> list[float]:
        """Where a reading may put it, the likeliest first: 350° can also be −10°."""
        if self._plan.unit != "deg":
            return [reading]
        if self._last is not None:
            return [self._last + math.remainder(reading - self._last, 360)]
        offset, (low, high) = self._settings.offset, self.limits
        middle = (self._plan.start + self._plan.stop) / 2 - offset
        likeliest = min(
            (reading, reading - 360, reading + 360),
            key=lambda at: (max(low - at - offset, at + offset - high, 0), abs(at - middle)),
        )
        return [likeliest, reading]

    def _explain(self, stuck: Stuck, target: float) -> str:
        unit, at = self._plan.unit, stuck.position + self._settings.offset
        what = f"The {self.name} {stuck} at {at:g} {unit}, on its way to {target:g} {unit}."
        if isinstance(stuck, Astray):
            return (
                f"{what} Check the cable. A rotator goes the long way round to avoid its end "
                "stop: turn the antenna on its mount so that the scan does not cross the stop, "
                "and set positioner.offset."
                if unit == "deg"
                else f"{what} Check the cable, the motor's direction and its position sensor."
            )
        what += " Check for a snagged cable, a limit switch or a motor without power."
        if self.apart(at, target) <= _DEAD_BAND:
            what += (
                f" If it cannot land within {self.tolerance:g} {unit}, raise positioner.tolerance."
            )
        return what

    def stop(self) -> bool:
        """Stop the motor, on a fresh link if need be. False if the controller never replied."""
        for fresh in (not self._link.is_open, True):
            with suppress(InstrumentError):
                if fresh:
                    self._link.open()
                self._halt()
                return True
        return False
