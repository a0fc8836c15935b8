"""Workbooks (.xlsx, .xls, .xlsb, .ods). Each sheet is read by the same rules as a text file."""

import io
from dataclasses import replace
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.reading import Note, Notes
from vantenna.ingest.choose import listed, pick
from vantenna.ingest.formats.base import File, Format, library_errors
from vantenna.ingest.formats.sheet_size import ZIP, check_size
from vantenna.ingest.table import Table, joined
from vantenna.ingest.text.reader import read_tables

_OLE = b"\xd0\xcf\x11\xe0"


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

    check_size(file.data, file.name)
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


WORKBOOK = Format("workbook", lambda file: file.data.startswith((ZIP, _OLE)), _read)
