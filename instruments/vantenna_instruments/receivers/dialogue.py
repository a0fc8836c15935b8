"""The turns of a SCPI conversation: orders, waits, numbers and the error queue."""

import time

import numpy as np

from vantenna_instruments.errors import Glitch, Silence, excerpt
from vantenna_instruments.link import Link
from vantenna_instruments.receivers.profile import Profile
from vantenna_instruments.replies import Floats, error_code, number, read_values

_LONGEST_QUEUE = 100
_POLL = 0.005


class Dialogue:
    """Speaks one profile's dialect to an instrument that has just given its identity."""

    def __init__(self, link: Link, profile: Profile, identity: str, patience: float) -> None:
        self._link, self._profile, self._identity = link, profile, identity
        #: Seconds to wait for anything that involves a measurement.
        self.patience = patience
        self._byte_orders = {"little": "<", "big": ">", "detect": "<>"}[profile.byte_order]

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

    def errors(self) -> list[str]:
        """Empty the error queue. With none to ask, the identity shows that replies are in step."""
        if not self._profile.errors:
            if (reply := self._link.query(self._profile.identify)) != self._identity:
                raise Glitch(f"it sent {excerpt(reply)} when asked for its identity")
            return []
        entries: list[str] = []
        while error_code(entry := self._link.query(self._profile.errors)):
            entries.append(entry)
            if len(entries) > _LONGEST_QUEUE:
                raise Glitch(f"it keeps reporting {excerpt(entry)}")
        return entries

    def read_numbers(self, count: int = 0, largest: float = 1e6) -> Floats:
        """A reply in text or binary. `count` is how many numbers are due, if that is known."""
        size = self._profile.bits // 8
        reply = read_values(self._link, count * size)
        if not isinstance(reply, bytes):
            return reply
        if not reply or len(reply) % size:
            raise Glitch(f"it sent a block of {len(reply)} bytes for {8 * size}-bit numbers")
        orders = self._byte_orders
        with np.errstate(invalid="ignore"):
            read = {
                order: np.frombuffer(reply, f"{order}f{size}").astype(float) for order in orders
            }
        # Read in the wrong order, a number's exponent is almost always absurd.
        sane = "".join(order for order in orders if _plausible(read[order], largest))
        self._byte_orders = sane or orders
        values = read[self._byte_orders[0]]
        # A stray byte order or width must not pass for a level of 0 dBm.
        if (np.abs(values[values != 0]) < 1e-30).any():
            raise Glitch("it sent binary data in another format than it was set to")
        return values


def _plausible(values: Floats, largest: float) -> bool:
    size = np.abs(values[values != 0])
    return bool(((size > 1e-20) & (size < largest)).all())
