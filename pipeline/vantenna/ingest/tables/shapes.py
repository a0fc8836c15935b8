"""What a column's numbers look like, for when its title does not say."""

import re
from itertools import groupby

import numpy as np

from vantenna.core.arrays import Floats, from_db, to_db
from vantenna.ingest.table import Column, Indices

#: A positioner that holds an angle wanders by less than this, in degrees.
ANGLE_JITTER = 0.35
#: A column with fewer values than this tells cuts apart, and is no scan.
FEW_ANGLES = 5
#: A judgement: fewer values than this can be evenly spaced by chance.
_TELLING = 12
_ENOUGH = 50_000


def sampled(values: Floats) -> Floats:
    """Enough of a long column to judge it by, evenly spread."""
    return values[:: values.size // _ENOUGH + 1]


def is_counter(column: Column) -> bool:
    """Whether it counts rows: 0 or 1, then one more each time, perhaps starting over."""
    values = column.filled
    if values.size < 3 or values[0] not in (0, 1):
        return False
    return bool(
        values[1] > values[0] and ((np.diff(values) == 1) | (values[1:] == values[0])).all()
    )


def takes_few_values(values: Floats) -> bool:
    """Whether each value comes three times or more on average, as a setting's does."""
    return np.unique(values).size <= values.size / 3


def strides(column: Column) -> bool:
    """Whether it moves in steps of another size than one."""
    return bool(np.diff(np.unique(sampled(column.filled))).min(initial=np.inf) != 1)


def is_power_sum(total: Floats, one: Floats, other: Floats) -> bool:
    """Whether a column of dB is the total of two others, to their rounding."""
    return bool((np.abs(total - to_db(np.hypot(from_db(one), from_db(other)))) < 0.11).all())


def is_ramp(column: Column) -> bool:
    """Whether it only ever rises, at a fairly steady rate, as a count or a time does."""
    steps = np.diff(column.filled)
    return bool(steps.size >= 10 and column.filled[0] >= 0 and steps.min() > steps.max() / 4 > 0)


def wraps(column: Column) -> bool:
    """Whether it stays within a turn and jumps by over half of one, as a traveling wave's phase."""
    if not column.varies or is_counter(column):
        return False
    jump = np.abs(np.diff(column.filled)).max()
    reach = max(np.ptp(column.filled), np.abs(column.filled).max())
    return any(turn / 2 < jump and reach <= turn for turn in (360, 2 * np.pi + 0.01))


def is_clock(column: Column) -> bool:
    """Whether it holds seconds or milliseconds since 1970, creeping up."""
    values = column.filled
    if values.size < 3 or not (1e9 < values[0] < 4e9 or 1e12 < values[0] < 4e12):
        return False
    return bool((np.diff(values) >= 0).all() and 0 < values[-1] / values[0] - 1 < 2e-4)


def is_hertz(column: Column) -> bool:
    """Whether its numbers can only be radio frequencies."""
    return bool(column.filled.size and column.filled.min() >= 1e6) and not is_clock(column)


def scan_likeness(column: Column) -> int:
    """2 if it steps evenly, as a scan does; 1 if it at least keeps its direction; else 0."""
    values = column.filled[np.isfinite(column.filled)]
    distinct, counts = np.unique(values, return_counts=True)
    if distinct.size < 2:
        return 0
    steps = np.diff(distinct)
    even = np.mean(np.abs(steps / np.median(steps) - 1) < 0.1) > 0.8
    if even and counts.max() <= np.median(counts) * 1.5 + 1:
        return 2
    moves = np.sign(np.diff(values))
    return int(abs(moves.sum()) > 0.85 * np.count_nonzero(moves))


def is_spread(column: Column) -> bool:
    """Whether its values, once sorted, step about evenly, as a jittery positioner's stops do."""
    steps = np.diff(np.unique(column.filled))
    if steps.size < max(_TELLING, column.filled.size / 2):
        return False
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.5) > 0.9)


def is_packed_pattern(cell: str) -> bool:
    """Whether a cell lists angles and levels in turn: every other number steps evenly."""
    written = re.findall(r"-?\d{1,9}(?:[.,]\d{1,9}(?![.,\d]))?", cell[:2000])
    numbers = np.array([float(number.replace(",", ".")) for number in written])
    for angles in (numbers[::2], numbers[1::2]):
        runs = groupby(np.diff(angles).round(6))
        if any(step > 0 and len(list(run)) >= _TELLING for step, run in runs):
            return True
    return False


def factorise(values: Floats | Indices) -> tuple[Floats, Indices]:
    """The distinct values in rising order, and which of them each row has."""
    if values.size < 100_000:
        distinct, codes = np.unique(values, return_inverse=True)
        return distinct.astype(float), codes
    import pandas as pd  # hashing is several times faster than sorting

    codes, distinct = pd.factorize(values, sort=True)
    return np.asarray(distinct, dtype=float), codes


def clusters(values: Floats, gap: float) -> tuple[Floats, Indices]:
    """The values that a jittering column stands for, and which of them each row has."""
    distinct, codes = factorise(values)
    counts = np.bincount(codes)
    starts = np.flatnonzero(np.diff(distinct, prepend=-np.inf) > gap)
    ends = np.append(starts[1:], distinct.size)
    if starts.size == distinct.size or (distinct[ends - 1] - distinct[starts]).max() > 6 * gap:
        return distinct, codes
    middles = [
        np.median(np.repeat(distinct[a:b], counts[a:b])) for a, b in zip(starts, ends, strict=True)
    ]
    return np.array(middles), np.searchsorted(starts, codes, side="right") - 1


def _steps(values: Floats) -> Floats | Indices:
    """The values, or numbers for them that do not jitter."""
    values = values[np.isfinite(values)]
    # A scan in radians or metres spans a few units, in steps as small as the jitter.
    if values.size and not 0.5 < np.ptp(values) < 7:
        return clusters(values, ANGLE_JITTER)[1]
    return values


def changes(column: Column) -> int:
    """How often a column moves on from the row before, jitter aside."""
    return int(np.count_nonzero(np.diff(_steps(column.filled[:_ENOUGH]))))


def stops(values: Floats) -> int:
    """How many values a column takes, jitter aside."""
    return np.unique(_steps(np.concatenate([values[:1000], sampled(values)]))).size


def sweeps(values: Floats) -> bool:
    """Whether a column takes enough values to be a scan."""
    return stops(values) >= FEW_ANGLES


def wanders(column: Column) -> bool:
    """Whether it changes with nearly every row, among many values in no order, like a reading."""
    restless = changes(column) > 0.8 * column.filled[:_ENOUGH].size
    return restless and stops(column.filled) > 3 * FEW_ANGLES and not scan_likeness(column)


def tracks(one: Floats, other: Floats, period: float | None) -> bool:
    """Whether two columns are the same scan, such as its commanded and its actual angles."""
    one, other = sampled(one), sampled(other)
    both = np.isfinite(one) & np.isfinite(other)
    if both.sum() < 2:
        return False
    apart = one[both] - other[both]
    if period:
        apart = (apart - apart[0] + period / 2) % period - period / 2
    return bool(np.quantile(np.abs(apart - np.median(apart)), 0.9) < 0.03 * np.ptp(one[both]))


def revisits(groups: Indices, axis: Floats, strictly: bool) -> bool:
    """Whether each group of rows is a scan of its own over the same stretch of the axis."""
    known = ~np.isnan(axis)
    groups, axis = groups[known], axis[known]
    sizes = np.bincount(groups)
    sizes = sizes[sizes > 0]
    if sizes.size < 2 or np.median(sizes) < 3 or (strictly and sizes.min() < sizes.max() / 2):
        return False
    distinct, places = np.unique(axis, return_inverse=True)
    if np.unique(groups * distinct.size + places).size >= 1.3 * distinct.size:
        return True
    starts = np.flatnonzero(np.diff(groups)) + 1
    if starts.size != sizes.size - 1:
        return False
    return overlap(axis[: starts[0]], axis[starts[0] :])


def overlap(one: Floats, other: Floats) -> bool:
    """Whether the second scan goes back over the first, rather than carrying it on."""
    one, other = np.unique(one[~np.isnan(one)]), np.unique(other[~np.isnan(other)])
    if min(one.size, other.size) < 3:
        return False
    after = np.clip(np.searchsorted(one, other), 1, one.size - 1)
    nearest = np.minimum(np.abs(other - one[after]), np.abs(other - one[after - 1]))
    close = np.count_nonzero(nearest <= 0.6 * np.median(np.diff(one)))
    return bool(close > max(2, min(one.size, other.size) / 2))
