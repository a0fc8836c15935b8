"""What each finding does to the parameters, the advice and the warnings. All is simulated."""

import math

import numpy as np
import pytest

from tests.fitting.helpers import (
    ALPHA,
    APEX,
    REACTANCE,
    ZC,
    as_modelled,
    assembled,
    between,
    fitted,
    intervals,
    pattern,
    says,
    surveyed,
    usual,
    with_sources,
)
from vantenna.core.measurement import Correction
from vantenna.core.range import Range
from vantenna.diagnosis.candidates import Finding
from vantenna.diagnosis.conclusion import conclude
from vantenna.diagnosis.selection import Selection
from vantenna.fitting.problem import pose

FATAL = Finding("levels", "The levels are in another unit.", fatal=True)
ECHO = Finding("echo", "There is an echo.", corrected=True)
TWICE_AS_STATED = {"acting_share": between(1.9, 2.1)}


def concluded(*findings, fit=None, assembly=None, is_partial=False, **estimates):
    selection = Selection(fit or usual(), findings=findings, is_partial=is_partial)
    return conclude(assembly or assembled(), selection, {**intervals(selection.fit), **estimates})


def undetermined(found):
    return {name for name, one in found.parameters.items() if one.value is None}


def test_a_sound_fit_is_good_and_gives_everything():
    found = concluded()
    assert (found.verdict, found.causes, undetermined(found)) == ("good", (), set())
    assert found.trust_resistor and found.advice[0].startswith("Replace")
    assert "zc_half_ohm" not in found.derived


def test_each_cause_is_listed_once_and_a_mere_warning_is_none():
    found = concluded(ECHO, ECHO, Finding("", "A remark.", harmless=True))
    assert found.causes == ("echo",) and {ECHO.sentence, "A remark."} <= set(found.warnings)


def test_damage_that_the_readings_show_is_the_only_cause_and_makes_the_fit_poor():
    found = concluded(ECHO, fit=surveyed(usual(), damage=(("broken_wire", "It is broken."),)))
    assert (found.verdict, found.causes) == ("poor", ("broken_wire",))
    assert found.verdict_reason == "It is broken."


def test_a_poor_fit_gives_no_advice_and_no_remedy_but_that_of_its_verdict():
    found = concluded(FATAL, **{ALPHA: between(0, 8)})
    assert found.advice == () and found.derived["best_load_ohm"].value is None
    assert found.parameters[ALPHA].note == "The fit is poor: see the verdict."
    assert found.parameters[APEX].note == ""


def test_a_poor_fit_warns_of_neither_its_reason_again_nor_its_fitted_values():
    disagreement = Finding("", "The scans disagree.")
    found = concluded(FATAL, ECHO, disagreement, **{ALPHA: between(0, 8)})
    assert FATAL.sentence in found.verdict_reason
    assert found.warnings[:2] == (ECHO.sentence, disagreement.sentence)
    assert not says(found.warnings, "undetermined") + says(found.warnings, "Z_C is only")


def test_a_fit_that_is_not_poor_gathers_every_kind_of_warning():
    antenna = {"end_length": None, "apex_angle": 1.0, "load_capacitance": 6e-12}
    assembly = assembled(pattern(range=Range(distance=8.0, height=9.0)), antenna=antenna)
    fit = as_modelled(pose(assembled(pattern(range=Range(8.0)))), {"feed_gap_m": 0.15})
    fault = Finding("settings", "A setting is wrong.")
    found = concluded(fault, fit=fit, assembly=assembly, **{ALPHA: between(0, 8)})
    for words in ("setting is wrong", "6 pF", "Over ground", "was assumed", "--beamwidth",
                  "contradicts", "wide feed", "α is undetermined", "only as good as"):  # fmt: skip
        assert says(found.warnings, words) == 1, words


def test_an_imbalance_leaves_only_the_angles():
    found = concluded(Finding("imbalance", "The arms differ."))
    assert undetermined(found) == {ALPHA, ZC, REACTANCE} and found.advice == ()
    assert "imbalance" in found.derived["best_apex_angle_deg"].note


def test_echoes_that_were_not_all_found_hide_the_apex_angle_too_unless_the_distance_is_known():
    far = assembled(pattern(range=Range(distance=np.inf)))
    held = fitted(assembled(fix={APEX: 72}))
    assert undetermined(concluded(ECHO, is_partial=True)) == {APEX, ALPHA, ZC, REACTANCE}
    for known in ({"assembly": far}, {"fit": held}):
        assert undetermined(concluded(ECHO, is_partial=True, **known)) == {ALPHA, ZC, REACTANCE}


def test_a_wrong_part_gives_no_impedance_and_leaves_the_advice_to_the_solver():
    misstated = with_sources(assembled(), load=235.0)
    found = concluded(fit=fitted(misstated), assembly=misstated)
    assert (found.causes, found.trust_resistor) == (("load",), False)
    assert undetermined(found) == {ZC, REACTANCE}
    assert found.derived["line_impedance_ohm"].value is None
    best = found.derived["best_load_ohm"]
    assert best.low < 329 < best.high and best.note.startswith("From the solver alone")
    assert found.advice[0].startswith("Use 330 Ω")


def test_a_wrong_part_gets_no_advice_where_there_is_no_solver():
    found = concluded(fit=fitted(assembled(correction=False)), **TWICE_AS_STATED)
    assert found.causes == ("load",) and found.derived["best_load_ohm"].value is None


@pytest.mark.parametrize("hindrance", ["fault", "echoes", "poor", "unseen"])
def test_the_resistor_is_not_blamed_where_something_else_could_make_it_seem_wrong(hindrance):
    findings = [Finding("settings", "A setting is wrong.")] * (hindrance == "fault")
    survey = {"poor": {"poor_residual": 0.001}, "unseen": {"too_narrow_for": (ZC,)}}
    fit = surveyed(usual(), **survey.get(hindrance, {}))
    found = concluded(*findings, fit=fit, is_partial=hindrance == "echoes", **TWICE_AS_STATED)
    assert "load" not in found.causes
    assert "load" in concluded(ECHO, **TWICE_AS_STATED).causes


@pytest.mark.parametrize(("stated", "holds_the_solvers"), [(560.0, True), (495.0, False)])
def test_a_doubtful_part_widens_the_advice_to_hold_the_solvers(stated, holds_the_solvers):
    fit = fitted(with_sources(assembled(), load=stated))
    best = concluded(fit=fit).derived["best_load_ohm"]
    assert best.value == pytest.approx(329 * stated / 470, rel=0.02)
    assert (best.low < 329) == holds_the_solvers


def test_a_doubtful_part_brings_back_no_advice_that_was_withheld():
    fit = fitted(with_sources(assembled(), load=560.0))
    assert concluded(FATAL, fit=fit).derived["best_load_ohm"].value is None


def test_an_arm_over_a_plane_is_also_given_its_own_impedance():
    found = concluded(assembly=assembled(antenna={"image_plane": True}))
    half, whole = found.derived["zc_half_ohm"], found.parameters[ZC]
    assert (2 * half.value, 2 * half.high) == pytest.approx((whole.value, whole.high))
    assert math.hypot(*half.budget.values()) == pytest.approx(half.high - half.value)
    lost = concluded(assembly=assembled(antenna={"image_plane": True}), **{ZC: between(9, 900)})
    assert lost.derived["zc_half_ohm"] == lost.parameters[ZC]


def test_sparse_readings_are_a_cause():
    assert concluded(fit=surveyed(usual(), lobe_width=0.01)).causes == ("sparse",)


def test_a_pattern_in_dbi_gives_its_gain_and_the_theorys_while_the_apex_angle_is_known():
    fit = fitted(assembled(pattern(corrections=(Correction("gain", ""),))))
    known, lost = (concluded(fit=fit, **x).derived for x in ({}, {APEX: between(20, 120)}))
    assert known["model_gain_dbi"].value and lost["gain_dbi"].value
    assert lost["model_gain_dbi"].value is None
