"""One echo: the antenna's own pattern again, turned to the wall's bearing."""

import cmath
import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Complexes, Floats, to_db, wrap_degrees
from vantenna.core.parameter import Parameter, Unknown, Values, numbered
from vantenna.models.faults.base import Fault, Guess, Scene
from vantenna.models.pattern import PIVOT
from vantenna.models.seams import Currents, Observable, Signal

_LEVEL = Parameter("echo_level_db", "Echo", "dB", "Echo", (-70, -2), useless_width=20)
_BEARING = Parameter(
    "echo_bearing_deg", "bearing", "°", "Echo's bearing", useless_width=60, minor=True
)
#: Radians from the direct path within which a second one only shifts the whole pattern.
_NEAREST = 0.15
#: dB. A feed with no balun can pass for a stronger echo than this; few walls give one.
_STRONGEST = -10.0
# The search for one. These are judgements; benchmarks/fit_on_ranges.py counts what it finds.
#: Pivots are tried between these parts of the arm, so many to a wavelength, and at most so many.
_PIVOTS, _PIVOTS_A_WAVE, _MOST_PIVOTS = (-0.1, 0.8), 8, 100
#: The pattern is sampled this much more finely than the bearings that are tried.
_FINER = 6
#: So many bearings are refined. So many are kept, if they promise this part of the best one's.
_REFINED, _KEPT, _AS_PROMISING = 5, 3, 0.6


def with_echo(signal: Signal, factor: complex, bearing: float) -> Signal:
    """A signal referred to the pivot, plus `factor` times itself `bearing` radians further on."""

    def echoed(psi: Floats) -> Complexes:
        both = signal(np.concatenate([psi, psi - bearing]))
        return both[: len(psi)] + factor * both[len(psi) :]

    return echoed


class Echo(Fault):
    cause = "echo"
    symmetric = False
    most = 4
    PARAMETERS: ClassVar = {_LEVEL: -25.0, _BEARING: 90.0, Parameter("echo_phase_deg"): 0.0}

    def unknowns(self) -> Sequence[Unknown]:
        return [*super().unknowns(), self.turntable.pivot()]

    def _match(self, scene: Scene, echoes: Complexes) -> tuple[Floats, Complexes]:
        """How well each row would explain the residual as an echo, and its complex factor."""
        crossed = 2 * echoes.conj() * scene.wave
        terms = np.stack([crossed.real, crossed.imag, np.abs(echoes) ** 2], axis=1)
        share, (real, imag, square) = (found.T for found in scene.explains(terms))
        size = np.hypot(real, imag) + 1e-9
        # The power of an echo's own lobe tells its size even where the phase is missed.
        likely = np.sqrt(size * np.sqrt(np.clip(square, size**2, 9 * size**2)))
        return share * np.where(square > 0, 1.0, 0.5), (real + 1j * imag) / size * likely

    def guesses(self, scene: Scene) -> list[Guess]:
        """Every bearing for a few pivots, then every pivot for a few bearings."""
        table, name, psi = self.turntable, self.turntable.name(PIVOT), scene.psi
        signal, waves = table.signal(scene.currents, scene.values), table.reach / table.wavelength
        now, k = table.sight(scene.values).pivot, scene.currents.wavenumber
        pivots = (
            np.linspace(*_PIVOTS, min(4 + int(_PIVOTS_A_WAVE * waves), _MOST_PIVOTS)) * table.reach
        )
        pivots = np.array([now]) if name in scene.values else pivots

        def moved(echoes: Complexes, bearing: Floats, pivot: Floats) -> Complexes:
            return echoes * np.exp(1j * k * (pivot - now) * (np.cos(psi) - np.cos(psi - bearing)))

        cells = min(8 * math.ceil(3 * waves + 4), 360)  # about four bearings to a lobe
        grid = np.linspace(-math.pi, math.pi, _FINER * cells, endpoint=False)
        bearings = grid[::_FINER, None]
        nearest = np.rint((psi - bearings + math.pi) * len(grid) / (2 * math.pi)).astype(int)
        turned = signal(grid)[nearest % len(grid)]
        coarse = pivots[len(pivots) // 8 :: max(len(pivots) // 4, 1)]
        shares = [self._match(scene, moved(turned, bearings, one))[0] for one in coarse]
        promise = np.max(shares, axis=0)
        promise[np.abs(bearings[:, 0]) < _NEAREST] = 0.0
        peaks = np.flatnonzero(promise >= np.maximum(np.roll(promise, 1), np.roll(promise, -1)))
        found = []
        for peak in peaks[np.argsort(-promise[peaks])[:_REFINED]]:
            beside = np.arange(peak - 1, peak + 2) % cells
            rows, pivot = np.tile(beside, len(pivots)), np.repeat(pivots, len(beside))
            share, factor = self._match(scene, moved(turned[rows], bearings[rows], pivot[:, None]))
            i = int(share.argmax())
            numbers = (
                float(to_db(factor[i])),
                math.degrees(bearings[rows[i], 0]),
                math.degrees(cmath.phase(factor[i])),
            )
            values = dict(zip(self.names, numbers, strict=True))
            found.append((float(share[i]), values | {name: float(pivot[i])}))
        found.sort(key=lambda guess: -guess[0])
        return [guess for guess in found[:_KEPT] if guess[0] >= _AS_PROMISING * found[0][0]]

    def is_plausible(self, values: Values) -> bool:
        """Two paths within a lobe of each other can cancel, and so mimic anything."""
        others = [values.get(numbered(_BEARING.name, n)) for n in range(1, self.number)]
        least = math.degrees(max(self.turntable.wavelength / self.turntable.reach / 2, _NEAREST))
        gaps = [wrap_degrees(values[self.names[1]] - b) for b in (0.0, *others) if b is not None]
        return min(map(abs, gaps)) > least

    def is_far_fetched(self, values: Values) -> bool:
        return values[self.names[0]] > _STRONGEST

    def describe(self, values: Values) -> str:
        level, bearing, _ = self.own(values)
        return (
            f"is asymmetric: it holds an echo of {level:.0f} dB, which was fitted too. The V "
            f"points at its source when turned {wrap_degrees(bearing):+.0f}° from boresight: hang "
            "absorber there."
        )

    def apply(
        self, signal: Signal, currents: Currents, observable: Observable, values: Values
    ) -> Signal:
        level, bearing, phase = self.own(values)
        factor = cmath.exp(complex(level / DB_PER_NEPER, math.radians(phase)))
        direct, turn = observable.signal(currents, values), math.radians(bearing)
        return lambda psi: signal(psi) + factor * direct(psi - turn)
