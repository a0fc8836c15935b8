"""A solver's cuts above the plane of the V, of which the model gives the horizontal component."""

import re
from dataclasses import replace

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.reading import Cut, Note
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Column, Table
from vantenna.ingest.tables.cuts import table_cuts
from vantenna.ingest.tables.planes import AZIMUTH, HORIZONTAL, elevation_of
from vantenna.ingest.titles import meaning

#: Ground leaves the horizon at least this far below the beam, in dB; free space does not.
_DARK_HORIZON_DB = 30
#: Degrees. A level V a third of a wavelength up has its beam below this.
_STEEPEST = 45


def solver_cuts(table: Table, hints: Hints) -> list[Cut]:
    """The cuts as printed and, first, the ring nearest the beam if that is the one to fit."""
    varying = [(column, meaning(column.title)) for column in table.columns if column.filled.size]
    in_db = [c for c, said in varying if said.unit and said.unit.dimension == "db"]
    around = next((c for c, said in varying if said.role == "angle" and said.says(AZIMUTH)), None)
    tilted = next((c for c, _ in varying if elevation_of(c) is not None), None)
    horizontal = next((c for c in in_db if meaning(c.title).says(HORIZONTAL)), None)
    given = hints.given
    if not (around and tilted and horizontal) or given.level_column or given.angle_column:
        return table_cuts(table, hints)
    up, level = np.asarray(elevation_of(tilted)), horizontal.values
    # With a negative θ, NEC prints numbers for directions under the ground too.
    sky = (up >= 0) | (not table.level_antenna or up.max() < 0)
    beam = int(np.nanargmax(np.where(sky, level, -np.inf)))
    if level[beam] < max(np.fmax.reduce(column.values[sky]) for column in in_db) - 1:
        return table_cuts(table, hints)

    choice = {"level_column": (str(horizontal.number),)}
    told = replace(hints, given=given.model_copy(update=choice))
    name = meaning(tilted.title).words
    asked = re.search(rf"\b{re.escape(name)}\W*?(-?\d+(?:\.\d+)?)", " ".join(given.cut), re.I)
    if asked:
        lifted = (np.abs(up[np.abs(tilted.values - float(asked[1])) < 0.01]) > 0.01).any()
        return table_cuts(table, told if lifted else hints)
    cuts = table_cuts(table, hints)
    horizon = level[up < 0.01]
    dark = horizon.max() < level[beam] - _DARK_HORIZON_DB if horizon.size else np.ptp(up) < 0.01
    if not (0.01 < up[beam] < 89 and (table.level_antenna or (dark and up[beam] <= _STEEPEST))):
        return cuts
    ring = _ring(table, around, tilted, np.abs(up - up[beam]) < 0.01)
    if ring is None:
        return cuts
    text = f"the cut to fit is the horizontal component at {up[beam]:.4g}° of elevation"
    text += ", nearest the beam." if np.ptp(up) > 0.01 else "."
    best = (cut.noting(Note("assumed", text)) for cut in table_cuts(ring, told))
    return beside([replace(x.named("horizontal component"), preferred=True) for x in best], cuts)


def _ring(table: Table, around: Column, tilted: Column, rows: np.ndarray) -> Table | None:
    """The rows at one elevation. Those past the zenith are needed if φ does not go round."""
    azimuth: Floats = around.values
    tilt = min(np.unique(tilted.values[rows]), key=lambda value: abs(value - 45))
    near = rows & (np.abs(tilted.values - tilt) < 0.01)
    if np.ptp(azimuth[near]) > 270:
        rows = near
    else:
        azimuth = np.where(near, azimuth, azimuth + 180)
    if np.unique(azimuth[rows]).size < 5:
        return None
    changed = {around: azimuth, tilted: np.full(rows.size, tilt)}
    columns = [replace(c, values=changed[c]) if c in changed else c for c in table.columns]
    return replace(table, columns=columns).part(np.flatnonzero(rows))


def beside(best: list[Cut], printed: list[Cut]) -> list[Cut]:
    """The cuts to fit and then those as printed, unless they are the same readings."""
    same = len(best) == len(printed) and all(
        np.array_equal(one.measurement.level_db, other.measurement.level_db)
        for one, other in zip(best, printed, strict=True)
    )
    rest = [replace(cut.named(cut.name or "as printed"), preferred=False) for cut in printed]
    return best if same else best + rest
