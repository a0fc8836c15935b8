import json
from dataclasses import replace

import numpy as np
import pytest

import vantenna
from tests.corrections.helpers import ANGLE, ANTENNA, HERTZ, delayed, error, in_room, v_sweep, write
from vantenna.core.errors import InputError
from vantenna.core.result import Results
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.report.gate_plot import gate_figure
from vantenna.storage.document import to_json
from vantenna.workflows.experiment.corrected import read_corrected
from vantenna.workflows.experiment.request import requested_experiment
from vantenna.workflows.inspect.figures import save_inspection_plot
from vantenna.workflows.inspect.text import inspection_text

V = v_sweep()


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    return write(tmp_path_factory.mktemp("room") / "room.csv", in_room(V))


def gated(path, gate="auto", **keys):
    return read_corrected(path, {"gate": gate, **keys})


@pytest.mark.parametrize("gate", ["auto", "22 ns", "87 ns:107 ns", (87e-9, 107e-9), "87:107ns"])
def test_echoes_go_and_the_direct_path_keeps_its_level_and_phase(room, gate):
    assert error(gated(room, "off").measurements[50], V[:, 50]) > 0.05
    reading = gated(room, gate)
    assert error(reading.measurements[50], V[:, 50]) < 0.005
    assert not reading.warnings


@pytest.mark.parametrize("cable", [0.0, 250e-9, 1.3e-6])
def test_the_direct_path_is_found_behind_any_cable_and_a_stronger_leak(tmp_path, cable, rng):
    truth = v_sweep(cable=cable)
    # The leak's phase wanders as the turntable bends the cable.
    leak = abs(truth).max() * delayed(cable - 63e-9) * np.exp(1j * rng.normal(size=(90, 1)))
    reading = gated(write(tmp_path / "v.csv", in_room(truth) + leak))
    assert error(reading.measurements[50], truth[:, 50]) < 0.005


@pytest.mark.parametrize("antenna", [{}, ANTENNA])
def test_ringing_that_outlasts_the_gate_is_kept(tmp_path, antenna):
    truth = v_sweep(reflection=0.33, feed=0.85)
    for field, most in ((in_room(truth), 0.008), (truth, 0.003)):
        found = gated(write(tmp_path / "v.csv", field), **antenna).measurements
        assert max(error(found[i], truth[:, i]) for i in range(40, 61)) < most


def test_the_direct_path_need_not_be_the_strongest(tmp_path):
    wall = 1.3 * np.roll(V, 30, axis=0) * delayed(30e-9)
    assert error(gated(write(tmp_path / "v.csv", V + wall)).measurements[50], V[:, 50]) < 0.005


@pytest.mark.parametrize("antenna", [{}, {"arm_length": "2 m"}])
def test_an_echo_that_runs_into_the_ringing_of_long_arms_is_cut_and_warned_of(tmp_path, antenna):
    truth = v_sweep(reflection=0.33, feed=0.6, arm=2.0)
    reading = gated(write(tmp_path / "v.csv", in_room(truth)), **antenna)
    assert error(reading.measurements[50], truth[:, 50]) < 0.03  # 0.08 with the echo left in
    assert "not well parted" in reading.warnings[0]


def test_a_leak_just_ahead_is_removed_and_one_in_the_gate_is_warned_of(tmp_path):
    truth = v_sweep(reflection=0.33, feed=0.85)
    ahead, inside = (
        gated(write(tmp_path / "v.csv", in_room(truth) + abs(truth).max() * delayed(seconds)))
        for seconds in (80e-9, 92e-9)
    )
    assert error(ahead.measurements[50], truth[:, 50]) < 0.008
    assert "leak" not in str(ahead.warnings).replace(str(tmp_path), "")
    assert "a leak" in inside.warnings[0]
    alone = gated(write(tmp_path / "v.csv", delayed(80e-9), angle=ANGLE[:4]))
    assert "no path changes with angle" in alone.warnings[0]


def test_every_frequency_that_the_gate_leaves_wrong_is_marked_and_warned_of_if_used(tmp_path):
    truth = v_sweep(reflection=0.33, feed=0.85)
    path = write(tmp_path / "v.csv", in_room(truth))
    sweep = gated(path)
    inner = zip(sweep.measurements[15:86], truth.T[15:86], strict=True)
    errors = {True: [], False: []}
    for pattern, own in inner:
        size = error(replace(pattern, phase=0), abs(own))
        errors[pattern.correction("gate").details["doubtful"]].append(size)
    assert max(errors[False]) < 0.01 < max(errors[True])
    assert "at 461.4 MHz to " in sweep.warnings[0]
    assert "at 461.4 MHz, the gated" in gated(path, frequency=HERTZ[15]).warnings[0]
    assert not gated(path, frequency=HERTZ[50]).warnings


def test_an_edge_is_marked_wherever_it_is_listed_or_drawn(room, monkeypatch):
    drawn = []
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda f, *_, **__: drawn.append(f))
    edge = gated(room, frequency=HERTZ[0])
    save_inspection_plot([edge], room.with_suffix(".png"))
    assert drawn[0].axes[1].lines[0].get_label() == "room.csv, 402 MHz (edge)"
    assert "(edge) 402 MHz" in inspection_text(edge)
    assert vantenna.compare(edge, edge).patterns[0].curve.remarks == ["gated", "edge"]


def test_a_scan_that_misses_the_main_beam_is_warned_of(tmp_path):
    field = V + 0.5 * np.roll(V, 45, axis=0) * delayed(30e-9)
    behind, ahead = (
        gated(write(tmp_path / "v.csv", field[part], angle=ANGLE[part])).warnings
        for part in (abs(ANGLE) > 140, abs(ANGLE) < 40)
    )
    assert "misses the main beam" in " ".join(behind)
    assert not ahead


def test_an_antenna_that_rings_too_long_is_warned_of(tmp_path):
    path = write(tmp_path / "v.csv", in_room(v_sweep(reflection=0.65, feed=-0.9)))
    assert "rings on" in " ".join(gated(path).warnings)


def test_a_known_antenna_holds_the_gate_open_and_a_short_gate_is_questioned(room):
    long = gated(room, arm_length="3 m")
    details = long.measurements[0].corrections[0].details
    assert details["stop_ns"] - details["direct_ns"] > 20.8
    assert "inside the gate" in gated(room, "87 ns:130 ns").warnings[0]
    assert "falsifies Z_C" in gated(room, "8 ns", **ANTENNA).warnings[-1]
    assert "not well parted" in gated(room, "6 ns").warnings[0]
    assert "misses" in gated(room, "20 ns:40 ns").warnings[0]


def test_edges_are_fitted_only_on_request_and_frequencies_are_not_independent(room):
    def experiment(**keys):
        return requested_experiment(None, "V", {"pattern": room, **ANTENNA, **keys})

    inner = experiment(gate="auto")
    assert [inner.datasets[i].frequency for i in (0, -1)] == pytest.approx(HERTZ[[15, 85]])
    assert "--keep-edges" in " ".join(inner.warnings)
    assert 0.04 < inner.datasets[0].independence < 0.12
    assert not inner.datasets[0].could_gate
    assert len(experiment(gate="auto", keep_edges=True).datasets) == 101
    assert "near the edge" in " ".join(experiment(gate="auto", frequency="402 MHz").warnings)
    (plain,) = experiment(frequency="600 MHz").datasets
    assert (plain.could_gate, plain.independence) == (True, 1.0)


def test_rows_may_come_in_any_order_and_an_angle_with_a_gap_is_left_out(room, tmp_path, rng):
    header, _, *rows = room.read_text(encoding="utf-8").splitlines()
    (tmp_path / "v.csv").write_text("\n".join([header, *rng.permutation(rows)]), encoding="utf-8")
    reading = gated(tmp_path / "v.csv", frequency=600e6)
    assert error(reading.measurements[0], V[1:, 50]) < 0.005
    assert "left out 1 angle" in " ".join(reading.warnings)


@pytest.mark.parametrize(
    ("gate", "message"),
    [("soon", "Write auto"), ("9 ns:3 ns", "rising"), ("1 ns", "narrower"), ("300 ns", "coarse")],
)
def test_a_gate_that_cannot_be(room, gate, message):
    with pytest.raises(InputError, match=message):
        gated(room, gate)


def test_sweeps_that_cannot_be_gated(tmp_path, rng):
    noise = rng.normal(size=V.shape) + 1j * rng.normal(size=V.shape)
    for field, message in ((abs(V), "no phase"), (noise, "No path stands out")):
        with pytest.raises(InputError, match=rf"v\.csv cannot be gated.*{message}"):
            gated(write(tmp_path / "v.csv", field))


def test_the_figure_redraws_from_a_result_that_stores_its_map_once(room, tmp_path):
    fit = vantenna.fit(pattern=room, frequency=600e6, gate="auto", **ANTENNA)
    text = to_json(Results((fit, replace(fit, source="again"))))
    assert len(json.loads(text)["delay_maps"]) == 1
    (tmp_path / "result.json").write_text(text, encoding="utf-8")
    stored = vantenna.load_fits(tmp_path / "result.json")[1].data[0].measurement
    above, below, _ = gate_figure(stored).axes
    start, stop = (line.get_xdata()[0] for line in above.lines)
    assert start < 93 < 93 + 7.5 < stop < 93 + 18
    before, after = (line.get_ydata() for line in below.lines)
    assert before.max() == pytest.approx(20 * np.log10(abs(in_room(V)[:, 50]).max()), abs=0.01)
    assert after.max() == pytest.approx(20 * np.log10(abs(V[:, 50]).max()), abs=0.03)


def test_the_gate_opens_early_for_an_apex_that_the_turntable_brings_nearer(tmp_path):
    # With the apex 1.5 m behind the axis, the back lobe arrives 10 ns before the main beam.
    bearing = ANGLE[:, np.newaxis]
    lobes = np.exp(-((bearing / 25) ** 2)) + 0.1 * np.exp(-(((abs(bearing) - 180) / 25) ** 2))
    truth = lobes * delayed(93e-9 + 1.5 * (np.cos(np.radians(bearing)) - 1) / SPEED_OF_LIGHT)
    keys = {"pattern": write(tmp_path / "v.csv", truth), "gate": "auto", "frequency": "600 MHz"}
    keys |= {"arm_length": "1 m", "distance": "20 m", "pivot": "1.5 m"}
    (dataset,) = requested_experiment(None, "V", keys).datasets
    back_lobe_db = dataset.measurement.level_db[ANGLE == -180]
    # The gate's taper still takes 1.2 dB from it. Opened for the main beam alone, it takes 31 dB.
    assert back_lobe_db == pytest.approx(-20, abs=1.5)
