"""The limits of a rotator's travel, from what rotctld states. Angles are in degrees."""

import math
import re
from typing import NamedTuple

#: Of the two replies, `dump_caps` gives a limit to two decimals.
_ROUNDING = 0.011
_STATE_KEYS = ("min_az", "max_az", "min_el", "max_el")


class Limits(NamedTuple):
    """Of one axis, in the coordinates of rotctld's clients."""

    low: float = -math.inf
    high: float = math.inf
    #: What rotctld adds to a target, by its option -o or -O. None if that cannot be told.
    offset: float | None = None


def axis_limits(axis: str, state: list[str], capabilities: list[str], reading: float) -> Limits:
    """The true limits of "Azimuth" or "Elevation", from the lines of `dump_state` and `dump_caps`.

    rotctld states its limits plus its offset, where they are its limits less the offset. So an
    offset shows as an equal shift of both from the back end's own. Limits that were set with -C
    can look the same, but then the rotator's `reading` lies outside what the offset would give.
    """
    # Older versions list the limits without their names, after two other numbers.
    stated = dict(zip(_STATE_KEYS, state[2:], strict=False)) | _table(state, "=")
    built_in = _table(capabilities, ":")
    low, high = (_number(stated, f"{end}_{axis[:2].lower()}") for end in ("min", "max"))
    own_low, own_high = (_number(built_in, f"{end} {axis}") for end in ("Min", "Max"))
    if not low <= high:
        return Limits()
    offset = round(low - own_low, 2)
    if not abs(high - own_high - offset) < _ROUNDING:
        return Limits(low, high)
    corrected = Limits(low - 2 * offset, high - 2 * offset, offset)
    if low <= reading <= high and not corrected.low <= reading <= corrected.high:
        return Limits(low, high)
    return corrected


def _table(lines: list[str], separator: str) -> dict[str, str]:
    pairs = (line.split(separator, 1) for line in lines if separator in line)
    return {key.strip(): value.strip() for key, value in pairs}


def _number(table: dict[str, str], key: str) -> float:
    """NaN if it is not given."""
    text = table.get(key, "").replace(",", ".")
    return float(text) if re.fullmatch(r"-?\d+\.?\d*", text) else math.nan
