"""Several strong echoes, found from a simulated pattern's levels alone."""

import cmath
import math
from dataclasses import replace
from functools import cache
from unittest.mock import Mock

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import (
    ALPHA,
    APEX,
    ZC,
    assembled,
    fitted,
    moved,
    pattern,
    spying,
    usual,
    with_phase,
)
from vantenna.core.arrays import from_db, to_db, wrap_degrees
from vantenna.core.measurement import Pattern
from vantenna.core.range import Range
from vantenna.diagnosis import rooms, stepwise
from vantenna.diagnosis.candidates import RangeEffect
from vantenna.diagnosis.explanation import Explanation, with_candidates
from vantenna.diagnosis.phase import add_phases
from vantenna.diagnosis.rooms import in_a_room
from vantenna.diagnosis.selection import select
from vantenna.fitting.fit import Fit
from vantenna.fitting.problem import pose
from vantenna.fitting.search import search
from vantenna.fitting.starts import Ranking
from vantenna.models.effects.echo import Echo

V = Truth(arm_length=1.6, apex_angle_deg=88.0, alpha_db_per_wavelength=1.2, load=330.0)
#: Each echo's level in dB, and its bearing and phase in degrees.
WALLS = ((-13, -84, 40), (-14, -128, 200), (-16, 135, 310), (-18, 60, 100))


def in_room(walls=WALLS, step=2.0, pivot=0.3):
    degrees = np.arange(0.0, 360, step)

    def about_pivot(turned):
        ahead = pivot * np.cos(np.radians(turned - V.boresight_deg))
        return V.field(turned) * np.exp(-2j * np.pi * ahead)

    wave = about_pivot(degrees) + sum(
        cmath.rect(from_db(level), math.radians(phase)) * about_pivot(degrees - bearing)
        for level, bearing, phase in walls
    )
    level = to_db(Receiver(0.15, -45).read(wave, np.random.default_rng(0)))
    return Pattern(angle=np.radians(degrees), level_db=level, range=Range(distance=math.inf))


@cache
def plain(**room):
    fit = search(pose(assembled(in_room(**room), truth=V)))[0]
    return Explanation(fit, fit.problem, {})


def bearings(values):
    return sorted(wrap_degrees(x) for name, x in values.items() if name.startswith("echo_bearing"))


def test_four_echoes_and_the_pivot_are_found_at_once():
    found = in_a_room(plain(), 0)
    assert bearings(found.fit.values) == pytest.approx(sorted(wall[1] for wall in WALLS), abs=1.5)
    assert found.fit.values["pivot_m"] == pytest.approx(0.3, abs=0.02)
    assert found.is_complete


def test_a_room_of_four_echoes_gives_all_three_values():
    fit = V.fit(in_room())
    assert (fit.verdict, fit.causes) == ("good", ("echo",))
    assert all(V.is_covered(fit, name) for name in (APEX, ALPHA, ZC))


def test_echoes_that_could_mimic_any_antenna_are_no_cause():
    loud = in_room(((-6, 100, 0),), step=5.0)
    noise = np.random.default_rng(1).normal(0, 0.6, len(loud.angle))
    fit = V.fit(replace(loud, level_db=loud.level_db + noise))
    assert (fit.verdict, fit.causes) == ("poor", ()) and "only with echoes" in fit.verdict_reason


def test_a_room_keeps_only_the_echoes_that_are_there():
    found = select([plain(walls=WALLS[:3]).fit])
    assert bearings(found.fit.values) == pytest.approx([-128, -84, 135], abs=1.5)


def test_few_readings_are_searched_for_few_echoes():
    assert len(in_a_room(plain(step=10.0), 0).candidates) == 2


def test_one_strong_echo_is_named_even_in_coarse_steps():
    fit = V.fit(in_room(((-20, 100, 0),), step=10.0))
    assert "echo" in fit.causes and V.is_covered(fit, APEX)


def test_no_room_is_sought_for_a_residual_that_is_even_about_boresight():
    slow = replace(V, velocity_factor=0.9).pattern(np.random.default_rng(0), Receiver(0.1, -50))
    with spying(stepwise, "in_a_room") as searches:
        select([fitted(assembled(slow, truth=V), V)], may_restart=False)
    assert not searches.called


def test_no_room_is_sought_for_a_current_scan():
    scan = fitted(assembled(V.current(np.random.default_rng(0)), truth=V), V)
    with spying(rooms, "search_room") as searches:
        assert in_a_room(Explanation(scan, scan.problem, {}), 0) is None
        assert in_a_room(Explanation(usual(), usual().problem, {}), 0) and searches.call_count == 1


@pytest.fixture
def scripted(monkeypatch):
    """In place of the search, one that gives a room for each of `scripted.apex_angles`."""

    def rooms_at(dataset, guess, free, echoes, weights):
        faint = [(-50.0, 40.0 + 70 * i, 0.0) for i in range(len(echoes))]
        return [Mock(values=guess | {APEX: x}, echoes=faint) for x in search.apex_angles]

    search = Mock(side_effect=rooms_at, apex_angles=[72.0])
    monkeypatch.setattr(rooms, "search_room", search)
    return search


def alone(fit):
    return Explanation(fit, fit.problem, {})


def test_the_likeliest_few_rooms_are_descended_from_and_the_best_of_them_is_fitted(scripted):
    scripted.apex_angles = [20.0, 73.0, 30.0, 40.0, 50.0, 60.0]
    with spying(Ranking, "descended") as descents:
        found = in_a_room(alone(usual()), 0)
    assert 2 <= descents.call_count <= 3
    assert found.fit.values[APEX] == pytest.approx(72, abs=0.5)


def test_a_room_is_sought_from_the_usual_loss_and_reflection_and_not_the_bent_ones(scripted):
    in_a_room(alone(moved(usual(), **{ALPHA: 4.0, ZC: 2000.0})), 0)
    guess = scripted.call_args.args[1]
    assert guess[ALPHA] < 1.5 and guess[ZC] < 900


def test_a_room_changes_only_the_unknowns_and_echoes_of_its_own_pattern(scripted):
    problem = fitted(assembled(pattern(), pattern())).problem
    others = RangeEffect(Echo(problem.datasets[0].observable), 0)
    larger, thresholds = with_candidates(problem, [others])
    values = usual().values | {"boresight_2_deg": usual().values["boresight_deg"]}
    found = in_a_room(Explanation(Fit(larger, larger.complete(values), ()), problem, thresholds), 1)
    assert [one.index for one in found.candidates] == [0, 1, 1, 1, 1]
    assert all(one.effect.turntable.number == 2 for one in found.candidates[1:])
    free = set(scripted.call_args.args[2])
    assert "boresight_2_deg" in free and not free & {"boresight_deg", "scale_2_np"}


def test_even_a_very_few_readings_are_searched_for_one_echo(scripted):
    scan = pattern(Truth(), Receiver(), np.arange(0.0, 360, 30))
    assert len(in_a_room(alone(fitted(assembled(scan))), 0).candidates) == 1


def test_no_room_is_sought_on_an_ideal_range_with_a_phase_or_at_an_impossible_size(scripted):
    ideal = fitted(assembled(pattern(range=Range(ideal=True))))
    levels = fitted(assembled(with_phase(Truth().field(np.arange(360.0)))))
    phased = Fit(*add_phases(levels.problem, levels.values)[:2], ())
    impossible = fitted(assembled(antenna={"arm_length": 2000.0, "end_length": 250.0}))
    scripted.side_effect = AssertionError
    assert [in_a_room(alone(fit), 0) for fit in (ideal, phased, impossible)] == [None] * 3


@pytest.mark.parametrize(("arm", "end"), [(0.12, 0.0), (14.0, 0.25)])
def test_no_room_is_sought_round_a_very_short_or_a_very_long_antenna(arm, end):
    stated = {"arm_length": arm, "end_length": end}
    fit = fitted(assembled(truth=V, antenna=stated, correction=False), V)
    assert in_a_room(Explanation(fit, fit.problem, {}), 0) is None
