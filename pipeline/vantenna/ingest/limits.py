"""Limits on size, far above real use, so that a wrong file is refused quickly."""

from vantenna.core.errors import InputError

MAX_FILE_BYTES = 250_000_000
MAX_EXPERIMENT_BYTES = 1_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_LINES = 5_000_000
MAX_LINE_LENGTH = 1_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 50_000_000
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
