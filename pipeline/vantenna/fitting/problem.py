"""Data sets at one frequency, their shared unknowns, and what given values predict for each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Complexes, Floats
from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, DataSet, FitSettings
from vantenna.core.parameter import (
    ALPHA,
    APEX,
    ARM_LENGTH,
    DETUNING,
    VELOCITY,
    ZT,
    ZT_REACTANCE,
    Unknown,
    Unknowns,
    as_asked,
    boresight_name,
)
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.fitting.series import Series, percentile, prepare
from vantenna.models.terminations import FreeReflection, KnownLoad, Matched, Termination, Values
from vantenna.theory.current import Arm, arm_current
from vantenna.theory.field import v_field
from vantenna.theory.impedance import zc_schelkunoff
from vantenna.theory.slopes import arm_current_slopes, arm_field_slopes

#: Below this |sin βh_T| the resistor carries too little current to reveal Z_C.
NULL_BELOW = 0.4
#: The least floor power: −120 dB keeps the amplitude smooth through an exact null.
NO_FLOOR = 1e-12
_DEGREE = math.pi / 180
_GEOMETRY = (ARM_LENGTH, VELOCITY, DETUNING)


@dataclass(frozen=True, eq=False)
class Part:
    """One data set's share of the problem, with the names of its own unknowns."""

    series: Series
    termination: Termination
    #: The natural logarithm of the factor from the model to the readings.
    scale: str
    #: The floor's power.
    floor: str
    #: A pattern's boresight, or the offset of a current's phase; in degrees.
    turn: str
    phase_sign: int = 1


@dataclass(frozen=True, eq=False)
class Problem:
    frequency: float
    end_length: float
    zc_guess: float
    parts: tuple[Part, ...]
    table: Unknowns

    @property
    def wavelength(self) -> float:
        return SPEED_OF_LIGHT / self.frequency

    @property
    def patterns(self) -> list[Part]:
        return [part for part in self.parts if part.series.is_pattern]

    @property
    def currents(self) -> list[Part]:
        return [part for part in self.parts if not part.series.is_pattern]

    def named(self, vector: Floats) -> Values:
        return dict(zip(self.table.names, vector.tolist(), strict=True))

    def vector(self, values: Values) -> Floats:
        return self.table.clip(np.array([values[name] for name in self.table.names]))

    def electrical_length(self, values: Values) -> float:
        """The whole arm, end section included, in wavelengths."""
        return (values[ARM_LENGTH] + self.end_length) * values[DETUNING] / self.wavelength

    def arm(self, part: Part, values: Values) -> Arm:
        wavelength, velocity = self.wavelength / values[DETUNING], values[VELOCITY]
        k, alpha = 2 * math.pi / wavelength, values[ALPHA] / DB_PER_NEPER / wavelength
        waves = part.termination.waves(values, k / velocity * self.end_length)
        return Arm(k, values[ARM_LENGTH], self.end_length, alpha, velocity, *waves)

    def wave(self, part: Part, values: Values) -> Complexes:
        """The unscaled field or current at each reading."""
        arm, x = self.arm(part, values), part.series.x
        if part.series.is_pattern:
            return v_field(arm, values[APEX] * _DEGREE, x - values[part.turn] * _DEGREE)
        return arm_current(arm, x)

    def wave_slopes(self, part: Part, values: Values) -> tuple[Complexes, list[str], Complexes]:
        """`wave`, with the names of the unknowns that shape it and its derivative by each."""
        arm, x = self.arm(part, values), part.series.x
        names, slopes = [], []
        if part.series.is_pattern:
            psi, half = x - values[part.turn] * _DEGREE, values[APEX] * _DEGREE / 2
            both = arm_field_slopes(arm, np.concatenate([psi + half, psi - half]))
            one, other = both[:, : len(x)], both[:, len(x) :]
            rows = one - other
            names += [APEX, part.turn]
            slopes += [(one[4] + other[4]) * (_DEGREE / 2), rows[4] * -_DEGREE]
        else:
            rows = arm_current_slopes(arm, x)
        names.append(ALPHA)
        slopes.append(rows[1] * (arm.wavenumber / (2 * math.pi * DB_PER_NEPER)))
        for name, by_gamma, by_t in part.termination.slopes(values, arm.end_phase):
            names.append(name)
            slopes.append(by_gamma * rows[2] + by_t * rows[3])
        for name in filter(self.table.varies, _GEOMETRY):
            step = values[name] * 1e-5
            above, below = (
                self.wave(part, values | {name: values[name] + d}) for d in (step, -step)
            )
            names.append(name)
            slopes.append((above - below) / (2 * step))
        return rows[0], names, np.array(slopes)

    def with_unknown(self, name: str, **fields: float | bool) -> "Problem":
        return replace(self, table=self.table.changed(name, **fields))


def at_current_null(end_length: float, frequency: float, velocity_factor: float = 1.0) -> bool:
    """Whether the resistor sits too near a null of the end section's standing wave."""
    end_phase = 2 * math.pi * end_length * frequency / (SPEED_OF_LIGHT * velocity_factor)
    return abs(math.sin(end_phase)) < NULL_BELOW


def _terminations(
    datasets: Sequence[DataSet], end_length: float, settings: FitSettings
) -> list[Termination]:
    at_null = at_current_null(end_length, datasets[0].frequency, settings.fix.get(VELOCITY, 1.0))
    if settings.model == "eq21":
        halves = 2 * end_length * datasets[0].frequency / SPEED_OF_LIGHT
        if halves > 0.5 and abs(halves - round(halves)) < 0.01:
            raise InputError(
                "The eq21 model is infinite when end_length is a multiple of half a wavelength "
                "(Eq. 20 divides by sin βh_T). Use --model loaded."
            )
        return [Matched()] * len(datasets)
    loads = list(dict.fromkeys(dataset.load for dataset in datasets))
    known = [load for load in loads if load is not None]
    asked = {ZT, ZT_REACTANCE} & {*settings.fix, *settings.bounds}
    several = len(known) > 1 or bool(asked)

    def choose(load: complex | None) -> Termination:
        if at_null or load is None or (load == 0 and len(known) == 1):
            return FreeReflection(f"_{loads.index(load) + 1}" if len(loads) > 1 else "", at_null)
        return KnownLoad(load, several)

    return [choose(dataset.load) for dataset in datasets]


def _own_unknowns(part: Part) -> list[Unknown]:
    series = part.series
    # A current that never dips cannot tell a floor from a slower decay, and needs none.
    has_floor = series.is_pattern or np.mean(series.y < 0.15) > 0.1
    most = percentile(series.y, 75)
    return [
        Unknown(part.scale, 0.0, -30.0, 30.0),
        Unknown(part.floor, NO_FLOOR, NO_FLOOR, max(most**2, 1e-6), vary=bool(has_floor)),
        Unknown(part.turn, 0.0, vary=series.is_pattern or series.phase is not None),
    ]


def pose(antenna: Antenna, datasets: Sequence[DataSet], settings: FitSettings) -> Problem:
    """The problem of fitting data sets that share a frequency."""
    frequency, h = datasets[0].frequency, antenna.arm_length
    wavelength = SPEED_OF_LIGHT / frequency
    end_length = wavelength / 4 if antenna.end_length is None else antenna.end_length
    zc_guess = 650.0
    if antenna.wire_radius:
        zc_guess = min(max(0.7 * zc_schelkunoff(h, antenna.wire_radius, 1.2), 300.0), 1100.0)

    parts: list[Part] = []
    for number, termination in enumerate(_terminations(datasets, end_length, settings), start=1):
        series, turn = prepare(datasets[number - 1]), f"phase_offset_{number}_deg"
        if series.is_pattern:
            turn = boresight_name(1 + sum(part.series.is_pattern for part in parts))
        parts.append(Part(series, termination, f"log_scale_{number}", f"floor_{number}", turn))

    unknowns = [Unknown(APEX, 70.0, 2.0, 180.0)] * any(part.series.is_pattern for part in parts)
    unknowns.append(Unknown(ALPHA, min(max(2 * wavelength / h, 0.1), 1.2), 0.0, 8.0))
    unknowns += [unknown for part in parts for unknown in part.termination.unknowns(zc_guess)]
    unknowns += [unknown for part in parts for unknown in _own_unknowns(part)]
    unknowns += [
        Unknown(ARM_LENGTH, h, h / 1.5, h * 1.5, vary=False),
        Unknown(VELOCITY, 1.0, 0.6, 1.1, vary=False),
        Unknown(DETUNING, 1.0, vary=False),
    ]
    table = Unknowns(as_asked(unknown, settings) for unknown in dict.fromkeys(unknowns))
    return Problem(frequency, end_length, zc_guess, tuple(parts), table)
