"""Capture, fit and report traveling-wave V-antenna measurements.

The names in `__all__` are the public API; everything in the submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vantenna._version import __version__
from vantenna.core.errors import InputError, VantennaError

if TYPE_CHECKING:
    from vantenna.api import (
        FitResult,
        capture,
        fit,
        fit_all,
        load_fits,
        read,
        save_report,
        to_dataframe,
    )
    from vantenna.core.result import Estimate
    from vantenna.workflows.compare import compare
    from vantenna.workflows.design import design

__all__ = [
    "Estimate",
    "FitResult",
    "InputError",
    "VantennaError",
    "__version__",
    "capture",
    "compare",
    "design",
    "fit",
    "fit_all",
    "load_fits",
    "read",
    "save_report",
    "to_dataframe",
]
_HOMES = {"Estimate": "core.result", "compare": "workflows.compare", "design": "workflows.design"}


def __getattr__(name: str) -> Any:
    """Import the API on first use, so that `vantenna --help` stays quick."""
    if name not in __all__:
        raise AttributeError(f"module 'vantenna' has no attribute '{name}'")
    return getattr(import_module(f"vantenna.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
