"""Workbooks (.xlsx, .xls, .xlsb, .ods). Each sheet is read by the same rules as a text file."""

import io
import re
import zipfile
from dataclasses import replace
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.reading import Note, Notes
from vantenna.ingest import limits
from vantenna.ingest.choose import listed, pick
from vantenna.ingest.formats.base import File, Format, library_errors
from vantenna.ingest.table import Table, joined
from vantenna.ingest.text.reader import read_tables

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS_TAG = re.compile(rb"<table:(?:covered-)?(table|table-row|table-cell)(?:[ /][^<>]*)?>")
_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,8})"[^>/]*>')


def _read(file: File) -> list[Table]:
    """The tables on every sheet, or on the one that the hints name."""
    source, hints, notes = file.name, file.hints, file.notes
    remedy = "If it has a password or is another kind of file, save it again as .xlsx or CSV."
    with library_errors(f"{source} cannot be opened as a workbook", remedy):
        sheets = _sheets(file)
    tables = []
    for name, rows in sheets.items():
        text = "".join("\t".join(map(_cell, row)) + "\n" for row in rows)
        # A sheet of one column may hold a text file's lines, pasted in whole.
        separator = "\t" if "\t" in text else None
        own = Notes()
        found, _ = read_tables(text, f"{source}, sheet '{name}'", hints, own, separator)
        for n in own:
            notes.append(replace(n, text=f"sheet '{name}': " + n.text.replace("line", "row", 1)))
        if not found and text.strip():
            notes.skip(f"sheet '{name}' has no table of numbers.")
        for table in found:
            table.title = joined(name, table.title)
            table.line_word = table.line_word.replace("line", "row")
        tables += found
    return tables


def _cell(value: object) -> str:
    if isinstance(value, float):
        # 1.104 is a number here, whatever a text cell nearby makes of the point.
        return f"{value}0" if f"{value:.3f}" == str(value) else str(value).removesuffix(".0")
    return " ".join(str(value).split()).replace('"', "'")


def _sheets(file: File) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if file.data.startswith(_ZIP):
        _check_size(file.data, file.name)
    book, hints = CalamineWorkbook.from_filelike(io.BytesIO(file.data)), file.hints
    names = book.sheet_names
    if wanted := hints.given.sheet:
        found = pick(wanted, names)
        if len(found) != 1 and "sheet" not in hints.loose:
            raise InputError(
                f"{file.name} has no sheet '{wanted}'. Choose from "
                f"{listed([repr(name) for name in names])}, like {hints.ask('sheet', names[0])}."
            )
        names = [names[found[0]]] if len(found) == 1 else names
    else:
        hidden = [s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible]
        file.notes += [Note("skipped", f"sheet '{name}' is hidden.") for name in hidden]
        names = [name for name in names if name not in hidden]
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}


def _check_size(data: bytes, source: str) -> None:
    """A small archive can unpack to a huge one, and one far-off cell makes a huge sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(item.file_size for item in archive.infolist())
        limits.check(source, unpacked, limits.MAX_UNPACKED_BYTES, "bytes unpacked")
        for name in archive.namelist():
            if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                area = _ods_cells if name == "content.xml" else _xlsx_cells
                limits.check(source, area(archive.read(name)), limits.MAX_CELLS, "cells in a sheet")


def _xlsx_cells(sheet: bytes) -> int:
    """The area up to the last column and the last row that have a value."""
    letters, last_row = set(), 0
    for cell in _CELL.finditer(sheet):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    widths = (sum((c - 64) * 26**i for i, c in enumerate(x[::-1])) for x in letters)
    return max(widths, default=0) * last_row


def _ods_cells(content: bytes) -> int:
    """The area up to the last value of the largest sheet, where one row can stand for a million."""
    most = width = row = column = 0
    for tag in _ODS_TAG.finditer(content):
        repeated = re.search(rb'-repeated="(\d{1,18})', tag[0])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            width = row = 0
        elif tag[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in tag[0]:
                width = max(width, column)
                most = max(most, width * row)
    return most


WORKBOOK = Format("workbook", lambda file: file.data.startswith((_ZIP, _OLE)), _read)
