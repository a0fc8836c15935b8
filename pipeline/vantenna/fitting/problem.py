"""Data sets at one frequency, their shared unknowns, and what given values predict for each."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes, Floats, wrap_degrees
from vantenna.core.experiment import DataSet, FitSettings
from vantenna.core.parameter import APEX, Unknown, Unknowns, Values
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.fitting.series import Series
from vantenna.fitting.settings import as_asked
from vantenna.models.closed_form import ClosedForm
from vantenna.models.geometry import electrical_length
from vantenna.models.pattern import Turntable
from vantenna.models.receiver import Receiver
from vantenna.models.seams import AntennaModel, Effect, Observable, Signal, Slopes
from vantenna.models.terminations import Termination

#: The step of a finite difference, as a part of the width between an unknown's bounds.
_STEP = 1e-7
#: Degrees by which Δ or a boresight must differ to be another reading of the data; a judgement.
OTHER_ANGLES = 3.0


@dataclass(frozen=True, eq=False)
class Part:
    """One data set, and the chain that predicts it."""

    series: Series
    antenna: AntennaModel
    observable: Observable
    receiver: Receiver
    effects: tuple[Effect, ...] = ()
    phase_sign: int = 1

    @cached_property
    def turn(self) -> str:
        return self.observable.turn

    @property
    def termination(self) -> Termination | None:
        """What sets Γ and T, in a closed-form model."""
        return self.antenna.termination if isinstance(self.antenna, ClosedForm) else None

    def unknowns(self) -> list[Unknown]:
        effects = [unknown for effect in self.effects for unknown in effect.unknowns()]
        return [
            *self.observable.unknowns(),
            *self.antenna.unknowns(),
            *effects,
            *self.receiver.unknowns(),
        ]

    def place(self, values: Values) -> Floats:
        """Each reading's angle from boresight, or its position."""
        return self.observable.place(self.series.x, values)

    def psi(self, values: Values) -> Floats | None:
        """The same, in a scan whose two sides can be compared."""
        return self.place(values) if self.series.rules.has_sides else None

    def signal(self, values: Values) -> Signal:
        currents = self.antenna.currents(values)
        signal = self.observable.signal(currents, values)
        for effect in self.effects:
            signal = effect.apply(signal, currents, self.observable, values)
        return signal

    def wave(self, values: Values, x: Floats | None = None) -> Complexes:
        """The unscaled signal at each reading, or at other angles or positions of its file."""
        return self.signal(values)(self.observable.place(self.series.x if x is None else x, values))

    def level(self, values: Values) -> Floats:
        """The amplitude that the receiver would read at each reading."""
        return self.receiver.read(np.abs(self.wave(values)) ** 2, values)[0]


@dataclass(frozen=True, eq=False)
class Problem:
    frequency: float
    parts: tuple[Part, ...]
    table: Unknowns
    settings: FitSettings

    @property
    def wavelength(self) -> float:
        return SPEED_OF_LIGHT / self.frequency

    @cached_property
    def patterns(self) -> dict[Part, Turntable]:
        """The parts that show Δ, and on which a range acts, each with its turntable."""
        return {p: p.observable for p in self.parts if isinstance(p.observable, Turntable)}

    @property
    def currents(self) -> list[Part]:
        return [part for part in self.parts if part not in self.patterns]

    @property
    def datasets(self) -> list[DataSet]:
        return [part.series.dataset for part in self.parts]

    def named(self, vector: Floats) -> Values:
        return dict(zip(self.table.names, vector.tolist(), strict=True))

    def vector(self, values: Values) -> Floats:
        """Values in the table's order and within its bounds; those left out are neutral."""
        return self.table.clip(np.array([values.get(u.name, u.value) for u in self.table.unknowns]))

    def electrical_length(self, values: Values) -> float:
        """The whole arm, end section included, in wavelengths."""
        return electrical_length(values, self.wavelength)

    def arm(self, values: Values) -> Arm:
        """The current of the first data set, in the terms of Eq. 2."""
        return self.parts[0].antenna.arm(values)

    def best_matched(self, values: Values) -> Part:
        """The data set whose resistor reflects least. Advice starts from it, whatever the order."""
        if len(self.parts) == 1:
            return self.parts[0]
        return min(
            self.parts,
            key=lambda p: (p.series.dataset.load is None, abs(p.antenna.arm(values).reflection)),
        )

    @cached_property
    def _steps(self) -> dict[Part, dict[str, float]]:
        """For each data set, the varying unknowns that shape its signal, each with its step."""
        own = {part: {u.name for u in part.unknowns()} for part in self.parts}
        shared = set(self.table.names).difference(*own.values())
        steps = self.named(_STEP / self.table.inverse_range)
        return {
            part: {
                name: steps[name]
                for name in filter(self.table.varies, self.table.names)
                if name in (names | shared) - {part.receiver.scale, part.receiver.floor}
            }
            for part, names in own.items()
        }

    def wave_slopes(self, part: Part, values: Values, x: Floats) -> Slopes:
        """`part.wave`, and its derivative by every varying unknown that shapes it."""
        fast = None if part.effects else part.observable.slopes(part.antenna, values, x)
        wave, slopes = fast or (part.wave(values, x), {})
        if steps := [item for item in self._steps[part].items() if item[0] not in slopes]:
            here = part.wave(values, x) if fast else wave
            for name, step in steps:
                slopes[name] = (part.wave(values | {name: values[name] + step}, x) - here) / step
        return wave, slopes

    def angles_apart(self, one: Floats, other: Floats) -> float:
        """The most that the apex angle or a boresight differs between two vectors, in degrees."""
        names = [APEX, *(part.turn for part in self.patterns)] if self.patterns else []
        rows = [self.table.index[name] for name in names]
        return float(np.abs(wrap_degrees((one - other)[rows])).max(initial=0.0))

    def with_parts(self, parts: Iterable[Part]) -> "Problem":
        """With other parts. The unknowns of their effects replace any of the same name."""
        parts = tuple(parts)
        gone = {u.name for part in self.parts for u in part.unknowns()}
        unknowns = {u.name: as_asked(u, self.settings) for part in parts for u in part.unknowns()}
        both = (*self.parts, *parts)
        effects = {u.name for part in both for effect in part.effects for u in effect.unknowns()}
        for unknown in self.table.unknowns:
            if unknown.name not in gone or unknown.name in unknowns.keys() - effects:
                unknowns[unknown.name] = unknown
        return Problem(self.frequency, parts, Unknowns(unknowns.values()), self.settings)

    def signed_as(self, other: "Problem") -> "Problem":
        """With each phase read in the convention that was found for the same data in `other`."""
        pairs = zip(self.parts, other.parts, strict=True)
        return replace(self, parts=tuple(replace(p, phase_sign=o.phase_sign) for p, o in pairs))

    def with_unknown(self, name: str, **fields: float | bool) -> "Problem":
        return replace(self, table=self.table.changed(name, **fields))
