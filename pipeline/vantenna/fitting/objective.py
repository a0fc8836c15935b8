"""Weighted residuals and their Jacobian. Nothing here changes a parameter or a weight."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfcx, log_ndtr

from vantenna.core.arrays import Complexes, Floats, wrap
from vantenna.core.parameter import Values
from vantenna.fitting.problem import Part, Problem
from vantenna.fitting.sides import sided

#: A current this small, as at the very tip, has no phase.
_NO_PHASE = 1e-4


@dataclass(frozen=True, eq=False)
class Channel:
    """One data set's amplitudes, or its phases, against the model."""

    part: Part
    is_phase: bool
    #: The model's amplitude, floor included.
    level: Floats
    #: Model less reading: amplitude on the series' scale, or radians.
    error: Floats
    #: The error's derivative by each unknown of the table, one to a row.
    slopes: Floats

    @property
    def distance(self) -> Floats:
        """The error on the amplitude's scale: a phase error is a distance across the phasor."""
        return self.error * self.level if self.is_phase else self.error


def predict(
    problem: Problem, part: Part, values: Values, x: Floats, with_phase: bool
) -> tuple[Complexes, Floats, Floats, Floats | None]:
    """The signal and the level read at x, and the slopes of level and phase by every unknown."""
    index, receiver = problem.table.index, part.receiver
    wave, by_name = problem.wave_slopes(part, values, x)
    rows, power = [index[name] for name in by_name], wave.real**2 + wave.imag**2
    level, per_power = receiver.read(power, values)
    turned = np.array(list(by_name.values())).reshape(-1, len(x)) * wave.conj()

    slopes = np.zeros((len(index), len(level)))
    slopes[rows] = turned.real * per_power
    slopes[index[receiver.scale]] = power * per_power
    slopes[index[receiver.floor]] = 0.5 / level
    if not with_phase:
        return wave, level, slopes, None
    phase_slopes = np.zeros_like(slopes)
    phase_slopes[rows] = turned.imag / np.maximum(power, _NO_PHASE**2)
    phase_slopes[index[part.turn]] = math.pi / 180
    return wave, level, slopes, phase_slopes * (power > _NO_PHASE**2)


def _channels(problem: Problem, part: Part, values: Values) -> list[Channel]:
    series = part.series
    wave, level, slopes, by_phase = predict(
        problem, part, values, series.x, series.phase is not None
    )
    channels = [Channel(part, False, level, level - series.y, slopes)]
    if series.phase is not None and by_phase is not None:
        error = np.angle(wave) + math.radians(values[part.turn]) - part.phase_sign * series.phase
        error = np.nan_to_num(wrap(error)) * (np.abs(wave) > _NO_PHASE)
        channels.append(Channel(part, True, level, error, by_phase))
    return channels


def compare(problem: Problem, vector: Floats) -> list[Channel]:
    """Every channel of the problem, at these values."""
    values = problem.named(vector)
    return [channel for part in problem.parts for channel in _channels(problem, part, values)]


@dataclass(frozen=True, eq=False)
class Weight:
    """How much each error of a channel counts."""

    #: One over each reading's standard deviation; zero for a reading set aside.
    precision: Floats
    #: How many readings it takes to say one independent thing.
    redundancy: float = 1.0
    #: Each reading's opposite, where a fault that spoils the symmetry is being fitted.
    opposite: NDArray[np.intp] | None = None


def weigh(channel: Channel, weight: Weight) -> tuple[Floats, Floats]:
    """A channel's residuals, and their slopes by every unknown."""
    residual, factor = channel.error * weight.precision, weight.precision
    series = channel.part.series
    if series.any_clipped and not channel.is_phase:
        # A clipped reading says only "no higher": its residual squared is −2 ln P(lower).
        stuck = series.clipped & (factor > 0)
        z = np.maximum(residual[stuck], -8.0)
        residual[stuck] = deviance = np.sqrt(-2 * log_ndtr(-z))
        factor = factor.copy()
        factor[stuck] *= math.sqrt(2 / math.pi) / (erfcx(z / math.sqrt(2)) * deviance)
    share = weight.redundancy**-0.5
    residual, slopes = residual * share, channel.slopes * (factor * share)
    if weight.opposite is None:
        return residual, slopes
    return sided(residual, weight.opposite), sided(slopes, weight.opposite)


@dataclass(frozen=True, eq=False)
class Point:
    """The objective at one set of values."""

    vector: Floats
    channels: list[Channel]
    residual: Floats
    #: One row for each unknown of the table, fixed or not.
    jacobian: Floats
    cost: float


@dataclass(frozen=True, eq=False)
class Objective:
    problem: Problem
    weights: list[Weight]
    #: Residuals beyond this count less and less (Cauchy's loss); None for least squares.
    soften: float | None = None

    def at(self, vector: Floats, channels: list[Channel] | None = None) -> Point:
        """Evaluate, reusing the channels if these values have already been compared."""
        channels = channels or compare(self.problem, vector)
        weighed = [weigh(*pair) for pair in zip(channels, self.weights, strict=True)]
        residual = np.concatenate([pair[0] for pair in weighed])
        jacobian = np.concatenate([pair[1] for pair in weighed], axis=1)
        if self.soften is None:
            cost = float(residual @ residual)
        else:
            excess = (residual / self.soften) ** 2
            cost = self.soften**2 * float(np.log1p(excess).sum())
            damping = (1 + excess) ** -0.5
            residual, jacobian = residual * damping, jacobian * damping
        return Point(vector, channels, residual, jacobian, cost if cost >= 0 else math.inf)
