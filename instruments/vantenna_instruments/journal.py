"""A file that only grows, is on disk after every append, and has one writer at a time."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path

from vantenna_instruments.errors import InstrumentError, SettingsError


class Journal:
    """Opens `path`, or with `create` makes it, and then only if nothing is there."""

    def __init__(self, path: Path, *, create: bool) -> None:
        self._path = path
        try:
            if create:
                path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("x+b" if create else "r+b", buffering=0)
        except OSError as error:
            raise SettingsError(
                f"Cannot write {path}: {error.strerror}. Capture to another file."
            ) from error
        if not _lock(self._file.fileno()):
            self._file.close()
            raise SettingsError(f"Another capture is writing {path}. Let it finish, or stop it.")
        if create:
            _sync_folder(path.parent)

    def read(self) -> bytes:
        self._file.seek(0)
        return self._file.readall()

    def cut(self, size: int) -> None:
        """Drop what was left half written."""
        self._file.truncate(size)

    def append(self, text: str) -> None:
        """All of `text` reaches the disk, or none of it stays."""
        size = self._file.seek(0, os.SEEK_END)
        data = text.encode("utf-8")
        try:
            while data:
                data = data[self._file.write(data) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            with suppress(OSError):
                self.cut(size)
            raise InstrumentError(
                f"Cannot write {self._path}: {error.strerror}. Check the disk and its free space."
            ) from error

    def close(self) -> None:
        self._file.close()


def _lock(descriptor: int) -> bool:
    """False if another process holds the file. The lock dies with this process."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # Windows locks keep readers out too, so lock a byte far past the end.
            os.lseek(descriptor, 2**31 - 2, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # some network drives have no locks at all
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def _sync_folder(folder: Path) -> None:
    """Make a new file's name survive a power cut. Windows neither needs nor allows this."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
