"""What every driver shares: connecting, and trying again on a fresh link."""

import re
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from vantenna_instruments.errors import (
    Glitch,
    InstrumentError,
    NoReading,
    Refusal,
    Silence,
    UnreadableError,
    excerpt,
)
from vantenna_instruments.link import Link
from vantenna_instruments.settings import Connection

T = TypeVar("T")
Warn = Callable[[str], None]

_LONGEST_PAUSE = 30.0
#: Seconds to wait for the answer to a query that an instrument may not know.
OPTIONAL_WAIT = 1.5
#: The identity of one that would not give any.
UNNAMED = "unnamed"


class Instrument(ABC):
    """A driver supplies `_prepare`, and runs each whole exchange through `_attempt`."""

    #: What to check when it cannot be reached.
    advice = "Check that it is switched on and connected, and that the resource is its address."

    def __init__(self, role: str, driver: str, connection: Connection, warn: Warn) -> None:
        self.name = f"{role} ({' at '.join(filter(None, (driver, connection.resource)))})"
        #: What it calls itself; empty until it is connected.
        self.identity = ""
        self._connection = connection
        self._warn = warn
        self._link = self._make_link()
        self._ready = False

    def connect(self) -> None:
        """Identify it and set it up."""
        self._attempt(lambda: None)

    def close(self) -> None:
        self._ready = False
        self._link.close()

    def _make_link(self) -> Link:
        return Link(self._connection)

    @abstractmethod
    def _prepare(self) -> str:
        """Bring a fresh link into step, set the instrument up, and return its identity."""

    def _attempt(self, exchange: Callable[[], T]) -> T:
        """Run `exchange`. After a glitch nothing of it is kept: it starts over on a new link."""
        failures = 0
        while True:
            try:
                if not self._ready:
                    self._reconnect()
                return exchange()
            except Glitch as glitch:
                self._ready = False
                self._link.close()
                # One that has never answered is more likely absent than busy.
                if failures >= min(self._connection.retries, 100 if self.identity else 2):
                    raise self._give_up(glitch, failures + 1) from glitch
                if self.identity:
                    self._warn(f"The {self.name}: {glitch}. Trying again on a fresh link.")
                if failures:
                    time.sleep(min(self._connection.pause * 2 ** (failures - 1), _LONGEST_PAUSE))
                failures += 1

    def _reconnect(self) -> None:
        self._link.open()
        identity = re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", self._prepare())
        if self.identity and identity != self.identity:
            raise Glitch(f"it now calls itself {excerpt(identity)}, not {excerpt(self.identity)}")
        self.identity, self._ready = identity, True

    def _give_up(self, glitch: Glitch, tries: int) -> InstrumentError:
        times = "once" if tries == 1 else f"{tries} times"
        if isinstance(glitch, NoReading):
            return UnreadableError(
                f"The {self.name} was tried {times} and gave no reading: {glitch}. "
                "Check that the signal neither overloads it nor falls below its range."
            )
        if isinstance(glitch, Refusal):
            return InstrumentError(
                f"The {self.name} cannot be set up: {glitch}. Check that the driver suits the "
                "instrument, and that the settings are within its range."
            )
        slow = " If it is only slow, raise its timeout." if isinstance(glitch, Silence) else ""
        opening = (
            f"The {self.name} failed {times}" if self.identity else f"Cannot reach the {self.name}"
        )
        return InstrumentError(f"{opening}: {glitch}. {self.advice}{slow}")
