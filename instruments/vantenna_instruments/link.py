"""Bytes to and from one instrument, through pyvisa. Every read has a deadline."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import pyvisa
from pyvisa import constants, rname

from vantenna_instruments.errors import (
    Glitch,
    InstrumentError,
    LinkDown,
    SettingsError,
    Silence,
    excerpt,
)
from vantenna_instruments.settings import Connection
from vantenna_instruments.sockets import WatchedSocket, watch_socket

_CHUNK = 4096
#: Bytes, a judgement: several times the 100,001 complex points of the longest sweep, as text.
LONGEST_REPLY = 32_000_000
_PADDING = b"\x00\t\r\n "


class Framing(NamedTuple):
    """What closes each command, the last character of each reply, and a serial line's speed."""

    ending: str = "\n"
    last: str = "\n"
    baud_rate: int = 9600


class Link:
    """A connection that is thrown away, never cleared, once it may be out of step."""

    def __init__(self, connection: Connection, framing: Framing | None = None) -> None:
        self._connection, self._framing = connection, framing or Framing()
        self.timeout = connection.timeout
        self.is_open = False
        self._resource: Any = None
        self._socket: WatchedSocket | None = None
        # Sockets and serial ports carry bare bytes. The other buses mark where a message ends.
        self._stream = True
        self._buffer = bytearray()
        self._sent = ""
        self._patience = self._visa_timeout = connection.timeout
        self._deadline = 0.0

    def open(self) -> None:
        """Connect afresh, forgetting whatever was in flight."""
        self.close()
        manager = _manager(self._connection)
        self._visa_timeout = self.timeout
        milliseconds = round(self._visa_timeout * 1000)
        with self._translated():
            try:
                resource: Any = manager.open_resource(
                    self._connection.resource, open_timeout=milliseconds
                )
            except ValueError as error:  # pyvisa-py lacks the package for this bus
                raise InstrumentError(
                    f"Cannot open {self._connection.resource}: {' '.join(str(error).split())} "
                    "Install what is missing, or set visa_library to a vendor's VISA library."
                ) from error
            self._resource, self.is_open = resource, True
            resource.timeout = milliseconds
            serial = isinstance(resource, pyvisa.resources.SerialInstrument)
            self._stream = serial or isinstance(resource, pyvisa.resources.TCPIPSocket)
            if serial:
                resource.baud_rate = self._connection.baud_rate or self._framing.baud_rate
            if self._stream:
                resource.read_termination = self._framing.last
                self._socket = watch_socket(resource)
            else:
                # These buses keep a late reply across connections, until a device clear.
                with suppress(pyvisa.VisaIOError, NotImplementedError):
                    resource.clear()

    def close(self) -> None:
        self.is_open = False
        self._buffer.clear()
        self._sent = ""
        resource, self._resource, self._socket = self._resource, None, None
        if resource is not None:
            with suppress(Exception):
                resource.close()

    def write(self, command: str, *, timeout: float | None = None) -> None:
        """Send a command, and allow `timeout` seconds for all of its reply."""
        self.send((command + self._framing.ending).encode("ascii"), command, timeout)

    def send(self, data: bytes, name: str = "", timeout: float | None = None) -> None:
        """Like `write`, for bytes as they are. `name` is what a message calls them."""
        self._sent = name or data.decode("latin-1")
        self.allow(timeout)
        self._transmit(data)
        self.allow(timeout)

    def _transmit(self, data: bytes) -> None:
        with self._translated():
            # On GPIB, a busy instrument holds up a write as it does a read.
            self._set_visa_timeout(max(self._patience, self.timeout))
            self._resource.write_raw(data)

    def _set_visa_timeout(self, seconds: float) -> None:
        if self._visa_timeout != seconds:
            self._resource.timeout = max(round(seconds * 1000), 1)
            self._visa_timeout = seconds

    def allow(self, timeout: float | None = None) -> None:
        """Let the reads that follow take this many seconds between them."""
        self._patience = self.timeout if timeout is None else timeout
        self._deadline = time.monotonic() + self._patience

    def query(self, command: str, *, timeout: float | None = None) -> str:
        self.write(command, timeout=timeout)
        return self.read_line()

    def read_line(self) -> str:
        """The next line that is not blank, without padding."""
        while True:
            if line := self.read_until(b"\n").replace(b"\x00", b"").strip():
                return line.decode("latin-1")

    def read_matching(self, pattern: str) -> re.Match[str]:
        """The next line that matches the pattern, past any late replies that come before it."""
        while not (match := re.fullmatch(pattern, self.read_line())):
            pass
        return match

    def read_until(self, marker: bytes) -> bytes:
        """Everything before the next `marker`, which is consumed."""
        while marker not in self._buffer:
            self._fill(_CHUNK)
        return self.read_exactly(self._buffer.index(marker) + len(marker))[: -len(marker)]

    def read_exactly(self, count: int) -> bytes:
        while len(self._buffer) < count:
            self._fill(count - len(self._buffer))
        data = bytes(self._buffer[:count])
        del self._buffer[:count]
        return data

    def read_some(self, most: int) -> bytes:
        """From one byte up to `most`."""
        if not self._buffer:
            self._fill(most)
        return self.read_exactly(min(most, len(self._buffer)))

    def peek(self) -> bytes:
        """The first byte of the next reply, past any line ending left by the one before."""
        while (first := self.read_exactly(1)) in _PADDING:
            pass
        self._buffer[:0] = first
        return first

    def _fill(self, most: int) -> None:
        if len(self._buffer) > LONGEST_REPLY:
            raise Glitch(f"its reply to {excerpt(self._sent)} has no end")
        with self._translated():
            if time.monotonic() > self._deadline:
                raise TimeoutError
            self._buffer += self._receive(most)

    def _receive(self, most: int) -> bytes:
        self._set_visa_timeout(self._patience)
        if self._socket is not None:
            self._socket.deadline = self._deadline
        if self._stream:
            return self._resource.read_bytes(most, break_on_termchar=True)
        return self._resource.read_raw() + b"\n"

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except InstrumentError:
            raise
        except Exception as error:  # pyvisa-py lets every transport's own exceptions through
            code = getattr(error, "error_code", None)
            if isinstance(error, TimeoutError) or code == constants.StatusCode.error_timeout:
                asked = f" to {excerpt(self._sent)}" if self._sent else ""
                raise Silence(f"it gave no reply{asked} in {self._patience:.3g} s") from error
            reason = getattr(error, "strerror", None) or str(error) or type(error).__name__
            if reason.endswith(str(int(constants.StatusCode.error_timeout))):
                reason = "nothing answers at that address"
            raise LinkDown(f"the connection failed ({reason})") from error


def _manager(connection: Connection) -> pyvisa.ResourceManager:
    if connection.visa_library == "@py":  # a vendor's library also accepts its own aliases
        try:
            port = getattr(rname.parse_resource_name(connection.resource), "port", "1")
            valid = port.isdigit() and 0 < int(port) < 65536
        except (ValueError, IndexError):
            valid = False
        if not valid:
            raise SettingsError(
                f"resource {excerpt(connection.resource)} is not a VISA address. Write it like "
                "'TCPIP::192.168.1.20::5025::SOCKET', 'ASRL/dev/ttyACM0::INSTR', 'ASRL3::INSTR' "
                "(for COM3) or 'GPIB0::8::INSTR'."
            )
    try:
        return pyvisa.ResourceManager(connection.visa_library)
    except (OSError, ValueError, pyvisa.Error) as error:
        raise SettingsError(
            f"visa_library {excerpt(connection.visa_library)} cannot be loaded: "
            f"{' '.join(str(error).split())} Install it, or remove the key to use pyvisa-py."
        ) from error
