"""The closed-form fields, against quadrature, the printed equations and reference values."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER
from vantenna.theory.current import arm_current, loaded, matched
from vantenna.theory.field import arm_field, field_waves, v_field

K = 2 * math.pi
NODES, WEIGHTS = np.polynomial.legendre.leggauss(200)
ALONG_THE_WIRE = np.array([0, 1e-9, 1e-6, 1e-4, 1e-3, 5e-3, 0.01, 0.02, 0.05, 0.1])
ANGLES = np.concatenate([ALONG_THE_WIRE, math.pi - ALONG_THE_WIRE, np.linspace(-7, 7, 57)])
OFF_AXIS = np.radians(np.arange(-175.5, 176, 3))

ARMS = {
    "lossless": matched(Arm(K, 2, 0.25)),
    "no end section": matched(Arm(K, 3.3, 0, 0.05)),
    "lossless and reflecting": loaded(Arm(K, 2, 0.25), 600, 100),
    "almost lossless": loaded(Arm(K, 2, 0.25, 4.9e-4), 600, 100),
    "half-wave end": loaded(Arm(K, 1.7, 0.5, 0.07), 650 - 90j, 330),
    "tiny end": loaded(Arm(K, 1.7, 1e-5, 0.07), 650 - 90j, 330),
    "long end, complex load": loaded(Arm(K, 7.3, 1.37, 0.04), 650 - 90j, 330 - 120j, 60 + 40j),
    "slow wave": loaded(Arm(K, 2.3, 0.21, 0.07, 0.9), 650 - 90j, 450),
    "fast lossless wave": loaded(Arm(K, 2.3, 0.21, 0, 1.05), 650, 450),
    "in metres at 24 GHz": loaded(Arm(503.0, 0.03, 0.003, 6.0), 500 - 100j, 220),
}


def quadrature(arm, phase_per_metre):
    """∫ I(z) e^{jpz} dz, on each side of the kink at the resistor."""
    total = 0
    for start, length in ((0, arm.length), (arm.length, arm.end_length)):
        z = start + length * (NODES + 1) / 2
        weighted = arm_current(arm, z) * WEIGHTS * length / 2
        total = total + np.exp(1j * np.outer(phase_per_metre, z)) @ weighted
    return total


@pytest.mark.parametrize("arm", ARMS.values(), ids=ARMS)
def test_an_arms_field_is_the_integral_of_its_current(arm):
    # The last angle is where a fast wave keeps step with its own radiation.
    theta = np.append(ANGLES, math.acos(min(1 / arm.velocity_factor, 1)))
    k = arm.wavenumber
    expected = 1j * k * np.sin(theta) * quadrature(arm, k * np.cos(theta))
    assert_allclose(arm_field(arm, theta), expected, rtol=1e-8, atol=1e-11)


@pytest.mark.parametrize("arm", ARMS.values(), ids=ARMS)
def test_the_v_radiates_as_two_opposed_currents_in_space(arm):
    apex, k = math.radians(72), arm.wavenumber
    psi = np.radians(np.arange(-180, 181, 4))  # includes both ways along each arm
    outward = np.column_stack([np.cos(psi), np.sin(psi)])
    sideways = np.column_stack([-np.sin(psi), np.cos(psi)])
    expected = 0
    for side in (1, -1):
        wire = np.array([math.cos(apex / 2), side * math.sin(apex / 2)])
        expected += side * 1j * k * (sideways @ wire) * quadrature(arm, k * outward @ wire)
    assert_allclose(v_field(arm, apex, psi), expected, atol=1e-9)


def eq12(h, theta):
    return (1 - np.exp(-1j * K * h * (1 - np.cos(theta)))) / (1 - np.cos(theta)) * np.sin(theta)


def eq18(h, theta):
    c = np.cos(theta)
    bracket = np.cos(math.pi / 2 * c) + 1j * (np.sin(math.pi / 2 * c) - c)
    return np.exp(1j * K * h * c) / np.sin(theta) * 1j * bracket


@pytest.mark.parametrize("h", [0.5, 1.25, 2, 6.1])
def test_the_printed_equations_12_18_20_and_21(h):
    def eq20(theta):
        return eq12(h, theta) + np.exp(-1j * K * h) * eq18(h, theta)

    arm, apex, phi = matched(Arm(K, h, 0.25)), math.radians(70), OFF_AXIS + math.pi
    outgoing, _, end = field_waves(arm, OFF_AXIS)
    assert_allclose(outgoing, eq12(h, OFF_AXIS), atol=1e-10)
    assert_allclose(end * np.exp(1j * K * h), eq18(h, OFF_AXIS), atol=1e-10)
    assert_allclose(arm_field(arm, OFF_AXIS), eq20(OFF_AXIS), atol=1e-10)
    eq21 = eq20(phi - math.pi + apex / 2) - eq20(phi - math.pi - apex / 2)
    assert_allclose(v_field(arm, apex, OFF_AXIS), eq21, atol=1e-9)


@pytest.mark.parametrize(
    ("arm", "expected"),
    [
        (
            matched(Arm(K, 2, 0.25)),
            [11.74048 + 3.75276j, 3.14164 + 0.35587j, -0.08267 + 0.84409j],
        ),
        (
            loaded(Arm(K, 2.3, 0.21, 0.6 / DB_PER_NEPER), 650 - 90j, 450),
            [11.36389 + 2.20253j, 2.19382 - 1.08340j, -0.10176 - 1.79611j],
        ),
    ],
    ids=["eq21", "loaded"],
)
def test_reference_fields(arm, expected):
    assert_allclose(v_field(arm, math.radians(72), np.radians([0, 36, 180])), expected, atol=1e-5)


@pytest.mark.parametrize(
    ("h", "ratio", "printed"),
    [
        (1, 3.873, 3.8),
        (2, 5.755, 5.7),
        (3, 7.163, 7.1),
        (4, 8.337, 8.3),
        (5, 9.365, 9.2),
        (6, 10.291, 10.3),
        (7, 11.141, 11.0),
    ],
)
def test_the_major_lobe_over_the_end_sections(h, ratio, printed):
    outgoing, _, end = field_waves(Arm(K, h, 0.25), np.linspace(0, math.pi, 9001))
    ours = np.abs(outgoing).max() / np.abs(end).max()
    assert ours == pytest.approx(ratio, abs=6e-4)
    assert ours == pytest.approx(printed, rel=0.02)


def test_a_single_angle_on_the_wire_gives_zero_without_a_warning():
    with np.errstate(all="raise"):
        assert arm_field(ARMS["lossless"], 0.0) == 0
        assert abs(arm_field(ARMS["lossless and reflecting"], math.pi)) < 1e-14
