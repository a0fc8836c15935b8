"""What each quantity is called, and the table of one fit that the terminal and the page share."""

import re
from dataclasses import dataclass

from vantenna.core.result import Estimate, FitResult
from vantenna.report.digits import determined, impedance_text, interval_text, value_text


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


# In the order of the table. Further boresights follow the first, and unknown names come last.
_FITTED = {
    "apex_angle_deg": Quantity("Apex angle Δ", "°", "Δ"),
    "optimum_apex_angle_deg": Quantity("optimum by Eq. 13", "°", minor=True, most_decimals=1),
    "alpha_db_per_wavelength": Quantity("Attenuation α", "dB/λ", "α"),
    "alpha_np_per_m": Quantity("per metre", "Np/m", minor=True),
    "alpha_over_beta": Quantity("α/β", minor=True),
    "zc_ohm": Quantity("Impedance Z_C, real part", "Ω", "Re Z_C"),
    "zc_reactance_ohm": Quantity("reactance", "Ω", "Im Z_C", minor=True),
    "zc_eq5_ohm": Quantity("Z_C by Eq. 5", "Ω", minor=True, most_decimals=0),
    "zt_ohm": Quantity("End section Z_T, real part", "Ω", "Re Z_T"),
    "zt_reactance_ohm": Quantity("reactance", "Ω", "Im Z_T", minor=True),
    "reflection_magnitude": Quantity("Reflection |Γ|", most_decimals=3),
    "reflection_phase_deg": Quantity("phase", "°", minor=True, most_decimals=1),
    "arm_length_m": Quantity("Arm length h", "m", "h"),
    "velocity_factor": Quantity("Velocity factor", "", "v/c"),
    "boresight_deg": Quantity("Boresight", "°", "Boresight"),
}
_ADVISED = {
    "best_load_ohm": Quantity("Best resistor, each arm", "Ω"),
    "reflection_at_best_load": Quantity("|Γ| with it", minor=True, most_decimals=3),
    "best_load_e24_ohm": Quantity("Nearest E24 value", "Ω"),
    "reflection_at_e24": Quantity("|Γ| with it", minor=True, most_decimals=3),
    "best_apex_angle_deg": Quantity("Best apex angle", "°", most_decimals=1),
    "best_apex_gain_db": Quantity("boresight field gained", "dB", minor=True, most_decimals=2),
}


def quantity(name: str) -> Quantity:
    """How to show a name, even one from a later release."""
    if further := re.fullmatch(r"boresight_(\d+)_deg", name):
        return Quantity(f"Boresight, pattern {further[1]}", "°", f"Boresight {further[1]}")
    return _FITTED.get(name) or _ADVISED.get(name) or Quantity(name)


def estimate_of(fit: FitResult, name: str) -> Estimate:
    """A parameter or derived quantity; undetermined if the fit has none of that name."""
    return fit.parameters.get(name) or fit.derived.get(name) or Estimate()


def is_given(fit: FitResult, name: str) -> bool:
    """Whether a parameter was held at a value instead of being fitted."""
    return name in fit.parameters and fit.parameters[name].status == "fixed"


def with_unit(number: str, unit: str) -> str:
    """A number and its unit, with no space before a degree sign."""
    return number + unit if unit in ("", "°") else f"{number} {unit}"


@dataclass(frozen=True)
class Row:
    """One quantity, ready to print."""

    label: str
    minor: bool
    value: str
    interval: str
    #: "fixed", "at bound" or empty.
    flag: str
    #: Its number among the table's notes, from 1; 0 for none.
    note: int


@dataclass(frozen=True)
class FitTable:
    """The quantities of one fit, and the notes that they refer to."""

    fitted: list[Row]
    #: Empty for a poor fit: nobody should solder by it.
    advised: list[Row]
    notes: list[str]


def _row(fit: FitResult, name: str, notes: list[str]) -> Row:
    estimate, shown = estimate_of(fit, name), quantity(name)
    exact = is_given(fit, name) or name == "best_load_e24_ohm"
    value = value_text(estimate, exact=exact, most_decimals=shown.most_decimals)
    label = shown.label
    if name == "reflection_magnitude" and fit.data and fit.data[0].load is not None:
        label += f" with {impedance_text(fit.data[0].load)}"
    if estimate.note and estimate.note not in notes:
        notes.append(estimate.note)
    return Row(
        label=label,
        minor=shown.minor,
        value=with_unit(value, shown.unit) if determined(estimate) else value,
        interval=interval_text(estimate, exact=exact, most_decimals=shown.most_decimals),
        flag="fixed"
        if is_given(fit, name)
        else "at bound"
        if estimate.status == "at_bound"
        else "",
        note=notes.index(estimate.note) + 1 if estimate.note else 0,
    )


def _rows(fit: FitResult, names: list[str], notes: list[str]) -> list[Row]:
    """Rows for the names, without those that only repeat that the one above is undetermined."""
    rows, above = [], None
    for name in names:
        estimate = estimate_of(fit, name)
        if not quantity(name).minor:
            above = estimate
        elif not determined(estimate) and estimate == above:
            continue
        rows.append(_row(fit, name, notes))
    return rows


def fit_table(fit: FitResult) -> FitTable:
    """Every quantity of a fit, each beside the ones it should be compared with."""
    names = dict.fromkeys([*fit.parameters, *fit.derived])
    fitted = [name for name in _FITTED if name in names]
    fitted += [name for name in names if name not in _FITTED and name not in _ADVISED]
    advised = [name for name in _ADVISED if name in names and fit.verdict != "poor"]
    notes: list[str] = []
    return FitTable(_rows(fit, fitted, notes), _rows(fit, advised, notes), notes)
