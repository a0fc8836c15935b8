"""Lines of text as cells: what separates them, and what kind of line each is."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property, lru_cache

from vantenna.ingest.cells import cell_kind
from vantenna.ingest.unit_names import find_unit

#: Stands for any run of white space.
SPACE = " "
#: In order of preference: a comma may be a decimal mark, and a space part of a title.
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", SPACE: "space", ",": "comma"}

# What a spreadsheet or Fortran writes in place of a number is a cell, not a comment.
_NOT_AN_ERROR = r"(?!N/[AD]\b|NV\b|[^\sa-z,;]{2,12}[!?]|#{2,40}\"?\s*(?:[,;\t]|\s[-+.\d]))"
COMMENT = re.compile(
    rf'\s*"?(?:#{_NOT_AN_ERROR}#*|[!%]+|\*+(?=$| +\D*$|\s*[^\W\d]{{2}})|//+|;+\s*(?=[^\W\d][^;]*$))'
)
_TRAILING_COMMENT = re.compile(rf"\s(?:#{_NOT_AN_ERROR}|!|//)(?!#).*")
_RULE = re.compile(r"[-=_+|:\s]*[-=_]{3}[-=_+|:\s]*")
_DATE_OR_TIME = re.compile(r"\d([-/.])\d\d?\1\d\d|\d:\d\d")
_SPACED = re.compile(r'"([^"]*)"|(\S+)')


@dataclass(frozen=True)
class Row:
    """What is known of every line with the same shape."""

    #: A letter of `cell_kind` for each cell. Empty for a comment, a rule or an empty line.
    kinds: str = ""
    comment: bool = False
    #: `str.split` alone finds its cells.
    simple: bool = False

    @cached_property
    def numbers(self) -> int:
        """How many of its cells are numbers."""
        return self.kinds.count("n") + self.kinds.count("d")


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, unquoted."""
    if line.lstrip()[:1] in "+-.0123456789":
        line = _TRAILING_COMMENT.sub("", line)
    if separator == SPACE:
        return _split_on_space(line)
    if '"' in line and line.count('"') % 2 == 0:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass  # an overlong cell, which is text whichever way it is split
    return line.split(separator)


def _split_on_space(line: str) -> list[str]:
    cells: list[str] = []
    for quoted, bare in _SPACED.findall(line):
        # A lone V or A may be a polarisation or a label, so it stays a cell of its own.
        is_unit = len(bare) > 1 or bare in ("°", "m", "λ")
        if is_unit and cells and cells[-1][-1:].isdigit() and find_unit(bare):
            cells[-1] += f" {bare}"
        else:
            cells.append(quoted or bare)
    return cells


def is_garbled(line: str) -> bool:
    """Whether a line that does not split into numbers is still mostly made of them."""
    if len(line) > 2000 or _DATE_OR_TIME.search(line):
        return False
    digits, letters = sum(map(str.isdigit, line)), sum(map(str.isalpha, line))
    starts_as_number = not line.lstrip(' \t,;|"')[:1].isalpha()
    return starts_as_number and digits > 2 * letters and len(re.findall(r"\d[\d.]*", line)) > 1


def describe(shape: str, separator: str) -> Row:
    """The kind of a line."""
    return (_describe if len(shape) < 200 else _describe.__wrapped__)(shape, separator)


@lru_cache(maxsize=4096)
def _describe(shape: str, separator: str) -> Row:
    if (comment := COMMENT.match(shape)) and not (separator == ";" and ";" in comment[0]):
        return Row(comment=True)
    if len(shape) < 1000 and not shape.strip("-=_+|: \t") and _RULE.fullmatch(shape):
        return Row()
    cells = split(shape, separator)
    if not any(cell.strip() for cell in cells):
        return Row()
    simple = cells == shape.split(None if separator == SPACE else separator)
    return Row("".join(map(cell_kind, cells)), simple=simple and '"' not in shape)


def find_separator(sample: dict[str, int]) -> str | None:
    """The first separator that finds two numbers on about as many lines as any does.

    `sample` gives the shapes of lines, and how many lines have each.
    """
    everything = "".join(sample)
    found: dict[str, Counter[str]] = {}
    for separator in SEPARATORS:
        if separator not in everything and not (separator == SPACE and "\t" in everything):
            continue
        found[separator] = Counter()
        for shape, count in sample.items():
            row = describe(shape, separator)
            if row.numbers > 1 and not (separator == SPACE and _splits_at_commas(shape)):
                found[separator][row.kinds.replace("d", "n")] += count
    best = max((kinds.total() for kinds in found.values()), default=0)
    if not best:
        return None
    separator = next(s for s, kinds in found.items() if kinds.total() >= 0.8 * best)
    if separator == "\t":
        # Tabs that only line the columns up come in uneven runs between the same cells.
        rows = found["\t"]
        uneven = len({len(row.rstrip("_")) for row in rows}) > 1 and len(set(map(len, rows))) > 1
        if uneven and len({row.replace("_", "") for row in rows}) == 1:
            return SPACE
    return separator


def _splits_at_commas(shape: str) -> bool:
    """Whether some comma in a spaced line is no decimal mark."""
    return "," in shape and any(
        "," in cell and (cell_kind(cell) == "t" or cell.endswith(",") or cell.startswith(","))
        for cell in split(shape, SPACE)
    )
