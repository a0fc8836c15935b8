"""When files are read as S11, and when their S11 only stands beside their scans."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from vantenna.core.errors import InputError
from vantenna.core.reading import Cut, Note
from vantenna.ingest.assemble import prefixed
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.tables.roles import describe_columns
from vantenna.ingest.tables.s11_sweeps import S11Table, find_s11, s11_cuts

_ONE_OF_A_SCAN = Note(
    "skipped",
    "only its reflection is read. If it is one angle of a scan, give the scan's folder, or a "
    "pattern like 'scan/*.s2p'.",
    "warning",
)


def sweeps_in(tables: Sequence[Table], hints: Hints) -> list[S11Table]:
    """The tables, if they hold S11 against frequency and no scan; else none."""
    given = hints.given
    if given.kind not in (None, "s11") or given.angle_column or given.position_column:
        return []
    try:
        found = [find_s11(table, hints) for table in tables]
    except InputError:
        if given.kind or given.antenna_port:
            raise
        return []  # a scan's own reader will say what is wrong
    # Beside a sweep, a table of markers or of settings is no scan either.
    longest = max(range(len(tables)), key=lambda i: len(tables[i].lines), default=None)
    if longest is None or not found[longest] or any(one and one.is_scan for one in found):
        return []
    return [one for one in found if one]


def cuts_of_sweeps(sweeps: Sequence[S11Table], hints: Hints) -> list[Cut]:
    """The cuts of one file's sweeps."""
    cuts = []
    for sweep in sweeps:
        title = sweep.scan.table.title if len(sweeps) > 1 else ""
        own = [prefixed(cut, title) for cut in s11_cuts(sweep)]
        unasked = sweep.has_transmission and not (sweep.is_scan or hints.given.kind)
        cuts += [cut.noting(_ONE_OF_A_SCAN) for cut in own] if unasked else own
    return cuts


def s11_of_scans(tables: Sequence[Table], hints: Hints) -> list[Cut]:
    """The S11 that scans carry. A fault in it is an error only if S11 was asked for."""
    if hints.given.kind not in (None, "s11"):
        return []
    asked = hints.given.kind == "s11"
    if not asked:
        # These were given for the scan's own levels.
        plain = {"level_column": (), "phase_column": None, "level_unit": None}
        hints = replace(hints, given=hints.given.model_copy(update=plain))
    with suppress(*([] if asked else [InputError])):
        found = [one for table in tables if (one := find_s11(table, hints))]
        if asked and not found:
            raise _no_s11(tables[0])
        return cuts_of_sweeps(found, hints)
    return []


def _no_s11(table: Table) -> InputError:
    return InputError(
        f"{table.source} has no S11 that can be told from its titles ({describe_columns(table)}). "
        "Title a column like 'Frequency (MHz)', and others like 'S11 (dB)' and 'S11 (deg)', "
        "'S11 real' and 'S11 imag', 'R' and 'X', 'SWR' or 'Return loss'; or name them with "
        "--frequency-column, --level-column and --phase-column."
    )
