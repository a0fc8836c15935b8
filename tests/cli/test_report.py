import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.report.helpers import make_fit, pattern_data, results_of
from vantenna.report import write_report
from vantenna.storage import to_json

FROZEN = Path(__file__).parents[1] / "storage" / "result-format-1.json"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_redrawing_in_place_keeps_measurements_and_keys_it_does_not_know(cli):
    write_report(results_of(make_fit(pattern_data())), "bench")
    Path("bench/pattern.csv").write_bytes(b"angle,level\n")
    document = json.loads(Path("bench/result.json").read_bytes()) | {"operator": "night shift"}
    Path("bench/result.json").write_bytes(json.dumps(document).encode())
    before = contents("bench")
    assert cli("report", "bench", "--linear").code == 0
    changed = {name for name, content in contents("bench").items() if content != before[name]}
    assert changed == {
        "pattern.png",
        "pattern.pdf",
        "pattern.svg",
        "report.html",
        "report-files.json",
    }


def test_the_first_releases_result_is_drawn_beside_itself(cli):
    shutil.copy(FROZEN, "roof.json")
    assert cli("report", "roof.json").code == 0
    assert {"pattern.png", "current.pdf", "report.html"} <= set(contents("roof-report"))


def test_another_programs_result_json_is_not_overwritten(cli):
    Path("saved.json").write_text(to_json(results_of()), encoding="ascii")
    Path("result.json").write_bytes(b'{"mine": 1}')
    run = cli("report", "saved.json", "--out", ".")
    assert run.code == 2 and "result.json: the report would overwrite" in run.err
    assert contents(".").keys() == {"saved.json", "result.json"}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent.json", "absent.json: No such file"),
        ("pattern.csv", "pattern.csv: this is not JSON"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, name, message):
    Path("pattern.csv").write_bytes(b"angle,level\n")
    run = cli("report", name)
    assert (run.code, run.out) == (2, "")
    assert message in run.err and len(run.err.splitlines()) == 1


def test_a_real_fit_is_redrawn_from_its_json_as_it_was(cli, examples):
    experiment = examples / "two-wavelength" / "experiment.toml"
    fitted = cli("fit", experiment, "--json", "--out", "first")
    assert json.loads(fitted.out) == json.loads(Path("first/result.json").read_bytes())
    Path("second").mkdir()
    shutil.copy("first/result.json", "second")
    run = cli("report", "second/result.json")
    assert run.code == 0 and run.out.startswith("Verdict: ") and "report.html" in run.err
    first, second = contents("first"), contents("second")
    assert second.keys() == first.keys()
    for name in first:
        if name.endswith(".csv"):
            tables = (pd.read_csv(Path(folder, name)) for folder in ("first", "second"))
            pd.testing.assert_frame_equal(*tables, rtol=1e-9, atol=1e-9)
        elif name.endswith((".png", ".html", ".tex")):
            assert second[name] == first[name], name
    (fit,) = json.loads(fitted.out)["fits"]
    page = Path("second/report.html").read_text(encoding="utf-8")
    manual = (examples.parent / "docs" / "results.md").read_text(encoding="utf-8")
    for name in (*fit["parameters"], *fit["derived"]):
        assert f"`{name}`" in manual
        assert f'<th scope="row">{name}' not in page


def test_a_file_in_the_way_is_found_before_the_fit(cli, examples):
    Path("pattern.png").write_bytes(b"a photograph")
    run = cli("fit", examples / "two-wavelength" / "experiment.toml", "--out", ".")
    assert (run.code, run.out) == (2, "") and "pattern.png: the report would overwrite" in run.err
