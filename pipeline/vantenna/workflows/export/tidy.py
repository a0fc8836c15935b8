"""The CSV of an export. `ingest.formats.capture` reads its comments back."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from vantenna._version import __version__
from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.measurement import Measurement, Pattern, Reflection
from vantenna.core.range import Range
from vantenna.core.reading import Reading
from vantenna.core.reflection_figures import impedance, swr
from vantenna.ingest.formats.capture import EXPORT_TITLE, RANGE_NAMES, SHAPE_NAMES
from vantenna.storage.csv_text import text_cell
from vantenna.workflows.experiment.corrected import THIS_RUN

#: Columns that some of a table's cuts may leave blank.
_OPTIONAL = {"sigma_db", "s11_db", "s11_phase_deg"}


def _comment(key: str, text: str) -> str:
    """With nothing after a separator that a spreadsheet would run as a formula."""
    return f"# {key}: " + re.sub(r"""([,;])(?=[\s"]*[=+\-@])""", " ", text_cell(f"_{text}")[1:])


def _range_keys(stated: Range) -> dict[str, Any]:
    """In metres and degrees, each with its tolerance if it has one."""
    words = {"ideal": stated.ideal, "plane": stated.plane, "soil": stated.soil and str(stated.soil)}
    keys: dict[str, Any] = {key: word for key, word in words.items() if word is not None}
    for key, (name, unit) in RANGE_NAMES.items():
        parts = [x for x in (getattr(stated, key), stated.tolerances.get(key)) if x is not None]
        if parts:
            keys[name] = " +- ".join(f"{part / unit:.12g}" for part in parts)
    return keys


def _facts(m: Measurement, texts: dict[str, list[str]]) -> Iterator[tuple[str, dict[str, Any]]]:
    """What the rows do not say of a measurement. A correction's text is given by its number."""
    for one in m.corrections:
        said = texts.setdefault(one.name, [])
        said += [one.text] * (one.text not in said)
        yield one.name, {"correction": one.name, "text": said.index(one.text), **one.details}
    if isinstance(m, Pattern) and (keys := _range_keys(m.range)):
        yield "range", {"range": keys}
    if m.shape:
        shape = {SHAPE_NAMES[key][0]: x / SHAPE_NAMES[key][1] for key, x in m.shape.items()}
        yield "shape", {"shape": shape}
    if m.load is not None:
        yield "load", {"load_ohm": m.load.real, "load_reactance_ohm": m.load.imag}


def provenance(reading: Reading) -> Iterator[str]:
    """Comment lines that say where the readings came from, and what was doubted."""
    found = reading.measurements
    yield EXPORT_TITLE
    if any(m.simulated for m in found):
        yield "# origin: simulated readings, not measurements of an antenna"
    yield f"# software: vantenna {__version__}"
    for file in dict.fromkeys(file for m in found for file in m.files):
        yield _comment("source", f"{PurePath(file.path).name} sha256 {file.sha256}")
    for note in reading.all_notes:
        if note.weight == "warning" and note.code != THIS_RUN:
            yield _comment("warning", note.text)


def _comments(reading: Reading, names: Sequence[str]) -> Iterator[str]:
    yield from provenance(reading)
    found = reading.measurements
    texts: dict[str, list[str]] = {}
    facts: dict[tuple[str, str], list[tuple[float, dict[str, Any]]]] = {}
    for name, m in sorted(zip(names, found, strict=True), key=lambda x: x[1].frequency or 0.0):
        for topic, fact in _facts(m, texts):
            facts.setdefault((name, topic), []).append((m.frequency or 0.0, fact))
    yield from (_comment(name, text) for name, said in texts.items() for text in said)
    for (name, _), each in facts.items():
        for fact, run in groupby(each, key=lambda pair: pair[1]):
            hertz = [pair[0] for pair in run]
            place = {"cut": name} if name else {}
            band = {"from_hz": hertz[0], "to_hz": hertz[-1]} if hertz[0] else {}
            yield f"# holds: {json.dumps(place | band | fact)}"


def _s11_columns(sweep: Reflection) -> dict[str, Floats]:
    """The SWR and the impedance are for the user; S11 is what is read back."""
    ratio = swr(sweep.level_db)
    columns = {"frequency_hz": sweep.x, "s11_db": sweep.level_db}
    derived = {"swr": np.where(np.isinf(ratio), np.nan, ratio)}
    if sweep.phase is not None:
        ohms = impedance(sweep.coefficient, sweep.reference_ohm)
        columns["s11_phase_deg"] = np.degrees(sweep.phase)
        derived |= {"resistance_ohm": ohms.real, "reactance_ohm": ohms.imag}
    return columns | derived | {"reference_ohm": np.full(sweep.x.size, sweep.reference_ohm)}


def _columns(m: Measurement) -> dict[str, Floats]:
    if isinstance(m, Reflection):
        return _s11_columns(m)
    place = m.axis.column.replace("position_from_tip", "distance_from_tip")
    columns = {
        place: m.axis.shown(m.x).round(9) if m.axis.turns else m.x,
        "frequency_hz": np.full(len(m.level_db), m.frequency) if m.frequency else None,
        "level_db": m.level_db,
        "phase_deg": None if m.phase is None else np.degrees(m.phase),
        "gain_dbi": m.level_db if m.correction("gain") else None,
        "sigma_db": m.sigma_db,
    }
    # A gain taken from the export needs S11. Analysers write zeros for one that they did not read.
    if m.s11 is not None and not m.correction("gain") and (np.abs(m.s11) > 0).any():
        s11 = np.where(m.s11 == 0, np.nan, m.s11)
        columns |= {"s11_db": 20 * np.log10(np.abs(s11)), "s11_phase_deg": np.angle(s11, deg=True)}
    return {key: value for key, value in columns.items() if value is not None}


def _names(found: Sequence[Measurement]) -> list[str]:
    """A cell for each measurement that tells its cut from the others; blank if there are none."""
    labels = list(dict.fromkeys(m.label for m in found))
    if len(labels) == 1:
        return [""] * len(found)
    plain = [text_cell(" ".join(re.sub(r'[,;"#]', " ", label).split())) for label in labels]
    # A name that is only a number would be read as a reading.
    names = {
        label: name
        if re.search(r"[^\W\d]{3}", name) and plain.count(name) == 1
        else f"cut {name or i}"
        for i, (label, name) in enumerate(zip(labels, plain, strict=True), 1)
    }
    return [names[m.label] for m in found]


def write_tidy(reading: Reading, path: Path) -> None:
    """Comments that say what was done, then a row for each reading."""
    tables = [_columns(m) for m in reading.measurements]
    names = _names(reading.measurements)
    header = list(dict.fromkeys(key for table in tables for key in table))
    if any(set(header) - table.keys() - _OPTIONAL for table in tables):
        raise InputError(
            f"{reading.source}: its cuts do not all have the same columns, so they cannot share "
            "a table. Choose one with --cut."
        )
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(line + "\n" for line in _comments(reading, names))
        file.write(",".join(header + ["cut"] * bool(names[0])) + "\n")
        form = ",".join("%.13g" if key == "frequency_hz" else "%.12g" for key in header)
        for name, table, m in zip(names, tables, reading.measurements, strict=True):
            blank = np.full(m.x.size, np.nan)
            rows = np.column_stack([table.get(key, blank) for key in header]) + 0.0
            end = f",{name}\n" if name else "\n"
            file.writelines((form % tuple(row)).replace("nan", "") + end for row in rows.tolist())
