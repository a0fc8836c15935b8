"""What a data file was found to hold, and how it was understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from vantenna.core.measurement import Measurement


@dataclass(frozen=True)
class Note:
    """Something that a reader assumed or skipped."""

    topic: Literal["assumed", "skipped"]
    text: str
    #: A remark is for the record. A warning could matter. A question stops a fit.
    weight: Literal["remark", "warning", "question"] = "remark"
    #: What it is about, for code that must find it: the hint that would settle it, or a word.
    code: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Cut:
    """One measurement in a file, with where its numbers came from."""

    measurement: Measurement
    #: What the `cut` hint calls it. The frequencies of one sweep, and both arms, share a name.
    name: str = ""
    #: By role ("angle", "position", "level", "phase", "sigma", "frequency").
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    #: The file itself settles that this is the cut to fit.
    preferred: bool = False
    #: The file gives the frequency as a bare number, so its power of 1000 is a guess.
    frequency_guessed: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    """Everything found in one file, or in one set of files."""

    source: str
    #: The kind of file, in words.
    format: str
    cuts: tuple[Cut, ...]
    #: Notes on the whole file; each cut has its own as well.
    notes: tuple[Note, ...] = ()

    @property
    def measurements(self) -> tuple[Measurement, ...]:
        """The patterns and currents, in the file's order."""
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
