"""The `[range]` table of an experiment, a range file or a capture."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from pydantic import StrictBool

from vantenna.core.errors import InputError
from vantenna.core.range import Range
from vantenna.core.units import parse_length, parse_quantity, with_tolerance
from vantenna.ingest.schema import Keys


class RangeKeys(Keys):
    """`[range]`. Quantities are checked when their units are read."""

    distance: Any = None
    pivot: Any = None
    elevation: Any = None
    height: Any = None
    ideal: StrictBool | None = None


_ALLOWED: dict[str, tuple[Callable[[float], bool], str]] = {
    "distance": (lambda metres: metres > 0, 'be positive, or "far"'),
    "pivot": (math.isfinite, "be a length"),
    "elevation": (lambda angle: abs(angle) < math.radians(85), "lie within 85° of the V's plane"),
    "height": (lambda metres: metres > 0, "be positive"),
}


def parse_range(keys: RangeKeys, source: str, frequency: float | None = None) -> Range:
    """The range that a table states. Lengths in wavelengths need the frequency, in Hz."""
    values: dict[str, Any] = {"ideal": keys.ideal}
    tolerances = {}
    for key, (allowed, rule) in _ALLOWED.items():
        if (text := getattr(keys, key)) is None:
            continue
        name = f"{source}: {key} (--{key})"
        if key == "distance" and str(text).strip().lower() == "far":
            values[key] = math.inf
            continue
        parse: Callable[[str], float] = partial(parse_length, name=name, frequency=frequency)
        if key == "elevation":
            parse = partial(parse_quantity, kind="angle", name=name)
        values[key], tolerance = with_tolerance(text, parse, name)
        if not allowed(values[key]):
            raise InputError(f"{name}: it must {rule}, not '{text}'.")
        if tolerance is not None:
            tolerances[key] = tolerance
    return Range(**values, tolerances=tolerances)
