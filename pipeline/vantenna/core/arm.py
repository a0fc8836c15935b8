"""One arm of the V, and the waves of Eq. 2 on it."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Arm:
    """One arm and the waves on it. The outgoing wave has unit amplitude at the apex."""

    #: k, in free space, rad/m.
    wavenumber: float
    #: h, apex to resistor, m.
    length: float
    #: h_T, resistor to tip, m.
    end_length: float
    #: α, Np/m.
    attenuation: float = 0.0
    velocity_factor: float = 1.0
    #: Γ: the returning wave at the resistor is −Γ times the outgoing one.
    reflection: complex = 0j
    #: T: the end section's standing wave over the outgoing wave at the resistor.
    transmission: complex = 0j
    #: The wire beyond the resistor goes to a ground rod, and has no open tip.
    is_grounded: bool = False

    @property
    def beta(self) -> float:
        """β along the wire, rad/m."""
        return self.wavenumber / self.velocity_factor

    @property
    def gamma(self) -> complex:
        """γ = α + jβ, per metre."""
        return complex(self.attenuation, self.beta)

    @property
    def end_phase(self) -> float:
        """βh_T, rad. A wire to ground acts as an open one that is a quarter wave longer."""
        return self.beta * self.end_length + (math.pi / 2 if self.is_grounded else 0.0)
