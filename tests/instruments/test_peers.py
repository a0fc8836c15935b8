"""Against programs that we did not write."""

import shutil
import socket
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest

from tests.instruments.helpers import SWEEP, Listener, scan, simulator, unused_port, wait_for
from vantenna_instruments import Connection, SettingsError


@contextmanager
def hamlib_dummy(*options):
    port = unused_port()

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    command = ["rotctld", "-m", "1", "-T", "127.0.0.1", "-t", str(port), *options]
    with subprocess.Popen(command) as daemon:
        try:
            wait_for(listening)
            yield Connection(f"TCPIP::127.0.0.1::{port}::SOCKET")
        finally:
            daemon.terminate()


@pytest.mark.skipif(not shutil.which("rotctld"), reason="needs Hamlib's rotctld")
def test_scan_with_hamlibs_dummy_rotator(out, monkeypatch):
    monkeypatch.undo()
    with hamlib_dummy() as connection, simulator() as running:
        with pytest.raises(SettingsError, match="-180 to 450 deg"):
            scan(running, out, positioner={"connection": connection}, stop=460)
        rows = scan(running, out, positioner={"connection": connection}, start=-1, stop=2, step=1.5)
    assert list(rows.angle_deg) == [-1, 0.5, 2]
    assert "# positioner: Dummy rotator" in out.read_text(encoding="ascii")


@pytest.mark.skipif(not shutil.which("rotctld"), reason="needs Hamlib's rotctld")
def test_hamlibs_dummy_rotator_with_offsets(out):
    with hamlib_dummy("-o", "200", "-O", "10") as connection, simulator() as running:
        settings = {"positioner": {"connection": connection}, "start": -200}
        with pytest.raises(SettingsError, match="-380 to 250 deg"):
            scan(running, out, **settings, stop=260)
        assert list(scan(running, out, **settings, stop=-200).angle_deg) == [-200]
    assert "elevation -10 deg" in out.read_text(encoding="ascii")


def test_scikit_rf_reads_the_same_s21(out):
    from skrf.vi.vna.keysight import PNA

    with simulator("keysight-pna") as running:
        theirs = []

        def read_too():
            pna = PNA(running.receiver.resource)
            pna.timeout = 10_000
            theirs.append(pna.ch1.get_active_trace())
            pna.check_errors()
            pna._resource.close()

        listener = Listener({1: read_too})
        ours = scan(running, out, listener=listener, frequencies=SWEEP, start=37, stop=37)
    (theirs,) = theirs
    np.testing.assert_allclose(ours.frequency_hz, theirs.f)
    np.testing.assert_allclose(ours.level_db, theirs.s_db.ravel(), atol=1e-5)
    np.testing.assert_allclose(ours.phase_deg, theirs.s_deg.ravel(), atol=1e-5)
