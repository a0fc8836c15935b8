"""A table of levels alone, whose angles come from the `angles` hint."""

from dataclasses import replace

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.reading import Notes
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Column, Table
from vantenna.ingest.titles import AXES, meaning

#: A judgement: positioners are stepped by a multiple of this many degrees.
_ROUND_STEP = 0.05


def with_given_angles(table: Table, hints: Hints) -> Table:
    """The table with evenly spaced angles, the first and the last being those of the hint."""
    if not hints.angles:
        return table
    for column in table.columns:
        if column.varies and meaning(column.title).role in (*AXES, "frequency"):
            raise InputError(
                f"{table.source} runs along '{column.name}'. Leave out --angles (in TOML, angles), "
                "which is for a file of levels alone."
            )
    table = _upright(table)
    if (gaps := np.diff(table.lines) > 1).any():
        raise InputError(
            f"{table.source}: the levels break off after {table.line_word} "
            f"{table.lines[gaps.argmax()]}, so the angles of the rest are in doubt. Close the gap, "
            "or write nan for each missing reading."
        )
    (start, stop), count = hints.angles, len(table.lines)
    if count < 2:
        raise InputError(f"{table.source} has only one level, so --angles cannot spread them.")
    step, step_short_of_stop = (stop - start) / (count - 1), (stop - start) / count
    notes = Notes(table.notes)
    text = f"the {count} levels are taken to run from {start:g} to {stop:g} in steps of {step:.5g}."
    if _is_round(step_short_of_stop) and not _is_round(step):
        other = hints.ask("angles", f"{start:g}:{stop - step_short_of_stop:g}")
        notes.warn(f"{text} If the step was {step_short_of_stop:g}, give {other}.")
    else:
        notes.assume(text)
    title = "Angle as given" if hints.given.angle_unit else "Angle as given (deg)"
    angles = Column(title, len(table.columns) + 1, np.linspace(start, stop, count))
    return replace(table, columns=[*table.columns, angles], notes=notes)


def _is_round(step: float) -> bool:
    return abs(step / _ROUND_STEP - round(step / _ROUND_STEP)) < 1e-6


def _upright(table: Table) -> Table:
    """One untitled row of levels, as a column."""
    if len(table.lines) > 1 or any(column.title for column in table.columns):
        return table
    cells = list(table.columns)
    while cells and not (cells[-1].filled.size or cells[-1].fault):
        cells.pop()
    levels = Column("", 1, np.concatenate([table.numbers(cell) for cell in cells]))
    return replace(table, columns=[levels], lines=np.arange(len(cells)) + 1, line_word="column")
