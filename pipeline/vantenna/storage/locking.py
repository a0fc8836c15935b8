"""One writer at a time in a folder, by a lock that the system frees if its holder is killed."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_LOCK_FILE = ".vantenna-lock"
#: Seconds between attempts to open a lock file that Windows is still deleting; a judgement.
_RETRY_INTERVAL_S = 0.02
#: After this many attempts, the file is taken to be truly forbidden; a judgement.
_OPEN_ATTEMPTS = 50

if sys.platform == "win32":
    import msvcrt

    def _wait_for_lock(descriptor: int) -> None:
        while True:
            try:
                return msvcrt.locking(descriptor, msvcrt.LK_LOCK, 1)
            except OSError as error:
                # This is how Windows says that it has waited for ten seconds.
                if error.errno != errno.EDEADLOCK:
                    raise

    def _release(descriptor: int, path: Path) -> None:
        with suppress(OSError):
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
        os.close(descriptor)
        # Windows refuses while another writer has the file open; the last one removes it.
        with suppress(OSError):
            path.unlink()

else:
    import fcntl

    def _wait_for_lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX)

    def _release(descriptor: int, path: Path) -> None:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)


def _opened(path: Path) -> int:
    for _ in range(_OPEN_ATTEMPTS - 1):
        with suppress(PermissionError):
            return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        time.sleep(_RETRY_INTERVAL_S)
    return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)


def _is_still_at(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait until no other thread or process is writing to an existing folder, and hold it."""
    path = folder / _LOCK_FILE
    while True:
        descriptor = _opened(path)
        # Some network drives have no locks. A lone writer must still work there.
        with suppress(OSError):
            _wait_for_lock(descriptor)
        if _is_still_at(descriptor, path):
            break
        # The last holder removed this file while we waited for it.
        os.close(descriptor)
    try:
        yield
    finally:
        _release(descriptor, path)
