"""How files are read, and the figures of merit of their patterns."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.reading import Reading
from vantenna.ingest import read_each
from vantenna.storage.folder import OutputFile
from vantenna.workflows.experiment.corrected import corrected
from vantenna.workflows.experiment.plan import plan_of

_PLOT_TYPES = (".png", ".pdf", ".svg")


def inspect_files(
    files: Sequence[str], keys: Mapping[str, Any], plot: str | os.PathLike[str] | None = None
) -> tuple[list[Reading], list[str]]:
    """What could be read, and why the rest could not. `keys` are named as the flags."""
    if plot and Path(plot).suffix.lower() not in _PLOT_TYPES:
        raise InputError(f"--plot: '{plot}' should end in {', '.join(_PLOT_TYPES)}.")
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

        with target.writing() as path:
            save_inspection_plot(readings, path)
    return readings, list(dict.fromkeys(errors))
