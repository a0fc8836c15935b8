"""EZNEC's tables of the far field and of currents."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from vantenna.core.arrays import Floats, to_db
from vantenna.core.errors import InputError
from vantenna.core.measurement import Current
from vantenna.core.reading import Cut, Note
from vantenna.core.units import parse_length
from vantenna.ingest.formats.base import NUMBER, File, Format, refused
from vantenna.ingest.formats.far_field import field_table, held, linear_parts
from vantenna.ingest.table import Indices, Table

_FREQUENCY = rf"frequency = (?P<frequency>{NUMBER}) mhz"
_SLICE = rf"^(?P<along>azimuth|elevation) pattern \w+(?: angle)? = (?P<slice>{NUMBER})"
_TITLES = r"^(?:deg|bear\w*) (?P<titles>(?:\S+ (?:db|fld) ){2}tot (?:db|fld)(?: \S+ pha)*)$"
_NAMES = {"v": "Vertical", "h": "Horizontal", "r": "Right", "l": "Left", "maj": "Major"}
#: What EZNEC prints for no field.
_NULL_DB = -99.99


def _patterns(file: File) -> list[Table]:
    """A table for each frequency and way of slicing."""
    slices: dict[tuple[float | None, str, str], list[tuple[Indices, float]]] = {}
    frequency, along, at = None, "azimuth", 0.0
    for line, match in file.find(f"{_FREQUENCY}|{_SLICE}|{_TITLES}"):
        if match["frequency"]:
            frequency = file.hertz(line, match["frequency"], 1e6)
        elif match["along"]:
            along, at = match["along"], float(match["slice"])
        elif (lines := file.under(line, 2)).size:
            slices.setdefault((frequency, along, match["titles"]), []).append((lines, at))
    tables = []
    for (frequency, along, titles), found in slices.items():
        words = titles.split()
        lines = np.concatenate([own for own, _ in found])
        rows = file.rows(lines, 1 + len(words) // 2)
        other = np.concatenate([np.full(own.size, at) for own, at in found])
        up, around = (other, rows[:, 0]) if along == "azimuth" else (rows[:, 0], other)
        axes = {"Elevation (deg)": up, "Azimuth (deg)": around}
        in_db, levels = words[1] == "db", rows[:, 1:4]
        levels = np.where(levels > _NULL_DB, levels, -np.inf) if in_db else to_db(levels)
        names = [_NAMES.get(word, _NAMES.get(word[0], "Minor")) for word in words[:4:2]]
        parts = linear_parts(levels, rows[:, 4:] if rows.shape[1] == 6 else None, names)
        about = {"frequency": frequency, "title": held(axes) or f"{along} slices"}
        quantity = "gain (dB)" if in_db else "field (dB)"
        tables.append(field_table(file, lines, axes, parts, levels[:, 2], quantity, **about))
    if not tables:
        raise InputError(
            f"{file.name} is an EZNEC table with no far field that can be read. Save the FF Tab "
            "window with vertical, horizontal and total columns."
        )
    return tables


def _currents(file: File) -> list[Cut]:
    """Each wire. The table gives no lengths, so the user must say how long a segment is."""
    told = file.hints.given.position_unit
    step = parse_length(told, "position_unit (--position-unit)") if told else 1.0
    text = (
        "EZNEC lists no lengths. Give that of one segment of the arms, like "
        f"{file.hints.ask('position_unit', '50mm')}."
    )
    note = Note("assumed", text, "question")
    if told:
        text = f"each arm is taken as one wire from the apex, in equal segments of {told}."
        note = Note("assumed", text, "warning")
    about: dict[str, Any] = {
        "columns": {"position": "Segment", "level": "Magnitude", "phase": "Phase"},
        "units": {"position": told or "segments", "level": "A", "phase": "deg"},
        "notes": (note,),
    }
    cuts, frequency = [], None
    for line, match in file.find(rf"{_FREQUENCY}|^wire no\. (?P<wire>\d+)"):
        if match["frequency"]:
            frequency = file.hertz(line, match["frequency"], 1e6)
        elif (lines := file.under(line, 3)).size > 2:
            inward = " open " in file.lines[lines[0]] and " open " not in file.lines[lines[-1]]
            number, magnitude, phase = _segments(file, lines).T
            number = number.max() + 1 - number if inward else number
            current = Current(
                position=(number - 0.5) * step,
                level_db=to_db(magnitude),
                phase=np.radians(phase),
                frequency=frequency,
                label=f"wire {match['wire']}",
                files=(file.record,),
                simulated=True,
            )
            cuts.append(Cut(measurement=current, name=current.label, **about))
    both_arms = len({c.name for c in cuts}) == 2 and len({c.measurement.x.size for c in cuts}) == 1
    return [replace(cut, name="") for cut in cuts] if both_arms else cuts


def _segments(file: File, lines: Indices) -> Floats:
    for line in lines:
        file.lines[line] = re.sub(r" (?:w\d+e\d|open|ground|gnd)\b", "", file.lines[line])
    return file.rows(lines, 3)


PATTERN = Format("EZNEC far field", f"^-+ far field pattern data -|{_TITLES}", _patterns)
CURRENT = Format("EZNEC currents", r"^segment conn magnitude \(a", _currents)
OTHER = refused(
    r"\A\s*eznec.{0,30} ver\. ",
    "an EZNEC table of neither the far field nor currents. Save its FF Tab window instead.",
)
