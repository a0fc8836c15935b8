"""What each quantity is called, and the table of one fit that the terminal and the page share."""

import math
from dataclasses import dataclass, replace

from vantenna.core.parameter import ALPHA, APEX, BORESIGHT, ZC, family
from vantenna.core.result import Estimate, FitResult, FittedData
from vantenna.models.registry import DECLARED, declared
from vantenna.report.digits import (
    budget_text,
    compact_text,
    determined,
    impedance_text,
    interval_text,
    value_text,
)

REFLECTION = "reflection_magnitude"


@dataclass(frozen=True)
class Quantity:
    """How to show one name of `parameters` or `derived`."""

    label: str
    unit: str = ""
    symbol: str = ""
    #: Shown indented, as a remark on the row above.
    minor: bool = False
    #: Where further digits would mean nothing on a real antenna, however narrow the interval.
    most_decimals: int = 99
    #: An angle that is the same after a whole turn.
    turns: bool = False


_DERIVED = {
    "optimum_apex_angle_deg": Quantity("optimum by Eq. 13", "°", minor=True, most_decimals=1),
    "alpha_np_per_m": Quantity("per metre", "Np/m", minor=True),
    "alpha_over_beta": Quantity("α/β", minor=True),
    "line_impedance_ohm": Quantity("Line impedance", "Ω", "Line impedance"),
    "termination_ohm": Quantity("Resistor and rod together", "Ω", "Resistor and rod"),
    "zc_half_ohm": Quantity("one arm against the plane", "Ω", minor=True),
    "cross_polar_discrimination_db": Quantity("Cross-polar discrimination", "dB", most_decimals=1),
    "cross_polar_peak_db": Quantity("highest cross-polar level", "dB", minor=True, most_decimals=1),
    "zc_eq5_ohm": Quantity("Z_C by Eq. 5", "Ω", minor=True, most_decimals=0),
    "reflection_magnitude": Quantity("Reflection |Γ|", most_decimals=3),
    "reflection_phase_deg": Quantity("phase", "°", minor=True, most_decimals=1, turns=True),
    "gain_dbi": Quantity("Gain by substitution", "dBi", "Gain", most_decimals=2),
    "model_gain_dbi": Quantity("by the fitted model", "dBi", minor=True, most_decimals=2),
    "eq24_gain_dbi": Quantity("by Eq. 24", "dBi", minor=True, most_decimals=2),
}
#: The head of the table, in order. Any other name follows, in the order of the result.
_FIRST = (
    *("apex_angle_deg", "optimum_apex_angle_deg"),
    *("alpha_db_per_wavelength", "alpha_np_per_m", "alpha_over_beta"),
    *("zc_ohm", "zc_reactance_ohm", "zc_half_ohm", "zc_eq5_ohm", "line_impedance_ohm"),
    *("zt_ohm", "zt_reactance_ohm"),
    *("load_ohm", "load_reactance_ohm", "ground_resistance_ohm", "termination_ohm"),
    *("reflection_magnitude", "reflection_phase_deg"),
    *("gain_dbi", "model_gain_dbi", "eq24_gain_dbi", "arm_length_m", "velocity_factor"),
    *("boresight_deg", "distance_m", "pivot_m", "elevation_deg"),
)
_ADVISED = {
    "best_load_ohm": Quantity("Best resistor, each arm", "Ω", "Best resistor"),
    "reflection_at_best_load": Quantity("|Γ| with it", minor=True, most_decimals=3),
    "best_load_e24_ohm": Quantity("Nearest E24 value", "Ω"),
    "reflection_at_e24": Quantity("|Γ| with it", minor=True, most_decimals=3),
    "band_load_ohm": Quantity("Best resistor for the band", "Ω"),
    "band_load_e24_ohm": Quantity("nearest E24 value", "Ω", minor=True),
    "reflection_at_band_load": Quantity("|Γ| here with it", minor=True, most_decimals=3),
    "best_apex_angle_deg": Quantity("Best apex angle", "°", most_decimals=1),
    "best_apex_gain_db": Quantity("boresight field gained", "dB", minor=True, most_decimals=2),
}
_OF_RESISTORS = {name for name in _ADVISED if "apex" not in name} | {
    "zc_eq5_ohm",
    "zc_half_ohm",
    "line_impedance_ohm",
}


def is_open(data: FittedData) -> bool:
    """Whether the arms simply end, with no resistor: an open-ended V, or a dipole."""
    return data.load is None and not data.arm.end_length


def quantity(name: str) -> Quantity:
    """How to show a name, even one from a later release."""
    if (one := declared(name)) is None:
        return _DERIVED.get(name) or _ADVISED.get(name) or Quantity(name)
    kind, number = family(name)
    suffix = f" {number}" * (number > 1)
    label = f", pattern{suffix}" if kind == BORESIGHT and suffix else suffix * (not one.minor)
    turns = one.unit == "°" and math.isinf(one.bounds[1])
    return Quantity(one.label + label, one.unit, one.symbol + suffix, one.minor, turns=turns)


def known_names(like: str = "") -> list[str]:
    """Every name that a result can show, with `like` if it is a numbered one of them."""
    parameters = [name for name, parameter in DECLARED.items() if parameter.label]
    kind, number = family(like)
    if number > 1 and kind in parameters:
        parameters.append(like)
    return [*parameters, *_DERIVED, *_ADVISED]


def estimate_of(fit: FitResult, name: str) -> Estimate:
    """A parameter or derived quantity; undetermined if the fit has none of that name."""
    return fit.parameters.get(name) or fit.derived.get(name) or Estimate()


def usable(fit: FitResult, name: str) -> bool:
    """Whether a quantity has a number, from a fit that is not poor."""
    return fit.verdict != "poor" and determined(estimate_of(fit, name))


def is_given(fit: FitResult, name: str) -> bool:
    """Whether a parameter was held at a value instead of being fitted."""
    return name in fit.parameters and fit.parameters[name].status == "fixed"


def resistors(*fits: FitResult) -> list[complex]:
    """The different resistors that were measured with, in ohms and in the order of the data."""
    loads = (data.load for fit in fits for data in fit.data)
    return list(dict.fromkeys(load for load in loads if load is not None))


def reflections(fit: FitResult) -> dict[complex | None, Estimate]:
    """|Γ| with each resistor that was measured.

    A result has the interval for its first data set only. The others are those of their fitted
    currents, and are given only where the first is determined.
    """
    first = estimate_of(fit, REFLECTION)
    found = {fit.data[0].load: first} if fit.data else {}
    for data in fit.data:
        own = Estimate(abs(data.arm.reflection), status="fitted") if determined(first) else first
        if data.load is not None:
            found.setdefault(data.load, own)
    return found


def with_unit(number: str, unit: str) -> str:
    """A number and its unit, with no space before a degree sign."""
    return number + unit if unit in ("", "°") else f"{number} {unit}"


def equation_text(fit: FitResult, name: str) -> str:
    """As in "Δ = 72.21 ± 0.58°"."""
    estimate, shown = estimate_of(fit, name), quantity(name)
    if not determined(estimate):
        return f"{shown.symbol.removeprefix('Re ')} undetermined"
    number = compact_text(estimate, exact=is_given(fit, name))
    flag = {"fixed": " (fixed)", "at_bound": " (at bound)"}.get(estimate.status, "")
    return f"{shown.symbol} = {with_unit(number, shown.unit)}{flag}"


def budgets(fit: FitResult) -> dict[str, dict[str, str]]:
    """By name, and then by source, the half-widths that each main interval is made of."""
    found = {
        name: {source.replace("_", " "): half for source, half in budget_text(estimate).items()}
        for name, estimate in {**fit.parameters, **fit.derived}.items()
        if fit.verdict != "poor" and not quantity(name).minor
    }
    return {name: parts for name, parts in found.items() if parts}


@dataclass(frozen=True)
class Row:
    """One quantity, ready to print."""

    label: str
    minor: bool
    value: str
    interval: str = ""
    #: A remark on the interval, such as "fixed" or "at bound".
    flag: str = ""
    #: Its number among the table's notes, from 1; 0 for none.
    note: int = 0


@dataclass(frozen=True)
class FitTable:
    """The quantities of one fit, and the notes that they refer to."""

    fitted: list[Row]
    #: Empty for a poor fit: nobody should solder by it.
    advised: list[Row]
    notes: list[str]


def _row(fit: FitResult, name: str, notes: list[str]) -> Row:
    estimate, shown = estimate_of(fit, name), quantity(name)
    exact = is_given(fit, name) or name in ("best_load_e24_ohm", "band_load_e24_ohm")
    value = value_text(estimate, exact=exact, most_decimals=shown.most_decimals)
    label = shown.label
    if name == REFLECTION and fit.data and fit.data[0].load is not None:
        label += f" with {impedance_text(fit.data[0].load)}"
    if estimate.note and estimate.note not in notes:
        notes.append(estimate.note)
    return Row(
        label=label,
        minor=shown.minor,
        value=with_unit(value, shown.unit) if determined(estimate) else value,
        interval=interval_text(estimate, exact=exact, most_decimals=shown.most_decimals),
        flag="fixed" if is_given(fit, name) else "at bound" * (estimate.status == "at_bound"),
        note=notes.index(estimate.note) + 1 if estimate.note else 0,
    )


def _further_reflections(fit: FitResult) -> list[Row]:
    _, *others = reflections(fit).items()
    label = quantity(REFLECTION).label
    return [
        Row(
            f"{label} with {impedance_text(load)}",
            False,
            f"≈{one.value:.2f}",
            flag="not worked out",
        )
        for load, one in others
        if determined(one)
    ]


def _rows(fit: FitResult, names: list[str], notes: list[str]) -> list[Row]:
    """Rows for the names, without those that only repeat that the one above is undetermined."""
    rows, above = [], None
    has_phase = "reflection_phase_deg" in names
    for name in names:
        estimate = estimate_of(fit, name)
        if not quantity(name).minor:
            above = estimate
        elif not determined(estimate) and estimate == above:
            continue
        rows.append(_row(fit, name, notes))
        if name == "reflection_phase_deg" or (name == REFLECTION and not has_phase):
            rows += _further_reflections(fit)
        if name == "arm_length_m":
            rows.append(Row("as stated", True, f"{fit.antenna.arm_length:.6g} m"))
    return rows


def main_rows(fit: FitResult) -> list[Row]:
    """Δ, α and Z_C; then |Γ| with each resistor and what else was measured, where known."""
    loaded = not all(map(is_open, fit.data))
    rows = [_row(fit, name, []) for name in ((APEX, ALPHA, ZC) if loaded else (APEX, ALPHA))]
    besides = (
        "zc_half_ohm",
        "ground_resistance_ohm",
        "termination_ohm",
        "gain_dbi",
        "cross_polar_discrimination_db",
    )
    rows += [_row(fit, name, []) for name in besides if usable(fit, name)]
    if loaded and usable(fit, REFLECTION):
        rows += [_row(fit, REFLECTION, []), *_further_reflections(fit)]
    return [replace(row, note=0) for row in rows]


def fit_table(fit: FitResult) -> FitTable:
    """Every quantity of a fit, each beside the ones it should be compared with."""
    names = [*fit.parameters, *fit.derived]
    if all(map(is_open, fit.data)):
        names = [name for name in names if name not in _OF_RESISTORS]
    fitted = [name for name in _FIRST if name in names]
    fitted += [name for name in names if name not in _FIRST and name not in _ADVISED]
    advised = [name for name in _ADVISED if name in names and fit.verdict != "poor"]
    notes: list[str] = []
    return FitTable(_rows(fit, fitted, notes), _rows(fit, advised, notes), notes)
