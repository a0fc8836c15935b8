import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests.ingest.helpers import experiment, only, write
from tests.ingest.nec_decks import ARM, END, FEED, deck
from vantenna.core.errors import InputError
from vantenna.ingest import read

# nec2c's output for nec_decks.deck, with 14 segments to an arm and one arm drawn inwards.
STORED = Path(__file__).parent / "files" / "simulated_v.out"
X, Y, Z = np.eye(3)
FLAT = "RP 0 1 72 1000 90 0 0 5"
SPHERE = "RP 0 37 8 1000 0 0 5 45"


@pytest.fixture
def solve(tmp_path):
    if not shutil.which("nec2c"):
        pytest.skip("nec2c is not installed")

    def run(*arguments, **options):
        write(tmp_path, deck(*arguments, segments=20, **options), "v.nec")
        subprocess.run(["nec2c", "-i", "v.nec", "-o", "v.out"], cwd=tmp_path, check=True)
        return tmp_path / "v.out"

    return run


def test_a_v_gives_its_pattern_and_frequency_with_no_hints():
    result = experiment(STORED, frequency=None)
    [dataset] = result.datasets
    assert dataset.frequency == 600e6
    assert dataset.measurement.simulated
    np.testing.assert_allclose(np.degrees(dataset.measurement.angle), np.arange(0, 360, 15))
    assert np.argmax(dataset.measurement.level_db) == 0
    assert result.warnings == ()


def test_currents_run_from_the_apex_along_each_arm_without_the_feed():
    one, other = (d.measurement for d in experiment(STORED, "current").datasets)
    step = (ARM + END - FEED) / 14
    np.testing.assert_allclose(one.position, FEED + step * (np.arange(14) + 0.5), atol=2e-4)
    np.testing.assert_allclose(other.position[::-1], one.position, atol=2e-4)
    # Outwards on one arm is inwards on the other.
    np.testing.assert_allclose(np.exp(1j * (other.phase[::-1] - one.phase)), -1, atol=0.01)
    assert any("feed wire" in note.text for note in read(STORED).all_notes)


def test_a_damaged_row_is_named(tmp_path):
    lines = STORED.read_text(encoding="ascii").splitlines()
    place = next(i for i, line in enumerate(lines) if line.split()[:2] == ["90.00", "45.00"])
    lines[place] = lines[place].replace("45.00", "*****")
    with pytest.raises(InputError, match=f"line {place + 1}"):
        read(write(tmp_path, "\n".join(lines)))


@pytest.mark.parametrize(
    ("forward", "across", "cards", "boresight"),
    [
        (X, Y, SPHERE.replace("37 8", "3 72").replace("5 45", "90 5"), 0),
        (Y, X, FLAT, 90),
        (X, Y, "RP 0 1 72 1000 -90 0 0 5", 0),
        (Z, X, SPHERE, 0),
        (X, Z, "RP 0 72 1 1000 -180 0 5 0", 90),
        (-Y, Z, SPHERE, 270),
        (Z, (X + Y) / 2**0.5, SPHERE, 0),
        (X, Z, f"RP 0 37 1 1000 0 0 5 0\n{FLAT}\nRP 0 37 1 1000 0 180 5 0", 90),
    ],
)
def test_the_cut_in_the_plane_of_the_wires_is_chosen(solve, forward, across, cards, boresight):
    expected = only(solve(X, Y, FLAT)).level_db
    pattern = only(solve(forward, across, cards))
    steps = np.rint((np.degrees(pattern.angle) - boresight) / 5).astype(int) % 72
    assert set(steps) == set(range(72))
    np.testing.assert_allclose(pattern.level_db, expected[steps], atol=0.05)


def test_a_cut_across_the_plane_is_not_fitted_unasked(solve):
    with pytest.raises(InputError, match="no cut lies in the plane of the V"):
        experiment(solve(X, Z, FLAT))


def test_a_frequency_sweep(solve):
    path = solve(X, Y, FLAT, frequencies="3 0 0 550 50")
    assert [d.frequency for d in experiment(path, frequency=None).datasets] == [550e6, 600e6, 650e6]
    ends = [d.measurement.position.max() for d in experiment(path, "current", None).datasets]
    np.testing.assert_allclose(ends, [ARM + END - 0.0275] * 6, atol=3e-4)


def over_ground(solve, cards, across=Y):
    """The V is 0.3 m up."""
    return solve(X, across, f"GN 2 0 0 0 13 0.005\n{cards}")


@pytest.mark.parametrize(
    "cards",
    [
        "RP 0 19 72 1000 0 0 5 5",
        "RP 0 37 72 0000 -90 0 5 5",
        "RP 0 73 36 1000 -180 0 5 5",
        "RP 0 1 72 1000 70 0 0 5",
        "RP 0 19 1 1000 0 0 5 0\nRP 0 1 72 1000 85 0 0 5\nRP 0 1 72 0000 70 0 0 5",
    ],
)
def test_over_ground_the_horizontal_ring_nearest_the_beam_is_chosen(solve, cards):
    printed = over_ground(solve, "RP 0 1 72 1000 70 0 0 5").read_text(encoding="ascii")
    rows = [line.split() for line in printed.splitlines() if line.startswith("   70.00")]
    result = experiment(over_ground(solve, cards))
    pattern = result.datasets[0].measurement
    assert (pattern.range.distance, pattern.range.height) == (np.inf, 0.3)
    assert np.degrees(pattern.range.elevation) == pytest.approx(20)
    order = np.argsort(pattern.angle)
    np.testing.assert_allclose(np.degrees(pattern.angle[order]), np.arange(0, 360, 5))
    np.testing.assert_allclose(pattern.level_db[order], [float(r[3]) for r in rows], atol=0.06)
    assert result.warnings == ()


def test_a_ring_that_is_asked_for_is_horizontal_too(solve):
    path = over_ground(solve, "RP 0 19 72 1000 0 0 5 5")
    [cut] = read(path, {"cut": "Theta 80"}).cuts
    assert cut.columns["level"].startswith("Horizontal")
    assert np.degrees(cut.measurement.range.elevation) == pytest.approx(10)


def test_over_ground_a_missing_ring_or_a_tilted_v_is_explained(solve):
    with pytest.raises(InputError, match="needs an azimuth cut"):
        experiment(over_ground(solve, "RP 0 19 2 1000 0 0 5 180"))
    with pytest.raises(InputError, match="tips are not level"):
        experiment(over_ground(solve, "RP 0 19 72 1000 0 0 5 5", across=(0, 0.96, 0.28)))


@pytest.mark.parametrize(
    ("cards", "ohms"),
    [
        ("", 400),
        ("LD 5 0 0 0 5.8e7", 400),
        ("EK -1\nLD 0 2 18 18 300 1e-8\nLD 0 0 39 0 300 1e-8", 300 + 37.7j),
        ("EK -1\nLD 1 2 18 18 300 0 1e-13\nLD 1 3 18 18 300 0 1e-13", 296.2 - 33.5j),
        ("LD 4 2 18 18 50", None),
        ("EK -1\nLD -1", None),
    ],
)
def test_the_load_is_that_of_the_cards(solve, cards, ohms):
    path = solve(X, Y, FLAT, loads=cards)
    for kind in ("pattern", "current"):
        assert experiment(path, kind).datasets[0].load == (ohms and pytest.approx(ohms, abs=0.1))


def test_each_run_has_its_own_load():
    path = STORED.parents[1] / "inputs" / "nec-two-loads.out"
    with pytest.raises(InputError, match="2 cuts: 'run 1"):
        experiment(path, frequency=None)
    for cut, loads in (("run 2", [600]), ("all", [150, 600])):
        assert [d.load for d in experiment(path, frequency=None, cut=cut).datasets] == loads


def test_currents_with_no_table_of_segments_still_lie_on_the_arms(tmp_path):
    text = STORED.read_text(encoding="ascii").replace("CURRENTS AND LOCATION", "Wire Currents")
    bare = write(tmp_path, text.replace("SEGMENTATION DATA", ""), "nec5.out")
    found, whole = (experiment(path, "current").datasets for path in (bare, STORED))
    for one, other in zip(found, whole, strict=True):
        np.testing.assert_allclose(one.measurement.x, other.measurement.x, atol=1e-3)
        np.testing.assert_allclose(one.measurement.phase, other.measurement.phase, atol=1e-9)
