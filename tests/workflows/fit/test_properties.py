"""What must not change a fit, on seeded random antennas."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vantenna
from benchmarks.simulated import Receiver, Truth
from vantenna.core.result import Results
from vantenna.storage import to_json
from vantenna.storage.document import from_json

NAMES = ("apex_angle_deg", "alpha_db_per_wavelength", "zc_ohm", "zc_reactance_ohm")
quick = settings(max_examples=8, derandomize=True, deadline=None, database=None)
seeds = st.integers(0, 2**16)


def drawn(seed):
    rng = np.random.default_rng(seed)
    truth = Truth.draw(rng)
    return truth, truth.pattern(rng), rng


@quick
@given(seeds, st.floats(-7, 7), st.sampled_from([1, -1]), st.floats(-150, 150))
def test_turning_mirroring_rescaling_and_reordering_change_nothing(seed, turn, sign, gain_db):
    truth, pattern, rng = drawn(seed)
    order = rng.permutation(len(pattern.angle))
    changed = replace(
        pattern,
        angle=(sign * pattern.angle + turn)[order],
        level_db=pattern.level_db[order] + gain_db,
    )
    before, after = truth.fit(pattern), truth.fit(changed)
    assert (after.verdict, after.causes) == (before.verdict, before.causes)
    for name in NAMES:
        one, other = before.parameters[name], after.parameters[name]
        assert other.value == pytest.approx(one.value, abs=0.15 * one.stderr)


@pytest.mark.parametrize("boresight", [100, 250])
def test_a_rival_fit_widens_the_boresight_on_its_own_turn(boresight):
    truth = Truth(boresight_deg=boresight)
    pattern = truth.pattern(np.random.default_rng(1), Receiver(0.1, -50))
    fit = replace(truth, arm_length=2 / 1.032, end_length=0.25 / 1.032).fit(pattern)
    assert fit.causes == ("dimensions",)
    found = fit.parameters["boresight_deg"]
    assert (found.low, found.high) == pytest.approx((boresight, boresight), abs=1)


@quick
@given(seeds, st.booleans(), st.text(max_size=20))
def test_a_result_survives_a_round_trip(seed, with_current, label):
    truth, pattern, rng = drawn(seed)
    fit = truth.fit(replace(pattern, label=label), *[truth.current(rng)] * with_current)
    text = to_json(Results((fit,)))
    [back] = from_json(text, "result.json").fits
    assert to_json(Results((back,))) == text
    for old, new in zip(fit.data, back.data, strict=True):
        x = old.measurement.x
        np.testing.assert_allclose(new.model_level_db(x), old.model_level_db(x), atol=0.01)


def test_joint_advice_does_not_depend_on_the_order_of_the_files(examples):
    files = [examples / name / "experiment.toml" for name in ("low-load", "high-load")]
    [one], [other] = (vantenna.fit_all(*some, joint=True) for some in (files, files[::-1]))
    wording = [re.sub(r"[\d.]+", "", " ".join(fit.advice)) for fit in (one, other)]
    assert wording[0] == wording[1]
    for name in ("best_load_ohm", "best_load_e24_ohm", "best_apex_angle_deg", "best_apex_gain_db"):
        assert one.derived[name].value == pytest.approx(other.derived[name].value, rel=2e-3)


@pytest.mark.parametrize(("other", "fits"), [("600.001 MHz", 1), ("601 MHz", 1), ("610 MHz", 2)])
def test_joint_frequencies_are_one_or_are_said_not_to_be(examples, tmp_path, other, fits):
    text = (examples / "low-load" / "experiment.toml").read_text("utf-8")
    text = text.replace("600 MHz", other).replace(
        'file = "', f'file = "{(examples / "low-load").as_posix()}/'
    )
    assert other in text
    (tmp_path / "other.toml").write_text(text, "utf-8")
    found = vantenna.fit_all(
        examples / "high-load" / "experiment.toml", tmp_path / "other.toml", joint=True
    )
    assert len(found) == fits
    assert any("Not every experiment" in w for w in found[0].warnings) == (fits == 2)


def test_false_and_empty_arguments_override_the_file(example, tmp_path):
    text = example.read_text("utf-8").replace('file = "', f'file = "{example.parent.as_posix()}/')
    file = tmp_path / "experiment.toml"
    file.write_text(text + "\n[fit]\nprofile = true\nfix = { apex_angle_deg = 72 }\n", "utf-8")
    kept, cleared = vantenna.fit(file).settings, vantenna.fit(file, profile=False, fix={}).settings
    assert (kept.profile, kept.fix) == (True, {"apex_angle_deg": 72})
    assert (cleared.profile, cleared.fix) == (False, {})
