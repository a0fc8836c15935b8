"""Telling what separates a file's columns."""

from collections import Counter

from vantenna.ingest.cells import cell_kind
from vantenna.ingest.text.rows import SPACE, describe, split

#: In order of preference: a comma may be a decimal mark, and a space part of a title.
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", SPACE: "space", ",": "comma"}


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
