"""Arrival, on a made-up clock."""

import math

import pytest

from vantenna_instruments.positioners.arrival import Arrival, Status, Stuck


@pytest.fixture(autouse=True)
def brisk():
    """The real waits, since no time passes here."""


def follow(path, target=10.0, unit="deg", careful=False):
    """The time at which an axis on `path(seconds)` is taken to have arrived."""
    arrival = Arrival(target, unit, tolerance=1.0, patience=10.0, careful=careful)
    for tick in range(100_000):
        if arrival.reached(Status(round(path(tick / 50), 2)), tick / 50):
            return tick / 50
    raise AssertionError("the wait had no deadline")


def test_slow_start_and_slow_motor_are_no_stall():
    assert follow(lambda t: min(max(t - 8, 0) * 0.2, 10)) == pytest.approx(58, abs=0.1)


def test_it_must_stop_as_well_as_be_near():
    assert follow(lambda t: min(t, 10.4) + 0.007) > 10.4


def test_careful_wait_outlasts_a_swing():
    def swing(t):
        return 10 + 0.9 * math.exp(-t / 2) * math.cos(7 * t)

    assert math.exp(-follow(swing, careful=True) / 2) < 0.05


@pytest.mark.parametrize(
    ("path", "unit", "what"),
    [
        (lambda t: min(t, 5), "deg", "stalled"),
        (lambda t: 5 + math.sin(t), "deg", "stalled"),
        (lambda t: t / 1000, "deg", "stalled"),
        (lambda t: t / 110, "deg", "had moved for 900 s"),
    ],
)
def test_every_wait_ends(path, unit, what):
    with pytest.raises(Stuck, match=what):
        follow(path, unit=unit)
