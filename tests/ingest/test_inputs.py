"""Small simulated files of every format and layout, against their right readings."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from tests.ingest.helpers import assert_is_pattern, rows, write
from vantenna.core.errors import InputError
from vantenna.ingest import read

INPUTS = Path(__file__).parent / "inputs"
ENTRIES = {e["input"]: e for e in json.loads((INPUTS / "expected.json").read_text("utf-8"))}


def hints_of(name):
    flags = ENTRIES[name]["args"]
    return {k[2:].replace("-", "_"): v for k, v in zip(flags[::2], flags[1::2], strict=True)}


def figures(m):
    return {
        "kind": m.kind,
        "frequency_hz": m.frequency,
        "points": m.x.size,
        "has_phase": m.phase is not None,
        "peak_angle_deg": np.degrees(m.x[m.level_db.argmax()]),
        "peak_level_db": m.level_db.max(),
    }


def assert_reads_as_expected(path, name):
    entry = ENTRIES[name]
    if not entry["cuts"]:
        with pytest.raises(InputError, match=entry.get("refusal", "plane wave")):
            read(path)
        return
    reading = read(path, hints_of(name))
    asks = any(note.weight == "question" for note in reading.all_notes)
    assert entry["may_ask"] or not asks
    found = list(map(figures, reading.measurements))
    for cut in entry["cuts"] if name != "positive-attenuations.csv" or not asks else ():
        assert pytest.approx(cut, abs=0.006) in [{key: one[key] for key in cut} for one in found]
    assert len(found) == len(entry["cuts"]) or not entry.get("only")


def with_separator(text, separator):
    if re.search(r"\d\t+[-\d]", text):
        return text.replace("\t", separator)
    if re.search(r"\d,[-\d]|\A[-\d.]+, ", text):
        return text.replace(",", separator)
    text = re.sub(r"(?m)^ *[-.\d].*", lambda row: separator.join(row[0].split()), text)
    return re.sub(r"(?<=\S) {2,}", separator, text)


RESAVED = {
    "UTF-16, upper case": lambda text: text.upper().replace("\n", "\r\n").encode("utf-16"),
    "lower case": lambda text: text.lower().replace("\n", "\r").encode("utf-8-sig"),
    "tabs": lambda text: with_separator(text, "\t"),
    "German": lambda text: re.sub(r"(?<![a-z])\.(?=\d)", ",", with_separator(text, ";")),
}


@pytest.mark.parametrize("name", ENTRIES)
def test_each_input_reads_as_expected_however_it_is_saved(tmp_path, name):
    source = INPUTS / name
    assert_reads_as_expected(source, name)
    for how, change in RESAVED.items() if source.suffix != ".mat" else ():
        for file in source.iterdir() if source.is_dir() else [source]:
            content = change(file.read_text("utf-8-sig"))
            write(tmp_path / how, content, file.relative_to(INPUTS))
        assert_reads_as_expected(tmp_path / how / name, name)


@pytest.mark.parametrize(
    "name", ["hfss.ffd", "cst.ffs", "feko.out", "grasp.cut", "mininec.out", "eznec-far-field.txt"]
)
def test_a_solver_gives_the_far_field_whatever_its_file_is_called(tmp_path, name):
    pattern = read(write(tmp_path, (INPUTS / name).read_bytes(), "data.csv")).measurements[0]
    assert (pattern.range.distance, pattern.simulated) == (np.inf, True)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("hfss.ffd", "0 360 25", "0 360 1000000000"),
        ("hfss.ffd", "0 360 25", "0 360 24"),
        ("hfss.ffd", "Frequencies 2", "Frequencies 3"),
        ("cst.ffs", "25 7", "25 1000000000"),
        ("cst.ffs", "25 7", "25 6"),
        ("grasp.cut", "   61 ", " 1000000000 "),
        ("grasp.cut", "   61 ", " 58 "),
        ("satimo.trx", "\t37\t", "\t1000000000\t"),
        ("satimo.trx", "\t37\t", "\t36\t"),
    ],
)
def test_a_header_that_does_not_match_its_rows_is_refused(tmp_path, name, old, new):
    text = (INPUTS / name).read_text("utf-8")
    with pytest.raises(InputError, match=r"promise|match|more rows"):
        read(write(tmp_path, text.replace(old, new, 1), name))


@pytest.mark.parametrize("name", ["feko.out", "eznec-far-field.txt", "angle-by-frequency.csv"])
def test_an_empty_line_among_the_rows_loses_none(tmp_path, name):
    lines = (INPUTS / name).read_text("utf-8").split("\n")
    for place in (30, 1):
        lines.insert(place, "")
    assert_reads_as_expected(write(tmp_path, "\n".join(lines), name), name)


def test_a_long_feko_listing_of_realised_gain(tmp_path):
    text = (INPUTS / "feko.out").read_text("utf-8").replace("directivity in", "realised gain in")
    text = " Altair Feko - Solver (seq) Version 2022.1\n" + " 1 0.1 0.2 Free space\n" * 2000 + text
    assert_reads_as_expected(write(tmp_path, text), "feko.out")


def test_satimo_text_without_its_first_lines(tmp_path):
    text = (INPUTS / "satimo-export.txt").read_text("utf-8").split("\n", 3)[3]
    found, whole = (
        read(x).measurements[0] for x in (write(tmp_path, text), INPUTS / "satimo-export.txt")
    )
    np.testing.assert_allclose(found.angle, whole.angle, atol=1e-9)
    np.testing.assert_allclose(found.level_db, whole.level_db, atol=1e-9)


def test_nec_rows_in_another_order_are_refused(tmp_path):
    lines = (INPUTS / "necpp-results.csv").read_text("utf-8").split("\n")
    text = "\n".join(",".join(line.split(",")[::-1]) for line in lines)
    with pytest.raises(InputError, match="not in NEC's order"):
        read(write(tmp_path, text))


def test_an_xnec2c_pattern(tmp_path):
    text = "mhz,phi,theta,gain_total,gain_horiz,gain_vert,gain_rhcp,gain_lhcp\n"
    text += rows("600.000000,{a},90,{v},{v},-999.99,{o},{o}")
    [pattern] = read(write(tmp_path, text)).measurements
    assert_is_pattern(pattern)
    assert (pattern.frequency, pattern.range.distance) == (6e8, np.inf)


def test_an_nsma_file_names_its_cuts_and_frequencies(tmp_path):
    cut = "PATCUT:,AZ ! a remark\nPOLARI:,H/H\nNUPOIN:,{}\nFSTLST:,-180,170\n"
    text = "GUNITS:,DBD/LIN\nPATFRE:,600\n" + cut.format(36) + rows("{a},{m},")
    text += "PATFRE:,700\n" + cut.format(37) + rows("{a},{m},45") + "ENDFIL:,EOF\n"
    reading = read(write(tmp_path, text, "v.adf"))
    low, high = reading.measurements
    assert_is_pattern(low)
    assert (low.frequency, high.frequency, low.phase) == (6e8, 7e8, None)
    np.testing.assert_allclose(high.phase, np.pi / 4)
    assert ["promises 37 rows" in warning for warning in reading.warnings] == [True]
    assert [cut.name for cut in read(INPUTS / "nsma.adf").cuts] == ["V, V/V", "H, V/V"]
    assert len(read(INPUTS / "nsma.adf", {"cut": "H"}).cuts) == 1


def test_a_cell_of_raw_samples_is_no_pattern(tmp_path):
    samples = " ".join(f"{-40 - i % 3}" for i in range(60))
    text = "angle,level_db,samples\n" + rows("{a},{v}," + samples)
    assert_is_pattern(read(write(tmp_path, text)).measurements[0])
