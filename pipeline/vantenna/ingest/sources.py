"""From a path, a set of paths, a DataFrame or networks to a reading."""

import glob
import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, cast

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.measurement import Measurement, Reflection
from vantenna.core.reading import Cut, Notes, Reading
from vantenna.ingest import limits
from vantenna.ingest.assemble import cuts_of_tables, doubt_thousands, prefixed, told_apart
from vantenna.ingest.choose import listed, named_cuts
from vantenna.ingest.data_file import Contents, open_file
from vantenna.ingest.formats.base import NoTableError
from vantenna.ingest.formats.capture import annotate
from vantenna.ingest.formats.frame import frame_table
from vantenna.ingest.formats.networks import are_networks, networks_table
from vantenna.ingest.formats.series import of_file, places_of, series_table
from vantenna.ingest.hints import KINDS, HintKeys, Hints, split_scopes
from vantenna.ingest.reflections import cuts_of_sweeps, s11_of_scans, sweeps_in
from vantenna.ingest.schema import checked
from vantenna.ingest.table import Table
from vantenna.ingest.tables.roles import SweepError
from vantenna.ingest.tables.shapes import FEW_ANGLES

_NOT_DATA = re.compile(r"\.(?:toml|json|md|png|jpe?g|svg|pdf|html|docx|py|m|nec|ini|db|zip)", re.I)


def read(source: Any, hints: Mapping[str, object] | None = None) -> Reading:
    """Everything in a file, a folder, a glob pattern, a list of files, a DataFrame, or networks.

    Networks are scikit-rf's: a `NetworkSet`, a dict of `Network` by angle in degrees, or one
    `Network` for its S11.

    Where the file leaves something open, the reading states what it assumed; only a fit stops.
    """
    scopes = split_scopes(hints, "hints")

    def read_with(keys: dict[str, Any]) -> Reading:
        given = Hints(checked(HintKeys, keys, "hints"))
        reading = read_source(source, given)
        return replace(reading, cuts=tuple(named_cuts(reading, given)))

    addressed = [kind for kind in KINDS if scopes[kind]]
    if not addressed:
        return read_with(scopes[""])
    # Which hints apply depends on what the file turns out to hold.
    try:
        found = {m.kind for m in read_with(scopes[""]).measurements}
    except InputError:
        found = set(addressed[:1])
    parts = [
        read_with(scopes[""] | scopes[kind] | {"kind": kind}) for kind in KINDS if kind in found
    ]
    if not parts:
        return read_with(scopes[""])
    return replace(parts[0], cuts=tuple(cut for part in parts for cut in part.cuts))


def read_each(
    sources: Sequence[Any], hints: Mapping[str, object] | None = None
) -> list[Reading | InputError]:
    """A reading or an error for each source. Frequency sweeps are read together, as one scan."""

    def attempt(source: Any) -> Reading | InputError:
        try:
            return read(source, hints)
        except InputError as error:
            return error

    results = [attempt(source) for source in sources]
    sweeps = [place for place, result in enumerate(results) if _is_sweep(result)]
    if len(sweeps) < 2 or str((hints or {}).get("kind")).lower() == "s11":
        return results
    together = attempt([sources[place] for place in sweeps])
    if isinstance(together, Reading) and _is_sweep(together):
        return results
    results[sweeps[0]] = together
    others = set(sweeps[1:])
    return [result for place, result in enumerate(results) if place not in others]


def _is_sweep(result: Reading | InputError) -> bool:
    if isinstance(result, InputError):
        return isinstance(result, SweepError)
    return all(measurement.kind == "s11" for measurement in result.measurements)


def read_reflection(source: Any, hints: Hints, warnings: list[str]) -> Reflection:
    """The one sweep of S11 in a source, for a fit.

    Parameters
    ----------
    source : whatever `read` takes. Of a scan, the mean S11 over its angles is given.
    hints : the reading hints; their `kind` does not matter.
    warnings : gains what was assumed or skipped that could matter.

    Returns
    -------
    The sweep, whose phase is None if the source has only SWR or return loss.

    Raises
    ------
    InputError
        If there is no S11, or several sweeps, or something is left open that a hint must settle.
    """
    hints = replace(hints, given=hints.given.model_copy(update={"kind": "s11"}))
    reading = read_source(source, hints)
    reading = replace(reading, cuts=tuple(named_cuts(reading, hints)))
    if len(names := [cut.name for cut in reading.cuts]) > 1:
        raise InputError(
            f"{reading.source} holds {len(names)} sweeps of S11: {listed(list(map(repr, names)))}. "
            f"Choose one, like {hints.ask('cut', names[0])}."
        )
    for note in reading.all_notes:
        if note.weight == "question":
            raise InputError(f"{reading.source}: {note.text}")
    warnings += reading.warnings
    return cast(Reflection, reading.measurements[0])


def read_source(source: Any, hints: Hints) -> Reading:
    """Every cut in a source, whichever of them the hints will choose."""
    if isinstance(source, Measurement):
        _check_arrays(source)
        cuts = (Cut(measurement=source),)
        return Reading(source=source.label or source.kind, format="arrays", cuts=cuts)
    # Damaged numbers can overflow on the way to the check that refuses them.
    with np.errstate(all="ignore"):
        pandas = sys.modules.get("pandas")
        if pandas and isinstance(source, pandas.Series):
            source = source.to_frame()
        if pandas and isinstance(source, pandas.DataFrame):
            name = f"{hints.given.kind or 'the'} DataFrame"
            return _read_table(frame_table(source, name, hints), "DataFrame", hints)
        if are_networks(source):
            return _read_table(networks_table(source, hints), "scikit-rf networks", hints)
        return _read_paths(source, hints)


def _read_table(table: Table, format: str, hints: Hints) -> Reading:
    contents = Contents(Path(), format, [table], [], Notes())
    return _reading(table.source, format, _cuts_of_file(contents, hints), contents.notes, hints)


def _reading(source: str, format: str, cuts: list[Cut], notes: Notes, hints: Hints) -> Reading:
    """S11 is set beside a source's scans, unless it is asked for or is all that there is."""
    scans = [cut for cut in cuts if cut.measurement.kind != "s11"]
    sweeps = [cut for cut in cuts if cut.measurement.kind == "s11"]
    if sweeps and (hints.given.kind == "s11" or not scans):
        return Reading(source=source, format=format, cuts=told_apart(sweeps), notes=tuple(notes))
    beside = told_apart([cut for cut in sweeps if cut.measurement.x.size > 1])
    return Reading(
        source=source, format=format, cuts=told_apart(scans), notes=tuple(notes), s11_beside=beside
    )


def _check_arrays(measurement: Measurement) -> None:
    axis = measurement.x
    others = [measurement.level_db, measurement.phase, measurement.sigma_db]
    shapes = {np.shape(array) for array in (axis, *others) if array is not None}
    if shapes != {(np.size(axis),)} or not np.size(axis):
        raise InputError(
            f"the {measurement.kind}'s arrays must be flat, of one length, and not empty."
        )
    usable = np.isfinite(axis) & np.less(measurement.level_db, np.inf)
    if measurement.phase is not None:
        usable &= np.isfinite(measurement.phase)
    if not usable.all():
        raise InputError(
            f"the {measurement.kind} has no number at index {np.argmin(usable)}. Leave that "
            "reading out."
        )


def _read_paths(source: Any, hints: Hints) -> Reading:
    given = list(source) if isinstance(source, list | tuple) else [source]
    if not given or not all(isinstance(item, str | os.PathLike) for item in given):
        raise InputError(
            f"cannot read a {type(source).__name__}: give a path, a list of paths, a DataFrame, "
            "a NetworkSet or a dict of Network by angle."
        )
    name = str(given[0]) + (f" and {len(given) - 1} more" if len(given) > 1 else "")
    paths = {path: path is not item for item in map(Path, given) for path in _expanded(item)}
    limits.check(name, len(paths), limits.MAX_FILES, "files")
    files, notes = [], Notes()
    for path, optional in paths.items():
        try:
            files.append(open_file(path, hints))
        except NoTableError:
            if not optional or len(paths) == 1:
                raise
            notes.skip(f"{path} has no table in it.", "warning")
    if not files:
        raise InputError(f"{name}: none of the files has a table of numbers in it.")
    if len(files) == 1:
        cuts, format = _cuts_of_file(files[0], hints), files[0].format
        notes += files[0].notes
    else:
        cuts = _cuts_of_set(files, name, hints, notes)
        format = f"{len(files)} files, {files[0].format}"
    return _reading(name, format, cuts, notes, hints)


def _cuts_of_file(contents: Contents, hints: Hints) -> list[Cut]:
    """Of a file that stands by itself, and so may be a sweep of S11."""
    if sweeps := sweeps_in(contents.tables, hints):
        cuts = cuts_of_sweeps(sweeps, hints)
        return annotate(contents.text, contents.tables, cuts, contents.notes)
    return _scans(contents, hints)


def _scans(contents: Contents, hints: Hints) -> list[Cut]:
    """A file's patterns and currents, and any S11 that comes with them."""
    if contents.cuts:
        return contents.cuts
    cuts: list[Cut] = []
    if hints.given.kind != "s11":
        cuts = cuts_of_tables(contents.tables, hints, contents.notes)
        cuts = doubt_thousands(contents.text, cuts, hints)
        cuts = annotate(contents.text, contents.tables, cuts, contents.notes)
    return cuts + s11_of_scans(contents.tables, hints)


def _are_separate_sweeps(files: list[Contents], name: str, hints: Hints) -> bool:
    """Whether files are each a sweep of S11, rather than the angles of one scan."""
    asked = hints.given.kind == "s11"
    if not asked and (hints.given.kind or hints.given.level_column):
        return False
    transmission = False
    for file in files:
        if not (sweeps := sweeps_in(file.tables, hints)):
            return asked
        transmission |= any(sweep.has_transmission for sweep in sweeps)
        if transmission and not asked:
            return False
    if asked and (len(files) < FEW_ANGLES or not transmission):
        return True
    try:
        places_of([file.path for file in files], name, hints)
    except InputError:
        return True
    return False


def _cuts_of_set(files: list[Contents], name: str, hints: Hints, notes: Notes) -> list[Cut]:
    separate = _are_separate_sweeps(files, name, hints)
    if hints.given.kind == "s11" and not separate:
        return _series(files, name, hints, notes)
    cuts, sweeps = [], []
    stems = [file.path.stem for file in files]
    for file in files:
        try:
            title = file.path.stem if stems.count(file.path.stem) == 1 else str(file.path)
            own = _cuts_of_file(file, hints) if separate else _scans(file, hints)
            cuts += [prefixed(cut, title) for cut in own]
        except SweepError:
            sweeps.append(file)
            file.notes[:] = [note for note in file.notes if note.code != "no_scan"]
        notes += of_file(str(file.path), file.notes)
    if len(sweeps) == 1:
        notes.skip(f"{sweeps[0].path} has no angle in it.", "warning")
    elif sweeps:
        cuts += _series(sweeps, name, hints, notes)
    return cuts


def _series(sweeps: list[Contents], name: str, hints: Hints, notes: Notes) -> list[Cut]:
    """The scan whose angles or positions are in its files' names."""
    for file in sweeps:
        if len(file.tables) > 1:
            raise InputError(f"{file.path} holds several sweeps. Export one to a file.")
    places = places_of([file.path for file in sweeps], name, hints)
    table = series_table([file.tables[0] for file in sweeps], places, name, hints)
    return _scans(Contents(Path(), "", [table], [], notes), hints)


def _expanded(path: Path) -> list[Path]:
    """The files that a path stands for."""
    if os.path.isdir(path):
        entries = list(islice(path.rglob("*"), 10 * limits.MAX_FILES + 10))
        # Files that hold no data are not counted until there are far too many.
        limits.check(str(path), len(entries) // 10, limits.MAX_FILES, "files")
        found = [
            entry
            for entry in entries
            if entry.is_file() and not _NOT_DATA.fullmatch(entry.suffix)
            if not any(part.startswith((".", "~$", "__")) for part in entry.relative_to(path).parts)
        ]
        if not found:
            raise InputError(f"{path} is a folder with no data files in it.")
        return sorted(found)
    if os.path.exists(path) or not any(sign in str(path) for sign in "*?["):
        return [path]
    # The part that exists is a real name, whatever signs it has in it.
    base = next(parent for parent in (*path.parents, Path()) if os.path.isdir(parent))
    matches = glob.iglob(str(path.relative_to(base)), root_dir=base, recursive=True)
    found = [base / match for match in islice(matches, limits.MAX_FILES + 1)]
    if not (files := sorted(filter(Path.is_file, found))):
        raise InputError(f"{path}: no such file, and none matches it as a pattern.")
    return files
