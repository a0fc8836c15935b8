"""One reading from the tables of a file."""

from collections import Counter
from dataclasses import replace

from vantenna.core.errors import InputError
from vantenna.core.reading import Cut, Note
from vantenna.ingest import limits
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.tables.cuts import table_cuts
from vantenna.ingest.tables.rings import solver_cuts
from vantenna.ingest.tables.roles import NoAxisError
from vantenna.ingest.tables.sweeps import by_swept_angle
from vantenna.ingest.titles import names_an_axis, without_frequency


def cuts_of_tables(tables: list[Table], hints: Hints, notes: list[Note]) -> list[Cut]:
    """The cuts of all the tables. One that is no measurement is skipped if another is."""
    found: list[tuple[Table, list[Cut]]] = []
    refused: list[InputError] = []
    tables = [part for table in tables for part in by_swept_angle(table, hints)]
    titled = [any(names_an_axis(column.title) for column in table.columns) for table in tables]
    for table, has_axis in zip(tables, titled, strict=True):
        aside = any(titled) and not has_axis
        try:
            cuts = (solver_cuts if table.solver else table_cuts)(table, hints)
            if aside and len(table.lines) < 10:
                raise NoAxisError(f"{table.source}: a few rows of numbers with no angle in them.")
        except InputError as error:
            if not (aside or isinstance(error, NoAxisError)):
                raise
            refused.append(error)
            place = f"{table.line_word}s {table.lines[0]} to {table.lines[-1]}"
            text = (
                f"skipped {place}{f' of {table.title!r}' * bool(table.title)}, which hold no scan."
            )
            notes.append(
                Note(
                    "skipped",
                    text,
                    "warning" if has_axis or len(table.lines) >= 10 else "remark",
                    "no_scan",
                )
            )
        else:
            found.append((table, cuts))
    if not found:
        raise refused[0]

    result = []
    for table, cuts in found:
        notes += table.notes
        kind = cuts[0].measurement.kind
        titles = {
            without_frequency(t.title) for t, c in found[:200] if c[0].measurement.kind == kind
        }
        title = without_frequency(table.title) if len(titles) > 1 else ""
        result += [prefixed(cut, title) for cut in cuts] if title else cuts
    if len(result) > limits.MAX_CUTS:
        raise limits.exceeded(tables[0].source, limits.MAX_CUTS, "cuts")
    return result


def prefixed(cut: Cut, title: str) -> Cut:
    """The cut with a title before its name and label."""
    label = ", ".join(filter(None, (title, cut.measurement.label)))
    name = ", ".join(filter(None, (title, cut.name)))
    return replace(cut, name=name, measurement=replace(cut.measurement, label=label))


def told_apart(cuts: list[Cut]) -> tuple[Cut, ...]:
    """The cuts, numbered where they would otherwise be one and the same choice."""

    def identity(cut: Cut) -> object:
        return cut.measurement.kind, cut.measurement.label, cut.measurement.frequency

    total, seen = Counter(map(identity, cuts)), Counter[object]()
    result = []
    for cut in cuts:
        if total[key := identity(cut)] > 1:
            seen[key] += 1
            name = f"{cut.measurement.label or 'part'} {seen[key]}"
            cut = replace(cut, name=name, measurement=replace(cut.measurement, label=name))
        result.append(cut)
    return tuple(result)
