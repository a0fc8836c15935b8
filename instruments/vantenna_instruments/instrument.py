"""What every driver shares: connecting, trying again on a fresh link, and leaving it as found."""

import re
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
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
from vantenna_instruments.link import Framing, Link
from vantenna_instruments.prologix import PrologixLink
from vantenna_instruments.settings import Connection

T = TypeVar("T")
Warn = Callable[[str], None]

#: Judgements: the most seconds between two tries, and how often a restore is tried.
_LONGEST_PAUSE = 30.0
_TRIES_TO_RESTORE = 3
#: Seconds to wait for the answer to a query that an instrument may not know.
OPTIONAL_WAIT = 1.5
#: The identity of one that would not give any.
UNNAMED = "unnamed"


class Instrument(ABC):
    """A driver supplies `_identify`, and runs each whole exchange through `_attempt`."""

    #: What to check when it cannot be reached.
    advice = "Check that it is switched on and connected, and that the resource is its address."
    _framing = Framing()
    #: Whether there is anything for `_restore` to do.
    _changes_settings = True

    def __init__(self, role: str, driver: str, connection: Connection, warn: Warn) -> None:
        self.role = role
        self.name = f"{role} ({' at '.join(filter(None, (driver, connection.resource)))})"
        #: What it calls itself; empty until it is connected.
        self.identity = ""
        #: Settings that it reports once set up, and that decide what a reading means.
        self.state: dict[str, object] = {}
        self._connection = connection
        self._warn = warn
        self._link = (PrologixLink if connection.adapter else Link)(connection, self._framing)
        self._ready = False
        #: The identity of the one whose settings we have begun to change.
        self._touched = ""

    def connect(self) -> None:
        """Identify it and set it up."""
        self._attempt(lambda: None)

    def close(self) -> None:
        """Put its settings back, and say which could not be."""
        try:
            if self._touched and self._changes_settings:
                try:
                    self._leave()
                except KeyboardInterrupt:
                    self._leave()
                    raise
        finally:
            self._ready, self._touched = False, ""
            self._link.close()

    def _warn_that(self, clause: str) -> None:
        self._warn(f"The {self.name} {clause}")

    @abstractmethod
    def _identify(self) -> str:
        """Bring a fresh link into step, and return the instrument's identity."""

    @abstractmethod
    def _set_up(self) -> None:
        """Make it ready, on every new link. Only the first time shows how it was found."""

    def _restore(self) -> list[str]:
        """Undo `_set_up`, however far that got. Returns what could not be put back."""
        return []

    def _keeps_link(self, glitch: Glitch, failures: int) -> bool:
        """Whether to try again without closing the connection."""
        return False

    def _note_state(self, state: Mapping[str, object]) -> None:
        """After a power cut it may come back with other settings, and give other readings."""
        for key, value in state.items():
            if self.state.setdefault(key, value) != value:
                raise InstrumentError(
                    f"The {self.name} has changed its {key} from {self.state[key]} to {value}. "
                    "Set that back."
                )

    def _attempt(self, exchange: Callable[[], T]) -> T:
        """Run `exchange`. After a glitch nothing of it is kept: it starts over on a new link."""
        failures = 0
        while True:
            try:
                if not self._ready:
                    self._reconnect()
                return exchange()
            except BaseException as glitch:
                self._ready = False
                if not isinstance(glitch, Glitch):
                    raise
                if not self._keeps_link(glitch, failures):
                    self._link.close()
                # One that has never answered is more likely absent than busy.
                if failures >= min(self._connection.retries, 100 if self.identity else 2):
                    raise self._give_up(glitch, failures + 1) from glitch
                if self.identity:
                    self._warn(f"The {self.name}: {glitch}. Trying again.")
                if failures:
                    time.sleep(min(self._connection.pause * 2 ** (failures - 1), _LONGEST_PAUSE))
                failures += 1

    def _reconnect(self) -> None:
        if not self._link.is_open:
            self._link.open()
        self._touched = self._meet(self.identity)
        self._set_up()
        self.identity, self._ready = self._touched, True

    def _meet(self, expected: str) -> str:
        identity = re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", self._identify())
        if expected and identity != expected:
            raise Glitch(f"it now calls itself {excerpt(identity)}, not {excerpt(expected)}")
        return identity

    def _leave(self) -> None:
        for _ in range(_TRIES_TO_RESTORE):
            in_step, self._ready = self._ready, False
            try:
                if not in_step:
                    self._link.open()
                    self._meet(self._touched)
                left = self._restore()
                break
            except InstrumentError as error:
                left = [f"its settings, since {error}"]
        if left:
            self._warn_that(f"may not be as found. Not put back: {'; '.join(left)}.")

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
