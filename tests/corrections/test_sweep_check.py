import re

import numpy as np
import pytest

from vantenna.core.units import parse_frequency
from vantenna.corrections.sweep_check import gating_problems

WIDE = np.linspace(400e6, 800e6, 101)


@pytest.mark.parametrize("distance", [None, np.inf, 1.0, 6.0, 40.0])
def test_a_wide_fine_sweep_can_be_gated(distance):
    assert gating_problems(WIDE, True, distance) == []


def test_phase_is_needed():
    assert "no phase" in gating_problems(WIDE, False, None)[0]


@pytest.mark.parametrize(
    ("sweep", "distance", "fault"),
    [
        (np.array([600e6]), None, "only one"),
        (np.geomspace(400e6, 800e6, 101), None, "uneven"),
        (np.delete(WIDE, 40), None, "uneven"),
        (np.linspace(580e6, 620e6, 101), 6.0, "too narrow"),
        (WIDE[::10], None, "too coarse"),
        (WIDE, 60.0, "too coarse"),
    ],
)
def test_a_refusal_names_a_sweep_that_passes(sweep, distance, fault):
    said = " ".join(gating_problems(sweep, True, distance))
    assert fault in said
    limits = re.search(r"at least (.+), in even steps of at most (.+)\.", said).groups()
    span, step = (parse_frequency(limit, "") for limit in limits)
    half = np.ceil(max(span, np.ptp(sweep)) / step / 2)
    assert gating_problems(600e6 + step * np.arange(-half, half + 1), True, distance) == []
