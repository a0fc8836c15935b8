"""Limits on size, far above real use, so that a wrong file is refused quickly."""

from vantenna.core.errors import InputError

MAX_FILE_BYTES = 250_000_000
MAX_EXPERIMENT_BYTES = 1_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
#: Readings compress by far less than this, so a file that does is mostly filler.
MAX_COMPRESSION = 200
#: Up to this many bytes, it does no harm.
HARMLESS_BYTES = 50_000_000
MAX_LINES = 5_000_000
MAX_LINE_LENGTH = 1_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 50_000_000
#: In a workbook: the empty cells above and left of the filled ones, and the text of them all.
MAX_EMPTY_CELLS = 5_000_000
MAX_SHEET_TEXT = 100_000_000
MAX_TABLES = 5_000
MAX_FILES = 10_000
MAX_CUTS = 100_000


def check(source: str, count: int, limit: int, what: str) -> None:
    """Refuse a file that has more of something than the limit."""
    if count > limit:
        raise InputError(
            f"{source} is beyond the limit of {limit:,} {what}. "
            "Check that it is the right file, or export only the part that you need."
        )


def check_unpacked(source: str, packed: int, unpacked: int, limit: int) -> None:
    """Refuse a compressed file that grows beyond the limit, or out of all proportion, in bytes."""
    in_proportion = max(HARMLESS_BYTES, MAX_COMPRESSION * packed)
    check(source, unpacked, min(limit, in_proportion), "bytes unpacked")
