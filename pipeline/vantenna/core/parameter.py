"""How a parameter is declared, and the unknowns of one fit as arrays.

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

Values = dict[str, float]

# The names that every result has. Each parameter is declared by the model that uses it.
APEX = "apex_angle_deg"
ALPHA = "alpha_db_per_wavelength"
ZC = "zc_ohm"
ZC_REACTANCE = "zc_reactance_ohm"
BORESIGHT = "boresight_deg"
ALWAYS_REPORTED = (APEX, ALPHA, ZC, ZC_REACTANCE, BORESIGHT)


@dataclass(frozen=True)
class Parameter:
    """All that the fit, the intervals and the report need to know of one parameter."""

    name: str
    #: Empty for one that no result shows.
    label: str = ""
    unit: str = ""
    symbol: str = ""
    #: Where the fit looks. Unbounded means an angle in degrees, which goes round.
    bounds: tuple[float, float] = (-math.inf, math.inf)
    #: The values that mean anything; None if the user can neither fix nor bound it.
    possible: tuple[float, float] | None = None
    #: An interval this wide, or with this ratio of ends, says no more than a look at the antenna.
    useless_width: float = math.inf
    useless_ratio: float = math.inf
    #: The half-width beyond which the cost is no parabola, so that the interval is profiled.
    linear_up_to: float = math.inf
    #: The parameter whose value is the unit of `useless_width` and `linear_up_to`, if any.
    relative_to: str = ""
    #: Shown as a remark on the parameter above it.
    minor: bool = False

    def unknown(
        self,
        value: float,
        vary: bool = True,
        bounds: tuple[float, float] | None = None,
        number: int = 1,
    ) -> "Unknown":
        """This parameter in one fit; `number` tells apart those of several data sets."""
        return Unknown(self, numbered(self.name, number), value, *(bounds or self.bounds), vary)


@dataclass(frozen=True)
class Unknown:
    """A parameter in one fit, with a neutral value from which the search departs."""

    parameter: Parameter
    name: str
    value: float
    low: float
    high: float
    vary: bool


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

    def __getitem__(self, name: str) -> Parameter:
        return self.unknowns[self.index[name]].parameter

    def varies(self, name: str) -> bool:
        return name in self.index and bool(self.vary[self.index[name]])

    def holds(self, name: str) -> bool:
        """Whether it is one of the unknowns, but held at its value."""
        return name in self.index and not self.varies(name)

    def bounds(self, name: str) -> tuple[float, float]:
        return self.low.item(self.index[name]), self.high.item(self.index[name])

    def clip(self, values: Floats) -> Floats:
        return np.minimum(np.maximum(values, self.low), self.high)

    def beside(self, values: Floats, other: Floats) -> Floats:
        """The same values, with each free angle on the turn nearest to `other`."""
        turning = self.vary & np.isinf(self.high)
        return values + 360 * np.rint((other - values) / 360) * turning

    def on_bounds(self, values: Floats) -> Flags:
        return (values <= self.low) | (values >= self.high)

    def changed(self, name: str, **fields: float | bool) -> "Unknowns":
        """A copy in which one unknown has other fields."""
        return Unknowns(
            replace(u, **fields) if u.name == name else u  # type: ignore[arg-type]
            for u in self.unknowns
        )


def numbered(name: str, number: int) -> str:
    """The name of the first, second, … of a kind: boresight_deg, boresight_2_deg."""
    stem, _, unit = name.rpartition("_")
    return name if number == 1 else f"{stem}_{number}_{unit}"


def family(name: str) -> tuple[str, int]:
    """A numbered name as the first of its kind, and its number."""
    match = re.fullmatch(r"(\w+)_([2-9]|[1-9]\d{1,5})(_[a-z]+)", name)
    return (match[1] + match[3], int(match[2])) if match else (name, 1)
