"""A turntable on an ETS-Lindgren 2090 controller. Never run on hardware."""

import re

from vantenna_instruments.errors import Glitch, excerpt
from vantenna_instruments.positioners.arrival import Status
from vantenna_instruments.positioners.base import Positioner
from vantenna_instruments.replies import identify, number


class Ets2090(Positioner):
    """Its *OPC? does not wait: it answers 0 while the table turns."""

    advice = (
        "Check that it is switched on, and that the resource has the turntable's GPIB address "
        "(usually 8 or 9)."
    )
    #: A continuous table seeks by the shortest way, which beyond half a turn winds the cable.
    _longest_leg = 170.0

    def _identify(self) -> str:
        return identify(self._link)

    def _set_up(self) -> None:
        self._link.write("N2")  # or it ignores the decimals

    def _go(self, target: float) -> None:
        self._link.write(f"SK {round(target, 1) + 0.0:.1f}")

    def _status(self) -> Status:
        # In this order, a position that comes with "done" was read at rest.
        done = self._link.query("*OPC?")
        if not re.fullmatch(r"\+?[01]", done):
            raise Glitch(f"it answered '*OPC?' with {excerpt(done)}")
        reply = self._link.query("CP?")
        position = number(re.sub(r"(?i)^CP\s*|\s*deg\w*$", "", reply))
        if not abs(position) < 1e5:
            raise Glitch(f"it gave its position as {excerpt(reply)}")
        return Status(position, moving=done.endswith("0"))

    def _halt(self) -> None:
        self._link.write("ST")
        self._link.query("*OPC?")
