import json
import math
import shutil

import pytest

import vantenna
from tests.report.helpers import estimate, make_fit, pattern_data, poor_fit
from vantenna.core.result import Estimate
from vantenna.models.registry import DECLARED
from vantenna.workflows.requirements import judged, read_requirements

DATA = pattern_data()


def outcome(fit, **table):
    [requirement] = judged([fit], read_requirements(table, "here"))[0].requirements
    return requirement.outcome


@pytest.mark.parametrize(
    ("found", "limits", "expected"),
    [
        (estimate(72, 1), (70, 74), "pass"),
        (estimate(72, 1), (71, 73), "pass"),
        (estimate(72, 1), (71.5, 74), "undecided"),
        (estimate(72, 1), (72.5, 74), "undecided"),
        (estimate(72, 1), (71.9, 72.1), "undecided"),
        (estimate(72, 1), (73.1, 74), "fail"),
        (estimate(72, 1), (None, 70), "fail"),
        (estimate(72, 1), (430, 434), "fail"),
        (estimate(72, 1), (70, math.inf), "pass"),
        (Estimate(72, 1, 71, None, "fitted"), (70, 74), "undecided"),
        (Estimate(72, 1, 71, None, "fitted"), (70, None), "pass"),
        (Estimate(72, status="fixed"), (70, 74), "undecided"),
        (Estimate(), (0, 180), "undecided"),
    ],
)
def test_the_whole_interval_decides(found, limits, expected):
    fit = make_fit(DATA, parameters={"apex_angle_deg": found})
    assert outcome(fit, apex_angle_deg=limits) == expected


def test_derived_values_absent_ones_and_angles_that_go_round():
    fit = make_fit(DATA, parameters={"boresight_deg": estimate(359.5, 0.2)})
    assert outcome(fit, reflection_magnitude=(0, 0.1)) == "fail"
    assert outcome(fit, optimum_apex_angle_deg=(69, 70)) == "pass"
    assert outcome(fit, gain_dbi=(0, 99)) == outcome(fit, boresight_2_deg=(0, 9)) == "undecided"
    assert outcome(fit, boresight_deg=(-2, 2)) == "pass"


def test_a_poor_fit_passes_nothing_and_a_better_verdict_will_do():
    assert outcome(poor_fit(DATA), apex_angle_deg=(0, 180)) == "undecided"
    fits = [make_fit(DATA, verdict=verdict) for verdict in ("good", "approximate", "poor")]
    assert [outcome(fit, verdict="good") for fit in fits] == ["pass", "fail", "fail"]
    assert [outcome(fit, verdict="approximate") for fit in fits] == ["pass", "pass", "fail"]


def test_every_name_in_a_result_can_be_required(example):
    fit = vantenna.fit(example, require={"zc_ohm": (1, None)})
    assert [one.outcome for one in fit.requirements] == ["pass"]
    names = [*fit.parameters, *fit.derived, *(n for n, one in DECLARED.items() if one.label)]
    assert len(read_requirements(dict.fromkeys(names, (0, 1)), "here")) == len(set(names))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"apex_angle": [70, 74]}, "Did you mean 'apex_angle_deg'"),
        ({"zc_ohm": [900, 400]}, "Swap"),
        ({"zc_ohm": 600}, r"\[low, high\]"),
        ({"zc_ohm": ["400 ohm", 900]}, r"\[low, high\]"),
        ({"zc_ohm": [math.nan, 900]}, r"\[low, high\]"),
        ({"zc_ohm": [None, math.inf]}, "no limit"),
        ({"verdict": "fine"}, "approximate"),
    ],
)
def test_a_bad_requirement_is_refused_before_any_data_are_read(table, message):
    with pytest.raises(vantenna.InputError, match=message):
        vantenna.fit(pattern="absent.csv", arm_length=1.0, require=table)


def test_the_exit_status_and_the_stored_outcomes(cli, example, tmp_path):
    path = shutil.copytree(example.parent, tmp_path / "unit") / "experiment.toml"
    with path.open("a", encoding="utf-8") as file:
        file.write('\n[require]\napex_angle_deg = [68, 76]\nverdict = "approximate"\n')
    assert cli("fit", path, "--no-report").code == 0
    run = cli("fit", path, "--require", "zc_ohm=:100", "--no-report", "--json")
    assert run.code == 3
    assert json.loads(run.out)["fits"][0]["requirements"] == [
        {"name": "apex_angle_deg", "low": 68, "high": 76, "outcome": "pass"},
        {"name": "verdict", "low": "approximate", "high": None, "outcome": "pass"},
        {"name": "zc_ohm", "low": None, "high": 100, "outcome": "fail"},
    ]
    (tmp_path / "saved.json").write_text(run.out, encoding="ascii")
    assert vantenna.load_fits("saved.json")[0].requirements[2].outcome == "fail"
    assert cli("fit", path, "absent.toml", "--require", "zc_ohm=:100", "--no-report").code == 2


def test_a_joint_fit_has_the_titles_and_requirements_of_all_its_experiments(examples, tmp_path):
    paths = []
    for name, table in (("low-load", ""), ("high-load", "[require]\nzc_ohm = [1, 2]\n")):
        path = shutil.copytree(examples / name, tmp_path / name) / "experiment.toml"
        path.write_text(f'title = "{name}"\n{path.read_text("utf-8")}\n{table}', "utf-8")
        paths.append(path)
    [fit] = vantenna.fit_all(*paths, joint=True)
    assert fit.about.title == "low-load + high-load"
    assert [one.outcome for one in fit.requirements] == ["fail"]
