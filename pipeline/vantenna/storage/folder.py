"""The one guard against overwriting, for every command that writes files.

A list in the folder records the name and hash of every file that we wrote. Only a file that
still matches it, and is not an input of this run, is ever replaced or removed.

New files are first written whole into a hidden folder beside the old ones, and then renamed over
them. So a full disk changes nothing, and a kill leaves only whole files that the list knows.
"""

import hashlib
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.measurement import Measurement
from vantenna.core.text import one_line
from vantenna.storage.first_release import is_from_first_release
from vantenna.storage.locking import locked

_STAGING_FOLDER = ".vantenna-staging"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _file_digest(path: Path) -> str | None:
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _stage(folder: Path, files: Mapping[str, bytes]) -> Path:
    """Write files into a new folder, and wait until they are on the disk."""
    folder.mkdir(parents=True)
    for name, content in files.items():
        with (folder / name).open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    return folder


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
        self._listed: dict[str, str] = {}
        if self.folder.is_dir():
            with locked(self.folder):
                self._listed = self._read_list()
                self._check(names)

    def _read_list(self) -> dict[str, str]:
        """Each name's hash. While a file is being replaced it has two, with a space between."""
        if not os.path.lexists(self._list) or _file_digest(self._list) == _digest(b""):
            return {}
        try:
            content = self._list.read_bytes() if _file_digest(self._list) else b""
            listed = json.loads(content)[self._key]
        except (ValueError, LookupError, TypeError, RecursionError):
            listed = None
        if not isinstance(listed, dict):
            raise self._refusal([self._list.name], "is not vantenna's list of its files")
        return {name: str(digests) for name, digests in listed.items()}

    def _list_file(self, listed: Mapping[str, str]) -> dict[str, bytes]:
        return {self._list.name: f"{json.dumps({self._key: listed}, indent=1)}\n".encode("ascii")}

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
        if digest in (*self._listed.get(name, "").split(), _digest(b"")):
            return ""
        if name in self._listed:
            return "has been changed since vantenna wrote it"
        if self._predates_list(name):
            return ""
        return f"is not part of an earlier {self._what} here"

    def _predates_list(self, name: str) -> bool:
        """Whether the first release, which kept no list for this output, wrote the file."""
        has_list = bool(self._listed) if self._whole else name in self._listed
        return not has_list and is_from_first_release(self.folder / name, self._what)

    def _check(self, names: Iterable[str]) -> None:
        if blocked := [name for name in names if self.obstacle(name)]:
            raise self._refusal(blocked, self.obstacle(blocked[0]))

    def write(self, files: Mapping[str, bytes], *, spared: Collection[str] = ()) -> None:
        """Put `files` in place of the earlier output, or raise and leave that as it was.

        Earlier files named in `spared` stay as they are, and stay on the list. Files of the first
        release are kept in a subfolder, and a line on standard error says so. This raises
        `InputError` if a file is in the way, and `OSError` if the disk refuses.
        """
        self.folder.mkdir(parents=True, exist_ok=True)
        staging = self.folder / _STAGING_FOLDER
        with self._explaining_failure(self.folder), locked(self.folder):
            # A run that was killed may have left one.
            shutil.rmtree(staging, ignore_errors=True)
            try:
                kept_in = self._write_locked(files, spared, staging)
            finally:
                shutil.rmtree(staging, ignore_errors=True)
        if kept_in:
            notice = f"The {self._what} from an earlier release of vantenna is kept in {kept_in}"
            print(one_line(notice), file=sys.stderr)

    def _write_locked(
        self, files: Mapping[str, bytes], spared: Collection[str], staging: Path
    ) -> Path | None:
        """Returns the subfolder that the first release's files went to, if there were any."""
        self._listed = listed = self._read_list()
        wanted = {name: _digest(content) for name, content in files.items()}
        changed = [name for name in files if _file_digest(self.folder / name) != wanted[name]]
        self._check(changed)
        # Names come from the folder itself, so that no list can point outside it.
        present = {path.name for path in self.folder.iterdir()}
        others = present - files.keys()
        staying = others & set(spared) if self._whole else others
        stale = [
            name
            for name in sorted(others - staying)
            if (name in listed or self._predates_list(name)) and not self.obstacle(name)
        ]
        old = {n: (self.folder / n).read_bytes() for n in (*changed, *stale) if n in present}
        unlisted = {name: content for name, content in old.items() if self._predates_list(name)}

        list_after = {name: listed[name] for name in sorted(staying & listed.keys())} | wanted
        list_during = list_after | {
            name: f"{_digest(content)} {wanted.get(name, '')}" for name, content in old.items()
        }
        new = _stage(staging / "new", {name: files[name] for name in changed})
        during = _stage(staging / "list-during", self._list_file(list_during))
        after = _stage(staging / "list-after", self._list_file(list_after))
        kept_in = None
        if unlisted:
            kept_in = _stage(staging / "unlisted", unlisted).rename(self._unused_subfolder())

        os.replace(during / self._list.name, self._list)
        self._swap_in(new, [*changed, *stale], old)
        # The list that is in place already knows every new file, so this is only tidying.
        with suppress(OSError):
            os.replace(after / self._list.name, self._list)
        self._listed = list_after
        return kept_in

    def _swap_in(self, new: Path, names: Iterable[str], old: Mapping[str, bytes]) -> None:
        """Replace each name by its file in `new`, or remove it if it has none: all or nothing."""
        done = []
        try:
            for name in names:
                if (new / name).exists():
                    os.replace(new / name, self.folder / name)
                else:
                    (self.folder / name).unlink()
                done.append(name)
        except BaseException:
            # Windows, for one, will not replace a PDF that is open in a viewer.
            restored = _stage(new.with_name("old"), {n: old[n] for n in done if n in old})
            for name in done:
                if name in old:
                    os.replace(restored / name, self.folder / name)
                else:
                    (self.folder / name).unlink()
            raise

    def _unused_subfolder(self) -> Path:
        stem = f"earlier-{self._what.replace(' ', '-')}"
        paths = (self.folder / (stem if n == 1 else f"{stem}-{n}") for n in count(1))
        return next(path for path in paths if not os.path.lexists(path))

    @contextmanager
    def _explaining_failure(self, place: str | Path) -> Iterator[None]:
        """Say where a write failed, which a full disk does not, and that nothing is lost."""
        try:
            yield
        except OSError as error:
            raise OSError(
                error.errno,
                f"{error.strerror or error}. The {self._what} was not written, and any earlier "
                "one is as it was. Make room there, or close what holds the file, and run again.",
                str(error.filename2 or error.filename or place),
            ) from error

    @contextmanager
    def writing(self, *, spared: Collection[str] = ()) -> Iterator[Path]:
        """An empty folder to write into. When the block ends, its files go through `write`."""
        with tempfile.TemporaryDirectory() as scratch, self._explaining_failure(scratch):
            yield Path(scratch)
            files = {path.name: path.read_bytes() for path in sorted(Path(scratch).iterdir())}
        self.write(files, spared=spared)


class OutputFile(OutputFolder):
    """The same guard for one file. Such files are unrelated, and their list is hidden."""

    _whole = False

    def __init__(self, path: str | os.PathLike[str], what: str, **options: Any) -> None:
        self.path = Path(path)
        if self.path.is_dir():
            flag = options.get("flag", "--out")
            raise InputError(f"{path}: this is a folder, where {flag} needs a file's name.")
        super().__init__(self.path.parent, what, [self.path.name], **options)

    @contextmanager
    def writing(self, *, spared: Collection[str] = ()) -> Iterator[Path]:
        """A path of the same name to write to. When the block ends, the file is put in place."""
        with super().writing() as scratch:
            yield scratch / self.path.name
