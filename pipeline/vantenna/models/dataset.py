"""One set of readings, and the chain of models that predicts it."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from vantenna.core.arrays import Complexes, Flags, Floats, wrap
from vantenna.core.parameter import Unknown, Values
from vantenna.models import registry
from vantenna.models.effects.base import Effect
from vantenna.models.radiation import Signal
from vantenna.models.readings import Readings
from vantenna.models.receiver import Receiver
from vantenna.models.seams import Current, Observable, Survey

#: The RMS error that a time gate leaves, over the peak, in benchmarks/gating.py.
_GATE_DISCREPANCY = 0.005


def _side_by_side(signal: Signal, changed: list[Signal]) -> Signal:
    """A signal with the sum of the changes that several effects each make to it."""
    if len(changed) == 1:
        return changed[0]
    return lambda x: sum((one(x) for one in changed), (1 - len(changed)) * signal(x))


def _remembering(signal: Signal) -> Signal:
    """The same signal, evaluated only once for each array that it is given."""
    known: dict[bytes, Complexes] = {}

    def remembered(x: Floats) -> Complexes:
        if (key := x.tobytes()) not in known:
            known[key] = signal(x)
        return known[key]

    return remembered


@dataclass(frozen=True, eq=False)
class Dataset:
    """It has its own frequency and model, and shares unknowns with others by their names."""

    antenna: Current
    observable: Observable
    receiver: Receiver
    effects: tuple[Effect, ...] = ()

    @property
    def readings(self) -> Readings:
        return self.receiver.readings

    def with_readings(self, readings: Readings) -> "Dataset":
        return replace(self, receiver=replace(self.receiver, readings=readings))

    def with_effect(self, effect: Effect) -> "Dataset":
        effects = sorted([*self.effects, effect], key=lambda e: registry.EFFECTS.index(type(e)))
        return replace(self, effects=tuple(effects))

    def unknowns(self) -> list[Unknown]:
        effects = [unknown for effect in self.effects for unknown in effect.unknowns()]
        return [
            *self.antenna.unknowns(),
            *self.observable.unknowns(),
            *effects,
            *self.receiver.unknowns(),
        ]

    @cached_property
    def names(self) -> set[str]:
        """Those of the unknowns that it depends on."""
        return {unknown.name for unknown in self.unknowns()}

    def signal(self, values: Values) -> Signal:
        """Before the receiver. Effects of one class, such as echoes, do not act on each other."""
        currents = self.antenna.currents(values)
        signal = self.observable.signal(currents, values)
        for _, alike in groupby(self.effects, key=type):
            signal = _remembering(signal)
            signal = _side_by_side(signal, [one.apply(signal, currents, values) for one in alike])
        return signal

    def argument(self, values: Values) -> Floats:
        """The signal's argument at each reading."""
        return self.observable.argument(self.readings.x, values)

    def predict(self, values: Values) -> Complexes:
        """The signal at each reading."""
        return self.signal(values)(self.argument(values))

    def residual(self, signal: Complexes, values: Values) -> Floats:
        """Model less reading, on the readings' scale: each amplitude, and then any phases.

        A phase error is scaled so that the squares of the two add up to the squared distance
        between the phasors. A clipped reading says only "no higher than this".
        """
        readings, level = self.readings, self.receiver.level(signal, values)
        error = level - readings.amplitude
        if self._any_clipped:
            error = np.where(readings.clipped, np.maximum(error, 0), error)
        if readings.phase is None:
            return error
        turn = wrap(np.angle(signal) + self.receiver.phase_offset(values) - readings.phase)
        chord = 2 * np.sin(np.nan_to_num(turn) / 2) * np.sqrt(level * readings.amplitude)
        return np.concatenate([error, chord])

    @cached_property
    def _any_clipped(self) -> bool:
        return bool(self.readings.clipped.any())

    @property
    def channels(self) -> int:
        """How many entries of the residual each reading has."""
        return 1 if self.readings.phase is None else 2

    @cached_property
    def usable(self) -> Flags:
        """The entries of the residual that hold a reading."""
        readings = self.readings
        if readings.phase is None:
            return ~readings.saturated
        has_phase = np.isfinite(readings.phase) & ~readings.clipped & (readings.amplitude > 0)
        return np.concatenate([~readings.saturated, has_phase])

    @property
    def least_discrepancy(self) -> float:
        """The smooth RMS error, over the peak, that is there even if no residual shows it."""
        gated = self.readings.source.measurement.correction("gate") is not None
        return float(np.hypot(self.antenna.discrepancy, _GATE_DISCREPANCY if gated else 0.0))

    def survey(self, values: Values) -> Survey:
        floor = float(np.sqrt(values[self.receiver.floor]))
        return self.observable.survey(self.antenna.currents(values), self.readings, values, floor)
