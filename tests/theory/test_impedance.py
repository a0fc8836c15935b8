"""Eqs. 4 to 8, and the resistor that reflects least."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import j0, y0

from vantenna.theory.dipole import thickness_parameter, zc_altshuler, zc_hallen
from vantenna.theory.impedance import (
    LOADS,
    best_load,
    matching_load,
    nearest_e24,
    reflection_law,
    shunted,
    zc_schelkunoff,
)


def test_reference_impedances_of_a_two_wavelength_dipole():
    assert zc_schelkunoff(2, 0.001, math.pi) == pytest.approx(994.6, abs=0.05)
    assert zc_altshuler(2, 0.001) == pytest.approx(874.7, abs=0.05)
    assert zc_hallen(2 * math.pi * 0.001) == pytest.approx(573.4, abs=0.05)
    assert thickness_parameter(2, 0.001) == pytest.approx(16.588, abs=5e-4)


def test_equation_5_is_a_two_wire_line_as_wide_as_the_v_at_its_resistors():
    spacing = 2 * math.sin(math.radians(36))
    line = 119.917 * math.acosh(spacing / (2 * 0.0005))
    assert zc_schelkunoff(1, 0.0005, math.radians(72)) == pytest.approx(line, rel=1e-5)


@pytest.mark.parametrize("ka", [1e-8, 1e-4, 0.01, 0.18])
def test_hallens_integral_by_another_route(ka):
    # By the Wronskian, ∫ du / (u |H₀|²) is π/2 times the phase of H₀. The rest is regular.
    def rest(t):
        x = ka * math.sin(t)
        return math.tan(t / 2) / (j0(x) ** 2 + y0(x) ** 2)

    singular = math.pi / 2 * math.atan2(j0(ka), -y0(ka))
    integral = singular + quad(rest, 0, math.pi / 2)[0]
    assert zc_hallen(ka) == pytest.approx(376.730313 * math.pi / 4 / integral, rel=1e-6)


def test_the_best_load_is_equation_4s_in_its_own_case():
    assert best_load(math.pi / 2, 930) == pytest.approx(matching_load(930)) == 465
    assert reflection_law(math.pi / 2, 700, 100).least_between(*LOADS) == pytest.approx(300)
    assert best_load(3 * math.pi / 2, 600 - 800j) == pytest.approx(500)


def test_the_best_load_against_brute_force():
    rng = np.random.default_rng(4)
    loads = np.geomspace(*LOADS, 20000)
    for _ in range(300):
        end_phase = rng.uniform(0.05, 2 * math.pi)
        zc = complex(rng.uniform(200, 1200), rng.uniform(-400, 400))
        end = complex(rng.uniform(-100, 900), rng.uniform(-300, 300)) * rng.integers(2)
        susceptance = rng.uniform(0, 3e-3) * rng.integers(2)
        best = reflection_law(end_phase, zc, end).after(shunted(susceptance)).least_between(*LOADS)
        resistors = 1 / (1 / np.append(best, loads) + 1j * susceptance)
        seen = 2 * resistors + end - 1j * zc / math.tan(end_phase)
        reflection = np.abs((seen - zc) / (seen + zc))
        assert LOADS[0] <= best <= LOADS[1]
        assert reflection[0] <= reflection.min() + 1e-9


@pytest.mark.parametrize(
    ("ohms", "e24"),
    [(337, 330), (346, 360), (465, 470), (960, 1000), (1000, 1000), (104, 100), (0.52, 0.51)],
)
def test_nearest_e24(ohms, e24):
    assert nearest_e24(ohms) == e24
