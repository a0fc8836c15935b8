import sys

import momwire
import pytest

from vantenna.core.solver_speed import slow_solver_warning


@pytest.mark.parametrize(
    ("platform", "remedy"), [("darwin", "libomp"), ("linux", "compiler"), ("win32", "reinstall")]
)
def test_only_a_solver_in_pure_python_is_warned_of(monkeypatch, platform, remedy):
    monkeypatch.setattr(momwire, "accelerated", True)
    assert slow_solver_warning() is None
    with monkeypatch.context() as patch:
        patch.setattr(momwire, "accelerated", False)
        patch.setattr(sys, "platform", platform)
        warning = slow_solver_warning()
    assert remedy in warning


def test_a_missing_solver_is_not_called_slow(monkeypatch):
    monkeypatch.setitem(sys.modules, "momwire", None)
    assert slow_solver_warning() is None
