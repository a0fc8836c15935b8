"""All of a room's echoes at once, from a pattern's levels alone.

Strong echoes cannot be found one at a time, since α, Z_C and Δ bend to suit the first and then hide
the rest. Here the antenna stays near a guess, so that the complex signal is linear in everything:

    S(ψ) = direct wave + Σ small changes of the antenna + Σ cᵢ echo(ψ − bearingᵢ)

A beam search adds echoes to the likeliest rooms so far, and then replaces each in turn.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vantenna.core.arrays import Floats, to_db
from vantenna.core.parameter import Values
from vantenna.models.dataset import Dataset
from vantenna.models.effects.echo import Echo
from vantenna.models.pattern import DISTANCE, PIVOT
from vantenna.models.readings import Readings

# Single precision is ample for a start, and twice as quick.
_Signals = NDArray[np.complex64]
_Indices = NDArray[np.intp]

#: Steps of bearing for arms of about 11 λ. The search's time goes as the cube of their length.
_MOST_BEARINGS = 500
#: The rooms that are kept at each step, and the bearings that are added to each.
_BEAM = 40
_BRANCHES = 4
#: The complex factors that are tried for an echo: eight phases each of −22 and −14 dB.
_FACTORS = np.outer([0.08, 0.2], np.exp(0.25j * np.pi * np.arange(8))).astype(np.complex64).ravel()
#: For each factor c, what multiplies |S|², |E|² and the two parts of S*E in |S + cE|².
_POWER_FACTORS = np.column_stack(
    [abs(_FACTORS) ** 0, abs(_FACTORS) ** 2, 2 * _FACTORS.real, -2 * _FACTORS.imag]
)
#: The fewest readings that are used for each step of bearing: two to the pattern's finest ripple.
_READINGS_PER_STEP = 0.5
#: Samples of an echo's pattern to each step of bearing. The nearest is then within 3 % of it.
_OVERSAMPLING = 16
#: Gauss-Newton steps in which a room's factors are fitted to the levels.
_STEPS = 4
#: Prior standard deviations, over the direct wave: of each change of the antenna, of an echo, and
#: of the term that turns an echo off its step of bearing.
_CHANGE_SPREAD = 0.1
_ECHO_SPREAD = 0.3
_TURN_SPREAD = 0.1
#: The terms of one echo: its real and imaginary parts, and those of its slope with bearing.
_TERMS = 4


@dataclass(frozen=True)
class Room:
    """A start for the fit."""

    #: The guess, with its pivot and as the echoes change it.
    values: Values
    #: Each echo's level in dB, and its bearing and phase in degrees; the strongest first.
    echoes: Sequence[tuple[float, float, float]]


@dataclass(frozen=True, eq=False)
class _Placed:
    """The guess at one pivot, on the scale of the readings."""

    values: Values
    #: The direct wave at each reading, and below it a row for each change of the antenna.
    direct: _Signals
    #: The change of an unknown that each of those rows stands for.
    changes: Values
    #: An echo from straight ahead, at even steps of the table's angle from zero.
    echo: _Signals


def _placed(
    dataset: Dataset, values: Values, free: Sequence[str], echo: Echo, steps: int
) -> _Placed:
    signal, amplitude = dataset.predict(values), dataset.readings.amplitude
    scale = float(np.abs(signal) @ amplitude / np.vdot(signal, signal).real)
    rows, changes = [signal], {}
    for name in free:
        step = 1e-6 * (abs(values[name]) + 1)
        slope = (dataset.predict(values | {name: values[name] + step}) - signal) / step
        changes[name] = float(np.linalg.norm(signal) / (np.linalg.norm(slope) + 1e-30))
        rows.append(slope * changes[name])
    angles = dataset.observable.argument(np.linspace(0, 2 * math.pi, steps, endpoint=False), values)
    usual = {unknown.name: unknown.value for unknown in echo.unknowns()} | values
    echoed = echo.by_longer_path(dataset.signal(values), dataset.antenna.currents(values), usual)
    direct, turned = (np.asarray(scale * x, np.complex64) for x in (np.array(rows), echoed(angles)))
    return _Placed(values, direct, changes, turned)


@dataclass(frozen=True, eq=False)
class _Rooms:
    """Many rooms with equally many echoes, one to a row."""

    #: Which placed guess each has, and its echoes' bearings in steps.
    placed: _Indices
    bearings: _Indices
    #: The real factor on each row of the direct wave, and then on each term of each echo.
    factors: NDArray[np.float32]

    def __getitem__(self, rows: _Indices) -> "_Rooms":
        return _Rooms(self.placed[rows], self.bearings[rows], self.factors[rows])

    def __add__(self, other: "_Rooms") -> "_Rooms":
        return _Rooms(
            np.concatenate([self.placed, other.placed]),
            np.concatenate([self.bearings, other.bearings]),
            np.concatenate([self.factors, other.factors]),
        )


class _BeamSearch:
    """The signals of every placed guess and bearing, weighted as the readings are."""

    def __init__(self, placed: Sequence[_Placed], readings: Readings, weights: Floats) -> None:
        count = len(placed[0].echo)
        every = max(int(len(readings.x) * _OVERSAMPLING / (_READINGS_PER_STEP * count)), 1)
        self._weights = weights[::every].astype(np.float32)
        self._levels = readings.amplitude[::every].astype(np.float32) * self._weights
        self._direct = np.array([one.direct[:, ::every] for one in placed]) * self._weights
        self._changes = self._direct.shape[1]
        self._echoes = np.array([one.echo for one in placed])
        nearest = np.rint(readings.x[::every] / (2 * math.pi) * count).astype(np.intp)
        #: The sample of an echo that each reading meets, with a row for each bearing.
        self._samples = (nearest - np.arange(0, count, _OVERSAMPLING)[:, None]) % count

    def _echo(self, placed: _Indices, bearings: _Indices) -> _Signals:
        samples = (
            self._samples[bearings % len(self._samples)] + placed[..., None] * self._echoes.shape[1]
        )
        return np.asarray(self._echoes.take(samples) * self._weights)

    def _terms(self, rooms: _Rooms) -> _Signals:
        """What each factor multiplies: an array of room by factor by reading."""
        before, at, after = (
            self._echo(rooms.placed[:, None], rooms.bearings + i) for i in (-1, 0, 1)
        )
        slope = (after - before) / 2
        echoes = np.stack([at, 1j * at, slope, 1j * slope], axis=2)
        shape = len(at), _TERMS * at.shape[1], len(self._levels)
        return np.concatenate([self._direct[rooms.placed], echoes.reshape(shape)], axis=1)

    def empty(self) -> _Rooms:
        """Each placed guess with no echo."""
        count = len(self._direct)
        factors = np.tile(np.eye(1, self._changes, dtype=np.float32), (count, 1))
        return _Rooms(np.arange(count), np.zeros((count, 0), np.intp), factors)

    def with_one_more(self, rooms: _Rooms, bearings: _Indices) -> _Rooms:
        """Each room with an echo added, at each of the few of these bearings that suit it best."""
        signals, found = (rooms.factors[:, None] @ self._terms(rooms))[:, 0], []
        for row, signal in enumerate(signals):
            echoes = self._echo(rooms.placed[row, None], bearings)
            cross, powers = signal.conj() * echoes, (np.abs(signal) ** 2, np.abs(echoes) ** 2)
            terms = np.array(np.broadcast_arrays(*powers, cross.real, cross.imag))
            errors = np.sqrt(np.abs(np.tensordot(_POWER_FACTORS, terms, 1))) - self._levels
            costs = np.einsum("fbr,fbr->fb", errors, errors)
            least = costs.min(axis=0)
            minima = np.flatnonzero(least <= np.minimum(np.roll(least, 1), np.roll(least, -1)))
            best = minima[np.argsort(least[minima])[:_BRANCHES]]
            found += [(row, i, costs[:, i].argmin()) for i in best]
        rows, places, factors = np.array(found).T
        parents, added = rooms[rows], np.zeros((len(rows), _TERMS), np.float32)
        added[:, 0], added[:, 1] = _FACTORS[factors].real, _FACTORS[factors].imag
        more = np.column_stack([parents.bearings, bearings[places]])
        return _Rooms(parents.placed, more, np.hstack([parents.factors, added]))

    def with_oldest(self, rooms: _Rooms, last: bool) -> _Rooms:
        """The same rooms with their oldest echo put last, or else left out."""
        antenna, echoes = np.hsplit(rooms.factors, [self._changes])
        bearings, echoes = np.roll(rooms.bearings, -1, axis=1), np.roll(echoes, -_TERMS, axis=1)
        if not last:
            bearings, echoes = bearings[:, :-1], echoes[:, :-_TERMS]
        return _Rooms(rooms.placed, bearings, np.hstack([antenna, echoes]))

    def _prior(self, echoes: int) -> NDArray[np.float32]:
        """One over the prior variance of each factor. The first, a scale, is free."""
        of_echo = [_ECHO_SPREAD, _ECHO_SPREAD, _TURN_SPREAD, _TURN_SPREAD]
        spreads = [math.inf, *[_CHANGE_SPREAD] * (self._changes - 1), *of_echo * echoes]
        return np.array(spreads, np.float32) ** -2

    def likeliest(self, rooms: _Rooms) -> _Rooms:
        """The best of these rooms that differ, with their factors fitted; the best first."""
        prior = self._prior(rooms.bearings.shape[1])
        terms, factors = self._terms(rooms), rooms.factors
        for _ in range(_STEPS):
            signal = factors[:, None] @ terms
            level = np.abs(signal) + 1e-9
            slopes = (terms * (signal.conj() / level)).real
            gradient = slopes @ (level - self._levels).swapaxes(1, 2) + (prior * factors)[..., None]
            curvature = slopes @ slopes.swapaxes(1, 2) + np.diag(prior + 1e-3)
            factors = factors - np.linalg.solve(curvature, gradient)[..., 0]
        errors = np.abs(factors[:, None] @ terms)[:, 0] - self._levels
        order = np.argsort(np.sum(errors**2, axis=1) + factors**2 @ prior)
        # Rooms whose bearings are within a step or so are the same room.
        places = np.column_stack([rooms.placed, np.sort(rooms.bearings // 2)])[order]
        first = np.sort(np.unique(places, axis=0, return_index=True)[1])
        return replace(rooms, factors=factors)[order[first[:_BEAM]]]


def _room(placed: _Placed, bearings: _Indices, factors: Floats, step: float, distance: str) -> Room:
    """One row of `_Rooms` in the units of the fit. `step` is that of the bearings, in radians."""
    values, factors = dict(placed.values), factors / factors[0]
    for (name, change), factor in zip(placed.changes.items(), factors[1:].tolist(), strict=False):
        if name == distance:  # the field is linear in one over it
            values[name] /= max(1 - change * factor / values[name], 0.1)
        else:
            values[name] += change * factor
    echoes, pairs = [], factors[-_TERMS * len(bearings) :].view(complex).reshape(-1, 2)
    for bearing, (factor, slope) in zip(bearings.tolist(), pairs.tolist(), strict=True):
        turned = step * (bearing + min(max((slope / factor).real, -2), 2))
        echoes.append(
            (float(to_db(factor)), math.degrees(turned), math.degrees(cmath.phase(factor)))
        )
    return Room(values, sorted(echoes, reverse=True))


def search_room(
    dataset: Dataset, guess: Values, free: Sequence[str], echoes: Sequence[Echo], weights: Floats
) -> list[Room]:
    """The rooms that follow a pattern's levels best, the best first.

    There are none for an antenna too small to tell bearings apart, or too large to search.

    Parameters
    ----------
    dataset
        The pattern, without echoes.
    guess
        Values that are about right, but for the pivot.
    free
        The unknowns that may change a little.
    echoes
        Those that are sought.
    weights
        One over each reading's error.
    """
    echo, currents, readings = echoes[0], dataset.antenna.currents(guess), dataset.readings
    pivot, distance = (echo.turntable.name(parameter) for parameter in (PIVOT, DISTANCE))
    steps = echo.bearing_steps(currents)
    step, bearings = 2 * math.pi / steps, np.arange(steps) - steps // 2
    bearings = bearings[np.abs(bearings * step) > echo.least_separation(currents)]
    if not 0 < len(bearings) <= _MOST_BEARINGS:
        return []
    placed = [
        _placed(dataset, guess | {pivot: metres}, free, echo, _OVERSAMPLING * steps)
        for metres in echo.possible_pivots(currents).tolist()
    ]
    search = _BeamSearch(placed, readings, weights)
    rooms = search.empty()
    for _ in echoes:
        rooms = search.likeliest(search.with_one_more(rooms, bearings))
    for _ in echoes:
        replaced = search.with_one_more(search.with_oldest(rooms, last=False), bearings)
        rooms = search.likeliest(search.with_oldest(rooms, last=True) + replaced)
    return [
        _room(placed[i], bearings, factors.astype(float), step, distance)
        for i, bearings, factors in zip(rooms.placed, rooms.bearings, rooms.factors, strict=True)
    ]
