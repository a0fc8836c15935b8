"""Paragraphs and tables of plain text, for a terminal of any width and code page."""

import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Self

from vantenna.core.text import one_line
from vantenna.report.spelling import has_symbols, spelled

#: Columns. One is left free, since some consoles break a line that fills the last.
WIDEST = 79
_NARROWEST = 49
# A line should not end between a number and its unit.
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:%|Ω|λ|dB|[kMG]?Hz|m?m)(?!\w))|(?<=Eq\.) | (?=±\d)")
_GLUE = "\x00"


@dataclass
class Text:
    """Lines of at most `width`. Symbols are spelled before they are laid out."""

    width: int = WIDEST
    #: Whether Greek letters and the like can be shown.
    symbols: bool = True
    lines: list[str] = field(default_factory=list)

    @classmethod
    def for_terminal(cls, widest: int = WIDEST) -> Self:
        """To suit the width and the code page of standard output."""
        width = min(max(shutil.get_terminal_size().columns - 1, _NARROWEST), widest)
        return cls(width, has_symbols(sys.stdout))

    def __str__(self) -> str:
        return "\n".join(self.lines)

    def spell(self, text: str) -> str:
        return text if self.symbols else spelled(text)

    def say(self, text: str, first: str = "") -> None:
        """A paragraph, hanging from `first`; nothing if `text` is empty."""
        lines = textwrap.wrap(
            self.spell(_BEFORE_UNIT.sub(_GLUE, one_line(text))),
            self.width,
            initial_indent=first,
            subsequent_indent=" " * len(first),
            break_long_words=False,
            break_on_hyphens=False,
        )
        self.lines += [line.replace(_GLUE, " ") for line in lines]

    def section(self, title: str, sentences: Iterable[str]) -> None:
        """A list under a title; nothing if it is empty."""
        for i, sentence in enumerate(sentences):
            self.lines += ["", title] * (i == 0)
            self.say(sentence, "  - ")

    def _aligned(self, rows: Sequence[Sequence[str]], gap: int) -> list[str]:
        """A row's last cell may run on, so short rows can end in a remark."""
        cells = [[self.spell(cell) for cell in row] for row in rows]
        count = max(map(len, cells))
        widths = [max(len(row[i]) for row in cells if row[i + 1 :]) for i in range(count - 1)]
        return [(" " * gap).join(map(str.ljust, row, [*widths, 0])).rstrip() for row in cells]

    def table(self, *layouts: Sequence[Sequence[str]]) -> bool:
        """Add the first of these that fits, if any does."""
        for lines in (self._aligned(rows, gap) for rows in layouts for gap in (3, 2, 1)):
            if max(map(len, lines)) <= self.width:
                self.lines += lines
                return True
        return False

    def wide_table(self, rows: Sequence[Sequence[str]]) -> None:
        """Add a table as tightly as it can be set, even if it is too wide."""
        self.lines += self._aligned(rows, 1)

    def folded(self, rows: Sequence[Sequence[str]]) -> None:
        """Rows of label, value and remark, where a long label or remark takes a second line."""
        cells = [[self.spell(cell) for cell in row] or ["", "", ""] for row in rows]
        room = self.width - max(len(value) for _, value, _ in cells) - 2
        last = min(max(len(remark) for *_, remark in cells), room * 2 // 5)
        folded: list[Sequence[str]] = []
        for label, value, remark in cells:
            label = label.removeprefix("  ")
            labels = textwrap.wrap(label, room - last, subsequent_indent="    ")
            folded += zip_longest(labels, [value], textwrap.wrap(remark, last), fillvalue="")
        self.lines += self._aligned(folded, 1)

    def columns(self, rows: Sequence[Sequence[str]], keys: int) -> None:
        """A table; or if that is too wide, several, which each repeat the first `keys` columns."""
        for end in range(len(rows[0]), keys, -1):
            part = [row[:end] for row in rows]
            if self.table(part, [[cell.replace(" ± ", "±") for cell in row] for row in part]):
                break
        else:
            self.lines += self._aligned(part, 1)
        if rows[0][end:]:
            self.lines.append("")
            self.columns(
                [[*row[:keys], *(row[end:] or row[keys : keys + 1])] for row in rows], keys
            )
