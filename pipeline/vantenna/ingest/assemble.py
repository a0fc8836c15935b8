"""One reading from the tables of a file."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from vantenna.core.errors import InputError
from vantenna.core.reading import Cut, Note, Weight
from vantenna.ingest import limits
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table, joined
from vantenna.ingest.tables.cuts import table_cuts
from vantenna.ingest.tables.given_angles import with_given_angles
from vantenna.ingest.tables.rings import solver_cuts
from vantenna.ingest.tables.roles import NoAxisError
from vantenna.ingest.tables.sweeps import by_swept_angle
from vantenna.ingest.titles import names_an_axis, without_frequency

#: Patterns are seldom measured below this many Hz, and often at a thousand times as many.
_SELDOM_MEASURED = 30e6
#: A judgement: an untitled table shorter than this, beside a titled one, is a list of settings.
_FEW_ROWS = 10
#: How many characters of a text are searched for the spelling of its frequencies.
_HEAD = 5_000_000


def cuts_of_tables(tables: list[Table], hints: Hints, notes: list[Note]) -> list[Cut]:
    """The cuts of all the tables. One that is no measurement is skipped if another is."""
    found: list[tuple[Table, list[Cut]]] = []
    refused: list[InputError] = []
    tables = [with_given_angles(table, hints) for table in tables]
    tables = [part for table in tables for part in by_swept_angle(table, hints)]
    titled = [any(names_an_axis(column.title) for column in table.columns) for table in tables]
    for table, has_axis in zip(tables, titled, strict=True):
        aside = any(titled) and not has_axis
        try:
            cuts = (solver_cuts if table.solver else table_cuts)(table, hints)
            if aside and len(table.lines) < _FEW_ROWS:
                raise NoAxisError(f"{table.source}: a few rows of numbers with no angle in them.")
        except InputError as error:
            if not (aside or isinstance(error, NoAxisError)):
                raise
            refused.append(error)
            place = f"{table.line_word}s {table.lines[0]} to {table.lines[-1]}"
            place += f" of {table.title!r}" * bool(table.title)
            weight: Weight = "warning" if has_axis or len(table.lines) >= _FEW_ROWS else "remark"
            text = f"skipped {place}, which hold no scan."
            notes.append(Note("skipped", text, weight, "no_scan"))
        else:
            found.append((table, cuts))
    if not found:
        raise refused[0]

    result = []
    for table, cuts in found:
        notes += table.notes
        kind = cuts[0].measurement.kind
        alike = (t.title for t, c in found[:200] if c[0].measurement.kind == kind)
        title = without_frequency(table.title) * (len(set(map(without_frequency, alike))) > 1)
        result += [prefixed(cut, title) for cut in cuts] if title else cuts
    limits.check(tables[0].source, len(result), limits.MAX_CUTS, "cuts")
    return result


def doubt_thousands(text: str, cuts: list[Cut], hints: Hints) -> list[Cut]:
    """The cuts of a text table, with a question on each whose frequency is like "2.400" MHz."""
    low = {f for cut in cuts if 1e6 <= (f := cut.measurement.frequency or 0) < _SELDOM_MEASURED}
    if not low or cuts[0].measurement.simulated:
        return cuts
    grouped = set(re.findall(r"(?<![\d.])(\d\d?)([.,])(\d{3})(?![\d.eE])", text[:_HEAD]))
    marks = {int(a + b) * 1e3: mark for a, mark, b in grouped}
    for place, cut in enumerate(cuts):
        hertz = cut.measurement.frequency or 0
        if hertz not in low or hertz not in marks or cut.frequency_guessed:
            continue
        decimal, other = ("point", "comma") if marks[hertz] == "." else ("comma", "point")
        # Unless told, the likelier decimal mark is the one in the last rows.
        usual = "point" if re.search(r"\d\.\d", text[-200:]) else "comma"
        if (hints.given.decimal or usual) == other:
            cuts[place] = cut = cut.changed(frequency=hertz * 1e3)
        if not hints.given.decimal:
            asked = (
                f"the {decimal} in its frequencies could mark decimals or thousands. State the "
                f"frequency, or give the decimal mark, like {hints.ask('decimal', usual)}."
            )
            note = Note("assumed", asked, "question", "frequency_unit")
            cuts[place] = replace(cut.noting(note), frequency_guessed=True)
    return cuts


def prefixed(cut: Cut, title: str) -> Cut:
    """The cut with a title before its name and label."""
    label = joined(title, cut.measurement.label)
    return replace(cut.changed(label=label), name=joined(title, cut.name))


def told_apart(cuts: list[Cut]) -> tuple[Cut, ...]:
    """The cuts, numbered where they would otherwise be one and the same choice."""
    keys = [(m.kind, m.label, m.frequency) for m in (cut.measurement for cut in cuts)]
    return tuple(
        cut.named(f"{cut.measurement.label or 'part'} {number}") if number else cut
        for cut, number in zip(cuts, numbered(keys), strict=True)
    )


def numbered(keys: Sequence[object]) -> list[int]:
    """For each key, its number from 1 among those equal to it; 0 if there is no other."""
    total = Counter(keys)
    counters = {key: count(1) for key in total if total[key] > 1}
    return [next(counters[key]) if key in counters else 0 for key in keys]
