"""An antenna to be built."""

from dataclasses import dataclass

from vantenna.core.units import SPEED_OF_LIGHT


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

    @property
    def wavelength(self) -> float:
        """λ in free space, m."""
        return SPEED_OF_LIGHT / self.frequency
