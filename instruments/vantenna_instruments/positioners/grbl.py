"""A turntable or a slide on one axis of a GRBL 1.1 controller. Never run on hardware."""

import math
import re
import time
from contextlib import suppress

from vantenna_instruments.errors import Glitch, InstrumentError, Silence, excerpt
from vantenna_instruments.link import Link
from vantenna_instruments.positioners.arrival import Status
from vantenna_instruments.positioners.base import Positioner
from vantenna_instruments.replies import number

#: Seconds: to boot after the port opens, between status reports, and to home.
_BOOT, _REPORT_EVERY, _HOMING = 2.0, 0.2, 300.0
#: At rest, at least one report in this many carries the work offset.
_REPORTS_PER_OFFSET = 11
_BANNER = re.compile(r"Grbl\w* \d")
_REPORT = re.compile(r"<([A-Za-z]+(?::\d+)?)\|(.*)>")
_AT_REST = ("Idle", "Alarm", "Hold:0")
_MEANING = {
    "error:5": "Homing is not enabled: set $22=1, or remove positioner.home.",
    "error:9": "It is locked: home it with positioner.home = true, or unlock it with $X.",
    "ALARM:1": "It hit a limit switch.",
    "ALARM:2": "The move is beyond its soft limits: keep the scan within them.",
}


class Grbl(Positioner):
    """Moves in work coordinates, one unit to the degree or millimetre.

    GRBL counts steps from wherever it stood at power-up, and opening its port can restart it.
    So a count of zero where there was another is never trusted.
    """

    units = ("deg", "mm")
    advice = (
        "Check its USB cable and the serial port's name, and that no other program has it open."
    )

    _state = ""
    _machine = _work_offset = _position = 0.0
    _asked = -math.inf
    _offset_known = _restarted = _under_way = _homed = _modes_set = False

    def _make_link(self) -> Link:
        return Link(self._connection, baud_rate=115200)

    def _prepare(self) -> str:
        self._link.allow(_BOOT)
        with suppress(Silence):
            while not _BANNER.search(self._link.read_line()):
                pass
            self._restarted = True
        before, self._modes_set, self._offset_known = self._machine, False, False
        self._report()
        if self._machine == 0 and (before != 0 or (self._restarted and self._under_way)):
            self._lose_zero()
        if self._state not in ("Idle", "Alarm"):
            self._halt()
        for _ in range(_REPORTS_PER_OFFSET):
            if not self._offset_known:
                self._report()
        if self._state == "Alarm":
            self._homed = False
            self._check_state()
        zero = f"work offset {self._work_offset:g}"
        if self.identity and zero != self.zero:
            raise InstrumentError(
                f"The {self.name} changed from {self.zero} to {zero}. Restore it, then resume."
            )
        self.zero = zero
        self._read_travel()
        version = [
            line[5:].strip(":]")
            for line in self._command("$I", optional=True)
            if line.startswith("[VER:")
        ]
        return " ".join(["Grbl", *version])

    def _read_travel(self) -> None:
        """Soft limits lie on one side of machine zero; which side depends on how it was built."""
        lines = self._command("$$", optional=True)
        stored = dict(re.findall(r"\$(\d+)=(\d+\.?\d*)", " ".join(lines)))
        travel = float(stored.get(str(130 + "XYZA".index(self._settings.axis)), 0))
        if float(stored.get("20", 0)) and travel:
            self._travel = -travel - self._work_offset, travel - self._work_offset

    def _doubt_zero(self) -> None:
        self._homed = False
        self.zero_lost = not self._settings.home

    def _lose_zero(self) -> None:
        self._doubt_zero()
        if not self._settings.home:
            raise InstrumentError(
                f"The {self.name} has restarted and lost its zero. Put the axis back at its "
                "zero, restart the controller there, and resume with --rezeroed."
            )

    def may_have_lost_zero(self, last: float) -> bool:
        elsewhere = abs(self._position + self._settings.offset - last) > 1e-3
        return not self._settings.home and self._machine == 0 and (elsewhere or self._restarted)

    def _go(self, target: float) -> None:
        settings = self._settings
        if settings.home and not self._homed:
            self._command("$H", _HOMING)
            self._homed = True
        if not self._modes_set:
            self._command("G21 G90")
            self._modes_set = True
        self._state, self._under_way, self._restarted = "", True, False
        self._command(f"G1 {settings.axis}{target + 0.0:.3f} F{round(settings.speed * 60, 3):.10g}")

    def _move(self, target: float, careful: bool) -> None:
        super()._move(target, careful)
        self._under_way = False

    def _status(self) -> Status:
        # Idle with nothing queued, it is still where the last report put it.
        if self._under_way or time.monotonic() - self._asked >= _REPORT_EVERY:
            self._report()
        self._check_state()
        return Status(self._position, moving=self._state != "Idle")

    def _check_state(self) -> None:
        if self._state == "Alarm" and (self._homed or not self._settings.home):
            raise InstrumentError(f"The {self.name} is in its alarm state. {_MEANING['error:9']}")

    def _halt(self) -> None:
        """Hold, wait, then reset: that empties the queue of moves and keeps the position."""
        self._link.write("!", bare=True)
        deadline = time.monotonic() + 2 * self._connection.timeout
        try:
            self._report(halting=True)
            while self._state not in _AT_REST and time.monotonic() < deadline:
                self._report(halting=True)
        except Silence:
            pass  # after a soft limit it answers nothing but a reset
        self._link.write("\x18", bare=True)
        while not _BANNER.search(line := self._link.read_line()):
            if line.startswith("ALARM:3"):  # it was still moving, and may have lost steps
                self._doubt_zero()
        self._state, self._modes_set, self._offset_known = "", False, False

    def _report(self, *, halting: bool = False) -> None:
        time.sleep(max(self._asked + _REPORT_EVERY - time.monotonic(), 0))
        self._asked = time.monotonic()
        self._link.write("?", bare=True)
        read = self._link.read_line if halting or not self._ready else self._line
        while not (report := _REPORT.search(read())):
            pass
        fields = dict(field.partition(":")[::2] for field in report[2].split("|"))
        if "WCO" in fields:
            self._work_offset, self._offset_known = self._coordinate(fields["WCO"]), True
        if "WPos" in fields:
            self._position = self._coordinate(fields["WPos"])
            self._machine = round(self._position + self._work_offset, 6)
        else:
            self._machine = self._coordinate(fields.get("MPos", ""))
            self._position = round(self._machine - self._work_offset, 6)
        self._state = report[1]

    def _coordinate(self, triple: str) -> float:
        values, index = triple.split(","), "XYZA".index(self._settings.axis)
        if index >= len(values) or not abs(value := number(values[index])) < 1e6:
            raise Glitch(f"it gave no {self._settings.axis} position in {excerpt(triple)}")
        return value

    def _command(
        self, command: str, timeout: float | None = None, *, optional: bool = False
    ) -> list[str]:
        self._link.write(command, timeout=timeout)
        lines = []
        while (line := self._line()) != "ok":
            if line.startswith("error:"):
                if optional:
                    return []
                meaning = _MEANING.get(line, "Look the code up in GRBL's error list.")
                raise InstrumentError(
                    f"The {self.name} refused {excerpt(command)} with {excerpt(line)}. {meaning}"
                )
            lines.append(line)
        return lines

    def _line(self) -> str:
        """The next line, unless it is one of the two that can come at any time."""
        line = self._link.read_line()
        if line.startswith("ALARM"):
            if line != "ALARM:2":
                self._doubt_zero()
            meaning = _MEANING.get(line, "Its position may be wrong.")
            raise InstrumentError(
                f"The {self.name} raised {excerpt(line)}. {meaning} Home or unlock it to go on."
            )
        if _BANNER.search(line):
            self._restarted = True
            # A move that was sent in the meantime hides the count of zero, so do not wait for it.
            if self._ready and (self._under_way or self._machine != 0):
                self._lose_zero()
            raise Glitch("it restarted")
        return line
