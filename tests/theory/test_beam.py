"""The major lobe, the best apex angle and the beam width: Eqs. 13 and 14."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from vantenna.core.arm import Arm
from vantenna.core.arrays import to_db
from vantenna.core.pattern_figures import pattern_figures
from vantenna.theory.apex import (
    beam_width_eq14,
    best_apex_angle,
    major_lobe_angle,
    optimum_apex_angle,
)
from vantenna.theory.current import loaded, matched
from vantenna.theory.field import v_field

K = 2 * math.pi


def test_reference_lobe_angles():
    angles = [math.degrees(major_lobe_angle(h)) for h in range(1, 8)]
    assert angles == pytest.approx([48.31, 34.62, 28.36, 24.60, 22.02, 20.11, 18.62], abs=0.006)


@pytest.mark.parametrize("h", [0.5, 0.8, 2.37, 30, 100])
def test_the_major_lobe_is_where_equation_12_is_stationary(h):
    def slope(theta):
        x = math.pi * h * (1 - math.cos(theta))
        return math.pi * h * math.sin(theta) ** 2 * math.cos(x) - math.sin(x)

    root = brentq(slope, 1e-3, math.acos(1 - 0.5 / h))
    assert major_lobe_angle(h) == pytest.approx(root, abs=1e-5)
    assert optimum_apex_angle(h) == pytest.approx(2 * root, abs=2e-5)


@pytest.mark.parametrize("h", [0.6, 1, 2, 6.3])
@pytest.mark.parametrize("load", [100, 330, 900])
def test_the_best_apex_angle_against_brute_force(h, load):
    arm, built = loaded(Arm(K, h, 0.25, 0.2 / h), 630 - 130j, load), math.radians(40)
    angles = np.radians(np.arange(5, 180, 0.25))
    ahead = np.array([abs(v_field(arm, apex, 0.0)) for apex in angles])
    best, ratio = best_apex_angle(arm, built)
    assert best == pytest.approx(angles[np.argmax(ahead)], abs=math.radians(0.2))
    assert ratio == pytest.approx(ahead.max() / abs(v_field(arm, built, 0.0)), rel=1e-3)


def test_the_beam_is_nearer_half_the_apex_angle_than_all_of_it():
    arm, apex = matched(Arm(K, 2, 0.25)), optimum_apex_angle(2)
    psi = np.radians(np.arange(-180, 180, 0.02))
    cut = pattern_figures(psi, to_db(v_field(arm, apex, psi)))
    half_power, minima = cut.beamwidth, np.ptp(cut.first_nulls)
    null = minimize_scalar(lambda at: abs(v_field(arm, apex, at)), bounds=(0.25, 0.45)).x
    assert math.degrees(minima) == pytest.approx(math.degrees(2 * null), abs=0.03)
    assert minima < 0.6 * apex
    assert beam_width_eq14(2) == pytest.approx(apex / 2)
    peak, edge = np.abs(v_field(arm, apex, [0, half_power / 2]))
    assert (edge / peak) ** 2 == pytest.approx(0.5, abs=1e-3)
