"""Bringing a table to long form when its angles or frequencies are in headings."""

from dataclasses import replace

import numpy as np

from vantenna.ingest.cells import parse_cell
from vantenna.ingest.preamble import settings, stated_frequency
from vantenna.ingest.table import Column, Table
from vantenna.ingest.titles import AXES, frequency_in, meaning


def long_form(table: Table) -> Table:
    """The table with a column for whatever its section headings or column titles vary."""
    return _melted(_with_headings(table) if table.breaks else table)


def _with_headings(table: Table) -> Table:
    """Turn headings like "Frequency: 600 MHz" or "Phi = 90" over each section into columns."""
    headed = [item for item in table.breaks if item.texts]
    if not headed:
        return table
    headings = [
        table.preamble[-max(len(item.texts) for item in headed) :],
        *(item.texts for item in headed),
    ]
    sizes = np.diff([0, *(item.row for item in headed), len(table.lines)])
    titles = {meaning(column.title).words for column in table.columns}
    found: dict[str, list[float]] = {}
    for texts in headings:
        values = {key: value for key, value in settings(texts) if meaning(key).role in AXES}
        if hertz := stated_frequency(texts) or frequency_in(" ".join(texts[-1:])):
            values["Frequency (Hz)"] = hertz
        for key, value in values.items():
            found.setdefault(key, []).append(value)
    has_frequency = any(meaning(column.title).role == "frequency" for column in table.columns)
    added = [
        Column(title=title, number=0, values=np.repeat(values, sizes))
        for title, values in found.items()
        if len(values) == len(headings) and len(set(values)) > 1
        if meaning(title).words not in titles and not (has_frequency and title == "Frequency (Hz)")
    ]
    return replace(table, columns=[*table.columns, *added], breaks=()) if added else table


def _melted(table: Table) -> Table:
    """A matrix with a row for each frequency and a column for each angle."""
    first, *rest = table.columns
    if len(rest) < 3 or meaning(first.title).role != "frequency":
        return table
    cells = [parse_cell(column.title.replace("_", " ")) for column in rest]
    places = [cell for cell in cells if cell and np.isfinite(cell.value)]
    if len(places) < len(rest):
        return table
    unit = places[0].unit
    title = "Position" if unit and unit.dimension != "angle" else "Angle"
    rows = len(table.lines)
    return replace(
        table,
        columns=[
            Column(
                title=first.title,
                number=1,
                unit=first.unit,
                values=np.repeat(table.numbers(first), len(rest)),
            ),
            Column(
                title=title, number=0, unit=unit, values=np.tile([p.value for p in places], rows)
            ),
            Column(
                title="Level",
                number=2,
                unit=rest[0].unit,
                values=np.column_stack([table.numbers(c) for c in rest]).ravel(),
            ),
        ],
        lines=np.repeat(table.lines, len(rest)),
        breaks=(),
    )
