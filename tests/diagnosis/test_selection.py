"""How candidates are added, dropped and named, with made-up effects and slips.

Each effect is a ripple in the gain of the usual antenna's pattern.
"""

import math
from dataclasses import dataclass, replace
from unittest.mock import Mock

import numpy as np
import pytest

from tests.fitting.helpers import V, as_modelled, assembled, fitted, reread, says, spying, usual
from vantenna.core.parameter import Parameter
from vantenna.diagnosis import explanation, selection, stepwise
from vantenna.diagnosis.candidates import Candidate, Finding, RangeEffect
from vantenna.diagnosis.explanation import Explanation, threshold, with_candidates
from vantenna.diagnosis.selection import select, select_from
from vantenna.diagnosis.slips import WrongSize
from vantenna.fitting.fit import maximise
from vantenna.models import registry
from vantenna.models.effects.base import Effect
from vantenna.models.effects.echo import Echo

HARMONICS = {"a": 5, "b": 8, "c": 11, "d": 14}
#: A misfit that each candidate more than halves, which a made-up slip cannot do by itself.
SHRINKING = property(lambda one: 0.3 ** len(one.candidates))


def gain(psi, sizes):
    return np.exp(sum(size * np.sin(HARMONICS[name] * psi) for name, size in sizes.items()))


def ripple(cause, shape=None, **more):
    """An effect of these harmonics, by default of the one that it is named after."""

    def apply(self, signal, currents, values):
        own = shape or {chr(ord(cause) + self.number - 1): 1.0}  # a second "a" is a "b"
        sizes = {name: share * self.own(values)[0] for name, share in own.items()}
        return lambda psi: signal(psi) * gain(psi, sizes)

    parameters = {Parameter(f"{cause}_np", bounds=(-2, 2)): 0.0}
    members = {"cause": cause, "PARAMETERS": parameters, "describe": lambda *_: "ripples."}
    return type(cause, (Effect,), members | {"apply": apply} | more)


@dataclass(frozen=True)
class Slip(Candidate):
    """It changes no fit, but passes the test by this `margin` in −2 ln L."""

    cause: str
    margin: float
    #: The cause that cannot be added once it is there.
    excludes: str | None = None
    #: Other causes, and its margin once all of those are there.
    beside: tuple[str, float] = ("?", 0.0)
    fatal: bool = False
    repeats: bool = False
    frees_unknowns: bool = False

    def apply(self, problem):
        return problem.with_unknown(Parameter(self.cause).unknown(0.0, vary=False))

    def starts(self, fit):
        return [(math.inf, {})]

    def change_of_variable(self, fit, plain):
        others, margin = self.beside
        return -threshold(plain, plain) - (
            margin if set(others) <= set(fit.values) else self.margin
        )

    def finding(self, fit):
        return Finding(self.cause, f"It is {self.cause}.", corrected=True, fatal=self.fatal)


def data(**sizes):
    """The plain fit of a pattern with these ripples, in nepers."""
    [dataset] = usual().problem.datasets
    amplitude = dataset.readings.amplitude * gain(dataset.argument(usual().values), sizes)
    return maximise(reread(usual(), amplitude=amplitude).problem, usual().values)


@pytest.fixture
def among(monkeypatch):
    """Select from these candidates alone. Gives the outcome, and the effects of each fit made."""

    def run(fit, *candidates, maxima=(), **options):
        def slips(problem, present):
            barred = {getattr(one, "excludes", None) for one in present}
            return [one for one in candidates if isinstance(one, Slip) and one.cause not in barred]

        monkeypatch.setattr(registry, "EFFECTS", [x for x in candidates if isinstance(x, type)])
        monkeypatch.setattr(stepwise, "slips", slips)
        with spying(stepwise, "maximise") as fits:
            monkeypatch.setattr(explanation, "maximise", fits)
            found = select([fit, *maxima], **options)
        return found, [effects(call.args[0]) for call in fits.call_args_list]

    return run


def effects(problem):
    return "".join(sorted(one.cause for one in problem.datasets[0].effects))


def causes(found):
    return "".join(sorted(one.cause for one in found.findings))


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


def test_a_weak_effect_waits_for_a_strong_one_and_is_not_refitted_without_it(among):
    found, fits = among(data(a=0.05, b=0.2), *map(ripple, "abc"), may_restart=False)
    assert (causes(found), fits) == ("ab", ["b", "ab"])


def test_no_set_of_candidates_is_fitted_twice(among):
    found, fits = among(data(a=0.08, b=0.08), *map(ripple, "ab"))
    assert (causes(found), sorted(fits)) == ("ab", ["a", "ab", "b"])


def test_a_search_of_many_places_is_made_only_in_a_residual_that_is_more_than_noise(among):
    searching = ripple("a", trials=100, starts=(starts := Mock(return_value=[])))
    among(usual(), searching)
    assert not starts.called
    among(data(b=0.1), searching)
    assert starts.called


def test_an_effect_that_could_not_be_is_not_fitted(among):
    found, fits = among(data(a=0.1), ripple("a", is_plausible=lambda *_: False))
    assert (causes(found), fits) == ("", [])


def test_a_first_guess_that_later_candidates_make_needless_is_dropped(among):
    decoy, last = Slip("x", 50, beside=("abc", -10)), Slip("c", 30, beside=("ab", 150))
    assert causes(among(usual(), decoy, Slip("a", 40), Slip("b", 35), last)[0]) == "abc"


def test_while_a_residual_remains_the_second_best_step_is_followed_too_but_not_the_third(among):
    dead_end, second = Slip("x", 100, "a"), Slip("a", 90, "x")
    sequel = Slip("b", -50, beside=("a", 90))
    assert causes(among(data(d=0.05), dead_end, second, sequel)[0]) == "ab"
    assert causes(among(usual(), dead_end, second, sequel)[0]) == "x"
    others = Slip("x", 100, "a"), Slip("y", 90, "a", beside=("x", -200))
    assert causes(among(data(d=0.05), *others, Slip("a", 80, beside=("y", -200)), sequel)[0]) == "x"


@pytest.mark.parametrize(
    ("residual", "margin", "repeats", "is_followed"),
    [
        (0.05, -3, True, True),
        (0.05, -8, True, False),
        (0.15, -8, True, True),
        (0.15, 14, False, False),
    ],
)
def test_an_echo_that_comes_halfway_is_followed_and_in_a_bad_room_any_that_helps(
    among, monkeypatch, residual, margin, repeats, is_followed
):
    monkeypatch.setattr(Explanation, "misfit", SHRINKING)
    first, second = Slip("a", margin, repeats=repeats), Slip("b", -50, beside=("a", 90))
    assert len(among(data(d=residual), first, second)[0].findings) == 2 * is_followed


def test_nothing_is_named_unless_the_best_explanation_would_pass_as_a_fit(among):
    plain = data(a=0.3, d=0.5)
    found, fits = among(plain, ripple("a", starts=lambda *_: [(math.inf, {"a_np": 0.3})]))
    assert fits == ["a"] and (found.fit, found.findings) == (plain, ())


def test_an_explanation_that_is_hopelessly_far_off_is_not_added_to(among, monkeypatch):
    monkeypatch.setattr(Explanation, "misfit", 5.0)
    assert among(data(a=0.05, b=0.2), *map(ripple, "ab"))[1] == ["b"]


def test_an_effect_that_is_only_recognised_is_named_but_left_out_of_the_fit(among):
    plain = data(a=0.1)
    found, fits = among(plain, ripple("a", corrects=False))
    assert (causes(found), found.fit, found.corrections, fits) == ("a", plain, (), ["a"])
    assert [effects(one.problem) for one in found.rivals] == ["a"]


def test_only_an_effect_that_is_fitted_may_leave_most_of_a_large_residual(among):
    plain, fitted_effect = data(a=0.12, d=0.17), ripple("a")
    assert causes(among(plain, fitted_effect)[0]) == "a"
    assert causes(among(plain, ripple("a", corrects=False))[0]) == ""
    assert causes(among(data(d=0.15), Slip("s", 500))[0]) == ""


def test_a_slip_need_not_halve_a_small_residual_nor_remove_all_of_a_large_one(among):
    assert causes(among(usual(), Slip("s", 20))[0]) == "s"
    assert causes(among(data(a=0.4, d=0.1), ripple("a", corrects=False))[0]) == "a"


def test_a_candidate_that_could_only_free_what_is_free_already_is_not_tried(among):
    assert among(usual(), Slip("s", 20, frees_unknowns=True))[1] == []


def test_a_sound_fit_is_not_searched_again(among):
    among(usual(), ripple("a", restarts=(restarts := Mock(return_value=[]))))
    assert not restarts.called


def test_a_fit_that_may_be_lost_is_searched_again_with_each_candidate_once(among):
    restarts = Mock(return_value=[{"a_np": 0.2}])
    hidden = ripple("a", starts=lambda *_: [], restarts=restarts)
    assert causes(among(data(a=0.2, b=0.1, d=0.1), hidden, ripple("b"))[0]) == "ab"
    among(data(a=0.2), hidden, may_restart=False)
    among(data(a=0.03), hidden)
    assert restarts.call_count == 1


def test_a_new_search_that_does_worse_than_the_plain_fit_is_not_fitted(among):
    harmful = ripple("a", starts=lambda *_: [], restarts=lambda *_: [{}])
    harmful.PARAMETERS = {Parameter("a_np", bounds=(1, 2)): 1.0}
    assert among(data(d=0.15), harmful)[1] == []


def test_at_an_impossible_size_the_range_is_not_examined(among):
    impossible = fitted(assembled(antenna={"arm_length": 2000.0, "end_length": 250.0}))
    among(impossible, ripple("a", starts=(starts := Mock(return_value=[]))))
    assert not starts.called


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


def test_an_explanation_has_a_limited_number_of_candidates(monkeypatch):
    chain = [Slip(str(number), 20) for number in range(13)]
    monkeypatch.setattr(stepwise, "slips", lambda _, present: chain[len(present) :][:1])
    monkeypatch.setattr(registry, "EFFECTS", [])
    assert 8 <= len(select([usual()]).findings) < 13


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


def test_beside_a_fault_that_is_only_named_another_needs_more_to_pass(among):
    assert causes(among(data(a=0.1), ripple("a"), Slip("s", 10))[0]) == "as"
    assert causes(among(data(a=0.1), ripple("a", corrects=False), Slip("s", 10))[0]) == "a"


def test_an_effect_that_cannot_repeat_is_never_partial(among):
    assert not among(data(a=0.2, d=0.12), ripple("a"))[0].is_partial


def test_no_candidate_is_reconsidered_in_a_poor_fit(among, monkeypatch):
    monkeypatch.setattr(Explanation, "misfit", SHRINKING)
    with spying(Explanation, "without") as smaller_problems:
        among(data(d=0.3), Slip("a", 200), Slip("b", 150), Slip("c", 100))
    assert not any(call.args[1] for call in smaller_problems.call_args_list)


def test_an_impossible_size_is_searched_again_however_well_it_happens_to_fit(monkeypatch):
    frequency = WrongSize("detuning", 2000.0, 0.0, V.frequency)
    monkeypatch.setattr(stepwise, "slips", lambda *_: [frequency])
    monkeypatch.setattr(WrongSize, "restarts", lambda *_: [{"detuning": 0.001}])
    impossible = fitted(assembled(antenna={"arm_length": 2000.0, "end_length": 250.0}))
    assert not Explanation(impossible, impossible.problem, {}).is_doubtful
    assert causes(select([impossible])) == "dimensions"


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


@pytest.mark.parametrize(("starts", "restart"), [([-1.0], 0.3), ([0.3], -1.0), ([-1.0, 0.3], None)])
def test_of_several_tries_of_one_candidate_the_best_is_kept(among, starts, restart):
    def apply(self, signal, currents, values):
        """It has a second valley at −1, where it explains only part of the ripple."""
        size = values["a_np"] if values["a_np"] > 0 else 0.12 - 0.1 * (values["a_np"] + 1.01) ** 2
        return lambda psi: signal(psi) * gain(psi, {"a": size})

    tries = {
        "starts": lambda *_: [(math.inf, {"a_np": one}) for one in starts],
        "restarts": lambda *_: [{"a_np": restart}] if restart else [],
    }
    found, fits = among(data(a=0.25, d=0.1), ripple("a", apply=apply, **tries))
    assert len(fits) == 1 + bool(restart) and found.fit.values["a_np"] > 0.15
