"""One data file: telling its format, and handing it to that reader."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from vantenna.core.errors import InputError
from vantenna.core.reading import Cut, Notes
from vantenna.ingest import limits
from vantenna.ingest.files import load
from vantenna.ingest.formats.base import File, NoTableError
from vantenna.ingest.formats.matlab import MAT
from vantenna.ingest.formats.registry import FORMATS
from vantenna.ingest.formats.workbook import WORKBOOK
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.text.reader import read_tables

#: Titles that show a plain table to be a solver's far field.
_SOLVER_TITLES = {
    "HFSS": r"(?:Gain|Dir|\brE)(?:Total|Phi|Theta|[LR]HCP|L3[XY])\b.*(?:\[|\) - |\)$)",
    "CST": r"^Abs\([\w. ]+\) *\[",
}


@dataclass
class Contents:
    """A file's tables or, from a format that says what it holds, its cuts."""

    path: Path
    format: str
    tables: list[Table]
    cuts: list[Cut]
    notes: Notes
    #: Of a plain table, whose comments may say more.
    text: str = ""


def open_file(path: Path, hints: Hints) -> Contents:
    """What a file holds. Its format is told from its content wherever that can be done."""
    file = File(*load(path), hints)
    known = next((one for one in FORMATS if one.recognises(file)), None)
    if hints.given.sheet and "sheet" not in hints.loose and known is not WORKBOOK:
        raise InputError(f"{path} is not a workbook. Leave out --sheet (in TOML, sheet).")
    if known:
        found = known.read(file)
        tables = [one for one in found if isinstance(one, Table)]
        cuts = [one for one in found if isinstance(one, Cut)]
        contents = Contents(path, known.name, tables, cuts, file.notes)
        limits.check(file.name, len(tables), limits.MAX_TABLES, "tables")
        if not found:
            problem = f"{path} ({known.name}) has no data: no table of numbers is in it."
            raise NoTableError(problem + hints.for_levels_alone() * (known in (WORKBOOK, MAT)))
    else:
        tables, separator = read_tables(file.text, file.name, hints, file.notes)
        if not tables:
            raise NoTableError(f"{path} {_why_no_table(file.text, hints)}")
        contents = Contents(path, f"{separator}-separated table", tables, [], file.notes, file.text)
    for table in tables:
        table.files = (file.record,)
        titles = "\n".join(column.title[:200] for column in table.columns[:10])
        for solver, sign in _SOLVER_TITLES.items():
            if not table.solver and re.search(sign, titles, re.M):
                table.simulated, table.solver, table.distance = True, True, math.inf
                contents.format = f"{solver} export"
    foreign = (c.title for table in tables for c in table.columns if not c.title.isascii())
    if file.garbled and (title := next(foreign, "")):
        file.notes.warn(
            f"the file's encoding is unknown, so a title like '{title:.40}' may be misread. Check "
            f"the columns used, or give the encoding, like {hints.ask('encoding', 'gbk')}."
        )
    return contents


def _why_no_table(text: str, hints: Hints) -> str:
    lines = [line.strip() for line in text[:20_000].split("\n") if line.strip()]
    if not lines:
        return "is empty."
    return (
        "has no data: no row holds two numbers, an angle or position and a level, separated by "
        f"commas, semicolons, tabs or spaces. Its last line read is '{lines[-1]:.50}'."
        + hints.for_levels_alone()
    )
