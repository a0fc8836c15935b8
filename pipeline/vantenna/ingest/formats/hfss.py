"""HFSS's far-field data files (.ffd): Eθ and Eφ on a grid that only the first two lines give."""

import numpy as np

from vantenna.ingest.formats.base import NUMBER, File, Format
from vantenna.ingest.formats.far_field import complex_parts, directions, field_table
from vantenna.ingest.table import Table


def _read(file: File) -> list[Table]:
    written = (i for i, line in enumerate(file.lines) if line)
    grid = [next(written), next(written)]
    thetas, phis = file.rows(grid, 3)
    found = file.find(rf"^frequency ({NUMBER})$")
    blocks: list[tuple[int, float | None]] = [(i + 1, file.hertz(i, x[1])) for i, x in found]
    promised = next((int(match[1]) for _, match in file.find(r"^frequencies (\d{1,9})$")), None)
    if promised not in (None, len(blocks)):
        raise file.error(grid[1] + 1, f"it promises {promised} frequencies but has {len(blocks)}.")
    tables = []
    for start, hertz in blocks or [(grid[1] + 1, None)]:
        rows, lines = file.block(start, thetas[2] * phis[2], 4)
        after = file.lines[lines[-1] + 1 : lines[-1] + 2]
        if min(thetas[2], phis[2]) < 1 or (any(after) and not after[0].startswith("frequency")):
            raise file.error(grid[0], "this grid does not match the rows. Export the file again.")
        spans = (np.linspace(first, last, int(count)) for first, last, count in (thetas, phis))
        axes = directions(*map(np.ravel, np.meshgrid(*spans, indexing="ij")))
        parts = complex_parts(rows)
        tables.append(field_table(file, lines, axes, parts, None, "field (dB)", frequency=hertz))
    return tables


FFD = Format(
    "HFSS far field",
    rf"\A\s*(?:{NUMBER} {NUMBER} \d+(?:\.0*)?\n+){{2}}"
    rf"(?:frequenc(?:y|ies) \d|(?:{NUMBER} ){{3}}{NUMBER}$)",
    _read,
)
