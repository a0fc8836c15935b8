"""The engine's own steps, on simulated measurements."""

from dataclasses import replace
from functools import cache
from unittest.mock import patch

import numpy as np

from benchmarks.simulated import Receiver, Truth
from vantenna.core.arrays import to_db
from vantenna.core.measurement import Pattern
from vantenna.core.range import Range
from vantenna.core.result import Estimate
from vantenna.core.soil import SOILS
from vantenna.fitting.covariance import learn
from vantenna.fitting.fit import Fit, maximise
from vantenna.fitting.problem import pose
from vantenna.fitting.search import search
from vantenna.models.assembly import Assembly
from vantenna.uncertainty.derived import Derivation, derived_estimates
from vantenna.uncertainty.estimates import parameter_estimates
from vantenna.uncertainty.intervals import find_intervals

APEX, ALPHA, BORESIGHT = "apex_angle_deg", "alpha_db_per_wavelength", "boresight_deg"
ZC, REACTANCE = "zc_ohm", "zc_reactance_ohm"
#: The usual antenna: arms of 2 λ with 470 Ω in each, at a wavelength of one metre.
V = Truth()
DEGREES = np.arange(360.0)


def pattern(truth=V, *arguments, seed=1, **changes):
    """`Truth.pattern` with the same noise each time, and any of its fields changed."""
    return replace(truth.pattern(np.random.default_rng(seed), *arguments), **changes)


def current(truth=V, *arguments, seed=2, **changes):
    return replace(truth.current(np.random.default_rng(seed), *arguments), **changes)


def with_phase(wave, receiver=None, seed=1):
    """A pattern with its phase, from the complex field at each whole degree."""
    read = (receiver or Receiver()).read(wave, np.random.default_rng(seed))
    return Pattern(angle=np.radians(DEGREES), level_db=to_db(read), phase=np.angle(read))


def assembled(*measurements, truth=V, antenna=None, **settings):
    """The usual pattern if none is given. `antenna` holds what is stated other than in `truth`."""
    described = truth.experiment(*measurements or [pattern(truth)], **settings)
    stated = replace(described.antenna, **antenna or {})
    return Assembly(stated, described.datasets, described.settings)


def with_sources(assembly, **changes):
    return replace(assembly, sources=[replace(one, **changes) for one in assembly.sources])


def joined(first, *others):
    return replace(first, sources=[x for one in (first, *others) for x in one.sources])


def posed(truth, *measurements, **settings):
    return pose(assembled(*measurements, truth=truth, **settings))


def searched(truth, *measurements, **settings):
    return search(posed(truth, *measurements, **settings))[0]


def at(problem, values):
    """A fit that is left at these values, with the covariances learnt there."""
    values = problem.complete(values)
    return Fit(problem, values, [learn(one, values) for one in problem.datasets])


def fitted(assembly, truth=V, **start):
    """The maximum that is nearest to the truth, which spares the search."""
    problem = pose(assembly)
    values = {name: getattr(truth, name) for name in (APEX, ALPHA, BORESIGHT, ZC, REACTANCE)}
    values = problem.complete(values | {"boresight_2_deg": truth.boresight_deg} | start)
    problem = problem.refreshed(values)
    return maximise(problem, problem.calibrated(values)[0])


@cache
def usual():
    """The fit of the usual antenna's pattern."""
    return fitted(assembled())


@cache
def scanned():
    """The fit of its current."""
    return fitted(assembled(current()))


def reread(fit, **changes):
    """The same values, held against other readings of the first dataset."""
    first, *others = fit.problem.datasets
    first = first.with_readings(replace(first.readings, **changes))
    return at(replace(fit.problem, datasets=(first, *others)), fit.values)


def rippled(fit, size, shape=np.cos):
    """With a ripple of this share of the peak on the pattern: np.cos is even, and np.sin odd."""
    [dataset] = fit.problem.datasets
    ripple = size * shape(5 * dataset.argument(fit.values))
    return reread(fit, amplitude=np.abs(dataset.readings.amplitude + ripple))


def as_modelled(problem, values, noise=0.003):
    """The fit of levels that follow a problem's own model at these values, but for some noise."""
    values, rng, datasets = problem.complete(values), np.random.default_rng(3), []
    problem = problem.refreshed(values)
    for one in problem.datasets:
        level = np.abs(one.predict(values))
        amplitude = np.abs(level / level.max() + noise * rng.normal(size=len(level)))
        datasets.append(one.with_readings(replace(one.readings, amplitude=amplitude)))
    problem = replace(problem, datasets=tuple(datasets))
    return maximise(problem, problem.calibrated(values)[0])


def surveyed(fit, **changes):
    """The same fit, as if each scan's survey had come out otherwise."""
    other = replace(fit)
    vars(other)["surveys"] = [replace(one, **changes) for one in fit.surveys]
    return other


def outdoors(**changes):
    """The usual arms, sloping down to resistors that go to a perfect ground."""
    site = Range(distance=np.inf, elevation=0.3, height=0.8, soil=SOILS["perfect"])
    antenna = {"termination": "ground", "end_length": 0.0, "tip_height": 0.2}
    return assembled(pattern(range=site, **changes), antenna=antenna)


@cache
def grounded():
    return as_modelled(pose(outdoors()), {APEX: 60.0})


@cache
def intervals(fit):
    return find_intervals(fit, (), Derivation.of(fit))


def reported(fit, **changes):
    """A fit's parameters and derived quantities, were some of its intervals others."""
    estimates = {**intervals(fit), **changes}
    parameters = parameter_estimates(fit, estimates)
    return parameters, derived_estimates(fit, estimates, parameters, "")


def between(low, high, value=None):
    """A fitted quantity with this interval, and by default with its value in the middle."""
    value, half = (low + high) / 2 if value is None else value, (high - low) / 2
    return Estimate(value, half / 2, low, high, "fitted", budget={"noise": half})


def says(sentences, words):
    """How many of the sentences hold these words."""
    return sum(words in one for one in sentences)


def moved(fit, **values):
    return replace(fit, values=fit.values | values, lmfit=None)


def spying(owner, name):
    """A context in which the calls of a method or function are counted, and still made."""
    return patch.object(owner, name, autospec=True, side_effect=getattr(owner, name))
