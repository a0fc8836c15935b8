"""Programs written against commits 70a4009 and 878cdf1, and the files they wrote, keep working.

Everything in the folders of those names was written by that commit, from simulated data. Never
write it again.
"""

import json
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import vantenna
from tests.instruments.helpers import assert_true_to_position, range_file, simulator, table
from tests.release import surface
from vantenna.storage import load_results, to_json
from vantenna.workflows.experiment import load_experiment

FIRST, SECOND = RELEASES = [Path(__file__).with_name(name) for name in ("70a4009", "878cdf1")]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def missing(name, present):
    lists = ((release / name).read_text(encoding="utf-8").splitlines() for release in RELEASES)
    return set().union(*lists) - present


def test_python_names_and_arguments(examples):
    assert not missing("python.txt", surface.python_names(examples))


def test_commands_and_flags():
    assert not missing("flags.txt", surface.flags())


def test_json_keys(cli, examples):
    assert not missing("keys.txt", surface.printed_keys(cli, examples))


def released_lmfit_names(release):
    return json.loads((release / "lmfit-names.json").read_bytes())


@cache
def lmfit_names(examples, case):
    return set(surface.lmfit_cases(examples)[case]().lmfit.params)


@pytest.mark.parametrize("case", released_lmfit_names(SECOND))
def test_lmfit_names_of_the_second_release(examples, case):
    assert not set(released_lmfit_names(SECOND)[case]) - lmfit_names(examples, case)


@pytest.mark.parametrize("case", released_lmfit_names(FIRST))
def test_lmfit_names_of_the_first_release(examples, case):
    assert not set(released_lmfit_names(FIRST)[case]) - lmfit_names(examples, case)


def lost(stored, written, path=""):
    """The places in a stored document whose values are not in the one written from it."""
    if isinstance(stored, dict) and isinstance(written, dict):
        inner = (lost(stored[key], written.get(key, "absent"), f"{path}.{key}") for key in stored)
        return set().union(*inner)
    if isinstance(stored, list) and isinstance(written, list) and len(stored) == len(written):
        return set().union(*(lost(a, b, path) for a, b in zip(stored, written, strict=True)))
    expected = pytest.approx(stored, rel=1e-6) if isinstance(stored, float) else stored
    return set() if written == expected else {path}


@pytest.mark.parametrize("name", ["result.json", "near-result.json", "gated-result.json"])
def test_a_result_of_the_second_release_loses_nothing(name):
    written = to_json(load_results(SECOND / name))
    assert not lost(json.loads((SECOND / name).read_bytes()), json.loads(written))


@each_release
def test_a_stored_result_opens_whole_and_redraws(cli, tmp_path, release):
    stored = json.loads((release / "result.json").read_bytes())["fits"][0]
    assert cli("report", release / "result.json", "--out", "again").code == 0
    [fit] = vantenna.load_fits(tmp_path / "again" / "result.json")
    for name, estimate in stored["parameters"].items():
        assert {key: getattr(fit.parameters[name], key) for key in estimate} == estimate
    assert {name: fit.derived[name].value for name in stored["derived"]} == stored["derived"]
    for name in ("pattern", "current"):
        old = table(release / f"{name}-plotted-points.csv")
        new = table(tmp_path / "again" / f"{name}-plotted-points.csv")
        for column in old.select_dtypes("number"):
            np.testing.assert_allclose(new[column], old[column], atol=2e-3, err_msg=column)


@each_release
def test_a_finished_capture_opens(release):
    reading = vantenna.read(release / "finished.csv")
    assert reading.warnings == ()
    np.testing.assert_allclose(reading.measurements[0].level_db, -20 - np.arange(10), atol=2e-4)


@each_release
@pytest.mark.parametrize("name", ["finished.csv", "unfinished.csv"])
def test_a_capture_resumes(cli, tmp_path, release, name):
    out = Path(shutil.copy(release / name, tmp_path))
    before = out.read_bytes()
    with simulator("keysight-pna") as running:
        range_file(running, tmp_path / "range.toml", stop=90)
        run = cli("capture", "range.toml", "--out", out, "--resume")
    assert run.code == 0, run.err
    assert out.read_bytes().startswith(before)
    unrecorded = release == FIRST and name == "unfinished.csv"
    assert ("does not record the receiver's" in run.err) == unrecorded
    assert_true_to_position(table(out), range(0, 100, 10))


def test_an_export_opens_with_its_corrections_and_is_still_ours(cli, tmp_path, examples):
    [pattern] = vantenna.read(SECOND / "exported.csv").measurements
    np.testing.assert_allclose(pattern.level_db, table(SECOND / "exported.csv").gain_dbi)
    assert pattern.simulated and pattern.range.far
    assert pattern.correction("gate").details["direct_ns"] == 93.5279
    assert pattern.correction("gain").details["uncertainty_db"] == 0.1
    shutil.copy(SECOND / "exported.csv", tmp_path)
    shutil.copy(SECOND / "export-list.json", tmp_path / ".vantenna-files.json")
    assert cli("export", examples / "low-load" / "pattern.csv", "--out", "exported.csv").code == 0


@pytest.mark.parametrize("path", [FIRST / "output" / "experiment.toml", SECOND / "designed.toml"])
def test_a_designs_experiment_opens(tmp_path, examples, path):
    for name in ("pattern.csv", "current.csv"):
        shutil.copy(examples / "two-wavelength" / name, tmp_path)
    experiment = load_experiment(shutil.copy(path, tmp_path))
    assert experiment.antenna.arm_length == 1.0
    assert [dataset.frequency for dataset in experiment.datasets] == [600e6, 600e6]
