"""How files are read, and the figures of merit of their patterns and sweeps of S11."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.reading import Reading
from vantenna.core.reflection_figures import USUAL_SWR_LIMIT
from vantenna.ingest import read_each
from vantenna.storage.folder import OutputFile
from vantenna.workflows.experiment.corrected import corrected
from vantenna.workflows.experiment.plan import plan_of
from vantenna.workflows.inspect.s11 import S11View

_PLOT_TYPES = (".png", ".pdf", ".svg")


def inspect_files(
    files: Sequence[str],
    keys: Mapping[str, Any],
    plot: str | os.PathLike[str] | None = None,
    swr_limit: float = USUAL_SWR_LIMIT,
) -> tuple[list[Reading], list[str]]:
    """What could be read, and why the rest could not. `keys` are named as the flags."""
    if plot and Path(plot).suffix.lower() not in _PLOT_TYPES:
        raise InputError(f"--plot: '{plot}' should end in {', '.join(_PLOT_TYPES)}.")
    if not 1 < swr_limit < math.inf:
        raise InputError(f"--swr: an SWR is above 1, like 2 or 1.5, and {swr_limit:g} is not.")
    target = OutputFile(plot, "plot", inputs=files, flag="--plot") if plot else None
    plan, hints = plan_of(keys)
    readings, errors = [], []
    for result in read_each(files, hints):
        try:
            if isinstance(result, InputError):
                raise result
            readings.append(corrected(result, plan))
        except InputError as error:
            errors.append(str(error))
    if target and readings:
        from vantenna.workflows.inspect.figures import save_inspection_plot

        antenna = None
        if plan.antenna.arm_length is not None and any(map(_has_s11, readings)):
            antenna = plan.antenna.antenna(plan.frequency, "")
        with target.writing() as path:
            save_inspection_plot(readings, path, S11View(swr_limit, antenna))
    return readings, list(dict.fromkeys(errors))


def _has_s11(reading: Reading) -> bool:
    return bool(reading.s11_beside) or any(m.kind == "s11" for m in reading.measurements)
