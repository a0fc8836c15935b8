"""lmfit's own result, as a script gets it in `FitResult.lmfit`."""

import math
from collections.abc import Mapping
from typing import Any

import lmfit
import numpy as np

from vantenna.core.result import Estimate
from vantenna.fitting.fit import Fit
from vantenna.models.traveling_wave import DETUNING
from vantenna.uncertainty.estimates import correlation_matrix


def _first_release_names(fit: Fit) -> dict[str, float]:
    """What version 0.1 called each receiver's unknowns, which it numbered by dataset."""
    names = {}
    for number, dataset in enumerate(fit.problem.datasets, start=1):
        receiver = dataset.receiver
        names[f"log_scale_{number}"] = fit.values[receiver.scale]
        names[f"floor_{number}"] = names[receiver.floor] = fit.values[receiver.floor]
        names[f"phase_offset_{number}_deg"] = math.degrees(receiver.phase_offset(fit.values))
    return names


def lmfit_result(fit: Fit, estimates: Mapping[str, Estimate]) -> Any:
    """The result of the last minimisation, with the held parameters and our standard errors.

    lmfit's own errors leave out the model's known errors, the tolerances and any rival fits.
    """
    result, correlation = fit.lmfit, correlation_matrix(fit)
    # Without the Jacobian's function, which holds the whole problem, the result can be pickled.
    result.call_kws = {key: one for key, one in result.call_kws.items() if not callable(one)}
    for name in result.var_names:
        parameter = result.params[name]
        parameter.stderr = estimates[name].stderr or 0.0
        parameter.correl = {other: r for other, r in correlation[name].items() if other != name}
    stderr = np.array([result.params[name].stderr for name in result.var_names])
    result.covar = np.array([list(row.values()) for row in correlation.values()]) * np.outer(
        stderr, stderr
    )
    result.errorbars, result.uvars = True, result.params.create_uvars(covar=result.covar)

    unknowns = fit.problem.unknowns.values()
    held = {one.name: one.value for one in unknowns if one.parameter.label or one.name == DETUNING}
    for name, value in (_first_release_names(fit) | held).items():
        if name not in result.params:
            result.params.add(lmfit.Parameter(name, value, vary=False))
    return result
