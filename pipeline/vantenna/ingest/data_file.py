"""One data file: telling its format, and handing it to that reader."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from vantenna.core.errors import InputError
from vantenna.core.measurement import SourceFile
from vantenna.core.reading import Cut, Note
from vantenna.ingest.files import decode, load
from vantenna.ingest.formats import feko, nec, planet, solvers, touchstone, workbook
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.text.reader import read_tables


@dataclass
class Contents:
    """A file's tables or, from a format that says what it holds, its cuts."""

    path: Path
    format: str = ""
    text: str = ""
    tables: list[Table] = field(default_factory=list)
    cuts: list[Cut] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


class NoTableError(InputError):
    """A file has no rows of numbers."""


def open_file(path: Path, hints: Hints) -> Contents:
    """What a file holds. Its format is told from its content wherever that can be done."""
    data, record = load(path)
    contents = Contents(path)
    text = ""
    if workbook.is_workbook(data):
        contents.format = "workbook"
        contents.tables = workbook.workbook_tables(data, record.path, hints, contents.notes)
    else:
        if hints.given.sheet and "sheet" not in hints.loose:
            raise InputError(f"{path} is not a workbook. Leave out --sheet (in TOML, sheet).")
        decoded = decode(data, record.path, hints.given.encoding)
        del data
        text = decoded.text
        if decoded.guessed:
            note = (
                f"the file is not UTF-8; read as {decoded.encoding}. If titles look wrong, give "
                "--encoding."
            )
            contents.notes.append(Note("assumed", note))
        _read_text(contents, text, record, hints)
    if not (contents.tables or contents.cuts):
        raise NoTableError(f"{path} {_why_no_table(text, contents.format)}")
    for table in contents.tables:
        table.files = (record,)
        if solver := solvers.mark_solver(table):
            contents.format = f"{solver} export"
    return contents


def _read_text(contents: Contents, text: str, record: SourceFile, hints: Hints) -> None:
    source = record.path
    if touchstone.SUFFIX.search(source):
        contents.format, contents.tables = "Touchstone", [touchstone.touchstone_table(text, source)]
    elif nec.is_nec(text):
        contents.format, contents.cuts = (
            "NEC-2 output",
            nec.read_nec(text, record, hints, contents.notes),
        )
    elif feko.is_feko(text):
        contents.format, contents.tables = "FEKO far field", feko.feko_tables(text, source, hints)
    elif planet.is_planet(text):
        contents.format, contents.tables = "MSI Planet", planet.planet_tables(text, source, hints)
    elif "GW" in text[:5000] and nec.is_nec_deck(text):
        raise NoTableError(f"{source} is NEC's input deck. Run NEC on it, and give the output.")
    elif re.match(r'\s*(?:<[?!a-zA-Z]|\{\s*"|\[\s*[{\[])', text[:200]):
        raise NoTableError(f"{source} is XML, HTML or JSON, not a table. Export it as CSV.")
    elif source.lower().endswith(".toml"):
        raise NoTableError(
            f"{source} is an experiment, not a data file. Give the files that it names."
        )
    else:
        contents.tables, notes, separator = read_tables(text, source, hints)
        contents.format = f"{separator}-separated table"
        contents.notes += notes
        contents.text = text


def _why_no_table(text: str, format: str) -> str:
    lines = [line.strip() for line in text[:20_000].split("\n") if line.strip()]
    if not lines and format != "workbook":
        return "is empty."
    start = f" Its last line read is '{lines[-1]:.50}'." if lines else ""
    return (
        "has no data: no row holds two numbers, an angle or position and a level, separated by "
        f"commas, semicolons, tabs or spaces.{start}"
    )
