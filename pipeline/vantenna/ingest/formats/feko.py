"""FEKO's far-field files (.ffe)."""

import re

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.reading import Note
from vantenna.ingest.cells import parse_cell
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.text.grid import make_grid
from vantenna.ingest.text.ragged import fitted_titles
from vantenna.ingest.text.rows import SPACE


def is_feko(text: str) -> bool:
    """Whether a text is a FEKO far-field file."""
    return re.search(r"^##\s*File Type:\s*Far ?field", text[:2000], re.I | re.M) is not None


def feko_tables(text: str, source: str, hints: Hints) -> list[Table]:
    """A table for each request and frequency."""
    grid = make_grid(text, source, SPACE)
    rows = np.flatnonzero(np.array([bool(row.kinds) for row in grid.kinds])[grid.ids])
    tables = []
    keys: dict[str, str] = {}
    titles: list[str] = []
    start = 0
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if rows.size else ():
        for line in map(grid.lines.__getitem__, range(start, run[0])):
            if names := re.findall(r'"([^"]*)"', line) if re.match(r'#\s*"', line) else None:
                titles = [_with_unit(name) for name in names]
            elif setting := re.fullmatch(r"#([^#:]+):(.*)", line):
                keys[setting[1].strip().lower()] = setting[2].strip()
        start = run[-1] + 1
        frequency = parse_cell(keys.get("frequency", ""))
        if not titles or not (frequency and 0 < frequency.value < 1e30):
            raise InputError(
                f"{source}, line {run[0] + 1}: FEKO's lines with the frequency and the column "
                "titles are missing above this row. Export the far field again."
            )
        table = Table(
            source=source,
            columns=grid.columns(run, fitted_titles(grid, run, titles), hints),
            lines=run + 1,
            title=keys.get("request name", ""),
            frequency=frequency.value,
            simulated=True,
            solver=True,
        )
        counts = [value for key, value in keys.items() if key.endswith("samples")]
        if counts and all(re.fullmatch("[0-9]{1,6}", count) for count in counts):
            promised = int(np.prod([float(count) for count in counts]))
            if promised != run.size:
                text = f"the header promises {promised} rows, but there are {run.size}."
                table.notes.append(Note("skipped", text, "warning"))
        tables.append(table)
    return tables


def _with_unit(title: str) -> str:
    """The format fixes the units, and does not write them."""
    if title.lower().strip("'") in ("theta", "phi"):
        return f"{title} (deg)"
    return (
        f"{title} (dBi)" if re.match("directivity|gain|realised|realized", title, re.I) else title
    )
