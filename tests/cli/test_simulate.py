import itertools

import pytest

from tests.instruments.helpers import start_vantenna, table


def test_printed_range_file_can_be_captured_through_faults(cli, tmp_path):
    saved = tmp_path / "range.toml"
    faults = ("--fault", "overload=0.05", "--fault", "dropped-connection=0.005")
    with start_vantenna("simulate", "--speed", 1e9, "--out", saved, *faults) as process:
        try:
            lines = itertools.takewhile(lambda line: "settle" not in line, process.stdout)
            assert "".join(lines) + 'settle = "0 s"\n' == saved.read_text(encoding="utf-8")
            run = cli("capture", saved, "--out", "scan.csv")
        finally:
            process.terminate()
    assert run.code == 0
    assert "Trying again" in run.err
    rows = table(tmp_path / "scan.csv")
    assert list(rows.angle_deg) == list(range(0, 360, 2))
    assert rows.angle_deg[rows.level_db.idxmax()] == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--receiver", "pna"], "keysight-pna"),
        (["--fault", "late"], "late-reply"),
        (["--fault", "overload=2"], "from 0 to 1"),
        (["--current", "--positioner", "rotctld"], "needs a slide"),
        (["--out", "mine.toml"], "is not the simulator's"),
    ],
)
def test_bad_options(cli, tmp_path, arguments, message):
    (tmp_path / "mine.toml").write_text("# my range\n", encoding="utf-8")
    run = cli("simulate", *arguments)
    assert run.code == 2
    assert message in run.err
    assert (tmp_path / "mine.toml").read_text(encoding="utf-8") == "# my range\n"
