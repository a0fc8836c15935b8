"""A field in many directions, as a table. Every full-sphere format goes this way to its cuts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from vantenna.core.arrays import Floats, from_db, to_db
from vantenna.ingest.formats.base import File
from vantenna.ingest.table import Indices, Table, plain_table

#: A polarisation's level in dB and, if it is known, its phase in degrees.
Part = tuple[Floats, Floats | None]
LINEAR = ("Vertical", "Horizontal")
#: Below this a solver's level is its mark for no field, or rounding.
_NULL_DB = -200


def linear_parts(
    levels: Floats, phases: Floats | None = None, names: Sequence[str] = LINEAR
) -> dict[str, Part]:
    """From a column of each for each polarisation."""
    return {x: (levels.T[i], None if phases is None else phases.T[i]) for i, x in enumerate(names)}


def complex_parts(rows: Floats, names: tuple[str, ...] = LINEAR) -> dict[str, Part]:
    """From columns that are the real and imaginary part of each polarisation in turn."""
    fields = rows[:, ::2] + 1j * rows[:, 1::2]
    return {n: (to_db(x), np.angle(x, deg=True)) for n, x in zip(names, fields.T, strict=True)}


def field_table(
    file: File,
    lines: Indices,
    axes: Mapping[str, Floats],
    parts: Mapping[str, Part],
    total: Floats | None = None,
    quantity: str = "gain (dBi)",
    **about: Any,
) -> Table:
    """A solver's far field, unless `about` (fields of `Table`) says otherwise.

    `axes` are titled with their units. The total takes the phase of the strongest part.
    """
    levels = np.array([level for level, _ in parts.values()])
    if total is None:
        total = to_db(np.linalg.norm(from_db(levels), axis=0))
    phases = {name: phase for name, (_, phase) in parts.items() if phase is not None}
    if phases and len(phases) == len(parts):
        phases["Total"] = np.array([*phases.values()])[levels.argmax(axis=0), np.arange(len(total))]
    columns = dict(axes)
    for name, level in [*zip(parts, levels, strict=True), ("Total", total)]:
        columns[f"{name} {quantity}"] = np.where(level < _NULL_DB, -np.inf, level)
    columns |= {f"{name} phase (deg)": phase for name, phase in phases.items()}
    about = {"simulated": True, "solver": True, "distance": math.inf, **about}
    return plain_table(file.name, columns, lines, files=(file.record,), **about)


def directions(theta: Floats, phi: Floats) -> dict[str, Floats]:
    """The usual two axes, in degrees."""
    return {"Theta (deg)": theta, "Phi (deg)": phi}


def held(axes: Mapping[str, Floats]) -> str:
    """A title like "Theta 90" for a table that is a single cut; else none."""
    return ", ".join(f"{name.split()[0]} {x[0]:g}" for name, x in axes.items() if not np.ptp(x))
