"""GPIB through a Prologix adapter, by USB or Ethernet. Never run on hardware.

pyvisa-py has its own support, but that gives up on a reply after 3 s at the most, which is
shorter than many sweeps.
"""

import re
import time
from dataclasses import replace
from weakref import WeakValueDictionary

from vantenna_instruments.errors import Glitch, SettingsError, Silence, excerpt
from vantenna_instruments.link import Framing, Link
from vantenna_instruments.settings import Connection

#: Seconds: the longest that the adapter can wait for a reply, and the margin to be sure it has.
_ADAPTER_WAIT, _MARGIN = 3.0, 0.3
#: Without the first, each change of address is written to its EEPROM.
_SETUP = ("savecfg 0", "mode 1", "auto 0", "eoi 1", "eos 3", "eot_enable 0")


class _Adapter(Link):
    """It takes one connection, which all the instruments on its bus share."""

    _address = ""

    def address(self, address: str) -> None:
        if not self.is_open:
            self.open()
            self._address = ""
            for setting in (*_SETUP, f"read_tmo_ms {_ADAPTER_WAIT * 1000:.0f}"):
                self.write(f"++{setting}")
            try:
                self.write("++ver", timeout=self.timeout + _ADAPTER_WAIT)
                self.read_matching("(?i).*(prologix|gpib).*")
            except Silence as error:
                raise Glitch("no Prologix adapter answers at the address in adapter") from error
        if address != self._address:
            self.write(f"++addr {address}")
            self._address = address


_ADAPTERS: WeakValueDictionary[str, _Adapter] = WeakValueDictionary()


class PrologixLink(Link):
    """One instrument on the adapter's bus. It speaks only when the adapter is told to read."""

    def __init__(self, connection: Connection, framing: Framing) -> None:
        super().__init__(connection, framing._replace(ending=""))  # EOI ends a command
        gpib = re.fullmatch(r"(?i)GPIB\d*::([12]?\d|30)(::INSTR)?", connection.resource)
        if not gpib:
            raise SettingsError(
                f"resource {excerpt(connection.resource)}: behind an adapter, give the GPIB "
                "address, like 'GPIB0::16::INSTR'."
            )
        self._address = gpib[1]
        port = _plain_address(connection.adapter)
        adapter = _Adapter(replace(connection, resource=port), Framing(baud_rate=115200))
        self._adapter = _ADAPTERS.setdefault(port, adapter)
        self._talking = False
        #: When the adapter will have given up on the last read that it was told to make.
        self._read_ends = 0.0

    def open(self) -> None:
        self.close()
        self.is_open = True
        self._adapter.address(self._address)
        self._adapter.write("++clr")

    def close(self) -> None:
        super().close()
        self._adapter.close()  # the others open it again when they need it

    def _transmit(self, data: bytes) -> None:
        self._adapter.address(self._address)
        escaped = re.sub(rb"[\r\n\x1b+]", b"\x1b\\g<0>", data)
        self._adapter.send(escaped + b"\n", self._sent)
        self._talking, self._read_ends = False, 0.0

    def _receive(self, most: int) -> bytes:
        adapter, now = self._adapter, time.monotonic()
        try:
            if self._talking:
                adapter.allow(self._deadline - now)
                return adapter.read_some(most)
            if now >= self._read_ends:
                adapter.write("++read eoi")
                self._read_ends = now + _ADAPTER_WAIT + _MARGIN
            adapter.allow(min(self._deadline, self._read_ends) - now)
            first = adapter.read_some(1)
        except Silence:
            return b""  # until the deadline, the adapter is asked again
        self._talking = True
        return first


def _plain_address(adapter: str) -> str:
    """The socket or serial port that one of VISA's PRLGX addresses stands for."""
    if match := re.fullmatch(r"(?i)PRLGX-TCPIP\d*::(.+?)(?:::(\d+))?::INTFC", adapter):
        return f"TCPIP::{match[1]}::{match[2] or 1234}::SOCKET"
    if match := re.fullmatch(r"(?i)PRLGX-ASRL\d*::(?:COM)?(.+)::INTFC", adapter):
        return f"ASRL{match[1]}::INSTR"
    return adapter
