"""Fits as rows of plain values, for summary.csv and `to_dataframe`."""

import math
from collections.abc import Iterable, Sequence

from vantenna.core.parameter import ALPHA, APEX, ZC, ZC_REACTANCE, numbered
from vantenna.core.requirement import VERDICT
from vantenna.core.result import Estimate, FitResult
from vantenna.report import describe
from vantenna.report.outcomes import overall
from vantenna.report.quantities import REFLECTION, estimate_of, reflections, resistors

#: A header, and a row for each fit.
Records = tuple[list[str], list[list[object]]]

_MAIN = (APEX, ALPHA, ZC, ZC_REACTANCE, REFLECTION, "best_load_ohm")


def _number(value: float | None) -> float:
    return math.nan if value is None else value


def _values(fit: FitResult, names: Iterable[str], *, with_status: bool) -> dict[str, object]:
    """As in the plots, a poor fit's numbers are left out."""
    poor = fit.verdict == "poor"
    cells: dict[str, object] = {}
    for name in names:
        one = Estimate() if poor else estimate_of(fit, name)
        cells[name] = _number(one.value)
        cells[f"{name}_low"] = _number(one.low)
        cells[f"{name}_high"] = _number(one.high)
        if with_status:
            cells[f"{name}_status"] = None if poor else one.status
    return cells


def _resistors(fit: FitResult, count: int) -> dict[str, object]:
    """The first `count` resistors, and |Γ| with each after the first."""
    loads, magnitudes = resistors(fit), {} if fit.verdict == "poor" else reflections(fit)
    cells: dict[str, object] = {}
    for number in range(1, count + 1):
        load = loads[number - 1] if number <= len(loads) else None
        cells[numbered("resistor_ohm", number)] = math.nan if load is None else load.real
        if number > 1:
            known = None if load is None else magnitudes.get(load, Estimate()).value
            cells[f"{REFLECTION}_{number}"] = _number(known)
    return cells


def _most_resistors(fits: Sequence[FitResult]) -> int:
    return max([1, *(len(resistors(fit)) for fit in fits)])


def _outcomes(fit: FitResult) -> dict[str, object]:
    if not fit.requirements:
        return {}
    missed = dict.fromkeys(one.name for one in fit.requirements if one.outcome != "pass")
    return {"requirements": overall([fit]), "not_passed": " ".join(missed)}


def _records(rows: Sequence[dict[str, object]]) -> Records:
    header = list(dict.fromkeys(key for row in rows for key in row))
    return header, [[row.get(key) for key in header] for row in rows]


def every_quantity(fits: Sequence[FitResult]) -> Records:
    """Every parameter and derived value. New columns go last, for scripts that count them."""
    names = dict.fromkeys(name for fit in fits for name in (*fit.parameters, *fit.derived))
    count = _most_resistors(fits)
    rows = [
        {
            "verdict": fit.verdict,
            "frequency_hz": fit.frequency_hz,
            "points": sum(data.points for data in fit.data),
            "set_aside": sum(int(data.set_aside.sum()) for data in fit.data),
            "clipped": sum(int(data.clipped.sum()) for data in fit.data),
            **_values(fit, names, with_status=True),
            "source": fit.source,
            "causes": " ".join(fit.causes),
            **_resistors(fit, count),
            **_outcomes(fit),
        }
        for fit in fits
    ]
    return _records(rows) if rows else (["verdict", "frequency_hz", "source", "causes"], [])


def main_quantities(fits: Sequence[FitResult]) -> Records:
    """The values that a fit is for, the gain if it was measured, and any with a requirement."""
    names = list(_MAIN)
    if any(estimate_of(fit, "gain_dbi").value is not None for fit in fits):
        names.append("gain_dbi")
    names += [one.name for fit in fits for one in fit.requirements if one.name != VERDICT]
    count = _most_resistors(fits)
    rows = [
        {
            "source": fit.source,
            "title": fit.about.title,
            "frequency_hz": fit.frequency_hz,
            **_resistors(fit, count),
            "verdict": fit.verdict,
            "causes": " ".join(fit.causes),
            **_outcomes(fit),
            **_values(fit, names, with_status=False),
            "simulated": "yes" if describe.simulated_label(fit.data) else "no",
        }
        for fit in fits
    ]
    return _records(rows) if rows else (["source", "title", "frequency_hz", "verdict"], [])
