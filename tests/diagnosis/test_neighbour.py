"""When a sweep's next frequency is fitted from the last one. All the data are simulated."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated import Receiver, Truth
from tests.fitting.helpers import (
    APEX,
    DEGREES,
    V,
    as_modelled,
    current,
    pattern,
    posed,
    rippled,
    spying,
    surveyed,
    usual,
    with_phase,
)
from vantenna.diagnosis.candidates import Finding, RangeEffect
from vantenna.diagnosis.neighbour import continued
from vantenna.diagnosis.selection import Selection
from vantenna.fitting.objective import Objective
from vantenna.fitting.starts import Ranking
from vantenna.models import traveling_wave
from vantenna.models.effects.angle_error import AngleError
from vantenna.models.effects.echo import Echo

NEXT = Truth(frequency=1.002 * V.frequency)


def after_usual(*scans, **earlier):
    return continued(posed(NEXT, *scans), Selection(**{"fit": usual()} | earlier))


def with_effect(kind, **values):
    candidate = RangeEffect(kind(usual().problem.datasets[0].observable))
    fit = as_modelled(candidate.apply(usual().problem), usual().values | values)
    return Selection(fit, (candidate,), (candidate.finding(fit),))


def test_the_next_frequency_is_fitted_with_the_last_ones_solve_and_values():
    problem, earlier = posed(NEXT), Selection(usual())
    with spying(traveling_wave, "solve") as solve, spying(Objective, "descend") as rough_descent:
        found = continued(problem, earlier)
    assert found.fit.values[APEX] == pytest.approx(72, abs=0.3)
    assert not solve.called and not rough_descent.called


def test_one_new_solve_serves_the_fit_and_the_test_at_a_frequency_further_on():
    further, earlier = Truth(frequency=1.02 * V.frequency), with_effect(AngleError, wobblesin_deg=2)
    scan = further.pattern(np.random.default_rng(0))
    problem = posed(further, replace(scan, angle=scan.angle - 0.035 * np.sin(scan.angle - 2.5)))
    with spying(traveling_wave, "solve") as solve:
        assert continued(problem, earlier).corrections
    assert solve.call_count == 1


def test_a_sweep_does_not_go_on_from_a_fit_that_is_in_any_doubt():
    assert after_usual(fit=rippled(usual(), 0.02)) is None
    assert after_usual(fit=surveyed(usual(), remedy="Measure all the way round")) is None
    assert after_usual(findings=(Finding("imbalance", "The arms differ."),)) is None


def test_a_sweep_does_not_go_on_to_other_kinds_of_data_or_to_a_fit_in_doubt():
    assert after_usual(pattern(NEXT), current(NEXT)) is None
    assert after_usual(pattern(NEXT, Receiver(), np.arange(0.0, 360, 15))) is None
    assert after_usual(pattern(Truth(apex_angle_deg=40.0, boresight_deg=10.0))) is None


def test_a_sound_phase_is_carried_on_and_any_other_needs_the_full_search(rng):
    usual()

    def with_turns(radians):
        return after_usual(with_phase(NEXT.field(DEGREES) * np.exp(1j * radians)))

    off_axis = 5.5 * np.cos(np.radians(DEGREES - 150))
    with spying(Objective, "minimise") as rounds:
        assert with_turns(off_axis).fit.problem.datasets[0].channels == 2
    assert rounds.call_count <= 2
    assert with_turns(rng.uniform(-3, 3, 360)) is None
    assert with_turns(2.5 * (DEGREES % 10 == 0)) is None


def test_spikes_that_the_fit_sets_aside_do_not_stop_a_sweep_of_levels():
    scan = pattern(NEXT, Receiver(0.05, -60))
    scan.level_db[::12] = 20 * np.log10(10 ** (scan.level_db[::12] / 20) + 0.003)
    assert after_usual(scan) is not None


@pytest.mark.parametrize("turned_deg", [130, 180])
def test_an_echo_is_followed_however_its_phase_has_turned(turned_deg):
    earlier = with_effect(Echo, echo_level_db=-15.0, echo_phase_deg=0.0)
    now = with_effect(Echo, echo_level_db=-10.0, echo_phase_deg=turned_deg)
    problem = usual().problem.with_datasets(
        [usual().problem.datasets[0].with_readings(now.fit.problem.datasets[0].readings)]
    )
    with spying(Objective, "minimise") as rounds:
        found = continued(problem, earlier)
    assert rounds.call_count <= 2
    assert found.corrections == earlier.corrections
    assert found.fit.values["echo_bearing_deg"] == pytest.approx(90, abs=1)


def test_a_cause_must_pass_the_test_again():
    assert continued(posed(NEXT), with_effect(AngleError, wobblesin_deg=2.0)).findings == ()


def test_a_v_starts_where_the_last_fit_placed_it_and_not_where_a_coarse_scan_does():
    scan = with_phase(NEXT.field(DEGREES) * np.exp(5.5j * np.cos(np.radians(DEGREES - 150))))
    earlier = after_usual(scan)
    with spying(Ranking, "rephased") as starts:
        continued(posed(NEXT, scan), earlier)
    start = starts.call_args_list[0].args[1]
    assert start["pivot_m"] == pytest.approx(earlier.fit.values["pivot_m"])
