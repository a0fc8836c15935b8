"""The engine's own steps, on simulated measurements."""

from vantenna.fitting.problem import pose
from vantenna.fitting.search import search
from vantenna.models.assembly import Assembly


def posed(truth, *measurements):
    described = truth.experiment(*measurements)
    return pose(Assembly(described.antenna, described.datasets, described.settings))


def searched(truth, *measurements):
    return search(posed(truth, *measurements))[0]
