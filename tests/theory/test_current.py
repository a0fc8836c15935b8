"""The current, against Eq. 2 as printed and against transmission-line theory."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER, to_db
from vantenna.theory.current import arm_current, loaded, matched, termination

K = 2 * math.pi


@pytest.mark.parametrize("load", [0, 150, 465, 2000, 330 - 80j])
@pytest.mark.parametrize("h", [1.1, 2.3])
def test_the_printed_equation_2(h, load):
    zc, z = 930, np.linspace(0, h, 50)
    cos, sin = math.cos(K * h), math.sin(K * h)
    braces = (zc * cos + 2j * load * sin) / (2 * load * cos + 1j * zc * sin)
    eq2 = braces * np.cos(K * z) - 1j * np.sin(K * z)
    arm = loaded(Arm(K, h, 0.25), zc, load)
    # Eq. 2 is in units of V/Z_C, and the two waves' voltages add at the apex.
    voltage = 1 + arm.reflection * np.exp(-2j * K * h)
    assert_allclose(arm_current(arm, z) / voltage, eq2, atol=1e-12)


def test_equation_4s_resistor_gives_equation_3s_wave_and_the_eq21_model():
    z, bare = np.linspace(0, 2.25, 46), Arm(K, 2, 0.25)
    current = arm_current(loaded(bare, 930, 465), z)
    assert_allclose(current[z <= 2], np.exp(-1j * K * z[z <= 2]), atol=1e-12)
    assert_allclose(current, arm_current(matched(bare), z), atol=1e-12)


@pytest.mark.parametrize("end", [0.03, 0.21, 0.25, 0.4, 0.77])
def test_the_reflection_is_that_of_resistors_in_series_with_an_open_line(end):
    zc, load, end_impedance = 650 - 90j, 330 + 40j, 50 - 20j
    seen = 2 * load + end_impedance + zc / (1j * math.tan(K * end))
    arm = loaded(Arm(K, 2, end), zc, load, end_impedance)
    assert arm.reflection == pytest.approx((seen - zc) / (seen + zc))


@pytest.mark.parametrize("end_phase", [0, math.pi, 2 * math.pi])
def test_a_resistor_at_a_current_null_does_nothing(end_phase):
    reflection, transmission = termination(end_phase, 650 - 90j, 660)
    assert reflection == pytest.approx(1)
    assert abs(transmission) == pytest.approx(2)


@pytest.mark.parametrize("end", [0.1, 0.25, 0.6])
@pytest.mark.parametrize("velocity_factor", [1, 0.9])
def test_the_current_is_continuous_at_the_resistor_and_ends_at_the_tip(end, velocity_factor):
    bare = Arm(K, 2.3, end, 0.07, velocity_factor)
    for arm in (matched(bare), loaded(bare, 650 - 90j, 450 + 30j)):
        before, after, tip, beyond = arm_current(arm, [2.3, 2.3 + 1e-9, 2.3 + end, 9])
        assert after == pytest.approx(before, abs=1e-7)
        assert abs(tip) < 1e-12
        assert beyond == 0


def test_attenuation_is_in_decibels_of_amplitude():
    arm = matched(Arm(K, 2, 0.25, 0.6 / DB_PER_NEPER))
    assert_allclose(to_db(arm_current(arm, [0, 1, 2])), [0, -0.6, -1.2], atol=1e-12)
    assert arm.attenuation / arm.beta == pytest.approx(0.0110, abs=5e-5)
    as_printed = matched(Arm(K, 2, 0.25, 0.0215 * K))
    assert to_db(arm_current(as_printed, 1)) == pytest.approx(-1.17, abs=5e-3)


def test_a_slow_wave_turns_once_in_less_than_a_wavelength():
    assert arm_current(matched(Arm(K, 2, 0.25, 0, 0.8)), 0.8) == pytest.approx(1)
