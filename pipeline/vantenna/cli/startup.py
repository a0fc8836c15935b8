"""What makes the command start and end quickly. The Python API leaves its process as it is."""

import atexit
import gc
import os


def tune_process() -> None:
    """Call this before numpy is imported."""
    # The matrices are small, so BLAS threads only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes half a million objects that all stay alive. Searching them for garbage,
    # again and again and once more on exit, would take a fifth of a short command's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
