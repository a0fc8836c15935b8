"""What a fit makes of corrected readings."""

import json
import math
import shutil

import numpy as np
import pytest

import vantenna
from benchmarks import gating
from tests.corrections.helpers import delayed, v_sweep, write
from vantenna.core.arrays import from_db, to_db
from vantenna.workflows.design.deck import nec_deck
from vantenna.workflows.design.dimensions import Dimensions

#: The simulated V has no end sections.
ANTENNA = {"arm_length": "1 m", "end_length": "1 mm", "distance": "far"}
V = v_sweep(reflection=0.0)
WALL = from_db(-15) * np.roll(V, 20, axis=0) * delayed(30e-9)


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_the_gain_is_nec2s(cli, tmp_path):
    hertz = gating.CENTRE * np.array([0.95, 1.0])
    v = Dimensions(gating.CENTRE, 0.5, 0.083, 3e-4, math.radians(80), 400 + 0j)
    nec, dipole = gating.swept(nec_deck(v), hertz), gating.dipole(hertz)
    for name, one in (("v", nec), ("dipole", dipole)):
        gating.write(tmp_path / f"{name}.csv", 1e-3 * one.field, one.s11, hertz)
        gating.write(tmp_path / f"{name}-no-s11.csv", 1e-3 * one.field, None, hertz)
    rows = "".join(f"{f},{g}\n" for f, g in zip(hertz, dipole.gain_dbi.max(axis=0), strict=True))
    (tmp_path / "gain.csv").write_text("frequency_hz,gain_dbi\n" + rows, encoding="utf-8")
    antenna = {"arm_length": "0.5 m", "end_length": "83 mm", "load": "400 ohm"}

    flags = [f"--{key.replace('_', '-')}={value}" for key, value in antenna.items()]
    flags += ["--reference=dipole.csv", "--reference-gain=gain.csv ± 0.2 dB", "--frequency=all"]
    fits = json.loads(cli("fit", "--pattern=v.csv", *flags, "--json", "--no-report").out)["fits"]
    for fit, truth in zip(fits, nec.gain_dbi.max(axis=0), strict=True):
        gain, model, eq24 = (fit["derived"][f"{key}gain_dbi"] for key in ("", "model_", "eq24_"))
        assert gain == pytest.approx(truth, abs=0.1)
        assert 0.2 <= fit["derived_intervals"]["gain_dbi"]["high"] - gain < 0.3
        assert model == pytest.approx(truth, abs=0.5)
        assert eq24 > truth + 6

    v_realised, known = (
        one.gain_dbi[:, 1].max() + 10 * math.log10(1 - abs(one.s11[1]) ** 2)
        for one in (nec, dipole)
    )
    keys = {"reference": "dipole-no-s11.csv", "reference_gain": known, "frequency": hertz[1]}
    gain = vantenna.fit(pattern="v-no-s11.csv", **keys, **antenna).derived["gain_dbi"]
    assert gain.value == pytest.approx(v_realised, abs=0.1)
    assert "Realised" in gain.note


def test_an_ungated_echo_widens_the_gain_and_a_gated_export_fits_like_its_source(cli):
    write("v.csv", V + WALL)
    write("omni.csv", 1e-3 * (delayed(93e-9) + from_db(-15) * delayed(123e-9)), angle=np.zeros(1))
    keys = {"reference": "omni.csv", "reference_gain": "0 dBi ± 0.1 dB"}
    truth, given = to_db(V[:, 50]).max() + 60, {"frequency": "600 MHz", **ANTENNA}

    raw = vantenna.fit(pattern="v.csv", **keys, **given)
    assert "--gate auto" in " ".join(raw.warnings)
    assert raw.derived["gain_dbi"].value + 1 < truth < raw.derived["gain_dbi"].high

    gated = vantenna.fit(pattern="v.csv", gate="auto", **keys, **given)
    assert "--gate auto" not in " ".join(gated.warnings)
    assert gated.derived["gain_dbi"].value == pytest.approx(truth, abs=0.05)
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in (keys | ANTENNA).items()]
    assert cli("export", "v.csv", "--out=tidy.csv", "--gate=auto", *flags).code == 0
    again, first = vantenna.fit(pattern="tidy.csv", **given).to_dataframe(), gated.to_dataframe()
    for name in ("apex_angle_deg", "gain_dbi"):
        assert list(again.loc[name][:4]) == pytest.approx(list(first.loc[name][:4]), rel=1e-4)


def test_a_shared_apex_angle_counts_only_independent_frequencies(tmp_path, rng):
    noise = 0.01 * abs(V).max() * (rng.normal(size=V.shape) + 1j * rng.normal(size=V.shape))
    sweep = vantenna.read(write(tmp_path / "v.csv", V + noise), gate="auto").measurements
    neighbours = list(sweep[48:53])
    share = neighbours[0].correction("gate").details["independence"]
    assert share * len(neighbours) < 1
    alone = vantenna.fit(pattern=sweep[50], **ANTENNA)
    shared = vantenna.fit_all(pattern=neighbours, shared_apex=True, **ANTENNA)[0]
    assert "Shared by 5" in (apex := shared.parameters["apex_angle_deg"]).note
    assert apex.budget["noise"] > 0.85 * alone.parameters["apex_angle_deg"].budget["noise"]
