"""When a pattern's phase is used. All the data are simulated."""

from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from tests.fitting.helpers import (
    DEGREES,
    V,
    assembled,
    fitted,
    reread,
    rippled,
    spying,
    surveyed,
    usual,
    with_phase,
)
from vantenna.diagnosis import phase
from vantenna.diagnosis.candidates import Finding
from vantenna.diagnosis.phase import is_no_worse, select_with_phase
from vantenna.diagnosis.selection import Selection
from vantenna.fitting.objective import Objective


def levels_of(turns=0.0):
    """The fit to the levels of a pattern whose phase is off by these radians."""
    return fitted(assembled(with_phase(V.field(DEGREES) * np.exp(1j * turns))))


def uses_phase(fit):
    return fit.problem.datasets[0].channels == 2


@pytest.fixture
def select(monkeypatch):
    """In place of the test for causes, one that finds none."""
    found = Mock(side_effect=lambda maxima, **_: Selection(maxima[0]))
    monkeypatch.setattr(phase, "select", found)
    return found


def test_a_pattern_with_no_phase_is_tested_once_and_nothing_is_said(select):
    for fit in (usual(), rippled(usual(), 0.02)):
        found = select_with_phase([fit])
        assert (found.fit, found.findings) == (fit, ())
    assert select.call_count == 2


def test_a_sound_phase_is_added_to_levels_that_leave_only_noise(select):
    levels = levels_of()
    found = select_with_phase([levels])
    assert uses_phase(found.fit) and found.findings == ()
    select.assert_called_once_with([levels])


def test_a_phase_is_used_wherever_the_v_sits_on_the_turntable(select):
    levels = levels_of(5.5 * np.cos(np.radians(DEGREES - 150)))
    with spying(Objective, "minimise") as rounds:
        assert uses_phase(select_with_phase([levels]).fit)
    assert rounds.call_count <= 2


@pytest.mark.parametrize("why", ["does not follow", "jumps or wanders"])
def test_a_phase_that_is_noise_or_jumps_is_left_out_with_the_reason(select, rng, why):
    levels = levels_of(1.0 * (DEGREES // 9 % 2) if "jumps" in why else rng.uniform(-3, 3, 360))
    found = select_with_phase([levels])
    [note] = found.findings
    assert found.fit is levels and not note.spoils_fit
    assert note.sentence.startswith(f"The phase of the pattern was not used: it {why}")


def test_no_phase_is_added_to_a_fit_that_a_fault_spoils(select):
    fault = Finding("imbalance", "The arms differ.")
    select.side_effect = lambda maxima: Selection(maxima[0], findings=(fault,))
    found = select_with_phase([levels_of()])
    assert not uses_phase(found.fit) and found.findings[0] == fault


def test_a_smooth_residual_is_explained_with_the_phase_first_and_with_no_new_search(select):
    select.side_effect = [explained := Selection(usual())]
    assert select_with_phase([rippled(levels_of(), 0.02)]) is explained
    assert uses_phase(select.call_args.args[0][0]) and select.call_args.kwargs == {
        "may_restart": False
    }


@pytest.mark.parametrize(
    ("with_it", "without", "is_used"), [(0.015, 0.03, True), (0.03, 0.015, False)]
)
def test_where_neither_explains_all_the_phase_is_used_if_it_leaves_less(
    select, with_it, without, is_used
):
    first, second = (Selection(rippled(usual(), size)) for size in (with_it, without))
    select.side_effect = [first, second]
    found = select_with_phase([rippled(levels_of(), 0.02)])
    assert found.fit is (first if is_used else second).fit


def test_a_fit_with_phase_is_worse_if_it_is_poor_though_it_leaves_only_noise():
    assert is_no_worse(usual()) and not is_no_worse(surveyed(usual(), poor_residual=0.001))


def test_a_fit_with_phase_is_worse_if_it_sets_aside_readings_that_the_levels_kept():
    hit, amplitude = DEGREES % 12 == 0, usual().problem.datasets[0].readings.amplitude
    spiked = reread(usual(), amplitude=amplitude + hit)
    assert not is_no_worse(spiked) and not is_no_worse(spiked, usual())
    assert is_no_worse(spiked, replace(spiked)) and is_no_worse(reread(spiked, suspect=hit))
    assert is_no_worse(reread(usual(), amplitude=amplitude + (DEGREES % 90 == 0)))
