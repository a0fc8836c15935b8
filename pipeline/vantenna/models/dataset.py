"""One set of readings, and the chain of models that predicts it."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from vantenna.core.arrays import Complexes, Flags, Floats
from vantenna.core.parameter import Unknown, Values
from vantenna.models import registry
from vantenna.models.effects.base import Effect
from vantenna.models.radiation import Signal
from vantenna.models.readings import Readings
from vantenna.models.receiver import Receiver
from vantenna.models.seams import Current, Observable, Survey

#: Half cycles over a scan that the wander of a phase may have. Each is weaker in proportion.
_WANDER_TERMS = 12
#: The RMS error that a time gate leaves, over the peak, in benchmarks/gating.py.
_GATE_DISCREPANCY = 0.005


def _side_by_side(signal: Signal, changed: list[Signal]) -> Signal:
    """A signal with the sum of the changes that several effects each make to it."""
    if len(changed) == 1:
        return changed[0]
    return lambda x: sum((one(x) for one in changed), (1 - len(changed)) * signal(x))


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
            signal = _side_by_side(signal, [one.apply(signal, currents, values) for one in alike])
        return signal

    def argument(self, values: Values) -> Floats:
        """The signal's argument at each reading."""
        return self.observable.argument(self.readings.x, values)

    def predict(self, values: Values) -> Complexes:
        """The signal at each reading."""
        return self.signal(values)(self.argument(values))

    def residual(self, signal: Complexes, values: Values) -> Floats:
        """Model less reading, on the readings' scale: along each phasor, and then across them.

        Without a phase there is only the first part, the difference of the amplitudes. A clipped
        reading says only "no higher than this".
        """
        readings, level = self.readings, self.receiver.level(signal, values)
        if readings.phase is None:
            error = level - readings.amplitude
        else:
            turn = np.angle(signal) + self.receiver.phase_offset(values) - readings.phase
            turn = np.where(self.usable[len(level) :], turn, 0.0)
            error = np.concatenate(
                [level * np.cos(turn) - readings.amplitude, level * np.sin(turn)]
            )
        return np.where(self.limits, np.maximum(error, 0), error) if self._any_clipped else error

    @cached_property
    def limits(self) -> Flags:
        """The entries of the residual whose readings are clipped."""
        return np.tile(self.readings.clipped, self.channels)

    def smooth_shapes(self, values: Values, level: Floats) -> list[Floats]:
        """The bases of the discrepancy, with a row for each entry of the residual.

        With a phase, the observable's shapes are complex, and a last basis is a slow wander of the
        phase in the order of the readings, as a flexing cable gives. `level` is the model's.
        """
        bases = self.observable.smooth_shapes(self.antenna.currents(values), self.argument(values))
        readings = self.readings
        if readings.phase is None:
            return list(bases)
        turn = np.nan_to_num(readings.phase)[:, None]
        cosine, sine = np.cos(turn), np.sin(turn)
        rotated = [
            np.block([[cosine * one, sine * one], [-sine * one, cosine * one]]) for one in bases
        ]
        orders, when = np.arange(1, _WANDER_TERMS + 1), readings.order / readings.order.max()
        wander = level[:, None] * np.cos(np.pi * np.outer(when, orders)) / orders
        return [*rotated, np.vstack([np.zeros_like(wander), wander])]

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
        return float(
            np.hypot(self.antenna.accuracy.discrepancy, _GATE_DISCREPANCY if gated else 0.0)
        )

    def survey(self, values: Values) -> Survey:
        floor = float(np.sqrt(values[self.receiver.floor]))
        survey = self.observable.survey(self.antenna.currents(values), self.readings, values, floor)
        return replace(survey, poor_residual=survey.poor_residual * self.antenna.accuracy.leniency)
