import json
import math
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.report.helpers import (
    NEEDS_LOAD,
    current_data,
    make_fit,
    pattern_data,
    results_of,
    with_levels,
)
from vantenna.core.errors import InputError
from vantenna.core.experiment import FitSettings
from vantenna.core.result import Estimate, Failure
from vantenna.report import summary_text
from vantenna.storage import load_results, to_json

#: Written by the first release. Every later one must open it: never regenerate it.
FROZEN = Path(__file__).with_name("result-format-1.json")


def awkward_results():
    pattern = pattern_data(np.arange(-179.4, 180, 15), sigma_db=np.r_[np.nan, np.full(23, 0.2)])
    pattern = with_levels(pattern, {2: -math.inf}, set_aside=[2], clipped=[11, 12])
    fit = make_fit(
        replace(pattern, floor_db=-75.0, load=465 - 20j),
        replace(current_data(12, sign=-1, label="Arm Ω", simulated=True), load=None),
        parameters={
            "zc_ohm": Estimate(674.0, math.inf, 500.0, math.inf, "fitted"),
            "zc_reactance_ohm": Estimate(np.float64(3.0), 1.0, 1.0, 5.0, note=NEEDS_LOAD),
        },
        derived={"best_load_ohm": Estimate(math.nan, status="fitted")},
        settings=FitSettings(fix={"velocity_factor": 0.98}, bounds={"zc_ohm": (100.0, math.inf)}),
    )
    return results_of(fit, failures=(Failure("other.toml", "No such file."),))


@pytest.fixture
def load(tmp_path):
    def run(content):
        path = tmp_path / "result.json"
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return load_results(path)

    return run


def test_the_document_has_the_promised_shape():
    document = json.loads(to_json(results_of(make_fit())))
    (fit,) = document["fits"]
    assert (document["format"], document["errors"]) == (1, [])
    assert next(iter(fit)) == "verdict"
    assert (fit["source"], fit["frequency_hz"], fit["model"]) == ("experiment.toml", 6e8, "loaded")
    assert fit["parameters"]["zc_ohm"] == {
        "value": 674.31,
        "stderr": pytest.approx(41.2 / 1.96),
        "low": 633.11,
        "high": 715.51,
        "status": "fitted",
        "note": "",
    }
    assert fit["derived"]["best_load_ohm"] == 340.2
    assert fit["derived_intervals"]["best_load_ohm"]["low"] == 319.2


def test_what_is_not_a_number_is_null():
    text = to_json(awkward_results())
    (fit,) = json.loads(text, parse_constant=pytest.fail)["fits"]
    assert fit["parameters"]["zc_ohm"]["high"] is None
    assert fit["parameters"]["zc_reactance_ohm"]["value"] is None
    assert fit["derived"]["best_load_ohm"] is None
    assert fit["derived_intervals"]["best_load_ohm"]["status"] == "undetermined"
    assert text.isascii()


def test_readings_are_on_one_line_as_the_file_had_them():
    assert '"angle_deg": [-179.4,-164.4,-149.4,' in to_json(awkward_results())


def test_a_result_survives_the_round_trip(load):
    before = awkward_results()
    after = load(to_json(before).encode())
    assert to_json(after) == to_json(before)
    assert summary_text(after) == summary_text(before)
    assert after.fits[0].settings == before.fits[0].settings
    x = np.linspace(0.01, 1.1, 50)
    for old, new in zip(before.fits[0].data, after.fits[0].data, strict=True):
        assert new.load == old.load
        np.testing.assert_allclose(new.model_level_db(x), old.model_level_db(x), atol=1e-4)
        np.testing.assert_allclose(new.model_phase(x), old.model_phase(x), atol=1e-4)
        np.testing.assert_array_equal(new.measurement.level_db, old.measurement.level_db)
        np.testing.assert_array_equal(new.set_aside, old.set_aside)


def test_the_first_releases_file_opens_and_its_curves_pass_through_its_readings():
    results = load_results(FROZEN)
    (fit,) = results.fits
    assert fit.parameters["apex_angle_deg"].value == 72.2137
    assert results.failures == (Failure("other.toml", "No such file."),)
    pattern, current = fit.data
    level = pattern.model_level_db(pattern.measurement.angle)
    assert np.median(np.abs(level - pattern.measurement.level_db)) < 0.3
    phase = current.model_phase(current.measurement.position)
    assert np.median(np.abs(phase - current.measurement.phase)) < 0.03


def keys(value, path=""):
    if isinstance(value, list):
        return set().union(*(keys(item, path) for item in value))
    if isinstance(value, dict):
        return {path}.union(*(keys(item, f"{path}.{key}") for key, item in value.items()))
    return {path}


def test_no_key_of_the_first_release_has_gone():
    assert keys(json.loads(FROZEN.read_bytes())) <= keys(json.loads(to_json(awkward_results())))


def test_every_key_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    names = {path.rsplit(".", 1)[-1] for path in keys(json.loads(to_json(awkward_results())))}
    assert names - {"", "vantenna", "lmfit"} - set(re.findall(r"`(\w+)`", manual)) == set()


def test_keys_from_a_later_release_are_passed_over(load):
    document = json.loads(FROZEN.read_bytes())
    document["weather"] = document["fits"][0]["data"][0]["curve"]["droop"] = 1
    assert to_json(load(document)) == to_json(load_results(FROZEN))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig"])
def test_output_redirected_by_powershell_opens(load, encoding):
    assert len(load(FROZEN.read_text(encoding="ascii").encode(encoding)).fits) == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not JSON"),
        (b"angle,level\n0,1\n", "not JSON"),
        (b"\x89PNG\r\n\x1a\n\xff", "not JSON"),
        pytest.param(b"[" * 100_000, "not JSON", id="nested"),
        (b'{\n"format": 1,\n"fits": [', "line 3: damaged or cut short"),
        ([1, 2], "not the result of a vantenna fit"),
        ({"format": 1, "measurements": []}, "not the result of a vantenna fit"),
        ({"format": True, "fits": []}, "not the result of a vantenna fit"),
        ({"format": 2, "fits": []}, "format 2.*Upgrade vantenna"),
    ],
)
def test_a_foreign_file_gets_one_clear_error(load, content, message):
    with pytest.raises(InputError, match=rf"result\.json.*{message}"):
        load(content)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (["verdict"], "fine", r"fits\[0\]\.verdict"),
        (["frequency_hz"], -1, r"frequency_hz: the number is out of range"),
        (["parameters", "zc_ohm", "value"], "674", r"parameters\.zc_ohm\.value"),
        (["parameters", "zc_ohm", "value"], math.nan, r"parameters\.zc_ohm\.value"),
        (["parameters", "zc_ohm", "budget"], {"noise": -1}, r"budget\.noise: the number is out"),
        (["data", 0, "kind"], "sweep", r"data\[0\]\.kind"),
        (["antenna"], {}, r"antenna\.arm_length_m: the key is missing"),
        (["derived"], {}, "name different quantities"),
        (["data", 0, "readings", "level_db"], [1.0], "level_db has 1 values, not 24"),
        (["data", 0, "readings", "angle_deg"], None, r"data\[0\]\.readings\.angle_deg"),
        (["data", 0, "set_aside"], [24], "a reading that is not there"),
        (["data", 1, "curve", "alpha_np_per_m"], -1e6, r"fits\[0\]\.data\[1\]"),
    ],
)
def test_damage_is_named_by_its_key(load, place, value, message):
    document = json.loads(FROZEN.read_bytes())
    table = document["fits"][0]
    for key in place[:-1]:
        table = table[key]
    table[place[-1]] = value
    with pytest.raises(InputError, match=rf"{message}.*run 'vantenna fit' again"):
        load(document)


def test_json_and_summary_need_no_plotting_library():
    code = (
        "import sys; from vantenna import report, storage\n"
        "results = storage.load_results(sys.argv[1])\n"
        "storage.to_json(results), report.summary_text(results)\n"
        "print(sorted({'matplotlib', 'pandas', 'lmfit', 'jinja2'} & set(sys.modules)))"
    )
    output = subprocess.check_output([sys.executable, "-c", code, FROZEN], encoding="utf-8")
    assert output.strip() == "[]"
