import itertools

import numpy as np
import pytest

from tests.instruments.helpers import start_vantenna, table
from vantenna.workflows.capture.simulated import Room


def test_printed_range_file_can_be_captured_through_faults(cli, tmp_path):
    saved = tmp_path / "range.toml"
    faults = ("--fault", "overload=0.15", "--fault", "dropped-connection=0.005")
    with start_vantenna("simulate", "--speed", 1e9, "--out", saved, *faults) as process:
        try:
            lines = itertools.takewhile(lambda line: "settle" not in line, process.stdout)
            assert "".join(lines) + 'settle = "0 s"\n' == saved.read_text(encoding="utf-8")
            text = saved.read_text(encoding="utf-8").replace("358 deg", "58 deg")
            saved.write_text(text, encoding="utf-8")
            run = cli("capture", saved, "--out", "scan.csv")
        finally:
            process.terminate()
    assert run.code == 0
    assert "Trying again" in run.err
    rows = table(tmp_path / "scan.csv")
    assert list(rows.angle_deg) == list(range(0, 60, 2))
    assert rows.angle_deg[rows.level_db.idxmax()] == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--receiver", "pna"], "keysight-pna"),
        (["--fault", "late"], "late-reply"),
        (["--fault", "overload=2"], "from 0 to 1"),
        (["--current", "--positioner", "rotctld"], "needs a slide"),
        (["--distance", "1m"], "more than"),
        (["--echo", "loud"], "like -20dB"),
        (["--out", "mine.toml"], "would overwrite"),
    ],
)
def test_bad_options(cli, tmp_path, arguments, message):
    (tmp_path / "mine.toml").write_text("# my range\n", encoding="utf-8")
    run = cli("simulate", *arguments)
    assert run.code == 2
    assert message in run.err
    assert (tmp_path / "mine.toml").read_text(encoding="utf-8") == "# my range\n"


def test_echo_comes_late_and_from_its_bearing():
    frequencies = np.linspace(550e6, 650e6, 6)
    extra = Room(echo_db=-20).s21(64, frequencies) - Room().s21(64, frequencies)
    late = 0.1 * np.exp(-2j * np.pi * frequencies * 9.1 / 299_792_458)
    np.testing.assert_allclose(extra, late * Room().s21(4, frequencies))
