"""What is named, reported and kept as a rival, with made-up effects and slips."""

import math
from dataclasses import replace

import pytest

from tests.diagnosis.helpers import SHRINKING, Slip, causes, data, effects, ripple
from tests.fitting.helpers import (
    as_modelled,
    moved,
    says,
    spying,
    usual,
)
from vantenna.diagnosis import selection, stepwise
from vantenna.diagnosis.candidates import RangeEffect
from vantenna.diagnosis.explanation import Explanation, with_candidates
from vantenna.diagnosis.selection import select_from
from vantenna.models.effects.echo import Echo


def test_noise_is_given_no_cause_and_costs_no_fit(among):
    other = replace(usual())
    found, fits = among(usual(), *map(ripple, "abc"), maxima=[other])
    assert (found.fit, found.maxima, found.findings, fits) == (usual(), (other,), (), [])


def test_an_effect_that_is_there_is_named_and_fitted_and_no_other_is_tried(among):
    found, fits = among(data(b=0.1), *map(ripple, "abc"))
    assert (causes(found), fits, found.rivals, found.is_partial) == ("b", ["b"], (), False)
    assert found.fit.values["b_np"] == pytest.approx(0.1, abs=0.02)


def test_other_maxima_are_sought_again_once_an_effect_is_in_the_fit(among):
    plain = data(b=0.1)
    with spying(selection, "with_other_maxima") as again:
        found, _ = among(plain, ripple("b"), maxima=[replace(plain)])
    assert found.maxima == () and effects(again.call_args.args[0].problem) == "b"


def test_nothing_is_named_unless_the_best_explanation_would_pass_as_a_fit(among):
    plain = data(a=0.3, d=0.5)
    found, fits = among(plain, ripple("a", starts=lambda *_: [(math.inf, {"a_np": 0.3})]))
    assert fits == ["a"] and (found.fit, found.findings) == (plain, ())


def test_an_effect_that_is_only_recognised_is_named_but_left_out_of_the_fit(among):
    found, _ = among(data(a=0.1), ripple("a", corrects=False))
    assert (causes(found), effects(found.fit.problem), found.corrections) == ("a", "", ())
    assert [effects(one.problem) for one in found.rivals] == ["a"]


def test_two_causes_that_do_about_as_well_are_both_named_and_the_other_is_a_rival(among):
    found, _ = among(usual(), Slip("s", 20, "t"), Slip("t", 17, "s", fatal=True))
    assert [one.sentence for one in found.findings] == ["It is s.", "Or, about as likely: It is t."]
    assert len(found.rivals) == 1 and not found.findings[1].fatal
    assert causes(among(usual(), Slip("s", 20, "t"), Slip("t", 10, "s"))[0]) == "s"


def test_a_candidate_that_just_fails_the_test_is_a_rival_but_is_not_named(among):
    found, _ = among(usual(), Slip("s", 20), Slip("t", -3))
    assert (causes(found), len(found.rivals)) == ("s", 1)


def test_a_rival_adds_no_cause_to_a_mere_remark_and_nothing_that_is_said_already(among):
    assert causes(among(usual(), Slip("", 20, "t"), Slip("t", 17, ""))[0]) == ""
    for cause in ("s", ""):
        found, _ = among(usual(), Slip("s", 20, cause), Slip(cause, 17, "s"))
        assert len(found.findings) == 1


@pytest.mark.parametrize(
    ("sizes", "is_partial", "has_plain_rival"),
    [
        ({"a": 0.15, "b": 0.15}, False, False),
        ({"a": 0.15, "b": 0.15, "d": 0.05}, False, True),
        ({"a": 0.15, "b": 0.15, "d": 0.12}, True, True),
        ({"a": 0.2, "d": 0.12}, True, False),
    ],
)
def test_several_echoes_that_leave_a_residual_are_partial_and_doubted(
    among, sizes, is_partial, has_plain_rival
):
    found, _ = among(data(**sizes), ripple("a", most=2))
    assert found.is_partial == is_partial
    assert any(not effects(one.problem) for one in found.rivals) == has_plain_rival


def test_an_effect_beside_too_few_echoes_is_mentioned_but_is_no_cause(among):
    echo, other = ripple("a", most=2), ripple("c")
    assert causes(among(data(a=0.2, c=0.2), echo, other)[0]) == "ac"
    found, _ = among(data(a=0.2, c=0.25, d=0.12), echo, other)
    assert (
        causes(found) == "a" and says((one.sentence for one in found.findings), "Unless more") == 1
    )


def test_an_effect_that_cannot_repeat_is_never_partial(among):
    assert not among(data(a=0.2, d=0.12), ripple("a"))[0].is_partial


def test_an_echo_that_is_gone_is_dropped_and_the_next_keeps_its_own_bearing():
    plain = usual().problem
    echoes = [RangeEffect(Echo(plain.datasets[0].observable, number)) for number in (1, 2)]
    problem, thresholds = with_candidates(plain, echoes)
    second = {"echo_level_2_db": -20.0, "echo_bearing_2_deg": -70.0}
    fit = as_modelled(problem, usual().values | second)
    plain = plain.with_datasets([plain.datasets[0].with_readings(fit.problem.datasets[0].readings)])
    found = select_from(Explanation(fit, plain, thresholds))
    assert found.corrections == (echoes[0],)
    assert found.fit.values["echo_bearing_deg"] == pytest.approx(-70, abs=1)


def test_a_fault_that_is_not_fitted_stays_a_cause_beside_too_few_echoes(among, monkeypatch):
    monkeypatch.setattr(Explanation, "misfit", SHRINKING)
    finding = Slip.finding
    monkeypatch.setattr(Slip, "finding", lambda *x: replace(finding(*x), corrected=False))
    found, _ = among(data(a=0.2, d=0.12), ripple("a", most=2), Slip("s", 100))
    assert found.is_partial and causes(found) == "as"


def test_echoes_that_barely_show_are_left_out_of_a_rival(among):
    found, _ = among(data(a=0.2, b=0.02), ripple("a", most=2))
    assert effects(found.fit.problem) == "aa"
    assert [len(effects(one.problem)) < 2 for one in found.rivals] == [True]


def test_a_single_echo_is_left_out_of_a_rival_only_if_it_barely_shows(among):
    for size, rivals in ((0.04, [""]), (0.15, [])):
        found, _ = among(data(a=size), ripple("a", most=2))
        assert causes(found) == "a" and [effects(one.problem) for one in found.rivals] == rivals


def test_beside_several_echoes_another_cause_needs_more_to_pass(among):
    assert "s" in causes(among(data(a=0.15), ripple("a", most=2), Slip("s", 10))[0])
    assert "s" not in causes(among(data(a=0.15, b=0.15), ripple("a", most=2), Slip("s", 10))[0])


@pytest.mark.parametrize(("other", "reported"), [(0.12, 0.12), (0.5, 0.1)])
def test_a_better_maximum_is_reported_and_described_unless_it_could_not_be(
    among, monkeypatch, other, reported
):
    effect = ripple(
        "a",
        describe=lambda self, _, values: f"{values['a_np']:.4f}",
        is_plausible=lambda self, _, values: values["a_np"] < 0.3,
    )
    monkeypatch.setattr(selection, "with_other_maxima", lambda fit: [moved(fit, a_np=other), fit])
    found, _ = among(data(a=0.1), effect)
    size = found.fit.values["a_np"]
    assert (
        size == pytest.approx(reported, abs=0.012) and f"{size:.4f}" in found.findings[0].sentence
    )


def test_a_fit_stands_if_its_effect_could_not_be_at_any_other_maximum(among, monkeypatch):
    monkeypatch.setattr(selection, "with_other_maxima", lambda fit: [moved(fit, a_np=-1.0)])
    positive = ripple("a", is_plausible=lambda self, _, values: values["a_np"] > 0)
    assert among(data(a=0.1), positive)[0].fit.values["a_np"] > 0


def test_echoes_that_are_beyond_doubt_and_leave_only_noise_have_no_rival(among):
    with spying(stepwise.Stepwise, "without") as refits:
        found, _ = among(data(a=0.15, b=0.15), ripple("a", most=2))
    assert found.rivals == () and not refits.called


def test_an_effect_that_is_only_named_is_described_by_the_fit_that_had_it(among):
    named = ripple("a", corrects=False, describe=lambda self, _, values: f"{values['a_np']:.1f}")
    assert among(data(a=0.1), named)[0].findings[0].sentence == "The pattern 0.1"


def test_going_on_from_a_sound_explanation_seeks_no_other_maxima(among):
    plain = data(a=0.1)
    found, _ = among(plain, ripple("a"))
    thresholds = with_candidates(plain.problem, found.corrections)[1]
    with spying(selection, "with_other_maxima") as searches:
        again = select_from(Explanation(found.fit, plain.problem, thresholds))
    assert again.fit is found.fit and not searches.called
