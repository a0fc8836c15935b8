"""`inspect` and `export` of S11."""

import json

import numpy as np
import pytest

from tests.ingest.helpers import write
from tests.ingest.test_s11 import HERTZ, OHMS, S11, WITHOUT_PHASE, assert_is_s11, s1p, s2p
from vantenna import read
from vantenna.core.experiment import Antenna
from vantenna.report import style
from vantenna.workflows.inspect.s11 import S11View
from vantenna.workflows.inspect.s11_figure import draw_s11


def test_inspect_gives_the_band_and_the_impedance(cli, tmp_path):
    path = write(tmp_path, s1p(), "feed.s1p")
    run = cli("inspect", path, "--json", "--swr", "1.8", "--frequency", "150MHz")
    [found] = json.loads(run.out)["measurements"]
    inside = np.any([(low <= HERTZ) & (high >= HERTZ) for low, high in found["bands_hz"]], axis=0)
    np.testing.assert_array_equal(inside, abs(S11) <= 0.8 / 2.8)
    at = found["at_frequency"]
    assert complex(at["resistance_ohm"], at["reactance_ohm"]) == pytest.approx(OHMS[20])
    assert found["swr_min"] == pytest.approx(1.5, abs=0.01)
    assert "under 3 over the whole sweep" in " ".join(
        cli("inspect", path, "--swr", "3").out.split()
    )
    assert cli("inspect", path, "--swr", "0.5").code == 2


def test_inspect_of_swr_alone_says_that_the_phase_is_needed(cli, tmp_path):
    path = write(tmp_path, WITHOUT_PHASE["swr"])
    run = cli("inspect", path, "--plot", tmp_path / "swr.png")
    assert run.code == 0 and "need the phase" in " ".join(run.out.split())
    [found] = json.loads(cli("inspect", path, "--json").out)["measurements"]
    assert found["best_match"]["resistance_ohm"] is None


def test_a_scans_s11_is_shown_apart_from_its_patterns(cli, tmp_path):
    for angle in range(0, 360, 60):
        write(tmp_path / "scan", s2p(0.01 + angle / 1e4), f"az_{angle}.s2p")
    document = json.loads(cli("inspect", tmp_path / "scan", "--json").out)
    assert {entry["kind"] for entry in document["measurements"]} == {"pattern"}
    assert [entry["points"] for entry in document["s11_of_scans"]] == [HERTZ.size]
    assert "The SWR is least" in " ".join(cli("inspect", tmp_path / "scan").out.split())
    assert cli("export", tmp_path / "scan", "--kind", "s11", "--out", tmp_path / "v.csv").code == 0
    assert_is_s11(*read(tmp_path / "v.csv").measurements)


def test_the_echo_lies_at_the_resistors_mark(tmp_path):
    [sweep] = read(write(tmp_path, s1p(), "feed.s1p")).measurements
    draw_s11(figure := style.new_figure(), {sweep: "feed"}, S11View(antenna=Antenna(4.0, 0.5)))
    ratio, smith, ohms, along = figure.axes
    np.testing.assert_allclose(ratio.lines[0].get_ydata(), (1 + abs(S11)) / (1 - abs(S11)))
    np.testing.assert_allclose(smith.lines[-1].get_xydata() @ [1, 1j], S11)
    np.testing.assert_allclose([line.get_ydata() for line in ohms.lines], [OHMS.real, OHMS.imag])
    marks = {text.get_text().strip(): text.get_position()[0] for text in along.texts}
    assert marks == {"feed": 0, "resistors": 4, "tips": 4.5}
    levels = np.interp([0, 4], *along.lines[0].get_data())
    np.testing.assert_allclose(10 ** (levels / 20), [0.3, 0.1], atol=0.01)


@pytest.mark.parametrize("name", ["out.csv", "out.s1p"])
def test_an_export_reads_back(cli, tmp_path, name):
    source = write(tmp_path, "! simulated\n" + s1p(75), "feed.s1p")
    assert cli("export", source, "--out", tmp_path / name).code == 0
    reading = read(tmp_path / name)
    assert_is_s11(*reading.measurements, ohms=75)
    assert reading.measurements[0].simulated and not reading.warnings


def test_several_sweeps_or_no_phase_go_only_to_csv(cli, tmp_path):
    two = [write(tmp_path, s1p(ohms), f"feed {ohms}.s1p") for ohms in (50, 75)]
    swr = [write(tmp_path, WITHOUT_PHASE["swr"])]
    for sources in (two, swr):
        assert cli("export", *sources, "--out", tmp_path / "out.s1p").code == 2
        assert not (tmp_path / "out.s1p").exists()
        assert cli("export", *sources, "--kind", "s11", "--out", tmp_path / "out.csv").code == 0
        found = read(tmp_path / "out.csv").measurements
        for sweep, ohms in zip(found, (50, 75)[: len(sources)], strict=True):
            assert_is_s11(sweep, phase=sources is two, ohms=ohms)
