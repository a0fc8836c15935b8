"""An antenna to be built, and the dimensions that cannot be designed for or need a caution."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from vantenna.core.errors import InputError
from vantenna.core.soil import Soil
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency, format_length
from vantenna.models.wires import Wires, grounded, least_feed_gap, slope_for, straight_v

#: What the theory covers, in wavelengths, with the reason for each pair of limits.
_LIMITS = {
    "arm_length": (0.5, 100.0, "A traveling-wave arm is usually 1 to 10 λ long"),
    "end_length": (0.02, 5.0, "The resistor usually sits 0.25 λ from the tip"),
    "wire_radius": (1e-9, 0.03, "The theory is for thin wire"),
}
#: So that a length rounded from a limit is not refused.
_SLACK = 1.01
#: Judgements: below these |sin kh_T|, a resistor does nothing, and cannot match well.
_NO_GRIP, _POOR_GRIP = 0.1, 0.8
#: The length of the feed wire, in wavelengths.
_FEED_WIRE = 1 / 40


@dataclass(frozen=True)
class Dimensions:
    """SI units and radians. Distances run from where the arms, extended, meet."""

    frequency: float
    #: h, apex to resistor.
    arm_length: float
    #: h_T, resistor to tip.
    end_length: float
    wire_radius: float
    #: Δ, between the arms.
    apex_angle: float
    #: The resistor in each arm.
    load: complex
    #: Between the arms at the feed; None for the short feed wire that a solver needs.
    feed_gap: float | None = None
    #: Of the V's plane, tips down.
    slope: float = 0.0
    #: Of the apex above ground; None in free space.
    height: float | None = None
    #: Of the tips. It takes the place of the slope.
    tip_height: float | None = None
    soil: Soil | None = None
    #: Each resistor goes to a ground rod of so many ohms, and there is no end section.
    is_grounded: bool = False
    ground_resistance: float = 0.0
    #: The ± of the sizes that have one, by key. They pass into the experiment.
    tolerances: Mapping[str, float] = field(default_factory=dict, hash=False)

    @property
    def wavelength(self) -> float:
        """λ in free space, m."""
        return SPEED_OF_LIGHT / self.frequency

    @property
    def length(self) -> float:
        """From the apex to the tip."""
        return self.arm_length + self.end_length

    @property
    def termination(self) -> complex:
        """The resistor and any ground rod together, in ohms."""
        return self.load + self.ground_resistance

    @property
    def touches_soil(self) -> bool:
        """Whether a wire ends in ground that is not perfect, which NEC-2 cannot solve."""
        return self.is_grounded and not (self.soil and self.soil.is_perfect)

    @property
    def wires(self) -> Wires:
        """For the solver, which needs a feed wire."""
        gap = max(self.feed_gap or _FEED_WIRE * self.wavelength, least_feed_gap(self.wire_radius))
        sizes = self.arm_length, self.end_length, self.wire_radius
        slope = self.slope
        if self.height and self.tip_height:
            slope = slope_for(self.height - self.tip_height, self.length, self.apex_angle)
        wires = straight_v(*sizes, self.apex_angle, gap, self.height, slope, self.soil)
        return grounded(wires) if self.is_grounded else wires


def check_lengths(v: Dimensions) -> list[str]:
    """Refuse lengths that the theory does not cover. Returns why the rest will work badly."""
    wavelength = v.wavelength
    for name, (low, high, reason) in _LIMITS.items():
        metres = getattr(v, name)
        if name == "end_length" and v.is_grounded:
            continue
        if not low / _SLACK <= metres / wavelength <= high * _SLACK:
            raise InputError(
                f"The {name.replace('_', ' ')}, {format_length(metres)}, is "
                f"{metres / wavelength:.3g} λ at {format_frequency(v.frequency)}. {reason}: give "
                f"{low:g} to {high:g} λ ({format_length(low * wavelength)} to "
                f"{format_length(high * wavelength)}), or check the units."
            )
    if v.is_grounded:
        return []
    grip = abs(math.sin(2 * math.pi * v.end_length / wavelength))
    end = f"An end length of {v.end_length / wavelength:.3g} λ"
    if grip < _NO_GRIP:
        raise InputError(
            f"{end} puts the resistor at a null of the current, where it absorbs nothing. "
            "Use an odd number of quarter wavelengths."
        )
    caution = (
        f"{end} is far from an odd number of quarter wavelengths: "
        "no resistor will give a good traveling wave."
    )
    return [caution] if grip < _POOR_GRIP else []
