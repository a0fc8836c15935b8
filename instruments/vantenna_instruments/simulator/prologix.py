"""A simulated Prologix adapter, with other simulated instruments on its GPIB bus."""

import re
import threading
from collections.abc import Mapping
from queue import Empty, SimpleQueue

from vantenna_instruments.simulator.bench import Bench
from vantenna_instruments.simulator.server import Device

_LINE = re.compile(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", re.DOTALL)


class PrologixAdapter(Device):
    """An instrument works on while the adapter listens, and its reply waits until it is read."""

    def __init__(self, bench: Bench, bus: Mapping[int, Device]) -> None:
        super().__init__(bench)
        self.bus = bus
        self.settings = {"addr": 0, "auto": 1, "read_tmo_ms": 500}
        self._replies: dict[int, SimpleQueue[bytes]] = {address: SimpleQueue() for address in bus}
        self._working: dict[int, threading.Thread] = {}

    def take(self, received: bytearray) -> str | None:
        if not (line := _LINE.match(bytes(received))):
            return None
        del received[: line.end()]
        return line[1].decode("latin-1")

    def answer(self, command: str) -> bytes:
        name, _, argument = command.partition(" ")
        address = self.settings["addr"]
        if name == "++ver":
            return b"Prologix GPIB-ETHERNET Controller, simulated\r\n"
        if name.startswith("++") and argument.isdigit():
            self.settings[name[2:]] = int(argument)
        elif address not in self.bus:
            pass
        elif name == "++read":
            return self._read(address)
        elif name == "++clr":
            self._finish(address)
            self._replies[address] = SimpleQueue()
        elif command:
            self._finish(address)
            message = re.sub(r"(?s)\x1b(.)|\+", r"\1", command)
            self._working[address] = threading.Thread(
                target=self._deliver, args=(address, message), daemon=True
            )
            self._working[address].start()
            return self._read(address) if self.settings["auto"] else b""
        return b""

    def _finish(self, address: int) -> None:
        if address in self._working:
            self._working.pop(address).join()

    def _deliver(self, address: int, message: str) -> None:
        if reply := self.bus[address].answer(message):
            self._replies[address].put(reply)

    def _read(self, address: int) -> bytes:
        try:
            return self._replies[address].get(timeout=min(self.settings["read_tmo_ms"], 3000) / 1e3)
        except Empty:
            return b""
