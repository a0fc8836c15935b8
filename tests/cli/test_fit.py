import json
import os
import re
import shutil
import subprocess
import sys
from typing import get_args

import pytest

from tests.helpers import nearly
from vantenna.core.experiment import Model

FLAGS = ["--frequency", "600MHz", "--arm-length", "999.31mm", "--load", "465ohm"]


@pytest.fixture
def folder(examples, tmp_path):
    return shutil.copytree(examples / "two-wavelength", tmp_path / "antenna")


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_one_command_gives_the_parameters_and_the_figures(cli, folder, tmp_path):
    run = cli("fit", folder / "experiment.toml")
    assert run.code == 0
    assert run.out.startswith("Verdict: GOOD") and run.out.endswith("\n")
    assert "dB/λ" in run.out and len((run.out + run.err).splitlines()) <= 30
    full = cli("fit", folder / "experiment.toml", "--verbose", "--no-report").out
    assert all(word in full and word not in run.out for word in ("Np/m", "α/β", "Eq. 5"))
    for name in ("result.json", "report.html", "pattern.png", "current.png"):
        assert (tmp_path / "vantenna-report" / name).stat().st_size > 1000


def test_flags_give_the_same_fit_as_the_file(cli, folder, tmp_path):
    data = ["--pattern", folder / "pattern.csv", "--current", folder / "current.csv"]
    more = ["--end-length", "124.91mm", "--wire-radius", "0.4997mm"]
    by_file, by_flags = (
        strict_json(cli("fit", *given, "--json", "--no-report").out)["fits"][0]
        for given in ([folder / "experiment.toml"], [*data, *FLAGS, *more])
    )
    for key in ("parameters", "derived"):
        assert by_file[key] == nearly(by_flags[key], rel=1e-4, abs=1e-5)
    assert not (tmp_path / "vantenna-report").exists()


def test_json_has_nulls_and_warnings_go_to_standard_error(cli, folder):
    run = cli("fit", "--current", folder / "current.csv", *FLAGS, "--json", "--no-report")
    [fit] = strict_json(run.out)["fits"]
    assert fit["parameters"]["apex_angle_deg"]["value"] is None
    assert fit["parameters"]["apex_angle_deg"]["status"] == "undetermined"
    assert "assumed to be a quarter wavelength" in run.err


def test_fix_bound_and_free(cli, folder):
    settings = ["--fix", "apex_angle_deg=72", "--bound", "zc_ohm=400:640", "--free", "arm_length_m"]
    run = cli("fit", folder / "experiment.toml", *settings, "--json", "--no-report")
    parameters = strict_json(run.out)["fits"][0]["parameters"]
    statuses = [parameters[name]["status"] for name in ("apex_angle_deg", "zc_ohm", "arm_length_m")]
    assert statuses == ["fixed", "at_bound", "fitted"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_experiment_does_not_lose_the_others(cli, examples, jobs):
    good = [examples / name / "experiment.toml" for name in ("long-arms", "wide-apex")]
    run = cli("fit", good[0], "missing.toml", good[1], "--json", "--no-report", "--jobs", jobs)
    result = strict_json(run.out)
    angles = [fit["parameters"]["apex_angle_deg"]["value"] for fit in result["fits"]]
    assert angles == pytest.approx([41, 118], abs=0.5)
    assert run.code == 2 and "missing.toml" in run.err
    assert result["errors"][0]["source"] == "missing.toml"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "Nothing to fit"),
        (["--pattern", "absent.csv", *FLAGS], "absent.csv"),
        (["--pattern", "cell.csv", *FLAGS], "line 41"),
        (["--pattern", "few.csv", *FLAGS], "Too few points"),
        (["antenna/experiment.toml", "--arm-length", "1"], "no unit"),
        (["antenna/experiment.toml", "--frequency", "-600MHz"], "positive"),
        (["antenna/experiment.toml", "--arm-length", "0.5m"], "beyond"),
        (["antenna/experiment.toml", "--fix", "apex_angle_deg"], "apex_angle_deg=72"),
        (["antenna/experiment.toml", "--jobs", "0"], "--jobs"),
        (["antenna/experiment.toml", "--require", "apex_angle_deg=70"], "apex_angle_deg=70:74"),
        (["antenna/experiment.toml"] * 2 + ["--require", "apex=70:74"], "'apex_angle_deg'?"),
        (["antenna/experiment.toml", *["--require", "zc_ohm=1:2"] * 2], "twice"),
        (["--pattern", "antenna/pattern.csv", *FLAGS, "--arm-length", "1e-300m"], "too small"),
        (["--pattern", "antenna/pattern.csv", *FLAGS, "--arm-length", "1e-9m"], "--arm-length"),
        (["--pattern", "antenna/pattern.csv", *FLAGS, "--end-length", "1e20m"], "--end-length"),
        (["--pattern", "antenna/pattern.csv", *FLAGS, "--pivot", "-1e20m"], "--pivot"),
        (["--pattern", "antenna/pattern.csv", *FLAGS, "--frequency", "600Hz"], "at 600 Hz"),
        (["--pattern", "antenna/pattern.csv", *FLAGS, "--frequency", "1e20GHz"], "no antenna"),
        (["--pattern", "antenna/pattern.csv", *FLAGS, "--load", "1e25ohm"], "no resistor"),
        (["--pattern", "antenna/pattern.csv", *FLAGS, "--load-capacitance", "1F"], "0.08 pF"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(cli, folder, tmp_path, arguments, cause):
    lines = (folder / "pattern.csv").read_text(encoding="utf-8").splitlines()
    (tmp_path / "few.csv").write_text("\n".join(lines[:8]), encoding="utf-8")
    lines[40] = "-141.40,oops"
    (tmp_path / "cell.csv").write_text("\n".join(lines), encoding="utf-8")
    run = cli("fit", *arguments)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err and run.err.count("error:") == 1


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "vantenna", "--help"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"lmfit", "pandas", "matplotlib", "scipy", "pyvisa", "pint"}


def test_help_starts_with_what_a_beginner_needs_and_cuts_nothing_short(cli):
    text = cli("fit", "--help").out
    first = text.partition("To start with:")[2].partition("\n\n")[0]
    flags = ["--pattern", "--current", "--s11", "--shorted", "--frequency", "--arm-length"]
    flags += ["--load", "--help"]
    assert re.findall(r"--[a-z1-]+", first) == flags
    assert all(model in text for model in get_args(Model)) and "--encoding" in text
    assert "Path" not in text
    assert "..." not in cli("--help").out.partition("Commands:")[2]


def test_a_cp1252_console_gets_every_symbol_spelled_out(folder):
    command = [sys.executable, "-m", "vantenna", "fit", folder / "experiment.toml"]
    run = subprocess.run(
        [*command, "--load=1λ"],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert run.returncode == 2 and run.stderr.isascii() and b"lambda" in run.stderr


def test_a_report_that_cannot_be_written_does_not_lose_the_summary(cli, folder, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("vantenna.cli.fitting_run.write_report", full_disk)
    run = cli("fit", folder / "experiment.toml")
    assert run.code == 1 and run.out.startswith("Verdict") and "No space" in run.err
