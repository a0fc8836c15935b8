"""How large a workbook's sheets would be once read, found without reading them.

The library that reads them makes every cell of the rectangle up to the farthest one, and copies a
shared or repeated text into each cell that shows it. So a small file can ask for gigabytes.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from vantenna.core.errors import InputError
from vantenna.ingest import limits
from vantenna.ingest.formats.binary_sheets import Cell, xls_sheets, xlsb_cells, xlsb_string_lengths

#: How every workbook but an .xls begins.
ZIP = b"PK\x03\x04"
_PREFIX = rb"(?:[\w.-]{1,30}:)?"
_SHARED_STRING = re.compile(rb"<%ssi[\s/>]" % _PREFIX)
#: A row or a cell; a cell's first value is caught in case it is the number of a shared string.
_XLSX_TAG = re.compile(rb"<%s(row|c)(\s[^<>]*|/)?>(?:\s*<%sv>\s*(\d{1,9})<)?" % (_PREFIX, _PREFIX))
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})(\d{1,10})""")
_IS_SHARED = re.compile(rb"""\st\s*=\s*["']s["']""")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?(table|table-row|table-cell)(?:[\s/][^<>]*)?>")
_REPEATS = re.compile(rb"""-repeated\s*=\s*["'](\d{1,18})""")
_SPACES = re.compile(rb"""text:c\s*=\s*["'](\d{1,18})""")
_MARKUP = re.compile(rb"<[^<>]*>")


@dataclass
class _Sheet:
    """The cells that hold something."""

    rows: int = 0
    columns: int = 0
    filled: int = 0
    characters: int = 0

    def add(self, row: int, column: int, characters: int, count: int = 1) -> None:
        """Count cells that end at this row and column, from 1."""
        self.rows, self.columns = max(self.rows, row), max(self.columns, column)
        self.filled += count
        self.characters += count * characters


def check_size(data: bytes, source: str) -> None:
    """Refuse a workbook that would be too large in memory."""
    sheets = _zipped_sheets(data, source) if data.startswith(ZIP) else map(_of, xls_sheets(data))
    empty = characters = 0
    for sheet in sheets:
        area = sheet.rows * sheet.columns
        empty, characters = empty + area - sheet.filled, characters + sheet.characters
        if empty > limits.MAX_EMPTY_CELLS:
            raise InputError(
                f"{source} is beyond the limit of {limits.MAX_EMPTY_CELLS:,} empty cells in a "
                f"sheet: one reaches to {_letters(sheet.columns)}{sheet.rows}. Delete the stray "
                "cells far from the data, or save the data as CSV."
            )
        limits.check(source, area, limits.MAX_CELLS, "cells in a sheet")
        limits.check(source, characters, limits.MAX_SHEET_TEXT, "characters in its cells")


def _of(cells: Iterable[Cell]) -> _Sheet:
    sheet = _Sheet()
    for cell in cells:
        sheet.add(*cell)
    return sheet


def _zipped_sheets(data: bytes, source: str) -> Iterator[_Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        items = [(item.filename.lower(), item) for item in archive.infolist()]
        unpacked = sum(item.file_size for _, item in items)
        limits.check_unpacked(source, len(data), unpacked, limits.MAX_UNPACKED_BYTES)
        shared: list[int] = []
        for name, item in items:
            if name.endswith("sharedstrings.xml"):
                shared = [len(string) for string in _SHARED_STRING.split(archive.read(item))[1:]]
            elif name.endswith("sharedstrings.bin"):
                shared = xlsb_string_lengths(archive.read(item))
        for name, item in items:
            content = archive.read(item)
            if name == "content.xml":
                yield from _ods_sheets(content)
            elif re.search(r"/sheet[^/]*\.bin$", name):
                yield _of(xlsb_cells(content, shared))
            elif b"sheetData" in content:
                yield _xlsx_sheet(content, shared)


def _xlsx_sheet(content: bytes, shared: list[int]) -> _Sheet:
    """`shared` has the length of each shared string. A cell with no address follows the last."""
    sheet, row, column = _Sheet(), 0, 0
    longest = max(shared, default=0)
    for tag in _XLSX_TAG.finditer(content):
        attributes = tag[2] or b""
        address = _ADDRESS.search(attributes)
        if tag[1] == b"row":
            row, column = int(address[2]) if address else row + 1, 0
            continue
        column = _number(address[1]) if address else column + 1
        if attributes.endswith(b"/"):
            continue  # it has a style, and no value
        characters = 0
        if _IS_SHARED.search(attributes):
            characters = shared[int(tag[3])] if tag[3] and int(tag[3]) < len(shared) else longest
        sheet.add(int(address[2]) if address else row, column, characters)
    return sheet


def _ods_sheets(content: bytes) -> list[_Sheet]:
    """One row or cell here can stand for a million, and one tag for a million spaces."""
    sheets, row, rows, column = [_Sheet()], 0, 1, 0
    for tag in _ODS_TAG.finditer(content):
        repeats = _REPEATS.search(tag[0])
        count = int(repeats[1]) if repeats else 1
        if tag[1] == b"table":
            sheets.append(_Sheet())
            row = 0
        elif tag[1] == b"table-row":
            row, rows, column = row + count, count, 0
        else:
            column += count
            if b"value" in tag[0]:
                following = _ODS_TAG.search(content, tag.end())
                body = content[tag.end() : following.start() if following else None]
                characters = len(_MARKUP.sub(b"", body)) + sum(map(int, _SPACES.findall(body)))
                characters += len(tag[0]) if b"string-value" in tag[0] else 0
                sheets[-1].add(row, column, characters, rows * count)
    return sheets


def _number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""
