"""A second design in the same folder never costs the user their work."""

import tomllib
from pathlib import Path

import pytest

from vantenna.core.errors import InputError
from vantenna.core.units import parse_frequency, parse_impedance, parse_length
from vantenna.workflows.design import design


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr("vantenna.workflows.design.figures.save_design_figures", lambda *_: None)

    def run(arm_length=1.38178, **more):
        more |= {"wire_radius": 0.4e-3, "load": 330 - 20j, "out": tmp_path}
        return design(433.92e6, arm_length=arm_length, **more)

    return run


def experiment(result):
    return tomllib.loads(Path(result.files["experiment"]).read_text("utf-8"))


def test_the_experiment_holds_the_designs_values(write):
    result = write()
    tables = experiment(result)
    assert parse_frequency(tables["frequency"], "") == pytest.approx(433.92e6)
    assert parse_impedance(tables["antenna"].pop("load"), "") == 330 - 20j
    assert tables["antenna"].pop("apex_angle") == f"{result.apex_angle_deg:.7g} deg"
    assert set(tables["range"]) == {"distance", "pivot"}
    for name, text in (tables["antenna"] | tables["range"]).items():
        assert parse_length(text, name) == pytest.approx(getattr(result, f"{name}_m"))


def test_untouched_files_are_replaced(write):
    first, second = write(), write(2)
    assert (second.files, second.warnings) == (first.files, [])
    assert experiment(second)["antenna"]["arm_length"] == "2 m"


@pytest.mark.parametrize("name", ["experiment", "deck", "nec_experiment"])
def test_an_edited_file_is_kept_and_the_new_one_goes_beside_it(write, name):
    path = Path(write().files[name])
    path.write_bytes(b"\xff\xfe")
    for _ in range(2):
        result = write(2)
        assert path.read_bytes() == b"\xff\xfe"
        assert Path(result.files[name]) == path.with_stem(path.stem + "-2")
        assert "so it was kept" in result.warnings[0]


def test_an_experiment_that_describes_measurements_is_kept(write, tmp_path):
    first = write()
    (tmp_path / "pattern.csv").write_bytes(b"measured")
    assert not write().warnings
    lengths = [experiment(one)["antenna"]["arm_length"] for one in (write(2), write(3), first)]
    assert lengths == ["2 m", "3 m", "1.38178 m"]
    assert (tmp_path / "pattern.csv").read_bytes() == b"measured"


def test_a_users_figure_stops_the_design_before_any_work(write, tmp_path):
    (tmp_path / "design-curves.png").write_bytes(b"mine")
    with pytest.raises(InputError, match=r"design-curves\.png"):
        write(band="400:500MHz", progress=pytest.fail)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"mine"]


def test_a_stale_nec_output_is_pointed_out(write, tmp_path):
    write()
    (tmp_path / "antenna.out").touch()
    assert not write().warnings
    assert "Run NEC-2 again" in write(2).warnings[0]
