"""A measurement made ready to fit: sorted, scaled to its peak, with doubtful readings flagged."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from vantenna.core.arrays import DB_PER_NEPER, Complexes, Flags, Floats, from_db
from vantenna.core.errors import InputError
from vantenna.core.experiment import DataSet
from vantenna.core.file_names import files_name
from vantenna.core.measurement import Measurement, kind_name

#: Readings that must tie at the lowest level, and how many times more than at the next level up,
#: to count as clipped at the receiver's floor.
_CLIPPED = (3, 1.5)
#: The same at the highest level, for an overloaded receiver. A beam's flat top ties by rounding
#: far more often than a null does.
_SATURATED = (8, 4.0)
#: Hampel filter: the window, in readings.
_HAMPEL_WINDOW = 5
#: Its threshold, in median absolute deviations.
_HAMPEL_DEVIATIONS = 10
#: Its least threshold, over the peak. Neighbouring readings of a V differ by less,
_HAMPEL_LEAST = 0.25
#: if the scan has at least this many. In a coarser scan only readings above the peak are flagged.
_FINE_FROM = 60


@dataclass(frozen=True, eq=False)
class Readings:
    """The readings of one measurement, in order of angle or position."""

    source: DataSet
    #: As in "the pattern in scan.csv".
    name: str
    #: Where each reading stands in the measurement.
    order: NDArray[np.intp]
    #: Radians, rising from the end of the widest gap; or metres.
    x: Floats
    #: Over `reference_db`, so near 1 at the peak.
    amplitude: Floats
    reference_db: float
    #: Radians; None if there is none, or it is not fitted.
    phase: Floats | None
    #: The file's own standard uncertainty, as a share of the amplitude.
    stated: Floats | None
    #: Stuck at the lowest, or the highest, level that the receiver gives.
    clipped: Flags
    saturated: Flags
    #: Flagged by the Hampel filter: left out of the search for starts, then judged by the fit.
    suspect: Flags
    #: −1 if the file's phase is that of e^{−jωt}, and has been reversed.
    phase_sign: int = 1
    #: Warnings of how they were taken.
    notes: tuple[str, ...] = ()
    #: All the readings, if these are only every few of them.
    thinned_from: "Readings | None" = None

    @property
    def span(self) -> float:
        return float(self.x[-1] - self.x[0])

    @property
    def distinct(self) -> int:
        """How many different angles or positions there are."""
        return _count_distinct(self.x)

    @cached_property
    def step(self) -> float:
        """The usual distance between neighbouring angles or positions, repeats apart."""
        gaps = np.diff(self.x)
        # The mean of the gaps weighted by their size ignores repeats and their jitter.
        gaps = np.sort(gaps)[: max(len(gaps) - 2, 1)]
        return float(gaps @ gaps / max(gaps.sum(), 1e-300))

    @cached_property
    def phasors(self) -> Complexes:
        """Each reading as a complex number; zero where it has no phase."""
        phase = np.full(len(self.x), np.nan) if self.phase is None else self.phase
        return self.amplitude * np.nan_to_num(np.exp(1j * phase))

    def reversed_phase(self) -> "Readings":
        """Read in the other sign convention."""
        phase = None if self.phase is None else -self.phase
        return replace(self, phase=phase, phase_sign=-self.phase_sign)

    def with_levels_times(self, factor: float) -> "Readings":
        """As if every level in dB were this many times what the file says."""
        changed = np.zeros_like(self.amplitude)
        np.power(self.amplitude, factor, out=changed, where=self.amplitude > 0)
        amplitude = changed / running_median(changed, _HAMPEL_WINDOW).max()
        low, high = (self.clipped, self.saturated)[:: 1 if factor > 0 else -1]
        return replace(
            self, amplitude=amplitude, clipped=low, saturated=high, suspect=_hampel(amplitude)
        )

    def thinned(self, most: int) -> "Readings":
        """Every so many readings, so that no more than `most` are left."""
        if len(self.x) <= most:
            return self
        every = slice(None, None, math.ceil(len(self.x) / most))
        arrays: dict[str, Any] = {
            name: one[every] for name, one in vars(self).items() if isinstance(one, np.ndarray)
        }
        return replace(self, thinned_from=self, **arrays)

    def whole(self) -> "Readings":
        """All the readings from which these were thinned, with the phase taken as it is here."""
        whole, phase = self.thinned_from or self, self.source.measurement.phase
        if self.phase is None or phase is None:
            return whole
        return replace(
            whole, phase=self.phase_sign * phase[whole.order], phase_sign=self.phase_sign
        )


def running_median(values: Floats, width: int) -> Floats:
    """The median of each value with its neighbours."""
    return median_filter(values, size=width, mode="mirror")


def percentile(values: Floats, percent: int) -> float:
    """The value with `percent` per cent of them below it, without numpy's interpolation."""
    rank = len(values) * percent // 100
    return float(np.partition(values, rank)[rank])


def _count_distinct(rising: Floats) -> int:
    return min(len(rising), 1) + int(np.sum(np.diff(rising) > 1e-9))


def _name(measurement: Measurement) -> str:
    file, kind = files_name(measurement), kind_name(measurement)
    return f"the {kind} in {file}" if file else f"the {kind}"


def _on_one_turn(angle: Floats) -> Floats:
    """Angles on one turn that starts after the widest gap, so a partial cut is in one piece."""
    turned = angle % (2 * math.pi)
    rising = np.sort(turned)
    gaps = np.diff(rising, prepend=rising[-1] - 2 * math.pi)
    return np.where(turned < rising[np.argmax(gaps)], turned + 2 * math.pi, turned)


def _tied_at_lowest(values: Floats, fewest: int, excess: float) -> Flags:
    """Readings tied at the lowest value, if they are more than rounding would put there."""
    lowest = values == values.min()
    count = int(lowest.sum())
    if fewest <= count < len(values) and count > excess * np.sum(values == values[~lowest].min()):
        return lowest
    return np.zeros(len(values), dtype=bool)


def _hampel(amplitude: Floats) -> Flags:
    deviation = np.abs(amplitude - running_median(amplitude, _HAMPEL_WINDOW))
    least = _HAMPEL_LEAST if len(amplitude) >= _FINE_FROM else 1.0
    return deviation > max(least, _HAMPEL_DEVIATIONS * percentile(deviation, 50))


def _stated(sigma_db: Floats | None) -> Floats | None:
    """As a share of the amplitude, with blanks taken as the median."""
    if sigma_db is None:
        return None
    given = np.isfinite(sigma_db) & (sigma_db > 0)
    if not given.any():
        return None
    return np.where(given, sigma_db, percentile(sigma_db[given], 50)) / DB_PER_NEPER


def usable_phase(phase: Floats | None) -> Floats | None:
    """None for a column that is all but blank, or of one value."""
    given = np.zeros(0) if phase is None else phase[np.isfinite(phase)]
    return phase if len(given) >= 4 and np.ptp(given) > 0 else None


def prepare(source: DataSet, fewest: int, with_phase: bool) -> Readings:
    """Sort and scale a measurement, or refuse it if it has under `fewest` distinct places."""
    measurement = source.measurement
    name, x = _name(measurement), measurement.x
    if measurement.axis.turns and len(x):
        x = _on_one_turn(x)
    order = np.argsort(x, kind="stable")
    x, level = x[order], measurement.level_db[order]
    if (distinct := _count_distinct(x)) < fewest:
        raise InputError(
            f"Too few points: {name} has {distinct} distinct {measurement.axis.name}s, and a fit "
            f"needs at least {fewest}. Measure more of them."
        )
    reference_db = float(running_median(level, _HAMPEL_WINDOW).max())
    if not math.isfinite(reference_db):
        raise InputError(
            f"No signal: nearly every level of {name} is zero. Check the level column."
        )
    amplitude = from_db(np.minimum(level - reference_db, 120.0))
    phase = usable_phase(measurement.phase) if with_phase else None
    stated = _stated(measurement.sigma_db)
    return Readings(
        source=source,
        name=name,
        order=order,
        x=x,
        amplitude=amplitude,
        reference_db=reference_db,
        phase=None if phase is None else phase[order],
        stated=None if stated is None else stated[order],
        clipped=_tied_at_lowest(amplitude, *_CLIPPED) & (amplitude > 0),
        saturated=_tied_at_lowest(-amplitude, *_SATURATED),
        suspect=_hampel(amplitude),
    )
