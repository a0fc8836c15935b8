"""What a data file was found to hold, and how it was understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from html import escape
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from vantenna.core.arrays import Floats, to_db
from vantenna.core.measurement import FREQUENCY, Measurement
from vantenna.core.text import one_line, shortened
from vantenna.core.units import format_frequency

if TYPE_CHECKING:
    from pandas import DataFrame

#: How many cuts, and how many warnings, a summary lists.
_LISTED = 5
Weight = Literal["remark", "warning", "question"]


@dataclass(frozen=True)
class Note:
    """Something that a reader assumed or skipped."""

    topic: Literal["assumed", "skipped"]
    text: str
    #: A remark is for the record. A warning could matter. A question stops a fit.
    weight: Weight = "remark"
    #: What it is about, for code that must find it: the hint that would settle it, or a word.
    code: str = ""


class Notes(list[Note]):
    """The record that a reader keeps, in the order that it was made."""

    def assume(self, text: str, weight: Weight = "remark", code: str = "") -> None:
        """Record an assumption."""
        self.append(Note("assumed", text, weight, code))

    def warn(self, text: str) -> None:
        """Record an assumption that could matter."""
        self.assume(text, "warning")

    def ask(self, text: str) -> None:
        """Record a guess that stops a fit until a hint settles it."""
        self.assume(text, "question")

    def skip(self, text: str, weight: Weight = "remark", code: str = "") -> None:
        """Record something that is left out."""
        self.append(Note("skipped", text, weight, code))


@dataclass(frozen=True, eq=False, kw_only=True)
class Cut:
    """One measurement in a file, with where its numbers came from."""

    measurement: Measurement
    #: What the `cut` hint calls it. The frequencies of one sweep, and both arms, share a name.
    name: str = ""
    #: By role ("angle", "position", "level", "phase", "sigma", "frequency", "s11").
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    #: The file itself settles that this is the cut to fit.
    preferred: bool = False
    #: The file gives the frequency as a bare number, so its power of 1000 is a guess.
    frequency_guessed: bool = False

    def changed(self, **fields: Any) -> "Cut":
        """The cut with these fields of its measurement replaced."""
        return replace(self, measurement=replace(self.measurement, **fields))

    def named(self, name: str) -> "Cut":
        """The cut under another name and label."""
        return replace(self.changed(label=name), name=name)

    def noting(self, *notes: Note) -> "Cut":
        """The cut with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def __repr__(self) -> str:
        return f"<Cut: {_described([self.measurement])}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    """Everything found in one file, or in one set of files."""

    source: str
    #: The kind of file, in words.
    format: str
    cuts: tuple[Cut, ...]
    #: Notes on the whole file; each cut has its own as well.
    notes: tuple[Note, ...] = ()
    #: The S11 that comes with the scans. It is among the `cuts` only if it is asked for by kind.
    s11_beside: tuple[Cut, ...] = ()

    @property
    def measurements(self) -> tuple[Measurement, ...]:
        """The patterns, currents and sweeps of S11, in the file's order."""
        return tuple(cut.measurement for cut in self.cuts)

    @property
    def all_notes(self) -> tuple[Note, ...]:
        """The file's notes and its cuts', each once."""
        of_cuts = (note for cut in self.cuts for note in cut.notes)
        return tuple(dict.fromkeys((*self.notes, *of_cuts)))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed or skipped that could matter."""
        notes = self.all_notes
        return tuple(f"{self.source}: {note.text}" for note in notes if note.weight != "remark")

    def to_dataframe(self) -> "DataFrame":
        """A row for each reading, in the file's own angles and on its own reference.

        The columns are `cut`, `angle_deg` or `position_m` (or `position_wavelengths`),
        `frequency_hz`, `level_db`, `phase_deg`, `level_stderr_db` and `s11_db`, less any that the
        file has nothing for. Positions from the tip have `_from_tip` in their name. A sweep of
        S11 has that as its level and phase.
        """
        import pandas as pd

        each = [_columns(m) for m in self.measurements]
        sizes = [m.level_db.size for m in self.measurements]
        frame = {}
        for name in sorted(dict.fromkeys(key for own in each for key in own), key=_order):
            blank = "" if name == "cut" else np.nan
            parts = zip(each, sizes, strict=True)
            frame[name] = np.concatenate([np.broadcast_to(x.get(name, blank), n) for x, n in parts])
        return pd.DataFrame(frame)

    def _summary(self) -> tuple[str, list[str], list[str]]:
        """A heading, a line for each cut with all its frequencies, and the warnings."""
        groups: dict[tuple[str, str], list[Measurement]] = {}
        for m in self.measurements:
            groups.setdefault((m.kind, m.label), []).append(m)
        cuts = [_described(group) for group in list(groups.values())[:_LISTED]]
        doubts = [note for note in self.all_notes if note.weight != "remark"]
        warnings = [shortened(one_line(f"{n.weight}: {n.text}"), 300) for n in doubts[:_LISTED]]
        for lines, count in ((cuts, len(groups)), (warnings, len(doubts))):
            lines += [f"… and {count - _LISTED} more"] * (count > _LISTED)
        return f"{shortened(one_line(self.source), 80)} ({self.format})", cuts, warnings

    def __repr__(self) -> str:
        heading, cuts, warnings = self._summary()
        return "\n  ".join([f"Reading of {heading}", *cuts, *warnings])

    def _repr_html_(self) -> str:
        heading, *lists = self._summary()
        items = ("".join(f"<li>{escape(line)}</li>" for line in lines) for lines in lists if lines)
        return f"<p><b>{escape(heading)}</b></p>" + "".join(f"<ul>{x}</ul>" for x in items)


def _scanned(m: Measurement) -> Floats:
    """In the users' unit, with angles as they were before they became radians."""
    return m.axis.shown(m.x).round(10) if m.axis.turns else m.x


def _columns(m: Measurement) -> dict[str, Any]:
    columns = {
        "cut": m.label or None,
        "frequency_hz": m.frequency,
        m.axis.column: _scanned(m),
        "level_db": m.level_db,
        "phase_deg": None if m.phase is None else np.degrees(m.phase),
        "level_stderr_db": m.sigma_db,
        "s11_db": None if m.s11 is None else to_db(m.s11),
    }
    return {key: value for key, value in columns.items() if value is not None}


def _order(name: str) -> int:
    starts = ("cut", "angle", "position", "frequency", "level_db", "phase", "level_stderr", "s11")
    return next(place for place, start in enumerate(starts) if name.startswith(start))


def _described(sweep: list[Measurement]) -> str:
    """One cut in a line, with its frequencies together."""
    m = sweep[0]
    x = _scanned(m)
    unit = m.axis.unit if m.axis.turns else f" {m.axis.unit}"
    label = f" '{shortened(one_line(m.label), 40)}'" if m.label else ""
    reach = f"{x.min():.4g} to {x.max():.4g}{unit}"
    if m.axis is FREQUENCY:
        reach = f"{format_frequency(x.min())} to {format_frequency(x.max())}"
    parts = [f"{m.kind}{label}", f"{x.size} readings from {reach}"]
    hertz = sorted({one.frequency for one in sweep if one.frequency})
    if len(hertz) > 1:
        span = f"{format_frequency(hertz[0])} to {format_frequency(hertz[-1])}"
        parts.append(f"at each of {len(hertz)} frequencies from {span}")
    elif hertz:
        parts.append(f"at {format_frequency(hertz[0])}")
    parts += ["with phase"] * (m.phase is not None) + ["simulated"] * m.simulated
    return ", ".join(parts)
