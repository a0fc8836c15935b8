"""What the comments of our own captures and exports say. Their rows are a plain table."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from types import SimpleNamespace
from typing import Any, get_args

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.measurement import Correction, Measurement, Pattern, Visits
from vantenna.core.range import Plane, Range
from vantenna.core.reading import Cut, Note, Notes
from vantenna.core.soil import parse_soil
from vantenna.ingest.range_keys import RangeKeys, parse_range, stated_sizes
from vantenna.ingest.schema import checked
from vantenna.ingest.table import Table

EXPORT_TITLE = "# vantenna export, format 1"
#: Each field of a range: its name in an export, and that name's unit in SI.
RANGE_NAMES = {key: (f"{key}_m", 1.0) for key in ("distance", "pivot", "height")} | {
    key: (f"{key}_deg", np.pi / 180) for key in ("elevation", "beamwidth")
}
#: The same for the shape that a solver's wires have.
SHAPE_NAMES = {"feed_gap": ("feed_gap_m", 1.0)} | {
    key: (f"{key}_deg", np.pi / 180) for key in ("apex_angle", "slope")
}
_COMMENT = re.compile(r"# (\w+): ?(.*)")
#: What a hand or a spreadsheet can make of a comment.
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError)


def annotate(text: str, tables: list[Table], cuts: list[Cut], notes: Notes) -> list[Cut]:
    """The cuts of a text table, with what our own comments in it say of them."""
    is_capture = text.startswith("# vantenna capture")
    if not (cuts and (is_capture or text.startswith("# vantenna export"))):
        return cuts
    comments: dict[str, list[str]] = {}
    place = 0
    while (place := text.find("#", place + 1)) > 0:  # many times faster than a pattern's search
        if text[place - 1] == "\n" and (match := _COMMENT.match(text, place)):
            comments.setdefault(match[1], []).append(match[2])
    if is_capture:
        notes += _gaps(comments)
    visited = partial(_visited, tables[0])
    for key, read in (("range", _ranged), ("visits", visited), ("holds", _as_exported)):
        if comments.keys() & ({"revisit", "drift_db"} if key == "visits" else {key}):
            try:
                cuts = list(read(comments, cuts))
            except InputError:
                raise
            except _DAMAGE:
                what = "returns to the first position" if key == "visits" else f"'# {key}:' lines"
                sentence = f"its {what} are damaged or do not match its rows, and are not used."
                notes.skip(sentence, "warning")
    notes += [Note("assumed", warning, "warning") for warning in comments.get("warning", ())]
    return cuts


def _gaps(comments: dict[str, list[str]]) -> Iterator[Note]:
    if skipped := len(comments.get("skipped", ())):
        sentence = f"the capture skipped {skipped} position(s) where the receiver gave no reading."
        yield Note("skipped", sentence, "warning")
    if "complete" not in comments:
        sentence = "the capture was cut short. To finish it, run the same capture with --resume."
        yield Note("skipped", sentence, "warning")


def _ranged(comments: dict[str, list[str]], cuts: list[Cut]) -> Iterator[Cut]:
    """The last `# range:` line is the one that holds."""
    first = cuts[0].measurement
    where = f"{first.files[0].path if first.files else 'capture'}: # range"
    hertz = first.frequency if len({cut.measurement.frequency for cut in cuts}) == 1 else None
    stated = parse_range(checked(RangeKeys, json.loads(comments["range"][-1]), where), where, hertz)
    for cut in cuts:
        yield cut.changed(range=stated) if isinstance(cut.measurement, Pattern) else cut


def _clock(stamps: list[str]) -> Floats:
    """A time for each event. Stamps are whole seconds, so quicker events count as evenly spaced."""
    seconds = np.full(len(stamps), np.nan)
    for i, stamp in enumerate(stamps):
        with suppress(*_DAMAGE, OSError):
            seconds[i] = datetime.fromisoformat(stamp.strip()).timestamp()
    return np.concatenate([[0.0], np.cumsum(np.fmax(np.diff(seconds), 1.0))])


def _visited(table: Table, comments: dict[str, list[str]], cuts: list[Cut]) -> Iterator[Cut]:
    """A capture has one cut for each frequency, and a row of each at every position."""
    times = {column.title: column for column in table.columns}["time"]
    stamps = [times.texts[code] for code in np.asarray(times.codes)[:: len(cuts)]]
    visits = [json.loads(line) for line in comments.get("revisit", ())]
    if on_request := not visits:
        visits = [_final_check(comments, [cut.measurement for cut in cuts], len(stamps))]
    after = [int(visit["after"]) for visit in visits]
    places = np.array(after) + np.arange(len(after))
    for place, visit in zip(places, visits, strict=True):
        stamps.insert(place, visit["time"])
    clock = _clock(stamps)
    reading_time = np.delete(clock, places)
    level = np.array([visit["level_db"] for visit in visits], dtype=float).T
    phase = None
    if all("phase_deg" in visit for visit in visits):
        phase = np.radians([visit["phase_deg"] for visit in visits]).T
    for i, (cut, own) in enumerate(zip(cuts, level, strict=True)):
        if len(cut.measurement.level_db) != len(reading_time) or sorted(after) != after:
            raise ValueError
        turn = None if phase is None else phase[i]
        yield cut.changed(visits=Visits(reading_time, clock[places], own, turn, on_request))


def _final_check(
    comments: dict[str, list[str]], scan: list[Measurement], after: int
) -> dict[str, Any]:
    """The change at the end of the scan, as the return that it came from."""
    change = np.array(comments["drift_db"][-1].split(), dtype=float)
    visit = {"after": after, "time": comments.get("complete", [""])[-1]}
    visit["level_db"] = [m.level_db[0] + db for m, db in zip(scan, change, strict=True)]
    if "drift_phase_deg" in comments and all(m.phase is not None for m in scan):
        turn = np.array(comments["drift_phase_deg"][-1].split(), dtype=float)
        visit["phase_deg"] = np.degrees([m.phase[0] for m in scan if m.phase is not None]) + turn
    return visit


def _as_exported(comments: dict[str, list[str]], cuts: list[Cut]) -> Iterator[Cut]:
    """Each `# holds:` line says one thing of one cut, over a run of its frequencies."""
    lines = [json.loads(line) for line in comments["holds"]]
    low = np.array([line.pop("from_hz", 0.0) for line in lines]) * (1 - 1e-9)
    high = np.array([line.pop("to_hz", np.inf) for line in lines]) * (1 + 1e-9)
    names = [line.pop("cut", "") for line in lines]
    for cut in cuts:
        m = cut.measurement
        hertz = m.frequency or 0.0
        for i in np.flatnonzero((low <= hertz) & (hertz <= high)):
            if not names[i] or m.label in ("", names[i], f"cut {names[i]}"):
                m = _holding(m, lines[i], comments)
        yield replace(cut, measurement=m)


def _holding(m: Measurement, line: dict[str, Any], comments: dict[str, list[str]]) -> Measurement:
    if "range" in line and isinstance(m, Pattern):
        parts = {
            key: [float(part) * unit for part in line["range"][name].split("+-")]
            for key, (name, unit) in RANGE_NAMES.items()
            if name in line["range"]
        }
        values: dict[str, Any] = {key: numbers[0] for key, numbers in parts.items()}
        tolerances = {key: numbers[1] for key, numbers in parts.items() if numbers[1:]}
        if not values.get("distance", 1) > 0:
            raise ValueError
        if (plane := line["range"].get("plane")) not in (None, *get_args(Plane)):
            raise ValueError
        stated = Range(**values, ideal=line["range"].get("ideal"), tolerances=tolerances)
        soil = parse_soil(line["range"]["soil"], "# holds") if "soil" in line["range"] else None
        return replace(m, range=replace(stated, plane=plane, soil=soil))
    if "shape" in line:
        texts = {
            key: f"{line['shape'][name]} {name.rpartition('_')[2]}"
            for key, (name, _) in SHAPE_NAMES.items()
            if name in line["shape"]
        }
        return replace(m, shape=stated_sizes(SimpleNamespace(**texts), "# holds", None)[0])
    if "load_ohm" in line:
        return replace(m, load=complex(line["load_ohm"], line["load_reactance_ohm"]))
    name = line["correction"]
    given = {key: value for key, value in line.items() if key not in ("correction", "text")}
    details = {k: v if isinstance(v, bool) else float(v) for k, v in given.items()}
    done = Correction(name, comments[name][line["text"]], details)
    return replace(m, corrections=(*m.corrections, done))
