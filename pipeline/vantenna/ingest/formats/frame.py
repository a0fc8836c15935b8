"""pandas DataFrames, whose column names give the units."""

from typing import TYPE_CHECKING

import numpy as np

from vantenna.core.errors import InputError
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Column, Table, coded, plain_column, text_column
from vantenna.ingest.titles import AXES, meaning

if TYPE_CHECKING:
    import pandas as pd


def frame_table(frame: "pd.DataFrame", source: str, hints: Hints) -> Table:
    """The frame as a table. Its index counts as a column if it has a name or is all there is."""
    if frame.columns.name and meaning(str(frame.columns.name)).role in (*AXES, "frequency"):
        frame = frame.melt(value_name="Level", ignore_index=False)  # as `pivot` leaves it
    named = any(name is not None for name in frame.index.names)
    numbered = frame.index.dtype.kind in "fi" and type(frame.index).__name__ != "RangeIndex"
    if named or (numbered and frame.shape[1] == 1):
        frame = frame.reset_index(names=None if named else [""], allow_duplicates=True)
    if frame.empty:
        raise InputError(f"{source} is empty.")
    untitled = list(frame.columns) == list(range(frame.shape[1]))
    columns = []
    for place, name in enumerate(frame.columns):
        title = "" if untitled else " ".join(map(str, name if isinstance(name, tuple) else [name]))
        columns.append(_column(title.strip(), place + 1, frame.iloc[:, place], hints))
    return Table(source, columns, np.arange(1, len(frame) + 1), line_word="row")


def _column(title: str, number: int, series: "pd.Series", hints: Hints) -> Column:
    if series.dtype.kind in "fiuc":
        dtype = complex if series.dtype.kind == "c" else float
        array = series.to_numpy(dtype, copy=True, na_value=np.nan)
        return plain_column(title, number, array, hints)
    cells = ["" if blank else str(cell) for cell, blank in zip(series, series.isna(), strict=True)]
    return text_column(title, number, *coded(cells), hints, set())
