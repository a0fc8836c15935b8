"""Whether the full-wave solver, momwire, has its compiled part."""

import sys
import warnings


def slow_solver_warning() -> str | None:
    """The warning to give if momwire runs in pure Python, with the remedy for this system.

    Returns
    -------
    str or None
        None if momwire's compiled part is loaded, or if momwire cannot be imported.
    """
    try:
        with warnings.catch_warnings():
            # On its first import it says the same at length, in a programmer's terms.
            warnings.simplefilter("ignore", RuntimeWarning)
            import momwire
    except ImportError:
        return None
    if momwire.accelerated:
        return None
    if sys.platform == "darwin":
        remedy = "run 'brew install libomp' and reinstall momwire with pip's --no-cache-dir"
    elif sys.platform == "win32":
        remedy = "reinstall momwire"
    else:
        remedy = (
            "install a C++ compiler and libgomp, and reinstall momwire with pip's --no-cache-dir"
        )
    return (
        "The full-wave solver, momwire, is running without its compiled part, so it gives the "
        f"same results more slowly. To speed it up, {remedy}."
    )
