"""Large tables, converted by pandas. It gives up on anything that is not plainly regular."""

import codecs
import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.ingest.cells import parse_cell
from vantenna.ingest.table import Indices
from vantenna.ingest.text.rows import COMMENT, SPACE

#: A column's numbers, or its distinct cells and which of them each row has.
Cells = Floats | tuple[list[str], Indices]
_SAMPLE_CELLS = 10_000


class Stream(io.TextIOBase):
    """Stretches of UTF-8 in turn, never copied whole."""

    def __init__(self, data: bytes, spans: Iterable[tuple[int, int]]) -> None:
        size = 1 << 18
        parts = (data[i : min(i + size, b)] for a, b in spans for i in range(a, b, size))
        self._parts = codecs.iterdecode(parts, "utf-8")

    def read(self, size: int | None = -1) -> str:
        return next(self._parts, "")


def convert(stream: Any, size: int, separator: str, sample: list[list[str]]) -> list[Cells] | None:
    """The next `size` lines, provided that all have numbers where the sample rows do."""
    import pandas as pd

    sample = sample[:: len(sample) * len(sample[0]) // _SAMPLE_CELLS + 1]
    parsed = [[parse_cell(cell) for cell in column] for column in zip(*sample, strict=True)]
    numeric = [
        all(cell and not cell.unit for cell in column)
        and any(c and c.value == c.value for c in column)
        for column in parsed
    ]
    marks = {c.mark for column in parsed for c in column if c and c.mark and not c.ambiguous}
    if len(marks) > 1:
        return None
    blanks: dict[Any, list[str]] = {i: ["", "nan", "NaN"] for i, yes in enumerate(numeric) if yes}
    try:
        frame = pd.read_csv(
            stream,
            sep=r"\s+" if separator == SPACE else separator,
            decimal="," if marks == {","} else ".",
            header=None,
            nrows=size,
            dtype={i: "float64" if yes else "category" for i, yes in enumerate(numeric)},
            quoting=csv.QUOTE_NONE,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=blanks,
        )
    except ValueError:
        return None
    if frame.shape != (size, len(numeric)):
        return None
    columns: list[Cells] = []
    for i, is_number in enumerate(numeric):
        if is_number:
            columns.append(frame[i].to_numpy())
            continue
        codes, texts = frame[i].cat.codes.to_numpy(np.intp), list(frame[i].cat.categories)
        if codes.min() < 0:  # a short row
            codes, texts = codes + 1, ["", *texts]
        if i == 0 and any(map(COMMENT.match, texts)):
            return None
        columns.append((texts, np.asarray(codes, np.intp)))
    odd = [~np.isfinite(column) for column in columns if isinstance(column, np.ndarray)]
    if any(flags.any() for flags in odd):
        # An empty line is a break, and between spaces a missing cell shifts the others.
        infinite = any(np.isinf(c).any() for c in columns if isinstance(c, np.ndarray))
        if infinite or separator == SPACE or np.logical_and.reduce(odd).any():
            return None
    return columns


@dataclass
class LargeText:
    """The lines of a large text, which is split only if one that is not known is asked for."""

    text: str
    known: dict[int, str]
    count: int
    #: The converted cells of `size` lines from `start`, counted from 0.
    start: int
    size: int
    columns: list[Cells]

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, line: int) -> str:
        return self.known[line] if line in self.known else self._all[line]

    @cached_property
    def _all(self) -> list[str]:
        return self.text.split("\n")


def line_count(data: bytes, start: int, stop: int) -> int:
    """How many line breaks lie between two offsets; in pieces that stay in the cache."""
    codes, size = np.frombuffer(data, np.uint8)[start:stop], 1 << 19
    return sum(int(np.count_nonzero(codes[i : i + size] == 10)) for i in range(0, codes.size, size))
