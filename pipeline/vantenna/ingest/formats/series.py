"""One file for each angle or position, with that number in the file's or its folder's name."""

import os
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.reading import Note, Notes
from vantenna.ingest.formats.names import Places, places_in
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Column, Table, coded, text_column
from vantenna.ingest.titles import frequency_in


def series_table(tables: list[Table], places: Places, source: str, hints: Hints) -> Table:
    """The files' sweeps as one long table, with a column for the number in their names."""
    first = tables[0]
    titles = [column.title for column in first.columns]
    for table in tables:
        if [column.title for column in table.columns] != titles:
            raise InputError(
                f"{table.source} has other columns than {first.source}, so they are not one "
                "scan. Name only the files of one scan, with a pattern like 'scan/*.s2p'."
            )
    order = np.argsort(places.values, kind="stable")
    tables = [tables[i] for i in order]
    sizes = [len(table.lines) for table in tables]
    columns = [_joined(tables, i) for i, column in enumerate(first.columns) if not column.textual]
    columns.append(Column(places.title, 0, np.repeat(places.values[order], sizes)))
    texts, codes = coded([places.labels[i] for i in order])
    if len(texts) > 1:
        columns.append(text_column("Series", 0, texts, np.repeat(codes, sizes), hints, set()))
    by_port = zip(*(table.reference_ohm for table in tables), strict=False)
    return Table(
        source=source,
        columns=columns,
        lines=np.concatenate([table.lines for table in tables]),
        line_word=first.line_word,
        preamble=[line for line in first.preamble if frequency_in(line) is None],
        notes=Notes([*places.notes, *(x for t in tables for x in of_file(t.source, t.notes))]),
        files=tuple(record for table in tables for record in table.files),
        reference_ohm=tuple(ohms[0] if len(set(ohms)) == 1 else np.nan for ohms in by_port),
        simulated=any(table.simulated for table in tables),
    )


def _joined(tables: list[Table], place: int) -> Column:
    like = tables[0].columns[place]
    for table in tables:
        if table.columns[place].unit != like.unit:
            raise table.error(0, f"'{like.name}' is in another unit than in the other files.")
    values = np.concatenate([table.numbers(table.columns[place]) for table in tables])
    parts = [part for t in tables if (part := t.columns[place].imaginary) is not None]
    imaginary = np.concatenate(parts) if len(parts) == len(tables) else None
    return replace(like, values=values, imaginary=imaginary, texts=(), codes=None)


def of_file(name: str, notes: Notes) -> list[Note]:
    """Those of one file's notes that matter to its set."""
    return [replace(n, text=f"{name}: {n.text}") for n in notes if n.weight != "remark"]


def places_of(paths: list[Path], source: str, hints: Hints) -> Places:
    """From the files' names, with those of their folders where they differ."""
    absolute = [Path(os.path.abspath(path)) for path in paths]
    folders = zip(*(path.parent.parts for path in absolute), strict=False)
    depth = len(list(takewhile(lambda level: len(set(level)) == 1, folders)))
    names = ["/".join(path.with_suffix("").parts[depth:]) for path in absolute]
    return places_in(names, ["/".join(path.parts[depth:]) for path in absolute], source, hints)
