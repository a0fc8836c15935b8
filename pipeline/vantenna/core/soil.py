"""The ground under an outdoor antenna."""

import math
import re
from dataclasses import dataclass

from vantenna.core.errors import InputError

#: ε₀, in farads a metre.
_VACUUM = 8.8541878e-12
_CONSTANTS = re.compile(r"(\d+(?:\.\d+)?)\s*[,;]?\s+(\d+(?:\.\d+)?(?:e[-+]?\d+)?)\s*(m?)s\s*/\s*m")
#: More than sea water has: a relative permittivity, and siemens a metre.
_MOST_PERMITTIVITY = 100.0
_MOST_CONDUCTIVITY = 10.0


@dataclass(frozen=True)
class Soil:
    """Flat, uniform ground."""

    #: Relative to that of free space.
    permittivity: float
    #: In siemens a metre; infinite for a perfect conductor.
    conductivity: float

    @property
    def is_perfect(self) -> bool:
        return math.isinf(self.conductivity)

    def complex_permittivity(self, frequency: float) -> complex:
        """ε_r − jσ/ωε₀, at a frequency in hertz."""
        return complex(self.permittivity, -self.conductivity / (2 * math.pi * frequency * _VACUUM))

    def __str__(self) -> str:
        """As `parse_soil` reads it."""
        named = (name for name, soil in SOILS.items() if soil == self)
        return next(named, f"{self.permittivity:g}, {self.conductivity * 1e3:g} mS/m")


SOILS = {
    "perfect": Soil(1.0, math.inf),
    "good": Soil(20.0, 0.03),
    "average": Soil(13.0, 0.005),
    "poor": Soil(5.0, 0.001),
}


def parse_soil(text: object, name: str) -> Soil:
    """A soil by its name, or like "13, 5 mS/m". `name` is the key that an error should blame."""
    words = str(text).strip().lower()
    if words in SOILS:
        return SOILS[words]
    if not (match := _CONSTANTS.fullmatch(words.replace(",", ", "))):
        raise InputError(
            f"{name}: cannot read '{text}'. Give {', '.join(SOILS)}, or the relative permittivity "
            "and the conductivity, like '13, 5 mS/m'."
        )
    soil = Soil(float(match[1]), float(match[2]) / (1e3 if match[3] else 1))
    if not (
        1 < soil.permittivity <= _MOST_PERMITTIVITY and soil.conductivity <= _MOST_CONDUCTIVITY
    ):
        raise InputError(
            f"{name}: no soil is like '{text}'. Average soil is '13, 5 mS/m', and sea water "
            "'81, 5 S/m'."
        )
    return soil
