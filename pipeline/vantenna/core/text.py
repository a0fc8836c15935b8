"""Users' text, made safe to show."""

import math
import re

# Control codes, overrides of the writing direction, and the surrogates of undecodable file names.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_BREAKS = re.compile("[\t\n\r\u2028\u2029]+")


def one_line(text: str) -> str:
    """The text on one line, with a question mark for each character that cannot be printed."""
    return _UNPRINTABLE.sub("?", _BREAKS.sub(" ", text))


def capitalised(text: str) -> str:
    """The text as the start of a sentence. Its other letters keep their case."""
    return text[:1].upper() + text[1:]


def shortened(text: str, width: int) -> str:
    """At most `width` characters, cut in the middle, since paths differ at both ends."""
    if len(text) <= width:
        return text
    head = (width - 1) // 3
    return f"{text[:head]}…{text[head + 1 - width :]}"


def percent(fraction: float) -> str:
    """A fraction as a percentage to two figures."""
    if not math.isfinite(fraction):
        return "unknown"
    decimals = 1 - int(f"{100 * fraction:.1e}".partition("e")[2])
    return f"{100 * fraction:.{min(max(decimals, 0), 3)}f} %"
