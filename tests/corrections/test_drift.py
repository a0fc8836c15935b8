import itertools
import json
from datetime import UTC, datetime

import numpy as np
import pytest

from tests.instruments.helpers import level_at, phase_at, range_file, simulator, table
from vantenna.core.measurement import Pattern, Visits
from vantenna.corrections.drift import without_drift
from vantenna.workflows.experiment.corrected import read_corrected

LEVELS = -20 - 10 * np.sin(np.arange(12.0)) ** 2


def capture(path, seconds, returns, drift_db, first=-20.0, released=False):
    """Two frequencies, of which the second drifts twice as much; 170° for each dB."""

    def stamp(time):
        return datetime.fromtimestamp(1e9 + time, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")

    def drift(time):
        return drift_db(time) * np.array([1, 2])

    lines = ["# vantenna capture, format 1", '# range: {"distance": "5 m"}']
    lines.append("angle_deg,frequency_hz,level_db,phase_deg,commanded_deg,index,time")
    for i, time in enumerate(seconds):
        for hertz, db in zip((6e8, 7e8), drift(time), strict=True):
            level = (LEVELS[i] if i else first) + db
            lines.append(f"{10 * i},{hertz:.0f},{level},{170 * db},{10 * i},{i},{stamp(time)}")
        for when in returns.get(i + 1, ()):
            db = drift(when)
            visit = {"after": i + 1, "time": stamp(when), "level_db": list(first + db)}
            visit["phase_deg"] = list((170 * db + 180) % 360 - 180)
            lines.append(f"# revisit: {json.dumps(visit)}")
    lines.append('# range: {"distance": "6 m \\u00b1 5 cm"}')
    if released:
        end = drift(seconds[-1] + 10)
        lines += ["# drift_db: {} {}".format(*end), "# drift_phase_deg: {} {}".format(*170 * end)]
    lines.append(f"# complete: {stamp(seconds[-1] + 10)}")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def left(path, **keys):
    """The most drift that is left, in dB and in degrees."""
    found = read_corrected(path, keys).measurements
    level = max(np.abs(m.level_db - LEVELS)[1:].max() for m in found)
    return level, max(np.abs(np.angle(np.exp(1j * m.phase), deg=True)).max() for m in found)


def test_drift_goes_between_returns_even_over_a_pause_and_past_half_a_turn(tmp_path):
    seconds = [0, 10, 20, 30, 50, 60, 9000, 9010, 9020, 9030, 9040, 9050]
    returns = {4: [40], 6: [8990], 12: [9060]}
    path = capture(
        tmp_path / "c.csv",
        seconds,
        returns,
        lambda t: np.interp(t, [0, 40, 8990, 9060], [0, 0.4, 0.8, 0.5]),
    )
    assert left(path) == pytest.approx((0, 0), abs=1e-6)
    assert left(path, drift=False)[0] > 1.5
    pattern = read_corrected(path, {}).measurements[0]
    assert pattern.correction("drift").details["largest_db"] == pytest.approx(1.6)
    assert (pattern.range.distance, pattern.range.tolerances) == (6.0, {"distance": 0.05})


def test_a_capture_from_a_drifting_receiver_comes_out_steady(cli, tmp_path):
    with simulator("keysight-pna") as running:
        steady, sweeps = running.bench.field, itertools.count()
        running.bench.field = lambda *where: steady(*where) * np.exp((0.01 + 0.1j) * next(sweeps))
        with range_file(running, tmp_path / "range.toml", stop=60).open("a") as file:
            file.write("revisit = 3\n")
        assert cli("capture", "range.toml", "--out", "scan.csv").code == 0
    for flag, low, high in (("--no-drift", 0.5, 5), ("--drift", 0, 0.15)):
        assert cli("export", "scan.csv", "--out", "out.csv", flag).code == 0
        rows = table("out.csv")
        assert low <= np.ptp(rows.level_db - level_at(rows.angle_deg)) < high
        assert low <= np.ptp(rows.phase_deg - phase_at(rows.angle_deg)) / 66 < high


def test_a_released_capture_is_corrected_only_on_request(tmp_path):
    path = capture(tmp_path / "c.csv", range(0, 120, 10), {}, lambda t: t / 300, released=True)
    assert left(path)[0] > 0.7
    assert left(path, drift=True) == pytest.approx((0, 0), abs=1e-6)


def test_returns_to_a_null_are_not_trusted(tmp_path):
    path = capture(tmp_path / "c.csv", range(0, 120, 10), {12: [120]}, lambda t: t / 300, -65.0)
    assert left(path)[0] > 0.7
    assert "--drift" in read_corrected(path, {}).warnings[0]
    assert left(path, drift=True)[0] < 1e-6


@pytest.mark.parametrize(
    ("good", "bad"),
    [('"after": 12', '"after": 40'), ('"level_db": [', '"level_db": [1, '), ("]}", "")],
)
def test_a_damaged_return_is_named_and_the_rows_still_read(tmp_path, good, bad):
    path = capture(tmp_path / "c.csv", range(0, 120, 10), {12: [120]}, lambda t: t / 300)
    path.write_text(path.read_text(encoding="utf-8").replace(good, bad), encoding="utf-8")
    assert "damaged" in read_corrected(path, {}).warnings[0]
    assert left(path)[0] > 0.7


def test_a_frequency_with_a_null_at_the_first_position_takes_its_neighbours_drift():
    def pattern(hertz, first_db, returned_db):
        level = np.array([first_db, *LEVELS[1:]]) + np.linspace(0, 1, 12)
        visits = Visits(
            reading_time=np.arange(12.0), time=np.array([11.0]), level_db=np.array([returned_db])
        )
        angle = np.radians(np.arange(0.0, 120, 10))
        return Pattern(angle=angle, level_db=level, frequency=hertz, visits=visits)

    # The receiver drifts by 1 dB. In the null, noise makes that look like 7 dB.
    sweep = [pattern(hertz, -20.0, -19.0) for hertz in np.linspace(5e8, 7e8, 51)]
    sweep[25] = pattern(6e8, -70.0, -63.0)
    for corrected in without_drift(sweep, False, []):
        np.testing.assert_allclose(corrected.level_db[1:], LEVELS[1:], atol=0.01)
