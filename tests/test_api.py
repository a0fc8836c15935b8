import numpy as np
import pandas as pd
import pytest

import vantenna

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
    forms = [
        (far, near),
        ((far.angle_deg, far.level_dbm), (position, near.magnitude, near.phase_deg)),
        ((list(far.angle_deg), list(far.level_dbm)), (position, wave)),
        (dict(far), dict(near)),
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


def test_every_public_name_exists():
    assert all(getattr(vantenna, name) for name in vantenna.__all__)
