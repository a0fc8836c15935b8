"""HFSS's far-field data files (.ffd): Eθ and Eφ on a grid that only the first two lines give."""

import numpy as np

from vantenna.ingest.formats.base import NUMBER, File, Format
from vantenna.ingest.formats.far_field import complex_parts, directions, field_table
from vantenna.ingest.table import Table


def _read(file: File) -> list[Table]:
    written = (i for i, line in enumerate(file.lines) if line)
    grid = [next(written), next(written)]
    thetas, phis = file.rows(grid, 3)
    # A line like "Frequency 9e8" stands over rows. One that counts those stands over another.
    found = [(line, match[1]) for line, match in file.find(rf"^freq[a-z]* ({NUMBER})$")]
    promised = None
    if len(found) > 1 and not any(file.lines[found[0][0] + 1 : found[1][0]]):
        promised = float(found.pop(0)[1])
    blocks: list[tuple[int, float | None]] = [(i + 1, file.hertz(i, x)) for i, x in found]
    if promised not in (None, len(blocks)):
        problem = f"it promises {promised:g} frequencies but has {len(blocks)}."
        raise file.error(grid[1] + 1, problem)
    tables = []
    for start, hertz in blocks or [(grid[1] + 1, None)]:
        rows, lines = file.block(start, thetas[2] * phis[2], 4)
        after = file.lines[lines[-1] + 1 : lines[-1] + 2]
        if min(thetas[2], phis[2]) < 1 or (any(after) and not after[0].startswith("freq")):
            raise file.error(grid[0], "this grid does not match the rows. Export the file again.")
        spans = (np.linspace(first, last, int(count)) for first, last, count in (thetas, phis))
        axes = directions(*map(np.ravel, np.meshgrid(*spans, indexing="ij")))
        parts = complex_parts(rows)
        tables.append(field_table(file, lines, axes, parts, None, "field (dB)", frequency=hertz))
    return tables


FFD = Format(
    "HFSS far field",
    rf"\A\s*(?:{NUMBER} {NUMBER} \d+(?:\.0*)?\n+){{2}}"
    rf"(?:freq[a-z]* \d|(?:{NUMBER} ){{3}}{NUMBER}$)",
    _read,
)
