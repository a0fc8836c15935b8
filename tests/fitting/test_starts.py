"""Starts are rated at the receiver's best scale, and the hopeless ones cost no descent."""

from unittest.mock import Mock

import pytest

from benchmarks.simulated import Truth
from tests.fitting.helpers import searched
from vantenna.fitting.search import first_minima
from vantenna.fitting.starts import Ranking


@pytest.fixture
def fit(rng):
    return searched(Truth(), Truth().pattern(rng))


def test_a_start_is_rated_alike_whatever_scale_it_comes_with(fit):
    ranking, scale = Ranking(fit.problem), fit.problem.datasets[0].receiver.scale
    right, wrong = (ranking.rated(fit.values | {scale: fit.values[scale] + x}) for x in (0, 3))
    assert wrong.cost == pytest.approx(right.cost)
    assert wrong.values[scale] == pytest.approx(fit.values[scale], abs=0.02)


def test_no_descent_is_made_from_a_start_far_worse_than_the_cost_to_beat(fit):
    ranking = Ranking(fit.problem)
    ranking.descended = Mock(wraps=ranking.descended)
    assert first_minima(ranking, [{}], to_beat=ranking.rated(fit.values).cost / 10) == []
    assert not ranking.descended.called
    assert first_minima(ranking, [{}]) and ranking.descended.called
