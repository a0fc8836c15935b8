import os
from dataclasses import dataclass
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Run:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder."""
    from vantenna.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def examples():
    """The folder of simulated example experiments."""
    return ROOT / "data"


@pytest.fixture(scope="session")
def example(examples):
    return examples / "two-wavelength" / "experiment.toml"


@pytest.fixture(scope="session")
def samples():
    """Other people's files, kept outside the project."""
    folder = ROOT.parent / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("the third-party sample files are not here")
    return folder


@pytest.fixture
def rng():
    return np.random.default_rng(20)
