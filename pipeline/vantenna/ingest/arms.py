"""Placing a current scan on the antenna's arms."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna
from vantenna.core.measurement import Current, Pattern
from vantenna.core.units import SPEED_OF_LIGHT, format_length
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import joined

M = TypeVar("M", Pattern, Current)

#: How far past the tip a position may lie through rounding, as a fraction of the arm.
_ROUNDING = 0.005
#: A scan of less of the arm than this may be in a unit ten times as large as was read.
_TOO_SHORT = 0.11


def subset(measurement: M, rows: Any, **changes: Any) -> M:
    """Some of a measurement's readings."""
    arrays = {k: v[rows] for k, v in vars(measurement).items() if isinstance(v, np.ndarray)}
    return replace(measurement, **(arrays | changes))


def _split_arms(current: Current, source: str, warnings: list[str]) -> list[Current]:
    """One current for each side of the apex."""
    behind, ahead = current.position < 0, current.position > 0
    current = replace(current, position=np.abs(current.position))
    if not (behind.any() and ahead.any()):
        return [current]
    # A reading or two across the apex is an offset of the scale, not a scan of the other arm.
    for stray in (behind, ahead):
        if stray.sum() < 3 and stray.size > 5:
            warnings.append(
                f"{source}: left out {stray.sum()} of the readings, whose positions lie behind the "
                "apex. Check the zero of the position scale."
            )
            return [subset(current, ~stray)]
    sides = {"positive arm": ~behind, "negative arm": behind}
    return [subset(current, x, label=joined(current.label, side)) for side, x in sides.items()]


def on_the_arm(
    current: Current,
    antenna: Antenna,
    frequency: float,
    source: str,
    hints: Hints,
    warnings: list[str],
) -> list[Current]:
    """The current in metres from the apex, refused if it runs past the tip."""
    wavelength = SPEED_OF_LIGHT / frequency
    end_length = wavelength / 4 if antenna.end_length is None else antenna.end_length
    length = antenna.arm_length + end_length
    slack = _ROUNDING * length
    position = current.position * (wavelength if current.position_unit == "wavelength" else 1.0)
    farthest = float(np.abs(position).max())
    from_tip = current.origin == "tip"
    # From one tip, a scan may run through the apex and on to the other.
    both_arms = from_tip and 1.5 * length < farthest <= 2 * length + slack
    if farthest > length + slack and not both_arms:
        assumed = ", assumed to be a quarter wavelength" * (antenna.end_length is None)
        raise InputError(
            f"{source}: the position {format_length(farthest)} is beyond the arm's end at "
            f"{format_length(length)} (arm_length {format_length(antenna.arm_length)} plus "
            f"end_length {format_length(end_length)}{assumed}). Check --arm-length and "
            f"--end-length, or give the file's unit, like {hints.ask('position_unit', 'mm')}."
        )
    if farthest < _TOO_SHORT * length:
        warnings.append(
            f"{source}: the positions reach only {format_length(farthest)} along an arm of "
            f"{format_length(length)}. If their unit is wrong, give it like "
            f"{hints.ask('position_unit', 'cm')}."
        )
    if from_tip:
        position = length - np.abs(position)
        position[(position < 0) & (position >= -slack)] = 0.0
        if antenna.end_length is None:
            warnings.append(
                f"{source}: positions are measured from the tip, so they all rest on the assumed "
                "end length of a quarter wavelength. Give --end-length (in TOML, end_length)."
            )
        if both_arms:
            warnings.append(f"{source}: read as one scan from tip to tip, through the apex.")
    current = replace(current, position=position, position_unit="m", origin="apex")
    return _split_arms(current, source, warnings)
