"""One file for each angle or position, with that number in the file's or its folder's name."""

import os
import re
from itertools import takewhile
from pathlib import Path

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.reading import Note
from vantenna.ingest import vocabulary as words
from vantenna.ingest.choose import listed
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Column, Table, coded, text_column
from vantenna.ingest.titles import frequency_in
from vantenna.ingest.unit_names import Unit, find_unit

_CLOCK = re.compile(
    r"(?:19|20)\d\d[-_]?\d\d[-_]?\d\d(?:[-_T ]\d\d[-_:.]?\d\d(?:[-_:.]?\d\d)?)?(?![\d.]*deg)"
)
_NUMBER = re.compile(
    r"(?P<sign>[-−+]|(?<![a-z])(?:minus|neg|plus|pos(?=\d+deg)|m|n|p)_?(?=\d)|(?<=az|el)m)?"
    r"(?P<digits>[0-9]+(?:[.,p][0-9]+)?)"
)
_WORD = re.compile(r"[^\W\d_]+|°")


def series_table(tables: list[Table], paths: list[Path], source: str, hints: Hints) -> Table:
    """The files' sweeps as one long table, with a column for the number in their names."""
    first = tables[0]
    titles = [column.title for column in first.columns]
    for table in tables:
        if [column.title for column in table.columns] != titles:
            raise InputError(
                f"{table.source} has other columns than {first.source}, so they are not one "
                "scan. Name only the files of one scan, with a pattern like 'scan/*.s2p'."
            )
    notes: list[Note] = []
    values, title, labels = _from_names(paths, source, hints, notes)
    order = np.argsort(values, kind="stable")
    tables = [tables[i] for i in order]
    sizes = [len(table.lines) for table in tables]
    columns = [
        Column(
            title=column.title,
            number=column.number,
            unit=column.unit,
            values=np.concatenate([_numbers(table, place, column) for table in tables]),
        )
        for place, column in enumerate(first.columns)
        if not column.textual
    ]
    columns.append(Column(title=title, number=0, values=np.repeat(values[order], sizes)))
    texts, codes = coded([labels[i] for i in order])
    if len(texts) > 1:
        columns.append(text_column("Series", 0, texts, np.repeat(codes, sizes), hints, set()))
    return Table(
        source=source,
        columns=columns,
        lines=np.concatenate([table.lines for table in tables]),
        line_word=first.line_word,
        preamble=[line for line in first.preamble if frequency_in(line) is None],
        notes=notes
        + [
            Note(n.topic, f"{t.source}: {n.text}", n.weight)
            for t in tables
            for n in t.notes
            if n.weight != "remark"
        ],
        files=tuple(record for table in tables for record in table.files),
        simulated=any(table.simulated for table in tables),
    )


def _numbers(table: Table, place: int, like: Column) -> np.ndarray:
    column = table.columns[place]
    if column.unit != like.unit:
        raise table.error(0, f"'{column.name}' is in another unit than in the other files.")
    return table.numbers(column)


def _from_names(
    paths: list[Path], source: str, hints: Hints, notes: list[Note]
) -> tuple[np.ndarray, str, list[str]]:
    """Each file's angle or position, a title for them, and what else sets each name apart."""
    absolute = [Path(os.path.abspath(path)) for path in paths]
    folders = zip(*(path.parent.parts for path in absolute), strict=False)
    depth = len(list(takewhile(lambda level: len(set(level)) == 1, folders)))
    names = ["/".join(path.with_suffix("").parts[depth:]).lower() for path in absolute]
    names = [_CLOCK.sub("", name) for name in names]
    found = [list(_NUMBER.finditer(name)) for name in names]
    examples = listed([path.name for path in paths], 4)
    advice = "Put the angle in each name, like az_-10deg.s2p, or the position, like z_120mm.s2p."
    odd = next(
        (p for p, row in zip(paths, found, strict=True) if len(row) != len(found[len(found) // 2])),
        None,
    )
    if odd:
        raise InputError(f"{source}: the name of {odd} is not built like the others. {advice}")

    slots = [[row[i] for row in found] for i in range(len(found[0]))]
    varying = [slot for slot in slots if len({match[0] for match in slot}) > 1]
    tagged = [
        slot
        for slot in varying
        if _unit_after(slot[0]) or words.ANGLE.search(_word_before(slot[0]))
    ]
    candidates = tagged or [slot for slot in varying if not _counts(slot)] or varying
    if len(candidates) > 1 and tagged:
        candidates = [max(tagged, key=lambda slot: len({match[0] for match in slot}))]
    if len(candidates) != 1:
        problem = "several numbers change" if varying else "no number changes"
        raise InputError(
            f"{source} has no angle in it: {problem} in the names ({examples}). {advice}"
        )
    slot = candidates[0]
    unit = _unit_after(slot[0])
    if any(_unit_after(match) != unit for match in slot):
        raise InputError(f"{source}: the names ({examples}) do not all use one unit. {advice}")
    is_position = (
        unit.dimension != "angle"
        if unit
        else hints.given.kind == "current" or bool(hints.given.position_unit)
    )
    key = "position" if is_position else "angle"
    if _counts(slot) and not tagged and not getattr(hints.given, f"{key}_unit"):
        raise InputError(
            f"{source} has no {key} in it: the names ({examples}) only count the files. {advice} "
            f"If they are {key}s, confirm with "
            f"{hints.ask(f'{key}_unit', 'mm' if is_position else 'deg')}."
        )

    # A hyphen in every name, zero's too, only joins the words.
    hyphenated = all(match["sign"] == "-" and match.start() for match in slot)
    lettered = len({match["sign"] for match in slot}) == 1 and slot[0]["sign"] in ("m", "n")
    values = np.array([_value(match, hyphenated or lettered) for match in slot])
    notes.append(
        Note(
            "assumed",
            f"each file's {key} is the number in its name ({values.min():g} to {values.max():g}).",
        )
    )
    others = [
        other
        for other in varying
        if other is not slot and not (_counts(other) and not _is_tagged(other, tagged))
    ]
    labels = []
    for i, match in enumerate(slot):
        rest = match.string[: match.start()] + " " + match.string[match.end() :]
        numbers = [f"{_word_before(other[i])} {other[i][0]}".strip() for other in others]
        labels.append([*_WORD.findall(_NUMBER.sub(" ", rest)), *numbers])
    common = set.intersection(*map(set, labels))
    title = f"{key.title()} in the names" + (f" ({unit.name})" if unit else "")
    return (
        values,
        title,
        [" ".join(w for w in label if w not in common) or "plain" for label in labels],
    )


def _is_tagged(slot: list[re.Match[str]], tagged: list[list[re.Match[str]]]) -> bool:
    """Whether a number that counts is still more than a repeat's or a file's number."""
    word = _word_before(slot[0])
    return slot in tagged or bool(words.CATEGORY.search(word))


def _value(match: re.Match[str], unsigned: bool) -> float:
    negative = (match["sign"] or "+")[0] in "-−mn" and not unsigned
    value = float(match["digits"][:30].replace(",", ".").replace("p", "."))
    return -value if negative else value


def _counts(slot: list[re.Match[str]]) -> bool:
    values = sorted({_value(match, True) for match in slot})
    signed = len({match["sign"] for match in slot}) > 1
    return (
        not signed and values == [values[0] + i for i in range(len(values))] and len(values) < 360
    )


def _unit_after(match: re.Match[str]) -> Unit | None:
    word = re.match(r"[ _]?([^\W\d_]+|°)", match.string[match.end() :])
    unit = find_unit(word[1]) if word else None
    return unit if unit and unit.dimension in ("angle", "length", "wavelength") else None


def _word_before(match: re.Match[str]) -> str:
    word = re.search(r"([^\W\d_]+)[ _=-]*$", match.string[: match.start()])
    return word[1] if word else ""
