"""Finding a table's column titles in the lines above it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from vantenna.ingest import vocabulary
from vantenna.ingest.cells import cell_kind
from vantenna.ingest.text.grid import Grid
from vantenna.ingest.text.rows import COMMENT, SPACE, is_garbled, split
from vantenna.ingest.titles import meaning, names_an_axis
from vantenna.ingest.unit_names import find_unit

_MEASURED = ("level", "phase", "real", "imaginary")
_MATCH = re.compile(r"\b(?:v?swr|return loss|reactance)\b|^xs?(?: ohms?| ω)?$")
_SPACED_TITLE = re.compile(r'"[^"]*"|(?:\([^()]*\)|\[[^\[\]]*\]|[^\s"])+')


@dataclass(frozen=True)
class Header:
    """Column titles, and the lines (from 0) that they came from."""

    titles: tuple[str, ...]
    lines: tuple[int, ...]


def recognised(titles: Sequence[str]) -> bool:
    """Whether they read as the header of a measurement."""
    roles = {meaning(title).role for title in titles[:50]}
    scan = bool(roles & {"angle", "position"}) or {"frequency", "level"} <= roles
    return scan or _of_a_match(titles)


def _of_a_match(titles: Sequence[str]) -> bool:
    """Whether they are a frequency and then SWR, return loss or reactance."""
    first, *rest = map(meaning, titles[:50] or [""])
    return first.role == "frequency" and any(said.says(_MATCH) for said in rest)


def find_header(grid: Grid, candidates: list[int], width: int) -> Header | None:
    """The header among the written lines above a table that is `width` cells wide."""
    nearest = None
    passed = 0
    for place in range(len(candidates) - 1, max(len(candidates) - 40, -1), -1):
        line = candidates[place]
        passed += not grid.row(line).comment
        if passed > 4:
            break
        if (titles := _titles(grid, line, width)) is None:
            continue
        header = Header(tuple(titles), (line,))
        for upper in reversed(candidates[max(place - 2, 0) : place]):
            if not (stacked := _stacked(grid, header, upper, width)):
                break
            header = stacked
        if recognised(header.titles):
            return header
        if not grid.row(line).comment:
            if nearest:
                break
            nearest = header
    return nearest


def _titles(grid: Grid, line: int, width: int) -> list[str] | None:
    """The line as titles, if it can be the header."""
    text, row = grid.lines[line], grid.row(line)
    comment = COMMENT.match(text) if row.comment else None
    if '{"' in text[:80] or (not row.numbers and not comment and is_garbled(text)):
        return None
    readings = [text[comment.end() :].lstrip(" "), text] if comment else [text]
    options = []
    for reading in readings:
        if grid.separator != SPACE:
            options.append([cell.strip() for cell in split(reading, grid.separator)])
        if not row.numbers:
            options += [[c.strip() for c in split(reading, s)] for s in "\t;," if s in reading]
        if not row.numbers or grid.separator == SPACE:
            options += _spaced(reading)
    for place, cells in enumerate(options):
        titles = carried if len(carried := _carried(cells[:5000])) == width else cells
        own_separator = place == 0 and grid.separator != SPACE and not comment
        filled = [title for title in titles if title]
        while titles and not titles[-1]:
            titles.pop()
        if own_separator:
            fits = len(filled) > 1 or (len(titles) == width and bool(filled))
            # Titles for fewer or more columns than the rows have must at least be known ones.
            fits = fits and (len(titles) == width or recognised(titles))
        else:
            spaced = grid.separator == SPACE and not comment
            fits = len(titles) == width and (spaced or recognised(titles))
            # R quotes its titles, and has none over its row names.
            fits = fits or (spaced and text.count('"') == 2 * len(titles) == 2 * (width - 1))
        if fits and _reads_as_titles(titles, bool(comment)):
            return titles
    return None


def _carried(cells: list[str]) -> list[str]:
    """Titles like "Amp 1.6, 2.0, Phase 1.6, 2.0", with the word before each of its numbers."""
    titles: list[str] = []
    word = ""
    for cell, following in zip(cells, [*cells[1:], ""], strict=False):
        if cell_kind(cell) in "nd":
            titles.append(f"{word} {cell}".strip())
            continue
        word, _, last = cell.replace("=", " ").rpartition(" ")
        if cell_kind(last) not in "nd":
            word, last = cell, ""
        if not (titles and cell_kind(following) in "nd" and meaning(word).role in _MEASURED):
            titles.append(cell)
            word = ""
        elif last:
            titles.append(f"{word} {last}")
    return titles


def _reads_as_titles(titles: list[str], comment: bool) -> bool:
    """Rules out settings like "Frequency, 600", and sentences that mention an angle."""
    if titles[0].endswith((":", "=")) and (len(titles) < 2 or not titles[1].endswith(":")):
        return False
    numbers = [title for title in titles if cell_kind(title) in "nd"]
    if not numbers:
        roles = [meaning(title).role for title in titles[:50]]
        levels = {"level", "real"} & set(roles) or _of_a_match(titles)
        with_units = any(meaning(title).unit for title in titles[:50])
        return not comment or bool(levels) or (with_units and "unknown" in roles)
    if comment and not names_an_axis(titles[0]):
        return False
    first = next(title for title in titles if title)
    if cell_kind(first) != "t":
        return not titles[0] and len(numbers) == sum(map(bool, titles))
    if first.lstrip("+-−.")[:1].isdigit():
        return False
    return names_an_axis(first) or (len(numbers) > 2 and meaning(first).role == "frequency")


def _spaced(text: str) -> list[list[str]]:
    """The ways to split titles that may themselves hold spaces."""
    words = [word.strip('"') for word in _SPACED_TITLE.findall(text[:100_000])]
    glued: list[str] = []
    for word in words:
        follows = word[:1] in "([/" or word in ("in", "=") or find_unit(word)
        if glued and (follows or glued[-1].endswith((" /", " ="))):
            glued[-1] += f" {word}"
        else:
            glued.append(word)
    wide = re.split(r"\s{2,}|\t", text.strip())
    after_brackets = re.split(r"(?<=[)\]])\s+(?![(\[])", text.strip())
    return [glued, wide, after_brackets, words]


def _stacked(grid: Grid, header: Header, upper: int, width: int) -> Header | None:
    """The header joined with the line above it, if the two belong together."""
    lower = list(header.titles)
    text = grid.lines[upper]
    if comment := COMMENT.match(text):
        text = text[comment.end() :]
    if grid.separator == SPACE or (comment and grid.separator not in text):
        above = next((option for option in _spaced(text) if len(option) == width), [])
    else:
        above = [cell.strip() for cell in split(text, grid.separator)]
    filled = [title for title in lower if title]
    if sum(map(bool, above)) < 2 or any(above[max(width, len(lower)) :]):
        return None
    only_units = all(map(_is_unit, filled))
    twins = len(set(filled)) < len(filled)
    lacks_axis = not recognised(lower) and recognised(above) and not comment
    if not (only_units or lacks_axis or (twins and not comment)):
        return None
    size = max(len(lower), len(above))
    above += [""] * (size - len(above))
    lower += [""] * (size - len(lower))
    for i in range(1, size):  # a merged cell spans the columns under it
        if not above[i] and lower[i] and (twins or not names_an_axis(above[i - 1])):
            above[i] = above[i - 1]
    titles = [
        f"{top} ({low.strip('()[]')})" if top and find_unit(low) else f"{top} {low}".strip()
        for top, low in zip(above, lower, strict=True)
    ]
    # A group's name must not change what a column under it is.
    for i, low in enumerate(lower):
        if twins and not only_units and names_an_axis(low) and not names_an_axis(titles[i]):
            titles[i] = low
    return Header(tuple(titles), (upper, *header.lines))


def _is_unit(title: str) -> bool:
    """Whether it is a unit, or says that there is none, like "[-]", "linear" or "a.u."."""
    text = title.lower().strip("()[] ")
    unitless = not title.strip("()[]-1 ") or text in ("a.u.", "au", "arb", "rel")
    return bool(find_unit(title) or unitless or vocabulary.LINEAR.fullmatch(text))
