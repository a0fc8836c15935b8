from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from vantenna.core.experiment import DataSet, FitSettings
from vantenna.fitting.noise import rough_weight
from vantenna.fitting.objective import Objective, compare
from vantenna.fitting.posing import pose
from vantenna.fitting.starts import first_starts


@pytest.mark.parametrize(
    ("loads", "end_length", "settings"),
    [
        ([470 - 20j], 0.21, FitSettings()),
        ([200, 700], 0.25, FitSettings()),
        ([None], 0.3, FitSettings()),
        ([470], 0.5, FitSettings()),
        ([470], 0.25, FitSettings("eq21")),
        ([470], 0.25, FitSettings(free=("arm_length_m", "velocity_factor"))),
    ],
)
def test_jacobian_matches_finite_differences(rng, loads, end_length, settings):
    truth = Truth(end_length=end_length)
    measurements = (
        truth.pattern(rng, Receiver(floor_db=-18, floor="clip")),
        truth.current(rng, step=0.031),
    )
    datasets = [DataSet(m, truth.frequency, load) for load in loads for m in measurements]
    problem = pose(truth.experiment().antenna, datasets, settings)
    vector = first_starts(problem)[0]
    objective = Objective(problem, [rough_weight(c) for c in compare(problem, vector)])
    jacobian = objective.at(vector).jacobian
    for i in problem.table.free:
        step = np.zeros(len(vector))
        step[i] = 1e-6 * max(abs(vector[i]), 0.01)
        above, below = (objective.at(vector + side * step).residual for side in (1, -1))
        slope = (above - below) / (2 * step[i])
        assert np.linalg.norm(jacobian[i] - slope) < 2e-3 * np.linalg.norm(slope), (
            problem.table.names[i]
        )


def test_the_order_of_readings_does_not_matter(rng):
    truth = Truth()
    pattern = truth.pattern(rng)
    order = rng.permutation(360)
    shuffled = replace(pattern, angle=pattern.angle[order], level_db=pattern.level_db[order])
    assert truth.fit(shuffled).parameters == truth.fit(pattern).parameters
