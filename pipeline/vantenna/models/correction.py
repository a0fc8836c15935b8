"""The correction term that Iizuka and King drop from Eq. 2, supplied by the solver.

Whatever the load, the solver's current is a mixture of two responses. They are remixed here into
the one whose Eq. 2 fit is a pure outgoing wave, and the one whose fit is a pure returning wave.
Each, divided by its own wave of Eq. 2, is a slowly changing envelope near 1. The corrected current
is Eq. 2's two waves, with the fitted α, β and Γ, times those envelopes:

    I(z) = e^{−γz} E_out(z) − Γ e^{−γ(2h − z)} E_back(z) = Eq. 2 + δ(z)

With the solver's own α and β this is exactly the solver's current, for every Γ. With
more loss than the solver's wire has, the envelopes also lag a little along the arm.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes, Floats
from vantenna.models.full_wave.solver import Solved
from vantenna.models.wires import Wires
from vantenna.theory.bilinear import Bilinear
from vantenna.theory.impedance import usual_zc

#: Wavelengths from the apex at which the fit of Eq. 2 begins. This is part of what α and Z_C mean.
_FIT_FROM = 0.06
#: Samples to a radian of wire. Straight lines between them follow an envelope to a part in 10⁴.
_SAMPLES_PER_RADIAN = 8
#: Gauss-Newton steps on γ, which converge to a part in 10⁴.
_STEPS = 3
#: Ohms by which radiation makes the line's impedance capacitive, from solves with and without loss.
_RADIATION_REACTANCE = 88.0


def _waves(gamma: complex, h: float, z: Floats) -> Complexes:
    """Eq. 2's outgoing and returning waves in two rows. Beyond the resistor they keep its value."""
    outgoing = np.exp(-gamma * np.minimum(z, h))
    return np.array([outgoing, -np.exp(-2 * gamma * h) / outgoing])


def _landmarks(wires: Wires) -> tuple[float, ...]:
    return 0.0, wires.feed_end, wires.arm_length, wires.length


@dataclass(frozen=True, eq=False)
class CorrectionTerm:
    """What a solved V adds to Eq. 2."""

    solved: Solved
    #: γ₀ = α₀ + jβ₀ of the Eq. 2 fit to the solver's current, per metre.
    gamma: complex
    #: The Γ of that fit, against the impedance in each arm.
    law: Bilinear
    #: Positions on the solved arm in metres, and E_out and E_back at them, in two rows.
    z: Floats
    envelopes: Complexes
    #: The T of Eq. 2 that best follows the current on the end section, against Γ.
    transmission: Bilinear

    def current(self, arm: Arm, wires: Wires, z: Floats) -> Complexes:
        """The corrected current at positions on wires that are much like the solved ones."""
        envelopes = _envelopes_on(self, _landmarks(wires), np.asarray(z, dtype=float).tobytes())
        outgoing, returning = _waves(arm.gamma, arm.length, z) * envelopes
        extra_beta = self._beta_per_alpha * (arm.attenuation - self.gamma.real)
        delay = np.exp(-1j * extra_beta * (np.minimum(z, arm.length) - arm.length / 2))
        return outgoing * delay + arm.reflection * returning / delay

    @cached_property
    def _beta_per_alpha(self) -> float:
        """The rise in β that comes with a rise in α.

        More resistance R in each metre adds R/Z_C to γ, and a radiating line's Z_C is complex.
        """
        radius = self.solved.wires.radius * self.solved.wavenumber / (2 * math.pi)
        return _RADIATION_REACTANCE / usual_zc(radius)


@lru_cache(maxsize=16)
def _envelopes_on(term: CorrectionTerm, landmarks: tuple[float, ...], z: bytes) -> Complexes:
    """The envelopes, stretched so that the feed, the resistor and the tip are at `landmarks`."""
    on_solved = np.interp(np.frombuffer(z), landmarks, _landmarks(term.solved.wires))
    return np.array([np.interp(on_solved, term.z, envelope) for envelope in term.envelopes])


def _fit_eq2(solved: Solved, reflection: complex, beta: float) -> tuple[complex, Complexes]:
    """γ₀ of the solver's current that has this Γ, and each response's two waves in a column.

    β is fitted, from `beta`, only on insulated wire. On bare wire it is k.
    """
    wires, k = solved.wires, solved.wavenumber
    h = wires.arm_length
    start = max(min(_FIT_FROM * 2 * math.pi / k, h / 4), wires.feed_end)
    count = 12 + math.ceil(3 * k * h)
    z = start + (h - start) * (np.arange(count) + 0.5) / count
    responses, paths, gamma = solved.responses(z), np.array([z, 2 * h - z]), complex(0.2 / h, beta)
    for step in range(_STEPS + 1):
        waves = _waves(gamma, h, z)
        projection = np.linalg.solve(waves.conj() @ waves.T, waves.conj())
        amplitudes = projection @ responses.T
        if step == _STEPS:
            break
        mixture = np.array([1, 0])
        if wires.end_length:
            mixture = np.linalg.solve(amplitudes, [1, reflection])
        fitted = amplitudes @ mixture
        slope = -fitted @ (paths * waves)
        slope -= (projection @ slope) @ waves
        change = complex(
            np.vdot(slope, mixture @ responses - fitted @ waves) / np.vdot(slope, slope)
        )
        alpha = min(max(gamma.real + change.real, 0.0), 3 / h)
        gamma = complex(alpha, gamma.imag + change.imag if solved.loading.imag else k)
    return gamma, amplitudes


def correction_term(solved: Solved, reflection: complex, beta: float) -> CorrectionTerm:
    """The correction term of a solved V.

    Parameters
    ----------
    solved
        The V, with any loss and insulation.
    reflection
        About the Γ that the V has. It sets α₀, which changes slowly with the resistor.
    beta
        About the β of its wave, rad/m.
    """
    wires, k = solved.wires, solved.wavenumber
    gamma, amplitudes = _fit_eq2(solved, reflection, beta)
    even = np.linspace(0, wires.length, 16 + math.ceil(_SAMPLES_PER_RADIAN * k * wires.length))
    z = np.union1d(even, _landmarks(wires))
    waves, responses = _waves(gamma, wires.arm_length, z), solved.responses(z)
    if not wires.end_length:
        # With no resistor there is one current only. All of its δ goes with the outgoing wave.
        own = complex(amplitudes[1, 0] / amplitudes[0, 0])
        outgoing = (responses[0] / amplitudes[0, 0] - own * waves[1]) / waves[0]
        envelopes = np.array([outgoing, np.ones_like(outgoing)])
        return CorrectionTerm(
            solved, gamma, Bilinear(0, own, 0, 1), z, envelopes, Bilinear(0, 0, 0, 1)
        )
    pure = np.linalg.solve(amplitudes.T, responses)
    standing = np.sin(gamma.imag * (wires.length - z)) * (z >= wires.arm_length) * waves[0]
    first, second = (pure @ standing.conj() / np.vdot(standing, standing)).tolist()
    law = solved.ratio(amplitudes[1], amplitudes[0])
    return CorrectionTerm(solved, gamma, law, z, pure / waves, Bilinear(second, first, 0, 1))
