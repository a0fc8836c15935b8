"""Messages on standard error. Users' text is printed as text, never as markup or escape codes."""

import codecs
import io
import re
import sys

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    from vantenna.report.spelling import spelled

    assert isinstance(error, UnicodeEncodeError)
    text = spelled(error.object[error.start : error.end])
    return text.encode("ascii", "replace").decode("ascii"), error.end


def prepare_streams() -> None:
    """Make this process one that prints on any console."""
    # A redirected stream on Windows has a code page with no α, Δ or Ω in it.
    codecs.register_error("vantenna", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="vantenna")


def print_status(message: str) -> None:
    """Say what is happening, or where something was written."""
    print(_CONTROL.sub("?", message), file=sys.stderr)


def print_error(message: str) -> None:
    """Say why the command, or one experiment in it, failed."""
    print_status(f"error: {message}")


def print_warning(message: str) -> None:
    """Say something that the user should check."""
    print_status(f"warning: {message}")
