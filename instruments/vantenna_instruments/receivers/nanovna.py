"""The NanoVNA's text shell, from firmware 0.7.1. Never run on hardware."""

from contextlib import suppress

import numpy as np

from vantenna_instruments.errors import Glitch, InstrumentError, excerpt
from vantenna_instruments.instrument import Warn
from vantenna_instruments.link import Link
from vantenna_instruments.receivers.base import Amplitudes, Receiver, refuse_unused
from vantenna_instruments.replies import Floats, number
from vantenna_instruments.settings import ReceiverSettings

_MOST_POINTS = 101
_FREQUENCY_AND_S21 = 5
#: At its narrowest bandwidth.
_SECONDS_PER_POINT = 0.1


class NanoVna(Receiver):
    """Each reply starts with the echo of its command, so a late one is known by sight."""

    advice = (
        "Check its USB cable and the serial port's name, and that no other program has the port "
        "open. A NanoVNA V2 speaks another protocol, and is not supported."
    )

    def __init__(self, settings: ReceiverSettings, warn: Warn) -> None:
        super().__init__(settings, warn)
        refuse_unused(settings, set())

    def _make_link(self) -> Link:
        return Link(self._connection, ending="\r", last=">", baud_rate=115200)

    def close(self) -> None:
        if self._ready:
            with suppress(InstrumentError):
                self._command("resume", 0.5)
        super().close()

    def _prepare(self) -> str:
        self._link.write("")  # ends any half-typed line
        return " ".join(["NanoVNA", *self._command("version")])

    def _command(self, command: str, timeout: float | None = None) -> list[str]:
        self._link.write(command, timeout=timeout)
        while True:
            reply = self._link.read_until(b"ch>").decode("latin-1").replace("\x00", "")
            lines = [line.strip() for line in reply.splitlines() if line.strip()]
            if command in lines:
                return lines[lines.index(command) + 1 :]

    def _measure(self) -> Amplitudes:
        # The firmware divides the span by one less than the number of points.
        wanted = self.frequencies.repeat(2) if len(self.frequencies) == 1 else self.frequencies
        parts = np.array_split(wanted, -(-len(wanted) // _MOST_POINTS))
        rows = np.concatenate([self._scan(part) for part in parts])
        return self._s21(rows[:, 1], rows[:, 2])

    def _scan(self, wanted: Floats) -> Floats:
        command = f"scan {wanted[0]:.0f} {wanted[-1]:.0f} {len(wanted)} {_FREQUENCY_AND_S21}"
        lines = self._command(command, self._connection.timeout + _SECONDS_PER_POINT * len(wanted))
        if not lines or lines[0].startswith(("scan?", "usage", "frequency range", "sweep points")):
            raise InstrumentError(
                f"The {self.name} answered {excerpt(command)} with {excerpt(' '.join(lines))}. "
                "Check that the frequency is within its range, and its firmware 0.7.1 or later."
            )
        rows = [[number(field) for field in line.split()] for line in lines]
        if len(rows) != len(wanted) or any(len(row) != 3 for row in rows):
            raise Glitch(f"its reply to {excerpt(command)} was incomplete")
        table = np.array(rows)
        try:
            self._check_frequencies(table[:, 0], wanted)
        except InstrumentError as error:  # a serial line can lose a digit
            raise Glitch(f"its reply to {excerpt(command)} was for other frequencies") from error
        return table
