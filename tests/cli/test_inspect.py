import io
import json
from dataclasses import replace

import numpy as np
import pytest

from tests.ingest.helpers import CURRENT, LEVEL, PATTERN, rows, write
from tests.ingest.test_formats import touchstone
from tests.workflows.compare.test_overlay import current, pattern
from vantenna.cli.hints import _FLAGS, hints_from_flags
from vantenna.core.errors import InputError
from vantenna.ingest import read
from vantenna.ingest.hints import HintKeys
from vantenna.workflows.inspect.figures import save_inspection_plot
from vantenna.workflows.inspect.text import inspection_text

PLANES = "Frequency: 915 MHz\nAngle\tE\tH\n" + rows("{a}\t{v}\t{o}")


def test_json_keeps_the_contract(cli, tmp_path):
    run = cli("inspect", write(tmp_path, PLANES), "--json")
    document = json.loads(run.out)
    assert (run.code, document["format"], document["warnings"]) == (0, 1, [])
    first, second = document["measurements"]
    expected = {
        "kind": "pattern",
        "label": "E",
        "frequency_hz": 915e6,
        "points": 36,
        "peak_angle_deg": 10.0,
        "peak_level_db": LEVEL.max(),
        "first_nulls_deg": [-40.0, 60.0],
        "columns": {"angle": "Angle", "level": "E"},
        "units": {"angle": "deg", "level": "dB"},
    }
    assert {key: first[key] for key in expected} == expected
    assert first["beamwidth_deg"] == pytest.approx(42, abs=1)
    assert second["label"] == "H"


def test_text_shows_columns_assumptions_and_figures(cli, tmp_path):
    run = cli("inspect", write(tmp_path, PLANES), write(tmp_path, CURRENT, "current.csv"))
    for text in (
        "tab-separated",
        "'E' as dB",
        "has no unit",
        "2 patterns",
        "Beamwidth",
        "1 current",
    ):
        assert text in run.out


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_text_suits_a_narrow_console_of_any_code_page(tmp_path, monkeypatch, encoding):
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    stream.write(text := inspection_text(read(write(tmp_path, PLANES))))
    assert max(map(len, text.splitlines()[1:])) < 60
    assert "F/B" in text


def test_an_open_question_is_stated_but_does_not_stop_it(cli, tmp_path):
    path = write(tmp_path, rows("{a} {m}"))
    run = cli("inspect", path, "--json")
    assert run.code == 0
    assert "--level-unit power" in json.loads(run.out)["files"][0]["questions"][0]
    assert "warning:" in run.err
    for flag in ("power", "pattern=power"):
        told = json.loads(cli("inspect", path, "--json", "--level-unit", flag).out)
        assert told["warnings"] == []
        assert told["measurements"][0]["peak_level_db"] == pytest.approx(LEVEL.max() / 2)


def test_sweeps_named_one_by_one_are_read_as_a_set(cli, tmp_path):
    files = [write(tmp_path, touchstone(-abs(a - 75)), f"rx_{a}.s2p") for a in (60, 75, 90)]
    run = cli("inspect", *files, write(tmp_path, PATTERN), "--json", "--frequency", "600MHz")
    scan, plain = json.loads(run.out)["measurements"]
    assert (scan["points"], scan["peak_angle_deg"], plain["points"]) == (3, 75, 36)


def test_one_bad_file_does_not_hide_the_others(cli, tmp_path):
    run = cli("inspect", "gone.csv", write(tmp_path, PATTERN), "--json")
    assert run.code == 2
    assert "gone.csv: no such file" in run.err
    assert len(json.loads(run.out)["measurements"]) == 1


def test_a_pattern_of_zeros_gives_null_not_infinity(cli, tmp_path):
    run = cli("inspect", write(tmp_path, "angle,magnitude\n" + rows("{a},0")), "--json")
    assert json.loads(run.out)["measurements"][0]["peak_level_db"] is None


def test_titles_stay_text_in_the_terminal_and_the_plot(cli, tmp_path):
    path = write(tmp_path, "angle,$\\bad{$ \x1b[31m (dB),[b]H (dB)\n" + rows("{a},{v},{o}"))
    run = cli("inspect", path, write(tmp_path, CURRENT, "current.csv"), "--plot", "out/plot.png")
    assert run.code == 0
    assert "[b]H" in run.out and "\x1b" not in run.out
    assert (tmp_path / "out" / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_clears_its_ring_labels_and_says_what_it_raises(tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr(
        "matplotlib.figure.Figure.savefig", lambda self, *_, **__: drawn.append(self)
    )
    beam = replace(pattern(boresight=45), label="Ⓐ")
    deep = replace(current(), level_db=np.linspace(0, -90, 80))
    save_inspection_plot([read(beam), read(deep)], tmp_path / "plot.png")
    polar, _, levels, _ = drawn[0].axes
    assert abs(np.degrees(polar.texts[-1].get_position()[0]) - 45) > 15
    assert "below −50 dB" in levels.get_title()
    assert len(drawn[0].subfigs[0].legends[0].get_texts()[0].get_fontfamily()) > 1


def test_the_plot_cannot_overwrite_a_measurement(cli, tmp_path):
    path = write(tmp_path, PATTERN)
    assert cli("inspect", path, "--plot", path).code == 2
    assert path.read_text(encoding="utf-8") == PATTERN


def test_every_hint_has_a_flag():
    assert set(_FLAGS) == set(HintKeys.model_fields) - {"kind"}


def test_flags_can_address_each_file():
    hints = hints_from_flags(level_unit=["pattern=db", "current=power"], cut=["Phi=0"], sheet=None)
    assert hints == {
        "pattern": {"level_unit": "db"},
        "current": {"level_unit": "power"},
        "cut": ["Phi=0"],
    }
    with pytest.raises(InputError, match="given twice"):
        hints_from_flags(level_unit=["db", "power"])
