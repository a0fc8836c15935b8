"""Setting a SCPI instrument up in such a way that it can be put back as it was found.

A command `HEADER value` is undone by the answer that `HEADER?` gave beforehand, so the commands
of a user's own profile or `setup` need nothing more.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from vantenna_instruments.dialogue import Dialogue
from vantenna_instruments.errors import Refusal, excerpt
from vantenna_instruments.profiles import Step, Values, fill
from vantenna_instruments.replies import as_number, error_code

_UNKNOWN_HEADER = -113
#: One setting can push another aside, as a span does a centre, until that one is back too.
_PASSES = 3
_SWITCH = {"OFF": 0.0, "ON": 1.0}
#: Such a command makes a trace, and sets nothing.
_DEFINITION = re.compile(r"""['"].*['"]\s*,""")
#: Each of an instrument's applications has settings of its own.
_APPLICATION = re.compile(r"(?i):?INST")


class Setup:
    """Remembers, across reconnections, how each setting was before it was first changed."""

    def __init__(self, talk: Dialogue) -> None:
        self._talk = talk
        #: By header, in the order of setting. None: it could not be read.
        self.found: dict[str, str | None] = {}
        self._given: dict[str, str] = {}
        self._declined: set[str] = set()

    def apply(self, steps: Iterable[Step], values: Values, keep: Sequence[str] = ()) -> None:
        """Send the steps whose settings are given. `keep` names what else they may change."""
        filled = ((fill(step, values), isinstance(step, str)) for step in steps)
        commands = [(command, required) for command, required in filled if command]
        headers = [header for command, _ in commands for header, _ in _settings(command)]
        # An automatic mode goes off only when its value is set by hand.
        headers[:0] = [h for h in keep if not h.endswith(":AUTO") or h[:-5] in headers]
        for command, required in commands:
            given = dict(_settings(command))
            if any(map(_APPLICATION.match, given)):
                self._read(given)
            elif given:
                self._read(headers)
                self._given |= {h: "" for h in keep if self.found.get(h) and h not in self._given}
            before, self._given = self._given, self._given | given
            if error := self._talk.order(command):
                self._given = before if len(given) == 1 else self._given
                self._refused(command, error, required or self._stays_otherwise(given))

    def _read(self, headers: Iterable[str]) -> None:
        for header in headers:
            if header not in self.found:
                self.found[header] = self._talk.ask(f"{header}?")

    def _stays_otherwise(self, given: Mapping[str, str]) -> bool:
        """Whether it is known to have kept on what we need off, such as a running average."""
        return any(
            value.upper() == "OFF" and _value(self._talk.ask(f"{header}?") or "") == 1
            for header, value in given.items()
        )

    def _refused(self, command: str, error: str, fatal: bool) -> None:
        refusal = f"refused {excerpt(command)} with {excerpt(error)}"
        if fatal:
            raise Refusal(f"it {refusal}")
        exists = _DEFINITION.search(command) and error_code(error) != _UNKNOWN_HEADER
        if not exists and command not in self._declined:
            self._declined.add(command)
            self._talk.warn_that(f"{refusal}. Check that setting on its front panel.")

    def restore(self, undo: Iterable[str] = ()) -> list[str]:
        """Put back what differs, last first. Returns what is not back."""
        self._talk.clear()
        for command in undo:
            self._talk.order(command)
        changed = [header for header in reversed(self.found) if header in self._given]
        left = [f"{h}, which could not be read" for h in changed if self.found[h] is None]
        readable = [header for header in changed if self.found[header] not in (None, '""')]
        for last in (False, True):
            left += self._put_back([h for h in readable if bool(_APPLICATION.match(h)) == last])
        return left

    def _put_back(self, headers: list[str]) -> list[str]:
        for attempt in range(_PASSES + 1):
            wrong = []
            for header in headers:
                found = self.found[header] or ""
                if not _same(self._talk.ask(f"{header}?") or "", found):
                    wrong.append(header)
                    if attempt < _PASSES:
                        self._talk.order(f"{header} {self._argument(header, found)}")
            if not wrong:
                break
            # Under an automatic mode, a value is the instrument's to choose.
            headers = [h for h in headers if not _value(self.found.get(f"{h}:AUTO") or "0")]
        return [f"{header}, which was {self.found[header]}" for header in wrong]

    def _argument(self, header: str, found: str) -> str:
        if self._given[header].upper() in _SWITCH and as_number(found) is not None:
            # Not by its number: some power sensors answer 1 for off and 2 for on.
            return "OFF" if self._given[header].upper() == "ON" else "ON"
        return found.replace(",+", ",")


def _settings(command: str) -> Iterator[tuple[str, str]]:
    """The header, in full, and the value of each setting in a line."""
    path = ""
    for part in command.split(";"):
        header, _, value = part.strip().partition(" ")
        if not header.startswith("*"):
            header = header if header.startswith(":") else path + header
            path = header[: header.rfind(":") + 1]
            if value and not _DEFINITION.search(value):
                yield header.lstrip(":"), value.strip()


def _value(text: str) -> float | None:
    return _SWITCH.get(text.upper(), as_number(text))


def _same(one: str, other: str) -> bool:
    first, second = _value(one), _value(other)
    if first is None or second is None:
        return one == other
    return math.isclose(first, second, rel_tol=1e-9)


def recorded(answer: str) -> object:
    """An answer as it goes into a capture's header."""
    value = _value(answer)
    return answer if value is None else int(value) if value.is_integer() else value
