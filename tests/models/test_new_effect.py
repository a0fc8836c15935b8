"""A range effect needs one class and one registration; the fit, result and report follow."""

from typing import ClassVar

import numpy as np
import pytest

import vantenna
from benchmarks.simulated import Receiver, Truth
from vantenna.core.parameter import Parameter
from vantenna.models import registry
from vantenna.models.effects.base import Effect

LEAN = Parameter("lean_percent", "Lean of the mast", "%", "Lean", (-50, 50))


class Lean(Effect):
    """An invented fault: the signal is stronger on one side than on the other."""

    cause = "lean"
    PARAMETERS: ClassVar = {LEAN: 0.0}

    def apply(self, signal, currents, values):
        lean = self.own(values)[0] / 100
        return lambda psi: signal(psi) * (1 + lean * np.sin(psi))

    def describe(self, currents, values):
        return "leans to one side."


def test_a_new_range_effect_is_found_fitted_stored_and_shown(monkeypatch, rng, tmp_path):
    monkeypatch.setattr(registry, "EFFECTS", [*registry.EFFECTS, Lean])
    monkeypatch.setitem(registry.DECLARED, LEAN.name, LEAN)
    truth = Truth()
    pattern = truth.pattern(rng, Receiver(0.1, -50))
    side = np.sin(pattern.angle - np.radians(truth.boresight_deg))
    pattern.level_db[:] += 20 * np.log10(1 + 0.2 * side)

    fit = vantenna.fit(truth.save(pattern, tmp_path))
    assert fit.causes == ("lean",)
    assert fit.parameters[LEAN.name].value == pytest.approx(20, abs=1)
    assert truth.is_covered(fit, "apex_angle_deg")

    vantenna.save_report(fit, tmp_path / "report")
    page = (tmp_path / "report" / "report.html").read_text("utf-8")
    assert "Lean of the mast" in page and "leans to one side" in page
    [back] = vantenna.load_fits(tmp_path / "report" / "result.json")
    assert back.causes == ("lean",)
    apart = back.data[0].model_level_db(pattern.angle) - pattern.level_db
    assert np.median(np.abs(apart)) < 0.2
