"""The reference antenna of a gain measurement: its readings, and its known gain."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.reading import Cut, Notes, Reading
from vantenna.core.units import with_tolerance
from vantenna.corrections.gain import KnownGain
from vantenna.ingest.assemble import cuts_of_tables
from vantenna.ingest.choose import chosen_cuts
from vantenna.ingest.data_file import open_file
from vantenna.ingest.hints import HintKeys, Hints
from vantenna.ingest.sources import read_source
from vantenna.ingest.table import Table, plain_column
from vantenna.ingest.tables.roles import NoAxisError
from vantenna.workflows.experiment.keys import refuse_guesses

#: A half-wave dipole's gain, which dBd counts from.
_DIPOLE_DBI = 2.15
#: Outside these, in dBi, the number is no antenna's gain.
_PLAUSIBLE = (-40.0, 60.0)
#: The made-up column of angles, in degrees, that lets a table against frequency read as a scan.
_ANGLE_TITLE = "pointing angle (deg)"
_ANGLES = np.arange(4.0)
_PER_ROW = ("values", "imaginary", "codes")
_DECIBELS = re.compile(r"([-+]?\d+(?:[.,]\d*)?)\s*(?:db[id]?)?(?:\s+reali[sz]ed)?", re.I)


def _as_scan(table: Table) -> Table:
    """A table against frequency alone, with each row repeated so that it reads as a scan."""
    rows = np.repeat(np.arange(len(table.lines)), len(_ANGLES))
    columns = [
        replace(one, **{k: v[rows] for k in _PER_ROW if (v := getattr(one, k)) is not None})
        for one in table.columns
    ]
    angles = plain_column(_ANGLE_TITLE, len(columns) + 1, np.tile(_ANGLES, len(table.lines)))
    for one in table.columns:
        if one.fault and not one.textual:
            table.numbers(one)
    return replace(table, columns=[*columns, angles], lines=table.lines[rows], breaks=())


def _whole_rows(table: Table, used: set[str], notes: Notes) -> Table:
    """The rows with a number in each `used` column, with a warning for every line left out."""
    for interruption in table.breaks:
        if interruption.loose:
            line, text = interruption.loose
            notes.skip(f"left out {table.line_word} {line}: '{text:.50}'.", "warning")
    whole = np.ones(len(table.lines), dtype=bool)
    for column in table.columns:
        if column.name in used and (gaps := np.flatnonzero(whole & np.isnan(column.values))).size:
            text = f"left out {table.places(gaps)}, with no reading in '{column.name}'."
            notes.skip(text, "warning")
            whole[gaps] = False
    return table.part(np.flatnonzero(whole))


def _one_direction(path: Path, hints: Hints) -> Reading:
    """A file of levels against frequency, as patterns that are the same at every angle."""
    contents = open_file(path, hints)
    given = hints.given.model_copy(update={"angle_column": _ANGLE_TITLE, "angle_unit": "deg"})

    def cuts_of(tables: list[Table], notes: Notes) -> list[Cut]:
        return cuts_of_tables(list(map(_as_scan, tables)), Hints(given), notes)

    # A first reading shows which columns are used. Gaps in the others do not matter.
    used = {name for cut in cuts_of(contents.tables, Notes()) for name in cut.columns.values()}
    notes = contents.notes
    cuts = cuts_of([_whole_rows(table, used, notes) for table in contents.tables], notes)
    return Reading(source=str(path), format=contents.format, cuts=tuple(cuts), notes=tuple(notes))


def _settled(reading: Reading, hints: Hints) -> Reading:
    cuts = chosen_cuts(reading, hints)
    refuse_guesses(reading := replace(reading, cuts=tuple(cuts)))
    if any(cut.frequency_guessed for cut in cuts):
        raise InputError(f"{reading.source}: put the unit in the frequency's title: 'freq (MHz)'.")
    if len({cut.measurement.frequency for cut in cuts}) < len(cuts):
        raise InputError(f"{reading.source} holds several cuts. Export the one that is meant.")
    return reading


def _pattern_or_direction(source: Any, hints: Hints) -> Reading:
    try:
        return read_source(source, hints)
    except NoAxisError:
        if not (isinstance(source, Path) and source.is_file()):
            raise
        return _one_direction(source, hints)


def read_reference(source: Any, hints: Hints) -> Reading:
    """The reference's readings: a pattern, or a single sweep with the antenna pointed."""
    own = hints.given.model_copy(update={"kind": "pattern"})
    # It usually comes from the same instrument as the pattern, but need not.
    for attempt in map(Hints, (own, own.model_copy(update={"cut": ()}), HintKeys(kind="pattern"))):
        try:
            return _settled(_pattern_or_direction(source, attempt), attempt)
        except InputError as error:
            last = error
    raise InputError(f"reference (--reference): {last}")


def is_number(gain: object) -> bool:
    """Whether a `reference_gain` is a number, rather than a file's name."""
    if isinstance(gain, os.PathLike):
        return False
    return bool(_DECIBELS.fullmatch(_without_tolerance(gain).strip().replace("−", "-")))


def _without_tolerance(gain: object) -> str:
    return re.split(r"\s*(?:±|\+/?-)", str(gain))[0]


def known_gain(gain: object, folder: Path, warnings: list[str]) -> KnownGain:
    """A gain such as "2.15 dBi ± 0.2 dB", or a file of them, such as "horn.csv ± 0.3 dB".

    Whatever was assumed or left out in reading such a file is added to `warnings`.
    """
    name = "reference_gain (--reference-gain)"

    def decibels(text: str) -> float:
        if not (match := _DECIBELS.fullmatch(text.strip().replace("−", "-"))):
            raise InputError(f"{name}: cannot read '{gain}'. Write it like '2.15 dBi ± 0.2 dB'.")
        return float(match[1].replace(",", "."))

    stated = _without_tolerance(gain)
    if "%" in (rest := str(gain)[len(stated) :]):
        raise InputError(f"{name}: give the tolerance in dB, like '2.15 dBi ± 0.2 dB'.")
    _, tolerance = with_tolerance(f"0 dB {rest}", decibels, name)
    if is_number(gain):
        dbi = np.array([decibels(stated) + _DIPOLE_DBI * ("dbd" in stated.lower())])
        known = KnownGain(dbi, None, tolerance, "reali" in stated.lower())
    else:
        try:
            known = _gain_table(folder / os.path.expanduser(stated), tolerance, warnings)
        except InputError as error:
            raise InputError(
                f"{name}: {error} Give a gain like '2.15 dBi', or a file with columns like "
                "frequency_mhz and gain_dbi."
            ) from None
    if not ((_PLAUSIBLE[0] <= known.dbi) & (known.dbi <= _PLAUSIBLE[1])).all():
        raise InputError(f"{name}: '{gain}' is not an antenna's gain in dBi. Check it.")
    return known


def _gain_table(path: Path, tolerance: float | None, warnings: list[str]) -> KnownGain:
    hints = Hints(HintKeys(kind="pattern"))
    reading = _settled(_one_direction(path, hints), hints)
    warnings += [f"the reference's gain, {warning}" for warning in reading.warnings]
    cuts = reading.cuts
    rows = [(cut.measurement.frequency, *np.unique(cut.measurement.level_db)) for cut in cuts]
    if any(len(row) != 2 or row[0] is None for row in rows):
        raise InputError(f"{path} does not have one gain for each frequency.")
    title = cuts[0].columns["level"].lower()
    if re.search(r"db ?/ ?m|factor|\baf\b", title):
        raise InputError(f"{path} holds antenna factors, not gains.")
    hertz, dbi = np.array(sorted(rows)).T
    return KnownGain(dbi + _DIPOLE_DBI * ("dbd" in title), hertz, tolerance, "reali" in title)
