"""Which range effects are tried on which pattern."""

from dataclasses import replace

from tests.fitting.helpers import (
    DEGREES,
    V,
    assembled,
    at,
    current,
    fitted,
    pattern,
    posed,
    usual,
    with_phase,
)
from vantenna.core.range import Range
from vantenna.diagnosis.candidates import Finding, RangeEffect, range_effects
from vantenna.diagnosis.phase import add_phases
from vantenna.diagnosis.slips import Insulation
from vantenna.models.effects.angle_error import AngleError
from vantenna.models.effects.curvature import Curvature
from vantenna.models.effects.echo import Echo
from vantenna.models.effects.imbalance import Imbalance

EVERY_CAUSE = {"near_field", "ground", "imbalance", "echo", "turntable"}


def on(problem, kind, number=1, index=0):
    return RangeEffect(kind(problem.datasets[index].observable, number), index)


def offered(problem, *present):
    for one in present:
        problem = one.apply(problem)
    return list(range_effects(problem, present))


def causes(candidates, index=0):
    return {one.effect.cause for one in candidates if one.index == index}


def phased():
    fit = fitted(assembled(with_phase(V.field(DEGREES))))
    return add_phases(fit.problem, fit.values)[0]


def test_every_effect_is_tried_on_a_pattern_and_none_on_a_current_or_an_ideal_range():
    assert causes(offered(posed(V))) == causes(offered(phased())) == EVERY_CAUSE
    assert offered(posed(V, current(), pattern(range=Range(ideal=True)))) == []


def test_an_effect_of_a_whole_range_is_tried_once_and_acts_on_all_its_patterns():
    problem = posed(V, pattern(), pattern(), pattern(range=Range(distance=50.0)))
    assert causes(offered(problem), 1) == {"imbalance", "echo", "turntable"}
    assert "near_field" in causes(offered(problem), 2)
    for kind, counts in ((Curvature, [1, 1, 0]), (Echo, [1, 0, 0])):
        assert [len(one.effects) for one in on(problem, kind).apply(problem).datasets] == counts


def test_an_imbalance_is_never_tried_beside_a_patterns_own_effects_but_may_be_beside_the_ranges():
    problem = posed(V)
    assert causes(offered(problem, on(problem, Imbalance))) == {"near_field", "ground"}
    assert causes(offered(problem, on(problem, AngleError))) == {"near_field", "ground", "echo"}
    assert causes(offered(problem, on(problem, Curvature))) == EVERY_CAUSE - {"near_field"}


def test_more_echoes_are_tried_with_the_phase_than_from_the_levels():
    for problem, numbers in ((posed(V), []), (phased(), [5])):
        more = offered(problem, *(on(problem, Echo, number) for number in (1, 2, 3, 4)))
        assert [one.effect.number for one in more if one.repeats] == numbers


def test_an_echo_is_sought_in_many_places_and_may_repeat_unlike_a_turntables_error():
    echo, error = on(posed(V), Echo), on(posed(V), AngleError)
    assert echo.trials > error.trials == 1 and (echo.repeats, error.repeats) == (True, False)


def test_when_an_echo_is_dropped_the_later_ones_move_up_with_their_values():
    first, second, third = (on(posed(V), Echo, number) for number in (1, 2, 3))
    values = {name: float(i) for i, name in enumerate([*first.effect.names, *second.effect.names])}
    candidate, renamed = second.after_dropping(first, values)
    assert candidate == first and first.effect.own(renamed) == second.effect.own(values)
    for other in (third, on(posed(V), AngleError)):
        assert second.after_dropping(other, values) == (second, values)


def test_an_effect_says_itself_what_is_plausible_and_whether_it_corrects_the_fit():
    echo, imbalance = (on(usual().problem, kind) for kind in (Echo, Imbalance))
    fit = at(echo.apply(usual().problem), usual().values)
    assert echo.is_plausible(fit) and not echo.finding(fit).spoils_fit
    assert not echo.is_plausible(replace(fit, values=fit.values | {"echo_bearing_deg": 2.0}))
    assert imbalance.finding(usual()).spoils_fit


def test_a_slip_that_was_found_keeps_no_effect_from_being_tried():
    assert causes(offered(posed(V), Insulation())) == EVERY_CAUSE


def test_a_finding_spoils_a_fit_unless_it_is_corrected_for_or_harmless():
    assert Finding("", "").spoils_fit
    assert not Finding("", "", corrected=True).spoils_fit
    assert not Finding("", "", harmless=True).spoils_fit
