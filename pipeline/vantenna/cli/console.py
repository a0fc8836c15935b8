"""Standard output and error. Users' text is printed as text, never as markup or escape codes."""

import codecs
import errno
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
#: What writing to a pipe raises once its reader has gone. Windows gives EINVAL.
_READER_GONE = (errno.EPIPE, errno.EINVAL, errno.ECONNRESET)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    from vantenna.report.spelling import spelled

    assert isinstance(error, UnicodeEncodeError)
    text = spelled(error.object[error.start : error.end])
    return text.encode("ascii", "replace").decode("ascii"), error.end


class _Outlet:
    """A stream whose reader may leave early, as `head` does. The rest of the text is discarded."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as error:
            if error.errno not in _READER_GONE:
                raise
            # Python flushes the stream once more as it exits, and would complain then.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)


@contextmanager
def prepared_streams() -> Iterator[None]:
    """Print on any console, and let a command finish its work when a pipe is closed."""
    # A redirected stream on Windows has a code page with no α, Δ or Ω in it.
    codecs.register_error("vantenna", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="vantenna")
    # A process that was started with a stream closed has None in its place.
    out, err = (_Outlet(stream or io.StringIO()) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        try:
            yield
        finally:
            out.flush()
            err.flush()


def print_status(message: str) -> None:
    """Say what is happening, or where something was written."""
    print(_CONTROL.sub("?", message), file=sys.stderr)


def print_error(message: str) -> None:
    """Say why the command, or one experiment in it, failed."""
    print_status(f"error: {message}")


def print_warning(message: str) -> None:
    """Say something that the user should check."""
    print_status(f"warning: {message}")
