"""One log of cuts that run along different angles, as an azimuth and then an elevation cut."""

import numpy as np

from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Column, Indices, Table
from vantenna.ingest.tables import shapes
from vantenna.ingest.titles import meaning


def by_swept_angle(table: Table, hints: Hints) -> list[Table]:
    """A table for each cut if the cuts sweep different angles; else the table itself."""
    angles = [c for c in table.columns if meaning(c.title).role == "angle" and c.varies]
    crossing = (c for c in angles[1:8] if not shapes.tracks(c.values, angles[0].values, 360.0))
    other = next(crossing, None)
    if other is None or hints.given.angle_column:
        return [table]
    pair = angles[0], other
    if not all(np.isfinite(column.values).all() for column in pair):
        return [table]
    for codes, names in [*_labels(table), *_arms_of_cross(*pair)]:
        parts = [np.flatnonzero(codes == code) for code in range(len(names))]
        swept = {tuple(shapes.sweeps(column.values[rows]) for column in pair) for rows in parts}
        swept -= {(False, False)} if min(map(len, parts)) == 1 else set()  # a mistyped name
        if swept == {(True, False), (False, True)}:
            return [table.part(rows, name) for rows, name in zip(parts, names, strict=True)]
    return [table]


def _labels(table: Table) -> list[tuple[Indices, list[str]]]:
    """The columns that could name the cuts: which name each row has, and the names."""
    found = []
    for column in table.columns[:50]:
        if column.textual and len(column.texts) < 1000:
            found.append(column.labels)
        elif meaning(column.title).role in ("category", "repeat"):
            values, codes = shapes.factorise(np.nan_to_num(column.values))
            found.append((codes, [f"{column.name} {value:g}" for value in values[:1000]]))
    most = min(len(table.lines) / shapes.FEW_ANGLES, 999)
    return [(codes, names) for codes, names in found if 1 < len(names) <= most]


def _arms_of_cross(one: Column, other: Column) -> list[tuple[Indices, list[str]]]:
    """With no such column: each angle rests while the other moves."""
    away = []
    for column in (one, other):
        codes = shapes.clusters(column.values, shapes.ANGLE_JITTER)[1]
        away.append(codes != np.bincount(codes).argmax())
    moving = np.flatnonzero(away[0] | away[1])
    if (away[0] & away[1]).any() or not moving.size:
        return []
    # Where both rest, a row belongs to the next cut that moves, or else the last.
    following = np.searchsorted(moving, np.arange(len(one.values))).clip(max=moving.size - 1)
    return [(away[1][moving[following]].astype(np.intp), [one.name, other.name])]
