"""Made-up effects and slips. Each effect is a ripple in the gain of the usual antenna's pattern."""

import math
from dataclasses import dataclass

import numpy as np

from tests.fitting.helpers import (
    reread,
    usual,
)
from vantenna.core.parameter import Parameter
from vantenna.diagnosis.candidates import Candidate, Finding
from vantenna.diagnosis.explanation import threshold
from vantenna.fitting.fit import maximise
from vantenna.models.effects.base import Effect

HARMONICS = {"a": 5, "b": 8, "c": 11, "d": 14}
#: A misfit that each candidate more than halves, which a made-up slip cannot do by itself.
SHRINKING = property(lambda one: 0.3 ** len(one.candidates))


def gain(psi, sizes):
    return np.exp(sum(size * np.sin(HARMONICS[name] * psi) for name, size in sizes.items()))


def ripple(cause, shape=None, **more):
    """An effect of these harmonics, by default of the one that it is named after."""

    def apply(self, signal, currents, values):
        own = shape or {chr(ord(cause) + self.number - 1): 1.0}  # a second "a" is a "b"
        sizes = {name: share * self.own(values)[0] for name, share in own.items()}
        return lambda psi: signal(psi) * gain(psi, sizes)

    parameters = {Parameter(f"{cause}_np", bounds=(-2, 2)): 0.0}
    members = {"cause": cause, "PARAMETERS": parameters, "describe": lambda *_: "ripples."}
    return type(cause, (Effect,), members | {"apply": apply} | more)


@dataclass(frozen=True)
class Slip(Candidate):
    """It changes no fit, but passes the test by this `margin` in −2 ln L."""

    cause: str
    margin: float
    #: The cause that cannot be added once it is there.
    excludes: str | None = None
    #: Other causes, and its margin once all of those are there.
    beside: tuple[str, float] = ("?", 0.0)
    fatal: bool = False
    repeats: bool = False
    frees_unknowns: bool = False

    def apply(self, problem):
        return problem.with_unknown(Parameter(self.cause).unknown(0.0, vary=False))

    def starts(self, fit):
        return [(math.inf, {})]

    def change_of_variable(self, fit, plain):
        others, margin = self.beside
        return -threshold(plain, plain) - (
            margin if set(others) <= set(fit.values) else self.margin
        )

    def finding(self, fit):
        return Finding(self.cause, f"It is {self.cause}.", corrected=True, fatal=self.fatal)


def data(**sizes):
    """The plain fit of a pattern with these ripples, in nepers."""
    [dataset] = usual().problem.datasets
    amplitude = dataset.readings.amplitude * gain(dataset.argument(usual().values), sizes)
    return maximise(reread(usual(), amplitude=amplitude).problem, usual().values)


def effects(problem):
    return "".join(sorted(one.cause for one in problem.datasets[0].effects))


def causes(found):
    return "".join(sorted(one.cause for one in found.findings))
