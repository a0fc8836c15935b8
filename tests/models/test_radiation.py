"""The sum over a wire's elements, against closed forms that share nothing with it."""

import math

import numpy as np
import pytest

from vantenna.core.arm import Arm
from vantenna.models.radiation import Sight, radiated
from vantenna.models.wires import elements, straight_v
from vantenna.theory.current import arm_current
from vantenna.theory.field import v_field

K = 2 * math.pi
PSI = np.linspace(-3.1, 3.1, 63)
ARM = Arm(K, 3.3, 0.21, 0.08, 0.97, 0.2 + 0.1j, 0.8 - 0.1j)


def field(sight, arm=ARM, apex=1.0):
    pieces = elements(straight_v(arm.length, arm.end_length, 1e-3, apex), K)
    return radiated(pieces, arm_current(arm, pieces.z), K, sight)(PSI)


@pytest.mark.parametrize("distance", [math.inf, 1e8])
def test_far_away_it_is_eq_21(distance):
    summed = field(Sight(distance))
    np.testing.assert_allclose(summed, v_field(ARM, 1.0, PSI), atol=1e-3)


def test_the_far_field_at_an_elevation_is_the_limit_of_the_near_one():
    far, near = (field(Sight(distance, 1.2, math.radians(25))) for distance in (math.inf, 1e8))
    np.testing.assert_allclose(far, near, atol=1e-4)


def test_that_also_holds_for_sloping_arms_whose_currents_flow_the_same_way():
    pieces = elements(straight_v(ARM.length, ARM.end_length, 1e-3, 1.0, 0.1, slope=0.2), K)
    far, near = (
        radiated(pieces, arm_current(ARM, pieces.z), K, Sight(distance, 1.2, 0.3), False)(PSI)
        for distance in (math.inf, 1e8)
    )
    np.testing.assert_allclose(far, near, atol=1e-4)


@pytest.mark.parametrize(("distance", "pivot"), [(1.5, 0.0), (2.0, 0.6)])
def test_close_to_a_dipole_it_is_the_exact_field_of_a_sinusoidal_current(distance, pivot):
    h = 0.75
    rho, z = pivot + distance * np.cos(PSI), distance * np.sin(PSI)
    along = across = 0
    # Three spherical waves, from the two tips and the feed.
    for source, weight in ((h, 1), (-h, 1), (0, -2 * math.cos(K * h))):
        r = np.hypot(rho, z - source)
        wave = weight * np.exp(-1j * K * r) / r
        along, across = along + wave, across - wave * (z - source) / rho
    exact = along * np.cos(PSI) - across * np.sin(PSI)
    summed = field(Sight(distance, pivot), Arm(K, h, 0.0, reflection=1), math.pi)
    np.testing.assert_allclose(summed / summed[31], exact / exact[31], atol=1e-4)


def test_the_ground_cancels_the_field_along_itself():
    free, low = (field(Sight(500.0, height=h)) for h in (None, 0.5))
    assert np.abs(low).max() == pytest.approx(np.abs(free).max() * 2 * K * 0.25 / 500, rel=0.02)
