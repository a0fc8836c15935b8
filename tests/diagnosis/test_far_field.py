"""How near the other antenna could stand unnoticed, and when its beamwidth matters."""

import numpy as np
import pytest

from tests.fitting.helpers import (
    APEX,
    as_modelled,
    assembled,
    between,
    current,
    fitted,
    intervals,
    pattern,
    reread,
    scanned,
    usual,
)
from vantenna.core.range import Range
from vantenna.core.result import Estimate
from vantenna.diagnosis.candidates import RangeEffect
from vantenna.diagnosis.far_field import beamwidth_question, least_distance
from vantenna.diagnosis.linearised import LinearisedFit
from vantenna.fitting.fit import maximise
from vantenna.fitting.problem import pose
from vantenna.models.effects.curvature import Curvature


def on_range(**site):
    return assembled(pattern(range=Range(**site)))


def test_from_the_least_distance_the_apex_angle_would_move_to_the_end_of_its_interval():
    fit = usual()
    metres = least_distance(fit, between(71.9, 72.1))
    problem = RangeEffect(Curvature(fit.problem.datasets[0].observable)).apply(fit.problem)
    [near], [far] = problem.datasets, fit.problem.datasets
    values = problem.complete(fit.values | {"distance_m": metres})
    change = near.receiver.level(near.predict(values), values) - far.readings.amplitude
    moved = reread(fit, amplitude=far.readings.amplitude + change - fit.residuals[0])
    mistaken = maximise(moved.problem, fit.values)
    assert mistaken.values[APEX] - fit.values[APEX] == pytest.approx(0.1, rel=0.3)


def test_only_the_side_of_the_interval_where_the_truth_would_lie_gives_room():
    even, more_above, more_below = (
        least_distance(usual(), between(*ends, 72)) for ends in ((71, 73), (71, 74), (70, 73))
    )
    assert (more_above, more_below) == pytest.approx((even, even / 2))
    assert least_distance(usual(), between(72, 73, 72)) is None


def test_there_is_no_least_distance_unless_a_fitted_apex_angle_rests_on_the_far_field():
    apex, table = intervals(usual())[APEX], usual().problem.datasets[0].observable
    curved = maximise(RangeEffect(Curvature(table)).apply(usual().problem), usual().values)
    stated = [fitted(on_range(**site)) for site in ({"distance": np.inf}, {"distance": 500.0})]
    for fit in (*stated, curved, scanned(), fitted(assembled(fix={APEX: 72}))):
        assert least_distance(fit, apex) is None
    assert least_distance(usual(), Estimate()) is None


@pytest.mark.parametrize(
    ("site", "count"),
    [({"distance": 8.0}, 1), ({"distance": 8.0, "beamwidth": 1.0}, 0), ({"distance": 80.0}, 0)],
)
def test_the_beamwidth_is_asked_for_once_if_the_v_would_fill_a_horns_beam(site, count):
    scan = pattern(range=Range(**site))
    fit = as_modelled(pose(assembled(scan, scan, current(phase=None))), usual().values)
    assert len(list(beamwidth_question(fit))) == count


def test_where_nearness_makes_a_v_seem_narrower_the_room_is_above(monkeypatch):
    changes = LinearisedFit.changes
    monkeypatch.setattr(LinearisedFit, "changes", lambda *arguments: -changes(*arguments))
    even, more_above = (least_distance(usual(), between(71, high, 72)) for high in (73, 74))
    assert more_above == pytest.approx(even / 2)
