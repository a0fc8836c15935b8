"""Measurements, NEC-2 runs and fits, laid over one another."""

import os
from dataclasses import replace
from typing import Any

from vantenna.storage.folder import OutputFolder
from vantenna.workflows.compare.comparison import Comparison, compare_sources
from vantenna.workflows.compare.document import save_comparison_tables
from vantenna.workflows.compare.loading import load_sources

__all__ = ["Comparison", "compare"]

_OUTPUTS = (
    *(
        f"compared-{kind}.{end}"
        for kind in ("patterns", "currents", "s11")
        for end in ("png", "pdf", "svg", "csv")
    ),
    "pattern-differences.csv",
    "current-differences.csv",
    "compared-parameters.csv",
    "comparison.json",
)


def compare(
    *files: Any,
    frequency: str | float | None = None,
    no_align: bool = False,
    no_normalise: bool = False,
    out: str | os.PathLike[str] | None = None,
    **keys: Any,
) -> Comparison:
    """Lay patterns, currents, S11 and fits over those of the first file, and say how they differ.

    Parameters
    ----------
    *files
        Each is a path, a DataFrame, a fit, or what `read` returned; or give one list of them.
    frequency : str or float, optional
        Compare only what is at this frequency: text such as "600 MHz", or a number in Hz.
    no_align : bool
        Keep each file's own angles and phases.
    no_normalise : bool
        Keep each file's own levels, as when comparing gains.
    out : path, optional
        A folder for the figures and tables. Without it, nothing is written.
    **keys
        The reading hints and the corrections, as the command's flags give them.

    Returns
    -------
    Comparison
        With `to_dataframe()`, `to_dict()`, `plot()` and `warnings`. Levels are in dB and angles
        in degrees.

    Raises
    ------
    InputError
        If a file cannot be read, or the files hold fewer than two of a kind.
    """
    items = list(files[0] if len(files) == 1 and isinstance(files[0], list | tuple) else files)
    keys = (keys.pop("hints", None) or {}) | keys
    if keys.pop("no_report", False):
        out = None
    paths = [item for item in items if isinstance(item, str | os.PathLike)]
    folder = None if out is None else OutputFolder(out, "comparison", _OUTPUTS, inputs=paths)
    warnings: list[str] = []
    sources = load_sources(items, keys | {"frequency": frequency}, warnings)
    found = compare_sources(sources, align=not no_align, normalise=not no_normalise)
    found = replace(found, warnings=tuple(dict.fromkeys([*warnings, *found.warnings])))
    if folder:
        from vantenna.workflows.compare.figures import save_comparison_figures

        with folder.writing() as scratch:
            save_comparison_figures(found, scratch)
            save_comparison_tables(found, scratch)
    return found
