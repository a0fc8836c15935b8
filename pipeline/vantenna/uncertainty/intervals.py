"""Step 4, intervals: the 95 % range of every unknown, and of all that follows from them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from vantenna.core.arrays import Floats, wrap_degrees
from vantenna.core.parameter import Values
from vantenna.core.result import Estimate
from vantenna.fitting.fit import Fit
from vantenna.fitting.problem import Problem
from vantenna.uncertainty.budget import half_width_matrices
from vantenna.uncertainty.profile import profile_end

#: Quantities that follow from a problem's values, by their names in a result.
Derive = Callable[[Problem, Values], Values]


class _Quantities:
    """A fit's unknowns and what follows from them, as differences from the fitted ones."""

    def __init__(self, fit: Fit, derive: Derive) -> None:
        self.fit, self._derive = fit, derive
        self.fitted = fit.values | derive(fit.problem, fit.values)
        self.names = list(self.fitted)

    def turns(self, name: str) -> bool:
        """Whether a quantity is an angle in degrees that goes round."""
        unknown = self.fit.problem.unknowns.get(name)
        return unknown.turns if unknown else name.endswith("phase_deg")

    def difference(self, name: str, value: float) -> float:
        change = value - self.fitted[name]
        return wrap_degrees(change) if abs(change) > 180 and self.turns(name) else change

    def change(self, problem: Problem, values: Values) -> Floats:
        found = self.fitted | values | self._derive(problem, values)
        return np.array([self.difference(name, found[name]) for name in self.names])

    def gradient(self) -> Floats:
        """By the free unknowns, in columns. Only the antenna's own change what follows."""
        problem, values = self.fit.problem, self.fit.values
        of_antenna = {
            one.name for dataset in problem.datasets for one in dataset.antenna.unknowns()
        }
        gradient = np.zeros((len(self.names), len(problem.free)))
        for column, name in enumerate(problem.free):
            if name in of_antenna:
                step = 100 * problem.step(name, values[name])
                gradient[:, column] = (
                    self.change(problem, values | {name: values[name] + step}) / step
                )
            else:
                gradient[self.names.index(name), column] = 1.0
        return gradient

    def tolerances(self) -> Iterator[tuple[str, Floats]]:
        """For each stated ±: its key, and the change that refitting at its end would make."""
        fit = self.fit
        stated = [one for one in fit.problem.unknowns.values() if one.tolerance and not one.vary]
        if not stated:
            return

        def refitted(problem: Problem) -> Floats:
            values = problem.complete(fit.values)
            problem = problem.refreshed(values, exactly=True)
            residual = Fit(problem, values, fit.covariances).whitened
            step = -fit.parameter_covariance @ (fit.jacobian.T @ (residual - fit.whitened))
            moved = {
                name: values[name] + x for name, x in zip(problem.free, step.tolist(), strict=True)
            }
            return self.change(problem, problem.complete(moved))

        centre = refitted(fit.problem)
        for unknown in stated:
            moved = fit.problem.holding(unknown.name, unknown.value + unknown.tolerance)
            yield unknown.key, refitted(moved) - centre


def _needs_profile(fit: Fit, name: str, half_width: float) -> bool:
    parameter = fit.problem.unknowns[name].parameter
    return half_width > parameter.linear_up_to * fit.values.get(parameter.relative_to, 1.0)


def spanning(estimate: Estimate, low: float, high: float) -> Estimate:
    """The same estimate with other ends. The model's part of the budget takes up the difference."""
    half = (high - low) / 2
    others = sum(part**2 for key, part in estimate.budget.items() if key != "model")
    budget = {**estimate.budget, "model": math.sqrt(max(half**2 - others, 0.0))}
    if others > half**2:
        budget = {key: part * half / math.sqrt(others) for key, part in budget.items()}
    return replace(estimate, low=low, high=high, budget=budget)


def _own_intervals(quantities: _Quantities, profile: bool | None) -> dict[str, Estimate]:
    """From the noise, the discrepancy and the known errors of one fit."""
    fit, problem = quantities.fit, quantities.fit.problem
    gradient, names = quantities.gradient(), quantities.names
    squares = {
        key: np.maximum(np.sum(gradient @ matrix * gradient, axis=1), 0.0)
        for key, matrix in half_width_matrices(fit).items()
    }
    linear = np.sqrt(sum(squares.values()))
    down, up, ends = linear.copy(), linear.copy(), []
    for name in problem.free if profile is not False else ():
        i, is_shown = names.index(name), bool(problem.unknowns[name].parameter.label)
        if _needs_profile(fit, name, linear[i]) or (profile and is_shown):
            both = (profile_end(fit, name, side * linear[i]) for side in (-1, 1))
            ends += [quantities.change(problem, end) for end in both]
            down[i] = up[i] = 0.0
    for end in ends:
        down, up = np.maximum(down, -end), np.maximum(up, end)

    known = problem.best_matched(fit.values).antenna.known_errors(quantities.fitted)
    estimates = {}
    for i, (name, value) in enumerate(quantities.fitted.items()):
        if name in problem.unknowns and name not in problem.free:
            estimates[name] = Estimate(value, status="fixed")
            continue
        budget = {key: math.sqrt(square[i]) for key, square in squares.items()}
        low, high = value - float(down[i]), value + float(up[i])
        estimate = spanning(Estimate(value, status="fitted", budget=budget), low, high)
        estimates[name] = _widened(estimate, "model", known.get(name, 0.0))
    return estimates


def _widened(estimate: Estimate, key: str, half_width: float) -> Estimate:
    """With one more source of uncertainty, added in quadrature under a key of the budget."""
    if estimate.value is None or estimate.low is None or estimate.high is None:
        return estimate
    low = estimate.value - math.hypot(estimate.value - estimate.low, half_width)
    high = estimate.value + math.hypot(estimate.high - estimate.value, half_width)
    budget = {**estimate.budget, key: math.hypot(estimate.budget.get(key, 0.0), half_width)}
    return spanning(replace(estimate, stderr=(high - low) / 4, budget=budget), low, high)


def _within(estimate: Estimate, low: float, high: float) -> Estimate:
    if estimate.low is None or estimate.high is None:
        return estimate
    return spanning(estimate, min(max(estimate.low, low), high), max(min(estimate.high, high), low))


def covering(estimate: Estimate, other: Estimate, turns: bool = False) -> Estimate:
    """An estimate whose interval holds that of another, or its value if it has none."""
    if (
        estimate.value is None
        or estimate.low is None
        or estimate.high is None
        or other.value is None
    ):
        return estimate
    turn = wrap_degrees(other.value, estimate.value) - other.value if turns else 0.0
    low = min(estimate.low, (other.value if other.low is None else other.low) + turn)
    high = max(estimate.high, (other.value if other.high is None else other.high) + turn)
    stderr = max(estimate.stderr or 0.0, (high - low) / 4)
    return replace(spanning(estimate, low, high), stderr=stderr)


def find_intervals(
    fit: Fit, rivals: Sequence[Fit], derive: Derive, profile: bool | None = None
) -> Mapping[str, Estimate]:
    """Every quantity with its 95 % interval and the budget of that.

    Noise, the model's discrepancy, its known errors and each stated tolerance add in quadrature.

    Parameters
    ----------
    fit
        The fit to report.
    rivals
        Other fits that explain the data about as well. Each interval is widened to hold theirs.
    derive
        Gives the quantities that are no unknowns.
    profile
        Whether to trace each shown unknown along the profile of χ²; by default, those that need it.
    """
    quantities = _Quantities(fit, derive)
    own = _own_intervals(quantities, profile)
    estimates = dict(own)
    for rival in rivals:
        for name, other in _own_intervals(_Quantities(rival, derive), profile=False).items():
            # A rival that holds an unknown, or lacks a dataset, says nothing of it.
            if name not in own or other.value is None or not other.stderr:
                continue
            if rival.problem.free == fit.problem.free:
                # Another maximum is not profiled, and its parabola can be far too wide.
                reach = 2 * (own[name].stderr or 0.0)
                other = _within(other, other.value - reach, other.value + reach)
            estimates[name] = covering(estimates[name], other, quantities.turns(name))
    for key, changes in quantities.tolerances():
        for name, change in zip(quantities.names, changes.tolist(), strict=True):
            estimates[name] = _widened(estimates[name], key, abs(change))
    for name, estimate in estimates.items():
        if not estimate.stderr:
            estimates[name] = Estimate(estimate.value, status="fixed")
        elif unknown := fit.problem.unknowns.get(name):
            estimates[name] = _within(estimate, unknown.low, unknown.high)
    return estimates
