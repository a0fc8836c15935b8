"""Eqs. 22 to 25, against the half-wave dipole and a direct sum over the sphere."""

import math

import numpy as np
import pytest

from vantenna.core.arm import Arm
from vantenna.theory.current import arm_current, loaded, matched
from vantenna.theory.gain import (
    dipole_gain,
    gain,
    gain_factor,
    gain_factor_as_printed,
    loss_resistance,
    radiation_resistance,
)

K = 2 * math.pi


def test_equation_24_as_printed_and_corrected():
    assert gain_factor_as_printed(2, math.radians(72)) == pytest.approx(10.69, abs=0.005)
    assert gain_factor(2, math.radians(72)) == pytest.approx(32.9, abs=0.05)


@pytest.mark.parametrize(("h", "apex"), [(1, 1.7), (2, 1.2), (5.5, 0.5)])
def test_the_corrected_equation_24_follows_from_equations_21_to_23(h, apex):
    from_field = gain(matched(Arm(K, h, 0)), apex, 200)
    assert from_field == pytest.approx(gain_factor(h, apex) * dipole_gain(200))


def test_two_end_sections_in_line_are_a_half_wave_dipole():
    dipole = matched(Arm(K, 1e-12, 0.25))
    resistance = radiation_resistance(dipole, math.pi)
    assert resistance == pytest.approx(73.08, abs=0.01)
    assert gain(dipole, math.pi, resistance) == pytest.approx(1.641, abs=1e-3)
    assert dipole_gain() == pytest.approx(1.641, abs=1e-3)


@pytest.mark.parametrize(("h", "apex"), [(1.2, 1.6), (3.4, 0.8)])
def test_the_radiation_resistance_against_mutual_resistances_of_short_pieces(h, apex):
    arm = loaded(Arm(K, h, 0.2, 0.1), 630 - 130j, 200)
    z, step = np.linspace(0, h + 0.2, 300, endpoint=False, retstep=True)
    z = z + step / 2
    wires = np.array([[math.cos(apex / 2), side * math.sin(apex / 2)] for side in (1, -1)])
    place = np.concatenate([np.outer(z, wire) for wire in wires])
    along = np.repeat(wires * [[1], [-1]], len(z), axis=0)
    moment = np.tile(arm_current(arm, z), 2) * step
    apart = place[:, None] - place
    distance = np.linalg.norm(apart, axis=2) + np.eye(len(place))
    x = K * distance
    radial = np.einsum("ijk,ik->ij", apart, along) * np.einsum("ijk,jk->ij", apart, along)
    radial, near = radial / distance**2, (np.sin(x) / x - np.cos(x)) / x**2
    mutual = (along @ along.T) * (np.sin(x) / x - near) + radial * (3 * near - np.sin(x) / x)
    np.fill_diagonal(mutual, 2 / 3)
    expected = 376.730313 * math.pi * (moment.conj() @ mutual @ moment).real
    assert radiation_resistance(arm, apex) == pytest.approx(expected, rel=2e-3)


def test_the_resistors_absorb_what_a_lossless_line_does_not_get_back():
    arm = loaded(Arm(K, 2.3, 0.21), 600, 180 + 50j)
    assert loss_resistance(arm, 180 + 50j) == pytest.approx(600 * (1 - abs(arm.reflection) ** 2))
