"""A text with one number to a line."""

import numpy as np

from vantenna.ingest import limits
from vantenna.ingest.cells import cell_kind
from vantenna.ingest.hints import Hints
from vantenna.ingest.preamble import says_simulated
from vantenna.ingest.table import Table, coded, text_column
from vantenna.ingest.text.rows import COMMENT

#: A judgement: fewer numbers than this are settings, and no scan.
_FEWEST = 3


def one_column(text: str, source: str, hints: Hints) -> Table | None:
    """Its column, titled by the line above it; None unless most lines hold just one number."""
    limits.check(source, text.count("\n"), limits.MAX_LINES, "lines")
    cells = [line.strip().rstrip(",;") for line in text.split("\n")]
    written = [line for line, cell in enumerate(cells) if cell]
    readings = [line for line in written if cell_kind(cells[line]) != "t"]
    if len(readings) < max(_FEWEST, len(written) / 2):
        return None
    above = [cells[line] for line in written if line < readings[0]]
    title = above[-1] if above and not COMMENT.match(above[-1]) else ""
    if "," in title and "," in cells[readings[0]]:
        return None  # two titles over two whole numbers
    # Text below the first reading may be a damaged one, whose loss would move every angle.
    lines = [x for x in written if x >= readings[0] and not COMMENT.match(cells[x])]
    column = text_column(title.strip('"'), 1, *coded([cells[x] for x in lines]), hints, set())
    return Table(
        source, [column], np.array(lines) + 1, preamble=above, simulated=says_simulated(above)
    )
