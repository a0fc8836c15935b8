import pytest

from vantenna_instruments.positioners import arrival, grbl, grbl_protocol


@pytest.fixture(autouse=True)
def brisk(monkeypatch):
    """Shorten the waits that are there for real motors and serial ports."""
    monkeypatch.setattr(grbl_protocol, "_REPORT_EVERY", 0.002)
    monkeypatch.setattr(grbl, "_BOOT", 0.2)
    monkeypatch.setattr(arrival, "_QUIET", 0.03)
    monkeypatch.setattr(arrival, "_WATCH", 0.1)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "scan.csv"
