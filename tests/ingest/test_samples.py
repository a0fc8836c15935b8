"""Other people's files, against their model-labelled readings. Skipped where they are absent."""

import json

import numpy as np
import pytest

from vantenna.core.errors import InputError
from vantenna.ingest import read


def assert_reads_as(pattern, expected, name):
    angle, level = np.degrees(pattern.angle), pattern.level_db
    peak, lowest = expected["peak_level"], expected["level_at_other_extreme"]
    if name.startswith("cst"):  # labelled with theta as written, before the unfolding
        angle = np.minimum(angle, 360 - angle)
    elif name.startswith("planet"):
        lowest = -lowest
    elif name.startswith("nanovna"):
        peak, lowest = 20 * np.log10([peak, lowest])
    assert angle.size == expected["rows"], name
    found = [angle[level.argmax()], level.max(), angle.min(), angle.max(), level.min()]
    wanted = [expected["peak_angle"], peak, expected["angle_min"], expected["angle_max"]]
    assert found == pytest.approx([*wanted, -np.inf if lowest < -999 else lowest], abs=1e-6), name


def test_every_sample_reads_as_expected_with_no_hints(samples):
    entries = json.loads((samples / "expected.json").read_text(encoding="utf-8"))["files"]
    assert len(entries) >= 18
    for entry in entries:
        name, expected = entry["file"], entry["reading"]
        source = samples / name
        if expected["angle_column"] is None:
            with pytest.raises(InputError, match="no angle in it"):
                read(source, {"kind": "pattern"})
            if "angle_from_name" not in expected:
                continue
            source = samples / "pna_per_angle_*.csv"
        patterns = [m for m in read(source).measurements if m.kind == "pattern"]
        assert len(patterns) == int(expected["cuts"].replace(";", " ").split()[0]), name
        cuts = [expected["first_cut"], *expected.get("other_cuts", [])]
        for pattern, cut in zip(patterns, cuts, strict=False):
            assert_reads_as(pattern, cut, name)


def test_the_sample_current(samples):
    [current] = read(samples / "nec2_dipole_currents.out", {"kind": "current"}).measurements
    peak = current.level_db.argmax()
    assert (current.position.size, current.position_unit) == (21, "wavelength")
    assert current.position[peak] == pytest.approx(0, abs=1e-9)
    assert 10 ** (current.level_db[peak] / 20) == pytest.approx(0.016593, rel=1e-4)
    assert np.degrees(current.phase[peak]) == pytest.approx(84.223, abs=1e-3)
