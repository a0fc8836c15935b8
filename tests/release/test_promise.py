"""Programs written against commit 70a4009, and the files that it wrote, keep working.

Everything in the folder of that name was written by that commit. Never write it again.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import vantenna
from tests.instruments.helpers import assert_true_to_position, range_file, simulator, table
from tests.release import surface

RELEASED = Path(__file__).with_name("70a4009")


def missing(name, present):
    return set((RELEASED / name).read_text(encoding="utf-8").splitlines()) - present


def test_python_names_and_arguments(examples):
    assert not missing("python.txt", surface.python_names(examples))


def test_commands_and_flags():
    assert not missing("flags.txt", surface.flags())


def test_json_keys(cli, examples):
    assert not missing("keys.txt", surface.printed_keys(cli, examples))


def test_a_stored_result_opens_whole_and_redraws(cli, tmp_path):
    stored = json.loads((RELEASED / "result.json").read_bytes())["fits"][0]
    assert cli("report", RELEASED / "result.json", "--out", "again").code == 0
    [fit] = vantenna.load_fits(tmp_path / "again" / "result.json")
    for name, estimate in stored["parameters"].items():
        assert {key: getattr(fit.parameters[name], key) for key in estimate} == estimate
    assert {name: fit.derived[name].value for name in stored["derived"]} == stored["derived"]
    for name in ("pattern", "current"):
        old = table(RELEASED / f"{name}-plotted-points.csv")
        new = table(tmp_path / "again" / f"{name}-plotted-points.csv")
        for column in old.select_dtypes("number"):
            np.testing.assert_allclose(new[column], old[column], atol=2e-3, err_msg=column)


def test_a_finished_capture_opens():
    reading = vantenna.read(RELEASED / "finished.csv")
    assert reading.warnings == ()
    np.testing.assert_allclose(reading.measurements[0].level_db, -20 - np.arange(10), atol=2e-4)


@pytest.mark.parametrize("name", ["finished.csv", "unfinished.csv"])
def test_a_capture_resumes(cli, tmp_path, name):
    out = Path(shutil.copy(RELEASED / name, tmp_path))
    before = out.read_bytes()
    with simulator("keysight-pna") as running:
        range_file(running, tmp_path / "range.toml", stop=90)
        run = cli("capture", "range.toml", "--out", out, "--resume")
    assert run.code == 0, run.err
    assert out.read_bytes().startswith(before)
    assert ("does not record the receiver's" in run.err) == (name == "unfinished.csv")
    assert_true_to_position(table(out), range(0, 100, 10))
