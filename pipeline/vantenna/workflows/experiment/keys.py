"""The keys of an experiment file."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictBool, StrictStr, field_validator

from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, Ending, Model
from vantenna.core.reading import Reading
from vantenna.ingest.hints import HintKeys, Word, Words
from vantenna.ingest.range_keys import RangeKeys, refuse_contradictions, stated_sizes
from vantenna.ingest.schema import Keys, blame
from vantenna.workflows.experiment.sizes import refuse_misshapen

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
#: No antenna transformer steps the impedance up by more.
_LARGEST_RATIO = 100.0


def as_entries(value: Any) -> list[Mapping[str, Any]]:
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


def refuse_guesses(reading: Reading) -> None:
    """Raise the first question that a hint has yet to answer."""
    for note in reading.all_notes:
        if note.weight == "question":
            raise InputError(f"{reading.source}: {note.text}")


def _ratio(text: object, name: str) -> float:
    """A transformer's impedance ratio. Makers write a step up as either "9:1" or "1:9"."""
    try:
        first, second = (float(part) for part in f"{text}:1".split(":")[:2])
        ratio = max(first / second, second / first)
    except (ValueError, ZeroDivisionError):
        ratio = math.nan
    if not 1 <= ratio <= _LARGEST_RATIO or str(text).count(":") > 1:
        raise InputError(
            f"{name}: cannot use '{text}'. Write a wound transformer's impedance ratio, like "
            '"9:1", or "1:1" for a choke. For any other feed, leave it out.'
        )
    return ratio


class AntennaKeys(Keys):
    """`[antenna]`. Quantities are checked when their units are read."""

    arm_length: Any = None
    end_length: Any = None
    wire_radius: Any = None
    load: Any = None
    load_capacitance: Any = None
    apex_angle: Any = None
    feed_gap: Any = None
    slope: Any = None
    image_plane: StrictBool = False
    balun: Any = None
    termination: Ending = "end-section"
    tip_height: Any = None

    def antenna(self, frequency: float | None, source: str) -> Antenna:
        """The antenna, whose arm length must be given. Lengths in wavelengths need a frequency."""
        values, tolerances = stated_sizes(self, source, frequency)
        for key, tolerance in tolerances.items():
            if tolerance > values[key] and key not in ("load_capacitance", "slope"):
                raise InputError(
                    f"{blame(source, key)}: the tolerance in '{getattr(self, key)}' exceeds the "
                    "value itself."
                )
        if values.get("wire_radius", 0) >= values["arm_length"] / 4:
            raise InputError(
                f"{blame(source, 'wire_radius')}: '{self.wire_radius}' is no thin wire beside an "
                f"arm of '{self.arm_length}'. Check the units of both."
            )
        balun = None if self.balun is None else _ratio(self.balun, blame(source, "balun"))
        refuse_contradictions(values.keys(), self.termination == "ground", source)
        if self.termination == "ground":
            values["end_length"] = 0.0
        antenna = Antenna(
            **values,
            termination=self.termination,
            image_plane=self.image_plane,
            balun=balun,
            tolerances=tolerances,
        )
        refuse_misshapen(antenna, source)
        return antenna


class CorrectionKeys(Keys):
    """The corrections of one entry or, in `[corrections]` or as flags, of them all."""

    gate: Any = None
    keep_edges: StrictBool | None = None
    drift: StrictBool | None = None
    reference: Any = None
    reference_gain: Any = None


class EntryKeys(CorrectionKeys, HintKeys, RangeKeys):
    """One `[[pattern]]`, `[[current]]` or `[[s11]]`. A pattern's own range may stand in it."""

    file: Any
    frequency: Any = None
    load: Any = None
    label: Word | None = None
    range: RangeKeys = Field(default_factory=RangeKeys)
    hints: dict[str, Any] = Field(default_factory=dict)


class FitKeys(Keys):
    """`[fit]`."""

    model: Model = "loaded"
    fix: dict[StrictStr, Number] = Field(default_factory=dict)
    bounds: dict[StrictStr, tuple[Number, Number]] = Field(default_factory=dict)
    free: Words = ()
    profile: StrictBool = False
    shared_apex: StrictBool = False
    correction: StrictBool = True

    @field_validator("bounds", mode="before")
    @classmethod
    def _pairs(cls, bounds: Any) -> Any:
        for name, pair in bounds.items() if isinstance(bounds, Mapping) else ():
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise ValueError(f"write {name} = [low, high], not {pair!r:.60}")
        return bounds


class ExperimentKeys(Keys):
    """The whole file."""

    title: StrictStr = ""
    date: Any = ""
    notes: StrictStr = ""
    frequency: Any = None
    antenna: AntennaKeys = Field(default_factory=AntennaKeys)
    range: RangeKeys = Field(default_factory=RangeKeys)
    pattern: Annotated[list[EntryKeys], BeforeValidator(as_entries)] = Field(default_factory=list)
    current: Annotated[list[EntryKeys], BeforeValidator(as_entries)] = Field(default_factory=list)
    s11: Annotated[list[EntryKeys], BeforeValidator(as_entries)] = Field(default_factory=list)
    corrections: CorrectionKeys = Field(default_factory=CorrectionKeys)
    fit: FitKeys = Field(default_factory=FitKeys)
    require: dict[StrictStr, Any] = Field(default_factory=dict)
    hints: dict[str, Any] = Field(default_factory=dict)
