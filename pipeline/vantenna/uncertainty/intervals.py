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

    def difference(self, name: str, value: float) -> float:
        unknown, change = self.fit.problem.unknowns.get(name), value - self.fitted[name]
        turns = unknown.turns if unknown else name.endswith("phase_deg")
        return wrap_degrees(change) if turns and abs(change) > 180 else change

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


def _own_intervals(fit: Fit, derive: Derive, profile: bool | None) -> dict[str, Estimate]:
    quantities, problem = _Quantities(fit, derive), fit.problem
    gradient, names = quantities.gradient(), quantities.names
    squares = {
        key: np.maximum(np.sum(gradient @ matrix * gradient, axis=1), 0.0)
        for key, matrix in half_width_matrices(fit).items()
    }
    linear = np.sqrt(sum(squares.values()))
    down, up, ends = linear.copy(), linear.copy(), []
    for name in problem.free if profile is not False else ():
        i = names.index(name)
        if _needs_profile(fit, name, linear[i]) or (
            profile and problem.unknowns[name].parameter.label
        ):
            both = (profile_end(fit, name, side * linear[i]) for side in (-1, 1))
            ends += [quantities.change(problem, end) for end in both]
            down[i] = up[i] = 0.0
    for end in ends:
        down, up = np.maximum(down, -end), np.maximum(up, end)

    known = problem.best_matched(fit.values).antenna.known_errors(quantities.fitted)
    besides = np.array([known.get(name, 0.0) ** 2 for name in names])
    squares["model"] += besides
    for key, change in quantities.tolerances():
        squares[key] = squares.get(key, 0.0) + change**2
        besides = besides + change**2
    down, up = np.sqrt(down**2 + besides), np.sqrt(up**2 + besides)

    estimates = {}
    for i, (name, value) in enumerate(quantities.fitted.items()):
        unknown = problem.unknowns.get(name)
        if (unknown and not unknown.vary) or not down[i] + up[i]:
            estimates[name] = Estimate(value, status="fixed")
            continue
        budget = {key: math.sqrt(square[i]) for key, square in squares.items()}
        estimate = Estimate(value, float(down[i] + up[i]) / 4, status="fitted", budget=budget)
        low, high = value - float(down[i]), value + float(up[i])
        if unknown:
            low, high = unknown.clip(low), unknown.clip(high)
        estimates[name] = spanning(estimate, low, high)
    return estimates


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
    estimates = _own_intervals(fit, derive, profile)
    for rival in rivals:
        for name, other in _own_intervals(rival, derive, profile=False).items():
            unknown = fit.problem.unknowns.get(name)
            # A rival that holds an unknown, or lacks a dataset, says nothing of it.
            if name in estimates and other.status == "fitted":
                turns = unknown.turns if unknown else name.endswith("phase_deg")
                if unknown and other.low is not None and other.high is not None:
                    other = replace(
                        other, low=unknown.clip(other.low), high=unknown.clip(other.high)
                    )
                estimates[name] = covering(estimates[name], other, turns)
    return estimates
