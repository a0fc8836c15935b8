"""Numbers written to as many digits as their intervals support."""

import math
from typing import TypeGuard

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.result import Estimate

_MOST_FIGURES = 7


def finite(values: Floats) -> Floats:
    """The values with NaN, a blank cell in a CSV file, for the −∞ dB of a zero amplitude."""
    return np.where(np.isfinite(values), values, np.nan)


def minus(text: str) -> str:
    """A formatted number with a typographic minus sign."""
    return "−" + text[1:] if text.startswith("-") else text


def number_text(value: float | None, form: str, unit: str = "") -> str:
    """A table's cell, in a format such as ".2f" or "+.1f"; a dash for no number. Never "−0"."""
    sign = "+" * form.startswith("+")
    return "–" if value is None else minus(f"{value:{sign}z{form.removeprefix(sign)}}") + unit


def rounded(value: float, decimals: int) -> str:
    """To that many decimals, or to tens, hundreds and so on if negative. Never "−0"."""
    value = round(value, decimals) + 0.0
    if abs(value) >= 1e9 or decimals > 12:
        return minus(f"{value:.3g}")
    return minus(f"{value:.{max(decimals, 0)}f}")


def _decimals_for(size: float, figures: int) -> int:
    return figures - 1 - math.floor(math.log10(abs(float(f"{size:.{figures}g}")))) if size else 0


def _known(number: float | None) -> TypeGuard[float]:
    return number is not None and math.isfinite(number)


def _sides(estimate: Estimate) -> list[float]:
    value = estimate.value or 0.0
    return [abs(end - value) for end in (estimate.low, estimate.high) if _known(end)]


def determined(estimate: Estimate) -> bool:
    """Whether there is a number to show."""
    return estimate.status != "undetermined" and _known(estimate.value)


def _decimals(estimate: Estimate, figures: int = 2) -> int:
    """The places that give the interval's half-width so many figures; three without one."""
    value, sides = estimate.value or 0.0, _sides(estimate)
    if not any(sides):
        return max(_decimals_for(value, 3), 0)
    # The nearer end of a skewed interval counts for more, unless the value sits right on it.
    size = max(min(sides), max(sides) / 10) if min(sides) > max(sides) / 1000 else max(sides)
    decimals = _decimals_for(size, figures)
    return min(decimals, _decimals_for(max(abs(value), size), _MOST_FIGURES))


def value_text(estimate: Estimate, *, exact: bool = False, most_decimals: int = 99) -> str:
    """The value; in full if `exact`, as for one that the user gave."""
    if estimate.value is None or not determined(estimate):
        return "undetermined"
    if exact:
        return minus(f"{estimate.value + 0.0:.6g}")
    return rounded(estimate.value, min(_decimals(estimate), most_decimals))


def interval_text(estimate: Estimate, *, exact: bool = False, most_decimals: int = 99) -> str:
    """The interval, as in "71.63 to 72.79"; empty if there is none."""
    if not determined(estimate):
        return ""
    decimals = min(_decimals(estimate), most_decimals)
    low, high = (
        (minus(f"{end:.6g}") if exact else rounded(end, decimals)) if _known(end) else ""
        for end in (estimate.low, estimate.high)
    )
    if low and high:
        return f"{low} to {high}" if low != high else ""
    return f"{low} or more" if low else f"{high} or less" if high else ""


def compact_text(estimate: Estimate, *, exact: bool = False, figures: int = 2) -> str:
    """Value and interval together: "72.21 ± 0.58", or "300 +470/−120" for a skewed one."""
    if not determined(estimate) or not any(sides := _sides(estimate)):
        return value_text(estimate, exact=exact)
    decimals = _decimals(estimate, figures)
    value = value_text(estimate, exact=exact, most_decimals=decimals)
    if len(sides) == 1:
        return f"{value} ({interval_text(estimate)})"
    below, above = (rounded(side, decimals) for side in sides)
    if min(sides) < 0.8 * max(sides) and below != above:
        return f"{value} +{above}/−{below}"
    return f"{value} ± {rounded(max(sides), decimals)}"


def budget_text(estimate: Estimate) -> dict[str, str]:
    """Each source's half-width, to the places of the interval; empty if there is no budget."""
    halves = estimate.budget.items() if determined(estimate) else ()
    return {key: rounded(half, _decimals(estimate)) for key, half in halves if _known(half)}


def impedance_text(ohms: complex | None, form: str = ".6g") -> str:
    """A stated load, as in "330 Ω" or "330 − j20 Ω"."""
    if ohms is None:
        return "not given"
    reactance = f" {'+' if ohms.imag > 0 else '−'} j{abs(ohms.imag):{form}}" if ohms.imag else ""
    return f"{ohms.real:{form}}{reactance} Ω"


def counted(count: int, one: str, many: str = "") -> str:
    """As in "1 reading" and "2 readings"."""
    return f"{count} {one if count == 1 else many or one + 's'}"
