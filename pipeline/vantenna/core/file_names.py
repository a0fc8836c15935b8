"""What to call a measurement's file, or the many files of one scan."""

from collections.abc import Sequence
from itertools import takewhile
from pathlib import PureWindowsPath

from vantenna.core.measurement import Measurement


def _scan_name(paths: Sequence[PureWindowsPath]) -> str:
    names = [path.name for path in paths]
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    start = "".join(letters[0] for letters in shared).rstrip("0123456789+-")
    endings = {path.suffix for path in paths}
    pattern = f"{start}*{endings.pop() if len(endings) == 1 else ''}"
    folders = {path.parent.name for path in paths}
    folder = folders.pop() if len(folders) == 1 else ""
    return f"{folder}{'/' if folder else ''}{pattern} ({len(names)} files)"


def files_name(measurement: Measurement) -> str:
    """As in "cut.csv" or "roof/az_*.s2p (180 files)"; empty for data that came from no file."""
    # This kind of path splits at both kinds of slash.
    paths = [PureWindowsPath(file.path) for file in measurement.files]
    if measurement.correction("gain"):
        # The reference antenna's come last: one file, or a folder of its own.
        paths = [path for path in paths[:-1] if path.parent == paths[0].parent]
    return _scan_name(paths) if paths[1:] else "".join(path.name for path in paths)
