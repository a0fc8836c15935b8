import errno
import hashlib
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count

import pytest

from vantenna.core.errors import InputError
from vantenna.storage.folder import OutputFile, OutputFolder

FILE_LIST = "report-files.json"


def replace_report(folder, files, inputs=()):
    OutputFolder(folder, "report", inputs=inputs).write(files)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != FILE_LIST}


def test_a_new_report_replaces_the_old_one_and_nothing_else(tmp_path):
    (tmp_path / "pattern.csv").write_bytes(b"mine")
    replace_report(tmp_path, {"pattern.png": b"1", "current.png": b"1"})
    (tmp_path / "current-for-paper.png").write_bytes(b"1")
    replace_report(tmp_path, {"pattern.png": b"2"})
    assert contents(tmp_path) == {
        "pattern.csv": b"mine",
        "current-for-paper.png": b"1",
        "pattern.png": b"2",
    }


def test_a_file_in_the_way_stops_everything(tmp_path):
    replace_report(tmp_path, {"current.png": b"1"})
    (tmp_path / "pattern.png").write_bytes(b"a photograph")
    with pytest.raises(InputError, match=r"pattern\.png.*not part of an earlier report.*--out"):
        replace_report(tmp_path, {"report.html": b"2", "pattern.png": b"2"})
    assert contents(tmp_path) == {"current.png": b"1", "pattern.png": b"a photograph"}


def test_a_file_that_the_user_edited_is_theirs(tmp_path):
    replace_report(tmp_path, {"pattern.pdf": b"1"})
    (tmp_path / "pattern.pdf").write_bytes(b"annotated")
    with pytest.raises(InputError, match="changed since vantenna wrote it"):
        replace_report(tmp_path, {"pattern.pdf": b"2"})
    replace_report(tmp_path, {"current.pdf": b"2"})
    assert contents(tmp_path) == {"pattern.pdf": b"annotated", "current.pdf": b"2"}


def test_our_own_file_is_safe_once_it_has_been_fitted(tmp_path):
    replace_report(tmp_path, {"points.csv": b"1"})
    fitted = [tmp_path / "points.csv"]
    with pytest.raises(InputError, match="one of the measurements"):
        replace_report(tmp_path, {"points.csv": b"2"}, inputs=fitted)
    replace_report(tmp_path, {}, inputs=fitted)
    assert contents(tmp_path) == {"points.csv": b"1"}


def test_the_list_cannot_reach_outside_the_folder(tmp_path):
    folder, outside = tmp_path / "report", tmp_path / "notes.txt"
    folder.mkdir()
    outside.write_bytes(b"mine")
    listed = dict.fromkeys(["../notes.txt", str(outside)], hashlib.sha256(b"mine").hexdigest())
    (folder / FILE_LIST).write_bytes(json.dumps({"vantenna_report_files": listed}).encode())
    replace_report(folder, {"a.png": b"1"})
    assert outside.read_bytes() == b"mine"


def test_nothing_is_written_through_a_link(tmp_path):
    try:
        (tmp_path / "a.png").symlink_to(tmp_path / "elsewhere")
    except OSError:
        pytest.skip("this account cannot make links")
    with pytest.raises(InputError, match=r"a\.png"):
        replace_report(tmp_path, {"a.png": b"1"})
    assert not (tmp_path / "elsewhere").exists()


def test_someone_elses_list_is_not_overwritten(tmp_path):
    (tmp_path / FILE_LIST).write_bytes(b"[1]")
    with pytest.raises(InputError, match=FILE_LIST):
        replace_report(tmp_path, {"a.png": b"1"})


def test_a_file_is_not_a_folder(tmp_path):
    (tmp_path / "pattern.csv").write_bytes(b"mine")
    with pytest.raises(InputError, match=r"pattern\.csv: this is a file"):
        OutputFolder(tmp_path / "pattern.csv" / "report", "report")


def test_the_names_are_checked_before_the_work_and_nothing_is_made(tmp_path):
    OutputFolder(tmp_path / "new", "design", ["curves.png"])
    assert not (tmp_path / "new").exists()
    (tmp_path / "curves.png").write_bytes(b"mine")
    with pytest.raises(InputError, match=r"curves\.png: the design would overwrite"):
        OutputFolder(tmp_path, "design", ["deck.nec", "curves.png"])


def test_two_commands_share_a_folder(tmp_path):
    with OutputFolder(tmp_path, "design").writing() as scratch:
        (scratch / "deck.nec").write_bytes(b"1")
    replace_report(tmp_path, {"a.png": b"1"})
    assert {"deck.nec", "a.png"} <= contents(tmp_path).keys()
    with pytest.raises(InputError, match=r"deck\.nec"):
        replace_report(tmp_path, {"deck.nec": b"2"})


def test_a_single_file_replaces_only_its_own_earlier_self(tmp_path):
    for name, content in [("a.csv", b"1"), ("b.csv", b"2"), ("a.csv", b"3"), ("b.csv", b"4")]:
        with OutputFile(tmp_path / name, "export").writing() as path:
            path.write_bytes(content)
    assert [(tmp_path / name).read_bytes() for name in ("a.csv", "b.csv")] == [b"3", b"4"]
    with pytest.raises(InputError, match="one of the measurements"):
        OutputFile(tmp_path / "a.csv", "export", inputs=[tmp_path / "a.csv"])
    (tmp_path / "b.csv").write_bytes(b"edited")
    with pytest.raises(InputError, match=r"changed since.*--plot"):
        OutputFile(tmp_path / "b.csv", "export", flag="--plot")


OLD = {"a.png": b"old a", "b.pdf": b"old b", "stale.csv": b"old"}
NEW = {"a.png": b"new a", "added.svg": b"new", "b.pdf": b"new b"}


def interrupt_at(monkeypatch, step, action):
    """Run `action` before the given call that changes the disk. Returns the calls so far."""
    calls = []

    def counted(real):
        def call(*arguments, **options):
            calls.append(real)
            if len(calls) == step:
                action()
            return real(*arguments, **options)

        return call

    for name in ("fsync", "replace"):
        monkeypatch.setattr(os, name, counted(getattr(os, name)))
    return calls


def full_disk():
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_failure_at_any_step_leaves_the_whole_of_one_report(tmp_path, monkeypatch):
    failures = 0
    for step in count(1):
        replace_report(tmp_path, OLD)
        with monkeypatch.context() as patch:
            calls = interrupt_at(patch, step, full_disk)
            try:
                replace_report(tmp_path, NEW)
                expected = NEW
            except OSError as error:
                assert error.errno == errno.ENOSPC and "earlier one is as it was" in str(error)
                expected, failures = OLD, failures + 1
        assert contents(tmp_path) == expected
        if len(calls) < step:
            break
    assert failures >= 2 * len(NEW)


def test_after_a_kill_at_any_step_every_file_is_whole_and_still_ours(tmp_path, monkeypatch):
    folder = tmp_path / "report"
    for step in count(1):
        replace_report(folder, OLD)
        killed = tmp_path / f"killed-{step}"
        with monkeypatch.context() as patch:
            # A kill leaves the folder as it is at that moment.
            interrupt_at(patch, step, partial(copy_without_lock, folder, killed))
            replace_report(folder, NEW)
        if not killed.exists():
            break
        for name in ("a.png", "b.pdf"):
            assert (killed / name).read_bytes() in (OLD[name], NEW[name])
        replace_report(killed, {"a.png": b"3", "b.pdf": b"3"})
        assert contents(killed) == {"a.png": b"3", "b.pdf": b"3"}
    assert step > 2 * len(NEW)


def copy_without_lock(folder, target):
    shutil.copytree(folder, target, ignore=shutil.ignore_patterns(".vantenna-lock"))
    (target / ".vantenna-lock").touch()


def test_a_list_that_an_earlier_release_left_empty_is_no_obstacle(tmp_path):
    (tmp_path / FILE_LIST).touch()
    replace_report(tmp_path, NEW)
    assert contents(tmp_path) == NEW


def test_parallel_exports_share_a_folder_and_even_a_name(tmp_path):
    def export(number):
        for turn in range(8):
            for name in (f"{number}.csv", "shared.csv"):
                with OutputFile(tmp_path / "new" / name, "export").writing() as path:
                    path.write_bytes(b"%d %d" % (number, turn))

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(export, range(6)))
    found = contents(tmp_path / "new")
    listed = json.loads(found.pop(".vantenna-files.json"))["vantenna_files"]
    assert listed == {name: hashlib.sha256(found[name]).hexdigest() for name in found}
    assert len(found) == 7
