"""The text shell that the NanoVNA and the tinySA share, with its USB identity and its prompt."""

import re

import numpy as np

from vantenna_instruments.errors import Glitch, InstrumentError, excerpt
from vantenna_instruments.instrument import Warn
from vantenna_instruments.link import Framing
from vantenna_instruments.receivers.base import Receiver
from vantenna_instruments.replies import Floats, number
from vantenna_instruments.settings import ReceiverSettings

#: At the narrowest bandwidth of either.
SECONDS_PER_POINT = 0.15


class ShellReceiver(Receiver):
    """Each reply starts with the echo of its command, so a late one is known by sight."""

    advice = (
        "Check its USB cable and the serial port's name, and that no other program has the port "
        'open. A NanoVNA V2 or LiteVNA needs driver = "nanovna-v2".'
    )
    _framing = Framing(ending="\r", last=">", baud_rate=115200)

    def __init__(self, settings: ReceiverSettings, warn: Warn) -> None:
        super().__init__(settings, warn)
        #: By a setting's command: the arguments that it was found with, if they can be read.
        self._found: dict[str, str] = {}

    def _version(self) -> list[str]:
        self._link.write("")  # ends any half-typed line
        return self._command("version")

    def _command(self, command: str, timeout: float | None = None) -> list[str]:
        self._link.write(command, timeout=timeout)
        while True:
            reply = self._link.read_until(b"ch>").decode("latin-1").replace("\x00", "")
            lines = [line.strip() for line in reply.splitlines() if line.strip()]
            if command in lines:
                return lines[lines.index(command) + 1 :]

    def _find(self, command: str, pattern: str) -> str:
        """The part of a reply that the pattern's group matches; empty if none does."""
        match = re.search(pattern, "\n".join(self._command(command)), re.MULTILINE)
        return match[1] if match else ""

    def _sweep(self) -> str:
        """The front panel's start, stop and points."""
        return self._find("sweep", r"^(\d+ \d+ \d+)$")

    def _remember_sweep(self) -> None:
        if "sweep" not in self._found:
            self._found["sweep"] = self._sweep()

    def _front_panel_range(self) -> tuple[float, float] | None:
        """`scan` takes any frequency. The front panel's sweep is held to what the unit can make."""
        if not self._found["sweep"]:
            return None
        self._command(f"sweep 1 {np.ceil(self.frequencies[-1]):.0f}")
        ends = self._sweep().split()
        return (float(ends[0]), float(ends[1])) if ends else None

    def _restore(self) -> list[str]:
        left = []
        for name, was in self._found.items():
            if not was:
                left.append(f"{name}, which could not be read")
            elif not self._put_back(name, was):
                left.append(f"{name}, which was {was}")
        self._command("resume")
        return left

    def _put_back(self, name: str, arguments: str) -> bool:
        if any(line.startswith("usage") for line in self._command(f"{name} {arguments}")):
            return False
        return name != "sweep" or self._sweep() == arguments

    def _scan(self, wanted: Floats, mask: int, columns: int, seconds: float) -> Floats:
        command = f"scan {wanted[0]:.0f} {wanted[-1]:.0f} {len(wanted)} {mask}"
        lines = self._command(command, self._connection.timeout + seconds)
        if lines and lines[0].startswith(("scan?", "usage", "frequency range", "sweep points")):
            raise InstrumentError(
                f"The {self.name} answered {excerpt(command)} with {excerpt(' '.join(lines))}. "
                "Check that the frequency is within its range, and update its firmware."
            )
        rows = [[_number(field) for field in line.split()] for line in lines]
        if len(rows) != len(wanted) or any(len(row) != columns for row in rows):
            raise Glitch(
                f"its reply to {excerpt(command)} was incomplete, as when its controls are "
                "touched or its firmware is too old"
            )
        table = np.array(rows)
        try:
            self._check_frequencies(table[:, 0], wanted)
        except InstrumentError as error:  # a serial line can lose a digit
            raise Glitch(f"its reply to {excerpt(command)} was for other frequencies") from error
        return table


def _number(text: str) -> float:
    """Most tinySA firmware prints ":" for the 10 in a power of ten: −100 is -:.000000e+01."""
    return number(re.sub(r"^(-?):(?=\.0+e)", r"\g<1>10", text))
