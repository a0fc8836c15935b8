"""Mends three habits of pyvisa-py's raw sockets, for which it has no working attribute.

A write followed by a query stalls for 40 ms, a closed peer looks like silence, and a
trickle of bytes postpones the timeout for ever. Everything still works, more slowly, where
the socket cannot be reached, as under a vendor's VISA library.
"""

import math
import socket
import time
from typing import Any


class WatchedSocket(socket.socket):
    """A socket whose `recv` reports a closed peer and a missed deadline."""

    deadline = math.inf

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        if time.monotonic() > self.deadline:
            raise TimeoutError
        data = super().recv(size, flags)
        if not data:
            raise ConnectionResetError("closed at the other end")
        return data


def watch_socket(resource: Any) -> WatchedSocket | None:
    """Put a WatchedSocket under a pyvisa-py SOCKET resource. None for any other resource."""
    session = getattr(resource.visalib, "sessions", {}).get(resource.session)
    plain = getattr(session, "interface", None)
    if session is None or not isinstance(plain, socket.socket):
        return None
    watched = WatchedSocket(plain.family, plain.type, plain.proto, plain.detach())
    session.interface = watched
    watched.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return watched
