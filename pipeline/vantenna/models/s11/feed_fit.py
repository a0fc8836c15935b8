"""The constants of a feed, fitted to all the sweeps that were taken through it.

The feed has up to some hundreds of constants that nobody wants to know. So they are no unknowns of
the fit: they are solved for, from all the sweeps, whenever the antenna's own unknowns change.
"""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

from vantenna.core.arrays import Complexes, Flags, Floats
from vantenna.models.grounding import USUAL_ROD, on_post
from vantenna.models.s11.feeds import Feed, GeneralFeed
from vantenna.models.s11.two_port import TwoPort, round_trip

#: No sweep is taken to be nearer the model than this, in each part of S11: two solvers differ so.
LEAST_NOISE = 0.001
#: The prior standard deviations of ln |s|, of the phase of s, and of ln of the electrical length;
#: and for a grounded V, of ln of the rod's resistance and of the resistor's place on the post.
_ANTENNA_PRIOR = np.array([1.5, 1.0, 0.02, 1.0, 0.5])
AS_STATED = np.zeros(len(_ANTENNA_PRIOR))
#: A descent stops when a step lowers χ² by less than this, or after so many steps.
_CONVERGED = 0.5
_MOST_STEPS = 20


@dataclass(frozen=True, eq=False)
class Sweeps:
    """The readings of all the sweeps, end to end."""

    port: TwoPort
    hertz: Floats
    s11: Complexes
    #: The impedance in each arm at each reading, as stated, in ohms.
    load: Complexes
    #: Which sweep each reading is of, from 0.
    sweep: NDArray[np.intp]
    #: What the parts are first taken to be, over the stated ones.
    part: float = 1.0
    #: The arms' electrical length over the stated one, if that is not to be sought.
    stretch: float | None = None

    def only(self, kept: Flags | slice) -> "Sweeps":
        hertz, s11, load = self.hertz[kept], self.s11[kept], self.load[kept]
        return replace(self, hertz=hertz, s11=s11, load=load, sweep=self.sweep[kept])

    def antenna(self, changes: Floats) -> Complexes:
        """Its reflection, with s and the electrical length changed by so many prior widths."""
        share, stretch, rod, place = _changed(changes)
        load, wires = share * self.part * self.load, self.port.wires
        if wires.is_grounded:
            load = on_post(math.pi * self.hertz * round_trip(wires.end_length), rod, place)(load)
        return self.port.reflection(self.hertz, load, self.stretch or stretch)


def _changed(changes: Floats) -> tuple[complex, float, float, float]:
    """s, the electrical length over the stated one, a rod's ohms, and the place on the post."""
    size, turn, length, rod, place = np.clip(changes, -4, 4) * _ANTENNA_PRIOR
    return cmath.exp(complex(size, turn)), math.exp(length), USUAL_ROD * math.exp(rod), place


def _step(slopes: Complexes, error: Complexes, constants: Floats) -> tuple[Floats, float]:
    """Gauss-Newton's step for errors and constants of unit variance, and ln det of its matrix."""
    real = np.vstack([slopes.real, slopes.imag])
    factor = cho_factor(real.T @ real + np.eye(len(constants)), check_finite=False)
    gradient = real.T @ np.concatenate([error.real, error.imag]) + constants
    step = -cho_solve(factor, gradient, check_finite=False)
    return step, 2 * float(np.log(factor[0].diagonal()).sum())


@dataclass(frozen=True, eq=False)
class FeedFit:
    """A feed, fitted together with the antenna's load and length."""

    sweeps: Sweeps
    feed: Feed
    constants: Floats
    #: See `Sweeps.antenna`.
    changes: Floats
    #: −2 ln of the evidence for this feed, less a constant.
    score: float = math.inf

    @property
    def stretch(self) -> float:
        """The electrical length of the arms over the stated one."""
        return _changed(self.changes)[1]

    @cached_property
    def antenna(self) -> Complexes:
        return self.sweeps.antenna(self.changes)

    @cached_property
    def error(self) -> Complexes:
        return self.feed.s11(self.constants, self.sweeps.hertz, self.antenna) - self.sweeps.s11

    @cached_property
    def noise(self) -> float:
        """The standard deviation of each part of S11 about the fit."""
        count = 2 * len(self.error)
        freedom = max(count - self.feed.size / 2, count / 4)
        return max(float(np.linalg.norm(self.error)) / math.sqrt(freedom), LEAST_NOISE)

    @property
    def sensitivity(self) -> float:
        """The median change of S11 for a unit change of the antenna's reflection."""
        moved = self.feed.s11(self.constants, self.sweeps.hertz, self.antenna + 1e-4)
        return float(np.median(np.abs(moved - self.sweeps.s11 - self.error))) / 1e-4

    def _chi_square(self, noise: float) -> float:
        priors = self.constants @ self.constants + self.changes @ self.changes
        return float(np.linalg.norm(self.error / noise) ** 2 + priors)

    def _slopes(self) -> Complexes:
        moved = [replace(self, changes=self.changes + 1e-4 * one) for one in np.eye(len(AS_STATED))]
        own = self.feed.slopes(self.constants, self.sweeps.hertz, self.antenna)
        return np.column_stack([own, *((one.error - self.error) / 1e-4 for one in moved)])

    def descended(self) -> "FeedFit":
        """At the nearest maximum of the posterior, with its score."""
        fit = self
        for _ in range(_MOST_STEPS):
            noise, both = fit.noise, np.append(fit.constants, fit.changes)
            step, occam = _step(fit._slopes() / noise, fit.error / noise, both)
            before = after = fit._chi_square(noise)
            for share in (1.0, 0.4, 0.1):
                constants, changes = np.split(both + share * step, [-len(AS_STATED)])
                trial = replace(fit, constants=constants, changes=changes)
                if trial._chi_square(noise) < before:
                    fit, after = trial, trial._chi_square(noise)
                    break
            if before - after < _CONVERGED:
                break
        return replace(fit, score=after + occam + 4 * len(fit.error) * math.log(noise))

    def following(self, antenna: Complexes) -> tuple[Floats, Floats]:
        """The feed that best fits the readings, if the antenna reflects so at each of them.

        Returns
        -------
        Constants, and a change in them that is to act linearly. A circuit has nearly redundant
        constants, in which a real step would overshoot.
        """
        feed, hertz = self.feed, self.sweeps.hertz

        def step(constants: Floats) -> Floats:
            error = feed.s11(constants, hertz, antenna) - self.sweeps.s11
            slopes = feed.slopes(constants, hertz, antenna)
            return _step(slopes / self.noise, error / self.noise, constants)[0]

        constants = self.constants
        if isinstance(feed, GeneralFeed):
            constants = constants + step(constants)
        return constants, step(constants)


@lru_cache(maxsize=64)
def at_stretch(fit: FeedFit, stretch: float) -> FeedFit:
    """Fitted again, with the arms' electrical length held at so many times the stated one."""
    return replace(fit, sweeps=replace(fit.sweeps, stretch=stretch)).descended()
