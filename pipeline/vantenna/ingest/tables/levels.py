"""A column of levels, on whatever scale, as 20 log₁₀ of the amplitude."""

import re
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Floats, to_db
from vantenna.core.errors import InputError
from vantenna.core.reading import Note, Weight
from vantenna.ingest import vocabulary as words
from vantenna.ingest.hints import Hints, Kind
from vantenna.ingest.preamble import stated_unit
from vantenna.ingest.table import Table
from vantenna.ingest.tables.roles import Field
from vantenna.ingest.unit_names import LEVELS, find_unit

Scale = Literal["db", "attenuation", "amplitude", "power"]
_SCALES: dict[str, Scale] = {name: name for name in get_args(Scale)}
_SCALES |= {"magnitude": "amplitude", "field": "amplitude"}
#: No level in dB is this far from zero.
_IMPOSSIBLE_DB = 600
_VOLTAGE = re.compile(r"\b(?:voltage|spannung|tension)\b")
_MARKER = re.compile(r"9{3,}(?:\.9*)?|10{3,}")


@dataclass(frozen=True)
class Levels:
    """Levels in dB, NaN where there is no reading, and the scale that the file has them on."""

    db: Floats
    scale: Scale
    unit: str


def levels(table: Table, field: Field, kind: Kind, hints: Hints, notes: list[Note]) -> Levels:
    """A column as levels."""
    values = table.numbers(field.column)
    if (values == np.inf).any():
        raise table.error(int(np.argmax(values == np.inf)), f"'{field.name}' is infinite.")
    large = np.isfinite(values) & (np.abs(values) > _IMPOSSIBLE_DB)
    markers = [
        v for v in np.unique(values[large]) if abs(v) > 1e30 or _MARKER.fullmatch(f"{abs(v):.9g}")
    ]
    marked = np.isin(values, markers) if markers else large & False
    ordinary = values[np.isfinite(values) & ~marked]

    scale, unit = _scale(table, field, ordinary, kind, hints, notes)
    if scale in ("db", "attenuation"):
        if (large & ~marked).any():
            row = int(np.argmax(large & ~marked))
            raise table.error(
                row,
                f"{values[row]:g} in '{field.name}' is no level in dB. Correct it or, if it marks "
                f"a missing reading, give {hints.ask('missing', f'{values[row]:.15g}')}.",
            )
        level = -values if scale == "attenuation" else values
        if markers or scale == "attenuation":
            level = np.where(marked, -np.inf if table.solver else np.nan, level)
            level[level == np.inf] = np.nan
        return Levels(level, scale, unit)

    values = np.where(marked & ((values < 0) | (values > 1e30)), np.nan, values)
    negative = values < 0
    # A detector may be of negative polarity, which only the user can vouch for.
    if negative.any() and hints.given.level_unit and not ((values > 0) | (values < -15)).any():
        text = f"'{field.name}' is all negative; its sign is ignored."
        notes.append(Note("assumed", text, "warning"))
    elif negative.any():
        row = int(np.argmax(negative))
        raise table.error(
            row,
            f"{values[row]:g} in '{field.name}' is negative, which no {scale} is. If the column "
            f"is in dB, give {hints.ask('level_unit', 'db')}; otherwise correct or empty the cell.",
        )
    return Levels(to_db(values) / (2 if scale == "power" else 1), scale, unit)


def _scale(
    table: Table, field: Field, values: Floats, kind: Kind, hints: Hints, notes: list[Note]
) -> tuple[Scale, str]:
    own: list[Note] = []
    scale, unit = _scale_in_file(table, field, values, kind, hints, own)
    word = hints.given.level_unit
    doubted = any(note.weight != "remark" for note in own)
    if word is None:
        notes += own
        return scale, unit
    told = find_unit(word)
    hinted = _SCALES.get(told.dimension if told else word.lower())
    if hinted is None:
        raise InputError(
            f"level_unit (--level-unit): '{word}' does not say what the levels are. Use db, "
            "amplitude (such as volts), power (such as watts) or attenuation (dB below the peak)."
        )
    if "level_unit" in hints.loose and not doubted:
        if hinted != scale:
            text = (
                f"'{field.name}' is read as {unit}, as the file shows. To overrule that for this "
                f"file, give {hints.ask('level_unit', word)}."
            )
            notes.append(Note("assumed", text, "warning"))
        return scale, unit
    if hinted != scale and not doubted and field.unit and hinted != "attenuation":
        text = f"'{field.name}' is read as {hinted} as told, though the file says {unit}."
        notes.append(Note("assumed", text, "warning"))
    return hinted, unit if hinted == scale and field.unit else "dB" if hinted == "db" else hinted


def _scale_in_file(
    table: Table, field: Field, values: Floats, kind: Kind, hints: Hints, notes: list[Note]
) -> tuple[Scale, str]:
    said, name = field.said, field.name
    unit = field.unit if field.unit and field.unit.dimension in LEVELS else None
    unit = unit or stated_unit(table.preamble, "db", "amplitude", "power")
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    negative = float(np.mean(values < 0)) if values.size else 0.0
    like_db = (negative > 0.3 and low < -2) or (negative > 0.08 and low < -6 and high < 60)

    def note(text: str, weight: Weight = "warning") -> None:
        notes.append(Note("assumed", text, weight))

    if unit and unit.name in ("V", "A") and like_db and not said.says(words.DETECTOR) and low < -15:
        note(f"'{name}' is negative, so its {unit.name} is taken for a label, and it for dB.")
        return "db", "dB"
    in_db = (unit and unit.dimension == "db") or "log" in said.words.split()
    if said.says(words.LOSS) and low >= 0 and (in_db or not unit):
        note(
            f"'{name}' is read as a loss in dB, so a larger number is a weaker signal. If it is "
            f"not, give {hints.ask('level_unit', 'db')}."
        )
        return "attenuation", "dB of loss"
    if in_db:
        return "db", unit.name if unit else "dB"
    choices = (
        f"Give {hints.ask('level_unit', 'amplitude')} for a field, voltage or current; "
        f"{hints.ask('level_unit', 'power')} for a power or a square-law detector; or db."
    )
    if unit and unit.dimension == "power":
        return "power", unit.name
    if unit and unit.dimension == "amplitude":
        if said.says(words.POWER):
            text = f"'{name}' names a power but is in {unit.name}; read as amplitude."
            note(f"{text} {choices}", "question")
        elif said.says(words.DETECTOR):
            note(
                f"'{name}' is read as amplitude. If the detector is square-law, give "
                f"{hints.ask('level_unit', 'power')}."
            )
        return "amplitude", unit.name
    linear = said.says(words.LINEAR) or unit is not None
    # A detector's voltage may be negative throughout.
    if like_db and not linear and not said.says(words.DETECTOR) and not said.says(_VOLTAGE):
        note(f"'{name}' has no unit; read as dB, since it goes well below zero.", "remark")
        return "db", "dB"
    # In dB the nulls of a pattern would lie far lower.
    narrow = high >= 10 and low > high / 5
    if not negative:
        gain = said.says(words.GAIN) and (linear or said.says(words.AMPLITUDE) or table.solver)
        scale: Scale | None = None
        if said.says(words.POWER) or gain:
            scale = "power"
        elif said.says(words.AMPLITUDE) or (said.ports and high <= 1 and linear):
            scale = "amplitude"
        if scale:
            if narrow and kind == "pattern":
                note(
                    f"'{name}' is read as a linear {scale}, but {low:g} to {high:g} could be dB. "
                    f"If so, give {hints.ask('level_unit', 'db')}."
                )
            return scale, scale
    guess: Scale = "db" if (negative or narrow) and not linear else "amplitude"
    note(
        f"'{name}' has no unit, and its values ({low:g} to {high:g}) do not settle one; the "
        f"likeliest is {'dB' if guess == 'db' else 'linear amplitude'}. {choices}",
        "question",
    )
    return guess, "dB" if guess == "db" else guess


def sigmas(table: Table, field: Field, level: Field, read: Levels, hints: Hints) -> Floats:
    """A column of uncertainties, in dB."""
    values = table.numbers(field.column)
    if (values < 0).any():
        row = int(np.argmax(values < 0))
        raise table.error(row, f"the uncertainty {values[row]:g} in '{field.name}' is negative.")
    values = np.where(values < 1e30, values, np.nan)
    dimension = field.unit.dimension if field.unit else None
    if dimension == "db" or (dimension is None and read.scale in ("db", "attenuation")):
        return values
    per_unit = DB_PER_NEPER / (2 if read.scale == "power" else 1)
    if dimension == "linear" and not (level.unit and level.unit.dimension == "linear"):
        return per_unit * values / 100
    if read.scale in ("db", "attenuation"):
        raise InputError(
            f"{table.source}: the uncertainty '{field.name}' is linear, but the level is in dB. "
            f"Give it in dB, or leave it out with {hints.ask('sigma_column', 'none')}."
        )
    factor = field.unit.factor / level.unit.factor if field.unit and level.unit else 1.0
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        sigma = per_unit * factor * values / np.abs(level.column.values)
    return np.where(np.isfinite(sigma), sigma, np.nan)
