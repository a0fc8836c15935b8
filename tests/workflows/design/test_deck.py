"""The deck's geometry, and the design's figures against what NEC-2 makes of the deck."""

import json
import math
import shutil

import numpy as np
import pytest

from benchmarks.nec_runs import LoadSweep, run_nec, solve, table
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.workflows.design.deck import nec_deck
from vantenna.workflows.design.dimensions import Dimensions
from vantenna.workflows.design.numbers import design_numbers
from vantenna.workflows.design.plan import design_antenna

needs_nec = pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")


def design(frequency, arm, radius, end=0.25, **given):
    """A design with its lengths in wavelengths."""
    wavelength = SPEED_OF_LIGHT / frequency
    lengths = arm * wavelength, radius * wavelength
    return design_antenna(frequency, *lengths, end_length=end * wavelength, **given)


def cards(deck, name):
    rows = [line.split()[1:] for line in deck.splitlines() if line.startswith(name)]
    return np.array(rows, dtype=float)


@pytest.mark.parametrize(
    "plan",
    [
        design(600e6, 2, 1e-3),
        design(1.8e6, 0.5, 1e-5, apex_angle=math.pi),
        design(77e9, 7.31, 4e-3, end=0.21),
        design(14e6, 40, 1e-4, end=0.75),
        design(1e9, 2, 1e-4, end=0.03, apex_angle=0.3),
    ],
)
def test_the_wires_lie_on_the_v_with_the_resistors_centred_at_h(plan):
    v, deck = plan.dimensions, nec_deck(plan.dimensions)
    wires = cards(deck, "GW")
    first, last = wires[:, 2] + 1j * wires[:, 3], wires[:, 5] + 1j * wires[:, 6]
    assert not wires[:, [4, 7]].any()
    for end in (first, last):
        assert np.abs(np.angle(end)) == pytest.approx(v.apex_angle / 2, abs=1e-6)
    assert np.abs(last).max() == pytest.approx(v.arm_length + v.end_length)
    assert set(first[1:]) <= {first[0], *last}
    loaded = cards(deck, "LD")[:, 1].astype(int) - 1
    assert np.abs(first + last)[loaded] / 2 == pytest.approx([v.arm_length] * 2)
    segments = np.abs(last - first) / wires[:, 1]
    assert segments.max() < min(v.wavelength / 10, 1.5 * segments.min())
    assert segments.min() > 8 * v.wire_radius
    assert deck.isascii()
    assert max(map(len, deck.splitlines())) <= 80


def test_thick_wire_gets_the_extended_kernel_and_a_warning():
    thin, thick = design(1e9, 2, 1e-3), design(1e9, 2, 0.015)
    assert "EK" not in nec_deck(thin.dimensions)
    assert not thin.warnings
    assert "\nEK" in nec_deck(thick.dimensions)
    assert any("thick for NEC-2" in warning for warning in thick.warnings)


@needs_nec
def test_nec_reads_a_complex_load_and_prints_one_whole_cut():
    output = run_nec(nec_deck(design(600e6, 1, 1e-3, load=330 - 20j).dimensions))
    assert output.count("3.3000E+02") >= 2
    assert output.count("-2.0000E+01") >= 2
    theta, phi, _, _, gain = table(output, "RADIATION PATTERNS", 5).T
    assert set(theta) == {90}
    assert list(phi) == list(range(-180, 180))
    assert abs(phi[np.argmax(gain)]) <= 1


@needs_nec
def test_the_deck_reproduces_the_backward_waves_of_the_stored_example(examples):
    truth = json.loads((examples / "two-wavelength" / "truth.json").read_text(encoding="utf-8"))
    sweep = LoadSweep(Dimensions(600e6, 0.99931, 0.12491, 0.4997e-3, math.radians(72), 0))
    waves = [sweep.backward_wave(load) for load in truth["loads_ohm"]]
    assert waves == pytest.approx(truth["backward_wave"], abs=0.01)


@needs_nec
@pytest.mark.parametrize(
    ("frequency", "arm", "radius"),
    [(14.2e6, 1.3, 5e-5), (600e6, 2, 1e-3), (2.4e9, 4.6, 3e-3)],
)
def test_the_expected_figures_are_those_of_nec(frequency, arm, radius):
    plan = design(frequency, arm, radius)
    ours, nec, sweep = design_numbers(plan), solve(plan.dimensions), LoadSweep(plan.dimensions)
    assert plan.starting_load == pytest.approx(sweep.best_load(), rel=0.02)
    with_eq5 = sweep.backward_wave(ours["load_eq5_ohm"])
    assert sweep.backward_wave(ours["load_ohm"]) < 0.6 * with_eq5
    assert ours["gain_dbi"] == pytest.approx(nec.boresight_gain_dbi, abs=0.3)
    assert ours["front_to_back_db"] == pytest.approx(nec.front_to_back_db, abs=1.5)
    widths = ours["beamwidth_half_power_deg"], ours["beamwidth_first_minima_deg"]
    assert widths == pytest.approx(nec.beam_widths(), rel=0.02)
