"""The one guard against overwriting, for every command that writes files.

A list in the folder records the name and hash of every file that we wrote. Only a file that
still matches it, and is not an input of this run, is ever replaced or removed.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.measurement import Measurement


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _file_digest(path: Path) -> str | None:
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class OutputFolder:
    """A folder that may also hold the user's files. Make it before the work, and write after.

    `what` is one word for the output, such as "report"; each has its own list, `what`-files.json.
    Making it writes nothing, and raises `InputError` if one of `names` could not be written.
    `inputs` are the files that this run reads, or the measurements that came from them.
    """

    #: A new output takes the place of the whole of the last, so that no stale file passes for new.
    _whole = True

    def __init__(
        self,
        folder: str | os.PathLike[str],
        what: str,
        names: Iterable[str] = (),
        *,
        inputs: Iterable[str | os.PathLike[str] | Measurement] = (),
        flag: str = "--out",
    ) -> None:
        self.folder, self._what, self._flag = Path(folder), what, flag
        self._list = self.folder / (f"{what}-files.json" if self._whole else ".vantenna-files.json")
        self._key = f"vantenna_{what}_files" if self._whole else "vantenna_files"
        self._inputs: set[str | None] = set()
        for one in inputs:
            if isinstance(one, Measurement):
                self._inputs |= {file.sha256 for file in one.files}
            elif os.path.isfile(one):
                self._inputs.add(_file_digest(Path(one).resolve()))
        nearest = next(filter(os.path.lexists, (self.folder, *self.folder.absolute().parents)))
        if not nearest.is_dir():
            raise InputError(f"{nearest}: this is a file, where {flag} needs a folder.")
        if not os.access(nearest, os.W_OK):
            raise InputError(f"{nearest}: this folder cannot be written to. Change {flag}.")
        self._listed = self._read_list()
        self._check(names)

    def _read_list(self) -> dict[str, str]:
        if not os.path.lexists(self._list):
            return {}
        try:
            content = self._list.read_bytes() if _file_digest(self._list) else b""
            listed = json.loads(content)[self._key]
        except (ValueError, LookupError, TypeError, RecursionError):
            listed = None
        if not isinstance(listed, dict):
            raise self._refusal([self._list.name], "is not vantenna's list of its files")
        return listed

    def _refusal(self, names: list[str], reason: str) -> InputError:
        others = f" The same goes for {', '.join(names[1:])}." if names[1:] else ""
        return InputError(
            f"{self.folder / names[0]}: the {self._what} would overwrite this file, which "
            f"{reason}.{others} Rename or move it, or choose another place with {self._flag}."
        )

    def obstacle(self, name: str) -> str:
        """Why a file of this name must be left alone, as in "it …"; empty if it may be written."""
        if not os.path.lexists(self.folder / name):
            return ""
        digest = _file_digest(self.folder / name)
        if digest in self._inputs:
            return "is one of the measurements"
        # An empty file, such as the shell makes for a redirection, holds nothing to lose.
        if digest is not None and digest in (self._listed.get(name), _digest(b"")):
            return ""
        if name in self._listed:
            return "has been changed since vantenna wrote it"
        return f"is not part of an earlier {self._what} here"

    def _check(self, names: Iterable[str]) -> None:
        if blocked := [name for name in names if self.obstacle(name)]:
            raise self._refusal(blocked, self.obstacle(blocked[0]))

    def write(self, files: Mapping[str, bytes], *, spared: Collection[str] = ()) -> None:
        """Put `files` in place of the earlier output, or raise `InputError` and change nothing.

        Earlier files named in `spared` stay as they are, and stay on the list.
        """
        self._listed = listed = self._read_list()
        wanted = {name: _digest(content) for name, content in files.items()}
        changed = [name for name in files if _file_digest(self.folder / name) != wanted[name]]
        self._check(changed)
        self.folder.mkdir(parents=True, exist_ok=True)
        # Names come from the folder itself, so that no list can point outside it.
        earlier = {path.name for path in self.folder.iterdir()} & listed.keys() - wanted.keys()
        kept = earlier & set(spared) if self._whole else earlier
        # In this order, an interruption leaves no file of ours that the list does not name.
        for name in (earlier - kept) | (listed.keys() & changed):
            if not self.obstacle(name):
                (self.folder / name).unlink(missing_ok=True)
        self._listed = {name: listed[name] for name in sorted(kept)} | wanted
        record = json.dumps({self._key: self._listed}, indent=1)
        self._list.write_text(record + "\n", encoding="utf-8")
        for name in changed:
            try:
                (self.folder / name).write_bytes(files[name])
            except BaseException:
                (self.folder / name).unlink(missing_ok=True)
                raise

    @contextmanager
    def writing(self, *, spared: Collection[str] = ()) -> Iterator[Path]:
        """An empty folder to write into. When the block ends, its files go through `write`."""
        with tempfile.TemporaryDirectory() as scratch:
            yield Path(scratch)
            files = {path.name: path.read_bytes() for path in sorted(Path(scratch).iterdir())}
        self.write(files, spared=spared)


class OutputFile(OutputFolder):
    """The same guard for one file. Such files are unrelated, and their list is hidden."""

    _whole = False

    def __init__(self, path: str | os.PathLike[str], what: str, **options: Any) -> None:
        self.path = Path(path)
        super().__init__(self.path.parent, what, **options)
        if self.path.is_dir():
            raise InputError(f"{path}: this is a folder, where {self._flag} needs a file's name.")
        self._check([self.path.name])

    @contextmanager
    def writing(self, *, spared: Collection[str] = ()) -> Iterator[Path]:
        """A path of the same name to write to. When the block ends, the file is put in place."""
        with super().writing() as scratch:
            yield scratch / self.path.name
