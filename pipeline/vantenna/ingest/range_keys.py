"""The sizes that a table of keys states, and the `[range]` table, which several files share."""

import math
import re
from collections.abc import Callable, Collection
from functools import partial
from typing import Annotated, Any

from pydantic import BeforeValidator, StrictBool

from vantenna.core.errors import InputError
from vantenna.core.range import Plane, Range
from vantenna.core.soil import parse_soil
from vantenna.core.units import Kind, parse_quantity, with_tolerance
from vantenna.ingest.schema import Keys, blame


def _plane(value: object) -> object:
    """As engineers write it: "H-plane", "h" or "cross-polar"."""
    word = re.sub(r"[\s_-]*(plane|pol|polar)$", "", str(value).strip().lower())
    return {"e": "E", "h": "H", "x": "cross", "cross": "cross"}.get(word, value)


class RangeKeys(Keys):
    """`[range]`. Quantities are checked when their units are read."""

    distance: Any = None
    pivot: Any = None
    elevation: Any = None
    height: Any = None
    beamwidth: Any = None
    soil: Any = None
    plane: Annotated[Plane, BeforeValidator(_plane)] | None = None
    ideal: StrictBool | None = None


#: Each size of an antenna or a range: its kind, the values allowed, and those in words.
_SIZES: dict[str, tuple[Kind, Callable[[float], bool], str]] = {
    "arm_length": ("length", lambda x: x > 0, "be positive"),
    "end_length": ("length", lambda x: x >= 0, "be positive"),
    "wire_radius": ("length", lambda x: x > 0, "be positive"),
    "load_capacitance": ("capacitance", lambda x: x >= 0, "be positive"),
    "apex_angle": ("angle", lambda x: 0 < math.degrees(x) <= 180, "be above 0° and at most 180°"),
    "feed_gap": ("length", lambda x: x > 0, "be positive"),
    "slope": ("angle", lambda x: abs(math.degrees(x)) <= 60, "lie within 60° of level"),
    "tip_height": ("length", lambda x: x > 0, "be positive"),
    "distance": ("length", lambda x: x > 0, 'be positive, or "far"'),
    "pivot": ("length", math.isfinite, "be a length"),
    "elevation": ("angle", lambda x: abs(x) < math.radians(85), "lie within 85° of the V's plane"),
    "height": ("length", lambda x: x > 0, "be positive"),
    "beamwidth": ("angle", lambda x: 2 <= math.degrees(x) <= 360, "be from 2° to 360°"),
}


def stated_sizes(
    keys: object, source: str, frequency: float | None
) -> tuple[dict[str, Any], dict[str, float]]:
    """The sizes in a table, and their tolerances. Wavelengths need the frequency, in Hz."""
    values, tolerances = {}, {}
    for key, (kind, allowed, rule) in _SIZES.items():
        if (text := getattr(keys, key, None)) is None:
            continue
        name = blame(source, key)
        parse = partial(parse_quantity, kind=kind, name=name, frequency=frequency)
        far = key == "distance" and str(text).strip().lower() == "far"
        values[key], tolerance = (math.inf, None) if far else with_tolerance(text, parse, name)
        if not allowed(values[key]):
            raise InputError(f"{name}: it must {rule}, not '{text}'.")
        if tolerance is not None:
            tolerances[key] = tolerance
    return values, tolerances


def refuse_contradictions(stated: Collection[str], is_grounded: bool, source: str = "") -> None:
    """Raise `InputError` if the sizes with these keys cannot describe one V."""
    if "tip_height" in stated and "slope" in stated:
        raise InputError(
            f"{blame(source, 'tip_height')}: it sets the slope. Give only one of them."
        )
    if is_grounded and "end_length" in stated:
        raise InputError(
            f"{blame(source, 'end_length')}: a V with its resistors to ground has no end section. "
            "Leave it out, and measure arm_length to the top of the post."
        )
    if is_grounded and "tip_height" not in stated and "slope" not in stated:
        raise InputError(
            f"{blame(source, 'tip_height')}: a V with its resistors to ground needs the height of "
            "its posts, like '1.5 m'."
        )


def parse_range(keys: RangeKeys, source: str, frequency: float | None = None) -> Range:
    values, tolerances = stated_sizes(keys, source, frequency)
    soil = None if keys.soil is None else parse_soil(keys.soil, blame(source, "soil"))
    return Range(**values, ideal=keys.ideal, plane=keys.plane, soil=soil, tolerances=tolerances)
