"""An echo: the antenna's own pattern again, turned to the wall's bearing."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from vantenna.core.arrays import DB_PER_NEPER, Complexes, Floats, to_db, wrap_degrees
from vantenna.core.parameter import Parameter, Unknown, Values, numbered
from vantenna.models.effects.base import Effect, Linearised, Start
from vantenna.models.pattern import DISTANCE, PIVOT
from vantenna.models.radiation import Signal
from vantenna.models.seams import Currents

_LEVEL = Parameter("echo_level_db", "Echo", "dB", "Echo", (-70, -2), (-200, 0), useless_width=20)
_BEARING = Parameter("echo_bearing_deg", "bearing", "°", "Echo's bearing", possible=(-720, 720),
                     useless_width=60, minor=True)  # fmt: skip
#: The direct path's length over the echoes', on which the curvature of their wavefront depends.
_CURVATURE = Parameter("echo_curvature", bounds=(0.001, 1))
#: An unstated pivot is sought between these shares of the arm,
_PIVOTS = (-0.1, 0.8)
#: in steps that turn an echo's phase by this many radians at most.
_PIVOT_STEP = 1.5
#: Bearings are sought in steps of this many radians of the pattern's finest harmonic.
_BEARING_STEP = 1.0
#: The bearings at which every pivot is tried. The best of them become starts.
_REFINED = 4
#: The correlation with the direct wave from which an echo cannot be told from it.
_MOST_ALIKE = 0.9


def with_echo(signal: Signal, factor: complex, bearing: float) -> Signal:
    """A signal referred to the pivot, plus `factor` times itself `bearing` radians further on."""
    return lambda psi: signal(psi) + factor * signal(psi - bearing)


def _regress(fit: Linearised, echoes: Complexes) -> tuple[Floats, Complexes]:
    """For each row as an echo: the fall in χ², and its complex factor.

    With the phase it is linear. A level is not linear in an echo as strong as the direct wave,
    as it is in the rear lobes. So the echo's own power is a third term, and also tells its size.
    """
    if fit.has_phase:
        fall, factors = fit.regress_signals(np.stack([echoes, 1j * echoes], axis=1))
        return fall, np.asarray(factors @ [1, 1j], dtype=complex)
    own_power = np.abs(echoes) ** 2 / (2 * fit.signal(fit.psi).conj() + 1e-30)
    fall, factors = fit.regress_signals(np.stack([echoes, 1j * echoes, own_power], axis=1))
    factor, square = factors[:, 0] + 1j * factors[:, 1], factors[:, 2]
    size = np.abs(factor) + 1e-9
    likely = np.sqrt(size * np.sqrt(np.clip(square, size**2, 9 * size**2)))
    return np.where(square > 0, fall, fall / 2), np.asarray(factor / size * likely, dtype=complex)


class Echo(Effect):
    cause = "echo"
    # Any more, and their levels can be made to fit any pattern.
    most = 4
    most_with_phase = 8
    trials = 100
    PARAMETERS: ClassVar = {_LEVEL: -70.0, _BEARING: 90.0, Parameter("echo_phase_deg"): 0.0}

    def unknowns(self) -> Sequence[Unknown]:
        curvature = _CURVATURE.unknown(0.5, number=self.turntable.number)
        return [*super().unknowns(), self.turntable.pivot(), replace(curvature, prior=0.5)]

    def by_longer_path(self, signal: Signal, currents: Currents, values: Values) -> Signal:
        """The signal with the flatter wavefront that an echo has."""
        table = self.turntable
        if (name := table.name(DISTANCE)) not in values:
            return signal
        further = values[name] / values[numbered(_CURVATURE.name, table.number)]
        near, far = table.signal(currents, values), table.signal(currents, values | {name: further})
        return far if signal is near else lambda psi: signal(psi) - near(psi) + far(psi)

    def apply(self, signal: Signal, currents: Currents, values: Values) -> Signal:
        level, bearing, phase = self.own(values)
        factor = cmath.exp(complex(level / DB_PER_NEPER, math.radians(phase)))
        echoed = self.by_longer_path(signal, currents, values)
        return lambda psi: signal(psi) + factor * echoed(psi - math.radians(bearing))

    def possible_pivots(self, currents: Currents) -> Floats:
        """The stated pivot, or those that are to be tried, in metres."""
        table, k = self.turntable, currents.arm.wavenumber
        if table.range.pivot is not None:
            return np.array([table.range.pivot])
        low, high = (share * table.reach for share in _PIVOTS)
        return np.linspace(low, high, 4 + int(2 * k * (high - low) / _PIVOT_STEP))

    def bearing_steps(self, currents: Currents) -> int:
        """How many bearings are to be tried in a turn."""
        harmonics = currents.arm.wavenumber * self.turntable.reach + 8
        return math.ceil(2 * math.pi * harmonics / _BEARING_STEP)

    def least_separation(self, currents: Currents) -> float:
        """Half a lobe, in radians. An echo any nearer the direct path can mimic anything."""
        return math.pi / (currents.arm.wavenumber * currents.wires.length)

    def _pivots(self, fit: Linearised) -> Floats:
        """Only the first echo of a far-field pattern shows the pivot. It is known otherwise."""
        sight = self.turntable.sight(fit.currents, fit.values)
        if self.number > 1 or fit.has_phase or sight.distance < math.inf:
            return np.array([sight.pivot])
        return self.possible_pivots(fit.currents)

    def starts(self, fit: Linearised) -> list[Start]:
        """Every bearing for a few pivots, and then every pivot for a few bearings."""
        name, psi, k = self.turntable.name(PIVOT), fit.psi, fit.currents.arm.wavenumber
        count = self.bearing_steps(fit.currents)
        bearings = np.linspace(-math.pi, math.pi, count, endpoint=False)[:, None]
        grid = np.linspace(-math.pi, math.pi, 4 * count, endpoint=False)
        echoed = self.by_longer_path(fit.signal, fit.currents, fit.values)
        turned = np.interp(psi - bearings, grid, echoed(grid), period=2 * math.pi)
        path = k * (np.cos(psi) - np.cos(psi - bearings))

        def regress(rows: NDArray[np.intp] | slice, pivot: Floats) -> tuple[Floats, Complexes]:
            return _regress(
                fit, turned[rows] * np.exp(1j * (pivot - fit.values[name]) * path[rows])
            )

        pivots = self._pivots(fit)
        few = pivots[len(pivots) // 8 :: max(len(pivots) // 4, 1)]
        falls = np.max([regress(slice(None), pivot)[0] for pivot in few], axis=0)
        falls[np.abs(bearings[:, 0]) < self.least_separation(fit.currents)] = 0.0
        peaks = np.flatnonzero(falls >= np.maximum(np.roll(falls, 1), np.roll(falls, -1)))
        starts = []
        for peak in peaks[np.argsort(-falls[peaks])[:_REFINED]]:
            rows = np.tile(np.arange(peak - 1, peak + 2) % count, len(pivots))
            pivot = np.repeat(pivots, 3)
            fall, factor = regress(rows, pivot[:, None])
            i = int(fall.argmax())
            level, phase = float(to_db(factor[i])), math.degrees(cmath.phase(factor[i]))
            numbers = level, math.degrees(bearings[rows[i], 0]), phase, float(pivot[i])
            values = dict(zip([*self.names, name], numbers, strict=True))
            starts.append((float(fall[i]), values))
        return sorted(starts, key=lambda start: -start[0])

    def is_plausible(self, currents: Currents, values: Values) -> bool:
        """A near copy of the direct wave, as from behind a dipole, can mimic anything."""
        bearing = math.radians(wrap_degrees(values[self.names[1]]))
        signal, psi = self.turntable.signal(currents, values), self.turntable.grid(currents)
        direct, echoed = signal(psi), signal(psi - bearing)
        is_copy = abs(np.vdot(direct, echoed)) > _MOST_ALIKE * np.vdot(direct, direct).real
        return abs(bearing) > self.least_separation(currents) and not is_copy

    def describe(self, currents: Currents, values: Values) -> str:
        level, bearing, _ = self.own(values)
        return (
            f"is asymmetric: it holds an echo of {level:.0f} dB, which was fitted too. The V "
            f"points at its source when turned {wrap_degrees(bearing):+.0f}° from boresight: hang "
            "absorber there."
        )
