"""The correction term, against the solver's own current on another wire."""

import numpy as np
import pytest

from vantenna.core.arm import Arm
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.models.correction import correction_term
from vantenna.models.full_wave.solver import solve
from vantenna.models.wires import straight_v


@pytest.mark.parametrize(("radius", "share"), [(1e-4, 0.004), (2e-3, 0.009)])
def test_the_term_of_a_bare_wire_gives_the_current_on_a_resistive_one(radius, share):
    wires, z = straight_v(5.0, 0.25, radius, 0.9, 0.04), np.linspace(0.1, 5.0, 200)
    bare, lossy = (
        correction_term(solve(wires, SPEED_OF_LIGHT, loading=ohms), 0j, 2 * np.pi)
        for ohms in (0j, 40 + 0j)
    )
    arm = Arm(2 * np.pi, 5.0, 0.25, lossy.gamma.real, reflection=lossy.law(400))
    found, solved = bare.current(arm, wires, z), lossy.solved.current(400, z)
    found *= np.vdot(found, solved) / np.vdot(found, found)
    assert np.linalg.norm(found - solved) < share * np.linalg.norm(solved)
