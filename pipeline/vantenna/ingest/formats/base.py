"""What a format's module is given, and what it provides."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.measurement import SourceFile
from vantenna.core.reading import Cut, Notes
from vantenna.core.units import tidy
from vantenna.ingest import limits
from vantenna.ingest.cells import shape_of
from vantenna.ingest.files import decode
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Indices, Table

NUMBER = r"[-+]?(?:\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})(?:e[-+]?\d{1,3})?"
ROW = re.compile(r"[-+]?\.?\d[-+\d.e]* ")
#: A format shows itself within this many characters, and by rows of numbers in its first lines.
_HEAD, _FIRST_LINES = 30_000, 20
_WORDLESS = "0123456789+-.eE,; \t\n"
_SEPARATORS = str.maketrans(',;|"', "    ")
_DECIMAL_COMMA = re.compile(r"\d,\d+(?:e[-+]?\d+)?[ \t;]+[-+]?\d|\d[ \t;]+[-+]?\d+,\d", re.I)
# Fortran drops the E of a long exponent, and lets a minus sign touch the number before it.
# BASIC puts % before a number that overflows its column.
_FORTRAN = (
    (re.compile(r"(?<=\.\d{10})(?=-\d{3}(?![\d.]))|(?<=\d)d(?=[-+]\d)"), "e"),
    (re.compile(r"linear|right|left|undef\.?|%|(?<=\d)(?=-)"), " "),
)


class NoTableError(InputError):
    """A file has no rows of numbers."""


@dataclass
class File:
    """One file being read. Lines are counted from 0."""

    data: bytes
    record: SourceFile
    hints: Hints
    #: On the whole file.
    notes: Notes = field(default_factory=Notes)
    #: Once its text is read: that its letters beyond ASCII may be the wrong ones.
    garbled: bool = False

    @property
    def name(self) -> str:
        """What a message calls it."""
        return self.record.path

    @cached_property
    def text(self) -> str:
        """Its text, in whatever encoding it was saved."""
        decoded = decode(self.data, self.name, self.hints.given.encoding)
        self.data = b""
        self.garbled = decoded.doubtful
        if decoded.guessed:
            text = f"the file is not UTF-8; read as {decoded.encoding}. If titles look wrong, give "
            self.notes.assume(text + "--encoding.")
        return decoded.text

    @cached_property
    def head(self) -> str:
        """The first of `lines`, joined, less the later ones that have no words."""
        *first, rest = self.text[:_HEAD].split("\n", _FIRST_LINES)
        if len(first) < _FIRST_LINES:
            first.append(rest)
        elif rest.encode(errors="replace").translate(None, _WORDLESS.encode()):
            first += [line for line in rest.split("\n") if line.strip(_WORDLESS)]
        return "\n".join(self._plain("\n".join(first)))

    @cached_property
    def lines(self) -> list[str]:
        """In lower case, with decimal points, and with single spaces for any separator."""
        limits.check(self.name, self.text.count("\n"), limits.MAX_LINES, "lines")
        return self._plain(self.text)

    def _plain(self, text: str) -> list[str]:
        end = shape_of(self.text[-_HEAD // 3 :])
        if end.count(",1") > 3 * end.count(".1") and _DECIMAL_COMMA.search(end):
            text = re.sub(r"(?<![^\s\d;+-]),(?=\d)", ".", text)
        text = text.lower().replace("−", "-").translate(_SEPARATORS)
        return [" ".join(line.split()) for line in text.split("\n")]

    @cached_property
    def written(self) -> list[str]:
        """The lines as they are written."""
        return self.text.split("\n")

    def error(self, line: int, problem: str) -> InputError:
        """An error that points at a line."""
        return InputError(f"{self.name}, line {line + 1}: {problem}")

    def find(self, pattern: str) -> Iterator[tuple[int, re.Match[str]]]:
        """Each line that has the pattern in it, and the match."""
        search = re.compile(pattern).search
        return ((i, match) for i, line in enumerate(self.lines) if (match := search(line)))

    def hertz(self, line: int, number: str | float, factor: float = 1.0) -> float:
        """A frequency that a line states."""
        if not 0 < float(number) * factor < 1e18:
            raise self.error(line, f"{float(number):g} is no frequency. Export the file again.")
        return tidy(float(number) * factor)

    def rows(self, lines: Sequence[int] | Indices, width: int) -> Floats:
        """Lines that must each hold `width` numbers, beside any word for a polarisation's sense."""
        limits.check(self.name, len(lines) * width, limits.MAX_CELLS, "cells")
        if len(lines) and lines[-1] >= len(self.lines):
            raise InputError(f"{self.name} ends before all the rows that its header promises.")
        texts = [self.lines[line] for line in lines]
        if (rows := _numbers(texts, width)) is not None:
            return rows
        text = "\n".join(texts)
        for pattern, replacement in _FORTRAN:
            text = pattern.sub(replacement, text)
        texts = text.split("\n")
        if (rows := _numbers(texts, width)) is not None:
            return rows
        while len(texts) > 1:
            half = len(texts) // 2
            part = slice(half) if _numbers(texts[:half], width) is None else slice(half, None)
            texts, lines = texts[part], lines[part]
        wanted = f"a row of {width} numbers" if width > 1 else "a number"
        raise self.error(
            lines[0], f"'{self.lines[lines[0]]:.60}' is not {wanted}. Export the file again."
        )

    def block(self, start: int, count: float, width: int) -> tuple[Floats, Indices]:
        """The `count` rows that a header promises from this line on, and their lines."""
        if not 0 < count <= len(self.lines) - start or count % 1:
            raise InputError(
                f"{self.name}: the header promises {count:,.0f} rows from line {start + 1} on, "
                "which the file does not have. Export it again."
            )
        lines = np.arange(start, start + int(count))
        return self.rows(lines, width), lines

    def under(self, heading: int, reach: int = 12) -> Indices:
        """The lines of the first run of rows within `reach` lines of a heading; perhaps none."""
        lines = self.lines
        stop = min(heading + 1 + reach, len(lines))
        rows = [i for i in range(heading + 1, stop) if ROW.match(lines[i])][:1]
        for line in range(rows[0] + 1, len(lines)) if rows else ():
            touching = rows[-1] == line - 1
            if ROW.match(lines[line]):
                # After an empty line, only a row like the last carries the table on.
                if not touching and abs(lines[line].count(" ") - lines[rows[-1]].count(" ")) > 1:
                    break
                rows.append(line)
            elif lines[line]:
                # A line between two rows is a damaged row.
                if not (touching and line + 1 < len(lines) and ROW.match(lines[line + 1])):
                    break
                rows.append(line)
        return np.array(rows, dtype=np.intp)


@contextmanager
def library_errors(problem: str, remedy: str = "Save it again.") -> Iterator[None]:
    """Turns whatever a library's parser runs into, even a panic in Rust, into our own error."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        raise InputError(f"{problem} ({error!s:.100}). {remedy}") from None


def _numbers(texts: list[str], width: int) -> Floats | None:
    if not texts:
        return np.empty((0, width))
    try:
        with warnings.catch_warnings(action="ignore"):  # of lines that are all empty
            rows = np.loadtxt(texts, ndmin=2, comments=None)
    except ValueError:
        return None
    return rows if rows.shape == (len(texts), width) and (np.abs(rows) < 1e30).all() else None


@dataclass(frozen=True)
class Format:
    """A kind of file. Once it is recognised it is read or refused, and never guessed at."""

    name: str
    #: A pattern in `File.head`, or a test of the file.
    sign: str | Callable[[File], object]
    #: Gives tables whose titles say what they hold, or else finished cuts.
    read: Callable[[File], Sequence[Table | Cut]]

    def recognises(self, file: File) -> bool:
        """Whether the file is of this format."""
        if isinstance(self.sign, str):
            return re.search(self.sign, file.head, re.M) is not None
        return bool(self.sign(file))


def refused(sign: str | Callable[[File], object], what: str) -> Format:
    """A format that holds no pattern or current. `what` says what it is, and the remedy."""

    def read(file: File) -> Sequence[Table]:
        raise NoTableError(f"{file.name} is {what}")

    return Format(what, sign, read)
