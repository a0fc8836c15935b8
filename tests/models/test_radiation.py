"""The sum over a wire's elements, against closed forms that share nothing with it."""

import math

import numpy as np
import pytest

from vantenna.core.arm import Arm
from vantenna.core.range import Range
from vantenna.models.closed_form import ArmCurrents
from vantenna.models.pattern import Turntable
from vantenna.models.radiation import Sight, radiated
from vantenna.theory.field import v_field

K = 2 * math.pi
PSI = np.linspace(-3.1, 3.1, 63)
V = ArmCurrents(Arm(K, 3.3, 0.21, 0.08, 0.97, 0.2 + 0.1j, 0.8 - 0.1j), 1.0)


@pytest.mark.parametrize("distance", [math.inf, 1e8])
def test_far_away_it_is_eq_21(distance):
    summed = radiated(V.elements(), K, Sight(distance))(PSI)
    np.testing.assert_allclose(summed, v_field(V.arm, 1.0, PSI), atol=1e-4)


def test_the_closed_form_at_an_elevation_is_the_sum_at_that_elevation():
    table = Turntable(1, 1.0, Range(), 1, 3.51)
    fast = table.signal(V, {"elevation_deg": 25.0, "pivot_m": 1.2})(PSI)
    summed = radiated(V.elements(), K, Sight(1e8, 1.2, math.radians(25)))(PSI)
    np.testing.assert_allclose(fast, summed, atol=1e-4)


@pytest.mark.parametrize(("distance", "pivot"), [(1.5, 0.0), (2.0, 0.6)])
def test_close_to_a_dipole_it_is_the_exact_field_of_a_sinusoidal_current(distance, pivot):
    h = 0.75
    dipole = ArmCurrents(Arm(K, h, 0.0, reflection=1), math.pi)
    rho, z = pivot + distance * np.cos(PSI), distance * np.sin(PSI)
    along = across = 0
    # Three spherical waves, from the two tips and the feed.
    for source, weight in ((h, 1), (-h, 1), (0, -2 * math.cos(K * h))):
        r = np.hypot(rho, z - source)
        wave = weight * np.exp(-1j * K * r) / r
        along, across = along + wave, across - wave * (z - source) / rho
    exact = along * np.cos(PSI) - across * np.sin(PSI)
    summed = radiated(dipole.elements(), K, Sight(distance, pivot))(PSI)
    np.testing.assert_allclose(summed / summed[31], exact / exact[31], atol=1e-4)


def test_the_ground_cancels_the_field_along_itself():
    free, low = (radiated(V.elements(), K, Sight(500.0, height=h))(PSI) for h in (None, 0.5))
    assert np.abs(low).max() == pytest.approx(np.abs(free).max() * 2 * K * 0.25 / 500, rel=0.02)
