"""What lies between the analyser and the antenna: a wound transformer, or any short network.

A feed maps the antenna's reflection Γ to the S11 that is read. Its constants are real numbers, in
units of their prior standard deviation and about their prior mean, so that each is N(0, 1).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.reflection_figures import reflection_of
from vantenna.models.s11.two_port import REFERENCE_OHM

#: The step by which a circuit's constants are differenced.
_STEP = 1e-4
#: A reflection is followed out to this many times its spread, either side of its delay.
_TAP_REACH = 5
#: Shapes weaker than this share of the first are lost in any analyser's noise, and left out.
_WEAKEST_SHAPE = 1e-3
#: The prior size of a reflection, and of the direct path.
_REFLECTION = 0.4
#: The same for the product of two reflections.
_TWO_REFLECTIONS = 0.1


class Feed(Protocol):
    @property
    def size(self) -> int:
        """How many constants it has."""

    @property
    def delay(self) -> float:
        """About the seconds from the analyser to the antenna's terminals and back."""

    def s11(self, constants: Floats, hertz: Floats, antenna: Complexes) -> Complexes:
        """What the analyser reads, given the antenna's Γ at each frequency."""

    def slopes(self, constants: Floats, hertz: Floats, antenna: Complexes) -> Complexes:
        """The derivatives of that, with a column for each constant."""


#: The circuit's constants: the prior mean and standard deviation of each. Impedances are over the
#: analyser's reference, on its side of the transformer and at the stated frequency.
_CIRCUIT = np.array([
    (0.0, 0.15),  # ln of the impedance ratio over the stated one
    (0.1, 0.4),  # leakage reactance
    (0.0, 0.02),  # the windings' resistance
    (0.05, 0.2),  # magnetising susceptance
    (0.02, 0.05),  # core loss, as a conductance
    (0.05, 0.3),  # susceptance of the capacitance on the cable's side
    (0.05, 0.3),  # and on the antenna's
    (0.0, 1.0),  # the cable's phase there and back, beyond `delay`, in radians
    (0.1, 0.3),  # its loss there and back, in nepers
    (0.0, 0.03),  # ln of its impedance
    (0.0, 0.15),  # loss in the arms beyond radiation, there and back, in nepers
    (0.0, 0.15),  # phase of the leads to the arms, there and back, in radians
])  # fmt: skip


@dataclass(frozen=True)
class Transformer:
    """A cable and a wound transformer, by their equivalent circuit."""

    #: The stated impedance ratio, and the analyser's reference in ohms.
    ratio: float
    reference_ohm: float
    #: As stated, in hertz.
    frequency: float
    delay: float
    size = len(_CIRCUIT)

    def s11(self, constants: Floats, hertz: Floats, antenna: Complexes) -> Complexes:
        """`constants` may be several sets, one to a row."""
        physical = (_CIRCUIT[:, 0] + _CIRCUIT[:, 1] * constants).T[..., None]
        ratio, leakage, copper, coil, core, near, far, phase, loss, cable, wire, leads = physical
        f = hertz / self.frequency
        root = np.sqrt(f)
        antenna = antenna * np.exp(-wire * root - 1j * leads * f)
        across = self.ratio * np.exp(ratio) * self.reference_ohm / REFERENCE_OHM
        admittance = across * (1 - antenna) / (1 + antenna) + 1j * far * f
        impedance = 1 / admittance + 1j * leakage * f + copper * root
        admittance = 1 / impedance + core + 1j * (near * f - coil / f)
        turn = 2 * math.pi * self.delay * hertz + phase * f
        on_cable = reflection_of(1 / admittance, np.exp(cable)) * np.exp(-loss * root - 1j * turn)
        step = np.tanh(cable / 2)
        return np.asarray((step + on_cable) / (1 + step * on_cable))

    def slopes(self, constants: Floats, hertz: Floats, antenna: Complexes) -> Complexes:
        rows = self.s11(constants + _STEP * np.eye(self.size + 1, self.size), hertz, antenna)
        return np.asarray((rows[:-1] - rows[-1]).T / _STEP)


@lru_cache(maxsize=32)
def shapes(band: tuple[float, float], spread: float) -> Callable[[Floats], Complexes]:
    """How a reflection that is spread over about so many seconds can change across a band.

    They are the principal components of echoes whose amplitude falls as e^{−|t|/spread}, in columns
    against frequency. Their sum of squares is 1.
    """
    step = min(spread, 0.5 / (band[1] - band[0])) / 2
    delays = step * np.arange(-(count := math.ceil(_TAP_REACH * spread / step)), count + 1)
    sizes = np.exp(-np.abs(delays) / spread)

    def echoes(hertz: Floats) -> Complexes:
        return np.exp(-2j * math.pi * np.outer(hertz, delays)) * sizes / np.linalg.norm(sizes)

    _, strength, mixtures = np.linalg.svd(echoes(np.linspace(*band, 4 * count + 8)), False)
    strong = mixtures[strength > _WEAKEST_SHAPE * strength[0]].conj().T
    return lambda hertz: echoes(hertz) @ strong


@lru_cache(maxsize=16)
def _bases(feed: "GeneralFeed", frequencies: bytes) -> tuple[Complexes, ...]:
    """The shapes of P, Q, R and T, each at its prior size."""
    hertz = np.frombuffer(frequencies)
    own = shapes(feed.band, feed.spread)(hertz)
    cable = np.exp(-2j * math.pi * feed.delay * hertz)[:, None]
    turns = [np.exp(-2j * math.pi * site * hertz)[:, None] for site in feed.sites]
    early = np.hstack([own[:, :0], *(own / turn for turn in turns)])
    late = np.hstack([own[:, :0], *(own * turn for turn in turns)])
    return (
        cable * _REFLECTION * np.hstack([own, early]),
        cable * np.hstack([2 * _REFLECTION * own, _TWO_REFLECTIONS * early]),
        np.asarray(_TWO_REFLECTIONS * late, dtype=complex),
        _REFLECTION * np.hstack([own, late]),
    )


@dataclass(frozen=True)
class GeneralFeed:
    """Any linear network whose reflections come from a few places on the way to the antenna.

        S11 = (P + QΓ) / (1 + R + TΓ)

    P, Q, R and T are the entries of its transfer matrix. A reflection some time before the
    terminals adds to P and Q that much earlier, and to R and T that much later; however often the
    wave bounces, they hold nothing else. Nothing in P comes as late as the resistors' echo.
    """

    band: tuple[float, float]
    delay: float
    #: Seconds over which each reflection is spread.
    spread: float
    #: Where it reflects besides the terminals, as seconds there and back before them.
    sites: tuple[float, ...] = ()

    @property
    def size(self) -> int:
        return 2 * sum(basis.shape[1] for basis in _bases(self, np.array(self.band).tobytes()))

    def _entries(self, constants: Floats, hertz: Floats) -> list[Complexes]:
        bases = _bases(self, hertz.tobytes())
        ends = np.cumsum([basis.shape[1] for basis in bases])[:-1]
        weights = np.split(np.ascontiguousarray(constants).view(complex), ends)
        return [basis @ own for basis, own in zip(bases, weights, strict=True)]

    def _parts(self, constants: Floats, hertz: Floats, antenna: Complexes) -> list[Complexes]:
        """The numerator and the denominator."""
        p, q, r, t = self._entries(constants, hertz)
        return [p + q * antenna, 1 + r + t * antenna]

    def s11(self, constants: Floats, hertz: Floats, antenna: Complexes) -> Complexes:
        above, below = self._parts(constants, hertz, antenna)
        return above / below

    def transmission(self, constants: Floats, hertz: Floats) -> Complexes:
        """S₂₁S₁₂ (1 + R)², without the delay. For any real network it changes slowly."""
        p, q, r, t = self._entries(constants, hertz)
        return (q * (1 + r) - p * t) * np.exp(2j * math.pi * self.delay * hertz)

    def columns(self, hertz: Floats, antenna: Complexes, s11: Complexes) -> Complexes:
        """S11 = P + QΓ − R S11 − TΓ S11 is linear in the constants: a column for each pair."""
        factors = (np.ones_like(s11), antenna, -s11, -s11 * antenna)
        pairs = zip(_bases(self, hertz.tobytes()), factors, strict=True)
        return np.hstack([basis * factor[:, None] for basis, factor in pairs])

    def slopes(self, constants: Floats, hertz: Floats, antenna: Complexes) -> Complexes:
        above, below = self._parts(constants, hertz, antenna)
        columns = self.columns(hertz, antenna, above / below) / below[:, None]
        return np.stack([columns, 1j * columns], axis=-1).reshape(len(hertz), -1)
