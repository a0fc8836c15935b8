"""Starting values, so that the user needs none. benchmarks/fit_accuracy.py counts the misses."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.parameter import ALPHA, Values
from vantenna.fitting.objective import Objective, Whitener
from vantenna.fitting.problem import Problem
from vantenna.fitting.settings import FREEABLE
from vantenna.models.dataset import Dataset
from vantenna.models.readings import running_median

#: Trial mismatches m, for which the load is (1 + m)/(1 − m) times as stated: none, and two rings.
MISMATCHES = (0j, *(0.3 * 1j ** np.arange(0.5, 4)).tolist(), *(0.7 * 1j ** np.arange(4)).tolist())
#: Trial values of α, over the one that radiation alone gives.
_LOSSES = (1.0, 1.7, 3.0)
#: A free size is tried in steps that change the arm by this many wavelengths,
_SIZE_STEP = 0.15
#: with no more than this many trials in all.
_MOST_SIZES = 250
#: Before any covariance is learnt, a reading's error is this share of the peak,
_ROUGH_FLOOR = 0.02
#: plus this share of its level: a poor receiver's, with the closed form's error in it.
_ROUGH_SHARE = 0.05
#: The scale of Cauchy's loss, in those errors, so that outliers do not rank the starts.
_CAUCHY_SCALE = 3.0
#: A ranking descent stops when a step gains less than this share of its cost.
_ROUGH_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Start:
    """Values, and their cost under the rough weights."""

    problem: Problem
    values: Values
    cost: float


def _weigh(weights: Floats, residual: Floats) -> Floats:
    return (residual.T * weights).T


def _cauchy(squares: Floats) -> Floats:
    """Cauchy's loss and its slope. Its curvature is left out, as that makes steps overshoot."""
    return np.array([np.log1p(squares), 1 / (1 + squares), np.zeros_like(squares)])


def rough_weights(dataset: Dataset) -> Floats:
    """From the readings alone, so that the costs of different starts can be compared."""
    readings = dataset.readings
    level = np.minimum(running_median(readings.amplitude, 3), 1.0)
    weights = ~readings.suspect / (_ROUGH_FLOOR + _ROUGH_SHARE * level)
    return np.tile(weights, dataset.channels) * dataset.usable


class Ranking:
    """Finds and ranks the starts of one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @cached_property
    def _whiteners(self) -> list[Whitener]:
        return [partial(_weigh, rough_weights(one)) for one in self.problem.datasets]

    def rated(self, values: Values) -> Start:
        """A start at these values, with the receivers' scales solved for."""
        values, residuals = self.problem.calibrated(values)
        scaled = Objective(self.problem, self._whiteners, {}).whiten(residuals) / _CAUCHY_SCALE
        cost = _CAUCHY_SCALE**2 * float(np.log1p(scaled**2).sum())
        return Start(self.problem, values, cost if math.isfinite(cost) else math.inf)

    def with_mismatch(self, values: Values, mismatch: complex) -> Values:
        """The same values, but for those that set Γ."""
        values = self.problem.complete(values)
        for dataset in self.problem.datasets:
            values |= dataset.antenna.start(values, mismatch)
        return self.problem.complete(values)

    def terminations(self, values: Values) -> list[Start]:
        """These values with each trial mismatch, the best first."""
        return ranked([self.rated(self.with_mismatch(values, one)) for one in MISMATCHES])

    def losses(self, values: Values) -> list[Start]:
        """These values with each trial α, the best first."""
        return ranked([self.rated(values | {ALPHA: values[ALPHA] * one}) for one in _LOSSES])

    def located(self, seed: Values, count: int) -> list[Start]:
        """Starts at which each observable has found its own unknowns, the best first.

        The widest scan gives `count` starts. Each of the others then adds its best to those.
        """
        problem, seed = self.problem, self.problem.complete(seed)
        unknowns = {name: replace(one, value=seed[name]) for name, one in problem.unknowns.items()}
        found: list[Values] = [{}]
        for dataset in sorted(problem.datasets, key=lambda one: -one.readings.span):
            currents, extended = dataset.antenna.currents(seed), []
            for known in found:
                held = {n: replace(unknowns[n], value=x, vary=False) for n, x in known.items()}
                more = dataset.observable.locate(currents, dataset.readings, unknowns | held, count)
                extended += [one | known for one in more[: 1 if known else None]]
            found = extended
        return ranked([self.rated(seed | one) for one in found])

    def descended(self, values: Values) -> Start:
        """The minimum of the rough cost that lies downhill of these values."""
        problem = self.problem.refreshed(values)
        objective = Objective(problem, self._whiteners, problem.priors(values))
        options = {"loss": _cauchy, "f_scale": _CAUCHY_SCALE, "ftol": _ROUGH_TOLERANCE}
        return Start(problem, *objective.descend(values, **options))

    def rephased(self, values: Values) -> Values:
        """These values with each phase, such as an echo's, turned to its best in turn."""
        best, receivers = self.rated(values), [one.receiver for one in self.problem.datasets]
        for name in self.problem.free:
            unknown = self.problem.unknowns[name]
            is_solved = any(name in receiver.names for receiver in receivers)
            if unknown.turns and not unknown.parameter.label and not is_solved:
                best = self._turned(best, name)
        return best.values

    def _turned(self, start: Start, name: str) -> Start:
        """With the best value of one phase. The cost is nearly a sinusoid of it."""

        def by(degrees: float) -> Start:
            return self.rated(start.values | {name: start.values[name] + degrees})

        ahead, behind, opposite = by(90), by(-90), by(180)
        least = math.atan2(behind.cost - ahead.cost, opposite.cost - start.cost)
        return ranked([start, ahead, behind, opposite, by(math.degrees(least))])[0]

    def other_currents(self, values: Values) -> list[Values]:
        """These values with strong reflections, and with much less and much more loss."""
        losses = [values | {ALPHA: values[ALPHA] * factor} for factor in (0.2, 3.0)]
        return [*(self.with_mismatch(values, one) for one in MISMATCHES[-4:]), *losses]


def ranked(starts: Sequence[Start]) -> list[Start]:
    return sorted(starts, key=lambda start: start.cost)


def trial_sizes(
    low: float, high: float, wavelengths: float, most: int = _MOST_SIZES
) -> list[float]:
    """Values of a size from `low` to `high`, for arms that are at most so many wavelengths long."""
    count = min(int(math.log(high / low) * wavelengths / _SIZE_STEP) + 2, most)
    return np.geomspace(low, high, count).tolist()


def size_seeds(problem: Problem) -> list[Values]:
    """The stated sizes, and a grid over those that the user has freed."""
    stated = problem.complete({})
    names = [name for name in FREEABLE if name in problem.free]
    if not names:
        return [stated]
    arm = problem.datasets[0].antenna.currents(stated).arm
    wavelengths, most = arm.wavenumber * arm.length / (2 * math.pi), _MOST_SIZES ** (1 / len(names))
    bounds = [(problem.unknowns[name].low, problem.unknowns[name].high) for name in names]
    grid = itertools.product(*(trial_sizes(*ends, wavelengths, int(most)) for ends in bounds))
    return [stated, *(stated | dict(zip(names, point, strict=True)) for point in grid)]
