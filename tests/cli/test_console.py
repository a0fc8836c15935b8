"""A reader that leaves early, as `head` does, is nothing wrong."""

import errno
import io
import os
import subprocess
import sys

import pytest

from vantenna.cli import main


def test_a_fit_into_a_closed_pipe_writes_its_report_and_keeps_its_status(example, tmp_path):
    command = [sys.executable, "-m", "vantenna", "fit", example, "--require", "zc_ohm=1:2"]
    reading, writing = os.pipe()
    os.close(reading)
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    run = subprocess.run(
        [*command, "--out", tmp_path], stdout=writing, stderr=subprocess.PIPE, env=buffered
    )
    os.close(writing)
    assert run.returncode == 3 and (tmp_path / "report.html").exists()
    assert run.stderr.startswith(b"Report: ") and len(run.stderr.splitlines()) == 1


@pytest.mark.parametrize(
    ("number", "status"), [(errno.EPIPE, 0), (errno.EINVAL, 0), (errno.ENOSPC, 1)]
)
@pytest.mark.parametrize("command", ["inspect", "--version"])
def test_only_a_closed_pipe_is_forgiven(example, monkeypatch, number, status, command):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(sys, "stdout", Failing())
    with pytest.raises(SystemExit) as stop:
        main([command, str(example.with_name("pattern.csv"))])
    assert (stop.value.code or 0) == status
