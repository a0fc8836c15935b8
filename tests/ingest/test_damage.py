"""Damaged files give a sound reading or our own error, and nothing else."""

import io
import os
import random
import warnings
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.ingest import test_cuts, test_formats, test_inputs, test_layouts, test_nec
from tests.ingest.helpers import ANGLE, CURRENT, LEVEL, PATTERN, experiment, rows, write
from tests.workflows.experiment import test_experiment
from vantenna.core.errors import InputError
from vantenna.ingest import read
from vantenna.ingest.text import bulk, grid
from vantenna.workflows.experiment import load_experiment

#: Raise it for a longer search.
TRIALS = int(os.environ.get("VANTENNA_DAMAGE_TRIALS", "2"))
SPLINTERS = [
    *(bytes([byte]) for byte in b"\0\n\r\t ,;\"'#.-e0=([\\\xff\xb0"),
    *(b"nan", b"inf", b"-inf", b"1e999", b"1e-999", b"-999.99", b"9" * 400, b"\n\n", b"dBm", b"Hz"),
    *("−".encode(), "²".encode(), "\u2028".encode(), "٣".encode(), b"\xef\xbb\xbf"),
]
FILES = {
    **test_layouts.QUIET,
    **{f"current, {name}": text for name, text in test_layouts.CURRENTS.items()},
    **{f"planes, {name}": case[0] for name, case in test_cuts.PLANES.items()},
    **{f"sweep, {name}": text for name, text in test_cuts.SWEEPS.items()},
    **{f"repeats, {name}": text for name, text in test_cuts.REPEATS.items()},
    **{f"arms, {name}": text for name, text in test_cuts.ARMS.items()},
}
FORMATS = {
    "v.ffe": test_formats.FEKO,
    "v.msi": test_formats.PLANET,
    "capture.csv": test_formats.CAPTURE,
    "v.out": test_nec.STORED.read_text(encoding="ascii"),
}


def damaged(data, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        # Half of the damage goes to the top of the file, where its layout is decided.
        at = chance.randrange(min(len(data), chance.choice([120, len(data)])) + 1)
        lines = data.split(b"\n")
        one, other = chance.randrange(len(lines)), chance.randrange(len(lines))
        byte = data[at : at + 1]
        data = chance.choice(
            [
                data[:at],
                data[at:],
                data[:at] + data[at + chance.choice([1, 3, 40]) :],
                data[:at] + chance.choice(SPLINTERS) + data[at:],
                data[:at] + chance.choice(SPLINTERS) + data[at + chance.choice([1, 4]) :],
                data[:at] + chance.randbytes(3) + data[at:],
                data.replace(byte, chance.choice([b"", *SPLINTERS[:20]])) if byte else data,
                b"\n".join([*lines[:one], lines[other], *lines[one:]]),
                b"\n".join(lines[:one] + lines[other:]),
            ]
        )
    return data


def assert_sound(measurement):
    axis = measurement.x
    assert axis.size and axis.shape == measurement.level_db.shape
    assert np.isfinite(axis).all() and (measurement.level_db < np.inf).all()
    assert measurement.phase is None or np.isfinite(measurement.phase).all()
    assert measurement.frequency is None or 0 < measurement.frequency < np.inf


def survive(path, data, load, trials):
    """How many damaged versions were read; the others must raise InputError."""
    readings = 0
    for trial in range(trials):
        path.write_bytes(damaged(data, random.Random(f"{len(data)} {trial}")))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            try:
                measurements = load(path)
            except InputError:
                continue
        readings += 1
        for measurement in measurements:
            assert_sound(measurement)
    return readings


def read_and_build(path):
    found = read(path).measurements
    built = experiment(path, found[0].kind, cut="all").datasets
    return [*found, *(dataset.measurement for dataset in built)]


def test_damaged_tables(tmp_path):
    path = tmp_path / "data.csv"
    readings = sum(survive(path, text.encode(), read_and_build, TRIALS) for text in FILES.values())
    assert 0 < readings < TRIALS * len(FILES)


@pytest.mark.parametrize("name", FORMATS)
def test_damaged_formats(tmp_path, name):
    assert survive(tmp_path / name, FORMATS[name].encode(), read_and_build, 10 * TRIALS)


def test_damaged_workbooks(tmp_path):
    path = test_formats.workbook(tmp_path / "a.xlsx", Data=zip(ANGLE, LEVEL, strict=True))
    assert survive(path, path.read_bytes(), read_and_build, 5 * TRIALS) < 5 * TRIALS


def test_a_damaged_file_in_a_set(tmp_path):
    for angle in (0, 10, 20):
        path = write(tmp_path, test_formats.touchstone(-30 - angle), f"{angle}.s2p")
    assert survive(path, path.read_bytes(), lambda _: read(tmp_path).measurements, 10 * TRIALS)


def test_damaged_experiments(tmp_path):
    write(tmp_path, PATTERN, "runs/pattern.csv")
    write(tmp_path, CURRENT, "runs/current.csv")

    def load(path):
        return [dataset.measurement for dataset in load_experiment(path).datasets]

    assert survive(tmp_path / "e.toml", test_experiment.TOML.encode(), load, 30 * TRIALS)


@pytest.mark.parametrize("separator", [",", ";", " "])
def test_the_path_for_large_files_agrees_with_the_one_for_small(tmp_path, monkeypatch, separator):
    body = rows("V,6e8,{a},{v}\nH,6e8,{a},{o}\nV,7e8,{a},{o}\nH,7e8,{a},{v}")
    text = f"# a comment\npol,frequency_hz,angle,level\n{body}END\n".replace(",", separator)
    text = text.replace(".", ",") if separator == ";" else text
    monkeypatch.setattr(grid, "END_LINES", 30)

    def outcome(data, bulk_size):
        monkeypatch.setattr(grid, "BULK_SIZE", bulk_size)
        try:
            reading = read(write(tmp_path, data))
        except InputError:
            return "refused"
        numbers = [np.round([m.angle, m.level_db], 9).tolist() for m in reading.measurements]
        return numbers, reading.warnings

    for trial in range(4 * TRIALS):
        data = damaged(text.encode(), random.Random(trial))
        if b"9" * 100 not in data and b"=" not in data:  # the small path alone takes those on
            assert outcome(data, 1000) == outcome(data, 10**9), trial
    monkeypatch.setattr(grid, "BULK_SIZE", 1000)
    assert grid.make_grid(text, "clean").lines.size == 4 * ANGLE.size


def test_a_column_that_is_blank_in_the_sampled_rows_keeps_its_numbers():
    _, (texts, codes) = bulk.convert(io.BytesIO(b"1,\n2,5\n3,6\n"), 3, ",", [["1", ""]])
    assert [texts[code] for code in codes] == ["", "5", "6"]


@pytest.mark.parametrize("name", test_inputs.ENTRIES)
def test_damaged_inputs(tmp_path, name):
    source = test_inputs.INPUTS / name
    files = sorted(source.iterdir())[:3] if source.is_dir() else [source]
    path = [write(tmp_path, file.read_bytes(), file.name) for file in files][-1]
    tried = []

    def load(path):
        tried.append(path)
        return read(tmp_path if source.is_dir() else path).measurements

    survive(path, path.read_bytes(), load, 2 * TRIALS)
    assert len(tried) == 2 * TRIALS


WORDS = [
    *("angle", "Phi (deg)", "Theta", "position_mm", "level", "dB", "Gain (dBi)", "phase", "S11_re"),
    *("S11_im", "S21 (dB)", "std", "Frequency (MHz)", "600 MHz", "Phi\\Theta", "cut_id", "Amp 1.6"),
    *("", "nan", "-inf", "1e999", "1,104", "(3.5)", "1+2j", "10°", "#", '"', "run 2", "power_rad"),
]
CELLS = st.one_of(
    st.integers(-3, 12).map(lambda n: str(15 * n)),
    st.floats(-99, 99).map("{:.2f}".format),
    st.sampled_from(WORDS),
    st.text(max_size=4),
)


@st.composite
def texts(draw):
    """Any rows above and below a table of numbers under any titles."""
    width = draw(st.integers(2, 5))
    loose = st.lists(st.lists(CELLS, max_size=6), max_size=3)
    titles = st.lists(st.lists(st.sampled_from(WORDS), min_size=width, max_size=width), max_size=2)
    steps = draw(st.lists(st.sampled_from([0, 1, 15, -2.5]), min_size=width, max_size=width))
    period = draw(st.integers(1, 9))
    body = [[f"{step * (i % period) - 3:g}" for step in steps] for i in range(9)]
    lines = [*draw(loose), *draw(titles), *body[:5], *draw(loose), *body[5:]]
    return "\n".join(map(draw(st.sampled_from(",;\t |")).join, lines))


@settings(max_examples=25 * TRIALS, derandomize=True, deadline=None, database=None)
@given(st.one_of(texts(), texts(), st.text()))
def test_any_text_gives_a_sound_reading_or_an_input_error(tmp_path_factory, text):
    path = write(tmp_path_factory.getbasetemp(), text.encode(errors="replace"), "any.csv")
    with suppress(InputError):
        for measurement in read(path).measurements:
            assert_sound(measurement)
