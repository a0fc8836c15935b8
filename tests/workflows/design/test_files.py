"""A second design in the same folder never costs the user their work."""

import tomllib
from dataclasses import replace

import pytest

from vantenna.core.units import parse_frequency, parse_impedance, parse_length
from vantenna.workflows.design import Dimensions, write_design_files

FIRST = Dimensions(433.92e6, 1.38178, 0.17272, 0.4e-3, 1.2, 330 - 20j)
SECOND = replace(FIRST, arm_length=2.0)


def arm_length(path):
    return parse_length(tomllib.loads(path.read_text("utf-8"))["antenna"]["arm_length"], "")


def test_the_experiment_holds_the_designs_values(tmp_path):
    path = write_design_files(FIRST, tmp_path).experiment
    experiment = tomllib.loads(path.read_text("utf-8"))
    assert parse_frequency(experiment["frequency"], "") == pytest.approx(FIRST.frequency)
    assert parse_impedance(experiment["antenna"].pop("load"), "") == FIRST.load
    for name, text in experiment["antenna"].items():
        assert parse_length(text, name) == pytest.approx(getattr(FIRST, name))


@pytest.mark.parametrize("newline", [b"\n", b"\r\n"])
def test_untouched_files_are_replaced(tmp_path, newline):
    path = write_design_files(FIRST, tmp_path).experiment
    path.write_bytes(newline.join(path.read_bytes().splitlines()) + newline)
    files = write_design_files(SECOND, tmp_path)
    assert (files.experiment, files.warnings) == (path, ())
    assert arm_length(path) == 2


@pytest.mark.parametrize("name", ["experiment", "deck", "nec_experiment"])
@pytest.mark.parametrize("edit", [lambda old: old.replace(b"330", b"300"), lambda _: b"\xff\xfe"])
def test_an_edited_file_is_kept_and_the_new_one_goes_beside_it(tmp_path, name, edit):
    path = getattr(write_design_files(FIRST, tmp_path), name)
    edited = edit(path.read_bytes())
    path.write_bytes(edited)
    for _ in range(2):
        files = write_design_files(SECOND, tmp_path)
        assert path.read_bytes() == edited
        assert getattr(files, name) == path.with_stem(path.stem + "-2")
        assert "has been edited" in files.warnings[0]


def test_an_experiment_that_describes_measurements_is_kept(tmp_path):
    path = write_design_files(FIRST, tmp_path).experiment
    (tmp_path / "pattern.csv").write_bytes(b"measured")
    assert not write_design_files(FIRST, tmp_path).warnings
    files = write_design_files(SECOND, tmp_path)
    assert (arm_length(path), arm_length(files.experiment)) == (FIRST.arm_length, 2)
    assert (tmp_path / "pattern.csv").read_bytes() == b"measured"


def test_a_stale_nec_output_is_pointed_out(tmp_path):
    write_design_files(FIRST, tmp_path)
    (tmp_path / "antenna.out").touch()
    assert not write_design_files(FIRST, tmp_path).warnings
    assert "Run NEC-2 again" in write_design_files(SECOND, tmp_path).warnings[0]
