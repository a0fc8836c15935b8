"""A table of titled columns: what every tabular format is brought to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vantenna.core.arrays import Flags, Floats
from vantenna.core.errors import InputError
from vantenna.core.measurement import SourceFile
from vantenna.core.reading import Notes
from vantenna.ingest.cells import Number, cell_kind, parse_cell
from vantenna.ingest.hints import Hints
from vantenna.ingest.unit_names import Unit, folded

Indices = NDArray[np.intp]


@dataclass(eq=False)
class Column:
    """One column. Nothing in it is an error until a reader asks for it with `Table.numbers`."""

    title: str
    #: Counted from 1, as the user sees it; 0 for a column that is not in the file.
    number: int
    #: NaN where a cell is blank or text.
    values: Floats
    #: The unit written in its cells.
    unit: Unit | None = None
    imaginary: Floats | None = None
    #: Unless every cell is a plain number: the distinct cells, and which of them each row has.
    texts: Sequence[str] = ()
    codes: Indices | None = None
    #: Most of the cells that are not blank are text.
    textual: bool = False
    #: The first row that cannot be read as a number, and what to say about it.
    fault: tuple[int, str] | None = None

    @property
    def name(self) -> str:
        """What a message calls it."""
        return self.title or f"column {self.number}"

    @cached_property
    def filled(self) -> Floats:
        """Its numbers, without the gaps."""
        gaps = np.isnan(self.values)
        return self.values[~gaps] if gaps.any() else self.values

    @cached_property
    def varies(self) -> bool:
        """Whether it holds more than one number."""
        return bool(self.filled.size and self.filled.min() < self.filled.max())

    @cached_property
    def labels(self) -> tuple[Indices, list[str]]:
        """Which name each row of a column of text has, and the names, however they are typed."""
        plain = [folded(text).casefold().strip(" .,;:") for text in self.texts]
        first = {text: code for code, text in reversed(list(enumerate(plain)))}
        merged = np.array([first[text] if text else np.nan for text in plain])[self.codes]
        used, codes = np.unique(np.nan_to_num(filled_down(merged)), return_inverse=True)
        return codes, [self.texts[int(code)] for code in used]


@dataclass(frozen=True)
class Break:
    """Lines that interrupt the rows of a table."""

    #: The row that follows them.
    row: int
    texts: tuple[str, ...]
    #: The number and text of the first that is neither a comment nor a header.
    loose: tuple[int, str] | None = None


@dataclass(eq=False)
class Table:
    """Columns of equal length, and what surrounded them."""

    #: The file, and the sheet if there is one.
    source: str
    columns: list[Column]
    #: Where each row is in the file, counted from 1, and what that place is called.
    lines: Indices
    line_word: str = "line"
    #: Tells it from the file's other tables.
    title: str = ""
    preamble: Sequence[str] = ()
    breaks: Sequence[Break] = ()
    notes: Notes = field(default_factory=Notes)
    files: tuple[SourceFile, ...] = ()
    frequency: float | None = None
    simulated: bool = False
    #: A solver wrote it, so its null marker is a true zero rather than a missing reading.
    solver: bool = False
    #: At which the field is given, in metres; infinite for the far field.
    distance: float | None = None
    #: The file shows that the antenna lies level, or stands over ground.
    level_antenna: bool = False
    #: What each port's scattering parameters are referred to; NaN if that is no fixed resistance.
    reference_ohm: tuple[float, ...] = ()

    def error(self, rows: int | Flags, problem: str) -> InputError:
        """An error that points at a row, or at the first of those flagged."""
        row = rows if isinstance(rows, int) else rows.argmax()
        return InputError(f"{self.source}, {self.line_word} {self.lines[row]}: {problem}")

    def numbers(self, column: Column) -> Floats:
        """A column that has to hold numbers; NaN where there is no reading."""
        if column.fault:
            raise self.error(*column.fault)
        return column.values

    def part(self, rows: Indices, title: str = "") -> "Table":
        """Some of its rows."""
        columns = []
        for column in self.columns:
            own: dict[str, Any] = {"fault": None}
            for key in ("values", "imaginary", "codes"):
                own[key] = None if (array := getattr(column, key)) is None else array[rows]
            if column.fault and column.fault[0] in rows:
                own["fault"] = int(np.searchsorted(rows, column.fault[0])), column.fault[1]
            columns.append(replace(column, **own))
        title = joined(self.title, title)
        notes, lines = Notes(self.notes), self.lines[rows]
        return replace(self, columns=columns, lines=lines, title=title, breaks=(), notes=notes)

    def places(self, rows: Indices) -> str:
        """Some rows, as the user would look for them."""
        first = ", ".join(str(line) for line in self.lines[rows[:5]])
        return f"{self.line_word}{'s' * (rows.size > 1)} {first}{', …' * (rows.size > 5)}"


def joined(*names: str) -> str:
    """Those of the names that are not empty, as one."""
    return ", ".join(filter(None, names))


def filled_down(values: Floats) -> Floats:
    """A value written only on the first row of its block holds for the whole block."""
    blank = np.isnan(values)
    if not blank.any():
        return values
    return values[np.maximum.accumulate(np.where(blank, np.argmin(blank), np.arange(blank.size)))]


def coded(cells: Sequence[str]) -> tuple[list[str], Indices]:
    """The distinct cells, and which of them each one is."""
    texts = list(dict.fromkeys(cells))
    index = {text: code for code, text in enumerate(texts)}
    return texts, np.fromiter(map(index.__getitem__, cells), np.intp, len(cells))


def plain_column(title: str, number: int, array: np.ndarray, hints: Hints | None = None) -> Column:
    """A column of numbers, real or complex, that need no parsing."""
    values = array.real.astype(float, copy=False)
    for marker in hints.given.missing if hints else ():
        if parsed := parse_cell(marker):
            values = np.where(values == parsed.value, np.nan, values)
    imaginary = array.imag.astype(float) if array.dtype.kind == "c" else None
    return Column(title, number, values, imaginary=imaginary)


def plain_table(source: str, columns: Mapping[str, Floats], lines: Indices, **about: Any) -> Table:
    """Titled columns of numbers from these lines, counted from 0. `about` has fields of `Table`."""
    made = [Column(title, i, values) for i, (title, values) in enumerate(columns.items(), 1)]
    return Table(source, made, lines + 1, **about)


def text_column(
    title: str, number: int, texts: Sequence[str], codes: Indices, hints: Hints, marks: set[str]
) -> Column:
    """A column from its cells. `marks` are the decimal marks that the rest of the table uses."""
    missing = {marker.casefold() for marker in hints.given.missing}
    texts = ["" if text.strip().casefold() in missing else text.strip() for text in texts]
    if len(texts) > 2000 and all(cell_kind(text) == "t" for text in texts[:: len(texts) // 50]):
        parsed: list[Number | None] = [None] * len(texts)  # timestamps: not worth parsing
    else:
        parsed = [parse_cell(text) for text in texts]
    values = np.array([np.nan if cell is None else cell.value for cell in parsed])
    name = f"'{title}'" if title else f"column {number}"
    faults = {
        code: f"'{texts[code]:.40}' in {name} is not a number. Correct it or, if it means that "
        f"there is no reading, give {hints.ask('missing', texts[code][:40])}."
        for code in [code for code, cell in enumerate(parsed) if cell is None][:1]
    }
    numbers = {c: cell for c, cell in enumerate(parsed) if cell and cell.value == cell.value}
    faults |= _settle_marks(numbers, texts, values, hints, marks)
    unit, unit_faults = _settle_units(numbers, texts, values)
    faults |= unit_faults

    counts = np.bincount(codes, minlength=len(texts))
    column = plain_column(title, number, values[codes], hints)
    column.unit, column.texts, column.codes = unit, texts, codes
    column.textual = bool(counts[[cell is None for cell in parsed]].sum() > column.filled.size)
    if faults:
        row = int(np.argmax(np.isin(codes, list(faults))))
        column.fault = row, faults[int(codes[row])]
    if any(cell.imaginary is not None for cell in numbers.values()):
        column.imaginary = np.array([(cell and cell.imaginary) or 0.0 for cell in parsed])[codes]
    return column


def _settle_marks(
    numbers: dict[int, Number], texts: Sequence[str], values: Floats, hints: Hints, marks: set[str]
) -> dict[int, str]:
    """Decide whether cells like "1,104" hold decimals or thousands, or else fault one."""
    doubtful = {code: cell for code, cell in numbers.items() if cell.ambiguous}
    if hints.given.decimal:
        decimal = "." if hints.given.decimal == "point" else ","
        values[[code for code, cell in doubtful.items() if cell.mark != decimal]] *= 1000
        return {}
    own = {cell.mark for cell in numbers.values() if cell.mark and not cell.ambiguous}
    # Whole numbers up to 999 and then "1,000" look like thousands whatever the other columns do.
    whole = sum(not cell.mark and abs(cell.value) >= 100 for cell in numbers.values())
    for code, cell in doubtful.items():
        known = own or marks
        if cell.mark not in known and (known or whole > 2):
            decimal, other = ("comma", "point") if cell.mark == "," else ("point", "comma")
            return {
                code: f"the {decimal} in '{texts[code]}' could mark decimals or thousands. For "
                f"{cell.value:g} give {hints.ask('decimal', decimal)}; for {cell.value * 1000:g} "
                f"give {hints.ask('decimal', other)}."
            }
    return {}


def _settle_units(
    numbers: dict[int, Number], texts: Sequence[str], values: Floats
) -> tuple[Unit | None, dict[int, str]]:
    """Bring the cells to the first one's unit, or else fault one."""
    first = next((cell.unit for cell in numbers.values() if cell.unit), None)
    if first is None:
        return None, {}
    mixed = len({cell.unit.factor for cell in numbers.values() if cell.unit}) > 1
    marked = [code for code, cell in numbers.items() if cell.unit]
    if not mixed and len(marked) < len(numbers) / 2:
        # A few cells with a unit may be in another one than the rest, unless it is dB or degrees.
        fault = (
            f"'{texts[marked[0]]}' has a unit, but most cells of its column have none. "
            "Write the whole column in one unit, and put that in its title."
        )
        return None, {} if first.dimension == "db" or first.name == "deg" else {marked[0]: fault}
    for code, cell in numbers.items():
        if cell.unit is None and not mixed:
            continue
        if cell.unit is None or cell.unit.base != first.base:
            return first, {
                code: f"'{texts[code]}' is not in {first.name}, as other cells of its column "
                "are. Write the whole column in one unit."
            }
        values[code] *= cell.unit.factor / first.factor
    return first, {}
