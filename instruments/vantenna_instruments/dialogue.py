"""The turns of a SCPI conversation: orders, waits, queries and the error queue."""

import re
import time
from collections.abc import Callable
from typing import TypeVar

from vantenna_instruments.dialects import Profile, SourceProfile
from vantenna_instruments.errors import Glitch, Silence, excerpt
from vantenna_instruments.instrument import OPTIONAL_WAIT, Warn
from vantenna_instruments.link import Link
from vantenna_instruments.replies import error_code, identify, number, read_errors

T = TypeVar("T")

#: Seconds between the queries of a poll: a judgement, short beside any sweep.
_POLL = 0.005
#: Seconds after which a silent instrument is asked whether it has refused the query.
_FIRST_WAIT = 0.3
#: SCPI's codes for a command that was not understood, or could not be carried out.
_REFUSALS = range(-299, -99)


class Dialogue:
    """Speaks to one instrument, and remembers which queries it knows."""

    def __init__(self, link: Link, dialect: Profile | SourceProfile, warn_that: Warn) -> None:
        self._link, self.dialect, self.warn_that = link, dialect, warn_that
        #: Seconds to wait for anything that involves a measurement.
        self.patience = link.timeout
        self._identity = ""
        self._knows: dict[str, bool] = {"": False}

    def identify(self) -> str:
        self._identity = identify(self._link, self.dialect.identify)
        return self._identity

    def clear(self) -> None:
        """Empty the error queue, or find that it has none."""
        if self.dialect.clear:
            self._link.write(self.dialect.clear)
        if (query := self.dialect.errors) not in self._knows:
            self._knows[query] = self._has_queue() or self._has_queue()
            if not self._knows[query]:
                self.warn_that(
                    f"does not answer {excerpt(query)}, so a setting that it refuses, "
                    "or an overload, may go unseen. Check its display."
                )
        self.errors()

    def _has_queue(self) -> bool:
        try:
            error_code(self._link.query(self.dialect.errors))
        except Glitch:
            self._fall_into_step()
            return False
        return True

    def _fall_into_step(self) -> None:
        self._link.open()
        self._link.write(self.dialect.identify)
        self._link.read_matching(re.escape(self._identity))

    def send(self, command: str) -> None:
        """Give an order. One that ends in *OPC? is waited for."""
        if not command.upper().endswith("*OPC?"):
            self._link.write(command)
        elif self._status(command) != 1:  # some answer 0 at once instead of waiting
            self.poll("*OPC?", 1, 1)

    def poll(self, query: str, mask: int, done: int) -> None:
        """Ask until the bits of `mask` in the answer equal `done`."""
        deadline = time.monotonic() + self.patience
        while self._status(query) & mask != done:
            if time.monotonic() > deadline:
                raise Silence(f"it was still measuring after {self.patience:.3g} s")
            time.sleep(_POLL)

    def _status(self, query: str) -> int:
        reply = self._link.query(query, timeout=self.patience)
        value = number(reply)
        if not (value.is_integer() and 0 <= value < 65536):
            raise Glitch(f"it answered {excerpt(query)} with {excerpt(reply)}")
        return int(value)

    def order(self, command: str) -> str:
        """Send a command. Returns the error that it caused, if any."""
        self.send(command)
        return next(iter(self.errors()), "")

    def errors(self) -> list[str]:
        """Empty the error queue. With none to ask, the identity shows that replies are in step."""
        if self._knows.get(self.dialect.errors, True):
            return read_errors(self._link, self.dialect.errors)
        if (reply := self._link.query(self.dialect.identify)) != self._identity:
            raise Glitch(f"it sent {excerpt(reply)} when asked for its identity")
        return []

    def ask(self, query: str) -> str | None:
        """The answer to a query that not every model knows; None from those that do not."""
        answer = self.ask_with(query, self._link.read_line)
        return None if answer is None or answer.upper().startswith("ERROR") else answer

    def ask_with(self, query: str, read: Callable[[], T]) -> T | None:
        """Silence is taken for ignorance only from one that has never answered this query."""
        known = self._knows.get(query)
        if known is False:
            return None
        answer = None
        for wait in (_FIRST_WAIT, OPTIONAL_WAIT):
            self._link.write(query, timeout=None if known else min(wait, self._link.timeout))
            try:
                answer = read()
            except Silence:
                if known:
                    raise
                self._fall_into_step()
            else:
                answer = None if self.errors() else answer
                break
            if any(error_code(entry) in _REFUSALS for entry in self.errors()):
                break
        self._knows[query] = bool(known) or answer is not None
        return answer
