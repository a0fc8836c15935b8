"""Messages on standard error. Users' text is printed as text, never as markup or escape codes."""

import re
import sys

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _print(text: str) -> None:
    print(_CONTROL.sub("?", text), file=sys.stderr)


def print_error(message: str) -> None:
    """Say why the command, or one experiment in it, failed."""
    _print(f"error: {message}")


def print_warning(message: str) -> None:
    """Say something that the user should check."""
    _print(f"warning: {message}")


def print_status(message: str) -> None:
    """Say what is happening, or where something was written."""
    _print(message)
