"""An operator as the positioner, which makes a range of any bench."""

import re
import sys
from collections.abc import Callable
from contextlib import suppress

from vantenna_instruments.errors import InstrumentError
from vantenna_instruments.instrument import Warn
from vantenna_instruments.positioners.arrival import Status
from vantenna_instruments.positioners.base import Positioner
from vantenna_instruments.settings import Plan, PositionerSettings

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


class Manual(Positioner):
    """Enter confirms the position asked for; a number records the one that was set."""

    units = ("deg", "mm")

    def __init__(self, settings: PositionerSettings, plan: Plan, warn: Warn, ask: Ask) -> None:
        super().__init__(settings, plan, warn)
        self._ask = ask
        self._position = 0.0

    def _reconnect(self) -> None:
        self.identity, self._ready = self._prepare(), True

    def _prepare(self) -> str:
        return "set by hand"

    def _move(self, target: float, careful: bool) -> None:
        self._go(target)

    def _go(self, target: float) -> None:
        unit = self._plan.unit
        prompt = f"Set {target:g} {unit} and press Enter, or type the position you set: "
        doubted = None
        while True:
            answer = self._ask(prompt)
            if answer is None or answer.strip().lower() in ("q", "quit"):
                raise InstrumentError(f"Nobody confirmed the position {target:g} {unit}.")
            text = answer.strip().lower().removesuffix(unit).rstrip("° ").replace(",", ".")
            if text in ("", "y", "yes", "ok"):
                self._position = target
                return
            if not re.fullmatch(r"[+-]?(\d{1,6}\.?\d*|\.\d+)", text):
                self._warn(f"Type a number of {unit}, Enter alone for {target:g}, or q to stop.")
                continue
            self._position = float(text)
            near = self.apart(self._position, target) <= max(self.tolerance, self._plan.step / 2)
            if near or self._position == doubted:
                return
            doubted = self._position
            self._warn(f"{doubted:g} is far from {target:g} {unit}. If it is right, type it again.")

    def is_near(self, position: float, target: float) -> bool:
        return True  # the operator has vouched for it

    def _status(self) -> Status:
        return Status(self._position, moving=False)

    def _halt(self) -> None:
        """There is no motor."""

    def stop(self) -> bool:
        return True
