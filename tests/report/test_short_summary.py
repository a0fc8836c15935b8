"""The summary that fits on a screen."""

import re
from dataclasses import replace
from itertools import islice, product

import pytest

from tests.report.helpers import (
    NEEDS_LOAD,
    estimate,
    joint_fit,
    make_fit,
    pattern_data,
    poor_fit,
    results_of,
    sweep_fits,
    unit_fits,
)
from vantenna.core.experiment import About
from vantenna.core.measurement import Correction, SourceFile
from vantenna.core.requirement import Requirement
from vantenna.core.result import Estimate, Failure, note_warning
from vantenna.report import batch, describe, summary_text
from vantenna.report.method import method_text

DATA = pattern_data()
SWEEP = sweep_fits(41)
REMEDY = "Check the cables, the connectors and all else that could be at fault, and measure again."


def warnings(count):
    words = ("".join(letters) for letters in islice(product("abcdefgh", repeat=2), count))
    return tuple(f"Topic_{word} is in doubt. For {word}: {REMEDY}" for word in words)


def flowed(*fits, **options):
    return " ".join(summary_text(results_of(*fits), **options).split())


def test_one_fit_has_its_verdict_main_values_advice_and_warnings():
    text = flowed(make_fit(DATA))
    parts = ["Verdict: APPROXIMATE", "72.21° 71.63 to 72.79", "1.02 dB/λ 0.91 to 1.13"]
    parts += ["674 Ω 633 to 716", "from 465 Ω to 330 Ω.", "asymmetric by 1.2 dB.", "--verbose"]
    places = [text.index(part) for part in parts]
    assert places == sorted(places) and "Eq. 5" not in text and "…" not in text


@pytest.mark.parametrize(("width", "symbols"), [(79, True), (49, False)])
@pytest.mark.parametrize("fits", [[make_fit(DATA)], [poor_fit(DATA)], [joint_fit()], SWEEP])
def test_whatever_there_is_to_say_fits_and_the_rest_is_counted(fits, width, symbols):
    changes = {
        "warnings": warnings(60),
        "advice": (REMEDY * 9,) * 3,
        "verdict_reason": f"{REMEDY} " * 30,
        "about": About(title="Long " * 200),
        "requirements": tuple(Requirement("zc_ohm", 0, i, "fail") for i in range(20)),
    }
    results = results_of(*(replace(fit, **changes) for fit in fits))
    text = summary_text(results, width, symbols=symbols)
    assert len(text.splitlines()) < 30 and "Requirements: FAIL" in text
    more = re.search(r"(\d+)\smore\swarnings", text)
    # The sweep also has one value undetermined, and one at a bound.
    total = 62 if fits is SWEEP else 60
    assert int(more[1]) + text.count("Topic_") == total and "Topic_" in text


@pytest.mark.parametrize("fits", [[make_fit(DATA)], SWEEP])
def test_warnings_are_shortened_before_any_is_left_out(fits):
    text = flowed(*(replace(fit, warnings=warnings(8)) for fit in fits))
    assert text.count("is in doubt.") == 8 and "more warning" not in text


def test_a_note_is_given_once_and_only_for_a_value_that_is_shown():
    unknown, aside = Estimate(note=NEEDS_LOAD), Estimate(note="Use a third resistor.")
    fit = make_fit(
        DATA,
        parameters={"zc_ohm": unknown, "zt_ohm": aside},
        warnings=(note_warning("zc_ohm", unknown), note_warning("zt_ohm", aside)),
        advice=(f"No resistor can be advised. {NEEDS_LOAD}",),
    )
    text = flowed(fit)
    assert text.count(NEEDS_LOAD) == 1 and "third resistor" not in text and "1 more" in text


def test_a_poor_fit_has_its_cause_and_no_table():
    for fits in ([poor_fit(DATA)], [poor_fit(DATA, frequency_hz=f) for f in (5e8, 6e8)]):
        text = flowed(*fits)
        assert "An arm length of 2.54 m would fit." in text
        assert "72.2" not in text and "95 %" not in text


def test_a_long_sweep_shows_its_ends_and_its_poor_fit_and_says_how_many_rows():
    lines = summary_text(results_of(*SWEEP)).splitlines()
    rows = [line.split()[:2] for line in lines if re.match(r"\S+ +\d+ MHz ", line)]
    assert rows[0][1] == "400" and rows[-1][1] == "800" and ["POOR", "410"] in rows
    assert f"{len(rows)} of 41 rows shown" in " ".join(lines)


def test_a_batch_has_one_line_for_each_unit():
    text = summary_text(results_of(*unit_fits(40)))
    rows = [" ".join(line.split()) for line in text.splitlines() if line.startswith("unit")]
    assert len(rows) == 40 and len(text.splitlines()) < 65 and text.count("asymmetric") == 1
    assert rows[3].replace(" ± ", "±").startswith("unit3 approx. FAIL 403 78.20±0.50 1.02±0.11")
    assert rows[5] == "unit5 POOR pass 405 do not use dimensions"
    assert "Requirements: FAIL (1 fail, 39 pass)." in text


def test_a_batch_names_its_one_survivor_and_keeps_different_warnings_apart():
    first, second = unit_fits(2)
    text = summary_text(results_of(first, failures=(Failure("c.toml", "No such file."),)))
    assert "\nunit0 " in text and "Not fitted: c.toml: No such file." in text
    text = flowed(
        replace(first, warnings=("The arm is odd: check its unit.",)),
        replace(second, warnings=("The wire is odd: check its unit.",)),
    )
    assert "unit0: The arm is odd" in text and "unit1: The wire is odd" in text


@pytest.mark.parametrize(
    ("sources", "names"),
    [
        (["a/x/v.toml", "b\\x\\v.toml"], ["a", "b"]),
        (["/lot/a/experiment.toml", "b.toml"], ["a", "b"]),
        (["may/a.toml", "june/a.toml", "june/b.toml"], ["may/a", "june/a", "june/b"]),
        (["a.toml", "a.toml"], ["a #1", "a #2"]),
    ],
)
def test_units_are_named_by_what_tells_them_apart(sources, names):
    assert batch.unit_names([[make_fit(DATA, source=source)] for source in sources]) == names


def test_a_joint_fit_gives_the_reflection_with_each_resistor():
    fit = joint_fit()
    for verbose in (False, True):
        text = flowed(fit, verbose=verbose)
        for data in fit.data[1:]:
            assert f"with {data.load:g} Ω ≈{abs(data.arm.reflection):.2f}" in text
    assert "≈" not in flowed(joint_fit(derived={"reflection_magnitude": Estimate()}))


def test_a_joint_fit_says_once_what_was_done_to_each_file():
    def gated(data, ns):
        gate = Correction("gate", f"Gated to {ns} ns.", {"start_ns": 1.0, "stop_ns": ns})
        return replace(data, measurement=replace(data.measurement, corrections=(gate,)))

    said = tuple(f"{name}: left out 30 gated patterns." for name in ("a.csv", "b.csv"))
    fit = make_fit(gated(DATA, 6.0), gated(DATA, 7.0), warnings=said)
    text = flowed(fit, verbose=True)
    assert text.count("Gated to") == 1 and "a.csv, b.csv: left out 30" in text
    assert method_text([fit], {}).count("time gate") == 1


def test_a_scan_is_named_by_its_folder_and_not_by_its_first_file():
    files = tuple(SourceFile(f"roof\\az_{angle:03}.s2p", "") for angle in range(0, 90, 10))
    scan = replace(DATA, measurement=replace(DATA.measurement, files=files))
    assert describe.data_name(scan) == "roof/az_*.s2p (9 files)"


def test_a_sweep_has_one_column_for_each_resistor_and_tells_its_frequencies_apart():
    derived = {"band_load_e24_ohm": Estimate(465.0, status="fixed")}
    derived |= {"reflection_at_band_load": estimate(0.17, 0.03)}
    fits = [make_fit(DATA, derived=derived, frequency_hz=2e9 + step) for step in (0, 100)]
    table = batch.table([fits])
    assert [column.unit for column in table.columns if column.symbol == "|Γ|"] == ["465 Ω"]
    assert table.rows[0].cells[-1] == "0.17 ± 0.03"
    assert [row.frequency for row in table.rows] == ["2 GHz", "2.0000001 GHz"]
