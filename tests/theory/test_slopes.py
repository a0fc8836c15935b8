"""The fit's analytic derivatives, against finite differences of the plain functions."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from vantenna.core.arm import Arm
from vantenna.theory.current import arm_current, loaded, matched
from vantenna.theory.field import arm_field
from vantenna.theory.slopes import arm_current_slopes, arm_field_slopes

K = 2 * math.pi
STEP = 1e-5
ARMS = {
    "lossless": matched(Arm(K, 2, 0.25)),
    "lossless and reflecting": loaded(Arm(K, 8, 0.25), 600, 100),
    "slow wave": loaded(Arm(K, 2.3, 0.21, 0.07, 0.9), 650 - 90j, 450 + 30j),
    "half-wave end": loaded(Arm(K, 1.7, 0.5, 0.07), 650 - 90j, 330),
}


def differences(function, arm, x):
    def by(name):
        up, down = (replace(arm, **{name: getattr(arm, name) + step}) for step in (STEP, -STEP))
        return (function(up, x) - function(down, x)) / (2 * STEP)

    return [function(arm, x), by("attenuation"), by("reflection"), by("transmission")]


@pytest.mark.parametrize("arm", ARMS.values(), ids=ARMS)
def test_field_slopes(arm):
    near = np.array([0, 1e-8, 1e-5, 3e-4, 1e-3, 0.01])
    theta = np.concatenate([near, math.pi - near, np.linspace(-4, 4, 81)])
    by_theta = (arm_field(arm, theta + STEP) - arm_field(arm, theta - STEP)) / (2 * STEP)
    expected = [*differences(arm_field, arm, theta), by_theta]
    for row, wanted in zip(arm_field_slopes(arm, theta), expected, strict=True):
        assert_allclose(row, wanted, atol=1e-4 * np.abs(wanted).max())


@pytest.mark.parametrize("arm", ARMS.values(), ids=ARMS)
def test_current_slopes(arm):
    z = np.linspace(0, arm.length + arm.end_length, 60)
    assert_allclose(arm_current_slopes(arm, z), differences(arm_current, arm, z), atol=1e-6)
