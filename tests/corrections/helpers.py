"""A simulated V, swept in a simulated room."""

from pathlib import Path

import numpy as np

from vantenna.core.arrays import from_db, to_db
from vantenna.core.units import SPEED_OF_LIGHT

CENTRE = 600e6
HERTZ = CENTRE * np.linspace(0.67, 1.33, 101)
ANGLE = np.arange(-180, 180, 4.0)
ANTENNA = {"arm_length": "1 m", "end_length": "0.125 m"}


def delayed(seconds, hertz=HERTZ):
    return np.exp(-2j * np.pi * hertz * seconds)


def v_sweep(reflection=0.1, feed=0.0, cable=93e-9, arm=1.0):
    """A wave out along the arms and one back, which the feed may send round again."""
    k = 2 * np.pi * arm * HERTZ / SPEED_OF_LIGHT
    back = reflection * np.exp(-2j * k)
    field = 0
    for side in (1, -1):
        turn = np.radians(ANGLE - 36 * side)[:, np.newaxis] + 1e-5
        for way, size in ((1, 1), (-1, -back)):
            rate = 1j * k * (np.cos(turn) - way)
            field = field + side * np.sin(turn) * size * k * np.expm1(rate) / rate
    return 1e-3 * field / (1 - feed * back) * delayed(cable)


def in_room(field):
    walls = ((-12, 11, 17), (-14, 15, 45), (-16, 20, 70), (-18, 26, 0))
    echoes = (from_db(db) * np.roll(field, by, 0) * delayed(n / CENTRE) for db, n, by in walls)
    return field + sum(echoes)


def write(path, field, hertz=HERTZ, angle=ANGLE, **more):
    columns = {"angle_deg": angle[:, np.newaxis], "frequency_hz": hertz}
    for name, values in {"s21": field, **more}.items():
        columns[f"{name}_db"] = to_db(values)
        if np.iscomplexobj(values):
            columns[f"{name}_phase_deg"] = np.angle(values, deg=True)
    rows = np.column_stack([column.ravel() for column in np.broadcast_arrays(*columns.values())])
    np.savetxt(path, rows, "%.10g", ",", header=",".join(columns), comments="", encoding="utf-8")
    return Path(path)


def error(pattern, truth):
    """The RMS error of the complex readings, as a part of the peak."""
    signal = from_db(pattern.level_db) * np.exp(1j * pattern.phase)
    return np.sqrt(np.mean(abs(signal - truth) ** 2)) / abs(truth).max()
