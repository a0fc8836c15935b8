"""Which phase, uncertainty or imaginary part belongs to which column."""

import re
from functools import lru_cache

from vantenna.ingest import vocabulary as words
from vantenna.ingest.tables.roles import Field
from vantenna.ingest.titles import QUALIFIER, meaning

_QUANTITIES = (
    words.PHASE,
    words.REAL,
    words.IMAGINARY,
    words.UNCERTAINTY,
    words.AMPLITUDE,
    words.POWER,
    words.GAIN,
    words.LINEAR,
    re.compile(r"\b(?:level|angle|ang|part|log|logmag|dev|q)\b"),
)


@lru_cache(maxsize=8192)
def subject(title: str) -> tuple[object, ...]:
    """What a column is about, whichever quantity of it the column holds; empty if not said."""
    said = meaning(title)
    rest = [word for word in said.words.split() if not any(q.search(word) for q in _QUANTITIES)]
    settings = (match[0] for match in QUALIFIER.finditer(title[:300]))
    return tuple(filter(None, (*rest, said.ports, said.frequency, *settings)))


def direction(one: Field) -> int | None:
    """1 for S21, −1 for S12, 0 for S11, and None for no scattering parameter."""
    ports = one.said.ports
    return None if ports is None else (ports[0] > ports[1]) - (ports[0] < ports[1])


def partners(columns: list[Field], candidates: list[Field]) -> dict[Field, Field]:
    """Each column's candidate: the one on the same subject, or else the one beside it."""
    by_subject: dict[tuple[object, ...], list[Field]] = {}
    for other in candidates:
        by_subject.setdefault(subject(other.column.title), []).append(other)
    found = {}
    for one in columns:
        number = one.column.number
        matches = by_subject.get(subject(one.column.title), [])
        if not matches and len(columns) == len(candidates) == 1:
            # A total has no phase, and S11's is not S21's.
            ports = one.said.ports or (direction(candidates[0]) and candidates[0].said.ports)
            fits = not one.said.says(words.TOTAL) and candidates[0].said.ports in (None, ports)
            matches = candidates if fits or candidates[0].hinted else []
        elif not matches:
            general = by_subject.get((), [])
            matches = [other for other in general if 0 < other.column.number - number <= 2]
        if matches:
            found[one] = min(matches, key=lambda other: abs(other.column.number - number - 0.6))
    return found
