"""The person at the range: what they have vouched for, and how to ask them."""

import re
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

#: Shows a prompt and returns the answer; None at the end of the input.
Ask = Callable[[str], str | None]


def ask_terminal(prompt: str) -> str | None:
    """Prompt on standard error, and read standard input."""
    if sys.stdin is None:
        return None
    if sys.stdin.isatty():
        _forget_keys()
    print(prompt, end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline()
    if not (answer and sys.stdin.isatty()):
        print(file=sys.stderr)
    return answer or None


def _forget_keys() -> None:
    """An Enter pressed twice must not confirm a position that nobody has set."""
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        with suppress(termios.error, OSError):
            termios.tcflush(sys.stdin, termios.TCIFLUSH)


@dataclass
class Operator:
    ask: Ask = ask_terminal
    #: Where they say that the axis stands, in the scan's coordinates.
    at: float | None = None
    #: They say that a controller which lost its zero reads true again.
    rezeroed: bool = False

    @property
    def present(self) -> bool:
        """A pipe may carry a list of positions, but it cannot vouch for anything."""
        return self.ask is not ask_terminal or bool(sys.stdin and sys.stdin.isatty())


def typed_position(answer: str, unit: str) -> float | None:
    """The number in an answer, which may have a decimal comma and the unit after it."""
    text = answer.strip().lower().removesuffix(unit).rstrip("° ").replace(",", ".")
    return float(text) if re.fullmatch(r"[+-]?(\d{1,6}\.?\d*|\.\d+)", text) else None
