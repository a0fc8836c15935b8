"""α, Z_C, Δ and the best resistor, against the truth of simulated NEC-2 antennas."""

import json
import re
import shutil
import sys
from pathlib import Path

import pytest

import vantenna
from tests.fitting.helpers import usual
from tests.workflows.fit.helpers import (
    ALPHA,
    APEX,
    BEST,
    RANGES,
    ZC,
    assert_measured,
    estimate,
    fitted,
    said,
    truth_of,
    width,
)

FALLBACK = "without its correction term, so the intervals are wider"


@pytest.mark.parametrize("model", ["loaded", "full-wave"])
@pytest.mark.parametrize("case", ["plain-1", "lossy-1"])
def test_bare_and_resistive_wire_are_measured_from_a_pattern_alone(case, model):
    fit = fitted(case, model=model)
    assert (fit.verdict, fit.causes, fit.is_corrected) == ("good", (), True)
    assert_measured(fit, case)
    assert width(fit, APEX) < 0.4
    assert width(fit, ALPHA) < 0.4 * fit.parameters[ALPHA].value
    assert width(fit, ZC) < 0.08 * fit.parameters[ZC].value


@pytest.mark.parametrize("case", ["plain-1", "lossy-1"])
def test_the_closed_form_is_worse_and_its_intervals_allow_for_that(case):
    corrected, closed, truth = fitted(case), fitted(case, correction=False), truth_of(case)
    assert (closed.verdict, closed.causes) == ("approximate", ())
    assert closed.data[0].residual_rms > 1.5 * corrected.data[0].residual_rms
    for name in (ALPHA, ZC, BEST):
        errors = [abs(estimate(fit, name).value - truth[name]) for fit in (corrected, closed)]
        assert errors[1] > 2 * errors[0]
    for name in (APEX, ZC, BEST):
        assert estimate(closed, name).low < truth[name] < estimate(closed, name).high


def test_insulation_is_named_and_fitted():
    fit = fitted("insulated-1")
    assert (fit.verdict, fit.causes) == ("good", ("insulation",))
    assert fit.parameters["velocity_factor"].value == pytest.approx(
        truth_of("insulated-1")["velocity_factor"], abs=0.003
    )
    assert_measured(fit, "insulated-1")


def test_a_wrong_part_is_named_with_what_it_acts_as_and_the_advice_stays_right():
    fit = fitted("wrong-part-1")
    assert (fit.verdict, fit.causes) == ("approximate", ("load",))
    assert re.search(r"act as about 3\d Ω, not as the stated 330 Ω", " ".join(fit.warnings))
    assert fit.parameters[ZC].status == "undetermined"
    assert fit.advice[0].startswith("Use 330 Ω")
    assert_measured(fit, "wrong-part-1", (APEX, ALPHA, BEST))


def test_a_radius_that_is_not_given_is_assumed_said_once_and_allowed_for():
    stated = fitted("plain-1")
    antenna = {"arm_length": 0.8486, "end_length": 0.0819, "load": 455}
    fit = vantenna.fit(pattern=RANGES / "plain-1" / "pattern.csv", frequency=915e6, **antenna)
    assert fit.is_corrected
    assert (said(fit, "radius"), said(stated, "radius")) == (1, 0)
    assert width(fit, ZC) > 1.3 * width(stated, ZC)
    assert fit.parameters[ZC].low < truth_of("plain-1")[ZC] < fit.parameters[ZC].high


def test_a_cut_at_an_elevation_allows_for_a_ground_of_unstated_height():
    antenna = usual().problem.datasets[0].antenna
    level, raised = (antenna.known_errors(usual().values | {"elevation_deg": x}) for x in (0, 20))
    assert all(raised[name] > 1.5 * level[name] for name in ("apex_angle_deg", ZC))


def test_without_the_solver_the_closed_form_serves_with_a_note(monkeypatch):
    corrected = fitted("plain-1")
    monkeypatch.setitem(sys.modules, "momwire", None)
    fit = fitted("plain-1")
    assert not fit.is_corrected and said(fit, FALLBACK) == said(fit, "momwire") == 1
    for name in (APEX, ALPHA, ZC):
        assert width(fit, name) > 2 * width(corrected, name)
    assert fit.parameters[ZC].low < truth_of("plain-1")[ZC] < fit.parameters[ZC].high


def test_on_thick_wire_the_closed_form_serves_with_a_note():
    corrected, fit = fitted("plain-1"), fitted("plain-1", wire_radius="4 mm")
    assert not fit.is_corrected and said(fit, FALLBACK) == said(fit, "at most 0.01 λ") == 1
    for name in (APEX, ALPHA):
        assert width(fit, name) > 2 * width(corrected, name)


@pytest.mark.parametrize(
    ("key", "flags", "corrected"),
    [
        ("", [], True),
        ("", ["--no-correction"], False),
        ("[fit]\ncorrection = false\n", [], False),
        ("[fit]\ncorrection = false\n", ["--correction"], True),
    ],
)
def test_the_term_is_switched_by_flag_or_key_and_the_result_says_which(cli, key, flags, corrected):
    file = Path(shutil.copytree(RANGES / "plain-1", "case")) / "experiment.toml"
    file.write_text(file.read_text("utf-8") + key, encoding="utf-8")
    [fit] = json.loads(cli("fit", file, *flags, "--json", "--no-report").out)["fits"]
    assert fit["corrected"] is fit["settings"]["correction"] is corrected
    assert (fit["parameters"][ZC]["value"] == pytest.approx(607.5, rel=0.02)) is corrected
    assert FALLBACK not in " ".join(fit["warnings"])
