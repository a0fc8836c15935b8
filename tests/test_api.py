import json
import pickle
import shutil
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
import skrf
from matplotlib.figure import Figure

import vantenna
from vantenna.core import result
from vantenna.workflows import capture as capturing

ANTENNA = {"frequency": 600e6, "arm_length": 0.99931, "end_length": "124.91 mm", "load": 465}


@pytest.fixture
def folder(examples):
    return examples / "two-wavelength"


def values(fit):
    return [estimate.value for estimate in fit.parameters.values()]


def test_files_frames_arrays_and_readings_give_one_fit(folder):
    files = folder / "pattern.csv", folder / "current.csv"
    far, near = (pd.read_csv(file, comment="#") for file in files)
    position, wave = (
        near.position_mm / 1e3,
        near.magnitude * np.exp(1j * np.radians(near.phase_deg)),
    )
    networks = {
        angle: skrf.Network(f=[600e6], f_unit="Hz", s=[[[0, 0], [10 ** (level / 20), 0]]])
        for angle, level in zip(far.angle_deg, far.level_dbm, strict=True)
    }
    forms = [
        (far, near),
        ((far.angle_deg, far.level_dbm), (position, near.magnitude, near.phase_deg)),
        ((list(far.angle_deg), list(far.level_dbm)), (position, wave)),
        (dict(far), dict(near)),
        (networks, {"file": dict(near)}),
        tuple(vantenna.read(file).measurements[0] for file in files),
    ]
    expected = values(vantenna.fit(pattern=files[0], current=files[1], **ANTENNA))
    for pattern, current in forms:
        fit = vantenna.fit(pattern=pattern, current=current, **ANTENNA)
        assert values(fit) == pytest.approx(expected, rel=1e-5)


def test_a_saved_report_reads_back(folder, tmp_path):
    fit = vantenna.fit(pattern=folder / "pattern.csv", **ANTENNA)
    page = vantenna.save_report(fit, tmp_path / "report")
    [stored] = vantenna.load_fits(page.with_name("result.json"))
    assert values(stored) == pytest.approx(values(fit))
    assert values(vantenna.load_fits(page.parent)[0]) == values(stored)


def test_a_sweep_needs_fit_all(folder):
    cut = pd.read_csv(folder / "pattern.csv", comment="#")
    sweep = pd.concat([cut.assign(frequency_hz=hertz) for hertz in (599e6, 601e6)])
    antenna = {**ANTENNA, "frequency": None}
    with pytest.raises(vantenna.InputError, match="fit_all"):
        vantenna.fit(pattern=sweep, **antenna)
    assert [fit.frequency_hz for fit in vantenna.fit_all(pattern=sweep, **antenna)] == [
        599e6,
        601e6,
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pattern": (np.arange(20), np.arange(19))}, "one length"),
        ({"pattern": (np.arange(20),)}, "angle_deg, level_db"),
        ({"pattern": "absent.csv"}, "absent.csv"),
        ({"lode": 3}, "Did you mean 'load'"),
    ],
)
def test_bad_arguments_raise_input_error(arguments, message):
    with pytest.raises(vantenna.InputError, match=message):
        vantenna.fit_all(**ANTENNA, **arguments)


def test_a_reading_hint_is_an_argument_of_its_own(folder):
    cut = pd.read_csv(folder / "pattern.csv", comment="#").set_axis(["a", "b"], axis=1)
    hints = {"angle_column": "b", "angle_unit": "deg", "level_column": "b", "level_unit": "db"}
    found = vantenna.fit(pattern=cut, angle_column="a", hints=hints, **ANTENNA)
    assert found.parameters["apex_angle_deg"].value == pytest.approx(72, abs=1)
    with pytest.raises(vantenna.InputError, match="Did you mean 'origin'"):
        vantenna.fit(pattern=cut, orign="tip", **ANTENNA)
    with pytest.raises(vantenna.InputError, match="give it to fit_all"):
        vantenna.fit(pattern=cut, shared_apex=True, **ANTENNA)


def test_every_public_name_exists():
    assert all(getattr(vantenna, name) for name in vantenna.__all__)


@pytest.fixture(scope="module")
def fit(examples):
    return vantenna.fit(examples / "two-wavelength" / "experiment.toml")


def test_a_fit_shows_briefly_and_stays_a_dataclass(fit):
    assert "Δ = 7" in repr(fit) and len(repr(fit).splitlines()) <= 8
    marked = replace(fit, source="<b>roof")
    assert "<table" in marked._repr_html_() and "&lt;b&gt;roof" in marked._repr_html_()
    for copy in (marked, pickle.loads(pickle.dumps(fit))):
        assert isinstance(copy, vantenna.FitResult) and values(copy) == values(fit)


def test_the_short_table_has_the_resistor_and_the_main_values(fit):
    short, full = vantenna.to_dataframe([fit, fit], short=True), vantenna.to_dataframe(fit)
    assert list(short.resistor_ohm) == [465, 465] and full.resistor_ohm[0] == 465
    assert short.zc_ohm_low[0] == full.zc_ohm_low[0] and len(short.columns) < len(full.columns) / 2


def test_fits_become_dataframes(fit):
    frame, apex = fit.to_dataframe(), fit.parameters["apex_angle_deg"]
    assert list(frame.index) == [*fit.parameters, *fit.derived]
    keys = ["value", "stderr", "low", "high", "status"]
    assert frame.loc["apex_angle_deg"].to_dict() == {key: getattr(apex, key) for key in keys}
    poor = replace(fit, verdict="poor")
    both = vantenna.to_dataframe([fit, poor])
    assert both.apex_angle_deg_low[0] == apex.low and np.isnan(both.apex_angle_deg[1])
    with pytest.warns(UserWarning, match="Do not use"):
        poor.to_dataframe()


def test_a_prediction_is_in_the_files_own_terms(fit, folder):
    far, near = (pd.read_csv(folder / f"{k}.csv", comment="#") for k in ("pattern", "current"))
    pattern = fit.predict(angle_deg=far.angle_deg)
    assert np.median(np.abs(pattern.level_db - far.level_dbm)) < 0.4
    assert ((pattern.low_db < pattern.level_db) & (pattern.level_db < pattern.high_db)).all()
    current = fit.predict(position_m=near.position_mm / 1e3)
    assert np.median(np.abs(20 * np.log10(near.magnitude) - current.level_db)) < 0.3
    assert ((current.low_db < current.level_db) & (current.level_db < current.high_db)).all()
    assert np.median(np.abs((near.phase_deg - current.phase_deg + 180) % 360 - 180)) < 2
    assert (current.phase_high_deg > current.phase_deg).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either angle_deg"),
        ({"position_m": [0.5, 500]}, "500 is off the arm"),
        ({"angle_deg": ["north"]}, "finite number"),
        ({"angle_deg": 0, "number": 2}, "from 1 to 1"),
    ],
)
def test_a_prediction_that_cannot_be_made_is_refused(fit, arguments, message):
    with pytest.raises(vantenna.InputError, match=message):
        fit.predict(**arguments)


def test_a_plot_takes_axes_and_leaves_matplotlib_alone(fit):
    before = dict(dict.items(matplotlib.rcParams))
    assert fit.plot()._repr_png_().startswith(b"\x89PNG")
    figure = Figure()
    polar, flat = figure.add_subplot(121, projection="polar"), figure.add_subplot(122)
    assert fit.plot(polar) is figure and fit.plot(ax=flat, kind="current") is figure
    assert polar.lines and "apex" in flat.get_xlabel() and len(figure.axes) == 2
    assert dict(dict.items(matplotlib.rcParams)) == before


def test_the_notebook_runs_and_stores_no_output(examples, monkeypatch, tmp_path):
    notebook = json.loads((examples.parent / "docs" / "notebook.ipynb").read_bytes())
    shutil.copytree(examples, tmp_path / "data")
    (tmp_path / "docs").mkdir()
    monkeypatch.chdir(tmp_path / "docs")
    names = {}
    for cell in (one for one in notebook["cells"] if one["cell_type"] == "code"):
        assert cell["outputs"] == []
        exec("".join(cell["source"]), names)
    assert names["resistor"] == 330


def test_a_captures_fits_are_the_public_kind(fit, monkeypatch):
    bare = result.FitResult(**vars(fit))
    monkeypatch.setattr(capturing, "capture", lambda *_, **__: capturing.Capture(fits=(bare,)))
    assert repr(vantenna.capture("range.toml", out="cut.csv").fits[0]) == repr(fit)


def test_a_scan_of_one_back_lobe_predicts_nothing_of_the_beam(folder):
    cut = pd.read_csv(folder / "pattern.csv", comment="#")
    fit = vantenna.fit(pattern=cut[cut.angle_deg > 150], **ANTENNA)
    with pytest.warns(UserWarning, match="boresight is undetermined"):
        found = fit.predict(angle_deg=[0, 170, -190])
    assert found.level_db.isna().tolist() == [True, False, False] and found.low_db.isna().all()
