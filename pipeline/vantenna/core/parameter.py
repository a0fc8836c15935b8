"""The fit's unknowns: their names, default bounds, and the user's say over them.

Values are held in the units that their names give, so lmfit's parameters read like the result.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vantenna.core.arrays import Flags, Floats
from vantenna.core.errors import InputError, suggestion
from vantenna.core.experiment import FitSettings

APEX = "apex_angle_deg"
ALPHA = "alpha_db_per_wavelength"
ZC = "zc_ohm"
ZC_REACTANCE = "zc_reactance_ohm"
BORESIGHT = "boresight_deg"
ZT = "zt_ohm"
ZT_REACTANCE = "zt_reactance_ohm"
ARM_LENGTH = "arm_length_m"
VELOCITY = "velocity_factor"
#: The true frequency over the stated one. Freed only to find out why a fit is poor.
DETUNING = "detuning"

ALWAYS_REPORTED = (APEX, ALPHA, ZC, ZC_REACTANCE, BORESIGHT)
FREEABLE = (ARM_LENGTH, VELOCITY)

#: The values that mean anything, whatever the user asks for.
_POSSIBLE = {
    APEX: (0.1, 180.0),
    ALPHA: (0.0, 100.0),
    ZC: (1.0, 1e5),
    ZC_REACTANCE: (-1e5, 1e5),
    BORESIGHT: (-720.0, 720.0),
    ZT: (0.0, 1e5),
    ZT_REACTANCE: (-1e5, 1e5),
    ARM_LENGTH: (1e-6, 1e5),
    VELOCITY: (0.1, 2.0),
}


@dataclass(frozen=True)
class Unknown:
    """One parameter, with a neutral value from which the search departs."""

    name: str
    value: float
    low: float = -math.inf
    high: float = math.inf
    vary: bool = True


class Unknowns:
    """Unknowns as arrays, in one order."""

    def __init__(self, unknowns: Iterable[Unknown]) -> None:
        self.unknowns = tuple(unknowns)
        self.names = [unknown.name for unknown in self.unknowns]
        self.index = {name: i for i, name in enumerate(self.names)}
        self.neutral: Floats = np.array([unknown.value for unknown in self.unknowns], dtype=float)
        self.vary: Flags = np.array([unknown.vary for unknown in self.unknowns])
        # A fixed value is its own two bounds, so that clipping honours it.
        self.low: Floats = np.where(self.vary, [u.low for u in self.unknowns], self.neutral)
        self.high: Floats = np.where(self.vary, [u.high for u in self.unknowns], self.neutral)

    @cached_property
    def free(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.vary)

    @cached_property
    def inverse_range(self) -> Floats:
        """One over the width between the bounds; an unbounded unknown is an angle in degrees."""
        return 1 / np.where(self.vary & np.isfinite(self.high), self.high - self.low, 360.0)

    def varies(self, name: str) -> bool:
        return name in self.index and bool(self.vary[self.index[name]])

    def clip(self, values: Floats) -> Floats:
        return np.minimum(np.maximum(values, self.low), self.high)

    def changed(self, name: str, **fields: float | bool) -> "Unknowns":
        """A copy in which one unknown has other fields."""
        return Unknowns(
            replace(u, **fields) if u.name == name else u  # type: ignore[arg-type]
            for u in self.unknowns
        )


def boresight_name(number: int) -> str:
    """The name of the boresight of the first, second, … pattern."""
    return BORESIGHT if number == 1 else f"boresight_{number}_deg"


def family(name: str) -> str:
    """A parameter's name, with all boresights under the first one's."""
    return BORESIGHT if re.fullmatch(r"boresight_([2-9]|[1-9]\d+)_deg", name) else name


def check_settings(settings: FitSettings) -> None:
    """Refuse unknown names and impossible values among those fixed, bounded or freed."""
    for name in settings.free:
        if name not in FREEABLE:
            raise InputError(f"free: cannot free '{name}'. {suggestion(name, FREEABLE)}")
    asked = [("fix", name, (value,)) for name, value in settings.fix.items()]
    for key, name, values in [*asked, *(("bounds", *item) for item in settings.bounds.items())]:
        if family(name) not in _POSSIBLE:
            raise InputError(
                f"{key}: no parameter is named '{name}'. {suggestion(name, _POSSIBLE)}"
            )
        least, most = _POSSIBLE[family(name)]
        if not (max(values) >= least and min(values) <= most):
            raise InputError(f"{key}: {name} must lie between {least:g} and {most:g}.")
        if key == "bounds" and not values[0] < values[-1]:
            raise InputError(f"bounds: the lower bound of {name} must be below the upper one.")
    for name in settings.fix:
        if name in settings.bounds or name in settings.free:
            raise InputError(f"{name} is both fixed and bounded or freed. Keep one of the two.")


def as_asked(unknown: Unknown, settings: FitSettings) -> Unknown:
    """An unknown after the user's fix, bounds and free. Bounding a parameter frees it."""
    name = unknown.name
    if name in settings.fix:
        return replace(unknown, value=settings.fix[name], vary=False)
    if name in settings.bounds:
        least, most = _POSSIBLE[family(name)]
        low, high = max(settings.bounds[name][0], least), min(settings.bounds[name][1], most)
        return Unknown(name, min(max(unknown.value, low), high), low, high, vary=low < high)
    return replace(unknown, vary=True) if name in settings.free else unknown
