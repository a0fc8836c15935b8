"""Text as a grid of cells.

Lines are judged by their shape, with every digit made a 1. A file of a million lines has only a
few hundred shapes, so each line gets the full rules at the cost of a dictionary look-up.
"""

import io
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from vantenna.errors import InputError
from vantenna.ingest import limits
from vantenna.ingest.cells import cell_kind, parse_cell
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Column, Indices, coded, plain_column, text_column
from vantenna.ingest.text.rows import SPACE, Row, describe, split

_SHAPE = bytes.maketrans(b"0123456789", b"1111111111")
_SEPARATORS = ("\t", ";", "|", SPACE, ",")
_BROKEN_CELL = re.compile(
    r'(?:^|(?<=[,;\t]))"[^"\n]{0,200}(?:\n[^"\n]{0,200}){1,4}"(?=[,;\t]|$)', re.M
)
#: From this many cells on, pandas converts them faster than it can be imported.
_BULK_CELLS = 200_000


@dataclass(frozen=True)
class Grid:
    """The lines of a file, and the kind of each."""

    source: str
    lines: list[str]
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
        kinds = self.kinds_in(lines)
        width = len(titles)
        letters = [{row.kinds[i : i + 1] for row in kinds} for i in range(width)]
        plain = [found == {"n"} for found in letters]
        if hints.given.decimal == "comma" or any("d" in found for found in letters):
            # Beside decimal commas, a point may mark thousands.
            sample = lines[:: max(1, lines.size // 200)]
            marks = _decimal_marks([cell for line in sample for cell in self.cells(line)])
            if "," in marks or hints.given.decimal == "comma":
                plain = [False] * width
        else:
            marks = set()

        first, last = int(lines[0]), int(lines[-1])
        if last - first + 1 == lines.size:
            body = self.lines[first : last + 1]
        else:
            body = [self.lines[line] for line in lines.tolist()]
        regular = all(row.simple and len(row.kinds) == width for row in kinds)
        if regular and len(body) * width > _BULK_CELLS:
            numeric = [
                p or (not marks and f <= {"n", "_"}) for p, f in zip(plain, letters, strict=True)
            ]
            return self._bulk_columns(body, titles, numeric, hints, marks)
        if regular:
            flat = self.separator.join(body).split(
                None if self.separator == SPACE else self.separator
            )
            cells = [flat[i::width] for i in range(width)]
        else:
            if len(body) * width > limits.MAX_CELLS:
                raise limits.exceeded(self.source, limits.MAX_CELLS, "cells")
            rows = [split(line, self.separator) for line in body]
            cells = [[row[i] if i < len(row) else "" for row in rows] for i in range(width)]
        return [
            plain_column(title, i + 1, np.array(cells[i], dtype=float), hints)
            if plain[i]
            else text_column(title, i + 1, *coded(cells[i]), hints, marks)
            for i, title in enumerate(titles)
        ]

    def _bulk_columns(
        self, body: list[str], titles: list[str], numeric: list[bool], hints: Hints, marks: set[str]
    ) -> list[Column]:
        """The same columns through pandas, which converts only what the shapes show is plain."""
        import pandas as pd

        blanks = sorted({
            cell
            for line in np.flatnonzero(np.array(["_" in row.kinds for row in self.kinds])[self.ids])
            for cell in split(self.lines[line], self.separator)
            if cell_kind(cell) == "_"
        })  # fmt: skip
        frame = pd.read_csv(
            io.BytesIO("\n".join(body).encode()),
            sep=r"\s+" if self.separator == SPACE else self.separator,
            header=None,
            dtype={i: float if is_number else "category" for i, is_number in enumerate(numeric)},
            keep_default_na=False,
            na_values={i: blanks for i, is_number in enumerate(numeric) if is_number},
            na_filter=bool(blanks),
        )
        columns = []
        for i, title in enumerate(titles):
            if numeric[i]:
                columns.append(plain_column(title, i + 1, frame[i].to_numpy(), hints))
            else:
                codes, texts = frame[i].factorize()
                columns.append(text_column(title, i + 1, list(texts), codes, hints, marks))
        return columns


def _decimal_marks(cells: list[str]) -> set[str]:
    numbers = (parse_cell(cell) for cell in cells)
    return {number.mark for number in numbers if number and number.mark and not number.ambiguous}


def make_grid(text: str, source: str, separator: str | None = None) -> Grid:
    """The grid of a text, with the separator that finds its numbers unless one is given."""
    if text.count("\n") > limits.MAX_LINES:
        raise limits.exceeded(source, limits.MAX_LINES, "lines")
    if '"' in text and separator is None:
        text = _BROKEN_CELL.sub(lambda cell: cell[0].replace("\n", "\v"), text)
        # Empty lines keep the later lines' numbers.
        if "\v" in text:
            text = "\n".join("\n" * x.count("\v") + x.replace("\v", " ") for x in text.split("\n"))
    shapes, shape_ids = coded(text.encode(errors="replace").translate(_SHAPE).decode().split("\n"))
    if max(map(len, shapes)) > limits.MAX_LINE_LENGTH:
        raise limits.exceeded(source, limits.MAX_LINE_LENGTH, "characters in a line")
    counts = np.bincount(shape_ids)
    common = np.argsort(-counts, kind="stable")[:300].tolist()
    sample = {shapes[i]: int(counts[i]) for i in common}
    found = separator or _separator(sample)
    if found is None and any(re.fullmatch(r'"[^"]*1[^"]*"', shape) for shape in sample):
        # A spreadsheet that took each line for one cell has put it in quotes.
        unquoted = re.sub(r'(?m)^"([^"\n]*)"$', r"\1", text)
        if unquoted != text:
            return make_grid(unquoted, source)
    found = found or ","
    rows = [describe(shape, found) for shape in shapes]
    if max(len(row.kinds) for row in rows) > limits.MAX_COLUMNS:
        raise limits.exceeded(source, limits.MAX_COLUMNS, "columns")
    kinds = {row: id_ for id_, row in enumerate(dict.fromkeys(rows))}
    ids = np.array([kinds[row] for row in rows], dtype=np.intp)[shape_ids]
    return Grid(source, text.split("\n"), found, list(kinds), ids, not text.endswith("\n"))


def _separator(sample: dict[str, int]) -> str | None:
    """The first separator that finds two numbers on about as many lines as any does."""
    everything = "".join(sample)
    found: dict[str, Counter[str]] = {}
    for separator in _SEPARATORS:
        if separator not in everything and not (separator == SPACE and "\t" in everything):
            continue
        found[separator] = Counter()
        for shape, count in sample.items():
            row = describe(shape, separator)
            if row.numbers > 1 and not (separator == SPACE and _has_other_separator(shape)):
                found[separator][row.kinds.replace("d", "n")] += count
    best = max((kinds.total() for kinds in found.values()), default=0)
    if not best:
        return None
    separator = next(s for s, kinds in found.items() if kinds.total() >= 0.8 * best)
    if separator == "\t":
        # Tabs that only line the columns up come in uneven runs between the same cells.
        widths = {len(kinds.rstrip("_")) for kinds in found["\t"]}
        uneven = len(widths) > 1 and len({len(kinds) for kinds in found["\t"]}) > 1
        if uneven and len({kinds.replace("_", "") for kinds in found["\t"]}) == 1:
            return SPACE
    return separator


def _has_other_separator(shape: str) -> bool:
    return "," in shape and any(
        "," in cell and (cell_kind(cell) == "t" or cell.endswith(",") or cell.startswith(","))
        for cell in split(shape, SPACE)
    )
