"""Fits as pandas tables."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.result import FitResult
from vantenna.report import describe
from vantenna.report.view import View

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


def _flat(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        array = np.array([np.nan])
    if array.ndim != 1 or not np.isfinite(array).all():
        raise InputError(f"{name}: give a finite number, or a flat list of them.")
    return array


def predicted(view: View, values: ArrayLike) -> pd.DataFrame:
    """The fitted curve and its 95 % band, at angles in degrees or positions in metres."""
    axis = view.data.measurement.axis
    given = _flat(axis.column, values)
    columns = view.predict(axis.inside(given))
    _caution(view.fit, view.doubt)
    return pd.DataFrame({axis.column: given} | columns)
