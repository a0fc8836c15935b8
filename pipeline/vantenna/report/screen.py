"""Text in a limited number of lines: every part starts short, and grows while there is room."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from vantenna.report.digits import counted
from vantenna.report.terminal import Text

#: The forms of a passage, from the shortest to the fullest.
HIDDEN, ONE_LINE, FIRST_SENTENCE, WHOLE = range(4)

_SENTENCE_END = re.compile(r"(?<=[.?!]) +(?=[A-ZΑ-Ωα|(])")


@dataclass(eq=False)
class Part:
    """Some lines, in each of the forms that they can take."""

    forms: list[list[str]]
    shown: int = 0

    @property
    def lines(self) -> list[str]:
        return self.forms[self.shown]


@dataclass
class Screen:
    """Sections of parts, and a last line that says what is left for --verbose."""

    #: Gives the width and the spelling.
    style: Text
    most_lines: int
    #: How many warnings --verbose shows, and the parts that show one here.
    warning_count: int = 0
    warnings: list[Part] = field(default_factory=list)
    #: The blank line between sections, which is a part like any other.
    gap: Part = field(default_factory=lambda: Part([[], [""]]))
    _sections: list[tuple[str, list[Part]]] = field(default_factory=list)
    _said: set[str] = field(default_factory=set)

    def blank(self) -> Text:
        return replace(self.style, lines=[])

    def wrapped(self, text: str, first: str = "") -> list[str]:
        paragraph = self.blank()
        paragraph.say(text, first)
        return paragraph.lines

    def _cut(self, lines: list[str], count: int) -> list[str]:
        """The first `count` lines, ending in an ellipsis if there are more."""
        if len(lines) <= count:
            return lines
        mark = self.style.spell(" …")
        room = self.style.width - len(mark)
        *whole, last = lines[:count]
        if len(last) > room:
            head = last[: room + 1].rpartition(" ")[0]
            last = head if len(head) > room // 2 else last[:room]
        return [*whole, last + mark]

    def passage(self, text: str, first: str = "", *, repeats: bool = False) -> Part:
        """Sentences that can be cut short. Those already said are left out, unless `repeats`."""
        opening, *rest = _SENTENCE_END.split(text)
        rest = [sentence for sentence in rest if repeats or sentence not in self._said]
        self._said.update(rest)
        whole = self.wrapped(" ".join([opening, *rest]), first)
        sentence = self._cut(whole, len(self.wrapped(f"{opening} …", first)))
        return Part([[], self._cut(whole, 1), sentence, whole])

    def passages(self, texts: Iterable[str], *, repeats: bool = False) -> list[Part]:
        """The items of a list."""
        return [self.passage(text, "  - ", repeats=repeats) for text in texts if text]

    def add(self, *parts: Part, title: str = "") -> None:
        """A section, which shows only when one of its parts does."""
        self._sections.append((title, list(parts)))

    def grow(self, parts: Iterable[Part], form: int) -> None:
        """Give each part in turn that fuller form, if there is room."""
        for part in parts:
            before, part.shown = part.shown, max(part.shown, form)
            if len(self.lines()) > self.most_lines:
                part.shown = before

    def _footer(self) -> list[str]:
        hidden = self.warning_count - sum(bool(part.lines) for part in self.warnings)
        more = f" and {counted(hidden, 'more warning')}" if hidden > 0 else ""
        return self.wrapped(f"--verbose shows every detail{more}.")

    def lines(self) -> list[str]:
        lines: list[str] = []
        for title, parts in self._sections:
            if body := [line for part in parts for line in part.lines]:
                lines += self.gap.lines if lines else []
                lines += [title, *body] if title else body
        return [*lines, *self._footer()]
