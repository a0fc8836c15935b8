"""Pass or fail: reading a `[require]` table, and judging a finished fit by it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from vantenna.core.errors import InputError, suggestion
from vantenna.core.requirement import VERDICT, Outcome, Requirement
from vantenna.core.result import FitResult
from vantenna.report.quantities import estimate_of, is_given, known_names, quantity, usable

#: The verdicts that pass each requirement on the verdict.
_ACCEPTED = {"good": ("good",), "approximate": ("good", "approximate")}
#: As for any quantity that a user types, a larger number is a slip.
_LARGEST_LIMIT = 1e30


def _is_limit(end: object) -> bool:
    if isinstance(end, bool) or not isinstance(end, Real):
        return end is None
    return -_LARGEST_LIMIT < float(end) < _LARGEST_LIMIT or math.isinf(end)


def _requirement(name: str, limits: Any, where: str) -> Requirement:
    if name == VERDICT:
        if not isinstance(limits, str) or limits.lower() not in _ACCEPTED:
            raise InputError(
                f'{where}: the verdict to require is "good", or "approximate" for that or better, '
                f"not {limits!r:.60}."
            )
        return Requirement(name, limits.lower())
    if name not in (known := known_names(name)):
        advice = suggestion(name, [VERDICT, *known])
        raise InputError(f"{where}: no parameter or derived value is called '{name}'. {advice}")
    if not (isinstance(limits, list | tuple) and len(limits) == 2 and all(map(_is_limit, limits))):
        raise InputError(
            f"{where}: write {name} = [low, high], in the unit that the name gives and with -inf "
            f"or inf for no limit, not {limits!r:.60}."
        )
    low = -math.inf if limits[0] is None else float(limits[0])
    high = math.inf if limits[1] is None else float(limits[1])
    if low > high:
        raise InputError(f"{where}: the limits of {name} run from {low:g} to {high:g}. Swap them.")
    if math.isinf(low) and math.isinf(high):
        raise InputError(f"{where}: {name} has no limit on either side. Give at least one.")
    return Requirement(name, None if math.isinf(low) else low, None if math.isinf(high) else high)


def read_requirements(table: Mapping[str, Any], where: str) -> tuple[Requirement, ...]:
    """The requirements in a `[require]` table.

    Parameters
    ----------
    table
        For each name, [low, high] in the unit that the name gives; for "verdict", a word.
    where
        What an error message should blame.
    """
    return tuple(_requirement(name, limits, where) for name, limits in table.items())


def _outcome(fit: FitResult, requirement: Requirement) -> Outcome:
    name = requirement.name
    if isinstance(requirement.low, str):
        return "pass" if fit.verdict in _ACCEPTED[requirement.low] else "fail"
    # A parameter that was held at a value has not been measured.
    if not usable(fit, name) or is_given(fit, name):
        return "undecided"
    estimate = estimate_of(fit, name)
    value = estimate.value or 0.0
    if estimate.status == "fixed":
        low = high = value
    else:
        low = -math.inf if estimate.low is None else estimate.low
        high = math.inf if estimate.high is None else estimate.high
    least = -math.inf if requirement.low is None else requirement.low
    most = math.inf if requirement.high is None else requirement.high
    if quantity(name).turns and math.isfinite(most - least):
        # A boresight of 359° lies between −2° and 2°.
        shift = 360 * round(((least + most) / 2 - value) / 360)
        low, high = low + shift, high + shift
    if least <= low and high <= most:
        return "pass"
    return "fail" if high < least or most < low else "undecided"


def judged(fits: Iterable[FitResult], requirements: Iterable[Requirement]) -> list[FitResult]:
    """The fits, each with the outcome of every requirement.

    A value passes if its whole 95 % interval is inside the limits, and fails if it is wholly
    outside. Otherwise it is undecided, as is any value of a poor fit, and one that was not fitted.
    """
    asked = tuple(requirements)
    return [
        replace(fit, requirements=tuple(replace(one, outcome=_outcome(fit, one)) for one in asked))
        for fit in fits
    ]
