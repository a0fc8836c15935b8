"""The V over a band, as a two-port between its feed and its resistors. Any load is then algebra."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.reflection_figures import reflection_of
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.models.full_wave.solver import Solved, solve
from vantenna.models.wires import Wires

#: Ohms that the antenna's own reflection is referred to: about its line's impedance.
REFERENCE_OHM = 600.0
#: Solves in each period of the ripple. A spline through them is then good to 0.003 at worst.
_SOLVES_PER_RIPPLE = 6
_SPLINE_DEGREE = 7
#: The solver's mesh serves up to this many times the frequency that it is cut for.
_MESH_REACH = 1.5


def round_trip(metres: float) -> float:
    """The seconds that light takes there and back."""
    return 2 * metres / SPEED_OF_LIGHT


def _terms(solved: Solved) -> list[complex]:
    """S₁₁, S₂₁² and S₂₂, from the reflections with loads that reflect 0 and ±½."""
    matched, high, low = (
        (ohms - REFERENCE_OHM) / (ohms + REFERENCE_OHM)
        for ohms in (solved.input_impedance(REFERENCE_OHM / 2 * ratio) for ratio in (1, 3, 1 / 3))
    )
    high, low = high - matched, low - matched
    if high == low:  # an arm with no resistor in it
        return [matched, 0j, 0j]
    return [matched, 4 * high * low / (low - high), 2 * (high + low) / (high - low)]


@lru_cache(maxsize=32)
def _spline(wires: Wires, mesh_frequency: float, step: float, first: int, last: int) -> BSpline:
    nodes = step * np.arange(first, max(last, first + _SPLINE_DEGREE) + 1)
    terms = [_terms(solve(wires, hertz, mesh_frequency)) for hertz in nodes.tolist()]
    return make_interp_spline(nodes, terms, _SPLINE_DEGREE)


@lru_cache(maxsize=32)
def _terms_at(port: "TwoPort", hertz: bytes, stretch: float) -> Complexes:
    low, high = (stretch * end / port.step for end in port.band)
    first, last = max(int(low) - 1, 1), math.ceil(high) + 1  # a spline is worst at its ends
    spline = _spline(port.wires, port.mesh_frequency, port.step, first, last)
    return np.asarray(spline(stretch * np.frombuffer(hertz))).T


@dataclass(frozen=True)
class TwoPort:
    """Bare wires, solved at far fewer frequencies than an analyser takes, all on one mesh."""

    wires: Wires
    #: In hertz: the stated frequency, and the ends of the sweeps.
    frequency: float
    band: tuple[float, float]

    @property
    def step(self) -> float:
        """Between two solves, in hertz."""
        return 1 / (_SOLVES_PER_RIPPLE * round_trip(self.wires.length))

    @property
    def mesh_frequency(self) -> float:
        return max(self.frequency, self.band[1] / _MESH_REACH)

    def reflection(self, hertz: Floats, load: Complexes | complex, stretch: float) -> Complexes:
        """The reflection at the antenna's terminals, referred to `REFERENCE_OHM`.

        Parameters
        ----------
        hertz
            Frequencies within the band.
        load
            The impedance in each arm at each of them, in ohms.
        stretch
            The electrical length of the arms over that of these wires.
        """
        at_feed, through, at_load = _terms_at(self, hertz.tobytes(), stretch)
        mismatch = reflection_of(np.asarray(load), REFERENCE_OHM / 2)
        return at_feed + through * mismatch / (1 - at_load * mismatch)

    def solves(self, stretch: float) -> list[Solved]:
        """Those that lie within the band."""
        low, high = (stretch * end / self.step for end in self.band)
        nodes = range(math.ceil(low), math.floor(high) + 1)
        return [solve(self.wires, self.step * node, self.mesh_frequency) for node in nodes]
