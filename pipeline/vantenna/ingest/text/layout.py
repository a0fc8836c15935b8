"""Finding the tables in a grid, among preambles, headers, comments and footers."""

import re
from dataclasses import dataclass, field

import numpy as np

from vantenna.core.reading import Note, Notes
from vantenna.ingest import limits, vocabulary
from vantenna.ingest.cells import parse_cell
from vantenna.ingest.hints import Hints
from vantenna.ingest.preamble import axis_titles, says_simulated
from vantenna.ingest.table import Break, Indices, Table
from vantenna.ingest.text.grid import Grid
from vantenna.ingest.text.header import Header, find_header, recognised
from vantenna.ingest.text.ragged import cut_short, fitted_titles
from vantenna.ingest.text.rows import COMMENT, SPACE, Row, is_garbled
from vantenna.ingest.titles import meaning

#: Fewer rows of numbers than this, standing apart, are part of a preamble or a footer.
_FEW = 3
_END = re.compile(r"\W*(?:end|eof|done|finished|complete|ende|fin)\b", re.I)


@dataclass
class _Block:
    """The lines (from 0) of one table."""

    header: Header | None
    above: list[int]
    runs: list[Indices] = field(default_factory=list)
    size: int = 0
    breaks: list[Break] = field(default_factory=list)
    notes: Notes = field(default_factory=Notes)

    @property
    def is_stray(self) -> bool:
        """Whether it is only a line or two of numbers, under no header."""
        return self.header is None and self.size < _FEW

    @property
    def lines(self) -> Indices:
        return np.concatenate(self.runs)

    def add(self, lines: Indices | list[int]) -> None:
        self.runs.append(np.asarray(lines, dtype=np.intp))
        self.size += len(lines)


def find_tables(grid: Grid, hints: Hints, notes: Notes) -> list[Table]:
    """The tables of numbers in a grid. The lines outside them are noted."""
    if not (runs := _runs(grid)):
        return []
    blocks: list[_Block] = []
    remaining = sum(run.size for run in runs)
    end = 0
    for run in runs:
        gap = list(range(end, int(run[0])))
        if blocks and remaining < _FEW <= blocks[-1].size and _sets_apart(grid, gap):
            break
        remaining -= run.size
        end = int(run[-1]) + 1
        _place(grid, blocks, gap, run)
        limits.check(grid.source, len(blocks), limits.MAX_TABLES, "tables")
    _close(grid, blocks[-1], list(range(end, len(grid.lines))))

    titled = [block for block in blocks if block.header and recognised(block.header.titles)]
    if titled and blocks[0].header is None and blocks[0].size < titled[0].size:
        preamble = blocks.pop(0)
        if preamble.size >= _FEW:
            notes.append(_skipped(grid, preamble.lines.tolist(), "above the header"))
        blocks[0].above = list(range(max(blocks[0].above, default=preamble.lines[-1]) + 1))
    comments = np.flatnonzero(np.array([row.comment for row in grid.kinds])[grid.ids])
    simulated = says_simulated(grid.lines[line] for line in comments[:2000])
    tables = [_table(grid, block, hints, simulated) for block in blocks]
    for table in tables if len(tables) > 1 else ():
        table.title = "".join(table.preamble[-1:])[:60]
    return tables


def _runs(grid: Grid) -> list[Indices]:
    """Unbroken runs of the lines that have numbers, and no text, where most rows have numbers."""
    counts = np.bincount(grid.ids)
    rows = [(int(counts[i]), row) for i, row in enumerate(grid.kinds) if row.numbers > 1]
    if not rows:
        return []
    usual = max(rows, key=lambda item: (item[0], item[1].numbers))[1]
    places = [i for i, letter in enumerate(usual.kinds) if letter in "nd"]

    def conforms(row: Row) -> bool:
        letters = {row.kinds[i : i + 1] for i in places}
        return "t" not in letters and bool(letters & {"n", "d"})

    lines = np.flatnonzero(np.array([conforms(row) for row in grid.kinds])[grid.ids])
    if _is_numeric_header(grid, lines):
        lines = lines[1:]
    if lines[-1] - lines[0] < lines.size:
        return [lines]
    return np.split(lines, np.flatnonzero(np.diff(lines) > 1) + 1)


def _is_numeric_header(grid: Grid, lines: Indices) -> bool:
    """Like ",600,700": frequencies or angles over the columns, and nothing over the first."""
    if lines.size < 3 or grid.row(lines[0]).kinds[0] != "_" or grid.row(lines[1]).kinds[0] == "_":
        return False
    numbers = [parse_cell(cell) for cell in grid.cells(lines[0])[1:] if cell]
    if all(n and n.unit and n.unit.dimension == "frequency" for n in numbers):
        return True
    values = [number.value for number in numbers if number]
    above = grid.cells(lines[0] - 1) if lines[0] and not grid.row(lines[0] - 1).comment else []
    titled = len(above) > len(numbers) and all(above)
    return len(values) > 1 and not titled and (np.diff(values) > 0).all().item()


def _width(grid: Grid, run: Indices) -> int:
    """The number of cells in most of the first rows, without empty ones at the end."""
    widths = [len(grid.row(line).kinds.rstrip("_")) for line in run[:9]]
    return max(widths, key=widths.count)


def _place(grid: Grid, blocks: list[_Block], gap: list[int], run: Indices) -> None:
    """Add a run of rows to the last table, or start a new one with it."""
    written = [line for line in gap if grid.row(line).kinds or grid.row(line).comment]
    header = find_header(grid, written, _width(grid, run))
    if not blocks:
        blocks.append(_open(grid, header, written, run))
        return
    block = blocks[-1]
    repeated = bool(header and block.header and header.titles == block.header.titles)
    if header and not repeated and (recognised(header.titles) or block.is_stray):
        _close(grid, block, [line for line in gap if line < header.lines[0]], before_table=True)
        blocks.append(_open(grid, header, written, run))
    elif block.is_stray and run.size >= _FEW and any(_is_prose(grid, line) for line in gap):
        blocks[-1] = _open(grid, None, list(range(int(run[0]))), run)
        blocks[-1].notes.append(_skipped(grid, block.lines.tolist(), "above the table"))
    else:
        others = [line for line in written if not (repeated and header and line in header.lines)]
        damaged = [line for line in others if _is_damaged_row(grid, line)]
        block.add(damaged)
        if len(damaged) < len(gap):
            texts = sorted(set(others) - set(damaged))
            prose = [line for line in texts if not repeated and _is_prose(grid, line)]
            loose = (prose[0] + 1, grid.lines[prose[0]].strip()) if prose else None
            block.breaks.append(Break(block.size, tuple(_text(grid, x) for x in texts), loose))
        block.add(run)


def _open(grid: Grid, header: Header | None, above: list[int], run: Indices) -> _Block:
    """A new table. Damaged rows just above its first good one are taken into it."""
    last_title = header.lines[-1] if header else -1
    above = [line for line in above if not header or line not in header.lines]
    start = int(run[0])
    while above and above[-1] == start - 1 > last_title and _is_damaged_row(grid, start - 1):
        if not header and grid.lines[start - 1][:1].isalpha() and grid.row(start - 1).numbers == 1:
            break  # with no header, "Points; 361" is a setting
        start = above.pop()
    block = _Block(header, above)
    block.add(np.arange(start, run[-1] + 1))
    under = [line for line in above if line > last_title and grid.row(line).kinds]
    if header and under:
        block.notes.append(_skipped(grid, under, "under the header"))
    elif under[-1:] == [start - 1] and len(grid.row(start - 1).kinds) == _width(grid, run):
        block.notes.append(_skipped(grid, under[-1:], "above the table"))
    return block


def _is_prose(grid: Grid, line: int) -> bool:
    return "t" in grid.row(line).kinds and not _is_damaged_row(grid, line)


def _is_damaged_row(grid: Grid, line: int) -> bool:
    """Whether a line with both text and numbers is a row of data, not a setting or a summary."""
    row = grid.row(line)
    if not row.numbers:
        return bool(row.kinds) and ("t" not in row.kinds or is_garbled(grid.lines[line]))
    first = next(cell for cell in grid.cells(line) if cell)
    if not first[0].isalpha() or row.kinds.lstrip("_")[0] != "t":
        return True
    said = meaning(first)
    labelled = first.endswith((":", "=")) or said.says(vocabulary.SUMMARY)
    setting = said.role not in ("unknown", "level", "sigma") and row.numbers == 1
    # In a spaced file, a sentence with a number in it splits into many cells of text.
    sentence = grid.separator == SPACE and row.kinds.count("t") > row.numbers
    return not (
        labelled or setting or sentence or "=" in grid.lines[line] or ":" in grid.cells(line)[:2]
    )


def _is_summary(grid: Grid, lines: Indices) -> bool:
    """Whether the last row is like "Total, 5, 7", under rows that begin with text of their own."""
    first = grid.cells(lines[-1])[0]
    if not meaning(first).says(vocabulary.SUMMARY):
        return False
    return all(grid.cells(line)[0] != first for line in lines[-2:-20:-1])


def _sets_apart(grid: Grid, gap: list[int]) -> bool:
    """Whether an empty line and then text end the table above them."""
    return not grid.row(gap[0]).kinds and any("t" in grid.row(line).kinds for line in gap)


def _close(grid: Grid, block: _Block, below: list[int], before_table: bool = False) -> None:
    """Take the damaged rows at the end of a table into it, and note the footer."""
    count = 0
    while count < len(below) and _is_damaged_row(grid, below[count]):
        count += 1
    block.add(below[:count])
    footer = [line for line in below[count:] if grid.row(line).kinds]
    if not footer:
        return
    # Text that touches the last row may be one more row, unless it is a mark or the next title.
    title = before_table and len(grid.row(footer[0]).kinds.strip("_")) == 1
    touching = footer[0] == below[count] and not (title or _END.match(grid.lines[footer[0]]))
    rows = sum(grid.row(line).numbers > 1 for line in footer)
    width = _width(grid, block.runs[0])
    data_like = any(
        _is_damaged_row(grid, x)
        and (not grid.lines[x].lstrip()[:1].isalpha() or len(grid.row(x).kinds) == width)
        for x in footer
    )
    block.notes.append(_skipped(grid, footer, "below the table", touching or data_like or rows > 8))


def _skipped(grid: Grid, lines: list[int], where: str, matters: bool = True) -> Note:
    span = f"line {lines[0] + 1}" if len(lines) == 1 else f"lines {lines[0] + 1} to {lines[-1] + 1}"
    text = f"left out {span}, {where}: '{' '.join(grid.lines[lines[0]].split()):.50}'."
    return Note("skipped", text, "warning" if matters else "remark")


def _text(grid: Grid, line: int) -> str:
    text = grid.lines[line][:500]
    comment = COMMENT.match(text) if grid.row(line).comment else None
    return text[comment.end() if comment else 0 :].strip(' \t,;"')


def _table(grid: Grid, block: _Block, hints: Hints, simulated: bool) -> Table:
    lines, notes = block.lines, block.notes
    preamble = [text for line in block.above[-500:] if (text := _text(grid, line))]
    if preamble:
        notes.skip(f"lines of text above the table: {len(preamble)}.")
    if cut_short(grid, lines):
        last = f"line {lines[-1] + 1}, '{grid.lines[lines[-1]]:.50}'"
        notes.skip(f"left out {last}: the file ends in the middle of it.", "warning")
        lines = lines[:-1]
    while lines.size > _FEW and _is_summary(grid, lines):
        notes.append(_skipped(grid, [lines[-1]], "below the table"))
        lines = lines[:-1]
    given = list(block.header.titles) if block.header else []
    titles = fitted_titles(grid, lines, given)
    if not given and (traces := axis_titles(preamble)):
        titles = [traces[0], *[traces[1]] * (len(titles) - 1)]
    return Table(
        source=grid.source,
        columns=grid.columns(lines, titles, hints),
        lines=lines + 1,
        preamble=preamble,
        breaks=[item for item in block.breaks if item.row < lines.size],
        notes=notes,
        simulated=simulated or says_simulated(preamble),
    )
