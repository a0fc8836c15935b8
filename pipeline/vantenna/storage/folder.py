"""Putting a report's files into a folder that may also hold the user's own.

A list in the folder records the name and hash of every file that we wrote. Only a file that
still matches it is ever replaced or removed.
"""

import hashlib
import json
from collections.abc import Collection, Mapping
from pathlib import Path

from vantenna.core.errors import InputError

FILE_LIST = "report-files.json"
_KEY = "vantenna_report_files"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _file_digest(path: Path) -> str | None:
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _exists(path: Path) -> bool:
    return path.is_symlink() or path.exists()


def _refusal(paths: list[Path], reason: str) -> InputError:
    others = f" The same goes for {', '.join(p.name for p in paths[1:])}." if paths[1:] else ""
    return InputError(
        f"{paths[0]}: the report would overwrite this file, which {reason}.{others} "
        "Rename or move it, or choose another folder with --out."
    )


def _listed(folder: Path) -> dict[str, str]:
    path = folder / FILE_LIST
    if not _exists(path):
        return {}
    try:
        listed = json.loads(path.read_bytes())[_KEY] if _file_digest(path) else None
    except (ValueError, LookupError, TypeError, RecursionError):
        listed = None
    if not isinstance(listed, dict):
        raise _refusal([path], "is not a list of a report's files")
    return listed


def check_folder(folder: Path) -> None:
    """Raise `InputError` if a file stands where the folder or one of its parents should be."""
    nearest = next((path for path in (folder, *folder.parents) if _exists(path)), None)
    if nearest is not None and not nearest.is_dir():
        raise InputError(f"{nearest}: this is a file. Give a folder for the report with --out.")


def replace_report(
    folder: Path,
    files: Mapping[str, bytes],
    *,
    measurements: Collection[str] = (),
    spared: Collection[str] = (),
) -> None:
    """Make `files` the report in `folder`, or else raise `InputError` and change nothing.

    `measurements` are the hashes of the files that were fitted, which are never ours to touch.
    Files named in `spared` stay as they are, and stay on the list if they were on it.
    """
    folder.mkdir(parents=True, exist_ok=True)
    listed = _listed(folder)
    wanted = {name: _digest(content) for name, content in files.items()}
    # Names come from the folder itself, so that no list can point outside it.
    found = {
        path.name: _file_digest(path)
        for path in folder.iterdir()
        if (path.name in listed or path.name in wanted) and path.name not in spared
    }
    unchanged = {name for name in wanted if found.get(name) == wanted[name]}
    outdated = {
        name
        for name, digest in found.items()
        if digest is not None and digest == listed.get(name) and digest not in measurements
    } - unchanged
    ours = unchanged | outdated
    blocked = [folder / name for name in files if name not in ours and _exists(folder / name)]
    if blocked:
        if found.get(blocked[0].name) in measurements:
            raise _refusal(blocked, "is one of the measurements")
        if blocked[0].name in listed:
            raise _refusal(blocked, "has been changed since vantenna wrote it")
        raise _refusal(blocked, "is not part of an earlier report here")

    # In this order, an interruption leaves no file of ours that the list does not name.
    for name in outdated:
        (folder / name).unlink()
    record = {_KEY: {name: listed[name] for name in spared if name in listed} | wanted}
    (folder / FILE_LIST).write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
    for name in (name for name in files if name not in unchanged):
        try:
            (folder / name).write_bytes(files[name])
        except BaseException:
            (folder / name).unlink(missing_ok=True)
            raise
