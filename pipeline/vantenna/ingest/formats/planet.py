"""MSI Planet files, whose values are attenuations below the peak."""

import re

import numpy as np

from vantenna.core.reading import Notes
from vantenna.ingest.formats.base import NUMBER, ROW, File, Format
from vantenna.ingest.table import Table, plain_table
from vantenna.ingest.titles import frequency_in

_BLOCK = r"^(horizontal|vertical) (\d{1,6})$"


def _read(file: File) -> list[Table]:
    """A table for each plane."""
    starts = list(file.find(_BLOCK))
    stated = re.search(rf"^frequency ({NUMBER}) ?([kmg]hz)?$", file.head, re.M)
    frequency = frequency_in(f"{stated[1]} {stated[2] or 'MHz'}") if stated else None
    ends = [*(line for line, _ in starts[1:]), len(file.lines)]
    tables = []
    for (start, match), end in zip(starts, ends, strict=True):
        promised = int(match[2])
        written = [line for line in range(start + 1, end) if file.lines[line]]
        lines = [x for i, x in enumerate(written) if i < promised or ROW.match(file.lines[x])]
        if not lines:
            continue
        angle, values = file.rows(lines, 2).T
        notes = Notes()
        if not file.hints.given.level_unit or "level_unit" in file.hints.loose:
            if values.max() > -values.min():
                values = 0.0 - values
                notes.assume("the values are attenuations, as the format defines.")
            else:
                text = "the values go far below zero, so they are read as levels, not attenuations."
                notes.warn(text)
        if len(lines) != promised:
            text = f"{match[1].upper()} promises {promised} rows, but there are {len(lines)}."
            notes.skip(text, "warning")
        columns = {"Angle (deg)": angle, "Level (dB)": values}
        about = {"title": match[1].upper(), "frequency": frequency, "notes": notes}
        tables.append(plain_table(file.name, columns, np.array(lines), **about))
    return tables


PLANET = Format("MSI Planet", rf"^(?:name|frequency|gain)\b.*\n(?:.*\n){{0,50}}?{_BLOCK}", _read)
