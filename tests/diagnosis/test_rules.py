"""Rules of the diagnosis that the usual cases never reach."""

from dataclasses import replace

import numpy as np
import pytest

import vantenna
from benchmarks.simulated import Truth
from tests.fitting.helpers import posed, searched
from vantenna.diagnosis.agreement import find_disagreement
from vantenna.diagnosis.neighbour import continued
from vantenna.diagnosis.selection import Selection
from vantenna.fitting.goodness import goodness


def rippled(pattern):
    return replace(pattern, level_db=pattern.level_db + 0.5 * np.sin(5 * pattern.angle))


@pytest.mark.parametrize(("radius", "count"), [("0.0001 mm", 1), ("0.5 mm", 0), ("20 mm", 1)])
def test_a_radius_that_no_wire_has_is_put_down_to_its_unit(example, radius, count):
    fit = vantenna.fit(example, current=[], wire_radius=radius, model="eq21")
    assert sum("which no wire antenna has" in warning for warning in fit.warnings) == count


def test_scans_of_one_antenna_agree_though_one_leaves_a_smooth_residual(rng):
    truth = Truth()
    joint = searched(truth, rippled(truth.pattern(rng)), truth.current(rng))
    assert goodness(joint)[0].systematic
    assert find_disagreement(joint) is None


def test_a_sweep_does_not_go_on_from_a_fit_that_left_a_residual(rng):
    first, second = Truth(), Truth(frequency=1.002 * Truth.frequency)
    pattern, problem = first.pattern(rng), posed(second, second.pattern(rng))
    assert continued(problem, Selection(searched(first, pattern))) is not None
    assert continued(problem, Selection(searched(first, rippled(pattern)))) is None
