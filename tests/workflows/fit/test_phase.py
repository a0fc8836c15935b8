"""A pattern's phase, in a simulated room of four echoes around a NEC-2 antenna."""

from dataclasses import replace

import numpy as np
import pytest

from tests.workflows.fit.helpers import (
    ALPHA,
    APEX,
    ZC,
    assert_measured,
    fitted,
    said,
    truth_of,
    width,
)
from vantenna.core.arrays import wrap
from vantenna.core.result import Results
from vantenna.storage import to_json
from vantenna.storage.document import from_json


@pytest.fixture(scope="module")
def room():
    return fitted("room-1")


@pytest.fixture(scope="module")
def levels(room):
    return with_phase(room, None)


def with_phase(room, phase):
    return fitted("room-1", pattern=replace(room.data[0].measurement, phase=phase))


def values(fit):
    return [fit.parameters[name].value for name in (APEX, ALPHA, ZC)]


def phase_error(fit):
    """The median distance in radians of the drawn phase from the readings."""
    pattern = fit.data[0].measurement
    return np.median(np.abs(wrap(fit.data[0].model_phase(pattern.angle) - pattern.phase)))


def test_the_phase_finds_every_echo_and_narrows_the_intervals(room, levels):
    assert (room.verdict, room.causes, room.data[0].phase_used) == ("good", ("echo",), True)
    assert said(room, "holds an echo") == 4 and not said(room, "not used")
    assert_measured(room, "room-1")
    assert width(room, ALPHA) < 0.8 * width(levels, ALPHA)
    assert phase_error(room) < 0.1


def test_either_sign_convention_gives_the_same(room):
    fit = with_phase(room, -room.data[0].measurement.phase)
    assert fit.data[0].phase_used and fit.data[0].phase_sign == -room.data[0].phase_sign
    assert values(fit) == pytest.approx(values(room), rel=1e-4)
    assert phase_error(fit) < 0.1


def test_a_room_from_its_levels_alone_is_not_blamed_on_imbalance(levels):
    assert levels.causes == ("echo",)
    assert not levels.data[0].phase_used and not said(levels, "not used")
    assert levels.parameters[APEX].low < truth_of("room-1")[APEX] < levels.parameters[APEX].high


@pytest.mark.parametrize("why", ["does not follow", "jumps"])
def test_a_phase_that_is_noise_or_jumps_is_left_out_with_the_reason(room, levels, rng, why):
    phase = room.data[0].measurement.phase
    jumps = 2.0 * (np.arange(len(phase)) // 25 % 2)
    fit = with_phase(room, phase + (jumps if why == "jumps" else rng.uniform(-3, 3, len(phase))))
    assert not fit.data[0].phase_used and said(fit, f"was not used: it {why}") == 1
    assert (fit.verdict, fit.causes) == (levels.verdict, levels.causes)
    assert values(fit) == pytest.approx(values(levels), rel=1e-6)


def test_a_stored_result_redraws_the_same_level_and_phase(room):
    [back] = from_json(to_json(Results((room,))), "result.json").fits
    old, new, angle = room.data[0], back.data[0], np.linspace(-np.pi, np.pi, 500)
    assert new.phase_used
    np.testing.assert_allclose(new.model_level_db(angle), old.model_level_db(angle), atol=0.01)
    assert np.abs(wrap(new.model_phase(angle) - old.model_phase(angle))).max() < 0.002
    np.testing.assert_allclose(new.model_phase_band(angle), old.model_phase_band(angle), rtol=0.01)
