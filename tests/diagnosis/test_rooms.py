"""Several strong echoes, found from a simulated pattern's levels alone."""

import cmath
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import ALPHA, APEX, ZC, assembled, fitted, spying, usual
from vantenna.core.arrays import from_db, to_db, wrap_degrees
from vantenna.core.measurement import Pattern
from vantenna.core.range import Range
from vantenna.diagnosis import rooms, stepwise
from vantenna.diagnosis.explanation import Explanation
from vantenna.diagnosis.rooms import in_a_room
from vantenna.diagnosis.selection import select
from vantenna.fitting.problem import pose
from vantenna.fitting.search import search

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


def test_a_room_keeps_only_the_echoes_that_are_there():
    found = select([plain(walls=WALLS[:3]).fit])
    assert bearings(found.fit.values) == pytest.approx([-128, -84, 135], abs=1.5)


def test_few_readings_are_searched_for_few_echoes():
    assert len(in_a_room(plain(step=8.0), 0).candidates) == 2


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
