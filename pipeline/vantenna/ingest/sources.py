"""From a path, a set of paths, a DataFrame or networks to a reading."""

import glob
import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.measurement import Current, Pattern
from vantenna.core.reading import Cut, Notes, Reading
from vantenna.ingest import limits
from vantenna.ingest.assemble import cuts_of_tables, doubt_thousands, prefixed, told_apart
from vantenna.ingest.choose import named_cuts
from vantenna.ingest.data_file import Contents, open_file
from vantenna.ingest.formats.base import NoTableError
from vantenna.ingest.formats.capture import annotate
from vantenna.ingest.formats.frame import frame_table
from vantenna.ingest.formats.networks import are_networks, networks_table
from vantenna.ingest.formats.series import of_file, places_of, series_table
from vantenna.ingest.hints import KINDS, HintKeys, Hints, split_scopes
from vantenna.ingest.schema import checked
from vantenna.ingest.table import Table
from vantenna.ingest.tables.roles import SweepError

_NOT_DATA = re.compile(r"\.(?:toml|json|md|png|jpe?g|svg|pdf|html|docx|py|m|nec|ini|db|zip)", re.I)


def read(source: Any, hints: Mapping[str, object] | None = None) -> Reading:
    """Everything in a file, a folder, a glob pattern, a list of files, a DataFrame, or networks.

    Networks are scikit-rf's: a `NetworkSet`, or a dict of `Network` by angle in degrees.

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
    sweeps = [place for place, result in enumerate(results) if isinstance(result, SweepError)]
    if len(sweeps) < 2:
        return results
    results[sweeps[0]] = attempt([sources[place] for place in sweeps])
    others = set(sweeps[1:])
    return [result for place, result in enumerate(results) if place not in others]


def read_source(source: Any, hints: Hints) -> Reading:
    """Every cut in a source, whichever of them the hints will choose."""
    if isinstance(source, Pattern | Current):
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
    notes = Notes()
    cuts = told_apart(cuts_of_tables([table], hints, notes))
    return Reading(source=table.source, format=format, cuts=cuts, notes=tuple(notes))


def _check_arrays(measurement: Pattern | Current) -> None:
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
        cuts, format = _cuts(files[0], hints), files[0].format
        notes += files[0].notes
    else:
        cuts = _cuts_of_set(files, name, hints, notes)
        format = f"{len(files)} files, {files[0].format}"
    return Reading(source=name, format=format, cuts=told_apart(cuts), notes=tuple(notes))


def _cuts(contents: Contents, hints: Hints) -> list[Cut]:
    cuts = contents.cuts or cuts_of_tables(contents.tables, hints, contents.notes)
    cuts = doubt_thousands(contents.text, cuts, hints)
    return annotate(contents.text, contents.tables, cuts, contents.notes)


def _cuts_of_set(files: list[Contents], name: str, hints: Hints, notes: Notes) -> list[Cut]:
    cuts, sweeps = [], []
    stems = [file.path.stem for file in files]
    for file in files:
        try:
            title = file.path.stem if stems.count(file.path.stem) == 1 else str(file.path)
            cuts += [prefixed(cut, title) for cut in _cuts(file, hints)]
        except SweepError:
            sweeps.append(file)
            if len(file.tables) > 1:
                problem = f"{file.path} holds several sweeps. Export one to a file."
                raise InputError(problem) from None
            file.notes[:] = [note for note in file.notes if note.code != "no_scan"]
        notes += of_file(str(file.path), file.notes)
    if len(sweeps) == 1:
        notes.skip(f"{sweeps[0].path} has no angle in it.", "warning")
    elif sweeps:
        places = places_of([file.path for file in sweeps], name, hints)
        table = series_table([file.tables[0] for file in sweeps], places, name, hints)
        cuts += cuts_of_tables([table], hints, notes)
    return cuts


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
