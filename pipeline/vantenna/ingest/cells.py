"""One cell of a table: a number however it is written, a mark for no reading, or text."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from vantenna.ingest.unit_names import Unit, find_unit

PLAIN = re.compile(r" *[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)? *")
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "<na>", "null", "none", "-", "--", "---"}
_SIGNS = str.maketrans(
    {**dict.fromkeys("−–—‐‑‒", "-"), **dict.fromkeys("º˚", "°"), "’": "'"}
    | dict.fromkeys("\u200b\u200e\u200f\u2060\xadÂ", "")
)
_DECORATED = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[0-9]{1,3}(?:[ ',.][0-9]{3})+(?:[.,][0-9]*)?"
    r"|[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"
    r"(?:[eEdD](?P<power>[+-]?[0-9]+))? *(?P<unit>[^\s\d].{0,14})?"
)
_COULD_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_BOOKKEEPERS_MINUS = re.compile(r"\(([0-9]+[.,][0-9]+)\)|([0-9]+(?:[.,][0-9]+)?)-")
_COMPLEX = re.compile(r"\(?[-+0-9.eE]+ ?[+-] ?[0-9.][-+0-9.eE]*[ij]\)?")
_ONES = bytes.maketrans(b"0123456789", b"1111111111")


@dataclass(frozen=True)
class Number:
    """A cell's value; NaN if it marks a missing reading."""

    value: float
    unit: Unit | None = None
    #: The decimal mark that it was read with, or that its thousands marks imply.
    mark: str = ""
    #: Like "1,104", which is 1104 if the mark separates thousands.
    ambiguous: bool = False
    imaginary: float | None = None


def parse_cell(cell: str) -> Number | None:
    """The number in a cell, or None if it is text."""
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell.translate(_SIGNS))
    # Spreadsheets protect text as '12.5 or ="12.5".
    text = text.strip().removeprefix("=").strip("\"' ")
    if text.lower() in _MISSING:
        return Number(math.nan)
    if text.lower() in ("-inf", "-infinity", "-∞"):
        return Number(-math.inf)
    if len(text) > 80:
        return None
    if negative := _BOOKKEEPERS_MINUS.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    if match := _DECORATED.fullmatch(text):
        unit = find_unit(match["unit"]) if match["unit"] else None
        if unit or not match["unit"]:
            return _number(match["sign"], match["digits"], match["power"], unit)
    if _COMPLEX.fullmatch(text):
        try:
            value = complex(text.replace(" ", "").replace("i", "j"))
        except ValueError:
            return None
        return Number(value.real, imaginary=value.imag)
    return None


def _number(sign: str, digits: str, power: str | None, unit: Unit | None) -> Number | None:
    ambiguous = power is None and _COULD_BE_THOUSANDS.fullmatch(digits) is not None
    marks = [character for character in digits if character in ".,"]
    mark = marks[-1] if marks else ""
    if marks.count(mark) > 1:
        if len(set(marks)) > 1 or len(digits.rpartition(mark)[2]) != 3:
            return None
        mark = "," if mark == "." else "."
    bare = "".join("." if c == mark else c for c in digits if c == mark or c.isdigit())
    return Number(float(f"{sign}{bare}e{power or 0}"), unit, mark, ambiguous)


@lru_cache(maxsize=4096)
def cell_kind(cell: str) -> str:
    """n: a plain number. d: a number that needs `parse_cell`. _: no reading. t: text."""
    if PLAIN.fullmatch(cell):
        return "n"
    number = parse_cell(cell)
    if number is None:
        return "t"
    return "_" if math.isnan(number.value) else "d"


def shape_of(text: str) -> str:
    """The text with every digit made a 1."""
    return text.encode(errors="replace").translate(_ONES).decode()
