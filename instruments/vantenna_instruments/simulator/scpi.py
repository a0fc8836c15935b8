"""The SCPI grammar, error queue and number formats that the simulated instruments share."""

import re
import time
from abc import abstractmethod
from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from vantenna_instruments.simulator.bench import Bench
from vantenna_instruments.simulator.server import NUMBER, Device

Handler = Callable[[str], str | bytes | None]

NOT_A_NUMBER = 9.91e37
_MESSAGES = {
    -104: "Data type error",
    -113: "Undefined header",
    -211: "Trigger ignored",
    -213: "Init ignored",
    -214: "Trigger deadlock",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -230: "Data corrupt or stale",
    -231: "Data questionable;Input Overload",
}
_MULTIPLIERS = {"": 1, "HZ": 1, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9}
_QUEUE = 30


class ScpiError(Exception):
    """Queues the SCPI error with this code."""

    def __init__(self, code: int) -> None:
        self.code = code


@cache
def _pattern(header: str) -> re.Pattern[str]:
    """A header as manuals print it: capitals are the short form, and brackets may be left out."""

    def either(word: re.Match[str]) -> str:
        return f"{word[1]}(?:{word[2].upper()})?1?"

    text = header.removesuffix("?").replace("[", "(?:").replace("]", ")?").replace("*", r"\*")
    query = r"\?" if header.endswith("?") else ""
    return re.compile(re.sub(r"([A-Z]+)([a-z]*)", either, text) + query)


class ScpiDevice(Device):
    """Whatever is not in `commands` is refused with -113 and no reply."""

    identity = ""
    #: The bytes in a number of each binary format.
    sizes: Mapping[str, int] = {"REAL,64": 8}

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.errors: list[int] = []
        self.numbers: dict[str, float] = {}
        self.words: dict[str, str] = {}
        self.busy_until = 0.0
        self.commands: dict[str, Handler] = {
            "*IDN?": lambda _: self.identity,
            "*CLS": lambda _: self.errors.clear(),
            "*WAI": lambda _: self.wait(),
            "*OPC?": self._complete,
            "SYSTem:ERRor[:NEXT]?": self._next_error,
        }
        self.add_commands()

    @abstractmethod
    def add_commands(self) -> None:
        """Those of its own family."""

    def answer(self, command: str) -> bytes:
        replies, path = [], ""
        for part in filter(None, map(str.strip, command.split(";"))):
            header, _, argument = part.partition(" ")
            header = header.upper()
            if not header.startswith("*"):
                header = header[1:] if header.startswith(":") else path + header
                path = header[: header.rfind(":") + 1]
            try:
                reply = self._find(header)(argument.strip())
            except ScpiError as error:
                self.report(error.code)
                break
            if reply is not None:
                replies.append(reply.encode() if isinstance(reply, str) else reply)
        return b";".join(replies) + b"\n" if replies else b""

    def _find(self, header: str) -> Handler:
        for known, handler in self.commands.items():
            if _pattern(known).fullmatch(header):
                return handler
        raise ScpiError(-113)

    def report(self, code: int) -> None:
        if len(self.errors) < _QUEUE:
            self.errors.append(code)

    def _next_error(self, _: str) -> str:
        code = self.errors.pop(0) if self.errors else 0
        return f'{code:+d},"{_MESSAGES.get(code, "No error")}"'

    def start_sweep(self) -> None:
        self.busy_until = time.monotonic() + self.bench.sweep_time

    @property
    def busy(self) -> bool:
        return time.monotonic() < self.busy_until

    def wait(self) -> None:
        while self.busy and not self.bench.closing.wait(self.busy_until - time.monotonic()):
            pass

    def _complete(self, _: str) -> str:
        self.wait()
        return "1"

    def add_number(self, header: str, name: str, value: float, low: float, high: float) -> None:
        """A numeric setting and its query."""

        def store(argument: str) -> None:
            match = re.fullmatch(rf"({NUMBER}(?:E[-+]?\d+)?)\s*(\w*)", argument.upper())
            if not match or match[2] not in _MULTIPLIERS:
                raise ScpiError(-104)
            wanted = float(match[1]) * _MULTIPLIERS[match[2]]
            if not low <= wanted <= high:
                raise ScpiError(-222)
            self.numbers[name] = wanted

        self.numbers[name] = value
        self.commands |= {header: store, f"{header}?": lambda _: f"{self.numbers[name]:+.12g}"}

    def add_choice(self, header: str, name: str, *choices: str) -> None:
        """A setting with named values, the first of them its default, and its query."""
        short = [re.sub("[a-z]", "", choice) for choice in choices]
        spellings = dict(zip([*short, *map(str.upper, choices)], 2 * short, strict=True))

        def store(argument: str) -> None:
            if (given := re.sub(r"[\s'\"]", "", argument).upper()) not in spellings:
                raise ScpiError(-224)
            self.words[name] = spellings[given]

        self.words[name] = short[0]
        self.commands |= {header: store, f"{header}?": lambda _: self.words[name]}

    def add_switch(self, header: str, name: str, on: bool) -> None:
        def store(argument: str) -> None:
            if argument.upper() not in ("ON", "OFF", "1", "0"):
                raise ScpiError(-224)
            self.numbers[name] = argument.upper() in ("ON", "1")

        self.numbers[name] = on
        self.commands |= {header: store, f"{header}?": lambda _: f"{self.numbers[name]:.0f}"}

    def add_automatic(self, header: str, name: str) -> None:
        """A setting's automatic mode, which goes off when the setting is given a value."""
        store = self.commands[header]

        def by_hand(argument: str) -> None:
            store(argument)
            self.numbers[name] = False

        self.add_switch(f"{header}:AUTO", name, True)
        self.commands[header] = by_hand

    def add_formats(self, default: str) -> None:
        self.add_choice("FORMat[:DATA]", "format", default, "ASCii", *self.sizes)
        self.add_choice("FORMat:BORDer", "order", "NORMal", "SWAPped")

    def encode(self, values: ArrayLike) -> bytes:
        """Numbers in the format that is set."""
        array = np.asarray(values, dtype=float)
        if (size := self.sizes.get(self.words["format"])) is None:
            return ",".join(f"{value:+.11E}" for value in array).encode()
        order = "<" if self.words["order"] == "SWAP" else ">"
        return block(array.astype(f"{order}f{size}").tobytes())


def block(payload: bytes, digits: int = 0) -> bytes:
    size = str(len(payload)).zfill(digits)
    return f"#{len(size)}{size}".encode() + payload
