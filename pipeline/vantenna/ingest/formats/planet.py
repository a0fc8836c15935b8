"""MSI Planet files, whose values are attenuations below the peak."""

import re

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.reading import Note
from vantenna.ingest.cells import parse_cell
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table, coded, text_column
from vantenna.ingest.titles import frequency_in

_BLOCK = re.compile(r"^[ \t]*(HORIZONTAL|VERTICAL)[ \t]+([0-9]{1,6})[ \t]*$", re.I | re.M)


def is_planet(text: str) -> bool:
    """Whether a text is an MSI Planet file."""
    head = text[:5000]
    return bool(
        _BLOCK.search(head) and re.search(r"^\s*(?:NAME|FREQUENCY|GAIN)\s", head, re.I | re.M)
    )


def planet_tables(text: str, source: str, hints: Hints) -> list[Table]:
    """A table for each plane, in dB relative to the peak."""
    lines = text.split("\n")
    starts = [(place, match) for place, line in enumerate(lines) if (match := _BLOCK.match(line))]
    stated = re.search(
        r"^\s*FREQUENCY[ \t]+([\d.,]+)[ \t]*([kMG]Hz)?[ \t]*$", text[:5000], re.I | re.M
    )
    frequency = frequency_in(f"{stated[1]} {stated[2] or 'MHz'}") if stated else None
    tables = []
    for (start, match), end in zip(starts, [*(s for s, _ in starts[1:]), len(lines)], strict=True):
        rows = {
            place + 1: lines[place].split()
            for place in range(start + 1, end)
            if lines[place].strip()
        }
        rows = {
            n: cells
            for i, (n, cells) in enumerate(rows.items())
            if i < int(match[2]) or parse_cell(cells[0])
        }
        for number, cells in rows.items():
            if len(cells) != 2:
                raise InputError(
                    f"{source}, line {number}: '{' '.join(cells):.50}' is not an angle and an "
                    "attenuation. Correct the line."
                )
        if not rows:
            continue
        angle, level = (
            text_column(title, i + 1, *coded([cells[i] for cells in rows.values()]), hints, set())
            for i, title in enumerate(("Angle (deg)", "Level (dB)"))
        )
        table = Table(
            source=source,
            columns=[angle, level],
            lines=np.array(list(rows)),
            title=match[1].upper(),
            frequency=frequency,
        )
        if (level.values > 0).any():
            level.values = 0.0 - level.values
            table.notes.append(
                Note("assumed", "the values are attenuations, as the format defines.")
            )
        else:
            text = "no value is positive, so they are read as levels, not as attenuations."
            table.notes.append(Note("assumed", text, "warning"))
        if len(rows) != int(match[2]):
            text = f"{table.title} promises {match[2]} rows, but there are {len(rows)}."
            table.notes.append(Note("skipped", text, "warning"))
        tables.append(table)
    return tables
