"""The V's shape: its parameters, and the wires that they describe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vantenna.core.experiment import Antenna
from vantenna.core.parameter import APEX, Parameter, Unknown, Values, numbered
from vantenna.core.range import Range
from vantenna.models.wires import Wires, grounded, least_feed_gap, slope_for, straight_v
from vantenna.theory.apex import optimum_apex_angle

ARM_LENGTH = "arm_length_m"
END_LENGTH = "end_length_m"
WIRE_RADIUS = "wire_radius_m"
FEED_GAP = "feed_gap_m"
HEIGHT = "height_m"
SLOPE = "slope_deg"
TIP_HEIGHT = "tip_height_m"
#: Arms in wavelengths: from a short dipole's to longer than any V's.
PLAUSIBLE_ARMS = (0.1, 60.0)
#: Wavelengths, where none is stated: 1 mm wire at 600 MHz.
USUAL_RADIUS = 1e-3
#: Wavelengths, where none is stated: 20 mm at 600 MHz. The prior is as wide as this.
_USUAL_GAP = 1 / 25
#: Wavelengths from which a fitted gap is worth a warning.
WIDE_GAP = 0.075
#: Wavelengths between which an unstated gap is sought.
_GAPS = (0.002, 0.3)

_APEX = Parameter(
    APEX, "Apex angle Δ", "°", "Δ", (2, 180), (0.1, 180), useless_width=24, linear_up_to=2.5
)
_ARM = Parameter(ARM_LENGTH, "Arm length h", "m", "h", possible=(1e-6, 1e5), useless_ratio=1.5)
_SLOPE = Parameter(SLOPE, bounds=(-90, 90))
PARAMETERS = (_APEX, _ARM)


def _held(name: str, metres: float, number: int = 1) -> Unknown:
    return Parameter(name, bounds=(0, 1e9)).unknown(metres, vary=False, number=number)


@dataclass(frozen=True)
class StraightV:
    """A V with straight arms, in free space or above ground, to which its resistors may go."""

    antenna: Antenna
    #: In metres. It sets the sizes that are not stated.
    wavelength: float
    #: Whether any of the data show Δ. If not, it is held as stated, or else at Eq. 13's.
    apex_is_seen: bool
    #: Eq. 21 as printed has a point feed. The solver needs a feed wire.
    has_feed_wire: bool
    #: Where it stood, and which of the fit's ranges that is.
    range: Range
    range_number: int = 1

    def _size(self, name: str, key: str, usual: float) -> Unknown:
        stated = getattr(self.antenna, key, None)
        if stated is None:
            return replace(_held(name, usual), assumed=True)
        return _held(name, stated).stated(key, self.antenna.tolerances.get(key))

    def _feed_gap(self) -> Unknown:
        """A pattern shows the gap, and Δ and α would be wrong without it. So it is fitted."""
        usual = _USUAL_GAP * self.wavelength if self.has_feed_wire else 0.0
        gap = self._size(FEED_GAP, "feed_gap", usual)
        if not (gap.assumed and self.has_feed_wire and self.apex_is_seen):
            return gap
        low, high = (wavelengths * self.wavelength for wavelengths in _GAPS)
        low = max(low, least_feed_gap(self.antenna.wire_radius or USUAL_RADIUS * self.wavelength))
        return replace(gap, low=low, high=low + high, vary=True, assumed=False, prior=usual)

    def _angle(self, parameter: Parameter, key: str) -> Unknown:
        """Held as stated."""
        held = parameter.unknown(math.degrees(getattr(self.antenna, key) or 0.0), vary=False)
        return held.stated(key, math.degrees(self.antenna.tolerances.get(key, 0.0)))

    def _apex(self) -> Unknown:
        """Data that show Δ are never overruled by a protractor."""
        if self.antenna.apex_angle and not self.apex_is_seen:
            return self._angle(_APEX, "apex_angle")
        shortest, longest = PLAUSIBLE_ARMS
        arms = min(max(self.antenna.arm_length / self.wavelength, shortest), longest)
        apex = _APEX.unknown(math.degrees(optimum_apex_angle(arms)), self.apex_is_seen)
        return replace(apex, assumed=not self.apex_is_seen)

    def unknowns(self) -> Sequence[Unknown]:
        h, wavelength = self.antenna.arm_length, self.wavelength
        arm = _ARM.unknown(h, vary=False, bounds=(h / 1.5, h * 1.5))
        unknowns = [
            self._apex(),
            arm.stated("arm_length", self.antenna.tolerances.get("arm_length")),
            self._size(END_LENGTH, "end_length", wavelength / 4),
            self._size(WIRE_RADIUS, "wire_radius", USUAL_RADIUS * wavelength),
            self._feed_gap(),
            self._angle(_SLOPE, "slope"),
        ]
        if self.range.height:
            height = _held(HEIGHT, self.range.height, self.range_number)
            unknowns.append(height.stated("height", self.range.tolerances.get("height")))
        if self.antenna.tip_height:
            unknowns.append(self._size(TIP_HEIGHT, "tip_height", 0.0))
        return unknowns

    def wires(self, values: Values) -> Wires:
        radius, gap = values[WIRE_RADIUS], values[FEED_GAP]
        if self.has_feed_wire:
            gap = max(gap, least_feed_gap(radius))
        height = values[numbered(HEIGHT, self.range_number)] if self.range.height else None
        apex, slope = math.radians(values[APEX]), math.radians(values[SLOPE])
        lengths = values[ARM_LENGTH], values[END_LENGTH]
        if height and self.antenna.tip_height:
            slope = slope_for(height - values[TIP_HEIGHT], sum(lengths), apex)
        wires = straight_v(*lengths, radius, apex, gap, height, slope, self.range.soil)
        return grounded(wires) if self.antenna.is_grounded else wires
