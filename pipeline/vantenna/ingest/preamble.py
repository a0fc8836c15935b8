"""What the text around a table says."""

import re
from collections.abc import Iterable


def says_simulated(lines: Iterable[str]) -> bool:
    """Whether the lines say that the data are simulated."""
    return any(re.search(r"(?<!not )simulated", line, re.I) for line in lines)
