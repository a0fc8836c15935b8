"""Any rotator behind Hamlib's rotctld. Run against Hamlib's dummy rotator, never on hardware."""

import re
import time

from vantenna_instruments.errors import Glitch, InstrumentError, Silence, excerpt
from vantenna_instruments.instrument import OPTIONAL_WAIT, UNNAMED
from vantenna_instruments.positioners.arrival import Status
from vantenna_instruments.positioners.base import Positioner
from vantenna_instruments.positioners.hamlib_limits import Limits, axis_limits
from vantenna_instruments.replies import number

_REPORT = re.compile(r"RPRT\s+([+-]?\d+)")
#: Hamlib's code for a position out of range, before and since 4.6.5.
_OUT_OF_RANGE = (-1, -21)
#: Its codes for a command that the back end lacks.
_NOT_AVAILABLE = (-4, -11)
#: The GS-232 and Heathkit back ends state a limit of −180°, but add 360° to a negative target.
_LONG_WAY_MODELS = re.compile(r"6\d\d|801")
#: Seconds before a failed poll is repeated.
_ASK_AGAIN = 0.02


class Rotctld(Positioner):
    """Turns in azimuth, and holds the elevation that it finds."""

    advice = (
        "Check that rotctld is running, that the resource has its address and port "
        "(usually 4533), and that the rotator's controller is switched on."
    )
    _elevation = 0.0

    def _identify(self) -> str:
        azimuth, elevation = self._angles()
        if self.identity:
            return self.identity
        info = self._optional("_", lines=1)
        state = self._optional("\\dump_state", lines=40)
        capabilities = self._optional("\\dump_caps", lines=1000)
        model = state[1] if state[1:] else ""
        self._note_travel(axis_limits("Azimuth", state, capabilities, azimuth), model)
        # A readout a little past the end stop would have every move refused.
        lowest, highest, _ = axis_limits("Elevation", state, capabilities, elevation)
        self._elevation = max(min(elevation, highest), lowest)
        self.stance = f"elevation {self._elevation:g} deg"
        return info[0] if info else UNNAMED

    def _note_travel(self, limits: Limits, model: str) -> None:
        if limits.high > limits.low:
            self._travel = limits.low, limits.high
        self._travel_advice = ""
        controllers_zero = 0.0 - (limits.offset or 0.0)
        if _LONG_WAY_MODELS.fullmatch(model) and self._travel[0] < controllers_zero:
            self._travel = controllers_zero, self._travel[1]
            self._travel_advice = (
                " This controller reaches a negative angle by turning nearly a full circle the "
                "other way. Mount the antenna to face forward at the controller's 180°, and set "
                f'positioner.offset = "{-180 - controllers_zero:g} deg".'
            )
        if limits.offset is None and limits != Limits():
            self._travel_advice += (
                " If rotctld was given an offset, it misstates its limits: start it without -o, "
                "and use positioner.offset."
            )

    def _optional(self, command: str, lines: int) -> list[str]:
        """The reply to a command that older versions ignore, or answer with no end mark."""
        self._link.write(command, timeout=min(self._connection.timeout, OPTIONAL_WAIT))
        reply: list[str] = []
        try:
            while len(reply) < lines:
                line = self._link.read_line()
                if line == "done" or _REPORT.fullmatch(line):
                    break
                reply.append(line)
        except Silence:
            self._link.open()
        return reply

    def _angles(self) -> tuple[float, float]:
        deadline = time.monotonic() + self._connection.timeout
        while report := _REPORT.fullmatch(first := self._link.query("p")):
            if int(report[1]) in _NOT_AVAILABLE:
                raise InstrumentError(
                    f"The {self.name} cannot report its position: Hamlib's back end for this "
                    "model has no read-back. Choose a model that has, such as EasyComm II for "
                    'EasyComm I, or use driver = "manual" and read the angles off its dial.'
                )
            if time.monotonic() > deadline:
                if self._under_way:  # it must not turn unwatched
                    self._under_way = False
                    self._halt()
                raise Glitch(f"it could not read the rotator (Hamlib error {report[1]})")
            time.sleep(_ASK_AGAIN)
        azimuth, elevation = (
            number(line.replace(",", ".")) for line in (first, self._link.read_line())
        )
        if not (abs(azimuth) < 1e5 and abs(elevation) < 1e5):
            raise Glitch(f"it gave its position as {azimuth:g}, {elevation:g}")
        return azimuth, elevation

    def _status(self) -> Status:
        return Status(self._angles()[0])

    def _go(self, target: float) -> None:
        command = f"P {round(target, 4) + 0.0:.10g} {self._elevation:g}"
        reply = self._link.query(command)
        report = _REPORT.fullmatch(reply)
        if report and int(report[1]) in _OUT_OF_RANGE:
            raise InstrumentError(
                f"The {self.name} refused {excerpt(command)} as out of range ({reply}). "
                "Keep the scan within its travel limits."
            )
        if not report or int(report[1]):
            raise Glitch(f"it answered {excerpt(command)} with {excerpt(reply)}")

    def _halt(self) -> None:
        self._link.write("S")
        if int((report := self._link.read_matching(_REPORT.pattern))[1]):
            raise Glitch(f"it could not stop the rotator ({report[0]})")
