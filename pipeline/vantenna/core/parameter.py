"""How a parameter is declared, and how it takes part in one fit.

Values are held in the units that their names give, so lmfit's parameters read like the result.
"""

import math
import re
from dataclasses import dataclass, replace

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
    #: An interval this wide, or with this ratio between its ends, is reported as undetermined.
    useless_width: float = math.inf
    useless_ratio: float = math.inf
    #: The half-width beyond which χ² is not a parabola, so that the interval is profiled.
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
    """A parameter in one fit. If it is held, `value` is its value; if it varies, its start."""

    parameter: Parameter
    name: str
    value: float
    low: float
    high: float
    vary: bool
    #: The stated ± of a held value, as a 95 % half-width, and the key that it was stated under.
    tolerance: float = 0.0
    key: str = ""
    #: Held at a usual value, since none was stated.
    assumed: bool = False
    #: The standard deviation about `value` of what is known of it beforehand.
    prior: float = math.inf

    @property
    def turns(self) -> bool:
        """Whether it is an angle in degrees that goes round, and so has no bounds."""
        return math.isinf(self.high)

    @property
    def span(self) -> float:
        """The width of the range in which the fit looks."""
        return 360.0 if self.turns else self.high - self.low

    def clip(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def stated(self, key: str, tolerance: float | None) -> "Unknown":
        """The same, with the ± that the user gave under this key, if any."""
        return replace(self, key=key, tolerance=tolerance or 0.0)


def numbered(name: str, number: int) -> str:
    """The name of the first, second, … of a kind: boresight_deg, boresight_2_deg."""
    stem, _, unit = name.rpartition("_")
    return name if number == 1 else f"{stem}_{number}_{unit}"


def family(name: str) -> tuple[str, int]:
    """A numbered name as the first of its kind, and its number."""
    match = re.fullmatch(r"(\w+)_([2-9]|[1-9]\d{1,5})(_[a-z]+)", name)
    return (match[1] + match[3], int(match[2])) if match else (name, 1)
