"""The stored NEC-2 cases in ranges/, all simulated, and their truth."""

import json
from pathlib import Path

import pytest

import vantenna

RANGES = Path(__file__).parent / "ranges"
APEX, ALPHA, ZC, BEST = "apex_angle_deg", "alpha_db_per_wavelength", "zc_ohm", "best_load_ohm"
#: The largest error that each quantity may have.
ACCURACY = {APEX: {"abs": 0.15}, ALPHA: {"rel": 0.07}, ZC: {"rel": 0.015}, BEST: {"rel": 0.02}}


def fitted(case, **arguments):
    return vantenna.fit(RANGES / case / "experiment.toml", **arguments)


def truth_of(case):
    return json.loads((RANGES / case / "truth.json").read_text("utf-8"))


def estimate(fit, name):
    return {**fit.parameters, **fit.derived}[name]


def width(fit, name):
    return estimate(fit, name).high - estimate(fit, name).low


def said(fit, words):
    return sum(words in warning for warning in fit.warnings)


def assert_measured(fit, case, names=(APEX, ALPHA, ZC, BEST)):
    """Each quantity is accurate, and has NEC-2's truth inside its interval."""
    truth = truth_of(case)
    for name in names:
        found = estimate(fit, name)
        assert found.low < truth[name] < found.high, name
        assert found.value == pytest.approx(truth[name], **ACCURACY[name]), name
