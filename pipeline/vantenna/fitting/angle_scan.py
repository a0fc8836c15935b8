"""Every apex angle and boresight at once.

The cost has many minima in Δ and boresight. On an even grid of angles, the V's pattern at every
Δ is one arm's pattern less a shifted copy, and one FFT tries every rotation of it.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from vantenna.core.arrays import Floats, wrap_degrees
from vantenna.core.parameter import APEX, Values
from vantenna.fitting.problem import Part, Problem
from vantenna.fitting.series import percentile
from vantenna.models.pattern import foreshortened
from vantenna.theory.field import arm_field

# These are judgements. benchmarks/fit_accuracy.py counts how often they lead to the true Δ.
#: Spans of a cut in radians: it reaches the floor somewhere; it holds several lobes; it holds one.
_NULLS_SEEN, _LOBES_SEEN, _NARROW = 4.0, 2.2, 1.5
#: The percentile of such a cut's readings that stands for its floor.
_FLOOR_PERCENT = 10
#: Cells round the turn: for each wavelength of arm, at least, and at most.
_CELLS, _FEWEST_CELLS, _MOST_CELLS = 30, 96, 1024
#: A stretch of the model with under this part of the most power is too faint to be matched.
_FAINT = 1e-4
#: Worse than any true misfit, which is at most 1 for each pattern.
_RULED_OUT = 9.0


@dataclass(frozen=True)
class Start:
    """Values to descend from, and the share of the data's variation that they leave unexplained."""

    values: Values
    misfit: float


def _rotation_misfit(
    problem: Problem, part: Part, values: Values, shifts: Floats, n: int
) -> Floats:
    """1 − r² between the pattern and the model, for each half apex angle and each rotation.

    Square roots of the amplitudes are compared, which gives the sidelobes a voice.
    """
    series, cell = part.series, 2 * math.pi / n
    arm = foreshortened(part.antenna.arm(values), problem.patterns[part].sight(values).elevation)
    if len(shifts) > 2:
        twice = np.tile(arm_field(arm, np.arange(n) * cell).astype(np.complex64), 2)
        turned, whole = np.lib.stride_tricks.sliding_window_view(twice, n), shifts.astype(int)
        amplitude = np.abs(turned[whole] - turned[n - whole])
    else:
        grid, half = np.arange(n) * cell, shifts[:, None] * cell
        amplitude = np.abs(arm_field(arm, grid + half) - arm_field(arm, grid - half))
    keep = ~series.suspect
    y = series.y[keep]
    lowest = percentile(y, _FLOOR_PERCENT) if series.span > _NULLS_SEEN else 0.0
    amplitude = np.maximum(amplitude, np.float32(lowest) * amplitude.max(axis=1, keepdims=True))
    model, root = fft.rfft(np.array([np.sqrt(amplitude), amplitude])).conj(), np.sqrt(y)
    # An offset stands in for the floor, but in a narrow cut it would let any lobe match any other.
    offset = series.span > _LOBES_SEEN
    root = root - root.mean() * offset

    # Each reading is shared between the two cells beside it.
    place, fraction = np.divmod(series.x[keep] / cell, 1.0)
    cells = np.concatenate([place, place + 1]).astype(int) % n
    share = np.concatenate([1 - fraction, fraction])
    count, total = fft.rfft([np.bincount(cells, w, n) for w in (share, share * np.tile(root, 2))])
    sums, squares = fft.irfft(model * count.astype(model.dtype), n)
    product = np.maximum(fft.irfft(model[0] * total.astype(model.dtype), n), 0)
    spread = np.maximum(squares - sums**2 / len(y) * offset, _FAINT * squares.max())
    misfit = 1 - product**2 / (spread * (root @ root) + 1e-30)

    low, high = problem.table.bounds(part.turn)
    if high - low < 360:
        away = np.abs(wrap_degrees(np.arange(n) * 360 / n - (low + high) / 2))
        misfit[:, away > (high - low) / 2 + 360 / n] = _RULED_OUT
    return misfit


def _valleys(misfit: Floats, count: int) -> list[tuple[int, int]]:
    """The lowest local minima of a map whose second axis goes round."""
    padded = np.concatenate([misfit[:1], misfit, misfit[-1:]])
    least = np.minimum(np.minimum(padded[:-2], padded[2:]), misfit)
    padded = np.concatenate([least[:, -1:], least, least[:, :1]], axis=1)
    least = np.minimum(np.minimum(padded[:, :-2], padded[:, 2:]), least)
    rows, columns = np.nonzero(misfit <= least)
    return [(rows[i], columns[i]) for i in np.argsort(misfit[rows, columns])[:count]]


def scan_angles(problem: Problem, values: Values, count: int) -> list[Start]:
    """The likeliest apex angles and boresights for the arm that `values` describe; best first."""
    table, patterns = problem.table, problem.patterns
    # A narrow cut has no other lobes to vouch for a near miss, so it gets a finer grid.
    fineness = 2 if max(part.series.span for part in patterns) < _NARROW else 1
    cells = fineness * max(_CELLS * problem.electrical_length(values), _FEWEST_CELLS)
    n = fft.next_fast_len(int(min(cells, _MOST_CELLS)), True)
    low, high = (bound * n / 720 for bound in table.bounds(APEX))
    shifts = np.arange(math.ceil(low), math.floor(high) + 1, dtype=float)
    if len(shifts) <= 2:
        shifts = np.unique([low, high])
    maps = [_rotation_misfit(problem, part, values, shifts, n) for part in patterns]
    joint = maps[0] + sum(other.min(axis=1, keepdims=True) for other in maps[1:])

    starts = []
    for row, column in _valleys(joint, count):
        found = {APEX: float(shifts[row]) * 720 / n}
        columns = [column, *(int(other[row].argmin()) for other in maps[1:])]
        for part, turn in zip(patterns, columns, strict=True):
            low, high = table.bounds(part.turn)
            centre = (low + high) / 2 if math.isfinite(low) else 0.0
            found[part.turn] = wrap_degrees(float(turn) * 360 / n, centre)
        starts.append(Start(values | found, max(float(joint[row, column]), 0.0)))
    return starts
