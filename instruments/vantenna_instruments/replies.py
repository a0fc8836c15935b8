"""Reading IEEE 488.2 replies: identities, numbers, blocks and error-queue entries."""

import re

import numpy as np
from numpy.typing import NDArray

from vantenna_instruments.errors import Glitch, excerpt
from vantenna_instruments.link import LONGEST_REPLY, Link

Floats = NDArray[np.float64]

_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf(?:inity)?)", re.I)
#: Printable text with a word in it, that is not a block, a number or an error-queue entry.
_IDENTITY = (
    r"(?i)(?![#.+-]|\d[\d.e+-]*(?:$|[\s,:;])|nan\b|inf\b|\W?no error)"
    r"(?=.*[a-z]{2})[\t -~\xa0-\xff]+"
)
_ERROR = re.compile(r"([+-]?\d+)(?:(?:\s*[,:;]\s*|\s+)(?:[\"'A-Za-z].*)?)?")
#: A judgement: more entries than any error queue holds.
_LONGEST_QUEUE = 100


def identify(link: Link, query: str = "*IDN?") -> str:
    """Ask for the identity, and pass over any late replies that come before it."""
    link.write(query)
    return link.read_matching(_IDENTITY)[0]


def number(text: str) -> float:
    """One number, in any of SCPI's forms."""
    if not _NUMBER.fullmatch(text.strip()):
        raise Glitch(f"it sent {excerpt(text)} where a number belongs")
    return float(text)


def as_number(text: str) -> float | None:
    """The finite number that a reply is, if it is one."""
    return float(text) if _NUMBER.fullmatch(text.strip()) and abs(float(text)) < 1e99 else None


def error_code(entry: str) -> int:
    """The code of an error-queue entry. Anything else means the link is out of step."""
    if entry.strip("\"'").lower() in ("no error", "no errors"):
        return 0
    match = _ERROR.fullmatch(entry)
    if match is None:
        raise Glitch(f"it sent {excerpt(entry)} when asked for its errors")
    return int(match[1])


def read_errors(link: Link, query: str) -> list[str]:
    """Empty the error queue, oldest entry first."""
    entries: list[str] = []
    while error_code(entry := link.query(query)):
        entries.append(entry)
        if len(entries) > _LONGEST_QUEUE:
            raise Glitch(f"it keeps reporting {excerpt(entry)}")
    return entries


def read_values(link: Link, indefinite_size: int = 0) -> Floats | bytes:
    """A list of numbers sent as text, or else the payload of a binary block.

    A block that does not state its length is taken to have `indefinite_size` bytes.
    """
    if link.peek() != b"#":
        return _numbers(link.read_line())
    head = link.read_exactly(2)[1:]
    if head == b"0":
        payload = link.read_exactly(indefinite_size) if indefinite_size else link.read_until(b"\n")
    else:
        size = link.read_exactly(int(head)) if head.isdigit() else head
        if not size.isdigit() or int(size) > LONGEST_REPLY:
            raise Glitch(f"it sent a block that starts {excerpt(b'#' + head + size)}")
        payload = link.read_exactly(int(size))
    # Rigol wraps text in a block too.
    if len(payload) > 8 and re.fullmatch(rb"[-+\d.eE,\s]+", payload):
        return _numbers(payload.decode("ascii"))
    return payload


def _numbers(text: str) -> Floats:
    fields = text.strip().rstrip(",").split(",")
    return np.array([number(re.sub(r"(?i)\s*dbm$", "", field)) for field in fields])


class NumberReader:
    """Reads replies in text or binary, and settles the byte order if that is in doubt."""

    def __init__(self, link: Link, bits: int, byte_order: str) -> None:
        self._link, self._size = link, bits // 8
        self._byte_orders = {"little": "<", "big": ">", "detect": "<>"}[byte_order]

    def read(self, count: int = 0, largest: float = 1e6) -> Floats:
        """A reply in text or binary. `count` is how many numbers are due, if that is known."""
        size = self._size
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
