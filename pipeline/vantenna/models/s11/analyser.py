"""A network analyser's readings of S11, made ready to fit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Complexes
from vantenna.core.errors import InputError
from vantenna.core.experiment import DataSet
from vantenna.core.measurement import Reflection
from vantenna.core.parameter import Unknown, Values
from vantenna.core.reflection_figures import referred_to
from vantenna.core.units import format_frequency
from vantenna.models.readings import Readings, prepare
from vantenna.models.receiver import Receiver

#: The part of a sweep that is fitted, over the stated frequency. Beyond it no balun is simple.
FITTED_BAND = (1 / 3, 2.0)
#: Distinct frequencies that a sweep needs: twice the constants of the simplest feed.
_FEWEST_FREQUENCIES = 16


@dataclass(frozen=True)
class Analyser(Receiver):
    """It is calibrated, so it has no scale, floor or phase of its own to fit."""

    def unknowns(self) -> Sequence[Unknown]:
        scale = {self.scale: -self.readings.reference_db / DB_PER_NEPER}
        return [
            replace(one, value=scale.get(one.name, one.value), vary=False)
            for one in super().unknowns()
        ]

    def calibrate(self, signal: Complexes, values: Values) -> Values:
        return {}


def sweep_readings(source: DataSet, reference_ohm: float) -> Readings:
    """The readings within `FITTED_BAND`, referred to this resistance, or `InputError`."""
    sweep, notes = source.measurement, []
    assert isinstance(sweep, Reflection)
    whole = prepare(source, 2, with_phase=True)
    if whole.phase is None or sweep.phase is None:
        raise InputError(
            f"A fit needs the phase, and {whole.name} has only SWR or return loss. Save the sweep "
            "as a Touchstone file (.s1p), or as R and X."
        )
    lowest, highest = (source.frequency * ratio for ratio in FITTED_BAND)
    band = f"{format_frequency(lowest, 3)} to {format_frequency(highest, 3)}"
    inside = (sweep.x >= lowest) & (sweep.x <= highest) & np.isfinite(sweep.phase)
    if (count := len(np.unique(sweep.x[inside]))) < _FEWEST_FREQUENCIES:
        raise InputError(
            f"Too few points: {whole.name} has {count} frequencies from {band}, and a fit needs at "
            f"least {_FEWEST_FREQUENCIES}. Check the frequency, and sweep half of it either side."
        )
    if not inside.all():
        notes.append(
            f"Only {inside.sum()} of the {len(inside)} readings of {whole.name} are fitted and "
            f"shown: those from {band} that have a phase."
        )
    arrays: dict[str, Any] = {
        key: one[inside] for key, one in vars(sweep).items() if isinstance(one, np.ndarray)
    }
    sweep = referred_to(replace(sweep, **arrays), reference_ohm)
    readings = prepare(replace(source, measurement=sweep), _FEWEST_FREQUENCIES, with_phase=True)
    if not math.isclose(np.clip(source.frequency, *readings.x[[0, -1]]), source.frequency):
        notes.append(f"The stated frequency lies outside the sweep of {whole.name}.")
    # A ripple is no spike, and equal levels are no receiver's limit.
    none = np.zeros(len(readings.x), dtype=bool)
    return replace(readings, clipped=none, saturated=none, suspect=none, notes=tuple(notes))
