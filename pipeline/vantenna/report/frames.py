"""Fits as pandas tables."""

import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.result import FitResult, FittedData
from vantenna.report import curves, describe, sweep

_NUMBERS = ("value", "stderr", "low", "high")


def _caution(fit: FitResult, doubt: str = "") -> None:
    """A table of numbers has no room for a verdict, so a bad one comes as a warning."""
    if words := describe.DO_NOT_USE if fit.verdict == "poor" else doubt:
        warnings.warn(f"{fit.source}: {words}", stacklevel=4)


def estimates_frame(fit: FitResult) -> pd.DataFrame:
    """A row for each parameter and derived quantity."""
    _caution(fit)
    estimates = {**fit.parameters, **fit.derived}
    rows = [[getattr(one, key) for key in (*_NUMBERS, "status")] for one in estimates.values()]
    frame = pd.DataFrame(rows, pd.Index(list(estimates), name="name"), [*_NUMBERS, "status"])
    return frame.astype(dict.fromkeys(_NUMBERS, float))


def fits_frame(fits: Iterable[FitResult]) -> pd.DataFrame:
    """A row for each fit, as in a sweep's CSV file."""
    header, rows = sweep.every_quantity(list(fits))
    return pd.DataFrame(rows, columns=header)


def chosen(fit: FitResult, kind: str | None, number: int) -> FittedData:
    """The first, second, … pattern or current. With no `kind`, a pattern if there is one."""
    kinds = [one.measurement.kind for one in fit.data]
    kind = kind or ("pattern" if "pattern" in kinds else "current")
    if kind not in ("pattern", "current"):
        raise InputError(f"kind: give 'pattern' or 'current', not {kind!r}.")
    found = [one for one in fit.data if one.measurement.kind == kind]
    if not found:
        raise InputError(f"{fit.source} has no {kind}, so no {kind} was fitted. Fit one with it.")
    if number not in range(1, len(found) + 1):
        raise InputError(f"number: this fit's {kind}s count from 1 to {len(found)}, not {number}.")
    return found[number - 1]


def _flat(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        array = np.array([np.nan])
    if array.ndim != 1 or not np.isfinite(array).all():
        raise InputError(f"{name}: give a finite number, or a flat list of them.")
    return array


def predicted(fit: FitResult, name: str, values: ArrayLike, number: int) -> pd.DataFrame:
    """The fitted curve and its 95 % band, where `name` is angle_deg or position_m."""
    data = chosen(fit, "pattern" if name == "angle_deg" else "current", number)
    given = _flat(name, values)
    x, tip = np.radians(given) if name == "angle_deg" else given, data.curve.x[-1]
    if name == "position_m" and len(off := given[(given < 0) | (given > 1.001 * tip)]):
        raise InputError(f"{name}: {off[0]:g} is off the arm, which runs from 0 to {tip:.4g} m.")
    _caution(fit, curves.doubt(fit, data))
    plot, period = curves.plotted(fit, data), 2 * np.pi if name == "angle_deg" else None

    def gaps(drawn: Floats) -> Floats:
        """Zero, or NaN where the figure too leaves this line out."""
        return np.interp(x, plot.in_file, np.where(np.isnan(drawn), np.nan, 0.0), period=period)

    banded = gaps(plot.band_db[1]) if plot.band_db else np.nan
    low, high = (edge + banded for edge in data.model_band_db(x))
    level = data.model_level_db(x) + gaps(plot.fitted_db)
    columns = {name: given, "level_db": level, "low_db": low, "high_db": high}
    if name == "position_m":
        # Without a measured phase there is no reference to give one against.
        phase = np.degrees(data.model_phase(x)) + (np.nan if data.measurement.phase is None else 0)
        half = np.degrees(data.model_phase_band(x)) + banded
        columns |= {
            "phase_deg": phase,
            "phase_low_deg": phase - half,
            "phase_high_deg": phase + half,
        }
    return pd.DataFrame(columns)
