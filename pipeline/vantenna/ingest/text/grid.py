"""Text as a grid of cells.

Lines are judged by their shape, with every digit made a 1. Even a long file has few shapes, so
each line gets the full rules at the cost of a dictionary look-up.
"""

import io
import re
from dataclasses import dataclass, replace

import numpy as np

from vantenna.ingest import limits
from vantenna.ingest.cells import parse_cell, shape_of
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Column, Indices, coded, plain_column, text_column
from vantenna.ingest.text.bulk import Cells, LargeText, Stream, convert, line_count
from vantenna.ingest.text.rows import SPACE, Row, describe, find_separator, split

_BROKEN_CELL = re.compile(
    r'(?:^|(?<=[,;\t]))"[^"\n]{0,200}(?:\n[^"\n]{0,200}){1,4}"(?=[,;\t]|$)', re.M
)
#: From this many characters on, pandas saves more time than it takes to import.
BULK_SIZE = 2_000_000
#: How many lines at each end of such a text are searched for its preamble and footer.
END_LINES = 300


@dataclass(frozen=True)
class Grid:
    """The lines of a file, and the kind of each."""

    source: str
    lines: list[str] | LargeText
    separator: str
    #: The distinct kinds of line, and which of them each line is.
    kinds: list[Row]
    ids: Indices
    #: The file does not end with a line break.
    unterminated: bool

    def row(self, line: int) -> Row:
        """The kind of a line, counted from 0."""
        return self.kinds[self.ids[line]]

    def cells(self, line: int) -> list[str]:
        """The cells of a line, counted from 0."""
        return [cell.strip() for cell in split(self.lines[line], self.separator)]

    def kinds_in(self, lines: Indices) -> dict[Row, int]:
        """How many of these lines are of each kind."""
        counts = np.bincount(self.ids[lines]).tolist()
        return {self.kinds[id_]: count for id_, count in enumerate(counts) if count}

    def columns(self, lines: Indices, titles: list[str], hints: Hints) -> list[Column]:
        """The columns of these lines, of which there are as many as titles."""
        converted, marks = self._converted(lines, len(titles), hints)
        return [
            text_column(title, number, *cells, hints, marks)
            if isinstance(cells, tuple)
            else plain_column(title, number, cells, hints)
            for number, (title, cells) in enumerate(zip(titles, converted, strict=True), 1)
        ]

    def _converted(self, lines: Indices, width: int, hints: Hints) -> tuple[list[Cells], set[str]]:
        """The cells by column, and the decimal marks that they use if any needs parsing."""
        if isinstance(large := self.lines, LargeText):
            done = large.start, large.size, len(large.columns)
            if done == (lines[0], lines.size, width) and not hints.given.decimal:
                return large.columns, set()
            # The kinds of its middle lines are only presumed.
            return _grid(large.text, self.source, self.separator)._converted(lines, width, hints)
        limits.check(self.source, lines.size * width, limits.MAX_CELLS, "cells")
        kinds = self.kinds_in(lines)
        body = list(map(self.lines.__getitem__, lines.tolist()))
        regular = all(row.simple and len(row.kinds) == width for row in kinds)
        sample = body[:: len(body) // 200 + 1]
        if regular and not hints.given.decimal and len(body) * len(body[0]) > BULK_SIZE:
            rows = [split(line, self.separator) for line in sample]
            stream = io.BytesIO("\n".join(body).encode())
            if bulk := convert(stream, len(body), self.separator, rows):
                return bulk, set()

        plain = [all(row.kinds[i : i + 1] == "n" for row in kinds) for i in range(width)]
        marks = set()
        if any("d" in row.kinds for row in kinds):
            numbers = (parse_cell(cell) for line in sample for cell in split(line, self.separator))
            marks = {n.mark for n in numbers if n and n.mark and not n.ambiguous}
        if "," in marks or hints.given.decimal == "comma":
            plain = [False] * width  # beside decimal commas, a point may mark thousands
        if regular:
            separator = None if self.separator == SPACE else self.separator
            flat = self.separator.join(body).split(separator)
            cells = [flat[i::width] for i in range(width)]
        else:
            rows = [split(line, self.separator) for line in body]
            cells = [[row[i] if i < len(row) else "" for row in rows] for i in range(width)]
        return [
            np.fromiter(map(float, column), float, len(column)) if is_plain else coded(column)
            for column, is_plain in zip(cells, plain, strict=True)
        ], marks


def make_grid(text: str, source: str, separator: str | None = None) -> Grid:
    """The grid of a text, with the separator that finds its numbers unless one is given."""
    # In a large text, only the titles are searched for a cell that runs over several lines.
    head = text[:20_000] if len(text) > BULK_SIZE else text
    if separator is None and '"' in head and _BROKEN_CELL.search(head):
        text = _BROKEN_CELL.sub(lambda cell: cell[0].replace("\n", "\v"), text)
        # Empty lines keep the later lines' numbers.
        text = "\n".join("\n" * x.count("\v") + x.replace("\v", " ") for x in text.split("\n"))
    large = _large_grid(text, source, separator) if len(text) > BULK_SIZE else None
    return large or _grid(text, source, separator)


def _grid(text: str, source: str, separator: str | None) -> Grid:
    limits.check(source, text.count("\n") + 1, limits.MAX_LINES, "lines")
    shapes, shape_ids = coded(shape_of(text).split("\n"))
    limits.check(source, max(map(len, shapes)), limits.MAX_LINE_LENGTH, "characters in a line")
    counts = np.bincount(shape_ids)
    common = np.argsort(-counts, kind="stable")[:300].tolist()
    sample = {shapes[i]: int(counts[i]) for i in common}
    found = separator or find_separator(sample)
    if found is None:
        if (bare := _undressed(text)) != text:
            return _grid(bare, source, None)
        return Grid(source, [""], ",", [Row()], np.zeros(1, dtype=np.intp), False)
    rows = [describe(shape, found) for shape in shapes]
    limits.check(source, max(len(row.kinds) for row in rows), limits.MAX_COLUMNS, "columns")
    kinds = {row: id_ for id_, row in enumerate(dict.fromkeys(rows))}
    ids = np.array([kinds[row] for row in rows], dtype=np.intp)[shape_ids]
    return Grid(source, text.split("\n"), found, list(kinds), ids, not text.endswith("\n"))


def _undressed(text: str) -> str:
    """A text in which no table was found, less what may be hiding one."""
    if len(text) > BULK_SIZE:
        return text
    # A spreadsheet that took each line for one cell has put it in quotes.
    if (unquoted := re.sub(r'(?m)^"([^"\n]*)"$', r"\1", text)) != text:
        return unquoted
    # A script's log, like "12:00:01 -> angle=10, rssi=-42" or "(10, -42)".
    bare = re.sub(r"(?m)->|=|:(?=[ -])|(?<=[a-zA-Z]):|^[(\[]|[)\]],?$", " ", text)
    if bare == text:
        return text
    return re.sub(r"[,;]" if re.search(r"\d\.\d", text) else r";|,(?!\d)", " ", bare)


def _large_grid(text: str, source: str, separator: str | None) -> Grid | None:
    """The grid from the ends and the # lines, if pandas finds one kind of row everywhere else."""
    data = text.encode(errors="replace")
    known, count = _landmarks(data)
    if not 2 * END_LINES < count <= limits.MAX_LINES or len(known) > limits.MAX_TABLES:
        return None
    seen = np.array(sorted(known))
    lines = {line: data[slice(*known[line])].decode() for line in seen.tolist()}
    ends = _grid("\n".join(lines.values()), source, separator)
    if len(ends.ids) != seen.size:
        return None
    comment = np.array([row.comment for row in ends.kinds])[ends.ids]
    usual = np.bincount(ends.ids, ~comment).argmax()
    shape = ends.kinds[usual].kinds.replace("d", "n")
    alike = np.take([x.simple and x.kinds.replace("d", "n") == shape for x in ends.kinds], ends.ids)
    others = seen[~alike & ~comment]
    start = int(others[others < END_LINES].max(initial=-1)) + 1
    stop = int(others[others >= END_LINES].min(initial=count))
    within = (seen >= start) & (seen < stop)
    rows = seen[within & alike].tolist()
    if shape.count("n") < 2 or not rows or rows[0] >= END_LINES or rows[-1] < count - END_LINES:
        return None
    skipped = [known[line] for line in seen[comment].tolist() if rows[0] < line < rows[-1]]
    size = rows[-1] + 1 - rows[0] - len(skipped)
    edges = [known[rows[0]][0], *(x for a, b in skipped for x in (a, b + 1)), len(data)]
    stream = Stream(data, zip(edges[::2], edges[1::2], strict=True))
    sample = [split(lines[line], ends.separator) for line in rows[:: len(rows) // 40 + 1]]
    if not (columns := convert(stream, size, ends.separator, sample)):
        return None
    ids = np.full(count, usual)
    ids[seen] = ends.ids
    return replace(ends, lines=LargeText(text, lines, count, rows[0], size, columns), ids=ids)


def _landmarks(data: bytes) -> tuple[dict[int, tuple[int, int]], int]:
    """Where the first lines, the last and those with a # in them lie, and how many there are."""

    def line_at(start: int) -> tuple[int, int]:
        end = data.find(b"\n", start)
        return start, end if end >= 0 else len(data)

    known: dict[int, tuple[int, int]] = {}
    line = place = 0
    mark = data.find(b"#")
    while mark >= 0 and len(known) <= limits.MAX_TABLES:
        line, place = line + line_count(data, place, mark), mark
        start = data.rfind(b"\n", 0, mark) + 1
        known[line] = line_at(start)
        mark = data.find(b"#", known[line][1])
    count = line + line_count(data, place, len(data)) + 1
    start, end = 0, len(data)
    for line in range(min(END_LINES, count)):
        known[line] = line_at(start)
        known[count - 1 - line] = last = data.rfind(b"\n", 0, end) + 1, end
        start, end = known[line][1] + 1, last[0] - 1
    return known, count
