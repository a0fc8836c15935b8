"""The keys of an experiment file."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictBool, StrictStr, field_validator

from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, Model
from vantenna.core.reading import Reading
from vantenna.core.units import parse_length, parse_quantity, with_tolerance
from vantenna.ingest.hints import HintKeys, Word, Words
from vantenna.ingest.range_keys import RangeKeys
from vantenna.ingest.schema import Keys

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


def _listed(value: Any) -> Any:
    """Take `[pattern]` for `[[pattern]]`, and a bare file name for an entry."""
    entries = value if isinstance(value, list | tuple) else [value]
    return [entry if isinstance(entry, Mapping) else {"file": entry} for entry in entries]


def located(file: Any, folder: Path, where: str) -> Any:
    """A `file` as a path or list of paths from `folder`; data from Python stay as they are."""
    if isinstance(file, list | tuple):
        return [located(item, folder, where) for item in file]
    if isinstance(file, int | float | Mapping) or (isinstance(file, str) and not file.strip()):
        raise InputError(f"{where}: file should be a file name in quotes, not {file!r:.60}.")
    if not isinstance(file, str | os.PathLike):
        return file
    name = os.path.expanduser(file)
    if not os.path.exists(folder / name):
        name = name.strip().replace("\\", "/")
    return folder / name


def blame(source: str, key: str) -> str:
    """What a message calls a key: where it stands, if anywhere, and its flag."""
    return f"{source}: " * bool(source) + f"{key} (--{key.replace('_', '-')})"


def refuse_guesses(reading: Reading) -> None:
    """Raise the first question that a hint has yet to answer."""
    for note in reading.all_notes:
        if note.weight == "question":
            raise InputError(f"{reading.source}: {note.text}")


class _Section(Keys):
    @classmethod
    def advice(cls, key: str, known: Iterable[str]) -> str:
        homes: dict[str, type[Keys]] = {
            "above the first [table]": ExperimentKeys,
            "under [antenna]": AntennaKeys,
            "under [range]": RangeKeys,
            "under [fit]": FitKeys,
            "under a [[pattern]] or [[current]]": EntryKeys,
        }
        for home, keys in homes.items():
            if key in keys.model_fields:
                return f"It belongs {home}."
        return super().advice(key, known)


class AntennaKeys(_Section):
    """`[antenna]`. Quantities are checked when their units are read."""

    arm_length: Any = None
    end_length: Any = None
    wire_radius: Any = None
    load: Any = None
    load_capacitance: Any = None

    def antenna(self, frequency: float | None, source: str) -> Antenna:
        """The antenna, whose arm length must be given. Lengths in wavelengths need a frequency."""
        values, tolerances = {}, {}
        for key, text in self:
            if text is None or key == "load":
                continue
            name = blame(source, key)
            parse = partial(parse_length, name=name, frequency=frequency)
            if key == "load_capacitance":
                parse = partial(parse_quantity, kind="capacitance", name=name)
            values[key], tolerance = with_tolerance(text, parse, name)
            if values[key] < 0 or (values[key] == 0 and key in ("arm_length", "wire_radius")):
                raise InputError(f"{name}: it must be positive, not '{text}'.")
            if tolerance is None:
                continue
            if tolerance > values[key] and key != "load_capacitance":
                raise InputError(f"{name}: the tolerance in '{text}' exceeds the length itself.")
            tolerances[key] = tolerance
        if values.get("wire_radius", 0) >= values["arm_length"] / 4:
            raise InputError(
                f"{blame(source, 'wire_radius')}: '{self.wire_radius}' is no thin wire beside an "
                f"arm of '{self.arm_length}'. Check the units of both."
            )
        return Antenna(**values, tolerances=tolerances)


class CorrectionKeys(_Section):
    """The corrections of one entry or, in `[corrections]` or as flags, of them all."""

    gate: Any = None
    keep_edges: StrictBool | None = None
    drift: StrictBool | None = None
    reference: Any = None
    reference_gain: Any = None


class EntryKeys(CorrectionKeys, HintKeys, RangeKeys):
    """One `[[pattern]]` or `[[current]]`. A pattern's own range may stand in it, or in a table."""

    file: Any
    frequency: Any = None
    load: Any = None
    label: Word | None = None
    range: RangeKeys = Field(default_factory=RangeKeys)
    hints: dict[str, Any] = Field(default_factory=dict)


class FitKeys(_Section):
    """`[fit]`."""

    model: Model = "loaded"
    fix: dict[StrictStr, Number] = Field(default_factory=dict)
    bounds: dict[StrictStr, tuple[Number, Number]] = Field(default_factory=dict)
    free: Words = ()
    profile: StrictBool = False
    shared_apex: StrictBool = False

    @field_validator("bounds", mode="before")
    @classmethod
    def _pairs(cls, bounds: Any) -> Any:
        for name, pair in bounds.items() if isinstance(bounds, Mapping) else ():
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise ValueError(f"write {name} = [low, high], not {pair!r:.60}")
        return bounds


class ExperimentKeys(_Section):
    """The whole file."""

    title: StrictStr = ""
    date: Any = ""
    notes: StrictStr = ""
    frequency: Any = None
    antenna: AntennaKeys = Field(default_factory=AntennaKeys)
    range: RangeKeys = Field(default_factory=RangeKeys)
    pattern: Annotated[list[EntryKeys], BeforeValidator(_listed)] = Field(default_factory=list)
    current: Annotated[list[EntryKeys], BeforeValidator(_listed)] = Field(default_factory=list)
    corrections: CorrectionKeys = Field(default_factory=CorrectionKeys)
    fit: FitKeys = Field(default_factory=FitKeys)
    hints: dict[str, Any] = Field(default_factory=dict)
