"""A measurement made ready to fit: sorted, scaled to its peak, with stuck readings flagged."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from vantenna.core.arrays import DB_PER_NEPER, Flags, Floats, from_db
from vantenna.core.errors import InputError
from vantenna.core.experiment import DataSet
from vantenna.core.measurement import Measurement
from vantenna.models.registry import RULES
from vantenna.models.seams import ScanRules

#: How many readings must tie, and how many times more than at the next level, to be stuck at the
#: receiver's floor or ceiling. A beam's flat top ties by rounding far more often than a null does.
_CLIPPED, _SATURATED = (3, 1.5), (8, 4.0)
#: A judgement: no V's reading is this part of the peak, or so many usual jumps, from the median of
#: so many about it.
_WILD_JUMP, _WILD_TIMES, _NEIGHBOURS = 0.25, 10, 5
#: In a scan of under so many readings, it may be so many times further.
_SMOOTH_FROM, _SPARSE_EASE = 60, 4


@dataclass(frozen=True, eq=False)
class Series:
    """The readings of one data set in order of angle or position."""

    dataset: DataSet
    name: str
    rules: ScanRules
    #: Where each reading stands in the measurement.
    order: NDArray[np.intp]
    #: Radians, rising from the end of the widest gap; or metres.
    x: Floats
    #: Amplitude over `reference_db`, so near 1 at the peak.
    y: Floats
    reference_db: float
    phase: Floats | None
    #: The file's own uncertainty, as a fraction of the amplitude.
    stated: Floats | None
    #: Stuck at the lowest, or the highest, value that the receiver gives.
    clipped: Flags
    saturated: Flags
    #: Far from its neighbours: kept out of the start search, then judged against the fit.
    suspect: Flags
    #: How many different angles or positions there are.
    distinct: int

    @property
    def kind(self) -> str:
        return self.dataset.measurement.kind

    @property
    def span(self) -> float:
        return float(self.x[-1] - self.x[0])

    @cached_property
    def step(self) -> float:
        """The usual distance between neighbouring angles or positions, repeats apart."""
        gaps = np.diff(self.x)
        # The mean of the gaps weighted by their size ignores repeats and their jitter.
        gaps = np.sort(gaps)[: max(len(gaps) - 2, 1)]
        return float(gaps @ gaps / max(gaps.sum(), 1e-300))

    def thinned(self, most: int) -> "Series":
        """Every so many readings, so that no more than `most` are left."""
        every = slice(None, None, math.ceil(len(self.x) / most))
        parts = {field.name: getattr(self, field.name) for field in fields(self)}
        return Series(**{k: v[every] if hasattr(v, "shape") else v for k, v in parts.items()})

    @cached_property
    def any_clipped(self) -> bool:
        return bool(self.clipped.any())


def running_median(values: Floats, width: int) -> Floats:
    """The median of each value with its neighbours."""
    return median_filter(values, size=width, mode="mirror")


def percentile(values: Floats, percent: int) -> float:
    """The value with `percent` per cent of them below it, without numpy's interpolation."""
    rank = len(values) * percent // 100
    return float(np.partition(values, rank)[rank])


def middle(values: Floats) -> float:
    """A median: the upper of the two middle values."""
    return percentile(values, 50)


def _name(measurement: Measurement) -> str:
    file = PurePath(measurement.files[0].path).name if measurement.files else ""
    return f"the {measurement.kind} in {file}" if file else f"the {measurement.kind}"


def _unwound(angle: Floats) -> Floats:
    """Angles on one turn that starts after the widest gap, so a partial cut is in one piece."""
    turned = angle % (2 * math.pi)
    rising = np.sort(turned)
    gaps = np.diff(rising, prepend=rising[-1] - 2 * math.pi)
    return np.where(turned < rising[np.argmax(gaps)], turned + 2 * math.pi, turned)


def _stuck(y: Floats, fewest: int, excess: float) -> Flags:
    """Readings tied at the lowest value, if they are more than rounding would put there."""
    lowest = y == y.min()
    count = int(lowest.sum())
    if fewest <= count < len(y) and count > excess * np.sum(y == y[~lowest].min()):
        return lowest
    return np.zeros(len(y), dtype=bool)


def _stated(sigma_db: Floats | None) -> Floats | None:
    if sigma_db is None:
        return None
    given = np.isfinite(sigma_db) & (sigma_db > 0)
    if not given.any():
        return None
    return np.where(given, sigma_db, middle(sigma_db[given])) / DB_PER_NEPER


def _usable_phase(phase: Floats | None) -> Floats | None:
    """None for a column that is all but blank, or of one value."""
    given = np.zeros(0) if phase is None else phase[np.isfinite(phase)]
    return phase if len(given) >= 4 and np.ptp(given) > 0 else None


def prepare(dataset: DataSet) -> Series:
    """Sort and scale a data set, or refuse one that is too small to fit."""
    measurement = dataset.measurement
    name, rules, x = _name(measurement), RULES[measurement.kind], measurement.x
    if measurement.axis.turns and len(x):
        x = _unwound(x)
    order = np.argsort(x, kind="stable")
    x, level = x[order], measurement.level_db[order]
    distinct = min(len(x), 1) + int(np.sum(np.diff(x) > 1e-9))
    if distinct < rules.fewest_points:
        raise InputError(
            f"Too few points: {name} has {distinct} distinct {measurement.axis.name}s, and a fit "
            f"needs at least {rules.fewest_points}. Measure more of them."
        )
    reference_db = float(running_median(level, _NEIGHBOURS).max())
    if not math.isfinite(reference_db):
        raise InputError(
            f"No signal: nearly every level of {name} is zero. Check the level column."
        )

    y = from_db(np.minimum(level - reference_db, 120.0))
    jump = np.abs(y - running_median(y, _NEIGHBOURS))
    wild = max(_WILD_JUMP, _WILD_TIMES * middle(jump))
    phase = _usable_phase(measurement.phase) if rules.uses_phase else None
    stated = _stated(measurement.sigma_db)
    return Series(
        dataset=dataset,
        name=name,
        rules=rules,
        order=order,
        x=x,
        y=y,
        reference_db=reference_db,
        phase=None if phase is None else phase[order],
        stated=None if stated is None else stated[order],
        clipped=_stuck(y, *_CLIPPED) & (y > 0),
        saturated=_stuck(-y, *_SATURATED),
        suspect=jump > wild * (1 if len(y) >= _SMOOTH_FROM else _SPARSE_EASE),
        distinct=distinct,
    )
