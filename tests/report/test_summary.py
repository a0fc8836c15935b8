"""The summary in full, as --verbose prints it."""

import io
import re
import sys
from collections import Counter
from dataclasses import replace
from functools import partial

import pytest

from tests.report.helpers import (
    NEEDS_LOAD,
    estimate,
    make_arm,
    make_fit,
    pattern_data,
    poor_fit,
    results_of,
    sweep_fits,
    with_levels,
)
from vantenna.core.measurement import Correction
from vantenna.core.range import Range
from vantenna.core.result import Estimate, Failure, note_warning
from vantenna.report import summary

summary_text = partial(summary.summary_text, verbose=True)
print_summary = partial(summary.print_summary, verbose=True)


def row(text, start):
    """The one line that starts so, with its spacing evened out."""
    (line,) = (line for line in text.splitlines() if line.strip().startswith(start))
    return " ".join(line.split())


def flowed(text):
    return " ".join(text.split())


def test_the_verdict_comes_first_and_each_parameter_is_beside_its_theory():
    text = summary_text(results_of(make_fit()))
    assert text.startswith("Verdict: APPROXIMATE.\nA small systematic residual remains.")
    for neighbours in (
        "Apex angle Δ 72.21° 71.63 to 72.79 optimum by Eq. 13 69.2°",
        "1.02 dB/λ 0.91 to 1.13 per metre 0.235 Np/m 0.210 to 0.261 α/β 0.0187",
        "674 Ω 633 to 716 reactance −90 Ω −128 to −52 Z_C by Eq. 5 931 Ω",
        "Best resistor, each arm 340 Ω 319 to 361",
        "Change each resistor from 465 Ω to 330 Ω.",
        "The pattern is asymmetric by 1.2 dB.",
    ):
        assert neighbours in flowed(text)
    assert max(map(len, text.splitlines())) < 80


def test_an_undetermined_quantity_has_a_note_and_no_number():
    unknown = Estimate(note=NEEDS_LOAD)
    fit = make_fit(parameters={"zc_ohm": unknown}, derived={"best_load_ohm": unknown})
    text = summary_text(results_of(fit))
    assert text.startswith("Verdict: APPROXIMATE. Undetermined: Z_C.")
    assert row(text, "Impedance") == "Impedance Z_C, real part undetermined [1]"
    assert row(text, "Best resistor") == "Best resistor, each arm undetermined [1]"
    assert row(text, "[1]") == f"[1] {NEEDS_LOAD}"


def test_fixed_bounded_further_and_unknown_parameters():
    parameters = {
        "arm_length_m": Estimate(0.99931, status="fixed"),
        "alpha_db_per_wavelength": Estimate(0.0, 0.1, 0.0, 0.2, "at_bound", "α cannot be less."),
        "boresight_2_deg": estimate(100.0, 0.25),
        "droop_mm": estimate(3.14159, 0.2),
    }
    text = summary_text(results_of(make_fit(parameters=parameters)))
    assert row(text, "Arm length") == "Arm length h 0.99931 m fixed"
    assert row(text, "Attenuation").endswith("0.00 to 0.20 at bound [1]")
    assert row(text, "Boresight, pattern 2").endswith("100.00° 99.75 to 100.25")
    assert row(text, "droop_mm") == "droop_mm 3.14 2.94 to 3.34"


def test_a_poor_fit_says_not_to_use_it_and_names_no_resistor():
    text = summary_text(results_of(poor_fit()))
    assert text.startswith("Verdict: POOR. Do not use these figures")
    assert "An arm length of 2.54 m would fit." in text
    assert "resistor" not in text and "E24" not in text


def test_readings_left_out_assumptions_and_simulation_are_told():
    data = with_levels(pattern_data(simulated=True), {}, set_aside=[1, 2, 3], clipped=[7])
    text = flowed(summary_text(results_of(make_fit(data, end_length_assumed=True))))
    assert "120 readings, 3 set aside, 1 at the receiver's floor" in text
    assert "end section assumed to be λ/4" in text
    assert "simulated data" in text


def test_a_sweep_is_one_table_by_rising_frequency():
    text = summary_text(results_of(*reversed(sweep_fits(9))), 90)
    assert text.startswith("Verdicts: 1 POOR, 6 APPROXIMATE, 2 GOOD.")
    rows = [
        " ".join(line.split())
        for line in text.splitlines()
        if re.match(r"\S+ +\d+ MHz ", line) and line[:2] != "At"
    ]
    assert [line.split()[1] for line in rows] == [str(f) for f in range(400, 801, 50)]
    assert rows[0] == (
        "approx. 400 MHz 72.20 ± 0.50 1.02 ± 0.11 674 ± 41 400 ± 25 0.17 ± 0.03 0.13 ± 0.03"
    )
    assert rows[1] == "POOR 450 MHz do not use"
    assert " ? ? " in rows[2]
    assert f"At 500 MHz: {NEEDS_LOAD}" in text
    assert flowed(text).count("asymmetric") == 1
    assert "Advice for 650 MHz alone" in text and "runs from 300 to 400 Ω" in text


def test_the_same_experiment_twice_is_not_a_sweep():
    text = summary_text(results_of(make_fit(), make_fit(model="eq21")))
    assert text.count("Verdict: APPROXIMATE") == 2


def test_several_experiments_open_with_every_verdict_and_failure():
    failure = Failure("c.toml", "c.csv: no such file.")
    fits = make_fit(source="a.toml"), poor_fit(source="b.toml")
    head = flowed(summary_text(results_of(*fits, failures=(failure,))).split("-----")[0])
    assert head.startswith(
        "Verdicts: 1 POOR, 1 APPROXIMATE, 1 NOT FITTED. Not fitted: c.toml: c.csv"
    )
    assert "a approx. 465 72.21 ± 0.58" in head and "b POOR 465 do not use" in head


def test_users_text_cannot_drive_the_terminal():
    text = summary_text(results_of(make_fit(source="\x1b[2J[bold]a\nVerdict: GOOD\udcff")))
    assert "?[2J[bold]a Verdict: GOOD?" in text


def test_it_prints_to_a_stream_without_greek(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", stream)
    print_summary(results_of(make_fit()))
    stream.seek(0)
    text = stream.read()
    assert "Attenuation alpha 1.02 dB/lambda" in flowed(text) and text.isascii() and "?" not in text
    ends = [line.index(" to ") for line in text.splitlines() if line.startswith("  Atten")]
    assert ends == [text.splitlines()[4].index("95 %") + len("0.91")]


@pytest.mark.parametrize("symbols", [True, False])
@pytest.mark.parametrize("width", [49, 59, 79])
def test_a_narrow_terminal_loses_no_number(width, symbols):
    for fits in ([make_fit()], sweep_fits(9)):
        text, wide = (summary_text(results_of(*fits), one, symbols=symbols) for one in (width, 200))
        assert max(map(len, text.splitlines())) <= width
        assert not Counter(re.findall(r"\d+", wide)) - Counter(re.findall(r"\d+", text))


def test_the_terminals_width_is_followed(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "60")
    print_summary(results_of(*sweep_fits(9)))
    assert 50 < max(map(len, capsys.readouterr().out.splitlines())) < 60


def test_a_sweep_gives_one_resistor_and_the_reflection_with_it():
    text = flowed(summary_text(results_of(*sweep_fits(9))))
    assert "One resistor for the whole band: 360 Ω" in text
    assert "With it, |Γ| runs from 0.05 at 600 MHz to 0.13 at 800 MHz." in text


def test_a_fitted_arm_length_is_told_from_the_stated_one():
    text = summary_text(results_of(make_fit(parameters={"arm_length_m": estimate(1.02, 0.004)})))
    assert "Arm length h 1.0200 m 1.0160 to 1.0240 as stated 1 m" in flowed(text)
    assert "Antenna as stated: arm 1 m" in text


def test_causes_range_corrections_and_budget_are_told():
    stated = Range(distance=6.0, tolerances={"distance": 0.05})
    data = pattern_data(range=stated, corrections=(Correction("gate", "Gated to 6 ns."),))
    apex = replace(
        estimate(72.2, 0.58), budget={"load": 0.001, "noise": 0.1, "model": 0.5, "arm_length": 0.27}
    )
    parameters = {"apex_angle_deg": apex, "pivot_m": estimate(0.4, 0.12)}
    text = flowed(summary_text(results_of(make_fit(data, parameters=parameters, causes=("echo",)))))
    assert "Cause found: echo (a second path)." in text and "Gated to 6 ns." in text
    assert "Range: distance 6 m ± 50 mm, pivot 0.40" in text and "(fitted)" in text
    assert "Δ (°): noise ±0.10, model ±0.50, arm length ±0.27" in text


def test_an_open_ended_v_has_no_rows_about_resistors():
    data = replace(pattern_data(arm=make_arm(end_length=0.0)), load=None)
    text = summary_text(results_of(make_fit(data, advice=())))
    assert "open ends" in text and "Best apex angle" in text
    assert not any(words in text for words in ("resistor", "E24", "Eq. 5"))


def test_each_range_has_its_own_numbers_and_a_misstated_distance_is_shown_as_such():
    near, far = (pattern_data(range=Range(distance=metres)) for metres in (6.0, 9.0))
    fitted = {"distance_m": Estimate(6.0, status="fixed"), "distance_2_m": estimate(4.0, 1.0)}
    fitted |= {"echo_level_db": estimate(-20, 2), "echo_level_2_db": estimate(-25, 2)}
    text = flowed(summary_text(results_of(make_fit(near, near, far, parameters=fitted))))
    assert "Range: distance 6 m; distance 4.0 m (fitted; stated 9 m); echo −20.0 dB" in text
    assert "Echo 2 −25.0 dB" in text


def test_only_a_warning_that_is_a_notes_own_is_left_out():
    unknown = Estimate(note=NEEDS_LOAD)
    warnings = (note_warning("zc_ohm", unknown), f"Something else. {NEEDS_LOAD}")
    text = summary_text(results_of(make_fit(parameters={"zc_ohm": unknown}, warnings=warnings)))
    assert "Something else." in text and "is undetermined." not in text
