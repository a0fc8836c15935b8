"""What flags or Python arguments ask for, as experiments."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vantenna.core.experiment import Experiment
from vantenna.ingest.range_keys import RangeKeys
from vantenna.workflows.experiment import build_experiment, load_experiment
from vantenna.workflows.experiment.keys import AntennaKeys, CorrectionKeys, FitKeys

PathLike = str | os.PathLike[str]

#: Each argument's table in an experiment file; None for the top level.
HOMES = {
    **dict.fromkeys(("pattern", "current", "s11", "frequency", "hints", "require")),
    **dict.fromkeys(("title", "date", "notes")),
    **dict.fromkeys(CorrectionKeys.model_fields, "corrections"),
    **dict.fromkeys(AntennaKeys.model_fields, "antenna"),
    **dict.fromkeys(RangeKeys.model_fields, "range"),
    **dict.fromkeys(FitKeys.model_fields, "fit"),
}


def requested_experiment(
    path: PathLike | None, source: str, given: Mapping[str, Any]
) -> Experiment:
    """The experiment in a TOML file with `given` laid over it; with no file, `given` alone."""
    table: dict[str, Any] = {}
    for key, value in given.items():
        if value is not None:
            home = HOMES[key]
            (table.setdefault(home, {}) if home else table)[key] = value
    if path is None:
        return build_experiment(table, source=source, folder=Path())
    return load_experiment(path, table)
