import json
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

V = ("--frequency", "600MHz", "--arm-length", "2lambda", "--wire-radius", "0.001λ")


def numbers(cli, *flags):
    run = cli("design", *V, "--json", "--no-report", *flags)
    assert run.code == 0, run.err
    return json.loads(run.out)


def test_iizuka_and_kings_antenna(cli, tmp_path):
    n = numbers(cli)
    assert (n["format"], n["warnings"], n["files"]) == (1, [], {})
    assert n["theta_m_deg"] == n["beamwidth_eq14_deg"] == pytest.approx(34.62, abs=0.01)
    assert n["apex_angle_deg"] == n["optimum_apex_angle_deg"] == pytest.approx(69.25, abs=0.01)
    assert n["end_length_m"] == pytest.approx(0.12491, abs=1e-5)
    assert n["load_ohm"] == n["starting_load_e24_ohm"] == 330
    assert not list(tmp_path.iterdir())


def test_the_apex_angle_reaches_equations_5_and_24(cli):
    dipole, v = numbers(cli, "--apex-angle", "180deg"), numbers(cli, "--apex-angle", "72°")
    zc = [dipole[f"zc_eq{number}_ohm"] for number in (5, 6, 7)]
    assert zc == pytest.approx([994.6, 573.4, 874.7], abs=0.06)
    assert dipole["beamwidth_half_power_deg"] is None
    assert "no single main beam" in dipole["warnings"][-1]
    assert v["load_eq5_ohm"] == pytest.approx(465.4, abs=0.1)
    assert v["gain_factor_eq24_printed"] == pytest.approx(10.69, abs=0.01)
    assert v["gain_factor_eq24"] == pytest.approx(32.9, abs=0.05)


@pytest.mark.parametrize("alpha", ["0.6", "0.6 dB/λ", "1.2008dB/m", "0.13825 Np/m"])
def test_alpha_in_any_unit(cli, alpha):
    assert numbers(cli, "--alpha", alpha)["alpha_db_per_wavelength"] == pytest.approx(0.6, abs=1e-4)


def test_without_resistors_all_the_power_is_radiated(cli):
    n = numbers(cli, "--load", "0ohm", "--alpha", "0")
    assert (n["model"], n["efficiency"]) == ("loaded", 1)
    assert n["reflection_magnitude"] == pytest.approx(1)
    assert n["front_to_back_db"] < 1


def test_the_summary(cli):
    run = cli("design", *V, "--no-report")
    assert run.code == 0
    for text in ("69.2°", "330 Ω", "Eq. 5 runs high", "7.2 dBi", "as printed", "6.6 m"):
        assert text in run.out


@pytest.mark.parametrize(
    ("flag", "value", "warning"),
    [
        ("--end-length", "0.4λ", "no resistor will give"),
        ("--arm-length", "60λ", "segments"),
        ("--arm-length", "31λ", "at most 30 λ"),
        ("--wire-radius", "0.02λ", "figures are from Eq. 2"),
        ("--band", "700:800MHz", "outside the band"),
    ],
)
def test_doubtful_designs_warn(cli, flag, value, warning):
    run = cli("design", *V, "--no-report", flag, value)
    assert run.code == 0
    assert warning in run.err


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--frequency", "-5MHz", "positive"),
        ("--arm-length", "1", "no unit"),
        ("--arm-length", "1mm", "arm length, 1 mm, is 0.002 λ"),
        ("--arm-length", "1km", "check the units"),
        ("--wire-radius", "0mm", "--wire-radius"),
        ("--wire-radius", "0.5m", "thin wire"),
        ("--end-length", "-1m", "--end-length"),
        ("--end-length", "0.5λ", "null of the current"),
        ("--apex-angle", "200deg", "at most 180°"),
        ("--apex-angle", "0.5deg", "too close together"),
        ("--load", "-330ohm", "negative"),
        ("--alpha", "-1", "0 to 20"),
        ("--alpha", "1e999", "0 to 20"),
        ("--alpha", "much", "--alpha"),
        ("--band", "600MHz", "like '450MHz:750MHz'"),
        ("--band", "400:800", "no unit"),
        ("--band", "800MHz:400MHz", "lower frequency first"),
        ("--band", "400MHz:800GHz", "Narrow the band"),
    ],
)
def test_bad_input(cli, tmp_path, flag, value, message):
    run = cli("design", *V, flag, value)
    assert (run.code, run.out) == (2, "")
    assert message in run.err
    assert not list(tmp_path.iterdir())


def test_the_folder_of_a_band_with_its_own_resistor(cli):
    run = cli("design", *V[2:], "--band", "400:800MHz")
    assert run.code == 0, run.err
    assert "Another shape of" in run.out
    folder = Path("vantenna-design")
    n = json.loads((folder / "design.json").read_text("utf-8"))
    assert (n["frequency_hz"], n["load_ohm"]) == (600e6, 430)
    for name in ("predicted-pattern", "design-curves", "single-arm-field", "band"):
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert [Path(path).is_file() for path in n["files"].values()] == [True] * 3
    assert "\n0,0,0\n" in (folder / "predicted-pattern.csv").read_text("utf-8")
    table = pd.read_csv(folder / "band.csv", index_col="frequency_hz")
    assert list(table.index[[0, -1]]) == [400e6, 800e6]
    assert dict(table.loc[600e6]) == pytest.approx({name: n[name] for name in table}, rel=1e-4)


def test_out_must_be_a_folder(cli):
    Path("taken").touch()
    run = cli("design", *V, "--out", "taken")
    assert run.code == 2
    assert "is a file" in run.err


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
@pytest.mark.parametrize(
    ("frequency", "arm", "radius", "more"),
    [
        ("14.2MHz", "1λ", "1mm", []),
        ("433.92MHz", "1.1m", "0.5mm", ["--apex-angle", "110deg"]),
        ("2.4GHz", "6λ", "0.25mm", ["--load", "330-20j ohm"]),
        ("24GHz", "3.3λ", "0.01mm", ["--end-length", "0.21λ"]),
    ],
)
def test_fitting_the_decks_output_returns_the_apex_angle(
    cli, monkeypatch, frequency, arm, radius, more
):
    monkeypatch.setattr("vantenna.workflows.design.figures.save_design_figures", lambda *_: None)
    flags = ("--frequency", frequency, "--arm-length", arm, "--wire-radius", radius, *more)
    designed = json.loads(cli("design", *flags, "--out", ".", "--json").out)
    subprocess.run(["nec2c", "-iantenna.nec", "-oantenna.out"], check=True, timeout=120)
    run = cli("fit", "simulated.toml", "--json", "--no-report")
    assert run.code == 0, run.err
    (fit,) = json.loads(run.out)["fits"]
    assert fit["verdict"] != "poor"
    apex = fit["parameters"]["apex_angle_deg"]["value"]
    assert apex == pytest.approx(designed["apex_angle_deg"], abs=0.5)
    assert fit["derived"]["best_load_ohm"] == pytest.approx(designed["starting_load_ohm"], rel=0.1)
