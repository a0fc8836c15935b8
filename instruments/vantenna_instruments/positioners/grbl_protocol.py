"""The conversation with GRBL 1.1: commands, status reports, alarms and restarts."""

import math
import re
import time
from contextlib import suppress

from vantenna_instruments.errors import Glitch, InstrumentError, Silence, excerpt
from vantenna_instruments.link import Link
from vantenna_instruments.replies import number

#: Seconds between status reports; GRBL's guide to its interface asks for no more than 5 Hz.
_REPORT_EVERY = 0.2
#: At rest, at least one report in this many carries the work offset.
_REPORTS_PER_OFFSET = 11
_BANNER = re.compile(r"Grbl\w* \d")
_REPORT = re.compile(r"<([A-Za-z]+(?::\d+)?)\|(.*)>")
_AT_REST = ("Idle", "Alarm", "Hold:0")
_NO_SWITCH = (
    "Homing did not find, or could not leave, a switch. Stock GRBL homes Z first, then X and Y, "
    "and needs a switch on each. For one axis, build it with HOMING_SINGLE_AXIS_COMMANDS, or set "
    "$22=0 and remove positioner.home."
)
_MEANING = {
    "error:5": "Homing is not enabled: set $22=1, or remove positioner.home.",
    "error:9": "It is locked: home it with positioner.home = true, or unlock it with $X.",
    "ALARM:1": "It hit a limit switch.",
    "ALARM:2": "The move is beyond its soft limits: keep the scan within them.",
    "ALARM:8": _NO_SWITCH,
    "ALARM:9": _NO_SWITCH,
}


class Conversation:
    """About one axis. Coordinates are in millimetres, whatever the reports are in."""

    def __init__(self, link: Link, axis: str, name: str) -> None:
        self._link, self._axis, self._name = link, axis, name
        self.index = "XYZA".index(axis)
        #: Its `$` settings, by number.
        self.settings: dict[int, float] = {}
        self.state = ""
        #: Set by a restart or an alarm, after which its count of steps may be false.
        self.upset = False
        self._machine = self._offset = 0.0
        #: Whether a report has carried the work offset since it may last have changed.
        self.offset_known = False
        self._asked = -math.inf

    @property
    def machine(self) -> float:
        """Its count from where it was homed, or else from where it stood at power-up."""
        return self._in_mm(self._machine)

    @property
    def work_offset(self) -> float:
        return self._in_mm(self._offset)

    @property
    def report_is_due(self) -> bool:
        return time.monotonic() - self._asked >= _REPORT_EVERY

    def _in_mm(self, reported: float) -> float:
        return round(reported * (25.4 if self.settings.get(13) else 1), 3) + 0.0

    def await_banner(self, seconds: float) -> bool:
        """Say nothing while it may be booting, which can hang it. False if it never greets."""
        self._link.allow(seconds)
        try:
            while not _BANNER.search(line := self._link.read_line()):
                self.upset |= line.startswith("ALARM:3")  # reset while moving
        except Silence:
            return False
        return True

    def read_settings(self) -> None:
        found = re.findall(r"\$(\d+)=(\d+\.?\d*)", " ".join(self.command("$$", optional=True)))
        self.settings = {int(key): float(value) for key, value in found}

    def await_offset(self) -> None:
        """Ask for reports until one has had the work offset."""
        for _ in range(_REPORTS_PER_OFFSET):
            if not self.offset_known:
                self.report()

    def report(self, *, lenient: bool = False) -> None:
        time.sleep(max(self._asked + _REPORT_EVERY - time.monotonic(), 0))
        self._asked = time.monotonic()
        self._link.send(b"?")
        while not (report := _REPORT.search(self._line(lenient))):
            pass
        fields = dict(field.partition(":")[::2] for field in report[2].split("|"))
        if "WCO" in fields:
            self._offset, self.offset_known = self._coordinate(fields["WCO"]), True
        if "WPos" in fields:
            self._machine = self._coordinate(fields["WPos"]) + self._offset
        else:
            self._machine = self._coordinate(fields.get("MPos", ""))
        self.state = report[1]

    def _coordinate(self, triple: str) -> float:
        values = triple.split(",")
        if self.index >= len(values) or not abs(value := number(values[self.index])) < 1e6:
            raise Glitch(f"it gave no {self._axis} position in {excerpt(triple)}")
        return value

    def halt(self) -> None:
        """Hold, wait, then reset: that empties the queue of moves and keeps the position."""
        self._link.send(b"!")
        deadline = time.monotonic() + 2 * self._link.timeout
        self.state = ""
        with suppress(Silence):  # after a soft limit it answers nothing but a reset
            while self.state not in _AT_REST and time.monotonic() < deadline:
                self.report(lenient=True)
        offset = self._offset if self.offset_known else None
        self.reset()
        self.report(lenient=True)
        self.upset |= offset not in (None, self._offset)  # the reset has cleared a G92

    def reset(self) -> None:
        self._link.send(b"\x18")
        if not self.await_banner(self._link.timeout):
            raise Silence("it did not answer a reset")
        self.state, self.offset_known = "", False

    def command(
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
                    f"The {self._name} refused {excerpt(command)} with {excerpt(line)}. {meaning}"
                )
            lines.append(line)
        return lines

    def _line(self, lenient: bool = False) -> str:
        """The next line, unless it is one of the two that can come at any time."""
        line = self._link.read_line()
        alarm, banner = line.startswith("ALARM"), bool(_BANNER.search(line))
        self.upset |= banner or (alarm and line != "ALARM:2")
        if banner and not lenient:
            raise Glitch("it restarted")
        if alarm and not lenient:
            meaning = _MEANING.get(line, "Its position may be wrong.")
            raise InstrumentError(f"The {self._name} raised {excerpt(line)}. {meaning}")
        return line
