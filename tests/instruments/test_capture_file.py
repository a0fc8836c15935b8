import json
import os
import re
import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from tests.instruments.helpers import (
    Listener,
    assert_true_to_position,
    interrupt,
    range_for,
    scan,
    simulator,
    table,
)
from vantenna.ingest import read
from vantenna_instruments import InstrumentError, Scan, SettingsError
from vantenna_instruments.capture_file import Layout, parse
from vantenna_instruments.journal import Journal

#: Written by the first release and cut off in its third position. Never regenerate it.
FORMAT_1 = Path(__file__).with_name("capture-format-1.csv")
PAIR = (500e6, 700e6)


@pytest.fixture(scope="module")
def running():
    with simulator("keysight-pna") as running:
        yield running


def two_of_three(running, out, **settings):
    with pytest.raises(KeyboardInterrupt):
        scan(running, out, listener=Listener({2: interrupt}), **settings)
    return out.read_bytes()


def test_header(running, out):
    scan(running, out, repeats=2)
    lines = out.read_text(encoding="ascii").splitlines()
    assert lines[0] == "# vantenna capture, format 1"
    assert lines[1].startswith("# origin: simulated")
    assert "# receiver: Keysight Technologies,N5227B,simulated,1" in lines
    assert "# positioner: simulated rotator" in lines
    assert lines[-5] == (
        "angle_deg,frequency_hz,level_db,phase_deg,level_stderr_db,commanded_deg,index,time"
    )
    assert lines[-1].startswith("# complete: 20")


def test_format_1_still_resumes_and_reads(running, out):
    shutil.copy(FORMAT_1, out)
    rows = scan(running, out, resume=True, frequencies=PAIR, stop=90, repeats=2)
    assert_true_to_position(rows, range(0, 100, 10), PAIR)
    assert out.read_bytes().startswith(FORMAT_1.read_bytes().rsplit(b"\n20,500", 1)[0])
    patterns = read(out).measurements
    assert [pattern.frequency for pattern in patterns] == list(PAIR)
    assert all(pattern.simulated for pattern in patterns)


def test_each_position_is_on_disk_before_the_next_move(running, out, monkeypatch):
    synced, sync = [], os.fsync

    def record(descriptor):
        sync(descriptor)
        if out.stat().st_size:
            synced.append((len(table(out)), running.bench.motor.position))

    monkeypatch.setattr(os, "fsync", record)
    scan(running, out)
    assert synced[1:4] == [(1, 0), (2, 10), (3, 20)]


def test_cut_at_every_byte(running, out):
    check = Scan(range_for(running, frequencies=PAIR))._provenance.check_settings
    scan(running, out, frequencies=PAIR)
    whole, layout = out.read_bytes(), Layout("deg", PAIR, True, False)
    for size in range(len(whole)):
        rows = sum(line[:1].isdigit() for line in whole[:size].split(b"\n")[:-1])
        for tail in (b"", b"\x00" * 40):
            contents = parse(whole[:size] + tail, "f", layout, check)
            assert contents.done == rows // 2
            assert contents.size <= size


@pytest.mark.parametrize("tail", [b"20,600000000,-2", b"20,600000000,-2\n", b"\x00" * 99, b"# res"])
def test_half_written_row(running, out, tail):
    before = two_of_three(running, out)
    out.write_bytes(before + tail)
    listener = Listener()
    assert_true_to_position(scan(running, out, resume=True, listener=listener))
    assert out.read_bytes().startswith(before)
    assert "half written" in listener.warnings[0]


@pytest.mark.parametrize("start", [None, b"", b"# vantenna capture, format 1\n# orig"])
def test_resume_with_nothing_measured_yet(running, out, start):
    if start is not None:
        out.write_bytes(start)
    assert_true_to_position(scan(running, out, resume=True))


def test_resume_after_a_windows_editor(running, out):
    out.write_bytes(b"\xef\xbb\xbf" + two_of_three(running, out).replace(b"\n", b"\r\n"))
    assert_true_to_position(scan(running, out, resume=True))


def test_resume_at_a_new_address_measures_only_what_is_left(running, out):
    two_of_three(running, out)
    with simulator("keysight-pna") as other:
        assert_true_to_position(scan(other, out, resume=True, timeout=7))
        assert [line for line in other.positioner.log if line[0] == "P"] == ["P 20 0"]
    complete = out.read_bytes()
    assert Scan(range_for(other)).capture(out, resume=True).measured == 0
    assert out.read_bytes() == complete


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"step": 5}, "scan.step_deg was 10 and is now 5"),
        ({"frequencies": (601e6,)}, "frequency_hz was 600000000 and is now 601000000"),
        ({"receiver": {"setup": ("SOUR:POW -3",)}}, "receiver.setup was not set"),
        ({"repeats": 2}, "scan.repeats"),
    ],
)
def test_resume_refuses_other_settings(running, out, change, message):
    out.write_bytes(before := two_of_three(running, out) + b"20,6")
    with pytest.raises(SettingsError, match=message):
        scan(running, out, resume=True, **change)
    assert out.read_bytes() == before


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: b"angle_deg,level_db\n0,-3\n", "not a capture"),
        (lambda text: b"# my notes\n", "not a capture"),
        (lambda text: text.replace(b"format 1", b"format 2"), "Upgrade"),
        (lambda text: text.replace(b"N5227B", b"N5222A"), "different receiver"),
        (lambda text: text.replace(b"# settings: {", b"# settings: "), "settings line"),
        (lambda text: text.replace(b"\n0,6", b"\nx,6"), r"line \d+: 'x,6"),
        (lambda text: text + text.splitlines(True)[-1], r"line \d+: '10,6"),
    ],
)
def test_resume_leaves_alone_what_it_cannot_trust(running, out, edit, message):
    out.write_bytes(before := edit(two_of_three(running, out)))
    with pytest.raises(SettingsError, match=message):
        scan(running, out, resume=True)
    assert out.read_bytes() == before


def test_one_writer_at_a_time(running, out):
    two_of_three(running, out)
    with closing(Journal(out, create=False)), pytest.raises(SettingsError, match="Another capture"):
        scan(running, out, resume=True)


def test_full_disk_leaves_no_part_row_and_stops_the_motor(running, out, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    listener = Listener({1: lambda: monkeypatch.setattr(os, "fsync", full)})
    with pytest.raises(InstrumentError, match="No space left"):
        scan(running, out, listener=listener)
    assert_true_to_position(table(out), (0,))
    assert running.positioner.log[-1] == "S"


def test_drift_is_a_comment_and_not_a_row(out):
    with simulator("keysight-pna") as running:
        field = running.bench.field

        def warm_up():
            running.bench.field = lambda *where: field(*where) * 10 ** (0.3 / 20) * 1j

        outcome = Scan(range_for(running, drift=True), Listener({3: warm_up})).capture(out)
    assert outcome.drift_db == pytest.approx(0.3)
    assert_true_to_position(table(out))
    assert "# drift_db: 0.3000\n# drift_phase_deg: 90.000\n" in out.read_text(encoding="ascii")


def test_instruments_text_stays_a_comment(out):
    with simulator() as running:
        running.receiver.device.commands["*IDN?"] = lambda _: 'Acme,"=1+1",=cmd(),µ'
        two_of_three(running, out)
        assert_true_to_position(scan(running, out, resume=True))
    text = out.read_text(encoding="ascii")
    assert ",=" not in text
    assert "origin" not in text


def comments(out, key):
    return list(map(json.loads, re.findall(f"# {key}: (.*)", out.read_text(encoding="ascii"))))


def test_revisits_survive_a_cut_in_the_middle_of_one(running, out):
    settings = {"frequencies": PAIR, "stop": 40, "revisit": 2}
    scan(running, out, **settings)
    assert [visit["after"] for visit in comments(out, "revisit")] == [2, 4, 5]
    whole = out.read_bytes()
    for cut, visits in ((b'"level_db"', [2, 4, 5]), (b"\n30,700", [2, 3, 4, 5])):
        out.write_bytes(whole[: whole.index(cut)])
        rows = scan(running, out, resume=True, **settings)
        assert_true_to_position(rows, range(0, 50, 10), PAIR)
        assert [visit["after"] for visit in comments(out, "revisit")] == visits
    for visit in comments(out, "revisit"):
        assert visit["level_db"] == list(rows.level_db[:2])
        assert visit["phase_deg"] == list(rows.phase_deg[:2])


def test_range_may_be_added_to_on_resuming_but_not_changed(running, out):
    def capture(site, listener=None):
        Scan(replace(range_for(running), site=site), listener).capture(out, resume=True)

    site = {"distance": "6 m ± 5 cm"}
    with pytest.raises(KeyboardInterrupt):
        capture(site, Listener({2: interrupt}))
    with pytest.raises(SettingsError, match="distance was 6 m ± 5 cm and is now 5 m"):
        capture({"distance": "5 m"})
    capture({"pivot": "0 m"})
    assert comments(out, "range") == [site, site | {"pivot": "0 m"}]
