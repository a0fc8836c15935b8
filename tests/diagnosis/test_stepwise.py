"""How candidates are added and dropped, and rooms sought, with made-up effects and slips."""

import math
from itertools import chain, repeat
from unittest.mock import Mock

import numpy as np
import pytest

from benchmarks.simulated import Receiver
from tests.diagnosis.helpers import SHRINKING, Slip, causes, data, gain, ripple
from tests.fitting.helpers import (
    V,
    assembled,
    fitted,
    pattern,
    rippled,
    spying,
    usual,
)
from vantenna.core.parameter import Parameter
from vantenna.diagnosis import stepwise
from vantenna.diagnosis.explanation import Explanation, with_candidates
from vantenna.diagnosis.selection import select
from vantenna.diagnosis.slips import WrongSize
from vantenna.fitting.fit import Fit
from vantenna.fitting.goodness import Goodness
from vantenna.models import registry


def test_a_weak_effect_waits_for_a_strong_one_and_is_not_refitted_without_it(among):
    found, fits = among(data(a=0.075, b=0.25), *map(ripple, "abc"), may_restart=False)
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
    [(0.05, -3, True, True), (0.05, -8, True, False), (0.15, 14, False, False)],
)
def test_a_candidate_that_comes_halfway_is_followed(
    among, monkeypatch, residual, margin, repeats, is_followed
):
    monkeypatch.setattr(Explanation, "misfit", SHRINKING)
    monkeypatch.setattr(Fit, "deviance", 0.0)  # so that the margins are exact
    first, second = Slip("a", margin, repeats=repeats), Slip("b", -50, beside=("a", 90))
    assert len(among(data(d=residual), first, second)[0].findings) == 2 * is_followed


def test_an_explanation_that_is_hopelessly_far_off_is_not_added_to(among, monkeypatch):
    monkeypatch.setattr(Explanation, "misfit", 5.0)
    assert among(data(a=0.05, b=0.2), *map(ripple, "ab"))[1] == ["b"]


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


def test_an_explanation_has_a_limited_number_of_candidates(monkeypatch):
    series = [Slip(str(number), 20) for number in range(13)]
    monkeypatch.setattr(stepwise, "slips", lambda _, present: series[len(present) :][:1])
    monkeypatch.setattr(registry, "EFFECTS", [])
    assert 8 <= len(select([usual()]).findings) < 13


def test_beside_a_fault_that_is_only_named_another_needs_more_to_pass(among):
    assert causes(among(data(a=0.1), ripple("a"), Slip("s", 10))[0]) == "as"
    assert causes(among(data(a=0.1), ripple("a", corrects=False), Slip("s", 10))[0]) == "a"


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


@pytest.fixture
def rooms(monkeypatch):
    """In place of the search for all of a room's echoes at once, one that finds none."""
    monkeypatch.setattr(Explanation, "misfit", SHRINKING)
    monkeypatch.setattr(stepwise, "in_a_room", search := Mock(return_value=None))
    return search


def room(fit, *echoes):
    """An explanation with these made-up echoes, which leaves the residual of this fit."""
    problem, thresholds = with_candidates(fit.problem, echoes)
    return Explanation(
        Fit(problem, problem.complete(fit.values), fit.covariances), fit.problem, thresholds
    )


def echo(cause, margin, **more):
    return Slip(cause, margin, repeats=True, **more)


def searched_from(rooms):
    return ["".join(one.cause for one in call.args[0].candidates) for call in rooms.call_args_list]


def test_a_room_is_sought_only_in_a_residual_that_is_large_and_odd_but_not_hopeless(
    among, rooms, monkeypatch
):
    for fit in (usual(), data(d=0.05), rippled(usual(), 0.04, np.cos)):
        among(fit)
    assert not rooms.called
    among(data(d=0.15))
    monkeypatch.setattr(Goodness, "misfit", 5.0)
    among(data(d=0.15))
    assert rooms.call_count == 1


def test_a_room_is_sought_beside_each_other_cause_and_last_from_the_best_echoes(among, rooms):
    candidates = echo("e", 100), Slip("s", 200)
    among(data(d=0.15), *candidates, may_restart=False)
    assert searched_from(rooms) == ["", "s"]
    among(data(d=0.15), *candidates)
    assert searched_from(rooms)[2:] == ["", "s", "se"]


def test_few_readings_are_searched_for_a_room_though_they_show_no_residual(
    among, rooms, monkeypatch
):
    monkeypatch.setattr(Goodness, "is_asymmetric", False)
    among(fitted(assembled(pattern(V, Receiver(), np.arange(0.0, 360, 10)))))
    assert rooms.call_count == 1


def test_a_room_is_sought_again_from_itself_while_it_is_the_best_and_gains(among, rooms):
    plain = data(d=0.15)
    rooms.side_effect = [
        room(plain, echo(x, gain)) for x, gain in (("a", 50), ("b", 90), ("c", 92))
    ]
    among(plain, may_restart=False)
    assert searched_from(rooms) == ["", "a", "b"]
    rooms.reset_mock()
    rooms.side_effect = [room(plain, echo("a", 50)), None]
    among(plain, Slip("s", 300), may_restart=False)
    assert searched_from(rooms) == ["", "s"]


def test_other_causes_are_sought_beside_a_room_that_was_found(among, rooms):
    plain = data(d=0.15)
    rooms.side_effect = chain([room(plain, echo("a", 50))], repeat(None))
    found, _ = among(plain, Slip("s", -50, beside=("a", 90)), may_restart=False)
    assert len(found.corrections) == 2


def test_a_rooms_echoes_that_could_not_be_are_dropped_together(among, rooms, monkeypatch):
    monkeypatch.setattr(Slip, "is_plausible", lambda one, _: one.cause == "a")
    plain = data(d=0.15)
    rooms.side_effect = [room(usual(), *(echo(x, 50) for x in "abc")), None]
    assert causes(among(plain, may_restart=False)[0]) == "a"


def test_a_worse_fit_of_the_same_echoes_does_not_replace_a_better_one(among, rooms):
    plain, same = data(d=0.15), echo("a", 300)
    better, worse = room(plain, same), room(data(d=0.3), same)
    rooms.side_effect = [better, worse]
    assert among(plain, may_restart=False)[0].corrections == (same,)


def test_in_noise_a_candidate_is_fitted_only_if_it_could_be_a_rival(among):
    def fits(fit, fall):
        return among(fit, ripple("a", starts=lambda *_: [(fall, {})]))[1]

    assert (fits(usual(), 4.5), fits(usual(), 8)) == ([], ["a"])
    assert (fits(data(d=0.05), 2), fits(data(d=0.05), 4.5)) == ([], ["a"])


def test_a_rooms_needless_echoes_are_dropped_at_once_unless_a_large_residual_remains(among, rooms):
    plain = data(d=0.15)
    rooms.side_effect = [room(usual(), echo("a", 50), echo("b", -2000))]
    assert causes(among(plain, may_restart=False)[0]) == "a"
    rooms.side_effect = [room(plain, echo("a", 50), echo("b", -20)), None]
    among(plain, may_restart=False)
    assert searched_from(rooms)[-1] == "ab"


def test_where_no_room_is_found_the_second_best_explanation_is_still_followed(among, rooms):
    dead_end = Slip("x", 100, "a"), Slip("y", -300, beside=("x", 100))
    sequels = Slip("b", -300, beside=("a", 80)), Slip("c", -300, beside=("ab", 300))
    assert causes(among(data(d=0.15), *dead_end, Slip("a", 90, "x"), *sequels)[0]) == "abc"


def test_an_effect_that_is_only_named_must_win_a_refit_however_sure_it_looks(among):
    better_alone = Slip("s", 2000, beside=(("a_np",), 60))
    assert causes(among(data(a=0.1), ripple("a", corrects=False), better_alone)[0]) == "s"


def test_a_candidate_that_only_led_out_of_a_wrong_valley_is_not_named(among):
    lost = fitted(assembled(), apex_angle_deg=30.0)
    needless = ripple("a", starts=lambda *_: [], restarts=lambda *_: [{}])
    found, _ = among(lost, needless)
    assert abs(lost.values["apex_angle_deg"] - 72) > 5 and not found.findings
    assert found.fit.values["apex_angle_deg"] == pytest.approx(72, abs=0.3)


def test_a_plain_fit_that_is_in_no_doubt_is_not_made_again(among):
    found, fits = among(data(a=0.04), ripple("a", corrects=False))
    assert (causes(found), fits) == ("a", ["a"])


def test_a_lost_fit_is_searched_again_unless_one_candidate_explains_it_all(among):
    hidden = ripple("c", starts=lambda *_: [], restarts=(restarts := Mock(return_value=[])))
    among(data(a=0.2), ripple("a"), hidden)
    assert not restarts.called
    among(data(a=0.2, d=0.05), ripple("a"), hidden)
    assert restarts.called
