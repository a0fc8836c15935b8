"""A column of levels, on whatever scale, as 20 log₁₀ of the amplitude."""

import re
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, get_args

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Complexes, Floats, to_db
from vantenna.core.errors import InputError
from vantenna.core.reading import Notes
from vantenna.ingest import vocabulary as words
from vantenna.ingest.preamble import stated_unit
from vantenna.ingest.tables.roles import Field, Scan
from vantenna.ingest.unit_names import LEVELS, find_unit

Scale = Literal["db", "attenuation", "amplitude", "power"]
_SCALES: dict[str, Scale] = {name: name for name in get_args(Scale)}
_SCALES |= {"magnitude": "amplitude", "field": "amplitude"}
#: No level in dB is this far from zero.
_IMPOSSIBLE_DB = 600
#: A judgement: a detector of negative polarity gives no volts below this, and levels in dB do.
_LOWEST_VOLTS = -15
_VOLTAGE = re.compile(r"\b(?:voltage|spannung|tension)\b")
_MARKER = re.compile(r"9{3,}(?:\.9*)?|10{3,}")


@dataclass(eq=False)
class Trace:
    """One level for each row of a table, NaN where there is no reading, and what goes with it."""

    level: Field
    level_db: Floats
    columns: dict[str, str]
    units: dict[str, str]
    notes: Notes = field(default_factory=Notes)
    #: That the file has the levels on.
    scale: Scale = "amplitude"
    phase: Floats | None = None
    sigma_db: Floats | None = None
    s11: Complexes | None = None
    name: str = ""
    frequency: float | None = None
    frequency_guessed: bool = False


def level_trace(scan: Scan, one: Field) -> Trace:
    """A column as levels."""
    table, hints, notes = scan.table, scan.hints, Notes()
    values = table.numbers(one.column)
    if (wrong := values == np.inf).any():
        raise table.error(wrong, f"'{one.name}' is infinite.")
    large = marked = np.isfinite(values) & (np.abs(values) > _IMPOSSIBLE_DB)
    if large.any():
        marked = np.isin(values, [x for x in np.unique(values[large]) if _is_marker(abs(x))])

    scale, unit = _scale(scan, one, values[np.isfinite(values) & ~marked], notes)
    if scale in ("db", "attenuation"):
        if (wrong := large & ~marked).any():
            value = values[wrong][0]
            raise table.error(
                wrong,
                f"{value:g} in '{one.name}' is no level in dB. Correct it or, if it marks a "
                f"missing reading, give {hints.ask('missing', f'{value:.15g}')}.",
            )
        level = -values if scale == "attenuation" else values
        if marked.any() or scale == "attenuation":
            level = np.where(marked, -np.inf if table.solver else np.nan, level)
            level[level == np.inf] = np.nan
    else:
        values = np.where(marked & ((values < 0) | (values > 1e30)), np.nan, values)
        if (wrong := values < 0).any():
            # A detector may be of negative polarity, which only the user can vouch for.
            if not hints.given.level_unit or ((values > 0) | (values < _LOWEST_VOLTS)).any():
                raise table.error(
                    wrong,
                    f"{values[wrong][0]:g} in '{one.name}' is negative, which no {scale} is. If "
                    f"the column is in dB, give {hints.ask('level_unit', 'db')}; otherwise correct "
                    "or empty the cell.",
                )
            notes.warn(f"'{one.name}' is all negative; its sign is ignored.")
        level = to_db(values) / (2 if scale == "power" else 1)
    return Trace(one, level, {"level": one.name}, {"level": unit}, notes, scale)


def _is_marker(size: float) -> bool:
    return size > 1e30 or _MARKER.fullmatch(f"{size:.9g}") is not None


def _scale(scan: Scan, one: Field, values: Floats, notes: Notes) -> tuple[Scale, str]:
    """The scale and unit that the file shows, unless a hint overrules it."""
    word = scan.hints.given.level_unit
    if word is None:
        return _scale_in_file(scan, one, values, notes)
    scale, unit = _scale_in_file(scan, one, values, own := Notes())
    doubted = any(note.weight != "remark" for note in own)
    told = find_unit(word)
    hinted = _SCALES.get(told.dimension if told else word.lower())
    if hinted is None:
        raise InputError(
            f"level_unit (--level-unit): '{word}' does not say what the levels are. Use db, "
            "amplitude (such as volts), power (such as watts) or attenuation (dB below the peak)."
        )
    if "level_unit" in scan.hints.loose and not doubted:
        if hinted != scale:
            notes.warn(
                f"'{one.name}' is read as {unit}, as the file shows. To overrule that for this "
                f"file, give {scan.hints.ask('level_unit', word)}."
            )
        return scale, unit
    if hinted != scale and not doubted and one.unit and hinted != "attenuation":
        notes.warn(f"'{one.name}' is read as {hinted} as told, though the file says {unit}.")
    return hinted, unit if hinted == scale and one.unit else "dB" if hinted == "db" else hinted


def _scale_in_file(scan: Scan, one: Field, values: Floats, notes: Notes) -> tuple[Scale, str]:
    said, name = one.said, one.name
    ask = partial(scan.hints.ask, "level_unit")
    unit = one.unit if one.unit and one.unit.dimension in LEVELS else None
    unit = unit or stated_unit(scan.table.preamble, "db", "amplitude", "power")
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    negative = np.count_nonzero(values < 0) / max(values.size, 1)
    like_db = (negative > 0.3 and low < -2) or (negative > 0.08 and low < -6 and high < 60)

    no_volts = like_db and low < _LOWEST_VOLTS and not said.says(words.DETECTOR)
    if unit and unit.name in ("V", "A") and no_volts:
        notes.warn(f"'{name}' is negative, so its {unit.name} is taken for a label, and it for dB.")
        return "db", "dB"
    in_db = (unit and unit.dimension == "db") or "log" in said.words.split()
    if said.says(words.LOSS) and low >= 0 and (in_db or not unit):
        notes.warn(
            f"'{name}' is read as a loss in dB, so a larger number is a weaker signal. If it is "
            f"not, give {ask('db')}."
        )
        return "attenuation", "dB of loss"
    if in_db:
        return "db", unit.name if unit else "dB"
    choices = (
        f"Give {ask('amplitude')} for a field, voltage or current; {ask('power')} for a power or a "
        "square-law detector; or db."
    )
    if unit and unit.dimension == "power":
        return "power", unit.name
    if unit and unit.dimension == "amplitude":
        if said.says(words.POWER):
            notes.ask(f"'{name}' names a power but is in {unit.name}; read as amplitude. {choices}")
        elif said.says(words.DETECTOR):
            text = f"'{name}' is read as amplitude. If the detector is square-law, give "
            notes.warn(f"{text}{ask('power')}.")
        return "amplitude", unit.name
    linear = said.says(words.LINEAR) or unit is not None
    # A detector's voltage may be negative throughout.
    if like_db and not linear and not said.says(words.DETECTOR, _VOLTAGE):
        notes.assume(f"'{name}' has no unit; read as dB, since it goes well below zero.")
        return "db", "dB"
    # In dB the nulls of a pattern would lie far lower.
    narrow = high >= 10 and low > high / 5
    gain = said.says(words.GAIN) and (linear or said.says(words.AMPLITUDE) or scan.table.solver)
    power = said.says(words.POWER) or gain
    amplitude = said.says(words.AMPLITUDE) or (said.ports and high <= 1 and linear)
    if (power or amplitude) and not negative:
        scale: Scale = "power" if power else "amplitude"
        if narrow and scan.kind.has_nulls:
            notes.warn(
                f"'{name}' is read as a linear {scale}, but {low:g} to {high:g} could be dB. "
                f"If so, give {ask('db')}."
            )
        return scale, scale
    in_db = bool(negative or narrow) and not linear
    notes.ask(
        f"'{name}' has no unit, and its values ({low:g} to {high:g}) do not settle one; the "
        f"likeliest is {'dB' if in_db else 'linear amplitude'}. {choices}"
    )
    return ("db", "dB") if in_db else ("amplitude", "amplitude")


def sigmas(scan: Scan, one: Field, trace: Trace) -> Floats:
    """A column of a trace's uncertainties, in dB."""
    values, level = scan.table.numbers(one.column), trace.level
    if (wrong := values < 0).any():
        problem = f"the uncertainty {values[wrong][0]:g} in '{one.name}' is negative."
        raise scan.table.error(wrong, problem)
    values = np.where(values < 1e30, values, np.nan)
    dimension = one.unit.dimension if one.unit else None
    if dimension == "db" or (dimension is None and trace.scale in ("db", "attenuation")):
        return values
    per_unit = DB_PER_NEPER / (2 if trace.scale == "power" else 1)
    if dimension == "linear" and not (level.unit and level.unit.dimension == "linear"):
        return per_unit * values / 100
    if trace.scale in ("db", "attenuation"):
        raise InputError(
            f"{scan.table.source}: the uncertainty '{one.name}' is linear, but the level is in dB. "
            f"Give it in dB, or leave it out with {scan.hints.ask('sigma_column', 'none')}."
        )
    factor = one.unit.factor / level.unit.factor if one.unit and level.unit else 1.0
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        sigma = per_unit * factor * values / np.abs(level.column.values)
    return np.where(np.isfinite(sigma), sigma, np.nan)
