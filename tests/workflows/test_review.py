import pytest

from tests.report.helpers import estimate, make_arm, make_fit, pattern_data
from vantenna.core.experiment import Antenna, Experiment
from vantenna.workflows.review import reviewed


@pytest.mark.parametrize(
    ("step", "warned"), [(6e6, [False, True, True, False]), (1e8, [False] * 4)]
)
def test_a_jump_in_the_reflection_is_warned_of_unless_the_step_allows_it(step, warned):
    fits = [
        make_fit(
            pattern_data(arm=make_arm(600e6 + i * step)),
            derived={"reflection_magnitude": estimate(magnitude, 0.08)},
            frequency_hz=600e6 + i * step,
        )
        for i, magnitude in enumerate([0.05, 0.06, 0.19, 0.21])
    ]
    found = reviewed(fits, Experiment("band.toml", Antenna(1.0), ()))
    assert ["jumps from 0.06 at" in fit.warnings[-1] for fit in found] == warned
