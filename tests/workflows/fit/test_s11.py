"""Fits of S11, on the two simulated examples and on sweeps of them through other feeds."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vantenna
from vantenna.core.errors import InputError
from vantenna.core.reflection_figures import swr
from vantenna.core.result import Results
from vantenna.models.full_wave.solver import solve
from vantenna.models.s11.two_port import TwoPort
from vantenna.models.wires import straight_v
from vantenna.storage.document import from_json, to_json

DATA = Path(__file__).parents[3] / "data"
WOUND, TAPER = DATA / "s11-wound", DATA / "s11-taper"
SIZES = {
    "frequency": 145e6,
    "arm_length": 3.887,
    "end_length": 0.5169,
    "wire_radius": 0.00275,
    "apex_angle": 92,
    "load": 180,
}


def sweep(path):
    (found,) = vantenna.read(path).measurements
    return found.frequencies, found.coefficient


def assert_finds_truth(fit, folder):
    truth = json.loads((folder / "truth.json").read_text(encoding="utf-8"))
    assert fit.verdict != "poor" and not fit.causes
    for name in ("zc_ohm", "best_load_ohm"):
        found = {**fit.parameters, **fit.derived}[name]
        assert found.low < truth[name] < found.high < 1.15 * found.low


@pytest.fixture(scope="module")
def wound():
    return vantenna.fit(s11=WOUND / "feed.s1p", balun="4:1", **SIZES)


def test_one_sweep_through_a_stated_transformer(wound):
    assert_finds_truth(wound, WOUND)
    assert wound.parameters["alpha_db_per_wavelength"].status == "undetermined"
    assert wound.advice[0].startswith("Replace the 180 Ω resistors with 300 Ω")
    assert wound.derived["line_impedance_ohm"].value > wound.parameters["zc_ohm"].value
    assert wound.derived["band_load_ohm"].value > wound.derived["best_load_ohm"].value


def test_the_advised_resistor_flattens_the_ripple(wound):
    (data,) = wound.data
    hertz = np.linspace(125e6, 165e6, 50)
    now, then = (swr(20 * np.log10(abs(one.at(hertz)))) for one in (data.curve, data.advised))
    assert np.ptp(then) < 0.7 * np.ptp(now)


def test_the_result_is_stored_whole(wound):
    text = to_json(Results((wound,)))
    (again,) = from_json(text, "result.json").fits
    assert json.loads(text)["fits"][0]["data"][0]["kind"] == "s11"
    assert to_json(Results((again,))) == text
    assert again.antenna.balun == 4
    np.testing.assert_allclose(again.data[0].advised.signal, wound.data[0].advised.signal, 0, 1e-5)


def test_a_shorted_sweep_takes_out_an_unknown_feed(cli, tmp_path):
    shutil.copytree(TAPER, tmp_path / "v")
    files = "--s11", tmp_path / "v/feed.s1p", "--shorted", tmp_path / "v/shorted.s1p"
    run = cli("fit", tmp_path / "v/experiment.toml", *files, "--out", tmp_path / "report")
    assert run.code == 0, run.err
    text = (tmp_path / "report/result.json").read_text(encoding="utf-8")
    (fit,) = from_json(text, "result.json").fits
    assert_finds_truth(fit, TAPER)
    assert "zt_ohm" not in fit.parameters
    assert "advised_swr" in (tmp_path / "report/s11-plotted-curves.csv").read_text("utf-8")


@pytest.mark.parametrize("balun", [None, "9:1"])
def test_one_sweep_through_an_unknown_feed_asks_for_a_second(balun):
    fit = vantenna.fit(TAPER / "experiment.toml", s11=TAPER / "feed.s1p", balun=balun)
    assert fit.verdict != "poor" and not fit.causes
    assert "resistors shorted" in fit.parameters["zc_ohm"].note
    assert fit.derived["best_load_ohm"].value is fit.derived["reflection_magnitude"].value is None
    assert any("does not fit" in warning for warning in fit.warnings) == bool(balun)


def test_a_wrong_part_is_named_and_the_advice_stands():
    fit = vantenna.fit(s11=WOUND / "feed.s1p", balun=4, **SIZES | {"load": 560})
    assert fit.causes == ("load",) and fit.parameters["zc_ohm"].value is None
    assert any("act as about 180 Ω" in warning for warning in fit.warnings)
    assert fit.derived["best_load_ohm"].value == pytest.approx(310, rel=0.03)


def test_a_narrow_sweep_is_told_its_span_and_step():
    hertz, s11 = sweep(WOUND / "feed.s1p")
    fit = vantenna.fit(s11=(hertz[40:61], s11[40:61]), balun=4, **SIZES)
    assert "from 72.5 MHz to 218 MHz, in steps of 4.82 MHz" in fit.parameters["zc_ohm"].note


def test_a_broken_wire_is_placed():
    hertz = np.linspace(72.5e6, 217.5e6, 101)
    stumps = TwoPort(straight_v(2.2, 0, 0.00275, 1.6, 0.08), 145e6, (hertz[0], hertz[-1]))
    antenna = stumps.reflection(hertz, 0j, 1.0)
    s11 = (0.3 + antenna) / (1 + 0.3 * antenna) * 0.9 * np.exp(-2j * np.pi * hertz * 31e-9)
    fit = vantenna.fit(s11=(hertz, s11), **SIZES)
    (said,) = [one for one in (fit.verdict_reason, *fit.warnings) if "broken wire" in one]
    assert any(f"about {metres} m along" in said for metres in (2.1, 2.2, 2.3))
    assert fit.parameters["zc_ohm"].value is None


def test_interference_is_set_aside(wound):
    hertz, s11 = sweep(WOUND / "feed.s1p")
    s11[[17, 18, 60]] += 0.3
    fit = vantenna.fit(s11=(hertz, s11), balun=4, **SIZES)
    assert fit.data[0].set_aside[[17, 18, 60]].all()
    assert_finds_truth(fit, WOUND)


def test_few_solves_give_every_frequency_and_load():
    wires = straight_v(2.0, 0.25, 0.001, 1.2, 0.04)
    port = TwoPort(wires, 3e8, (1.5e8, 4.5e8))
    for hertz, load in ((1.63e8, 0j), (2.9e8, 470 - 40j), (4.41e8, 1e4 + 0j)):
        ohms = solve(wires, hertz, 3e8).input_impedance(load)
        found = port.reflection(np.array([hertz]), load, 1.0)[0]
        assert found == pytest.approx((ohms - 600) / (ohms + 600), abs=4e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"balun": "nine"}, "impedance ratio"),
        ({"correction": False}, "needs the solver"),
        ({"frequency": 14.5e6}, "0 frequencies from"),
        ({"gate": "auto"}, "does not apply to S11"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        vantenna.fit(s11=WOUND / "feed.s1p", **SIZES | changes)


def test_swr_alone_is_refused():
    (found,) = vantenna.read(WOUND / "feed.s1p").measurements
    with pytest.raises(InputError, match="needs the phase"):
        vantenna.fit(s11=replace(found, phase=None), **SIZES)


def test_a_sweep_given_as_a_pattern_is_sent_to_its_flag(cli):
    run = cli("fit", "--pattern", WOUND / "feed.s1p", "--frequency", "145MHz", "--arm-length", "4m")
    assert run.code == 2 and "--s11" in run.err


def test_compare_gives_the_difference_of_two_sweeps(wound, tmp_path):
    found = vantenna.compare(TAPER / "feed.s1p", TAPER / "shorted.s1p", wound, out=tmp_path / "c")
    first, second, fitted = found.to_dict()["s11"]
    apart = sweep(TAPER / "shorted.s1p")[1] - sweep(TAPER / "feed.s1p")[1]
    assert second["difference"]["rms_complex"] == pytest.approx(np.sqrt(np.mean(abs(apart) ** 2)))
    assert first["is_reference"] and fitted["origin"] == "fit"
    assert "Least SWR" in str(found) and (tmp_path / "c/compared-s11.png").exists()
