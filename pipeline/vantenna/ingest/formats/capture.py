"""What the comments of one of our own captures say of gaps in it. Its rows are a plain table."""

import re

from vantenna.core.reading import Cut, Note


def annotate(text: str, cuts: list[Cut], notes: list[Note]) -> list[Cut]:
    """The cuts of a text table, with what our own comments in it say of them."""
    notes += capture_notes(text)
    return cuts


def capture_notes(text: str) -> list[Note]:
    """Warnings of a scan that was cut short or skipped positions; none for any other file."""
    if not text.startswith("# vantenna capture"):
        return []
    notes = []
    if skipped := len(re.findall(r"\n# skipped:", text)):
        sentence = f"the capture skipped {skipped} position(s) where the receiver gave no reading."
        notes.append(Note("skipped", sentence, "warning"))
    if "\n# complete:" not in text:
        sentence = "the capture was cut short. To finish it, run the same capture with --resume."
        notes.append(Note("skipped", sentence, "warning"))
    return notes
