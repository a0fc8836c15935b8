"""Bringing a table to long form when its angles or frequencies are in headings."""

from dataclasses import replace

import numpy as np

from vantenna.ingest.cells import parse_cell
from vantenna.ingest.hints import HintKeys, Hints
from vantenna.ingest.preamble import settings, stated_frequency
from vantenna.ingest.table import Column, Table, coded, text_column
from vantenna.ingest.titles import AXES, frequency_in, meaning


def long_form(table: Table) -> Table:
    """The table with a column for whatever its section headings or column titles vary."""
    return _by_angle(_with_headings(table) if table.breaks else table)


def _with_headings(table: Table) -> Table:
    """Turn headings like "Frequency: 600 MHz" or "Phi = 90" over each section into columns."""
    headed = [item for item in table.breaks if item.texts]
    if not headed:
        return table
    depth = max(len(item.texts) for item in headed)
    headings = [table.preamble[-depth:], *(item.texts for item in headed)]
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
        Column(title, 0, np.repeat(values, sizes))
        for title, values in found.items()
        if len(values) == len(headings) and len(set(values)) > 1
        if meaning(title).words not in titles and not (has_frequency and title == "Frequency (Hz)")
    ]
    return replace(table, columns=[*table.columns, *added], breaks=()) if added else table


def _by_angle(table: Table) -> Table:
    """A matrix with a row for each frequency, and only numbers over its other columns."""
    first, *rest = table.columns
    if len(rest) < 3 or meaning(first.title).role != "frequency":
        return table
    places = [column.title.replace("_", " ") for column in rest]
    cells = [cell for cell in map(parse_cell, places) if cell and np.isfinite(cell.value)]
    if len(cells) < len(rest):
        return table
    across = "Position" if cells[0].unit and cells[0].unit.dimension != "angle" else "Angle"
    columns = [first, *(replace(column, title="Level") for column in rest)]
    return melted(replace(table, columns=columns), across, places)


def melted(table: Table, across: str, places: list[str]) -> Table:
    """A matrix as a long table. Each column but the first is at one of `places` along `across`."""
    first, *rest = table.columns
    at = text_column(across, 0, *coded(places), Hints(HintKeys()), set())
    layers: dict[str, list[int]] = {}
    for place, column in enumerate(rest):
        layers.setdefault(" ".join(column.title.split()), []).append(place)
    own = next(iter(layers.values()))
    if any(not np.array_equal(at.values[x], at.values[own]) for x in layers.values()):
        raise table.error(0, f"the columns above this row are not all at the same '{across}'.")
    columns = [
        Column(first.title, 1, np.tile(table.numbers(first), len(own)), first.unit),
        Column(across, 0, at.values[own].repeat(len(table.lines)), at.unit),
    ]
    for number, (title, group) in enumerate(layers.items(), 2):
        values = np.concatenate([table.numbers(rest[place]) for place in group])
        columns.append(Column(title, number, values, rest[group[0]].unit))
    return replace(table, columns=columns, lines=np.tile(table.lines, len(own)), breaks=())
