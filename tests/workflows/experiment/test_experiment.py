from pathlib import Path

import numpy as np
import pytest

from tests.ingest.helpers import (
    ANGLE,
    CURRENT,
    LEVEL,
    PATTERN,
    assert_is_current,
    assert_is_pattern,
    current_rows,
    experiment,
    rows,
    write,
)
from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, FitSettings
from vantenna.core.measurement import Current, Pattern
from vantenna.workflows.experiment import build_experiment, load_experiment, read_experiment_table

TOML = """frequency = "600 MHz"

[antenna]
arm_length = "1 m"
end_length = "125 mm"
load = "330 Ω"

[[pattern]]
file = "runs/pattern.csv"

[[current]]
file = "runs/current.csv"
"""


@pytest.fixture
def load(tmp_path):
    write(tmp_path, PATTERN, "runs/pattern.csv")
    write(tmp_path, CURRENT, "runs/current.csv")
    return lambda text=TOML, **overrides: load_experiment(
        write(tmp_path, text, "e.toml"), overrides
    )


def test_an_experiment_is_read_into_si_units(load):
    result = load()
    assert result.antenna == Antenna(1.0, 0.125, None)
    assert [(d.frequency, d.load) for d in result.datasets] == [(6e8, 330), (6e8, 330)]
    assert_is_pattern(result.datasets[0].measurement)
    assert_is_current(result.datasets[1].measurement)
    assert (result.settings, result.warnings) == (FitSettings(), ())
    assert not result.datasets[0].measurement.simulated


def test_every_example_reads_cleanly_and_is_marked_simulated(examples):
    paths = sorted(examples.glob("*/experiment.toml"))
    assert paths
    for result in map(load_experiment, paths):
        assert result.warnings == ()
        assert all(dataset.measurement.simulated for dataset in result.datasets)


@pytest.mark.parametrize(
    ("comment", "simulated"),
    [
        ("Simulated with NEC-2", True),
        ("Measured, not simulated", False),
        ("To compare with the simulation", False),
    ],
)
def test_the_leading_comment_can_mark_it_simulated(load, comment, simulated):
    assert load(f"# {comment}\n{TOML}").datasets[0].measurement.simulated is simulated


@pytest.mark.parametrize(
    "saved",
    [
        TOML.encode("utf-8-sig"),
        TOML.replace("\n", "\r\n").encode("utf-16"),
        f"# Größe 20 °C\n{TOML}".replace("Ω", "ohm").encode("cp1252"),
        TOML.replace("runs/", "runs\\"),
        TOML.replace("runs/", ".\\runs\\\\"),
        TOML.replace('"runs/pattern.csv"', "'runs\\pattern.csv'"),
        TOML.replace(" = ", "\xa0= ").replace("125 mm", "12,5\xa0cm"),
        TOML.replace("[[pattern]]", "[pattern]"),
    ],
)
def test_however_it_was_saved(load, saved):
    result = load(saved)
    assert result.antenna == Antenna(1.0, 0.125, None)
    assert [dataset.load for dataset in result.datasets] == [330, 330]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"1 m"', "“1 m”", "line 4.*curly quotes"),
        ('"1 m"', "1 m", 'line 4.*arm_length = "1 m"'),
        ('"1 m"', "1", "arm_length.*has no unit"),
        ('"1 m"', '"0 m"', "arm_length.*must be positive"),
        ('"125 mm"', '"-125 mm"', "end_length.*must be positive"),
        ('"1 m"', '"0.5 m"', "beyond the arm's end"),
        ('arm_length = "1 m"', "", "--arm-length"),
        ("600 MHz", "-600 MHz", "frequency.*must be positive"),
        ('frequency = "600 MHz"', "", "does not say at what frequency"),
        (
            "arm_length",
            "arm_lenght",
            "antenna: unknown key 'arm_lenght'. Did you mean 'arm_length'",
        ),
        ("[antenna]", "[antena]", "Did you mean 'antenna'"),
        ("[antenna]", "", r"'arm_length'. It belongs under \[antenna\]"),
        ("[antenna]", '[antenna]\nwire_radius = "0.5 m"', "no thin wire"),
        ('"330 Ω"', '"330 Ω"\nload = "1 ohm"', "line 7.*twice"),
        ("[[current]]", '[[current]]\norigen = "tip"', "current no. 1.*Did you mean 'origin'"),
        ('file = "runs/pattern.csv"', "", "pattern no. 1 file: this key is required"),
        ('"runs/pattern.csv"', "3", "file name in quotes"),
        ("runs/pattern", "runs/gone", "gone.csv: no such file"),
        ("[antenna]", '[fit]\nmodel = "exact"\n[antenna]', "'loaded', 'eq21' or 'full-wave'"),
        ("[antenna]", "[fit]\nfix = {zc_ohm = nan}\n[antenna]", "zc_ohm.*finite"),
        ("[antenna]", '[fit]\nfix = {zc_ohm = "600"}\n[antenna]', "zc_ohm.*number"),
        ("[antenna]", "[fit]\nbounds = {zc_ohm = 600}\n[antenna]", r"zc_ohm = \[low, high\]"),
        (TOML[TOML.index("[[") :], "", "no data to fit"),
    ],
)
def test_bad_input_names_its_key(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(TOML.replace(old, new))


def test_fit_settings_and_an_entrys_own_keys(load):
    own = 'frequency = "0.7 GHz"\nload = "300-20j ohm"\nlabel = "probe"\n'
    fit = '[fit]\nmodel = "eq21"\nfix = {a = 1}\nbounds = {b = [1, 2.5]}\n'
    fit += 'free = ["c"]\nprofile = true\n'
    result = load(TOML + own + fit)
    assert result.settings == FitSettings("eq21", {"a": 1.0}, {"b": (1.0, 2.5)}, ("c",), True)
    current = result.datasets[1]
    assert (current.frequency, current.load, current.measurement.label) == (7e8, 300 - 20j, "probe")


def test_overrides_merge_over_the_file(load, tmp_path, monkeypatch):
    write(tmp_path, rows("{a},{p}"), "elsewhere/new.csv")
    monkeypatch.chdir(tmp_path / "elsewhere")
    result = load(
        antenna={"load": "470 ohm", "end_length": None},
        pattern=[{"file": "new.csv"}],
        hints={"pattern": {"level_unit": "power"}},
    )
    assert (result.antenna.end_length, result.datasets[0].load) == (0.125, 470)
    assert_is_pattern(result.datasets[0].measurement)
    assert read_experiment_table(tmp_path / "e.toml")["antenna"]["load"] == "330 Ω"


def test_a_hint_for_both_files_does_not_overrule_the_one_that_states_its_unit(load, tmp_path):
    write(tmp_path, "position_mm,level,phase\n" + current_rows("{z},{m},{ph}"), "runs/current.csv")
    with pytest.raises(InputError, match="--level-unit current=amplitude"):
        load()
    result = load(hints={"level_unit": "amplitude"})
    assert_is_pattern(result.datasets[0].measurement)
    assert_is_current(result.datasets[1].measurement)


def test_lengths_in_wavelengths_need_one_frequency(load):
    text = TOML.replace('"1 m"', '"2.01 λ"')
    assert load(text).antenna.arm_length == pytest.approx(2.01 * 0.499654, rel=1e-6)
    several = text.replace('frequency = "600 MHz"', "").replace(
        'csv"', 'csv"\nfrequency = "1 GHz"', 1
    )
    with pytest.raises(InputError, match="no single frequency"):
        load(several + 'frequency = "600 MHz"')


def test_a_stated_frequency_must_agree_with_the_files(tmp_path):
    path = write(tmp_path, "# Frequency: 599.95 MHz\n" + PATTERN)
    assert experiment(path).datasets[0].frequency == 600e6
    assert experiment(path, frequency=None).datasets[0].frequency == 599.95e6
    with pytest.raises(InputError, match=r"599\.95 MHz, not at 610 MHz.*--ignore-file-frequency"):
        experiment(path, frequency="610 MHz")
    overruled = experiment(path, frequency="610 MHz", ignore_file_frequency=True)
    assert overruled.datasets[0].frequency == 610e6


@pytest.mark.parametrize("comment", ["# f = 0.6000001 GHz\n", ""])
def test_data_at_one_frequency_carry_the_identical_float(load, tmp_path, comment):
    write(tmp_path, "# f = 600 MHz\n" + PATTERN, "runs/pattern.csv")
    write(tmp_path, comment + CURRENT, "runs/current.csv")
    result = load(TOML.replace('frequency = "600 MHz"', ""))
    assert {dataset.frequency for dataset in result.datasets} == {600e6}
    assert len(result.warnings) == (0 if comment else 1)


def test_a_position_may_pass_the_tip_by_a_hair(tmp_path):
    result = experiment(write(tmp_path, CURRENT + "1126,0.01,0\n"), "current")
    assert result.datasets[0].measurement.position.max() == pytest.approx(1.126)


def test_ready_measurements_are_placed_like_those_from_files():
    current = Current(
        position=np.array([0.25, 1.0]),
        level_db=np.zeros(2),
        position_unit="wavelength",
        origin="tip",
    )
    table = {
        "frequency": "299.792458 MHz",
        "antenna": {"arm_length": "2 m"},
        "pattern": [{"file": Pattern(angle=np.radians(ANGLE), level_db=LEVEL)}],
        "current": [{"file": current}],
    }
    result = build_experiment(table, source="arrays", folder=Path())
    assert_is_pattern(result.datasets[0].measurement)
    np.testing.assert_allclose(result.datasets[1].measurement.position, [2.0, 1.25])
    assert "assumed end length" in result.warnings[0]


def test_an_open_ended_arm_is_no_longer_than_its_stated_length():
    def placed(*positions, origin):
        current = Current(position=np.array(positions), level_db=np.zeros(2), origin=origin)
        antenna = {"arm_length": "2 m", "end_length": "0 m"}
        table = {"frequency": "300 MHz", "antenna": antenna, "current": [{"file": current}]}
        return build_experiment(table, source="arrays", folder=Path()).datasets[0].measurement

    np.testing.assert_allclose(placed(0.25, 1.0, origin="tip").position, [1.75, 1.0])
    with pytest.raises(InputError, match=r"beyond the arm's end at 2 m .* 0 mm\)"):
        placed(0.25, 2.2, origin="apex")
