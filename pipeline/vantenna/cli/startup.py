"""What makes the command start and end quickly. The Python API leaves its process as it is."""

import atexit
import gc
import os
import sys
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

_STATS = "scipy.stats"


def tune_process() -> None:
    """Call this before numpy is imported."""
    # The matrices are small, so BLAS threads only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes half a million objects that all stay alive. Searching them for garbage,
    # again and again and once more on exit, would take a fifth of a short command's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


class _Distribution:
    """One of scipy.stats, which is imported when this is first used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(getattr(import_module(_STATS), self._name), attribute)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.__getattr__("__call__")(*arguments, **options)


def _import_lmfit() -> None:
    """Import lmfit ahead of scipy.stats and pandas, which would take half of its time.

    It is made to work without pandas, and no fit of ours uses its distributions.
    Anything else that imports either library afterwards gets the real one.
    """
    stats = ModuleType(_STATS)
    vars(stats).update({name: _Distribution(name) for name in ("cauchy", "f", "norm", "t")})
    stand_ins: dict[str, Any] = {_STATS: stats, "pandas": None}
    absent = stand_ins.keys() - sys.modules.keys()
    sys.modules.update({name: stand_ins[name] for name in absent})
    try:
        # A release that asks for more than this is imported in the ordinary way, when it is needed.
        with suppress(ImportError):
            import_module("lmfit")
    finally:
        for name in absent:
            del sys.modules[name]


def import_libraries() -> None:
    """Import what a fit and its figures need, without the parts that a command has no use for."""
    _import_lmfit()
    from matplotlib import artist

    # Each class of artist would write a table of its properties into several docstrings.
    artist.kwdoc = lambda artist: ""
    # None of this will become garbage.
    gc.freeze()
