"""A script that ran twice in one folder with commit 70a4009 runs again, and loses nothing."""

import shutil
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from vantenna.core.errors import InputError
from vantenna.storage.folder import OutputFile

OUTPUT = Path(__file__).with_name("70a4009") / "output"
DESIGN = ("design", "--frequency=600MHz", "--arm-length=2m", "--wire-radius=1mm", "--alpha=1")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def old_output(*names, figures=()):
    for name in names:
        shutil.copy(OUTPUT / name, name)
    for name in figures:
        Path(name).write_bytes(b"an old figure")
    return contents(".")


@pytest.fixture
def quick_design(cli, monkeypatch):
    def draw(design, band, folder, progress):
        (folder / "design-curves.png").write_bytes(b"a new figure")

    monkeypatch.setattr("vantenna.workflows.design.figures.save_design_figures", draw)
    return lambda: cli(*DESIGN, "--out=.")


def test_design(quick_design):
    texts = ("design.json", "experiment.toml", "antenna.nec", "simulated.toml")
    old = old_output(*texts, figures=["design-curves.png"])
    first, second = quick_design(), quick_design()
    assert (first.code, second.code) == (0, 0)
    assert "kept in earlier-design" in first.err and "earlier" not in second.err
    assert contents("earlier-design") == old
    assert all(contents(".")[name] != old[name] for name in old)


def test_design_leaves_an_edited_deck_and_an_experiment_in_use(quick_design):
    old_output("design.json", "experiment.toml", "antenna.nec", figures=["pattern.csv"])
    Path("antenna.nec").write_bytes(Path("antenna.nec").read_bytes() + b"CM mine\n")
    old = contents(".")
    assert quick_design().code == 0
    assert contents("earlier-design") == {"design.json": old.pop("design.json")}
    assert old.items() < contents(".").items()


def test_compare(cli, examples):
    files = [examples / name / "pattern.csv" for name in ("low-load", "high-load")]
    figures = ["compared-patterns.png", "compared-currents.png"]
    old_output(figures=figures)
    assert cli("compare", *files, "--out=.").code == 2, "with no comparison.json, they are not ours"
    old = old_output("comparison.json")
    run = cli("compare", *files, "--out=.")
    assert run.code == 0 and "kept in earlier-comparison" in run.err
    assert contents("earlier-comparison") == old
    assert not Path("compared-currents.png").exists()


def test_inspect(cli, examples):
    old = old_output("plot.pdf")
    run = cli("inspect", examples / "low-load" / "pattern.csv", "--plot=plot.pdf")
    assert run.code == 0 and "kept in earlier-plot" in run.err
    assert contents("earlier-plot") == old


@pytest.mark.parametrize("name", ["plot.png", "plot.pdf", "plot.svg"])
def test_a_plot_of_another_size_is_the_users_own(tmp_path, name):
    Figure(figsize=(9.1, 1)).savefig(tmp_path / name, dpi=200)
    OutputFile(tmp_path / name, "plot")
    Figure().savefig(tmp_path / name)
    with pytest.raises(InputError, match="not part of an earlier plot"):
        OutputFile(tmp_path / name, "plot")


def test_simulate(tmp_path):
    old = b"# A simulated range. Its addresses last as long as the simulator runs.\n"
    (tmp_path / "range.toml").write_bytes(old)
    OutputFile(tmp_path / "range.toml", "range file").write({"range.toml": b"new"})
    assert contents(tmp_path / "earlier-range-file") == {"range.toml": old}
