"""Where the antenna stood: its height and the soil, and shapes that could not stand there."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, DataSet
from vantenna.core.measurement import Pattern
from vantenna.core.range import Range
from vantenna.core.units import format_length
from vantenna.ingest.schema import blame
from vantenna.models.wires import STEEPEST_SLOPE, slope_for

#: Radians of Δ at which a shape is judged if none is stated: narrow, so as to refuse little.
_NARROW_APEX = math.radians(40)
#: The same for whether the tips reach the ground, for which a wide V is the more lenient.
_WIDE_APEX = math.radians(90)


def on_its_site(antenna: Antenna, stated: Sequence[Range]) -> Antenna:
    """With the height and the soil of these ranges, of which each overrides those before it."""
    site = reduce(lambda earlier, later: later.over(earlier), stated, Range())
    tolerance = {key: half for key, half in site.tolerances.items() if key == "height"}
    tolerances = {**antenna.tolerances, **tolerance}
    return replace(antenna, height=site.height, soil=site.soil, tolerances=tolerances)


def _refuse_at(antenna: Antenna, site: Range, source: str) -> None:
    height, reach = site.height or antenna.height, antenna.arm_length + (antenna.end_length or 0.0)
    if not height:
        if antenna.is_grounded or antenna.tip_height or site.soil or antenna.soil:
            raise InputError(
                f"{source}: a V over ground needs the height of its apex. Give --height 12m (in "
                'TOML, height = "12 m" under [range]).'
            )
        return
    if antenna.image_plane and antenna.is_grounded:
        raise InputError(
            f"{blame(source, 'image_plane')}: a V with its resistors to ground has two real arms."
        )
    if antenna.tip_height:
        slope = slope_for(height - antenna.tip_height, reach, antenna.apex_angle or _NARROW_APEX)
        if abs(slope) > STEEPEST_SLOPE:
            raise InputError(
                f"{blame(source, 'tip_height')}: from a height of {format_length(height)}, arms of "
                f"{format_length(reach)} would slope by more than "
                f"{math.degrees(STEEPEST_SLOPE):.0f}°. Check the heights, the arms and their units."
            )
    ahead = reach * math.cos((antenna.apex_angle or _WIDE_APEX) / 2)
    if (drop := ahead * math.sin(antenna.slope or 0.0)) >= height:
        raise InputError(
            f"{blame(source, 'slope')}: the tips would be {format_length(drop, 2)} below an apex "
            f"that is only {format_length(height)} high. Check the slope and the height."
        )


def refuse_impossible_site(antenna: Antenna, datasets: Sequence[DataSet], source: str) -> None:
    """Raise `InputError` if the V needs a height and has none, or does not suit the one it has."""
    sites = [m.range for one in datasets if isinstance(m := one.measurement, Pattern)]
    for site in dict.fromkeys(sites or [Range()]):
        _refuse_at(antenna, site, source)
