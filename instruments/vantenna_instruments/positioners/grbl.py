"""A turntable or a slide on one axis of a GRBL 1.1 controller. Never run on hardware."""

import re
from contextlib import suppress
from functools import cached_property

from vantenna_instruments.errors import Glitch, InstrumentError, LinkDown, SettingsError
from vantenna_instruments.link import Framing
from vantenna_instruments.operator import typed_position
from vantenna_instruments.positioners.arrival import Status
from vantenna_instruments.positioners.base import Positioner
from vantenna_instruments.positioners.grbl_protocol import Conversation

#: Seconds: to boot after the port opens, for which boards take up to 3, and to home.
_BOOT, _HOMING = 4.0, 300.0
#: Spindle speeds, which with the spindle off GRBL only remembers, and only until it restarts.
#: They tell the next run whether the zero was vouched for, or the axis was moved without that.
_VOUCHED, _DOUBTED = "S201", "S202"
#: Its settings, by number. That of the travel is for X, and the other axes follow.
_IDLE_DELAY, _SOFT_LIMITS, _CAN_HOME, _HOME_SIDES, _PULL_OFF, _TRAVEL = 1, 20, 22, 23, 27, 130
_ALWAYS_HOLDS = 255
#: Millimetres: more than one step of any likely axis.
_STEP = 0.1


class Grbl(Positioner):
    """Moves in work coordinates, one unit to the degree or millimetre.

    GRBL counts steps from wherever it stood at power-up, and opening its port can restart it.
    So a count of zero is not trusted until it has been homed or the operator has vouched for it.
    """

    units = ("deg", "mm")
    advice = (
        "Check its USB cable and the serial port's name, and that no other program has it open."
    )
    _framing = Framing(baud_rate=115200)
    #: What it said of its build, and of its modes.
    _options = _modes = ""
    #: Whether the port has just been opened, and any longer time that it is given to boot.
    _fresh = True
    _boot = 0.0
    _homing = _homed = _modes_set = _unguarded = False
    #: The machine coordinate of home, and the work coordinate that we count from.
    _home = _shift = 0.0

    @cached_property
    def _grbl(self) -> Conversation:
        return Conversation(self._link, self._settings.axis, self.name)

    def _keeps_link(self, glitch: Glitch, failures: int) -> bool:
        """Opening the port again may cost the zero, so that is the last resort."""
        self._fresh = isinstance(glitch, LinkDown) or failures >= 2 or not self.identity
        if not self.identity:
            self._boot = self._connection.timeout
        return not self._fresh

    def _identify(self) -> str:
        grbl = self._grbl
        if self._fresh:
            grbl.await_banner(max(_BOOT, self._boot))
        counted = grbl.machine != 0 or self._under_way
        grbl.offset_known = False
        grbl.report(lenient=True)  # passing over anything that it said before
        if grbl.upset or (counted and grbl.machine == 0):
            self.zero_known = False
        if grbl.state not in ("Idle", "Alarm"):
            grbl.halt()
        self._under_way = self._modes_set = self._homing = self._unguarded = False
        info = " ".join(grbl.command("$I", optional=True))
        self._options = "".join(re.findall(r"\[OPT:([^,\]]*)", info))
        return " ".join(["Grbl", *(v.strip(":") for v in re.findall(r"\[VER:([^\]]*)", info))])

    def _set_up(self) -> None:
        grbl, zero = self._grbl, self.zero
        grbl.read_settings()
        self._modes = " ".join(grbl.command("$G", optional=True))
        grbl.await_offset()
        if not self.identity:
            counted = grbl.machine != 0 and _DOUBTED not in self._modes
            self.zero_known = counted or _VOUCHED in self._modes
            self._home = self._expected_home()
            if grbl.settings.get(_IDLE_DELAY, _ALWAYS_HOLDS) != _ALWAYS_HOLDS:
                self._warn_that(
                    "lets its motor go slack after each move, so a cable can pull the axis "
                    f"off its place unseen. Set $1={_ALWAYS_HOLDS} to hold it."
                )
        if grbl.upset or grbl.state == "Alarm":
            self.zero_known = grbl.upset = False
        self._survey()
        if self.identity and zero != self.zero:
            self.zero_known = False
            raise InstrumentError(
                f"The {self.name} changed its zero from {zero} to {self.zero}. Restore it."
            )
        if self.identity and not self._settings.home:
            self._before_moving()

    def _setting(self, number: int) -> float:
        return self._grbl.settings.get(number, 0.0)

    @property
    def _homes_downwards(self) -> bool:
        return bool(int(self._setting(_HOME_SIDES)) >> self._grbl.index & 1)

    @property
    def _is_fluidnc(self) -> bool:
        return "FluidNC" in self._touched

    @property
    def _pull_off(self) -> float:
        """How far home lies inside its travel. Firmware that counts from home starts it there."""
        return 0.0 if "Z" in self._options or self._is_fluidnc else self._setting(_PULL_OFF)

    def _expected_home(self) -> float:
        """Until homing shows it. The machine's space is negative, unless it counts from home."""
        if self._is_fluidnc:
            query = f"$/axes/{self._settings.axis.lower()}/homing/mpos_mm"
            reply = " ".join(self._grbl.command(query, optional=True))
            stated = re.search(r"=(-?\d+\.?\d*)", reply)
            return float(stated[1]) if stated else 0.0
        if "Z" in self._options:
            return 0.0
        travel = self._setting(_TRAVEL + self._grbl.index)
        return self._pull_off - travel if self._homes_downwards else -self._pull_off

    def _survey(self) -> None:
        """Work out where its zero and the ends of its travel lie."""
        offset, travel = self._grbl.work_offset, self._setting(_TRAVEL + self._grbl.index)
        self.zero, self._shift = f"work offset {offset:g}", 0.0
        homes = self._settings.home
        if homes and offset == 0 and self.earlier_zero != self.zero:
            self.zero, self._shift = "home", self._home
        if not (travel and (homes or self._setting(_SOFT_LIMITS))):
            return
        at_low = self._homes_downwards
        low = self._home - self._pull_off if at_low else self._home + self._pull_off - travel
        high = low + travel
        if homes:
            low, high = (self._home, high) if at_low else (low, self._home)
            self._travel_advice = (
                f" Its homing switch is at the {'low' if at_low else 'high'} end. Set "
                "positioner.offset to the scan's coordinate at its zero "
                f"({self.zero}), or turn the axis round with $3 and $23."
            )
        self._travel = low - offset - self._shift, high - offset - self._shift

    def find_zero(self) -> None:
        at, rezeroed, unit = self._operator.at, self._operator.rezeroed, self._plan.unit
        moved = self.earlier_zero not in (None, self.zero)
        if self._settings.home and at is None:
            if moved and self.earlier_zero != "lost" and not rezeroed:
                raise SettingsError(
                    f"The {self.name} counted from {self.earlier_zero}, and now counts from "
                    f"{self.zero}. If that is the same place, add --rezeroed."
                )
            return
        if at is None and self.zero_known and not moved:
            return
        self._refuse_unless_homed()
        reads = self._status().position + self._settings.offset
        # Whoever has put the axis back at its zero would not mean any other reading.
        stale = reads != self._settings.offset and not self.zero_known
        if at is None and rezeroed and not stale:
            at = reads
        doubt = f"The {self.name} may have lost its zero, as GRBL does whenever it restarts."
        if at is None and self._operator.present:
            prompt = f"{doubt}\nType where the axis stands in {unit}, or y if at {reads:g} {unit}: "
            answer = self._operator.ask(prompt) or ""
            at = reads if answer.strip().lower() in ("y", "yes") else typed_position(answer, unit)
        if at is None:
            there = "" if stale else f"If the axis stands at {reads:g} {unit}, add --rezeroed. "
            raise SettingsError(
                f"{doubt} {there}{'Say' if stale else 'If not, say'} where it stands with --at, "
                "or set positioner.home if it has a homing switch."
            )
        self._count_from(at - self._settings.offset)

    def set_zero(self) -> None:
        self._refuse_unless_homed()
        self._count_from(0.0)

    def _refuse_unless_homed(self) -> None:
        """Until it is homed, a work offset would be stored against the wrong place."""
        if self._settings.home and not self.zero_known:
            raise SettingsError(
                f"The {self.name} has not been homed since it restarted. Go to a position with "
                "--to, which homes it first, and shift its scale with positioner.offset."
            )
        if self._grbl.state == "Alarm" and self._setting(_CAN_HOME):
            raise SettingsError(
                f"The {self.name} is in its alarm state until it is homed. Set positioner.home = "
                "true, or if it has no switch, $22=0."
            )

    def _count_from(self, own: float) -> None:
        """Make it read `own` where it stands."""

        def store() -> None:
            grbl = self._grbl
            if grbl.state == "Alarm":
                grbl.command("$X")
                grbl.report()
            if abs(self._status().position - own) > 1e-3:
                system = re.search(r"G5([4-9])", self._modes)
                page = int(system[1]) - 3 if system else 1
                self._set_modes()
                grbl.command(f"G10 L20 P{page} {self._settings.axis}{own + 0.0:.3f}")
                grbl.offset_known = False
                grbl.await_offset()
                self._survey()
            self._note(_VOUCHED)

        self.zero_known = True
        self._attempt(store)
        if not abs((reads := self.position() - self._settings.offset) - own) <= _STEP:
            raise InstrumentError(f"The {self.name} was told to read {own:g}, and reads {reads:g}.")

    def _note(self, mark: str) -> None:
        self._grbl.command(mark, optional=True)

    def home(self) -> None:
        self._attempt(self._seek_home)
        if not self._settings.home and self._grbl.work_offset == 0:
            self._count_from(0.0)

    def _seek_home(self) -> None:
        grbl = self._grbl
        # Stock firmware is left in its homing state by a `$HX` that it does not know.
        alone = "H" in self._options
        if not alone and self._setting(_CAN_HOME) and not self._homed:
            self._warn_that("cannot home one axis alone. It homes them all, Z first.")
        self.zero_known, self._homing = False, True
        grbl.command("$H" + self._settings.axis * alone, _HOMING)
        self._homing, self._last = False, None
        grbl.report()
        if abs(grbl.machine - self._home) > _STEP:
            self._home = grbl.machine
            self._survey()
        self._note(_VOUCHED)
        self.zero_known = self._homed = True

    def move_by(self, distance: float) -> None:
        if not self.zero_known:
            self._refuse_unless_homed()
            self._attempt(lambda: self._note(_DOUBTED))
            self._unguarded = True
        self._homed = True
        super().move_by(distance)

    def _origins(self, reading: float) -> list[float]:
        return [reading]

    def _before_moving(self) -> None:
        if self._settings.home and not (self.zero_known and self._homed):
            self._seek_home()
        elif not (self.zero_known or self._unguarded):
            raise InstrumentError(
                f"The {self.name} has restarted and lost its zero. Read off where the axis stands "
                "and give that with --at, or put it back at its zero and add --rezeroed."
            )

    def _set_modes(self) -> None:
        if not self._modes_set:
            self._grbl.command("G21 G90")
            self._modes_set = True

    def _go(self, target: float) -> None:
        axis, feed = self._settings.axis, round(self._settings.speed * 60, 3)
        self._set_modes()
        self._grbl.command(f"G1 {axis}{target + self._shift + 0.0:.3f} F{feed:.10g}")

    def _status(self) -> Status:
        grbl = self._grbl
        # Idle with nothing queued, it is still where the last report put it.
        if self._under_way or grbl.report_is_due:
            grbl.report()
        if grbl.state == "Alarm" and self.zero_known:
            raise Glitch("it is in its alarm state")
        position = round(grbl.machine - grbl.work_offset - self._shift, 6)
        return Status(position, moving=grbl.state != "Idle")

    def stop(self) -> bool:
        """The reset that stops it also wipes the spindle speed."""
        grbl, counted = self._grbl, self._grbl.machine != 0 or self._under_way
        stopped = super().stop()
        if grbl.upset or (counted and grbl.machine == 0):
            self.zero_known = False
        if stopped:
            with suppress(InstrumentError):
                self._note(_VOUCHED if self.zero_known else _DOUBTED)
        return stopped

    def _halt(self) -> None:
        if self._homing:  # which a hold does not interrupt
            self._grbl.reset()
        else:
            self._grbl.halt()
